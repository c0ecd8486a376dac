"""A workspace in a DuckDB engine: a second database in memory, so the store's file may be read-only."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any

from owl2tgd.databases.database import Stages, cancelling
from owl2tgd.databases.duckdb.database import DuckDb
from owl2tgd.databases.workspace import Workspace, new_name
from owl2tgd.errors import StoreError
from rewrite.deadline import NEVER, Deadline


class DuckDbWorkspace(Workspace):
    def __init__(self, database: DuckDb) -> None:
        self._database, self._catalog, self._resources = database, new_name(), ExitStack()
        self._session = self._resources.enter_context(database.session())
        self._run(f"ATTACH ':memory:' AS {self._catalog} (READ_WRITE)", NEVER)

    def create(self, select: str, deadline: Deadline) -> str:
        table = f"{self._catalog}.{new_name()}"
        self._run(f"CREATE TABLE {table} AS {select}", deadline)
        return table

    def append(self, table: str, other: str, deadline: Deadline) -> None:
        self._run(f"INSERT INTO {table} SELECT * FROM {other}", deadline)

    def rows(self, select: str, stages: Stages, deadline: Deadline) -> Iterator[tuple[Any, ...]]:
        return self._database.rows(select, stages, deadline)

    def drop(self, table: str) -> None:
        self._run(f"DROP TABLE {table}", NEVER)

    def close(self) -> None:
        with self._resources, suppress(StoreError, RuntimeError):
            self._run(f"DETACH DATABASE IF EXISTS {self._catalog}", NEVER)

    def _run(self, sql: str, deadline: Deadline) -> None:
        with self._database.explained(), cancelling(deadline, self._session.interrupt):
            self._session.run(sql)
