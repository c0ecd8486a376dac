"""From JSON-LD to canonical N-Quads, by pyoxigraph.

A strict JSON-LD processor drops what has no valid IRI without a word. So the parser is lenient, and what it gives is
repaired or counted here.
"""

import re
import warnings
from collections import deque
from collections.abc import Iterator
from itertools import islice

from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad, QuadParser, RdfFormat, parse, serialize

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files import iris, limits
from owl2tgd.files.blank_nodes import relabel
from owl2tgd.files.decoding import as_stream
from owl2tgd.files.document import Document
from owl2tgd.files.nesting import check_nesting
from owl2tgd.files.repairs import Repairs
from owl2tgd.files.turtle import BATCH, explain, without_directions
from rewrite.spelling import literal

_STREAM_FROM_BYTES = 32 * limits.MIB

_LABEL = r"[A-Za-z0-9_][A-Za-z0-9_-]*+"
_IRI = r'<[A-Za-z][A-Za-z0-9+.-]*+:[^\x00-\x20<>"{}|^`\\]*+>'
_NODE = f"(?:{_IRI}|_:{_LABEL})"
_LITERAL = rf'"[^"\\]*+(?:\\.[^"\\]*+)*+"(?:@[a-z]++(?:-[a-z0-9]++)*+|\^\^{_IRI})?'
_SOUND = re.compile(rf"(?:{_NODE} {_IRI} (?:{_NODE}|{_LITERAL})(?: {_NODE})? \.\n)*+".encode())


def read_json_ld(document: Document, prefixes: dict[str, str]) -> Iterator[bytes]:
    """Blocks of whole lines. A base direction is dropped, as JSON-LD 1.1 does by default."""
    parser = _parse(document, RdfFormat.STREAMING_JSON_LD if _can_stream(document) else RdfFormat.JSON_LD)
    mender, total = _Mender(document), 0

    def batches() -> Iterator[bytes]:
        nonlocal total
        while quads := list(islice(parser, BATCH)):
            total += len(quads)
            block = without_directions(serialize(quads, format=RdfFormat.N_QUADS) or b"")
            is_sound = block.count(b"\n") == len(quads) and _SOUND.fullmatch(block)
            yield block if is_sound else "".join(map(mender.line, quads)).encode()

    try:
        yield from relabel(batches(), document, all_written=False)
    except (SyntaxError, MemoryError) as error:
        raise explain(error, document) from None
    prefixes.update((prefix, iris.escape(namespace)) for prefix, namespace in sorted(parser.prefixes.items()))
    if mender.lost:
        line = document.line_of(f'"{next(iter(mender.faulty))}"')
        named = ", ".join(repr(text[:100]) for text in islice(mender.faulty, 5))
        warnings.warn(
            f"{document.name}{f':{line}' if line else ''}: {mender.lost:,} of {total:,} statements are left out, "
            f"as @context gives no IRI for {named}",
            ReasonerWarning,
            stacklevel=2,
        )


def _parse(document: Document, format: RdfFormat) -> QuadParser:
    blocks = check_nesting(document.blocks(), document.name)
    return parse(as_stream(blocks), format, base_iri=document.base, lenient=True)


def _can_stream(document: Document) -> bool:
    """Whether the document is too large to hold lightly, and has its keys in the order that lets it be streamed."""
    if document.size < _STREAM_FROM_BYTES:
        return False
    try:
        deque(_parse(document, RdfFormat.STREAMING_JSON_LD), maxlen=0)
    except (SyntaxError, MemoryError):
        return False
    return True


class _Mender:
    def __init__(self, document: Document) -> None:
        self._document, self._repairs = document, Repairs(document.name)
        self.lost = 0
        self.faulty: dict[str, None] = {}
        """The keys and values that stand for no IRI."""

    def line(self, quad: Quad) -> str:
        """The statement in N-Quads, or nothing if it has a name that is no IRI."""
        terms = [self._spell(term) for term in quad if not isinstance(term, DefaultGraph)]
        self.lost += not all(terms)
        return " ".join([*terms, ".\n"]) if all(terms) else ""

    def _spell(self, term: object) -> str:
        match term:
            case BlankNode():
                return "_:" + (term.value if re.fullmatch(_LABEL, term.value) else iris.blank_label(term.value))
            case Literal() if term.language:
                return literal(term.value, language=self._language(term.language)).text
            case Literal():
                datatype = self._spell(term.datatype)
                return datatype and literal(term.value, datatype[1:-1]).text
        assert isinstance(term, NamedNode)
        iri = term.value
        if not iris.is_absolute(iri):
            self.faulty.setdefault(iri)
            return ""
        if iris.escape(iri) != iri:
            # The file may have only the end of the IRI, after a prefix or the base.
            end = re.split("[/#]", iri)[-1]
            line = self._document.line_of(iri, f'{end}"') if self._repairs.is_new("iri") else None
            iri = self._repairs.iri(iri, line)
        return f"<{iri}>"

    def _language(self, tag: str) -> str:
        try:
            return iris.language_tag(tag)
        except InputError:
            line = self._document.line_of(f'"{tag}"') if self._repairs.is_new("language") else None
            self._repairs.warn("language", line, f"{tag[:40]!r} is not a language tag, and is left out of its literal")
            return ""
