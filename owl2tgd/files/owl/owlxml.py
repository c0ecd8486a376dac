"""From OWL/XML to N-Triples, as a stream.

py-horned-owl's reader is not used. It refuses XML entities, which Protégé 4 wrote in every file, garbles CDATA in
silence, and crashes on deep nesting. tests/owl2tgd/files/test_libraries.py tells when that changes.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property

from owl2tgd.errors import InputError
from owl2tgd.files import iris
from owl2tgd.files.document import Document
from owl2tgd.files.markup import create_parser, feed, split_name
from owl2tgd.files.owl.triples import GROUP, Term, TripleWriter
from rewrite.spelling import RDF, literal

_LEAVES = frozenset({"Prefix", "Import", "IRI", "AbbreviatedIRI", "Literal", "AnonymousIndividual"})
_ALIASES = {"FacetRestriction": GROUP, "PropertyChain": "ObjectPropertyChain"}


def read_owlxml(document: Document, prefixes: dict[str, str], writer: TripleWriter) -> Iterator[bytes]:
    """Blocks of N-Triples, short of the writer's last. Adds the file's prefixes to those given."""
    parser = create_parser({})
    reader = _Reader(document, prefixes, writer, lambda: parser.CurrentLineNumber)
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters
    for _ in feed(parser, document):
        yield writer.take()


class _Reader:
    def __init__(
        self, document: Document, prefixes: dict[str, str], writer: TripleWriter, line: Callable[[], int]
    ) -> None:
        self._document, self._prefixes, self._writer, self._line = document, prefixes, writer, line
        self._bases = [document.base]
        self._leaf: dict[str, str] | None = None
        """The attributes of the open element, if it is one that holds no others."""
        self._text: list[str] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        kind, values = split_name(name)[1], {split_name(key)[1]: value for key, value in attributes.items()}
        if self._leaf is not None:
            raise InputError(f"the element {kind} stands where OWL/XML allows only text")
        base = values.get("base") or values.get("ontologyIRI")
        self._bases.append(self._iri(base) if base else self._bases[-1])
        if len(self._bases) == 2:
            self._writer.name_ontology(
                *(values.get(key) and self._iri(values[key]) for key in ("ontologyIRI", "versionIRI"))
            )
        elif kind in _LEAVES:
            self._leaf = values
        else:
            self._writer.open(_ALIASES.get(kind, kind))
            for key, value in values.items():
                if key in ("IRI", "facet"):
                    self._add_iri(self._iri(value))
                elif key == "abbreviatedIRI":
                    self._add_iri(self._expand(value))
                elif key == "cardinality" and value.strip().isdigit():
                    self._writer.add(Term("number", value.strip()))

    def characters(self, text: str) -> None:
        if self._leaf is not None:
            self._text.append(text)
        elif not text.isspace():
            raise InputError(f"the text {text.strip()[:40]!r} stands where OWL/XML allows only elements")

    def end(self, name: str) -> None:
        if self._leaf is not None:
            self._end_leaf(split_name(name)[1], self._leaf, "".join(self._text))
            self._leaf, self._text = None, []
        elif self._writer.depth:
            self._writer.close()
        self._bases.pop()

    def _end_leaf(self, kind: str, values: dict[str, str], text: str) -> None:
        match kind:
            case "Prefix":
                self._prefixes[values.get("name", "")] = self._iri(values.get("IRI", ""))
            case "Import":
                self._writer.open(kind)
                self._add_iri(self._iri(text))
                self._writer.close()
            case "IRI":
                self._add_iri(self._iri(text))
            case "AbbreviatedIRI":
                self._add_iri(self._expand(text))
            case "AnonymousIndividual":
                self._writer.add(self._writer.anonymous(values.get("nodeID", "")))
            case _:
                datatype = values.get("datatypeIRI") and self._iri(values["datatypeIRI"])
                datatype = None if datatype == RDF + "PlainLiteral" else datatype or None
                spelled = literal(text, datatype, iris.language_tag(values.get("lang", "")))
                self._writer.add(Term("literal", spelled.text))

    def _add_iri(self, iri: str) -> None:
        self._writer.add(Term("IRI", f"<{iri}>"))

    def _expand(self, name: str) -> str:
        return iris.expand(self._writer.repairs.iri(name.strip(), self._line()), self._prefixes)

    def _iri(self, reference: str) -> str:
        reference, base = self._writer.repairs.iri(reference.strip(), self._line()), self._bases[-1]
        if reference[:1] == ":":
            # No IRI starts so. py-horned-owl writes this for a name with the empty prefix.
            return iris.expand(reference, self._prefixes)
        resolved = iris.resolve(reference, base)
        if resolved == reference or reference[:1] == "#" or base == self._document.base:
            return resolved
        # Protégé writes what is left of an IRI after the base, which resolving would not put back together.
        if base.endswith("#") or re.match("-|/(?!/)", reference) or self._from_protege:
            return base + reference
        return resolved

    @cached_property
    def _from_protege(self) -> bool:
        """Whether the file ends in the signature of the library through which Protégé saves."""
        return b"Generated by the OWL API" in b"".join(deque(self._document.blocks(), maxlen=3))
