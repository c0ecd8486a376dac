"""Questions about the ontology, and the warnings that go with them."""

from collections import Counter

import pyoxigraph as ox
import pytest

from owl2tgd.errors import LimitError
from owl2tgd.knowledge import select_schema
from tests.asking import PROLOGUE, Asked
from tests.owl2tgd.queries.test_schema import DATA, ONTOLOGY

SOME_MOTOR = "[ owl:onProperty :hasPart ; owl:someValuesFrom :Motor ]"


@pytest.fixture(scope="module")
def plant():
    return Asked(DATA, ONTOLOGY)


def advice(store):
    return [each for each in store.warnings if "sameas" not in each.lower()]


def values(store, body, **options):
    store.warnings.clear()
    return " ".join(sorted(store.ask(f"SELECT ?x {{ {body} }}", **options)))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("?x sesame:directSubClassOf :Device", ":Pump :Tap :Valve"),
        ("?x sesame:directSubClassOf owl:Thing", ":Device :Motor :Old :Site"),
        (":Tap sesame:directSubClassOf ?x", ":Device"),
        ("?x a owl:Class FILTER NOT EXISTS { [] sesame:directSubClassOf ?x }", ":HeatPump :Motor :Site :Tap :Valve"),
        (":synonym sesame:directSubPropertyOf ?x", "rdfs:label"),
        (":p sesame:directType ?x", ":Old :Pump"),
        ("?x sesame:directType :Pump", ":p"),
        ("[] sesame:directType ?x ; :kw 10", ":HeatPump"),
        (":plant a ?x", ":Site"),
        ("?x rdfs:subClassOf* :Pump", ":HeatPump :Pump owl:Nothing"),
        ("?x ^rdfs:subClassOf+ :Pump FILTER isIRI(?x)", ":Device :Pump owl:Thing"),
        (":h rdfs:subClassOf* ?x", ":h"),
        ("?x a/rdfs:subClassOf* :Device", ":h :p"),
        (":h a/rdfs:subClassOf* ?x", ":Device :HeatPump :Pump"),
        (f"?x rdfs:subClassOf {SOME_MOTOR}", ":HeatPump :Pump"),
        (f"?x a {SOME_MOTOR}", ":h :p"),
        (f"?x a [ owl:intersectionOf (:Old {SOME_MOTOR}) ]", ":p"),
        ("?x a [ a owl:Class ; owl:unionOf (:Old :Pump :Site) ]", ":h :p :plant"),
        ("?x a [ owl:onProperty :near ; owl:hasValue :plant ]", ":h"),
        ("?x a [ owl:onProperty [ owl:inverseOf :at ] ; owl:minCardinality 1 ]", ":plant"),
        ("?x a [ owl:onProperty :at ; owl:someValuesFrom [ owl:oneOf (:plant :works) ] ]", ":h"),
        (":h a [ owl:onProperty ?x ; owl:someValuesFrom :Site ]", ":at :near"),
        ("?x owl:sameAs :motor", ":m"),
        (":motor ?x :m", "owl:sameAs"),
    ],
)
def test_answers(plant, body, expected):
    assert (values(plant, body), advice(plant)) == (expected, [])


@pytest.mark.parametrize("semantics", ["certain", "w3c"])
@pytest.mark.parametrize("kind", ["a/rdfs:subClassOf* :Device", "a [ owl:unionOf (:Pump :Device) ]"])
def test_each_member_counts_once(plant, kind, semantics):
    ten = '"10"^^xsd:integer'
    assert plant.ask(f"SELECT (SUM(?k) AS ?n) {{ ?x {kind} ; :kw ?k }}", semantics=semantics) == [ten]


def test_a_path_also_follows_the_hierarchy_of_the_data():
    store = Asked(":Tiny rdfs:subClassOf :Small . :Small rdfs:subClassOf :HeatPump . :t a :Tiny .", ONTOLOGY)
    assert values(store, "?x rdfs:subClassOf+ :Pump") == ":HeatPump :Pump :Small :Tiny owl:Nothing"
    assert values(store, "?x a/rdfs:subClassOf* :Pump") == ":t"
    assert values(Asked(ONTOLOGY + DATA, ONTOLOGY), "?x a/rdfs:subClassOf* :Device") == ":h :p"


