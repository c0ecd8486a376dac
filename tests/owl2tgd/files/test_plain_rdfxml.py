"""What pyoxigraph is let read of RDF/XML is what our own reader finds."""

import random
import warnings

import pytest

from owl2tgd.errors import InputError
from owl2tgd.files.plain_rdfxml import read_plain
from owl2tgd.files.rdf import read_nquads
from owl2tgd.files.rdfxml import read_rdfxml
from owl2tgd.files.sources import documents
from rewrite.spelling import RDF, XSD

HEAD = f'<?xml version="1.0"?>\n<rdf:RDF xmlns:rdf="{RDF}" xmlns="http://e/" xmlns:e="http://e/x#"'
IRIS = ["http://e/a", "b", "#c", "", "../d", "/e/./f", "http://e/a/../é", "?a&amp;b", "a b", "%zz", "HTTP://E/", "//h"]
TEXTS = [
    "x",
    " x ",
    "",
    " ",
    "\n",
    "a\n\tb",
    "&lt;",
    " &amp; ",
    "&#32;",
    "a&#13;",
    "a\rb",
    "a<!-- c -->b",
    "é😀\x7f",
    '\\"',
]
TEXTS += ["<![CDATA[<]]>", "&h;", "a > b", "\x85\u2028", "&lt; &gt; ", "a &#32;"]
FORMS = ["", "", ' xml:lang="en-GB"', ' xml:lang=""', f' rdf:datatype="{XSD}string"', ' rdf:datatype="#t"']
FORMS += [f' rdf:datatype="{XSD}int"', f' rdf:datatype="{RDF}langString"', ' rdf:parseType="Literal"', ' rdf:about="a"']
NAMES = ["p", "p", "e:q", "e:q", "rdf:type", "rdf:li", "u:p"]


def random_document(chance):
    def pick(choices):
        return chance.choice(choices if chance.random() < 0.4 else choices[:2])

    def reference(word):
        return f'rdf:{word}="{pick(IRIS)}"' if chance.random() < 0.8 else f'rdf:nodeID="{pick(["n", "m_1", "a-b"])}"'

    def statement():
        name = pick(NAMES)
        return chance.choice([f"<{name} {reference('resource')}/>", f"<{name}{pick(FORMS)}>{pick(TEXTS)}</{name}>"])

    kind = pick(["rdf:Description", "A", "e:B", "rdf:Seq"])
    node = f"<{kind} {reference('about')}>\n {statement()} {statement()}</{kind}>"
    base = pick(["", ' xml:base="http://b/c/d#f"', ' xml:base="g/"', ' xml:lang="en"'])
    return f"{HEAD}{base}><!-- <A/> -->{node}{pick(['</rdf:RDF>'] * 4 + ['', '</rdf:RDF><A/>'])}"


def read(blocks):
    """The lines, and what the reader returns."""
    lines = set()
    while True:
        try:
            lines.update(next(blocks).split(b"\n")[:-1])
        except StopIteration as stop:
            return lines, stop.value


def test_both_readers_agree(tmp_path):
    chance, path, wholes = random.Random(0), tmp_path / "d.rdf", 0
    for _ in range(1500):
        path.write_bytes((text := random_document(chance)).encode())
        [document] = documents(path)
        quick, is_whole = read(read_plain(document))
        wholes += is_whole
        with warnings.catch_warnings(action="error" if is_whole else "ignore"):
            try:
                own, _ = read(read_rdfxml(document, {}))
            except InputError:
                assert not is_whole, text
                continue
        assert quick == own if is_whole else quick <= own, text
    assert 300 < wholes < 1200


def test_a_large_file_that_ends_otherwise_than_it_began(tmp_path):
    start = HEAD + ">" + "".join(f'<A rdf:about="http://e/{n}"><p>{n}</p></A>\n' for n in range(30_000))
    for end, more in ("", 0), ("<A><p>x</p></A>", 2):
        (path := tmp_path / "d.rdf").write_text(f"{start}{end}</rdf:RDF>")
        assert read(read_plain(*documents(path)))[1] == (not more)
        assert len(read(read_nquads(*documents(path)))[0]) == 60_000 + more
    path.write_text(start)
    with pytest.raises(InputError, match="truncated"):
        read(read_nquads(*documents(path)))
