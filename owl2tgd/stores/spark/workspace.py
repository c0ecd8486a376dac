"""A workspace in Spark: temporary views of rows that the executors keep."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pyspark.sql import DataFrame

from owl2tgd.databases.database import Stages
from owl2tgd.databases.workspace import Workspace, new_name
from owl2tgd.errors import StoreError
from owl2tgd.stores.spark.database import Spark
from rewrite.deadline import Deadline


class SparkWorkspace(Workspace):
    def __init__(self, database: Spark) -> None:
        self._database, self._tables = database, dict[str, DataFrame]()

    def create(self, select: str, deadline: Deadline) -> str:
        jobs = self._database.jobs(deadline)
        # Unlike a cache, a checkpoint keeps its plan out of those of later statements.
        self._name(table := new_name(), jobs.run(lambda: self._database.session.sql(select).localCheckpoint()))
        return table

    def append(self, table: str, other: str, deadline: Deadline) -> None:
        both = self._database.jobs(deadline).run(lambda: self._tables[table].union(self._tables[other]))
        self._name(table, both)

    def rows(self, select: str, stages: Stages, deadline: Deadline) -> Iterator[tuple[Any, ...]]:
        return self._database.rows(select, stages, deadline)

    def drop(self, table: str) -> None:
        del self._tables[table]
        self._database.jobs().run(lambda: self._database.session.catalog.dropTempView(table))

    def close(self) -> None:
        with suppress(StoreError):
            for table in list(self._tables):
                self.drop(table)

    def _name(self, table: str, rows: DataFrame) -> None:
        self._tables[table] = rows
        self._database.jobs().run(lambda: rows.createOrReplaceTempView(table))
