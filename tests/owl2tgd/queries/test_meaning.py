"""Which variables are existential under each operator, and how paths and graphs see entailed facts."""

import pytest

from owl2tgd.knowledge.dataset import Dataset
from rewrite.logic import Constant
from rewrite.spelling import iri, literal
from tests.asking import Asked

ONTOLOGY = """
    :Professor rdfs:subClassOf [ owl:onProperty :teaches; owl:someValuesFrom owl:Thing ] .
    :teaches a owl:ObjectProperty; rdfs:range :Course . :leads rdfs:subPropertyOf :knows .
    :nothing a owl:ObjectProperty .
"""
STAFF = """
    :ann a :Professor; :name "Ann"; :leads :bob .
    :bob :teaches :logic, :sets; :name "Bob"; :knows :cy .
    :cy :name "Cy" .
"""


def number(value):
    return f'"{value}"^^xsd:integer'


@pytest.fixture
def staff():
    return Asked(STAFF, ONTOLOGY)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :teaches ?c }", [":ann", ":bob"]),
        ("SELECT ?x { ?x :teaches [ a :Course ] }", [":ann", ":bob"]),
        ("SELECT * { ?x :teaches [] }", [":ann", ":bob"]),
        ("SELECT * { ?x :teaches ?c }", [":bob :logic", ":bob :sets"]),
        ("SELECT ?x { ?x :teaches/a :Course }", [":ann", ":bob"]),
        ("SELECT ?x { :Course ^a/^:teaches ?x }", [":ann", ":bob"]),
        ("SELECT ?x { ?x :teaches ?c FILTER(isIRI(?x)) ?c a :Course }", [":ann", ":bob"]),
        ("SELECT ?x { ?x :teaches ?c FILTER(isIRI(?c)) }", [":bob", ":bob"]),
        ("SELECT ?x { ?x :teaches ?c { ?c a :Course } }", [":bob", ":bob"]),
        ("SELECT ?x { ?x :teaches ?c BIND(1 AS ?n) ?c a :Course }", [":bob", ":bob"]),
        ("SELECT ?x { ?x :teaches ?c } ORDER BY ?c", [":bob", ":bob"]),
        ("SELECT ?x { ?x :teaches ?c } VALUES ?c { :sets }", [":bob"]),
        ("SELECT ?x { { ?x :teaches ?c } UNION { ?x :knows ?d } }", [":ann", ":ann", ":bob", ":bob"]),
        ("SELECT ?x { { ?x :teaches ?c } UNION { ?x :knows ?c } }", [":ann", ":bob", ":bob", ":bob"]),
        ("SELECT ?x ?n { ?x :name [] OPTIONAL { ?x :teaches ?c; :name ?n } }", [':ann "Ann"', ':bob "Bob"', ":cy -"]),
        ("SELECT ?x ?c { ?x a :Professor OPTIONAL { ?x :teaches ?c } }", [":ann -"]),
        ("SELECT ?x { ?x :name ?n MINUS { ?x :teaches ?c } }", [":cy"]),
        ("SELECT * { ?x :name [] FILTER NOT EXISTS { ?x :teaches ?c } }", [":cy"]),
        ("SELECT ?x { ?x :name [] FILTER EXISTS { ?y :teaches ?c; :knows ?z FILTER(?z = ?x) } }", [":bob", ":cy"]),
        ("SELECT ?x { { SELECT ?x { ?x :teaches ?c } } ?x :name ?c }", [":ann", ":bob"]),
        ("SELECT ?x { SELECT * { ?x :teaches ?c } }", [":bob", ":bob"]),
        ("SELECT ?x { ?x :teaches ?c } GROUP BY ?x", [":ann", ":bob"]),
        ("SELECT (COUNT(DISTINCT ?x) AS ?n) (MIN(?x) AS ?m) { ?x :teaches ?c }", [f"{number(2)} :ann"]),
        ("SELECT ?x (COUNT(?x) AS ?n) { ?x :teaches [] } GROUP BY ?x", [f":bob {number(2)}"]),
        ("SELECT ?x { ?x :teaches [] } GROUP BY ?x HAVING(COUNT(*) > 0)", [":bob"]),
        ("SELECT (COUNT(*) AS ?n) { SELECT ?x { ?x :teaches [] } }", [number(2)]),
        ("SELECT (COUNT(DISTINCT *) AS ?n) { { ?x :teaches [] } UNION { ?x :knows [] } }", [number(2)]),
        ("SELECT (COUNT(*) AS ?n) { ?x :nothing ?y }", [number(0)]),
        ("SELECT (COUNT(*) AS ?n) { ?x :name ?y FILTER(false) }", [number(0)]),
        ("SELECT (COUNT(*) AS ?n) { VALUES ?x {} }", [number(0)]),
        ("CONSTRUCT { ?x a :Teacher } { ?x :teaches ?c }", [":ann rdf:type :Teacher", ":bob rdf:type :Teacher"]),
        ("CONSTRUCT WHERE { ?x :knows ?y }", [":ann :knows :bob", ":bob :knows :cy"]),
        ("CONSTRUCT { [] :of ?x } { ?x :teaches ?c; :leads ?y }", ["_:new1 :of :ann"]),
        ("DESCRIBE :logic :cy", [':cy :name "Cy"', ":logic rdf:type :Course"]),
        ("DESCRIBE ?y { ?x :teaches ?c; :knows ?y FILTER(?x != :ann) }", [':cy :name "Cy"']),
        ("SELECT ?c { :logic a ?c }", [":Course"]),
        ("SELECT ?p { :ann ?p :bob }", [":knows", ":leads"]),
        ("SELECT ?y { :ann :knows+ ?y }", [":bob", ":cy"]),
        ("SELECT ?y { :nobody :knows* ?y }", [":nobody"]),
        ('SELECT ?y { ?y :name? "Eve" }', ['"Eve"']),
        ("SELECT ?y { ?x a :Professor; :knows*/:name ?y }", ['"Ann"', '"Bob"', '"Cy"']),
        ("SELECT ?y { :ann !(:name|a|:leads)* ?y }", [":ann", ":bob", ":cy", ":logic", ":sets"]),
        ("SELECT ?y { :ann (:knows|:leads)/:name|:name ?y }", ['"Ann"', '"Bob"', '"Bob"']),
        ("SELECT ?x { ?x a :Professor; !:name :bob }", [":ann", ":ann"]),
        ("SELECT ?y { :ann :knows|:leads ?y }", [":bob", ":bob"]),
    ],
)
def test_certain_answers(staff, query, expected):
    assert sorted(staff.ask(query)) == expected
    assert all("only through an implied individual" in each for each in staff.warnings)


