"""The W3C SPARQL tests, read from their manifests, and their expected results."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pyoxigraph as ox
import pytest

from rewrite.spelling import XSD, split_literal
from tests.conftest import CORPUS

SUITE = CORPUS / "w3c-sparql"


@dataclass(frozen=True)
class Case:
    name: str
    kind: str
    query: Path
    data: list[Path]
    graphs: list[Path]
    result: Path | None
    profiles: list[str]
    lax: bool


class Graph:
    """Triples by subject and the local name of the predicate."""

    def __init__(self, path):
        self.quads, self._objects = read_quads(path), {}
        for quad in self.quads:
            self._objects.setdefault((quad.subject, local(quad.predicate)), []).append(quad.object)

    def all(self, subject, name):
        return self._objects.get((subject, name), [])

    def one(self, subject, name):
        return next(iter(self.all(subject, name)), None)

    def objects(self, name):
        return [quad.object for quad in self.quads if local(quad.predicate) == name]

    def members(self, cell):
        while cell is not None and (member := self.one(cell, "first")) is not None:
            yield member
            cell = self.one(cell, "rest")


def local(node):
    return node.value.replace("#", "/").rpartition("/")[2]


def to_path(iri):
    return Path(url2pathname(urlparse(iri).path))


def read_quads(path):
    return list(ox.parse(path=path, base_iri=path.as_uri(), lenient=True))


@cache
def all_cases():
    return [case for manifest in sorted(SUITE.glob("*/*/manifest.ttl")) for case in _cases(manifest)]


def _cases(manifest):
    graph = Graph(manifest)
    for entry in graph.members(graph.objects("entries")[0]):
        action, result = graph.one(entry, "action"), graph.one(entry, "result")
        profiles = graph.one(action, "EntailmentProfile")
        yield Case(
            name=f"{manifest.parent.relative_to(SUITE).as_posix()}/{local(entry)}",
            kind=local(graph.one(entry, "type")),
            query=to_path((graph.one(action, "query") or action).value),
            data=[to_path(node.value) for node in graph.all(action, "data")],
            graphs=[to_path(node.value) for node in graph.all(action, "graphData")],
            result=result and to_path(result.value),
            profiles=[local(node) for node in list(graph.members(profiles)) or filter(None, [profiles])],
            lax=graph.one(entry, "resultCardinality") is not None,
        )


def parameters(cases, exceptions=None):
    """An exception fails the suite if it starts to pass."""
    reasons = exceptions or {}
    marks = {name: pytest.mark.xfail(reason=reason, strict=True) for name, reason in reasons.items()}
    return [pytest.param(case, id=case.name, marks=marks.get(case.name, ())) for case in cases]


def expected_result(path):
    """A truth value, a list of solutions as dictionaries of spellings, or a list of triples."""
    if path.suffix in (".srx", ".srj", ".tsv"):
        result = ox.parse_query_results(path=path)
        if isinstance(result, ox.QueryBoolean):
            return bool(result)
        return [{v.value: str(row[v]) for v in result.variables if row[v] is not None} for row in result]
    graph = Graph(path)
    if truth := graph.objects("boolean"):
        return truth[0].value == "true"
    if "ResultSet" not in map(local, graph.objects("type")):
        return list(dict.fromkeys(tuple(map(str, quad.triple)) for quad in graph.quads))
    solutions = sorted(graph.objects("solution"), key=lambda row: int((graph.one(row, "index") or ox.Literal(0)).value))
    return [
        {graph.one(cell, "variable").value: str(graph.one(cell, "value")) for cell in graph.all(row, "binding")}
        for row in solutions
    ]


def by_value(term):
    """One spelling for each number of a datatype: the standard leaves open how a computed one is written."""
    if term[0] == '"':
        lexical, datatype, _ = split_literal(term)
        if datatype in (XSD + "integer", XSD + "decimal", XSD + "float", XSD + "double"):
            with suppress(ValueError):
                return f'"{float(lexical) + 0:.12g}"^^<{datatype}>'
    return term


def up_to_blanks(rows):
    """Dictionaries of spellings as a multiset, with labels that depend only on where the blank nodes stand."""
    dataset = ox.Dataset()
    for number, row in enumerate(rows):
        for column, term in row.items():
            value = ox.BlankNode(term.encode().hex() + "x") if term[0] == "_" else ox.Literal(term)
            dataset.add(ox.Quad(ox.BlankNode(f"row{number}"), ox.NamedNode(f"urn:{column}"), value))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    cells = {}
    for quad in dataset:
        cells.setdefault(quad.subject, []).append((quad.predicate.value, quad.object.value))
    return len(rows), Counter(tuple(sorted(row)) for row in cells.values())
