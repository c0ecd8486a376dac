"""A SQLite file, opened read-only."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from owl2tgd.errors import StoreError
from owl2tgd.stores.database import Database, Stages, first_line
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
            for name, body in stages:
                connection.execute(self.dialect.create_table.format(name=name, body=body))
            cursor = connection.execute(select)
            while rows := cursor.fetchmany(1_000):
                yield from rows

    @contextmanager
    def connection(self, deadline: Deadline = NEVER) -> Iterator[sqlite3.Connection]:
        deadline.check()
        try:
            with closing(sqlite3.connect(self._uri, uri=True, check_same_thread=False)) as connection:
                # Calling back into Python also lets it notice Ctrl-C, which SQLite then reports as an interruption.
                connection.set_progress_handler(lambda: deadline.remaining() == 0, _STEPS_BETWEEN_CHECKS)
                connection.create_function("regexp", 2, regexp, deterministic=True)
                # Reading the schema shows a locked or damaged file for what it is.
                connection.execute("PRAGMA schema_version")
                yield connection
        except sqlite3.Error as error:
            deadline.check()
            code = getattr(error, "sqlite_errorcode", None)
            if code == sqlite3.SQLITE_INTERRUPT:
                raise KeyboardInterrupt from None
            remedy = "try again once its writer is done" if code == sqlite3.SQLITE_BUSY else "check the file"
            raise StoreError(f"{self._path}: {first_line(error)}; {remedy}") from error

    def close(self) -> None:
        """Each statement has a connection of its own."""


def regexp(pattern: str, text: object) -> bool | None:
    """SQLite's REGEXP, which it leaves to the application. Only our own patterns get here, and none backtracks far."""
    return None if text is None else re.search(re.sub(r"\$(?=\||$)", r"\\Z", pattern), str(text)) is not None
