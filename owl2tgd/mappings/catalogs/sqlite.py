"""The catalog of a SQLite file. SQLite enforces neither types nor, by default, foreign keys, so neither is trusted."""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from owl2tgd.databases.sqlite import SqliteDatabase
from owl2tgd.mappings.catalogs import Catalog, RejectedError
from rewrite.mapping.catalog import ForeignKey, SqlType, Table, TableColumn
from rewrite.mapping.model import Name
from rewrite.output.sql.dialects import DIALECTS

_TYPES = {
    "INT": SqlType.INTEGER,
    "CHAR|CLOB|TEXT": SqlType.TEXT,
    "BLOB|BINARY|BYTEA": SqlType.BINARY,
    "REAL|FLOA|DOUB": SqlType.DOUBLE,
    "BOOL": SqlType.BOOLEAN,
    "DATETIME|TIMESTAMP": SqlType.TIMESTAMP,
    "DATE": SqlType.DATE,
    "TIME": SqlType.TIME,
    "DEC|NUM|MONEY": SqlType.DECIMAL,
    "^(ANY)?$": SqlType.UNKNOWN,
}
"""The first that the declared type holds, as in section 3.1 of *Datatypes In SQLite*."""

_quoted = DIALECTS["sqlite"].identifier


@contextmanager
def read(database: SqliteDatabase) -> Iterator[Catalog]:
    with database.connection() as connection:
        yield _SqliteCatalog(connection)


class _SqliteCatalog(Catalog):
    row_id = "rowid"

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        schema = self._run("SELECT type, name, sql FROM sqlite_master WHERE type IN ('table', 'view')")
        self._has_collations = any("collate" in sql.lower() for *_, sql in schema)
        self._listed = {name.lower(): (name, sql) for kind, name, sql in schema if kind == "table"}
        self._tables: dict[str, Table] = {}
        self._inspected: set[Table] = set()

    def names(self) -> list[str]:
        return sorted(name for name, _ in self._listed.values() if not name.startswith("sqlite_"))

    def table(self, name: Sequence[Name]) -> Table | None:
        *schema, last = (part.text.lower() for part in name)
        if schema not in ([], ["main"]) or last not in self._listed:
            return None
        if last not in self._tables:
            self._tables[last] = table = self._read(*self._listed[last])
            table.foreign_keys = list(self._foreign_keys(self._listed[last][0], table))
        return self._tables[last]

    def describe(self, select: str) -> list[TableColumn]:
        try:
            self._run(f"CREATE TEMPORARY VIEW owl2tgd_source AS {select}")
            names = [each[0] for each in self._connection.execute(f"SELECT * FROM ({select}) LIMIT 0").description]
            types = [type for (type,) in self._run("SELECT type FROM pragma_table_info('owl2tgd_source')")]
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) != sqlite3.SQLITE_ERROR:
                raise
            raise RejectedError(str(error)) from None
        finally:
            self._run("DROP VIEW IF EXISTS temp.owl2tgd_source")
        # SQLite numbers the columns that repeat a name, and only the first part of a union gives the types.
        names = [base if (base := re.sub(r":\d+$", "", name)) in names else name for name in names]
        is_collated = self._has_collations or "collate" in select.lower()
        return [_column(name, type, is_collated, is_sure=False) for name, type in zip(names, types, strict=True)]

    def inspect(self, table: Table) -> None:
        """One pass over the table, after which its integers can be compared as such, and found by an index."""
        kinds = {SqlType.INTEGER: "integer", SqlType.TEXT: "text", SqlType.COLLATED: "text"}
        doubted = [column for column in table.columns if column.type in kinds and not column.strict]
        if not doubted or table in self._inspected:
            return
        self._inspected.add(table)
        tests = [f"typeof(t.{_quoted(c.name)}) NOT IN ('{kinds[c.type]}', 'null')" for c in doubted]
        found = ", ".join(f"max({test})" for test in tests)
        any_test = f"CASE {' '.join(f'WHEN {test} THEN 1' for test in tests)} END"
        try:
            [mixed] = self._run(f"SELECT {found} FROM {table.sql} AS t WHERE {any_test}")
        except sqlite3.OperationalError as error:
            raise RejectedError(str(error)) from None
        clean = {column for column, is_mixed in zip(doubted, mixed, strict=True) if not is_mixed}
        table.columns = [replace(column, strict=True) if column in clean else column for column in table.columns]

    def _read(self, name: str, sql: str) -> Table:
        described = self._run('SELECT name, type, "notnull", pk FROM pragma_table_xinfo(?) WHERE hidden <> 1', name)
        indexes = self._run('SELECT name, origin FROM pragma_index_list(?) WHERE "unique" AND NOT partial', name)
        primary = tuple(column for column, *_, at in sorted(described, key=lambda row: row[-1]) if at)
        is_row_id = len(primary) == 1 and all(origin != "pk" for _, origin in indexes)
        columns = []
        for column, type, is_required, is_primary in described:
            found = _column(
                column, type, "collate" in sql.lower(), is_sure=not sql.upper().startswith("CREATE VIRTUAL")
            )
            is_id = is_row_id and is_primary
            columns.append(replace(found, nullable=not (is_required or is_id), strict=found.strict or bool(is_id)))
        others = (self._run("SELECT name FROM pragma_index_info(?) ORDER BY seqno", index) for index, _ in indexes)
        keys = [primary, *sorted(tuple(name for (name,) in key) for key in others if (None,) not in key)]
        return Table(_quoted(name), columns, list(dict.fromkeys(filter(None, keys))))

    def _foreign_keys(self, name: str, table: Table) -> Iterator[ForeignKey]:
        pairs: dict[tuple[int, str], list[tuple[str, str | None]]] = {}
        listed = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq'
        for number, target, ours, theirs in self._run(listed, name):
            pairs.setdefault((number, target), []).append((ours, theirs))
        for (_, target), columns in pairs.items():
            if parent := self.table([Name(target)]):
                spelled = {column.name.lower(): column.name for column in parent.columns}
                named = tuple(spelled[theirs.lower()] for _, theirs in columns if theirs and theirs.lower() in spelled)
                if len(referenced := named or next(iter(parent.keys), ())) == len(columns):
                    yield ForeignKey(tuple(ours for ours, _ in columns), parent, referenced, enforced=False)

    def _run(self, sql: str, *parameters: str) -> list[Any]:
        return self._connection.execute(sql, parameters).fetchall()


def _column(name: str, declared: str, is_collated: bool, *, is_sure: bool) -> TableColumn:
    """A table turns the numbers in a text column into text."""
    type = next((type for pattern, type in _TYPES.items() if re.search(pattern, declared.upper())), SqlType.OTHER)
    is_text = type is SqlType.TEXT
    return TableColumn(name, SqlType.COLLATED if is_text and is_collated else type, strict=is_text and is_sure)
