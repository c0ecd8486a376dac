"""A program that has its database open keeps its locks when it also queries that file."""

import io
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import duckdb
import pytest

from owl2tgd import Reasoner, StoreError

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")

PROBE = "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+b'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
ORDERS = "CREATE TABLE orders (id INTEGER); INSERT INTO orders VALUES (1);"


def is_locked(path):
    return subprocess.run([sys.executable, "-S", "-c", PROBE, path], capture_output=True).returncode != 0


@pytest.fixture
def count_orders(tmp_path):
    mapping = tmp_path / "mapping.toml"
    mapping.write_text('[[table]]\nname = "orders"\nfacts = [["<urn:Order>", "<urn:order:{id}>"]]')

    def count(path):
        with Reasoner(io.StringIO(""), db=path, mapping=mapping) as reasoner:
            return len(reasoner.query("SELECT ?x { ?x a <urn:Order> }"))

    return count


def test_sqlite(tmp_path, count_orders):
    with closing(sqlite3.connect(path := tmp_path / "shop.sqlite", isolation_level=None)) as own:
        own.executescript(f"PRAGMA journal_mode = WAL; {ORDERS}")
        assert count_orders(path) == 1
        with pytest.raises(StoreError, match="not a DuckDB file"):
            Reasoner(io.StringIO(""), db=path)
        assert is_locked(path)
    assert not is_locked(path)


@pytest.mark.parametrize("read_only", [False, True])
def test_duckdb(tmp_path, count_orders, read_only):
    with duckdb.connect(path := tmp_path / "shop.duckdb") as own:
        own.execute(ORDERS)
    with duckdb.connect(path, read_only=read_only):
        with suppress(StoreError):
            assert count_orders(path) == 1
        assert is_locked(path)
    assert count_orders(path) == 1
    assert not is_locked(path)
