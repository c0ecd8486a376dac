"""The program as SQL views on DuckDB, and as the formula of Remark 4, on cases small enough for both."""

import duckdb
import pytest

from rewrite.dlgp import read_dlgp
from rewrite.gs import ENCODINGS, rewrite_gs
from rewrite.output.fo import to_fo
from rewrite.output.sql.text import to_sql
from tests.oracle.formula import evaluate_formula

SUBCLASS = "q(X) :- p(X). p(a). q(b). s(c). ?(X) :- q(X).", {("<a>",), ("<b>",)}
NULL = "r(X, Y) :- p(X). p(a). r(b, c). ?(X) :- r(X, Y).", {("<a>",), ("<b>",)}
NO_NULL = "r(X, Y) :- p(X). p(a). r(b, c). ?(X) :- r(X, Y), p(Y).", set()
CONSTANT = "r(X, k) :- p(X). p(a). r(b, c). ?(X) :- r(X, k).", {("<a>",)}


def cases(*pairs):
    return pytest.mark.parametrize(("encoding", "text", "expected"), [(encoding, *case) for encoding, case in pairs])


@cases(*((encoding, NULL) for encoding in ENCODINGS), ("wide", CONSTANT), ("wide", NO_NULL))
def test_sql_views_run_on_duckdb(encoding, text, expected):
    theory, facts, queries, _ = read_dlgp(text)
    sql = to_sql(rewrite_gs(theory, queries, encoding=encoding), layout="tables", views=True)
    with duckdb.connect(config={"threads": 1}) as database:
        database.execute("CREATE TABLE p (subject TEXT); CREATE TABLE r (subject TEXT, object TEXT)")
        for fact in facts:
            marks = ", ".join("?" * len(fact.terms))
            database.execute(f"INSERT INTO {fact.predicate.name} VALUES ({marks})", list(map(str, fact.terms)))
        assert " VIEW " in sql
        assert set(database.execute(sql).fetchall()) == expected


@cases(*((encoding, SUBCLASS) for encoding in ENCODINGS), ("reduced", NULL), ("reduced", CONSTANT))
def test_the_formula_has_the_answers(encoding, text, expected):
    theory, facts, queries, _ = read_dlgp(text)
    assert evaluate_formula(to_fo(rewrite_gs(theory, queries, encoding=encoding), {}), facts) == expected


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_it_is_one_formula_of_polynomial_size(encoding):
    theory, _, queries, _ = read_dlgp(NULL[0])
    short, long = (to_fo(rewrite_gs(theory, queries, encoding=encoding, steps=n), {}) for n in (7, 14))
    assert short.count("fof(") == long.count("fof(") == 1
    # The goal rule is quadratic in N here, and each of its atoms lists the N numbers.
    assert len(long) < 2**3 * 1.25 * len(short)
