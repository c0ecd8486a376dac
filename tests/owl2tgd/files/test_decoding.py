import codecs
import gzip
import io

import pytest

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files.sources import documents, read_text
from owl2tgd.files.syntax import Syntax
from owl2tgd.files.unpack import BLOCK_BYTES
from tests.owl2tgd.files.reading import CAFE, CAFE_FACT, read

pytestmark = pytest.mark.filterwarnings("error")

QUERY = "PREFIX : <http://e/>\nSELECT ?x { ?x a :Café }\n"
RULES = "% é\n<http://e/Place>(X) :- <http://e/Café>(X).\n"
SAVES = {
    "utf-8": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 le": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16 be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 le without a mark": lambda text: text.encode("utf-16-le"),
    "utf-16 be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in two members": lambda text: gzip.compress(text[:1].encode()) + gzip.compress(text[1:].encode()),
    "gzip of utf-16 with crlf": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
}


@pytest.mark.parametrize("way", SAVES)
def test_ontologies_and_data_read_the_same_however_saved(save, way):
    for text in CAFE.values():
        assert CAFE_FACT in read(save(SAVES[way](text))), text


@pytest.mark.parametrize("way", SAVES)
def test_queries_and_rules_read_the_same_however_saved(save, way):
    assert read_text(save(SAVES[way](QUERY))) == QUERY
    assert read_text(io.BytesIO(SAVES[way](QUERY))) == QUERY
    [rules] = documents(save(SAVES[way](RULES)))
    assert (rules.syntax, rules.text()) == (Syntax.DLGP, RULES)


@pytest.mark.parametrize("syntax", CAFE)
def test_an_unmarked_code_page_is_read_as_windows_1252_with_a_warning(save, syntax):
    with pytest.warns(ReasonerWarning, match=r"file.owl:\d: byte 0xE9 .* read as Windows-1252.*--charset"):
        assert CAFE_FACT in read(save(CAFE[syntax].encode("cp1252")))


def test_a_named_code_page_is_used_only_where_a_file_is_not_utf_8(save):
    text = "ASK { <http://e/Москва> ?p ?o }"
    assert read_text(save(text.encode("cp1251")), encoding="cp1251") == text
    assert read_text(save(text), encoding="cp1251") == text


@pytest.mark.parametrize("syntax", [Syntax.RDF_XML, Syntax.OWL_XML])
@pytest.mark.parametrize(
    ("declared", "saved", "name"),
    [
        ("ISO-8859-1", "latin-1", "Café"),
        ("koi8-r", "koi8-r", "Кафе"),
        ("Shift_JIS", "shift_jis", "喫茶"),
        ("UTF-8", "utf-16", "Café"),
        ("UTF-16", "utf-8", "Café"),
    ],
)
def test_an_xml_declaration_is_followed_unless_the_bytes_belie_it(save, syntax, declared, saved, name):
    text = f"<?xml version='1.0' encoding='{declared}'?>\n" + CAFE[syntax].replace("Café", name)
    assert CAFE_FACT.replace("Café", name) in read(save(text.encode(saved))) & read(io.StringIO(text))


def test_one_bad_byte_in_utf_8_is_an_error_with_its_line(save):
    with pytest.raises(InputError, match=r"owl:3: byte 0xE9 is not valid in UTF-8; save it as UTF-8"):
        read_text(save("# é\n\n".encode() + b"caf\xe9"))


@pytest.mark.parametrize("offset", range(4))
def test_a_character_or_line_end_may_straddle_two_blocks(save, offset):
    text = "x" * (BLOCK_BYTES - 3 + offset - 1) + "é\r\ny"
    assert read_text(save(text)) == text.replace("\r", "")


@pytest.mark.parametrize(
    ("damage", "cause"), [(lambda data: data[:-12], "truncated"), (lambda data: data[:-8] + bytes(8), "damaged")]
)
def test_a_broken_gzip_file_is_refused(save, damage, cause):
    with pytest.raises(InputError, match=f"the gzip file is {cause}"):
        read(save(damage(gzip.compress(CAFE[Syntax.TURTLE].encode()))))


@pytest.mark.parametrize("encoding", ["klingon", "hex", "unicode_escape"])
def test_an_unknown_encoding_is_named(save, encoding):
    with pytest.raises(InputError, match=f"unknown encoding {encoding}"):
        read_text(save(QUERY), encoding=encoding)
