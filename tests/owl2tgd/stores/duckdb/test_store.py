import gzip
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import duckdb
import pytest

from owl2tgd.errors import InputError, ReasonerWarning, StoreError
from owl2tgd.stores import open_store
from owl2tgd.stores.duckdb import stage_lines
from owl2tgd.stores.statements import read_statements
from rewrite.logic import Predicate
from rewrite.output.sql.store_layout import term_id
from rewrite.spelling import XSD, iri, literal
from tests.oracle.cases import EX, ROLES, X, Y, Z
from tests.oracle.evaluate import evaluate, random_program
from tests.owl2tgd.stores.programs import matches, numbered, triples, written

R = ROLES[0]
S, P = f"<{EX}s>", f"<{EX}p>"


def test_random_programs():
    for seed in range(100, 160):
        program, facts = random_program(seed)
        with closing(open_store()) as store:
            store.load([], facts)
            expected = sorted(evaluate(program, facts))
            assert list(store.select(program)) == expected
            some = list(store.select(program, limit=2))
            assert len(set(some) & set(expected)) == len(some) == len(expected[:2])


def test_a_store_of_format_1_opens_and_takes_more(tmp_path):
    """The file was written by release 0.1.0, and must never be made anew."""
    path = tmp_path / "kg.duckdb"
    path.write_bytes(gzip.decompress(Path(__file__).with_name("format-1.duckdb.gz").read_bytes()))
    ann, name = iri(EX + "ann"), Predicate(EX + "name", 2)
    with closing(open_store(path)) as store:
        assert list(store.select(matches(Predicate(EX + "Person", 1)(X), name(X, Y)))) == [(ann.text, '"Änn"@de')]
        assert list(store.select(matches(Predicate(EX + "between", 3)(X, ann, Y)))) == [('"a"', '"z"')]
        assert triples(store, graphs=[f"<{EX}g>"]) == [(ann.text, f"<{EX}age>", literal("07", XSD + "integer").text)]
    with closing(open_store(path, write=True)) as store:
        assert store.load([], [name(ann, literal("Änn", language="de")), name(ann, literal("Ann"))]) == 1


def test_a_passed_check_is_remembered_until_the_data_changes(tmp_path):
    path, data = tmp_path / "kg.duckdb", written(tmp_path / "a.nt", numbered(2))

    def is_checked_after(more):
        with closing(open_store(path, write=True)) as store:
            store.load(more)
        with closing(open_store(path)) as store:
            was_checked = store.is_checked("ontology")
            store.mark_checked("ontology")
            store.mark_checked("another")
            return was_checked

    other = written(tmp_path / "b.nt", numbered(3))
    assert [is_checked_after(more) for more in (data, data, other, [])] == [False, True, False, True]
    path.unlink()
    assert not is_checked_after(other)


def test_an_empty_file_with_an_odd_name_becomes_a_store(tmp_path):
    path = tmp_path / "it's a ?.csv"
    path.touch()
    with closing(open_store(path, write=True)) as store:
        store.load(written(tmp_path / "a.nt", numbered(2)))
    with closing(open_store(shutil.move(path, tmp_path / "moved"))) as store:
        assert len(triples(store)) == 2


UNUSUAL_LINES = [
    f'{S} {P} "plain, with  spaces . " .',
    f'{S} {P} "é😀 \\" \\\\ <a> _:b" .',
    f'{S} {P} "\\u00e9\\U0001F600\\\'" .',
    f'{S} {P} "raw\ttab" .',
    f'{S} {P} "raw\x01" .',
    f'{S} {P} "raw\0" .',
    f'{S} {P} "x"^^<{XSD}string> .',
    f'{S} {P} "x"@EN-gb .',
    f'{S} {P} "x y"@en <{EX}graph> .',
    f"{S} {P} <{EX}\\u00e9> .",
    f"{S}\t{P}  {S}.  # comment",
    f"{S}{P}{S}.\r{P} {P} {P} .",
    f"_:a.b {P} _:s .\n\n# comment",
    f"_:s {P} _:s _:g .",
    f"{S} {P} {S}, {P} .",
]


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(stage_lines, "_BATCH_BYTES", 1)
    monkeypatch.setattr("owl2tgd.files.unpack.BLOCK_BYTES", 40_000)


