"""From files to rules: the syntax must make no difference, and nothing may go missing unreported."""

import gzip
import io

import owlready2
import pyoxigraph
import pytest
import rdflib

from owl2tgd import Reasoner
from owl2tgd.errors import InputError
from owl2tgd.ontology import read_ontology
from tests.owl2tgd.files.reading import ZOO, functional, manchester, obo, owlxml


def meaning(source):
    ontology = read_ontology(source)
    theory = ontology.theory
    rules = {(rule.body, rule.head) for rule in theory.tgds}
    # Manchester syntax and OBO cannot speak of an individual without declaring it, and OBO notes its identifier.
    facts = {fact for fact in ontology.assertions if fact.predicate.name.startswith("http://e/")}
    return rules, {frozenset(each.body) for each in theory.constraints}, facts


def test_the_sample_has_rules_of_each_kind():
    assert [len(part) for part in meaning(ZOO / "zoo.ttl")] == [21, 5, 2]


@pytest.mark.parametrize("extension", ["ofn", "owx", "omn", "obo"])
def test_each_owl_syntax_gives_the_same_rules(save, extension):
    assert meaning(save((ZOO / f"zoo.{extension}").read_bytes())) == meaning(ZOO / "zoo.ttl")


@pytest.mark.parametrize("format", ["xml", "nt", "json-ld", "trig"])
def test_each_rdf_syntax_gives_the_same_rules(save, format):
    assert meaning(save(rdflib.Graph().parse(ZOO / "zoo.ttl").serialize(format=format))) == meaning(ZOO / "zoo.ttl")


@pytest.mark.filterwarnings("ignore::owl2tgd.errors.ReasonerWarning")
def test_the_reasoner_answers_over_sources_of_every_kind_at_once(save):
    def fact(name):
        return f"<http://e/{name}> <http://e/feeds> <http://e/leo> .\n"

    store, world = pyoxigraph.Store(), owlready2.World()
    store.load(fact("store"), pyoxigraph.RdfFormat.N_TRIPLES)
    world.get_ontology("http://e/data").load(fileobj=io.BytesIO(fact("world").encode()), format="ntriples")
    data = [
        store,
        world,
        rdflib.Graph().parse(data=fact("graph"), format="nt"),
        io.StringIO(fact("stream")),
        save(gzip.compress(fact("zoé").replace("\n", "\r\n").encode("utf-16")), "a.nt.gz"),
        save(fact("Юля").encode("cp1251"), "b.nt"),
    ]
    with (ZOO / "zoo.omn").open("rb") as ontology:
        answers = Reasoner(ontology, data, charset="cp1251").query("SELECT ?x { ?x a <http://e/Wärter> }")
    names = {str(row[0]).removeprefix("http://e/") for row in answers}
    assert names == {"ann", "store", "world", "graph", "stream", "zoé", "Юля"}


def test_live_graphs_give_the_same_rules():
    store = pyoxigraph.Store()
    store.load(path=ZOO / "zoo.ttl")
    assert meaning(store) == meaning(rdflib.Graph().parse(ZOO / "zoo.ttl")) == meaning(ZOO / "zoo.ttl")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (functional("DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head())"), "DLSafeRule"),
        (owlxml("<DLSafeRule><Body/><Head/></DLSafeRule>"), "DLSafeRule"),
        (manchester("Rule: A(?x) -> B(?x)"), "DLSafeRule"),
        (obo('[Term]\nid: E:A\nrelationship: E:p E:B {all_some="false"}'), "all_some"),
    ],
)
def test_an_axiom_without_triples_is_reported_and_refused_when_strict(text, shown):
    report = read_ontology(io.StringIO(text)).report
    assert report.summary().startswith("1 of ")
    assert shown in report.text()
    with pytest.raises(InputError):
        read_ontology(io.StringIO(text), strict=True)
