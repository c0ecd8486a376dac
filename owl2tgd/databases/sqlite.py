"""A SQLite file, opened read-only."""

import re
import sqlite3
import threading
from collections.abc import Hashable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from owl2tgd.databases.database import Database, Stages, first_line, holding
from owl2tgd.databases.workspace import Workspace, new_name
from owl2tgd.errors import StoreError
from rewrite.deadline import NEVER, Deadline
from rewrite.output.sql.dialects import DIALECTS

SQLITE_HEADER = b"SQLite format 3\0"

_STEPS_BETWEEN_CHECKS = 100_000


class SqliteDatabase(Database):
    dialect = DIALECTS["sqlite"]

    def __init__(self, path: Path) -> None:
        self._path = path
        self._uri = f"{path.absolute().as_uri()}?mode=ro"

    def rows(self, select: str, stages: Stages = (), deadline: Deadline = NEVER) -> Iterator[tuple[Any, ...]]:
        with self.connection(deadline) as connection:
            yield from _stream(connection, select, stages)

    @contextmanager
    def connection(self, deadline: Deadline = NEVER) -> Iterator[sqlite3.Connection]:
        with closing(connection := self.connect()), self.using(connection, deadline):
            yield connection

    def connect(self) -> sqlite3.Connection:
        with self._explained(NEVER):
            connection = sqlite3.connect(self._uri, uri=True, check_same_thread=False, isolation_level=None)
            connection.create_function("regexp", 2, regexp, deterministic=True)
            return connection

    @contextmanager
    def using(self, connection: sqlite3.Connection, deadline: Deadline) -> Iterator[None]:
        deadline.check()
        with self._explained(deadline):
            # Calling back into Python also lets it notice Ctrl-C, which SQLite then reports as an interruption.
            connection.set_progress_handler(lambda: deadline.remaining() == 0, _STEPS_BETWEEN_CHECKS)
            # Reading the schema shows a locked or damaged file for what it is.
            connection.execute("PRAGMA schema_version")
            yield

    @contextmanager
    def _explained(self, deadline: Deadline) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            deadline.check()
            code = getattr(error, "sqlite_errorcode", None)
            if code == sqlite3.SQLITE_INTERRUPT:
                raise KeyboardInterrupt from None
            remedy = "try again once its writer is done" if code == sqlite3.SQLITE_BUSY else "check the file"
            raise StoreError(f"{self._path}: {first_line(error)}; {remedy}") from error

    def open_workspace(self) -> Workspace:
        return SqliteWorkspace(self)

    def close(self) -> None:
        """Each statement has a connection of its own."""


class SqliteWorkspace(Workspace):
    """Temporary tables, which only the one connection that made them can read."""

    def __init__(self, database: SqliteDatabase) -> None:
        self._database, self._connection, self._lock = database, database.connect(), threading.Lock()

    def create(self, select: str, deadline: Deadline) -> str:
        self._run(f"CREATE TEMPORARY TABLE {(table := new_name())} AS {select}", deadline)
        return table

    def append(self, table: str, other: str, deadline: Deadline) -> None:
        self._run(f"INSERT INTO {table} SELECT * FROM {other}", deadline)
        self.index(table, "p, a, b", deadline)

    def index(self, table: str, columns: str, deadline: Deadline) -> None:
        self._run(f"CREATE INDEX IF NOT EXISTS {table}index ON {table} ({columns})", deadline)

    def rows(self, select: str, stages: Stages, deadline: Deadline) -> Iterator[tuple[Any, ...]]:
        """They are all fetched at once, so that the connection is free for the next statement."""
        with holding(self._lock, deadline), self._database.using(self._connection, deadline):
            try:
                return iter(list(_stream(self._connection, select, stages)))
            finally:
                for name, _ in stages:
                    self._connection.execute(f"DROP TABLE IF EXISTS temp.{name}")

    def drop(self, table: str) -> None:
        self._run(f"DROP TABLE {table}", NEVER)

    def revision(self, deadline: Deadline) -> Hashable:
        return next(self.rows("PRAGMA main.data_version", (), deadline))

    def close(self) -> None:
        self._connection.close()

    def _run(self, sql: str, deadline: Deadline) -> None:
        self.rows(sql, (), deadline)


def _stream(connection: sqlite3.Connection, select: str, stages: Stages) -> Iterator[tuple[Any, ...]]:
    for name, body in stages:
        connection.execute(SqliteDatabase.dialect.create_table.format(name=name, body=body))
    cursor = connection.execute(select)
    while rows := cursor.fetchmany(1_000):
        yield from rows


def regexp(pattern: str, text: object) -> bool | None:
    """SQLite's REGEXP, which it leaves to the application. Only our own patterns get here, and none backtracks far."""
    return None if text is None else re.search(re.sub(r"\$(?=\||$)", r"\\Z", pattern), str(text)) is not None
