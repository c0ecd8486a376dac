"""An R2RML document, in any syntax of RDF, to a mapping. Sections are those of the W3C Recommendation of 2012."""

import difflib
import re
from collections.abc import Iterator
from itertools import product

from owl2tgd.errors import InputError
from owl2tgd.files.document import Document
from owl2tgd.files.rdf import Notes, read_triples
from owl2tgd.mappings import terms
from rewrite.logic import TYPE
from rewrite.mapping.model import Assertion, Column, Mapping, Source, Template, as_fact
from rewrite.spelling import Prefixes, abbreviate, split_literal

RR = "http://www.w3.org/ns/r2rml#"

_PROPERTIES = """child class column constant datatype graph graphMap inverseExpression joinCondition language
logicalTable object objectMap parent parentTriplesMap predicate predicateMap predicateObjectMap sqlQuery sqlVersion
subject subjectMap tableName template termType""".split()  # noqa: SIM905
_KINDS = {f"<{RR}{kind}>": kind for kind in ("IRI", "BlankNode", "Literal")}
_ALLOWED = {"subject": ("IRI", "BlankNode"), "predicate": ("IRI",), "graph": ("IRI",), "object": tuple(_KINDS.values())}
_BASE = re.compile(r"""(?:^|\s)@?base\s*<([^>]*)>|(?:xml:base\s*=|"@base"\s*:)\s*["']([^"']*)""", re.IGNORECASE)
_RML = ("<http://semweb.mmlab.be/ns/rml#", "<http://w3id.org/rml/")


def read_r2rml(document: Document) -> Mapping:
    notes = Notes()
    triples = [triple for graph in read_triples(document, notes).values() for triple in graph]
    if any(verb.startswith(_RML) for _, verb, _ in triples):
        hint = "write rr:logicalTable and rr:column; DuckDB takes a CSV file as a table"
        raise InputError("this is RML, of which only R2RML is read", file=document.name, hint=hint)
    declared = _BASE.search(document.text())
    reader = _Reader(triples, (declared[1] or declared[2] or "") if declared else "", notes.prefixes)
    if not (maps := reader.triples_maps()):
        hint = "give R2RML with an rr:logicalTable, Ontop's .obda, or TOML"
        raise InputError("this is RDF, but it has no triples map", file=document.name, hint=hint)
    assertions: list[Assertion] = []
    for number, node in enumerate(maps, 1):
        label = f"the triples map {reader.name(node, document.base) or number}"
        try:
            assertions += reader.assertions(node, label)
        except InputError as error:
            raise InputError(f"{label}: {error.cause}", file=document.name, hint=error.hint) from None
    return Mapping(tuple(assertions), document.name)


