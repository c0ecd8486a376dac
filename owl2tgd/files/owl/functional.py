"""From OWL functional syntax to N-Triples.

Manchester syntax needs this reader too: it is how axioms leave py-horned-owl, whose own triples lose some. Using
it for users' files as well saves a process, since py-horned-owl crashes on deep nesting, and names what is wrong.
"""

import re
from collections.abc import Callable, Iterator

from owl2tgd.errors import InputError
from owl2tgd.files import iris
from owl2tgd.files.document import Document
from owl2tgd.files.owl.triples import Term, TripleWriter
from rewrite.spelling import RDF, literal

_SPACE = r"(?:\s+|\#[^\r\n]*)*+"
_NAME = r"""(?:[^\s()<>"^=@\#\\]|\\.)+"""
_TOKEN = re.compile(
    rf"""{_SPACE} (?:
        (?P<close> \) )
      | Prefix {_SPACE} \( {_SPACE} (?P<prefix> [^\s:()]* ) : {_SPACE} = {_SPACE} < (?P<namespace> [^>\r\n]* ) >
            {_SPACE} \)
      | (?P<open> [A-Za-z]* ) {_SPACE} \(
      | (?P<name> < [^<>\r\n]* > | {_NAME} )
      | (?P<literal> " (?P<lexical> [^"\\]* (?: \\. [^"\\]* )* ) "
            (?: {_SPACE} @ (?P<language> [\w-]+ ) | {_SPACE} \^\^ {_SPACE} (?P<datatype> < [^<>\r\n]* > | {_NAME} ) )? )
      | (?P<stray> . )
      | (?P<end> \Z )
    )""",
    re.VERBOSE | re.DOTALL,
)
_TOKENS_A_BLOCK = 50_000


def read_functional(
    text: str, document: Document, prefixes: dict[str, str], writer: TripleWriter, *, has_lines: bool = True
) -> Iterator[bytes]:
    """Blocks of N-Triples, short of the writer's last. Adds the text's prefixes to those given.

    A text that was made from the document, and that the user has never seen, has no lines to name in a message.
    """

    def line() -> int | None:
        return text.count("\n", 0, token.start(token.lastindex or 0)) + 1 if has_lines else None

    reader = _Reader(line, prefixes, writer)
    for number, token in enumerate(_TOKEN.finditer(text)):
        try:
            reader.read(token)
        except InputError as error:
            error.file, error.line = document.name, line()
            raise
        if number % _TOKENS_A_BLOCK == 0:
            yield writer.take()


class _Reader:
    def __init__(self, line: Callable[[], int | None], prefixes: dict[str, str], writer: TripleWriter) -> None:
        self._line, self._prefixes, self._writer = line, prefixes, writer
        self._inside = False
        self._header: list[str] | None = None
        """The ontology's IRI and version IRI, while they are being read."""

    def read(self, token: re.Match[str]) -> None:
        kind, writer = token.lastgroup, self._writer
        if self._header is not None:
            if kind == "name" and len(self._header) < 2:
                self._header.append(self._iri(token[kind]))
                return
            writer.name_ontology(*self._header)
            self._header = None
        if not self._inside:
            self._read_outside(token)
        elif kind == "name":
            writer.add(self._name(token[kind]))
        elif kind == "open":
            writer.open(token[kind])
        elif kind == "close" and writer.depth:
            writer.close()
        elif kind == "close":
            self._inside = False
        elif kind == "literal":
            writer.add(Term("literal", self._literal(token)))
        elif kind == "end":
            raise InputError("the file ends with a bracket still open", hint="it may be truncated")
        else:
            raise _unexpected(token, "here")

    def _read_outside(self, token: re.Match[str]) -> None:
        if token.lastgroup == "namespace":
            self._prefixes[token["prefix"]] = self._resolve(token["namespace"])
        elif token["open"] == "Ontology":
            self._inside, self._header = True, []
        elif token.lastgroup != "end":
            raise _unexpected(token, "outside Ontology(...)")

    def _name(self, name: str) -> Term:
        if name.startswith("_:"):
            return self._writer.anonymous(name)
        return Term("number", name) if name.isdigit() else Term("IRI", f"<{self._iri(name)}>")

    def _iri(self, name: str) -> str:
        return self._resolve(name[1:-1]) if name[0] == "<" else iris.expand(name, self._prefixes)

    def _resolve(self, reference: str) -> str:
        is_first_fault = self._writer.repairs.is_new("iri") and iris.escape(reference) != reference
        return self._writer.resolve(reference, self._line() if is_first_fault else None)

    def _literal(self, token: re.Match[str]) -> str:
        lexical, language = re.sub(r'\\(["\\])', r"\1", token["lexical"]), token["language"] or ""
        datatype = token["datatype"] and self._iri(token["datatype"])
        if datatype == RDF + "PlainLiteral":
            lexical, language = lexical.rsplit("@", 1) if "@" in lexical else (lexical, "")
            datatype = None
        return literal(lexical, datatype, iris.language_tag(language)).text


def _unexpected(token: re.Match[str], place: str) -> InputError:
    if token["stray"] == '"':
        return InputError("this quote is never closed")
    return InputError(f"invalid functional syntax: {token[token.lastindex or 0][:40] or '('!r} cannot stand {place}")
