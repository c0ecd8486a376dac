"""One PostgreSQL database: its connections, running and cancelling statements, and saying what went wrong."""

import os
import re
import socket
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import psycopg

from owl2tgd.databases.database import Database, Stages, cancelling, first_line
from owl2tgd.databases.postgres.address import Address
from owl2tgd.databases.postgres.plans import rescans
from owl2tgd.databases.workspace import Workspace
from owl2tgd.errors import Error, InputError, LimitError, StoreError
from rewrite.deadline import NEVER, Deadline
from rewrite.output.sql.dialects import DIALECTS

DIALECT = DIALECTS["postgres"]
Connection = psycopg.Connection[tuple[Any, ...]]

_ROWS_PER_FETCH = 5_000
_MAX_IDLE = 4
_CONNECT_SECONDS = 10
_CANCEL_SECONDS = 2

# Compiling a long union takes far longer than running it. Settings are local, as a pooler may share the connection.
_SETTINGS = "SET LOCAL standard_conforming_strings = on; SET LOCAL jit = off"
_NOTICE_LOST_CLIENT = "SET LOCAL client_connection_check_interval = 1000"
MAY_STAGE = """
SELECT current_setting('transaction_read_only') = 'off' AND has_database_privilege(current_database(), 'TEMPORARY')
"""


class Postgres(Database):
    """Each statement takes a connection for itself, and a few are kept open in between."""

    dialect = DIALECT

    def __init__(self, address: Address, *, search_path: str | None = None) -> None:
        self.name, self._address, self._search_path = address.name, address, search_path
        defaults = {"fallback_application_name": "owl2tgd", "keepalives_idle": "30", "keepalives_interval": "10"}
        if "PGCONNECT_TIMEOUT" not in os.environ:
            defaults["connect_timeout"] = str(_CONNECT_SECONDS)
        self._parameters: dict[str, Any] = {**defaults, **address.parameters, "client_encoding": "UTF8"}
        self._settings = _SETTINGS
        if search_path is not None:
            self._settings += f"; SET LOCAL search_path = {DIALECT.identifier(search_path)}"
        self._pools = {os.getpid(): [self._connect()]}
        """A forked process shares its parent's sockets, so it must neither use nor close those connections."""
        self._close = weakref.finalize(self, _close_all, self._pools)
        # Servers before version 14, and those on Windows, lack this setting.
        with suppress(StoreError), self.transaction() as connection:
            connection.execute(_NOTICE_LOST_CLIENT)
            self._settings += f"; {_NOTICE_LOST_CLIENT}"

    @contextmanager
    def transaction(self, isolation: str = "READ COMMITTED", deadline: Deadline = NEVER) -> Iterator[Connection]:
        """A connection in a transaction, which is rolled back unless the caller commits it."""
        deadline.check()
        with self._explained():
            connection = self._begin(f"BEGIN ISOLATION LEVEL {isolation}; {self._settings}", deadline)
            try:
                with cancelling(deadline, lambda: _abandon(connection)):
                    yield connection
            except BaseException:
                _abandon(connection)
                connection.close()
                raise
            self._release(connection)

    def rows(self, select: str, stages: Stages = (), deadline: Deadline = NEVER) -> Iterator[tuple[Any, ...]]:
        with self.transaction("REPEATABLE READ", deadline) as connection:
            yield from stream(connection, select, stages)

    def twin(self) -> "Postgres":
        """The same database, with connections of its own."""
        return Postgres(self._address, search_path=self._search_path)

    def open_workspace(self) -> Workspace:
        from owl2tgd.databases.postgres.workspace import PostgresWorkspace

        return PostgresWorkspace(self)

    def close(self) -> None:
        self._close()

    @property
    def _idle(self) -> list[Connection]:
        return self._pools.setdefault(os.getpid(), [])

    def _connect(self) -> Connection:
        try:
            return psycopg.connect(autocommit=True, prepare_threshold=None, **self._parameters)
        except (psycopg.Error, UnicodeError) as error:
            raise StoreError(f"{self.name}: {_explain_refusal(first_line(error))}") from None

    def _begin(self, begin: str, deadline: Deadline) -> Connection:
        if not self._close.alive:
            raise StoreError(f"{self.name} is closed; open it again")
        while True:
            try:
                connection, was_idle = self._idle.pop(), True
            except IndexError:
                connection, was_idle = self._connect(), False
            try:
                with cancelling(deadline, lambda: _abandon(connection)):  # noqa: B023
                    connection.execute(begin)
            except BaseException as error:
                connection.close()
                # The server may have ended an idle connection long ago, and be well again.
                if not (was_idle and isinstance(error, psycopg.Error)):
                    raise
            else:
                return connection

    def _release(self, connection: Connection) -> None:
        with suppress(psycopg.Error):
            connection.rollback()
            if self._close.alive and len(self._idle) < _MAX_IDLE:
                self._idle.append(connection)
                return
        connection.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except psycopg.Error as error:
            raise _explain(error, self.name) from error
        except UnicodeEncodeError:
            raise InputError("a term holds half of a surrogate pair, which is not text") from None


