"""A workspace in PostgreSQL: temporary tables, which only the one connection that made them can read."""

import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from owl2tgd.databases.database import Stages, holding
from owl2tgd.databases.postgres.database import MAY_STAGE, Connection, Postgres, choose_joins, stream
from owl2tgd.databases.workspace import Workspace, new_name
from owl2tgd.errors import StoreError
from rewrite.deadline import NEVER, Deadline


class PostgresWorkspace(Workspace):
    def __init__(self, database: Postgres) -> None:
        self._database, self._lock, self._transactions = database.twin(), threading.Lock(), 0
        with self._database.transaction() as connection:
            [(may_stage,)] = connection.execute(MAY_STAGE).fetchall()
        if not may_stage:
            self.close()
            raise StoreError(
                f"{database.name}: recursion needs temporary tables, which a standby or a read-only session cannot "
                "make; connect to the primary as a user with the privilege TEMPORARY, or use --profile ql"
            )

    def create(self, select: str, deadline: Deadline) -> str:
        with self._transaction(deadline) as connection:
            choose_joins(connection, select)
            connection.execute(f"CREATE TEMPORARY TABLE {(table := new_name())} AS {select}; ANALYZE {table}; COMMIT")
        return table

    def append(self, table: str, other: str, deadline: Deadline) -> None:
        self._run(f"INSERT INTO {table} SELECT * FROM {other}; ANALYZE {table}", deadline)

    def index(self, table: str, columns: str, deadline: Deadline) -> None:
        self._run(f"CREATE INDEX ON {table} ({columns})", deadline)

    def rows(self, select: str, stages: Stages, deadline: Deadline) -> Iterator[tuple[Any, ...]]:
        """They are all fetched at once, so that the connection is free for the next statement."""
        with self._transaction(deadline) as connection:
            return iter(list(stream(connection, select, stages)))

    def drop(self, table: str) -> None:
        self._run(f"DROP TABLE {table}", NEVER)

    def revision(self, deadline: Deadline) -> Hashable:
        """Each transaction that writes takes a number. Those that are not ours may have changed the tables."""
        with holding(self._lock, deadline):
            [(snapshot,)] = self._database.rows("SELECT CAST(txid_current_snapshot() AS TEXT)", deadline=deadline)
            _, following, running = snapshot.split(":")
            return int(following) - self._transactions, running

    def close(self) -> None:
        self._database.close()

    def _run(self, sql: str, deadline: Deadline) -> None:
        with self._transaction(deadline) as connection:
            connection.execute(f"{sql}; COMMIT")

    @contextmanager
    def _transaction(self, deadline: Deadline) -> Iterator[Connection]:
        with holding(self._lock, deadline):
            try:
                with self._database.transaction("REPEATABLE READ", deadline) as connection:
                    connection.execute("SELECT txid_current()")
                    self._transactions += 1
                    yield connection
            except BaseException:
                self.is_lost = True
                raise
