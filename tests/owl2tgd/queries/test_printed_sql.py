"""`rewrite --to sql` gives the answer to the whole query, or says why it cannot."""

import duckdb
import pytest

from owl2tgd import InputError, Reasoner
from owl2tgd.results.terms import spell
from tests.cases import run_command

PREFIX = "PREFIX : <http://example.org/university#> "
QUERIES = [
    "SELECT ?x ?n { ?x a :Person OPTIONAL { ?x :name ?n FILTER(STRLEN(?n) > 3) } } ORDER BY DESC(?x) LIMIT 4 OFFSET 1",
    "SELECT ?c (SUM(?k) * 2 AS ?m) { ?x :attends ?c . ?c :credits ?k } GROUP BY ?c HAVING (COUNT(*) > 0) ORDER BY ?c",
    "SELECT ?x { ?x a :Person FILTER NOT EXISTS { ?x :teaches [] } } ORDER BY ?x",
    "SELECT ?y { :dara (:supervises|:attends)+ ?y } ORDER BY ?y",
    "SELECT (LCASE(?n) AS ?u) { { [] :name ?n FILTER REGEX(?n, '^a', 'i') }"
    " UNION { VALUES ?n { 'it\\'s' } } } ORDER BY ?n",
    "CONSTRUCT { ?x a :Teacher } { ?x :teaches [] }",
    "DESCRIBE :logic",
]


@pytest.fixture(scope="module")
def university(samples, tmp_path_factory):
    path = tmp_path_factory.mktemp("printed") / "kg.duckdb"
    assert run_command("load", samples / "university/people.ttl", "--db", path).status == 0
    reasoner = Reasoner(samples / "university/university.owl", samples / "university/people.ttl")
    with reasoner, duckdb.connect(path, read_only=True) as database:
        yield reasoner, database


@pytest.mark.parametrize("query", QUERIES)
def test_the_statement_gives_the_answer(university, query):
    reasoner, database = university
    answer = [tuple(None if term is None else spell(term) for term in row) for row in reasoner.query(PREFIX + query)]
    rows = database.execute(reasoner.rewrite(PREFIX + query).to_sql()).fetchall()
    assert rows and (rows == answer if "ORDER BY" in query else sorted(rows) == sorted(answer))


@pytest.mark.parametrize(
    ("query", "dialect", "named"),
    [
        ("SELECT * { ?x :supervises+ ?y }", "spark", r"a path with \+"),
        ("SELECT (SHA512(?n) AS ?h) { ?x :name ?n }", "duckdb", "SHA512"),
        ("SELECT * { ?x :name ?n, ?m FILTER REGEX(?n, ?m) }", "postgres", "REGEX"),
    ],
)
def test_what_a_dialect_cannot_do_is_named(university, query, dialect, named):
    with pytest.raises(InputError, match=named):
        university[0].rewrite(PREFIX + query).to_sql(dialect)


def test_a_value_that_sql_cannot_compute_with_stops_the_statement(university):
    reasoner, database = university
    query = "SELECT (?n + 1 AS ?m) { VALUES ?n { 1 1234567890123456789012345678901234567890123 } }"
    with pytest.raises(duckdb.Error, match="1234567890123456789012345678901234567890123"):
        database.execute(reasoner.rewrite(query).to_sql()).fetchall()
