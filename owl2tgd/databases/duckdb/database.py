"""One DuckDB database: running statements, and saying what went wrong."""

import os
import re
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import duckdb

from owl2tgd.databases.database import Database, Stages, cancelling, first_line
from owl2tgd.databases.duckdb.attach import DIALECT, IN_USE, Attachment, attach, detach
from owl2tgd.databases.duckdb.session import Session
from owl2tgd.databases.workspace import Workspace
from owl2tgd.errors import LimitError, StoreError
from rewrite.deadline import NEVER, Deadline

_REMEDIES = {
    r"No space left|File too large|quota": "the disk is full; free some space there and in the temporary folder",
    r"Could not set lock|file handle conflict|used by another process": IN_USE,
    r"Permission denied|Read-only file": "cannot be written; check its permissions and those of its folder",
    r"Cannot open file.*No such file": "its folder does not exist; make that first",
    r"with version number|storage version": "was written by a newer DuckDB; upgrade the duckdb package",
}


class DuckDb(Database):
    """A file, opened read-only unless `write` is given, or with `None` an empty database in memory."""

    dialect = DIALECT

    def __init__(self, path: Path | None, *, write: bool = False) -> None:
        self.name = "the store in memory" if path is None else str(path)
        with self.explained():
            self._attachment: Attachment | None = attach(path, write)
        self._detach = weakref.finalize(self, detach, self._attachment, os.getpid())

    @property
    def scratch(self) -> Path:
        return self._open().engine.scratch

    @contextmanager
    def session(self) -> Iterator[Session]:
        attachment = self._open()
        with self.explained(), closing(Session(attachment.engine.connection.cursor())) as session:
            session.run(f"USE {attachment.catalog}; SET enable_progress_bar = false")
            yield session

    def rows(self, select: str, stages: Stages = (), deadline: Deadline = NEVER) -> Iterator[tuple[Any, ...]]:
        with self.session() as session, cancelling(deadline, session.interrupt):
            for name, body in stages:
                session.run(DIALECT.create_table.format(name=name, body=body))
            yield from session.stream(select)

    def open_workspace(self) -> Workspace:
        from owl2tgd.databases.duckdb.workspace import DuckDbWorkspace

        return DuckDbWorkspace(self)

    def close(self) -> None:
        self._detach()
        self._attachment = None

    def _open(self) -> Attachment:
        if self._attachment is None:
            raise StoreError(f"{self.name} is closed; open it again")
        return self._attachment

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except duckdb.OutOfMemoryException as error:
            cause = f"{self.name}: out of memory or of space in the temporary folder"
            raise LimitError(f"{cause}; keep the data in a file with --db, or narrow the query") from error
        except (duckdb.BinderException, duckdb.CatalogException) as error:
            raise StoreError(f"{self.name}: {first_line(error)}; its tables are not as expected") from error
        except (duckdb.Error, OSError) as error:
            raise StoreError(f"{self.name}: {_explain(first_line(error))}") from error


def _explain(message: str) -> str:
    for pattern, explanation in _REMEDIES.items():
        if re.search(pattern, message):
            return explanation
    return f"{message}; if it is damaged, load the data into a new store"
