"""The PostgreSQL store under faults, and a user's own tables, on a real server."""

import os
import signal
import socket
import subprocess
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from importlib.util import find_spec

import pytest

from owl2tgd.errors import InputError, LimitError, StoreError
from owl2tgd.stores import open_store, statements
from rewrite.deadline import Deadline
from rewrite.logic import Predicate
from rewrite.output.sql.store_layout import term_id
from rewrite.spelling import iri, literal
from tests.conftest import require
from tests.oracle.cases import EX, X, Y
from tests.owl2tgd.stores.programs import matches, numbered, triples, written
from tests.owl2tgd.stores.version_1 import TRIPLES, assert_unchanged
from tests.servers import PASSWORD, ctrl_c_once, free_port, postgres_server, start_postgres, wait_until

R = Predicate(EX + "r", 2)
LOAD = """
import sys
from owl2tgd.files.sources import documents
from owl2tgd.stores import open_store
open_store(sys.argv[1], write=True).load(documents(sys.argv[2]))
"""
WAITING = "wait_event_type = 'Lock'"


@pytest.fixture
def server(request):
    return postgres_server(request)


@pytest.fixture
def target(server):
    return server.version_1()


@pytest.fixture
def data(tmp_path):
    return written(tmp_path / "data.nt", numbered(100))


@pytest.fixture
def holdup(server, target):
    """Stops a load after it has written its triples, and before it commits."""
    with server.connect(target) as connection, connection.transaction():
        connection.execute("LOCK tuples IN SHARE MODE")
        yield


def failure(kind, target, **options):
    """The message, once it is known that no part of the traceback shows a password."""
    with pytest.raises(kind) as caught:
        open_store(target, **options)
    shown = "".join(traceback.format_exception(caught.value))
    assert not any(word in shown for word in (PASSWORD, "hunter", "gatherer"))
    assert "\n" not in str(caught.value)
    return str(caught.value)


def test_a_load_makes_indexes_and_statistics_in_its_own_schema(server, data):
    outside = "SELECT count(*) FROM pg_class WHERE relnamespace = 'public'::regnamespace"
    before = server.run(outside)
    with closing(open_store(server.url(), write=True)) as store:
        store.load(data)
    for view in ("pg_indexes", "pg_stats"):
        tables = server.run(f"SELECT tablename FROM {view} WHERE schemaname = 'owl2tgd'")
        assert {("terms",), ("properties",)} <= set(tables)
    assert server.run(outside) == before


def test_the_name_of_a_schema_stays_text(server, data):
    with closing(open_store(f"{server.url()}?schema=A%22%3B%20%25s'%24user&sslmode=disable", write=True)) as store:
        assert store.load(data) == len(triples(store)) == 100
    assert server.run("""SELECT 1 FROM pg_namespace WHERE nspname = 'A"; %s''$user'""")


def test_ctrl_c_in_a_load(server, target, data, holdup):
    with closing(open_store(target, write=True)) as store:
        with ctrl_c_once(lambda: server.backends(WAITING)):
            store.load(data)
        wait_until(lambda: not server.backends(WAITING), 10)
        assert sorted(triples(store)) == TRIPLES
    assert_unchanged(target)


def test_a_killed_load(server, target, data, holdup):
    with subprocess.Popen([sys.executable, "-c", LOAD, target, data[0].path]) as process:
        try:
            wait_until(lambda: server.backends(WAITING))
        finally:
            process.kill()
    wait_until(lambda: not server.backends(WAITING), 10)
    assert_unchanged(target)


def test_a_server_that_crashes_in_a_load(server, target, data):
    def crash(progress):
        if progress.startswith("indexing"):
            [pid] = server.backends("xact_start IS NOT NULL")
            os.kill(pid, signal.SIGKILL)

    server.run("CHECKPOINT")
    with closing(open_store(target, write=True)) as store, server.connect() as bystander:
        with pytest.raises(StoreError, match=r"the connection was lost .*try again"):
            store.load(data, progress=crash)
        with socket.fromfd(bystander.fileno(), socket.AF_INET, socket.SOCK_STREAM) as line:
            # The server ends every connection before it recovers.
            line.settimeout(30)
            line.recv(1)
        wait_until(server.answers)
        assert_unchanged(target)
        assert store.load(data) == 100


@pytest.mark.usefixtures("server")
def test_a_full_disk(tmp_path):
    """A limit on the size of files fails the server's writes as a full disk does."""
    with start_postgres(blocks=4096) as server:
        target = server.version_1()
        with closing(open_store(target, write=True)) as store, pytest.raises(StoreError, match=r"disk is full.*free"):
            store.load(written(tmp_path / "large.nt", numbered(25_000)))
        assert_unchanged(target)