class _Reader:
    def __init__(self, triples: list[tuple[str, str, str]], base: str, prefixes: Prefixes) -> None:
        self._base, self._prefixes = base if re.match(r"[^<>{}\s]+:[^<>{}\s]*$", base) else "", prefixes
        self._nodes: dict[str, dict[str, list[str]]] = {}
        for subject, verb, value in dict.fromkeys(triples):
            if verb.startswith(RR, 1):
                self._nodes.setdefault(subject, {}).setdefault(verb[len(RR) + 1 : -1], []).append(value)
            elif verb == TYPE.text and value == f"<{RR}TriplesMap>":
                self._nodes.setdefault(subject, {}).setdefault("logicalTable", [])

    def triples_maps(self) -> list[str]:
        marks = ("logicalTable", "subjectMap", "subject", "predicateObjectMap")
        return [node for node, values in self._nodes.items() if any(mark in values for mark in marks)]

    def name(self, node: str, location: str) -> str:
        """As its author wrote it, or nothing for a blank node."""
        for base in filter(None, (self._base, location, location.rpartition("/")[0] + "/")):
            if node.startswith(base, 1):
                return "<" + node[len(base) + 1 :]
        return abbreviate(node, self._prefixes) if node[0] == "<" else ""

    def assertions(self, node: str, label: str) -> Iterator[Assertion]:
        """Section 11.1."""
        source, (subject, subject_map) = self._source(node), self._subject(node, 0)
        own_graphs = self._maps(subject_map, "graph")
        for name in self._all(subject_map, "class"):
            if name[0] != "<":
                raise InputError(f"rr:class must be an IRI, and is {name}")
            for graph in _graphs(own_graphs):
                yield Assertion(label, (source,), *as_fact(subject, (TYPE.text,), (name,)), graph)
        for pair in self._all(node, "predicateObjectMap"):
            verbs, graphs = self._maps(pair, "predicate"), _graphs(own_graphs + self._maps(pair, "graph"))
            references = [each for each in self._all(pair, "objectMap") if self._all(each, "parentTriplesMap")]
            objects = [(value, (source,), ()) for value in self._maps(pair, "object", references)]
            joined = [*objects, *(self._reference(each, source) for each in references)]
            if not verbs or not joined:
                raise InputError(f"a predicate-object map has no {'object' if verbs else 'predicate'}")
            for verb, (value, sources, joins), graph in product(verbs, joined, graphs):
                yield Assertion(label, sources, *as_fact(subject, verb, value), graph, joins)

    def _source(self, node: str) -> Source:
        table = self._one(node, "logicalTable")
        name, query = self._text(table, "tableName"), self._text(table, "sqlQuery")
        if (name is None) == (query is None):
            raise InputError("a logical table needs either rr:tableName or rr:sqlQuery")
        return terms.qualified_name(name) if name is not None else query or ""

    def _subject(self, node: str, source: int) -> tuple[Template, str]:
        constants, maps = self._all(node, "subject"), self._all(node, "subjectMap")
        if len(constants + maps) != 1:
            raise InputError(f"it needs one subject map, and has {len(constants + maps)}")
        return (self._term(maps[0], "subject", source), maps[0]) if maps else (_constant(constants[0], "subject"), "")

    def _reference(
        self, node: str, source: Source
    ) -> tuple[Template, tuple[Source, ...], tuple[tuple[Column, Column], ...]]:
        """Section 8."""
        parent = self._one(node, "parentTriplesMap")
        if not self._all(parent, "logicalTable"):
            raise InputError(f"its parent {self.name(parent, '')} is not a triples map")
        joins = []
        for condition in self._all(node, "joinCondition"):
            child, other = self._text(condition, "child"), self._text(condition, "parent")
            if child is None or other is None:
                raise InputError("a join condition needs rr:child and rr:parent")
            joins.append((terms.column(child), terms.column(other, 1)))
        if joins:
            return self._subject(parent, 1)[0], (source, self._source(parent)), tuple(joins)
        if str(self._source(parent)).split() != str(source).split():
            raise InputError("its parent has another logical table", hint="add an rr:joinCondition")
        return self._subject(parent, 0)[0], (source,), ()

    def _maps(self, node: str, place: str, skipped: list[str] | None = None) -> list[Template]:
        maps = [self._term(each, place, 0) for each in self._all(node, f"{place}Map") if each not in (skipped or ())]
        return [_constant(value, place) for value in self._all(node, place)] + maps

    def _term(self, node: str, place: str, source: int) -> Template:
        """Section 7."""
        constants, name, text = self._all(node, "constant"), self._text(node, "column"), self._text(node, "template")
        if len(constants) + (name is not None) + (text is not None) != 1:
            raise InputError(f"the {place} map needs just one of rr:constant, rr:column and rr:template")
        language, datatype = self._text(node, "language"), self._optional(node, "datatype")
        if datatype and (language is not None or datatype[0] != "<"):
            raise InputError("rr:datatype must be an IRI, and cannot stand beside rr:language")
        is_marked = datatype is not None or language is not None
        if constants and not (is_marked and constants[0][0] == '"' == constants[0][-1]):
            return _constant(constants[0], place)
        default = "Literal" if place == "object" and (name is not None or is_marked) else "IRI"
        kind = _KINDS.get(given, given) if (given := self._optional(node, "termType")) else default
        if kind not in _ALLOWED[place]:
            raise InputError(f"the rr:termType of the {place} cannot be {kind}")
        if is_marked and kind != "Literal":
            raise InputError("only a literal has an rr:language or an rr:datatype")
        value = None if name is None else terms.column(name, source)
        parts = (
            [value]
            if value
            else terms.split_template(text, source)
            if text is not None
            else [split_literal(constants[0])[0]]
        )
        if kind == "IRI":
            return terms.whole_iri(value, self._base) if value else terms.iri_template(parts, self._base)
        if kind == "BlankNode":
            return terms.blank_template(parts)
        if value and not is_marked:
            return terms.natural_literal(value)
        return terms.literal_template(parts, datatype and datatype[1:-1], language)

    def _all(self, node: str, name: str) -> list[str]:
        values = self._nodes.get(node, {})
        if unknown := next((each for each in values if each not in _PROPERTIES), None):
            close = difflib.get_close_matches(unknown, _PROPERTIES, 1)
            raise InputError(f"R2RML has no rr:{unknown}", hint=f"did you mean rr:{close[0]}?" if close else None)
        return values.get(name, [])

    def _optional(self, node: str, name: str) -> str | None:
        return self._one(node, name) if self._all(node, name) else None

    def _one(self, node: str, name: str) -> str:
        if len(values := self._all(node, name)) != 1:
            raise InputError(f"one rr:{name} is needed, and there are {len(values)}")
        return values[0]

    def _text(self, node: str, name: str) -> str | None:
        if (value := self._optional(node, name)) and value[0] != '"':
            raise InputError(f"rr:{name} must be a string, and is {value}")
        return value and split_literal(value)[0]


def _constant(value: str, place: str) -> Template:
    if value[0] != "<" and (place != "object" or value[0] != '"'):
        hint = f"for a term map, write rr:{place}Map" if value[0] == "_" else None
        raise InputError(f"a constant {place} cannot be {'a blank node' if value[0] == '_' else value}", hint=hint)
    return (value,)


def _graphs(graphs: list[Template]) -> list[Template | None]:
    return list(dict.fromkeys(graphs)) or [None]
