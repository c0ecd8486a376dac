"""A new database of each kind that a mapping can read, made from a script."""

import gzip
import sqlite3
from contextlib import closing
from functools import cache

import duckdb

from tests.servers import postgres_server

KINDS = ("duckdb", "sqlite", "postgres")


class Databases:
    def __init__(self, kind, request, folder):
        self.kind, self.folder, self._count = kind, folder, 0
        self._server = postgres_server(request) if kind == "postgres" else None

    def create(self, script):
        """The target for `--db`."""
        self._count += 1
        if self._server:
            target = self._server.new_target()
            self._server.run(f"CREATE SCHEMA {target.partition('?schema=')[2]}; {script}", target)
            return target
        path = self.folder / f"{self._count}.{self.kind}"
        if self.kind == "sqlite":
            with closing(sqlite3.connect(path)) as connection:
                connection.executescript(f"PRAGMA synchronous = OFF; {script}")
        else:
            with closing(_memory().cursor()) as connection:
                connection.execute(
                    f"ATTACH '{path}' AS new (BLOCK_SIZE 16384); USE new; {script}\n; USE memory; DETACH new"
                )
        return str(path)

    def run(self, target, select):
        """As a user would run printed SQL."""
        if self._server:
            return self._server.run(f"SET jit = off; {select}", target)
        with closing(
            sqlite3.connect(target) if self.kind == "sqlite" else duckdb.connect(target, read_only=True)
        ) as db:
            return db.execute(select).fetchall()

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name


def script_of(folder):
    """That of a database in the corpus."""
    data = gzip.decompress((folder / "data.sql.gz").read_bytes()).decode()
    return "\n;".join([(folder / "schema.sql").read_text(), data, (folder / "fkeys.sql").read_text(), "ANALYZE"])


@cache
def _memory():
    return duckdb.connect()