def test_ask_sees_implied_individuals_unless_w3c(staff):
    assert staff.ask("ASK { :ann :teaches ?c }")
    assert not staff.ask("ASK { :ann :teaches ?c }", semantics="w3c")
    assert not staff.ask("ASK { :ann :teaches ?c } LIMIT 0")


def test_w3c_keeps_duplicates(staff):
    assert staff.ask("SELECT ?x { ?x :teaches [] }", semantics="w3c") == [":bob", ":bob"]
    assert staff.ask("SELECT DISTINCT ?x { ?x :teaches [] }", semantics="w3c") == [":bob"]
    paged = "SELECT DISTINCT ?x { ?x a owl:Thing ; ?p ?o } ORDER BY ?x OFFSET 1 LIMIT 2"
    assert staff.ask(paged, semantics="w3c") == [":bob", ":cy"]


@pytest.mark.parametrize(
    "path",
    [
        ":teaches+ ?c",
        "(:teaches|:nothing) []",
        "(:teaches/^:teaches)+ ?x",
        ":teaches/:knows* []",
        "!:name [ a :Course ]",
        ":teaches/(a|:nothing) :Course",
    ],
)
def test_a_path_that_could_reach_an_implied_individual_warns(staff, path):
    assert set(staff.ask(f"SELECT ?x {{ ?x {path} }}")) == {":bob"}
    [warning] = staff.warnings
    assert "named individuals only" in warning