@pytest.mark.parametrize("line", UNUSUAL_LINES)
def test_lines_that_duckdb_splits_mean_what_the_parser_reads(tmp_path, small_batches, line):
    data = written(tmp_path / "a.nt", f"_:s {P} {S} .\n{numbered(1000)}{line}")
    with closing(open_store()) as store:
        store.load(data)
        assert triples(store) == sorted({(s, p, o) for p, (s, o), _ in read_statements(data)})


@pytest.mark.parametrize(
    "line",
    [
        f'"s" {P} {S} .',
        f"{S} _:p {S} .",
        f"{S} {P} {S}",
        f'{S} {P} "\\x" .',
    ],
)
def test_lines_that_the_parser_refuses_are_refused(tmp_path, small_batches, line):
    with closing(open_store()) as store, pytest.raises(InputError, match=r"a\.nt:100[12]:"):
        store.load(written(tmp_path / "a.nt", f"{numbered(1000)}{line}\n{numbered(1000)}"))


def test_lines_that_go_on_as_turtle(tmp_path, small_batches):
    [document] = written(tmp_path / "a.nt", numbered(2000))
    written(tmp_path / "a.nt", f"{numbered(2000)}@base <{EX}> .\n{numbered(2000)}<s> <p> <s> .")
    with closing(open_store()) as store:
        assert store.load([document]) == 2001
        assert (S, P, S) in triples(store)


def test_progress_counts_statements(tmp_path, small_batches):
    lines = []
    with closing(open_store()) as store:
        store.load(written(tmp_path / "a.nt", numbered(2000)), progress=lines.append)
    assert len(lines) > 3
    assert lines[-2].endswith("a.nt: 0.1 MB of statements read")


def test_rules_in_a_data_file_are_not_dropped_in_silence(tmp_path):
    with closing(open_store()) as store, pytest.warns(ReasonerWarning, match="its 2 other statements"):
        assert store.load(written(tmp_path / "a.dlgp", "p(a, b, c). q(X) :- p(X, Y, Z). q(X).")) == 1


def test_a_limit_on_a_large_store_gives_the_first_rows_of_all(tmp_path):
    with closing(open_store()) as store:
        store.load(written(tmp_path / "a.nt", numbered(60_000)))
        assert store.bounds(3)
        for program in (matches(R(X, Y)), matches(R(iri(EX + "s7"), Y)), matches(R(iri(EX + "s7"), Y), R(Z, Y))):
            everything = sorted(store.select(program), key=lambda row: list(map(term_id, row)))
            assert list(store.select(program, limit=3)) == everything[:3]
        assert list(store.select(matches(R(X, literal("7"))), limit=3)) == [(f"<{EX}s7>",)]
        assert [len(triples(store, limit=limit)) for limit in (0, 10**30)] == [0, 60_000]


def test_threads_may_ask_at_once(tmp_path):
    with closing(open_store()) as store, ThreadPoolExecutor(4) as pool:
        store.load(written(tmp_path / "a.nt", numbered(20)))
        found = pool.map(lambda n: list(store.select(matches(R(X, literal(str(n)))))), range(20))
        assert list(found) == [[(f"<{EX}s{n}>",)] for n in range(20)]


@pytest.fixture
def colliding(tmp_path):
    """A store in which another term has the id of `s1`."""
    path = tmp_path / "kg.duckdb"
    with closing(open_store(path, write=True)) as store:
        store.load(written(tmp_path / "a.nt", numbered(2)))
    with duckdb.connect(path) as connection:
        connection.execute(f"UPDATE terms SET term = '<{EX}twin>' WHERE term = '<{EX}s1>'")
    return path


@pytest.mark.parametrize("lines", [3, 3000])
def test_a_load_refuses_a_term_whose_id_is_taken(colliding, tmp_path, lines):
    with closing(open_store(colliding, write=True)) as store:
        with pytest.raises(StoreError, match=r"s1> and .*twin> have the same id"):
            store.load(written(tmp_path / "b.nt", numbered(lines)))
        assert len(triples(store)) == 2


def test_a_query_refuses_a_term_whose_id_is_taken(colliding):
    with closing(open_store(colliding)) as store, pytest.raises(StoreError, match="have the same id"):
        list(store.select(matches(R(iri(EX + "s1"), X))))