def stream(connection: Connection, select: str, stages: Stages) -> Iterator[tuple[Any, ...]]:
    if stages and connection.execute(MAY_STAGE).fetchall()[0][0]:
        for name, body in stages:
            choose_joins(connection, body)
            connection.execute(DIALECT.create_table.format(name=name, body=body))
            connection.execute(f"ANALYZE pg_temp.{name}")
    elif stages:
        tables = ",\n".join(f"{name} AS MATERIALIZED ({body})" for name, body in stages)
        has_own = select.startswith("WITH")
        select = f"WITH {tables}{',' * has_own}\n{select[len('WITH') :] if has_own else select}"
    connection.execute("SET TRANSACTION READ ONLY")
    choose_joins(connection, select)
    # Unlike a cursor on the server, a stream lets the statement run in parallel.
    size = _ROWS_PER_FETCH if psycopg.capabilities.has_stream_chunked() else 1
    with closing(connection.cursor().stream(select, size=size)) as rows:  # type: ignore[type-var]
        yield from rows


def choose_joins(connection: Connection, select: str) -> None:
    """Hash joins are slower for a selective statement, but never by more than a pass over its tables."""
    if re.search(r"\b(JOIN|WITH)\b", select):
        connection.execute("SET LOCAL enable_nestloop TO DEFAULT")
        [([explained],)] = connection.execute(f"EXPLAIN (FORMAT JSON) {select}").fetchall()
        if rescans(explained["Plan"]):
            connection.execute("SET LOCAL enable_nestloop = off")


def _close_all(pools: dict[int, list[Connection]]) -> None:
    connections = pools.get(os.getpid(), [])
    while connections:
        connections.pop().close()


def _abandon(connection: Connection) -> None:
    """Cancel the statement, and stop waiting for a server that may never answer."""
    with suppress(psycopg.Error):
        if connection.info.transaction_status is psycopg.pq.TransactionStatus.ACTIVE:
            connection.cancel_safe(timeout=_CANCEL_SECONDS)
    with suppress(psycopg.Error, OSError), socket.socket(fileno=socket.dup(connection.fileno())) as line:
        line.shutdown(socket.SHUT_RDWR)


def _explain_refusal(message: str) -> str:
    cause = re.split(r"failed: (?:FATAL: +)?", message)[-1]
    if re.search("password|authentication|role |pg_hba|permission denied", cause):
        return f"{cause}; check the user and the password, which may also be in PGPASSWORD or ~/.pgpass"
    if re.search("database .* does not exist", cause):
        return f"{cause}; make it with createdb"
    return f"cannot connect ({cause}); check the URL, and that the server is running"


def _explain(error: psycopg.Error, name: str) -> Error:
    """The codes are those of appendix A of PostgreSQL's manual."""
    code, cause = error.sqlstate or "", first_line(error)
    if code.startswith(("08", "57P")) or (not code and isinstance(error, psycopg.OperationalError)):
        return StoreError(f"{name}: the connection was lost ({cause}); check the server, and try again")
    if code == "53100" or (code.startswith(("58", "XX")) and re.search("File too large|quota", cause)):
        return StoreError(f"{name}: the server's disk is full ({cause}); free some space there")
    if code.startswith("54") or code in ("53200", "53400", "57014"):
        return LimitError(f"{name}: {cause}; narrow the query, or raise the server's limit")
    remedy = {
        "25006": "connect to a server and as a user that may write",
        "42501": "ask for the privilege, or connect as another user",
        "55P03": "try again once the other writer is done",
        "42P01": "check the mapping and the schema against the tables",
        "42703": "check the mapping against the tables",
    }.get(code, "see the server's log")
    return StoreError(f"{name}: {cause}; {remedy}")