def test_a_named_successor_of_the_wrong_kind_does_not_hide_an_implied_one():
    ontology = ":Professor rdfs:subClassOf [ owl:onProperty :teaches; owl:someValuesFrom :Course ] ."
    staff = Asked(":ann a :Professor; :teaches :bob . :logic a :Course; :leads :sets .", ontology)
    assert staff.ask("SELECT ?x { ?x :teaches|:leads [ a :Course ] }") == []
    assert staff.warnings[0].startswith("query:1:13: the path (:teaches|:leads) is followed through named individuals")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?c { ?x :teaches ?c }", [":logic", ":sets"]),
        ("SELECT ?x ?n { ?y :name ?n; :knows :cy }", [':bob "Bob"']),
        ("SELECT ?x ?n { ?x :name ?n }", [':bob "Bob"']),
        ("SELECT ?n { ?y :name ?n FILTER(BOUND(?x) && ?y = ?x) }", ['"Bob"']),
        ("SELECT ?n { ?x :name ?n MINUS { ?x :teaches ?c } }", []),
        ("SELECT ?n { ?x :name ?n MINUS { ?x a :Professor } }", ['"Bob"']),
        ("SELECT ?y { SELECT ?y { ?x :knows+ ?y } }", [":cy"]),
        ("SELECT ?x { VALUES ?x { :ann :bob } }", [":bob"]),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :name ?y } GROUP BY ?x", [f":bob {number(1)}"]),
    ],
)
def test_bindings_hold_throughout(staff, query, expected):
    assert staff.ask(query, bindings={"x": iri("http://example.org/bob")}) == expected


def test_a_binding_stays_a_term(staff):
    text = literal('") } SERVICE <urn:x> { \\')
    assert staff.ask("SELECT ?y { BIND(?x AS ?y) }", bindings={"x": text}) == [text.text]
    assert staff.ask("SELECT ?y { BIND(?x AS ?y) }", bindings={"x": Constant("_:b")}) == ["_:b"]


def test_an_unused_binding_warns(staff):
    assert staff.ask("ASK { ?x a :Course }", bindings={"typo": literal("1")})
    assert staff.warnings == ["the query has no variable ?typo, so its binding is ignored"]


@pytest.fixture
def graphs():
    return Asked(
        ":dan a :Professor . :g { :ann a :Professor } :h { :bob :teaches :logic } _:k { :eve a :Professor }", ONTOLOGY
    )


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :teaches ?c }", [":ann", ":bob", ":dan", ":eve"]),
        ("SELECT ?x { GRAPH :g { ?x :teaches ?c } }", [":ann"]),
        ("SELECT ?x ?g { GRAPH ?g { ?x :teaches ?c } }", [":ann :g", ":bob :h", ":eve _:k"]),
        ("SELECT ?g { GRAPH ?g { FILTER NOT EXISTS { ?x a :Professor } } }", [":h"]),
        ("SELECT ?x FROM :g FROM :h { ?x :teaches ?c }", [":ann", ":bob"]),
        ("SELECT ?x FROM :g { GRAPH ?g { ?x :teaches ?c } }", []),
        ("SELECT ?x FROM NAMED :g { ?x :teaches ?c }", []),
        ("SELECT ?x FROM NAMED :g { GRAPH ?g { ?x :teaches ?c } }", [":ann"]),
    ],
)
def test_each_graph_has_its_own_entailments(graphs, query, expected):
    assert sorted(graphs.ask(query)) == expected


def test_a_dataset_overrides_from(graphs):
    assert graphs.ask("SELECT ?x FROM :g { ?x :teaches ?c }", dataset=Dataset(["<http://example.org/h>"])) == [":bob"]


def test_from_reads_no_file(graphs, tmp_path):
    (tmp_path / "data.ttl").write_text("<urn:a> <urn:b> <urn:c> .")
    assert graphs.ask(f"SELECT * FROM <{(tmp_path / 'data.ttl').as_uri()}> {{ ?s ?p ?o }} ORDER BY ?s") == []
    assert "never fetched" in graphs.warnings[0]
