"""Expressions and grouping where the standards are easily misread."""

import pytest

from rewrite.spelling import literal
from tests.asking import Asked

DATA = ":a :n 1, 2, 4; :name 'Ann' . :b :n 10; :name 'Bob' ."
TRUE, FALSE = '"true"^^xsd:boolean', '"false"^^xsd:boolean'


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("10 - 2 -3", '"5"^^xsd:integer'),
        ("10 -2 * 3 / 4", '"8.5"^^xsd:decimal'),
        ("1 / 3 * 1.5", '"0.5"^^xsd:decimal'),
        ("1 -1 / 3 * 1.5", '"0.5"^^xsd:decimal'),
        ("(1 / 3) * (1 / 3)", '"0.111111111111111111"^^xsd:decimal'),
        ("1000 / (1 / 3) > 3000", TRUE),
        ("1 / 3 * 1.5 * 4e0", '"2"^^xsd:double'),
        ("4294967296 * 4294967296", '"18446744073709551616"^^xsd:integer'),
        ("1 / 3 * 1.5 / 0", "-"),
        ("2 * '3'", "-"),
        ("2 * :a", "-"),
        ("xsd:int('07')", '"7"^^xsd:int'),
        ("xsd:long(2.9) + 1", '"3"^^xsd:integer'),
        ("xsd:byte(128)", "-"),
        ("xsd:positiveInteger(0)", "-"),
        (r"REGEX('abc', '^\\w{1,50}$')", TRUE),
        (r"REGEX('aA'@en, '(a)\\1', 'i')", TRUE),
        ("REGEX('ab', 'a(?!b)')", FALSE),
        ("REGEX(1, '1(?!b)')", "-"),
        ("REGEX('b', '[a-z-[b]]')", FALSE),
        ("REGEX('&', '[a&&b]')", TRUE),
        ("REGEX('a', 'a#b', 'x')", FALSE),
        (r"REGEX('x:1', '^\\i\\c+$')", TRUE),
        ("REGEX('ab', CONCAT('^', 'a'))", TRUE),
        ("REPLACE('1', '(1)', '$1st')", '"1st"'),
        (r"REPLACE('1', '(1)', '\\$$1')", '"$1"'),
        ("REPLACE('a.c', '.', '$1', 'q')", '"a$1c"'),
        (r"REPLACE('aab'@en, '(a)\\1', '$1\\\\')", r'"a\\b"@en'),
        ("isBlank(BNODE ( ))", TRUE),
    ],
)
def test_values(expression, expected):
    store = Asked("")
    assert store.ask(f"SELECT ({expression} AS ?value) {{}}") == [expected]
    assert store.warnings == []


def test_a_bound_pattern_is_translated_too():
    query = "SELECT ?x { ?x :name ?name FILTER REGEX(?name, ?pattern) }"
    assert Asked(DATA).ask(query, bindings={"pattern": literal(r"^\w(\w)\1")}) == [":a"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "SELECT (SUM(?n) AS ?sum) (COUNT(?n) AS ?count) (?sum / ?count AS ?mean) { ?x :n ?n }",
            ['"17"^^xsd:integer "4"^^xsd:integer "4.25"^^xsd:decimal'],
        ),
        ("SELECT (ROUND(AVG(?n) * 1.5) AS ?m) { :a :n ?n }", ['"4"^^xsd:decimal']),
        (
            "SELECT ?x (COUNT(?n) + COUNT(*) AS ?a) (COUNT(DISTINCT ?m) AS ?b) {?x :n ?n, ?m} GROUP BY ?x ORDER BY ?a",
            [':b "2"^^xsd:integer "1"^^xsd:integer', ':a "18"^^xsd:integer "3"^^xsd:integer'],
        ),
        ("SELECT (COUNT(DISTINCT ?x) AS ?a) { ?x :none ?n }", ['"0"^^xsd:integer']),
        ("SELECT (COUNT(*) AS ?a) { ?x :none ?n } GROUP BY ?x", []),
        ("SELECT ?k { ?x :n ?n } GROUP BY (?x AS ?k) ORDER BY ?k", [":a", ":b"]),
        ("SELECT ?x { ?x :n ?n } GROUP BY ?x ?x ORDER BY DESC(SUM(?n))", [":b", ":a"]),
        ("SELECT ?x { ?x :n ?n; :name ?name } GROUP BY ?x ORDER BY DESC(?name)", [":b", ":a"]),
        ("SELECT ?x { ?x :n ?n; :name ?name } GROUP BY ?x HAVING(BOUND(?n) && ?name = 'Bob')", [":b"]),
        ("SELECT (MIN(-?n) AS ?n) { ?x :n ?n } GROUP BY ?x ORDER BY ?n LIMIT 1", ['"-10"^^xsd:integer']),
        ("SELECT ('g' AS ?g) { ?x :n ?n } GROUP BY (?n > 2)", ['"g"', '"g"']),
        ("CONSTRUCT { ?x a :Many } { ?x :n ?n } GROUP BY ?x HAVING(COUNT(*) > 1)", [":a rdf:type :Many"]),
        ("ASK { ?x :n ?n } GROUP BY ?x HAVING(COUNT(*) > 2)", True),
        ("ASK { ?x :n ?n } GROUP BY ?x HAVING(COUNT(*) > 3)", False),
        ("DESCRIBE ?x { ?x :n ?n } GROUP BY ?x HAVING(MIN(?n) > 5)", [':b :n "10"^^xsd:integer', ':b :name "Bob"']),
    ],
)
def test_grouping(query, expected):
    assert Asked(DATA).ask(query) == expected


def test_exists_sees_only_its_own_group():
    query = "SELECT DISTINCT ?x { ?x :n ?n { ?x :name ?name FILTER EXISTS { :b :n ?n } } } ORDER BY ?x"
    assert Asked(DATA).ask(query) == [":a", ":b"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (BNODE('k') AS ?p) (BNODE('k') AS ?q) { [] :name ?n FILTER(?n) }",
        "SELECT ?p ?q { [] :name ?n FILTER(?n) BIND(BNODE('k') AS ?p) BIND(BNODE('k') AS ?q) }",
    ],
)
def test_a_label_gives_each_solution_a_node_of_its_own(query):
    assert Asked(DATA).ask(query) == ["_:new1 _:new1", "_:new2 _:new2"]
