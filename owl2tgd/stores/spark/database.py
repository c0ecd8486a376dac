"""Spark SQL over the store's Parquet files, which it sees as views under the tables' names."""

import itertools
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from pyspark.sql import DataFrame

from owl2tgd.databases.database import Database, Stages
from owl2tgd.databases.workspace import Workspace
from owl2tgd.errors import StoreError
from owl2tgd.stores.spark.commits import Commit, damaged, read_commits
from owl2tgd.stores.spark.folder import Folder
from owl2tgd.stores.spark.jobs import Jobs, join_cluster
from rewrite.deadline import NEVER, Deadline
from rewrite.output.sql.dialects import DIALECTS

COLUMNS = {
    "terms": {"id": "BIGINT", "term": "STRING"},
    "types": {"class": "BIGINT", "subject": "BIGINT"},
    "properties": {"property": "BIGINT", "subject": "BIGINT", "object": "BIGINT"},
    "quads": {"graph": "BIGINT", "predicate": "BIGINT", "subject": "BIGINT", "object": "BIGINT"},
    "tuples": {"predicate": "BIGINT", "arguments": "ARRAY<BIGINT>"},
}

_ROWS_PER_FETCH = 20_000


class Spark(Database):
    """`tables` and the views hold the rows of `commits`, as of the last `refresh`."""

    dialect = DIALECTS["spark"]

    def __init__(self, target: object) -> None:
        self._cluster = join_cluster(target)
        self.session = self._cluster.session
        self.name = re.sub(r"(://[^/:]*):.+@", r"\1@", self._cluster.path)
        self.commits: list[Commit] = []
        self.tables: dict[str, DataFrame] = {}
        self._lock = threading.Lock()
        self._is_open = True
        try:
            self.folder = self.jobs().run(lambda: Folder(self.session, self._cluster.path))
        except BaseException:
            self.close()
            raise

    def jobs(self, deadline: Deadline = NEVER) -> Jobs:
        if not self._is_open:
            raise StoreError(f"{self.name} is closed; open it again")
        return Jobs(self._cluster, self.name, deadline)

    def refresh(self) -> None:
        with self._lock:
            commits = read_commits(self.folder, self.name, self.commits)
            if commits != self.commits or not self.tables:
                self.tables = {table: self._committed(table, commits) for table in COLUMNS}
                for table, rows in self.tables.items():
                    rows.createOrReplaceTempView(table)
                self.commits = commits

    def read(self, table: str, segments: Sequence[str]) -> DataFrame:
        columns = COLUMNS[table].items()
        if not segments:
            nulls = ", ".join(f"CAST(NULL AS {kind}) AS {column}" for column, kind in columns)
            return self.session.sql(f"SELECT {nulls} WHERE false")
        reader = self.session.read.schema(", ".join(f"{column} {kind}" for column, kind in columns))
        return reader.parquet(*(self.folder.pattern(f"data/{segment}/{table}") for segment in segments))

    def rows(self, select: str, stages: Stages = (), deadline: Deadline = NEVER) -> Iterator[tuple[Any, ...]]:
        jobs = self.jobs(deadline)
        staged: dict[str, DataFrame] = {}
        for name, body in stages:
            if name in staged:
                staged[name] = self._recurse(name, body, staged, jobs)
            else:
                # Unlike a cache, a checkpoint keeps its plan out of those of later statements.
                staged[name] = jobs.run(jobs.run(partial(self._analyse, body, staged)).localCheckpoint)
        # The driver holds one partition of the answers at a time.
        rows = jobs.run(lambda: self._analyse(select, staged).toLocalIterator())
        while some := jobs.run(lambda: list(itertools.islice(rows, _ROWS_PER_FETCH))):
            yield from map(tuple, some)

    def open_workspace(self) -> Workspace:
        from owl2tgd.stores.spark.workspace import SparkWorkspace

        return SparkWorkspace(self)

    def close(self) -> None:
        if self._is_open:
            jobs, self._is_open = self.jobs(), False
            with suppress(StoreError):
                jobs.run(self._cluster.release)

    def _recurse(self, name: str, step: str, staged: Mapping[str, DataFrame], jobs: Jobs) -> DataFrame:
        """The table of that name, with all that the step gives for its newest rows, until there are no more."""
        reached = newest = staged[name]
        while True:
            found = jobs.run(partial(self._analyse, step, {**staged, name: newest}))
            newest = jobs.run(jobs.run(partial(found.subtract, reached)).localCheckpoint)
            if jobs.run(newest.isEmpty):
                return reached
            reached = jobs.run(jobs.run(partial(reached.union, newest)).localCheckpoint)

    def _committed(self, table: str, commits: Sequence[Commit]) -> DataFrame:
        rows = self.read(table, [commit.segment for commit in commits if table in commit.files])
        found, written = len(rows.inputFiles()), sum(commit.files.get(table, 0) for commit in commits)
        if found != written:
            raise damaged(self.name, f"the table {table} has {found:,} files in place of {written:,}")
        return rows

    def _analyse(self, select: str, staged: Mapping[str, DataFrame]) -> DataFrame:
        """Spark resolves names at once, so the views need only last for this moment."""
        names = [name for name in staged if name in select]
        with self._lock:
            try:
                for name in names:
                    staged[name].createOrReplaceTempView(name)
                return self.session.sql(select)
            finally:
                for name in names:
                    self.session.catalog.dropTempView(name.strip("`"))
