"""Terms come back as written and match as terms, while expressions see their values."""

import pytest

from tests.asking import Asked

DATA = """
    :a :n 01 . :b :n 1 . :c :n "1"^^xsd:int . :d :n 2.50 . :e :n "-3"^^xsd:byte .
    :a :m 1; :flag "0"^^xsd:boolean; :at "2020-01-01T00:00:00.0+00:00"^^xsd:dateTime; :odd "x"^^xsd:integer .
    :a :has _:one . _:one :has _:two . _:two :has _:one . :a :like "1"^^<urn:owl2tgd:mask:urn:x> .
"""
NUMBERS = ['"-3"^^xsd:byte', '"01"^^xsd:integer', '"1"^^xsd:int', '"1"^^xsd:integer', '"2.50"^^xsd:decimal']


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT DISTINCT ?n { { ?x :n ?n } }", NUMBERS),
        ("SELECT ?n { ?x :n ?n } GROUP BY ?n", NUMBERS),
        ("SELECT (IF(?n, COALESCE(?none, (?n)), 0) AS ?m) { ?x :n ?n }", NUMBERS),
        ("SELECT (SAMPLE(?n) AS ?m) { ?x :n ?n } GROUP BY ?x", NUMBERS),
        ("SELECT (MAX(?n) AS ?m) { ?x :n ?n } GROUP BY ?x", NUMBERS),
        ("SELECT ?n { ?x :n+ ?n }", NUMBERS),
        ("SELECT ?x { { ?x :n ?n } { :a :m ?n } }", [":b"]),
        ("SELECT ?x { ?x :n ?n VALUES ?n { 01 } }", [":a"]),
        ("SELECT ?x { ?x :n+ 01 }", [":a"]),
        ("SELECT ?x { ?x :n ?n FILTER(?n = 1) }", [":a", ":b", ":c"]),
        ("SELECT ?x { ?x :n ?n FILTER(?n -1 IN (1.5, -4)) }", [":d", ":e"]),
        ("SELECT ?x { ?x :n ?n FILTER(!sameTerm(?n, 01) && isNumeric(?n) && ?n = 01) }", [":b", ":c"]),
        ("SELECT ?x { ?x :n ?n FILTER(DATATYPE(?n) = xsd:int || STR(?n) = '2.50') }", [":c", ":d"]),
        ("SELECT ?x { BIND(STRDT('1', xsd:int) AS ?n) ?x :n ?n FILTER(?n > 0) }", [":c"]),
        ("SELECT ?x { BIND(0 + 01 AS ?n) ?x :n ?n }", [":b"]),
        ("SELECT ?x { ?x :n ?n } ORDER BY DESC(?n) LIMIT 1", [":d"]),
        ("SELECT ?x { ?x :n ?n } GROUP BY ?x HAVING(SAMPLE(?n) < 0)", [":e"]),
        ("SELECT (MIN(?n) AS ?a) (MAX(?n) AS ?b) { ?x :n ?n }", ['"-3"^^xsd:byte "2.50"^^xsd:decimal']),
        ("SELECT (SUM(?n) AS ?a) (COUNT(DISTINCT ?n) AS ?b) { ?x :n ?n }", ['"2.5"^^xsd:decimal "5"^^xsd:integer']),
        ("SELECT (GROUP_CONCAT(?n) AS ?a) { :a :n ?n }", ['"01"']),
        ("SELECT ?f { :a :flag ?f FILTER(!?f) }", ['"0"^^xsd:boolean']),
        ("SELECT ?t { :a :at ?t FILTER(YEAR(?t) = 2020) }", ['"2020-01-01T00:00:00.0+00:00"^^xsd:dateTime']),
        ("SELECT ?v { { :a :odd ?v } UNION { :a :like ?v } }", ['"1"^^<urn:owl2tgd:mask:urn:x>', '"x"^^xsd:integer']),
        ("CONSTRUCT { ?x :k ?n, +5 } { ?x :n ?n; :m [] }", [':a :k "+5"^^xsd:integer', ':a :k "01"^^xsd:integer']),
        ("SELECT ?y { { :a :has ?x } { ?x :has ?y } FILTER(isBlank(?y)) }", ["_:two"]),
        ("SELECT ?y { :a :has ?x BIND(BNODE('stored0') AS ?y) }", ["_:new1"]),
        ("DESCRIBE ?x { :a :has ?x }", ["_:one :has _:two", "_:two :has _:one"]),
    ],
)
def test_terms(query, expected):
    assert sorted(Asked(DATA).ask(query)) == expected
