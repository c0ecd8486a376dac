"""`graph.query` with the processor, which rdflib finds by its entry point."""

import gc
import io
import weakref

import pytest
from rdflib import RDF, RDFS, BNode, Dataset, Graph, Literal, Namespace
from rdflib.plugins.sparql import prepareQuery

from owl2tgd import InconsistentError, InputError, Reasoner, ReasonerWarning
from owl2tgd.integrations import rdflib_plugin

pytestmark = [
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
    pytest.mark.filterwarnings("error::owl2tgd.ReasonerWarning"),
]

UNI = Namespace("http://example.org/university#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
TEACHERS = "SELECT ?x { ?x :teaches ?c }"


@pytest.fixture
def graph(samples):
    return Graph().parse(samples / "university/people.ttl")


@pytest.fixture
def ask(samples):
    def ask(graph, query, **options):
        return graph.query(query, processor="owl2tgd", **{"ontology": samples / "university/university.owl", **options})

    return ask


def names(result):
    return sorted(row.x.removeprefix(UNI) for row in result)


def test_two_arguments_add_reasoning(graph, ask):
    before = set(graph), set(graph.namespaces())
    assert names(graph.query(TEACHERS)) == ["bob"]
    assert names(ask(graph, TEACHERS)) == ["ann", "bob", "cleo", "dara"]
    assert names(ask(graph, TEACHERS, semantics="w3c")) == ["bob", "cleo"]
    assert ask(graph, "ASK { :ann a :Person }") and not ask(graph, "ASK { :ann a :Student }")
    assert set(ask(graph, "CONSTRUCT WHERE { ?x a :Professor }")) == {
        (UNI[name], RDF.type, UNI.Professor) for name in ("ann", "dara")
    }
    assert (set(graph), set(graph.namespaces())) == before


def test_one_argument_uses_the_graphs_own_axioms(graph, samples):
    graph.parse(samples / "university/university.owl", format="xml")
    graph.bind("", UNI, replace=True)
    assert names(graph.query(TEACHERS, processor="owl2tgd")) == ["ann", "bob", "cleo", "dara"]


def test_prepared_queries_prefixes_base_and_bindings(graph, ask):
    prepared = prepareQuery("SELECT ?x { ?x a u:Staff ; u:name ?name }", initNs={"u": UNI})
    assert names(ask(graph, prepared, initBindings={"name": Literal("Cleo")})) == ["cleo"]
    assert ask(graph, "ASK { <#ann> a u:Staff }", initNs={"u": UNI}, base=str(UNI)[:-1])


def test_blank_nodes_are_the_graphs_own(graph, ask):
    someone = BNode("some.one")
    graph.add((someone, UNI.heads, UNI.physics))
    assert [row.x for row in ask(graph, "SELECT ?x { ?x :memberOf :physics }")] == [someone]
    assert ask(graph, "ASK { ?x a :Professor }", initBindings={"x": someone})
    assert not ask(graph, "ASK { ?x a :Professor }", initBindings={"x": BNode()})
    assert (someone, RDF.type, UNI.Person) in ask(graph, "CONSTRUCT WHERE { ?x a :Person }").graph
    assert [row.x for row in ask(graph, "SELECT ?x { ?x :heads :physics }", ontology=None)] == [someone]


def test_the_reasoner_is_kept_until_something_changes(graph, ask, tmp_path, monkeypatch):
    made, reasoner = [], rdflib_plugin.Reasoner
    monkeypatch.setattr(rdflib_plugin, "Reasoner", lambda *given, **more: made.append(1) or reasoner(*given, **more))
    assert names(ask(graph, TEACHERS)) == names(ask(graph, TEACHERS, method="ucq")) and len(made) == 1
    graph.remove((UNI.ann, RDF.type, None)).add((UNI.zoe, RDF.type, UNI.Professor))
    assert names(ask(graph, TEACHERS)) == ["bob", "cleo", "dara", "zoe"]

    axioms, path = Graph(), tmp_path / "axioms.nt"
    for sub, expected in (("Lecturer", ["bob"]), ("Undergraduate", ["finn"])):
        axioms.remove((None, None, None)).add((UNI[sub], RDFS.subClassOf, UNI.Chosen))
        axioms.serialize(path, format="nt", encoding="utf-8")
        assert names(ask(graph, "SELECT ?x { ?x a :Chosen }", ontology=[axioms, path])) == expected
    for change in (lambda: axioms.add((UNI.Lecturer, RDFS.subClassOf, UNI.Chosen)), lambda: path.write_text("# " * 9)):
        before = len(made)
        change()
        ask(graph, "SELECT ?x { ?x a :Chosen }", ontology=[axioms, path])
        assert len(made) == before + 1


def test_a_graph_is_not_kept_alive(ask):
    graph = Graph().add((UNI.ann, RDF.type, UNI.Professor))
    assert graph.query("ASK { ?x a ?c }", processor="owl2tgd", ontology=Graph())
    reference = weakref.ref(graph)
    del graph
    gc.collect()
    assert reference() is None


def test_a_dataset_keeps_its_graphs(ask):
    dataset = Dataset(default_union=True)
    dataset.bind("", UNI)
    dataset.graph(UNI.old).add((UNI.ann, RDF.type, UNI.Professor))
    dataset.graph(UNI.new).add((UNI.bob, RDF.type, UNI.Lecturer))
    rows = ask(dataset, "SELECT ?g ?x { GRAPH ?g { ?x a :Staff } }")
    assert set(map(tuple, rows)) == {(UNI.old, UNI.ann), (UNI.new, UNI.bob)}
    with pytest.raises(InputError, match="which graph is the ontology"):
        ask(dataset, TEACHERS, ontology=None)
    dataset.default_union = False
    with pytest.warns(ReasonerWarning, match="union of all graphs"):
        assert names(ask(dataset, TEACHERS)) == ["ann"]


def test_errors(graph, ask, samples):
    with pytest.raises(InputError, match="no option db; it takes ontology"):
        ask(graph, TEACHERS, db="kept.duckdb")
    with pytest.raises(InputError, match="open file"):
        ask(graph, TEACHERS, ontology=io.StringIO())
    graph.parse(samples / "university/clash.ttl")
    with pytest.raises(InconsistentError):
        ask(graph, TEACHERS)
    assert "finn" in names(ask(graph, TEACHERS, check=False))


RESPELLED = [
    *("2.5e0", "-2.5E3", "+05", "-0", "1.50", ".5", "0.00000001", "100000000000000000000000.0", "true"),
    *(f'"{lexical}"^^xsd:{kind}' for lexical in ("INF", "-INF", "NaN", "1", "1e-7") for kind in ("double", "float")),
    *(
        '"007"^^xsd:int',
        '"1"^^xsd:boolean',
        '"0aFF"^^xsd:hexBinary',
        '"a"^^xsd:string',
        '"a"@en-GB',
        '"1"^^xsd:decimal',
    ),
    *('"2020-01-01T10:00:00.500Z"^^xsd:dateTime', '"2020-01-01T24:00:00"^^xsd:dateTime', '"PT60M"^^xsd:duration'),
    *('"2020-01-01Z"^^xsd:date', '"10:00:00Z"^^xsd:time', '"YQ = ="^^xsd:base64Binary', '"<a></a>"^^rdf:XMLLiteral'),
]


@pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")
def test_literals_that_rdflib_respells_are_valid_and_found_as_rdflib_finds_them(ask):
    facts = "".join(f":s{number} :value {value} .\n" for number, value in enumerate(RESPELLED))
    graph = Graph().parse(data=f"PREFIX : <{UNI}> PREFIX xsd: <{XSD}> PREFIX rdf: <{RDF}> {facts}")
    everything = "SELECT ?x ?v { ?x :value ?v }"
    assert set(ask(graph, everything)) == set(graph.query(everything))
    for number, value in enumerate(RESPELLED):
        query = f"SELECT ?x {{ ?x :value {value} }}"
        bound = {"v": graph.value(UNI[f"s{number}"], UNI.value)}
        alike = {subject.removeprefix(UNI) for subject in graph.subjects(UNI.value, bound["v"])}
        assert {*names(graph.query(query)), *alike} == set(names(ask(graph, query))), value
        assert f"s{number}" in names(ask(graph, everything, initBindings=bound)), value


def test_a_reasoner_over_a_graph_finds_what_it_finds_in_the_file(samples):
    graph = Graph().parse(data=f"<{UNI}a> <{UNI}name> 2.5e0 .")
    graph.add((UNI.b, UNI.name, Literal("01", datatype=XSD.integer, normalize=False)))
    reasoner = Reasoner(samples / "university/university.owl", graph, check=False)
    assert names(reasoner.query("SELECT ?x { VALUES ?v { 2.5e0 01 } ?x :name ?v }")) == ["a", "b"]
