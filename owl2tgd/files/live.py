"""From a graph or ontology that lives in rdflib, pyoxigraph or owlready2 to N-Quads. The source is only read."""

import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from owl2tgd.files.document import Document
from owl2tgd.files.iris import blank_label, escape
from rewrite.spelling import XSD, Prefixes, literal

RDFLIB_GRAPH = "the rdflib graph"

_NOT_FINITE = {"inf": "INF", "-inf": "-INF", "nan": "NaN"}


@dataclass(frozen=True, slots=True)
class Snapshot:
    name: str
    blocks: Iterable[bytes]
    prefixes: Prefixes


def snapshot(source: Any) -> Snapshot | None:
    """The statements of a live source, or None for anything else."""
    if _is(source, "rdflib", "Graph"):
        prefixes = {prefix: str(namespace) for prefix, namespace in source.store.namespaces()}
        return Snapshot(RDFLIB_GRAPH, _rdflib_lines(source), prefixes)
    if _is(source, "pyoxigraph", "Store") or _is(source, "pyoxigraph", "Dataset"):
        return Snapshot("the pyoxigraph store", _oxigraph_blocks(source), {})
    if _is(source, "owlready2", "Ontology"):
        ontologies = _with_imports(source)
        return Snapshot("the owlready2 ontology", _owlready_lines(ontologies), _owlready_prefixes(ontologies))
    if _is(source, "owlready2", "World"):
        ontologies = list(dict.fromkeys(source.ontologies.values()))
        return Snapshot("the owlready2 world", _owlready_lines(ontologies), _owlready_prefixes(ontologies))
    return None


def holds_rdflib_graph(source: object) -> bool:
    """Whether a source is an rdflib graph or the copy of one, or lists either."""
    if isinstance(source, list | tuple | set | frozenset):
        return any(map(holds_rdflib_graph, source))
    return _is(source, "rdflib", "Graph") or (isinstance(source, Document) and source.name == RDFLIB_GRAPH)


def _is(source: object, library: str, kind: str) -> bool:
    # Whoever holds such an object has imported its library, so there is no need to import it here.
    return isinstance(source, getattr(sys.modules.get(library), kind, ()))


def _iri(text: str) -> str:
    return f"<{escape(text)}>"


def _oxigraph_blocks(store: Any) -> Iterator[bytes]:
    import pyoxigraph

    # A dataset's order depends on hashes, which change from run to run.
    quads = iter(sorted(store, key=str) if isinstance(store, pyoxigraph.Dataset) else store)
    while block := pyoxigraph.serialize(islice(quads, 10_000), format=pyoxigraph.RdfFormat.N_QUADS):
        yield block


def rdflib_spelling(term: Any) -> str:
    """The spelling of an rdflib term."""
    rdflib = sys.modules["rdflib"]
    if isinstance(term, rdflib.Literal):
        datatype = term.datatype and escape(str(term.datatype))
        return literal(rdflib_lexical(term), datatype, term.language).text
    return "_:" + blank_label(str(term)) if isinstance(term, rdflib.BNode) else _iri(str(term))


def rdflib_lexical(term: Any) -> str:
    """rdflib writes the value of a float as Python does, and XML Schema knows no `inf` or `nan`."""
    lexical = str(term)
    return _NOT_FINITE[lexical] if lexical in _NOT_FINITE and isinstance(term.value, float) else lexical


def _rdflib_lines(graph: Any) -> Iterator[bytes]:
    import rdflib
    from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, ReadOnlyGraphAggregate

    if isinstance(graph, ReadOnlyGraphAggregate):
        graphs = graph.graphs
    else:
        graphs = list(graph.store.contexts()) if isinstance(graph, rdflib.ConjunctiveGraph) else [graph]
    for member in sorted(graphs, key=lambda member: str(member.identifier)):
        name = member.identifier
        unnamed = member is graph or name == DATASET_DEFAULT_GRAPH_ID or isinstance(name, rdflib.BNode)
        end = " .\n" if unnamed else f" {rdflib_spelling(name)} .\n"
        # rdflib's order depends on string hashes, which change from run to run.
        lines = (" ".join(map(rdflib_spelling, triple)) + end for triple in member)
        yield from sorted(line.encode(errors="backslashreplace") for line in lines)


def _with_imports(ontology: Any) -> list[Any]:
    found = [ontology]
    for member in found:
        found += [imported for imported in member.imported_ontologies if imported not in found]
    return found


def _owlready_prefixes(ontologies: list[Any]) -> Prefixes:
    named = [ontology for ontology in ontologies if ontology.base_iri != "http://anonymous/"]
    return {"": named[0].base_iri} if named else {}


def _owlready_lines(ontologies: list[Any]) -> Iterator[bytes]:
    for ontology in ontologies:
        unabbreviate = ontology.world._unabbreviate

        def spell(number: int, unabbreviate: Any = unabbreviate) -> str:
            return f"_:n{-number}" if number < 0 else _iri(unabbreviate(number))

        for subject, predicate, value, kind in ontology.graph._iter_triples():
            if kind is None:
                value = spell(value)
            elif isinstance(kind, str) and kind.startswith("@"):
                value = literal(str(value), language=kind[1:])
            else:
                datatype = unabbreviate(kind) if kind else None
                value = literal(_owlready_lexical(value, datatype), datatype)
            yield f"{spell(subject)} {spell(predicate)} {value} .\n".encode()


def _owlready_lexical(value: object, datatype: str | None) -> str:
    """owlready2 keeps numbers as Python's, and calls each float a decimal, which may have no exponent."""
    from decimal import Decimal

    if not isinstance(value, float):
        return str(value)
    if not math.isfinite(value):
        return _NOT_FINITE[str(value)]
    return format(Decimal(str(value)), "f") if datatype == XSD + "decimal" else str(value)
