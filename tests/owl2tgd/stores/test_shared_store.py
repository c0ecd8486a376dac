"""What holds of both stores on servers. Each test starts from a copy of the store of format 1."""

import sys
from contextlib import closing

import pytest

from owl2tgd.errors import InputError, LimitError, StoreError
from owl2tgd.stores import open_store
from rewrite.deadline import Deadline
from rewrite.logic import NEQ, Kind, Predicate
from rewrite.program import Program, Rule
from rewrite.spelling import iri
from tests.oracle.cases import EX, W, X, Y, Z
from tests.owl2tgd.stores.programs import matches, numbered, triples, written
from tests.owl2tgd.stores.version_1 import CHECKED, GRAPH, ROUTE, TRIPLES, assert_unchanged
from tests.servers import ON_SPARK, ctrl_c_once, postgres_server, spark_cluster, wait_until

NEW = Predicate(EX + "new", 2)


@pytest.fixture(params=["postgres", pytest.param("spark", marks=ON_SPARK)])
def server(request):
    return {"postgres": postgres_server, "spark": spark_cluster}[request.param](request)


def endless():
    """Compares each pair of 300 values with each other pair."""
    value, pair, goal = (Predicate(name, n, Kind.DERIVED) for name, n in [("value", 1), ("pair", 2), ("goal", 2)])
    rules = [Rule(value(iri(f"{EX}{n}"))) for n in range(300)]
    rules += [Rule(pair(X, Y), (value(X), value(Y))), Rule(pair(X, X), (value(X),))]
    return Program((*rules, Rule(goal(X, W), (pair(X, Y), pair(Z, W), NEQ(X, Z), NEQ(Y, W)))), goal)


def test_a_store_of_format_1_opens(server):
    with closing(open_store(server.version_1())) as store:
        assert sorted(triples(store)) == TRIPLES
        assert triples(store, graphs=[GRAPH]) == [TRIPLES[1]]
        assert list(store.select(matches(Predicate(EX + "route", 3)(X, Y, Z)))) == [ROUTE]
        assert (store.is_checked(CHECKED), store.is_checked("another")) == (True, False)
        with pytest.raises(StoreError, match="open for reading"):
            store.load([])


def test_a_reader_sees_what_another_loads_and_must_check_it_again(server, tmp_path):
    target = server.version_1()
    with closing(open_store(target)) as reader, closing(open_store(target, write=True)) as writer:
        assert writer.load(written(tmp_path / "old.nt", " ".join(TRIPLES[1]) + " .\n")) == 0
        assert reader.is_checked(CHECKED)
        assert NEW not in reader.predicates()
        assert not reader.is_checked("begun before the load")
        assert writer.load([], [NEW(iri(EX + "x"), iri(EX + "y"))]) == 1
        assert list(reader.select(matches(NEW(X, Y)))) == [(f"<{EX}x>", f"<{EX}y>")]
        reader.mark_checked("begun before the load")
        assert not writer.is_checked("begun before the load")
        assert not reader.is_checked(CHECKED)
        reader.mark_checked(CHECKED)
        assert writer.is_checked(CHECKED)


def test_a_syntax_error_on_the_last_line_adds_nothing(server, tmp_path):
    target = server.version_1()
    sources = written(tmp_path / "good.nt", numbered(5)) + written(tmp_path / "bad.nt", numbered(60_000) + "<a> oops")
    with closing(open_store(target, write=True)) as store, pytest.raises(InputError, match=r"bad\.nt:60001:"):
        store.load(sources)
    assert_unchanged(target)


def test_a_first_load_that_fails_makes_no_store(server, tmp_path):
    target = server.new_target()
    with closing(open_store(target, write=True)) as store, pytest.raises(InputError):
        store.load(written(tmp_path / "bad.ttl", f"@prefix : <{EX}> . :a :r :b . :a :r"))
    with pytest.raises(StoreError, match="no such store; make it with"):
        open_store(target)
    with closing(open_store(target, write=True)) as store:
        assert store.predicates() == set()


def test_the_deadline_and_ctrl_c_cancel_the_statement(server):
    with closing(open_store(server.version_1())) as store:
        rows = store.select(endless())
        wait_until(lambda: not server.is_busy())
        with ctrl_c_once(server.is_busy):
            next(rows)
        wait_until(lambda: not server.is_busy(), 20)
        with pytest.raises(LimitError, match="raise --timeout"):
            list(store.select(endless(), deadline=Deadline(2)))
        wait_until(lambda: not server.is_busy(), 20)
        assert len(triples(store)) == len(TRIPLES)


def test_shared_definitions_are_staged_apart(server):
    """Two programs name their stages alike, and are read in turns."""
    with closing(open_store(server.version_1())) as store:
        first, second = (
            store.database.rows(f"SELECT n FROM {name}", [(name, f"SELECT {n} AS n UNION ALL SELECT {n}")])
            for name in [store.database.dialect.identifier("stage")]
            for n in (1, 2)
        )
        assert list(zip(first, second, strict=True)) == [((1,), (2,))] * 2


@pytest.mark.parametrize(
    ("module", "target", "extra"),
    [("psycopg", "postgresql://ann:secret@127.0.0.1:1/kg", "postgres"), ("pyspark.sql", "spark:local", "spark")],
    ids=["psycopg", "pyspark"],
)
def test_a_missing_extra_is_named(monkeypatch, module, target, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(StoreError, match=rf"pip install '\.\[{extra}\]'"):
        open_store(target)
