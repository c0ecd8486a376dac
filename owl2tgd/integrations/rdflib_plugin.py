"""Takes `graph.query(text, processor="owl2tgd", ontology=...)`, and gives the certain answers over the graph."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import rdflib.query
from rdflib import XSD, BNode, ConjunctiveGraph, Graph, Literal, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files.iris import blank_label
from owl2tgd.files.live import rdflib_lexical
from owl2tgd.files.sources import Source, documents
from owl2tgd.reasoner import Reasoner

_PER_QUERY = ("method", "semantics", "timeout", "steps", "encoding")
_PER_REASONER = ("check", "strict", "profile", "catalog", "fetch_imports", "charset")


@dataclass(frozen=True, slots=True)
class _Loaded:
    state: object
    """Of all that the reasoner was made from."""
    reasoner: Reasoner
    copies: Mapping[Any, Any]
    """The reasoner's name for each blank node of the graph, and for each literal that it spells otherwise."""
    originals: Mapping[Any, Any]


_loaded: "WeakKeyDictionary[Graph, _Loaded]" = WeakKeyDictionary()


class Processor(rdflib.query.Processor):
    """Without `ontology`, the axioms are the graph's own. A reasoner is kept while graph and ontology stay the same."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def query(  # type: ignore[override]
        self,
        query: Any,
        initBindings: Mapping[str, Any] | None = None,
        initNs: Mapping[str, Any] | None = None,
        *,
        base: str | None = None,
        DEBUG: bool = False,
        ontology: Source = None,
        **options: Any,
    ) -> Mapping[str, Any]:
        if unknown := [name for name in options if name not in _PER_QUERY + _PER_REASONER]:
            known = ", ".join(("ontology", *_PER_QUERY, *_PER_REASONER))
            raise InputError(f"the processor owl2tgd has no option {unknown[0]}", hint=f"it takes {known}")
        if hasattr(query, "algebra"):
            if not hasattr(query, "_original_args"):
                raise InputError("this compiled query lacks its text", hint="pass the text, or use prepareQuery")
            query, prepared_prefixes, prepared_base = query._original_args
            initNs, base = {**(initNs or {}), **prepared_prefixes}, prepared_base or base
        changes = {name: options.pop(name) for name in _PER_QUERY if name in options}
        loaded = _load(self._graph, ontology, options)
        bindings = {name: loaded.copies.get(value, value) for name, value in (initBindings or {}).items()}
        result = loaded.reasoner.query(query, bindings=bindings, prefixes=initNs, base=base, **changes)
        return _with_originals(result, loaded.originals)


def _load(graph: Graph, ontology: Source, options: Mapping[str, Any]) -> _Loaded:
    statements = _statements(graph)
    state = (statements, _state(ontology), options)
    if isinstance(graph, ConjunctiveGraph) and any(map(_is_named, statements)):
        if ontology is None:
            # Were the dataset the ontology, each of its facts would hold in every graph.
            raise InputError("a dataset does not tell which graph is the ontology", hint="pass it as ontology=")
        if not graph.default_union:
            message = "with owl2tgd the default graph is the union of all graphs; set default_union=True to agree"
            warnings.warn(message, ReasonerWarning, stacklevel=4)
    if (loaded := _loaded.get(graph)) and loaded.state == state:
        return loaded
    [document] = documents(graph)
    reasoner = Reasoner(document, **options) if ontology is None else Reasoner(ontology, document, **options)
    copies: dict[Any, Any] = {}
    for term in {term for triples in statements.values() for triple in triples for term in triple}:
        if isinstance(term, BNode):
            copies[term] = BNode(f"{document.scope}_{blank_label(term)}")
        elif isinstance(term, Literal) and (lexical := rdflib_lexical(term)) != str(term):
            copies[term] = Literal(lexical, datatype=term.datatype, normalize=False)
        elif (
            isinstance(term, Literal)
            and term.datatype == XSD.string
            and not any(graph.subjects(None, Literal(str(term))))
        ):
            copies[term] = Literal(str(term))
    _loaded[graph] = loaded = _Loaded(state, reasoner, copies, {copy: term for term, copy in copies.items()})
    return loaded


def _statements(graph: Graph) -> dict[object, list[Any]]:
    """The triples of each graph that has any. rdflib does not tell of changes, so they are found by comparing these."""
    members = getattr(graph, "graphs", None)
    if not isinstance(members, list):
        members = list(graph.store.contexts()) if isinstance(graph, ConjunctiveGraph) else [graph]
    return {member.identifier: triples for member in members if (triples := list(member))}


def _is_named(identifier: object) -> bool:
    return isinstance(identifier, URIRef) and identifier != DATASET_DEFAULT_GRAPH_ID


def _state(source: Source) -> object:
    """Equal to an earlier state only if the source is known to be unchanged."""
    if source is None:
        return None
    if isinstance(source, list | tuple):
        return [_state(member) for member in source]
    if isinstance(source, Graph):
        return _statements(source)
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        status = os.stat(source)
        return os.path.abspath(source), status.st_mtime_ns, status.st_size
    if hasattr(source, "read"):
        raise InputError("an open file could serve only one query", hint="pass the ontology's path, or a graph")
    return object()


def _with_originals(result: rdflib.query.Result, originals: Mapping[Any, Any]) -> dict[str, Any]:
    """The result as rdflib expects it from a processor, with the graph's own blank nodes and literals."""
    bindings, graph = result.bindings, result.graph
    if originals and result.type == "SELECT":
        bindings = [{name: originals.get(term, term) for name, term in row.items()} for row in bindings]
    if originals and graph is not None:
        graph = Graph(namespace_manager=graph.namespace_manager)
        for subject, verb, value in result.graph or ():
            graph.add((originals.get(subject, subject), verb, originals.get(value, value)))
    return {
        "type_": result.type,
        "vars_": result.vars,
        "bindings": bindings,
        "askAnswer": result.askAnswer,
        "graph": graph,
    }
