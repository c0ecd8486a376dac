"""A query that parses, but cannot be evaluated or cannot mean what it seems to, is told where and why."""

import pytest

from rewrite.errors import InputError
from rewrite.spelling import literal
from tests.asking import Asked

DATA = ":a :name 'Ann'; :id 18446744073709551615; :born '2000-01-01'^^xsd:date; :fits 9223372036854775807 ."


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("ASK { SERVICE SILENT <urn:x> {} }", "query:1:7: SERVICE is not supported when answering"),
        ("SELECT (EXISTS { SERVICE ?s {} } AS ?b) {}", "query:1:18: SERVICE is not supported when answering"),
        ("ASK { ?x :name ?n\n FILTER(xsd:int(?n) || :f(?n)) }", "query:2:24: unknown function :f of 1 argument"),
        ("ASK { FILTER xsd:double(1, 2) }", "query:1:14: unknown function xsd:double of 2 arguments"),
        ("SELECT (:total(DISTINCT ?n) AS ?t) { ?x :name ?n }", "query:1:9: unknown function :total of 1 argument"),
    ],
)
def test_refusals(query, message):
    with pytest.raises(InputError) as refusal:
        Asked(DATA).ask(query)
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT ?nmae { ?x :name ?name }", "query:1:8: nothing binds ?nmae; did you mean ?name?"),
        ("ASK { ?x :name ?name FILTER(?age > 1 || ?age < 1) }", "query:1:29: nothing binds ?age"),
        ("CONSTRUCT { ?x :label ?text } { ?x :name ?n }", "query:1:23: nothing binds ?text"),
        (
            "SELECT ?x (COUNT(*) AS ?n) { ?x ?p ?o } GROUP BY ?x HAVING(?n > 1)",
            "query:1:60: ?n has no value in HAVING",
        ),
        ("ASK { ?x :name ?n FILTER REGEX(?n, '(') }", "query:1:26: the pattern or the flags of this REGEX are invalid"),
        ("ASK { ?x :name ?n FILTER REGEX(?n, 'a', 'g') }", "query:1:26: the pattern or the flags"),
        ("ASK { ?x :born ?day FILTER(?day < NOW()) }", "query:1:28: this compares an xsd:date with an xsd:dateTime"),
        ("ASK { ?x :born ?d BIND(?d AS ?day) FILTER(NOW() != ?day) }", "query:1:43: this compares an xsd:date with"),
    ],
)
def test_warnings(query, message):
    store = Asked(DATA)
    store.ask(query)
    [warning] = store.warnings
    assert warning.startswith(message)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?n { ?x :id ?n; :fits ?m FILTER(?m > 1 && isLiteral(?n)) }",
        "ASK { ?x :id ?n FILTER(xsd:double(STR(?n)) > 1) }",
        "ASK { ?x :id ?n FILTER(?n > 1) }",
        "ASK { ?x :born ?day FILTER(?day < xsd:date(NOW())) }",
        "SELECT ?g ?v ?b { OPTIONAL { GRAPH ?g {} } VALUES ?v { 1 } BIND(?given AS ?b) }",
        "SELECT ?k (MAX(?n) AS ?n) { ?x :name ?n } GROUP BY (?x AS ?k) HAVING(isIRI(?k) && MAX(?n) = 'Ann')",
    ],
)
def test_no_warning(query):
    store = Asked(DATA)
    assert store.ask(query, bindings={"given": literal("1")} if "?given" in query else None)
    assert store.warnings == []