def test_loads_at_the_same_time_take_turns(server, data, tmp_path):
    target = server.new_target()

    def load(documents):
        with closing(open_store(target, write=True)) as store:
            return store.load(documents)

    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(load, [data, data, written(tmp_path / "more.nt", numbered(100, 50))])) == 150
    assert server.run("SELECT count(*), (SELECT sum(facts) FROM predicates) FROM properties", target) == [(150, 150)]


def test_terms_with_one_id_are_refused(target, monkeypatch):
    monkeypatch.setattr(statements, "term_id", lambda term: term_id(term.replace("twin", "b")))
    with closing(open_store(target, write=True)) as store, pytest.raises(StoreError, match="twin> have the same id"):
        store.load([], [R(iri(EX + "twin"), literal("x"))])
    assert_unchanged(target)


def test_a_connection_that_was_dropped_while_idle_is_replaced(server, target):
    with closing(open_store(target)) as store:
        for pid in server.backends():
            server.run(f"SELECT pg_terminate_backend({pid}, 5000)")
        assert sorted(triples(store)) == TRIPLES


def test_a_connection_that_drops_among_the_rows_is_an_error(server, target):
    with closing(open_store(target)) as store:
        rows = store.database.rows("SELECT generate_series(1, 100000000)")
        next(rows)
        [pid] = server.backends("state = 'active'")
        server.run(f"SELECT pg_terminate_backend({pid})")
        with pytest.raises(StoreError, match="the connection was lost"):
            sum(1 for _ in rows)


def test_rows_that_are_left_unread_end_their_statement(server, target):
    with closing(open_store(target)) as store:
        rows = store.database.rows("SELECT generate_series(1, 100000000)")
        next(rows)
        rows.close()
        wait_until(lambda: not server.backends("state <> 'idle'"), 10)
        assert sorted(triples(store)) == TRIPLES
    wait_until(lambda: not server.backends(), 10)


def test_the_deadline_holds_when_the_server_hangs(server, target):
    with closing(open_store(target)) as store:
        [pid] = wait_until(lambda: len(pids := server.backends()) == 1 and pids)
        os.kill(pid, signal.SIGSTOP)
        try:
            with pytest.raises(LimitError, match="raise --timeout"):
                triples(store, deadline=Deadline(0.2))
        finally:
            os.kill(pid, signal.SIGCONT)


def test_a_user_who_may_only_read(server, target, data):
    schema = target.partition("=")[2]
    server.run(
        f"""CREATE ROLE reader LOGIN PASSWORD '{PASSWORD}'; ALTER ROLE reader SET default_transaction_read_only = on;
        GRANT USAGE ON SCHEMA {schema} TO reader; GRANT SELECT ON ALL TABLES IN SCHEMA {schema} TO reader"""
    )
    with closing(open_store(target.replace("owner", "reader"), write=True)) as store:
        assert sorted(triples(store)) == TRIPLES
        stages = [('"one"', "SELECT 1 AS n"), ('"two"', "WITH w AS (SELECT n + 1 AS n FROM one) SELECT n FROM w")]
        assert list(store.database.rows("WITH w AS (SELECT n FROM two) SELECT n, n FROM w", stages)) == [(2, 2)]
        store.mark_checked("mine")
        assert store.is_checked("mine")
        with pytest.raises(StoreError, match="a user that may write"):
            store.load(data)


def test_a_schema_that_was_made_for_the_user(server, data):
    server.run(f"CREATE ROLE tenant LOGIN PASSWORD '{PASSWORD}'; CREATE SCHEMA rented AUTHORIZATION tenant")
    with closing(open_store(server.url("tenant") + "?schema=rented", write=True)) as store:
        assert store.load(data) == 100
    with (
        closing(open_store(server.url("tenant") + "?schema=unlet", write=True)) as store,
        pytest.raises(StoreError, match=r"permission denied.*ask for the privilege"),
    ):
        store.load(data)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("UPDATE owl2tgd SET value = '2' WHERE key = 'format'", "has format 2.*upgrade owl2tgd"),
        ("DROP TABLE owl2tgd", "is not an owl2tgd store"),
        ("ALTER TABLE owl2tgd RENAME key TO name", "is not an owl2tgd store"),
    ],
)
def test_what_is_not_ours_is_refused_untouched(server, target, change, message):
    server.run(change, target)
    last_write = "SELECT pg_snapshot_xmax(pg_current_snapshot())::text"
    before = server.run(last_write)
    for write in (False, True):
        with pytest.raises(StoreError, match=message):
            open_store(target, write=write)
    assert server.run(last_write) == before