@pytest.mark.parametrize(
    ("query", "word"),
    [
        ("SELECT ?c { ?c a owl:Class FILTER NOT EXISTS { ?c rdfs:subClassOf ?d } }", "directSubClassOf"),
        ("SELECT ?c { ?c a owl:Class MINUS { ?d rdfs:subClassOf ?c FILTER(?d != ?c) } }", "directSubClassOf"),
        ("SELECT ?c { ?c a owl:Class OPTIONAL { ?c rdfs:subClassOf ?d } FILTER(!BOUND(?d)) }", "directSubClassOf"),
        ("ASK { ?p rdfs:domain :Device FILTER NOT EXISTS { ?p rdfs:subPropertyOf [] } }", "directSubPropertyOf"),
        ("ASK { ?c a owl:Class MINUS { ?c rdfs:subClassOf ?d FILTER(?d NOT IN (?c, owl:Thing)) } }", None),
        ("SELECT ?c { ?c a owl:Class MINUS { ?c rdfs:subClassOf :Device } }", None),
        (f"SELECT ?c {{ ?c a owl:Class MINUS {{ ?c rdfs:subClassOf {SOME_MOTOR} }} }}", None),
        ("SELECT ?x { ?x a :Pump MINUS { ?x :hasPart [] } }", "implied"),
        ("SELECT ?x { ?x a :Old FILTER NOT EXISTS { ?x :hasPart ?y } }", None),
        ("SELECT (SUM(?k) AS ?n) { ?x a :Pump OPTIONAL { ?x :kw ?k } }", "COALESCE"),
        ("SELECT (SUM(COALESCE(?k, 0)) AS ?n) { ?x a :Pump OPTIONAL { ?x :kw ?k } }", None),
        ("SELECT (SUM(?k) AS ?n) { ?x a :Pump OPTIONAL { ?x :kw ?k } } GROUP BY ?x", None),
        ("SELECT ?x { ?x a [ owl:onProperty :at ; owl:allValuesFrom :Site ] }", "class expression"),
    ],
)
def test_one_warning_where_a_habit_surprises(plant, query, word):
    plant.warnings.clear()
    plant.rows(query)
    assert [word in each for each in advice(plant)] == [True] * bool(word)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s ?p ?o { ?s ?p ?o }",
        "SELECT ?x ?c { ?x a ?c }",
        "SELECT ?x { ?x a owl:Thing }",
        "SELECT ?x { ?x a/rdfs:subClassOf* :Device }",
        "SELECT ?c { ?c rdfs:subClassOf ?d }",
        "SELECT ?x { ?x owl:sameAs ?y }",
        f"SELECT ?x {{ ?x a {SOME_MOTOR} }}",
    ],
)
def test_stated_is_a_plain_store(query):
    ontology = ONTOLOGY + ":lone a owl:NamedIndividual . :w a [ owl:intersectionOf (:Site :Device) ] . :t a owl:Thing ."
    plain, store = ox.Store(), Asked(DATA, ontology, check=True)
    plain.load(PROLOGUE + ontology + DATA, ox.RdfFormat.TURTLE)

    def counted(rows):
        return Counter(tuple("_" if str(term)[0] == "_" else str(term) for term in row) for row in rows)

    assert counted(store.rows(query, semantics="stated")) == counted(plain.query(PROLOGUE + query))
    assert store.warnings == []


def test_the_graphs_of_an_ontology():
    ontology = ":c a :A . :axioms { :A rdfs:subClassOf :B } :facts { :a a :A }"
    store = Asked(":data { :d a :A }", ontology)
    assert values(store, "GRAPH ?x { }") == ":axioms :data :facts"
    assert values(store, "GRAPH ?x { :a a :B }") == ":facts"
    assert values(store, "GRAPH :data { ?x a :B }") == ":c :d"
    assert values(store, "GRAPH ?x { :A rdfs:subClassOf :B }") == ":axioms"
    assert values(store, "GRAPH :axioms { ?x ?p ?o }", semantics="stated") == ":A"
    assert values(store, "?x a :B") == ":a :c :d"


def test_listing_a_graph_does_not_repeat_the_ontology():
    store = Asked(":g { :d a :A }", ':A a owl:Class ; rdfs:label "a" .')
    assert values(store, "GRAPH ?g { ?x ?p ?o }") == ":d"
    assert values(store, "GRAPH ?g { :d a ?c . ?c ?p ?x FILTER isLiteral(?x) }") == '"a"'


def test_a_quadratic_closure_is_refused_or_left_out_with_a_warning(plant, monkeypatch):
    for name in ("MOST_TRIPLES", "_FEW"):
        monkeypatch.setattr(select_schema, name, 40 if name == "MOST_TRIPLES" else 5)
    monkeypatch.setattr(select_schema, "MOST_ENTAILED", 20)
    assert ":h" in values(plant, "?x ?p ?o") and any("rdfs:subClassOf, as over 20" in each for each in plant.warnings)
    monkeypatch.setattr(select_schema, "MOST_TRIPLES", 10)
    with pytest.raises(LimitError, match="name one of its sides"):
        values(plant, "?x rdfs:subClassOf ?y")
