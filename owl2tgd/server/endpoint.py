"""What /sparql gives: the answers to a query, or the SPARQL 1.1 Service Description."""

from collections.abc import Iterator
from dataclasses import replace

from owl2tgd.knowledge.request import Request
from owl2tgd.results.answers import Triples
from owl2tgd.server.limits import Limits
from owl2tgd.server.negotiate import FOR_GRAPHS, FOR_RESULTS, choose, write
from owl2tgd.server.read_request import Operation
from owl2tgd.server.replies import Reply
from owl2tgd.service import Service
from rewrite.logic import TYPE, Row
from rewrite.spelling import RDFS, STANDARD_PREFIXES, iri, literal
from sparql.parse import parse_query

_SD = "http://www.w3.org/ns/sparql-service-description#"
_FORMATS = "http://www.w3.org/ns/formats/"
_MEANINGS = {
    "certain": "certain answers",
    "w3c": "the OWL 2 Direct Semantics entailment regime",
    "stated": "the triples as they are stated",
}
_FORMAT_NAMES = (
    *(f"SPARQL_Results_{name}" for name in ("JSON", "XML", "TSV", "CSV")),
    *("Turtle", "N-Triples", "RDF_XML", "JSON-LD"),
)


def answer(service: Service, request: Request, limits: Limits, operation: Operation, accept: str) -> Reply:
    parsed = parse_query(operation.query, prefixes=service.base.prefixes)
    request = replace(request, semantics=operation.semantics or request.semantics)
    offered = FOR_RESULTS if parsed.form in ("select", "ask") else FOR_GRAPHS
    media_type = choose(accept, offered)
    answers = limits.counted(service.answer(parsed, request, dataset=operation.dataset), request.deadline)
    return write(answers, media_type, offered[media_type], {**service.base.prefixes, **parsed.prefixes}, limits)


def describe(service: Service, request: Request, limits: Limits, url: str, accept: str) -> Reply:
    media_type = choose(accept, FOR_GRAPHS)
    prefixes = {**STANDARD_PREFIXES, "sd": _SD, "formats": _FORMATS}
    return write(
        Triples(_description(service, request, limits, url)), media_type, FOR_GRAPHS[media_type], prefixes, limits
    )


def _description(service: Service, request: Request, limits: Limits, url: str) -> Iterator[Row]:
    def sd(name: str) -> str:
        return iri(_SD + name).text

    it, is_w3c = "_:service", service.options.semantics == "w3c"
    meaning = _MEANINGS[service.options.semantics]
    yield it, TYPE.text, sd("Service")
    yield it, iri(RDFS + "comment").text, literal(f"Read-only, with {meaning}. Limits: {limits}.").text
    yield it, sd("endpoint"), iri(url).text
    yield it, sd("supportedLanguage"), sd("SPARQL11Query")
    yield it, sd("feature"), sd("UnionDefaultGraph")
    yield from ((it, sd("resultFormat"), iri(_FORMATS + name).text) for name in _FORMAT_NAMES)
    # Certain answers go beyond that regime, and no standard names them.
    if is_w3c and service.base.ontology.is_owl:
        yield it, sd("defaultEntailmentRegime"), "<http://www.w3.org/ns/entailment/OWL-Direct>"
        yield it, sd("defaultSupportedEntailmentProfile"), "<http://www.w3.org/ns/owl-profile/QL>"
    yield it, sd("defaultDataset"), "_:dataset"
    yield "_:dataset", TYPE.text, sd("Dataset")
    yield "_:dataset", sd("defaultGraph"), "_:default"
    graphs = {f"_:graph{n}": name for n, name in enumerate(request.graphs(), 1) if name[0] == "<"}
    yield from (("_:dataset", sd("namedGraph"), graph) for graph in graphs)
    yield "_:default", TYPE.text, sd("Graph")
    for graph, name in graphs.items():
        yield graph, TYPE.text, sd("NamedGraph")
        yield graph, sd("name"), name