def test_a_database_that_cannot_hold_all_text_is_refused(server, data):
    server.run("CREATE DATABASE latin ENCODING LATIN1 TEMPLATE template0 STRATEGY file_copy")
    with (
        closing(open_store(server.url(database="latin"), write=True)) as store,
        pytest.raises(StoreError, match="the encoding LATIN1 cannot hold all text"),
    ):
        store.load(data)


def test_refused_connections_show_no_password(server):
    assert "check the user and the password" in failure(StoreError, server.url(password="hunter2"))
    assert "make it with createdb" in failure(StoreError, server.url(database="absent"))
    assert "no such store" in failure(StoreError, server.new_target())
    port = free_port()
    message = failure(StoreError, f"postgres://ann@127.0.0.1:{port}/kg?password=hunter2")
    assert message == (
        f"postgresql://127.0.0.1:{port}/kg: cannot connect (Connection refused); "
        "check the URL, and that the server is running"
    )


@pytest.mark.parametrize(
    "rest",
    [
        "ann:hunter@gatherer@127.0.0.1/kg",
        "ann:hunter/gatherer@127.0.0.1/kg",
        "ann:hunter?gatherer@127.0.0.1/kg",
        "ann:hunter%gatherer@127.0.0.1/kg",
        "ann:hunter%ff@127.0.0.1/kg",
        "ann:hunter@[::1/kg",
        "127.0.0.1:hunter",
        "127.0.0.1/kg?password=hunter&gatherer",
        "127.0.0.1/kg?password=hunter@gatherer",
    ],
)
def test_malformed_urls_show_no_password(rest, monkeypatch):
    require(find_spec("psycopg"), "psycopg is not installed (the extra postgres)")
    monkeypatch.delattr("psycopg.connect")
    assert "malformed" in failure(InputError, f"postgresql://{rest}")


def test_a_users_own_tables(server, tmp_path):
    server.run(
        r"""CREATE SCHEMA hr; CREATE TABLE hr."Staff" (id INT, name TEXT, role TEXT);
        INSERT INTO hr."Staff" VALUES (1, E'Ann "A\\"\n', 'professor'), (2, 'Bob', 'clerk'), (3, NULL, 'professor')"""
    )
    mapping = tmp_path / "mapping.toml"
    mapping.write_text(
        f"""prefixes = {{ e = "{EX}" }}
        [[table]]
        name = "Staff"
        where = {{ role = "professor" }}
        facts = [["e:Professor", "e:staff{{id}}"], ["e:r", "e:staff{{id}}", '"{{name}}"']]"""
    )
    professor = Predicate(EX + "Professor", 1)
    with closing(open_store(f"{server.url()}?schema=hr", mapping=mapping)) as store:
        assert list(store.select(matches(professor(X)))) == [(f"<{EX}staff1>",), (f"<{EX}staff3>",)]
        assert list(store.select(matches(professor(X), R(X, Y)))) == [(f"<{EX}staff1>", literal('Ann "A\\"\n').text)]
        with pytest.raises(StoreError, match="read-only transaction"):
            list(store.database.rows('DELETE FROM "Staff" RETURNING id'))
    with pytest.raises(InputError, match='relation "Staff" does not exist'):
        open_store(server.url(), mapping=mapping)


def test_only_plans_that_would_rescan_lose_their_nested_loops(target):
    underestimated = "WITH a AS MATERIALIZED (SELECT n FROM generate_series(1, 99) AS n WHERE n + 0 = n AND n * 1 = n)"
    start = f"{underestimated} SELECT min(current_setting('enable_nestloop')) FROM a"
    with closing(open_store(target)) as store:
        assert list(store.database.rows(f"{start} JOIN a AS b USING (n)")) == [("off",)]
        assert list(store.database.rows(f"{start} JOIN pg_proc ON oid = (n + 1200)::oid")) == [("on",)]


def test_a_forked_process_makes_its_own_connection(target):
    script = """
import os, sys
from owl2tgd.stores import open_store
database = open_store(sys.argv[1]).database
def backend():
    return list(database.rows("SELECT pg_backend_pid()"))
before = backend()
if not os.fork():
    sys.exit(backend() == before)
assert os.wait()[1] == 0 and backend() == before
"""
    subprocess.run([sys.executable, "-c", script, target], check=True)
