"""An answer needed reasoning if the stated triples do not give it."""

import pytest

from tests.owl2tgd.server.serving import PREFIX, serving


def marks(server, query):
    rows = server.view("answers", PREFIX + query)["rows"]
    return sorted(" ".join(filter(None, row["labels"])) + "*" * row["inferred"] for row in rows)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x :teaches [] }", [":ann*", ":bob", ":cleo*", ":dara*"]),
        ("SELECT ?x { ?x :teaches [] } ORDER BY ?x LIMIT 2 OFFSET 1", [":bob", ":cleo*"]),
        ("SELECT ?x { ?x :teaches [] } ORDER BY ?x OFFSET 1", [":bob", ":cleo*", ":dara*"]),
        ("SELECT ?x ?none { ?x a :Professor }", [":ann", ":dara*"]),
        ("SELECT ?x { { ?x a :Lecturer } UNION { ?x a :Staff ; :name 'Bob' } }", [":bob", ":bob*"]),
        ("SELECT ?x ?c { ?x :name 'Cleo' OPTIONAL { ?x :teaches ?c } }", [":cleo :databases*"]),
        ("SELECT (COUNT(*) AS ?n) { ?x :name ?name }", ["6"]),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Professor }", ["2*"]),
        ("ASK { :bob :teaches [] }", ["true"]),
        ("ASK { :ann :teaches [] }", ["true*"]),
        ("ASK { :finn :teaches [] }", ["false"]),
        ("CONSTRUCT WHERE { ?x a :Professor }", [":ann rdf:type :Professor", ":dara rdf:type :Professor*"]),
        ("ASK { :Professor rdfs:subClassOf :Staff }", ["true"]),
        ("ASK { :Professor rdfs:subClassOf :Person }", ["true*"]),
    ],
)
def test_marks(server, query, expected):
    assert marks(server, query) == expected


@pytest.mark.parametrize("form", ["SELECT ?x (RAND() AS ?r)", "CONSTRUCT { ?x :has [ a :Desk ] }"])
def test_fresh_values_cannot_be_compared(server, form):
    found = server.view("answers", f"{PREFIX}{form} {{ ?x a :Professor }}")
    assert found["inferred"] is None and "not marked" in found["warnings"][0]


@pytest.mark.parametrize("in_file", [False, True])
def test_facts_in_the_ontology_are_data(tmp_path, in_file):
    ontology, data = tmp_path / "ontology.ttl", tmp_path / "data.ttl"
    ontology.write_text(
        PREFIX + "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
        ":Cat rdfs:subClassOf :Pet ; rdfs:label 'cat' . :tom a :Cat . :rex a :Pet ."
    )
    data.write_text(PREFIX + ":kit a :Cat . :polly a :Pet .")
    with serving(ontology, data, *["--db", tmp_path / "kg.duckdb"] * in_file) as server:
        assert marks(server, "SELECT ?x { ?x a :Pet }") == [":kit*", ":polly", ":rex", ":tom*"]
        assert marks(server, "SELECT ?x { :Cat rdfs:label ?x }") == ['"cat"']
