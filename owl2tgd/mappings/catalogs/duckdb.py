"""The catalog of a DuckDB database."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import duckdb

from owl2tgd.databases.database import first_line
from owl2tgd.databases.duckdb.attach import DIALECT
from owl2tgd.databases.duckdb.database import DuckDb
from owl2tgd.databases.duckdb.session import Session
from owl2tgd.mappings.catalogs import Catalog, RejectedError
from rewrite.mapping.catalog import ForeignKey, SqlType, Table, TableColumn
from rewrite.mapping.model import Name

_TYPES = {
    "VARCHAR": SqlType.TEXT,
    "U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)": SqlType.INTEGER,
    r"DECIMAL\(\d+, ?\d+\)": SqlType.DECIMAL,
    "DOUBLE": SqlType.DOUBLE,
    "FLOAT": SqlType.REAL,
    "BOOLEAN": SqlType.BOOLEAN,
    "DATE": SqlType.DATE,
    "TIME( WITH TIME ZONE)?": SqlType.TIME,
    "TIMESTAMP(_S|_MS|_NS)?": SqlType.TIMESTAMP,
    "TIMESTAMP WITH TIME ZONE": SqlType.INSTANT,
    "BLOB": SqlType.BINARY,
    "UUID": SqlType.UUID,
}
_OURS = "WHERE database_name = current_database()"


@contextmanager
def read(database: DuckDb) -> Iterator[Catalog]:
    with database.session() as session:
        yield _DuckDbCatalog(session)


class _DuckDbCatalog(Catalog):
    row_id = "rowid"

    def __init__(self, session: Session) -> None:
        self._session = session
        tables = session.run(f"SELECT schema_name, table_name, sql FROM duckdb_tables() {_OURS}")
        views = session.run(f"SELECT sql FROM duckdb_views() {_OURS} AND NOT internal")
        self._has_collations = any("collate" in row[-1].lower() for row in (*tables, *views))
        self._names = sorted(name for schema, name, _ in tables if schema == "main")
        self._tables: dict[tuple[str, str], Table] = {}
        for schema, name, _ in tables:
            sql = ".".join(map(DIALECT.identifier, (name,) if schema == "main" else (schema, name)))
            self._tables[schema.lower(), name.lower()] = Table(sql)
        collated = {(schema, name) for schema, name, sql in tables if "collate" in sql.lower()}
        columns = f"SELECT schema_name, table_name, column_name, data_type, is_nullable FROM duckdb_columns() {_OURS}"
        for schema, name, column, type, is_nullable in session.run(f"{columns} ORDER BY column_index"):
            if table := self._tables.get((schema.lower(), name.lower())):
                found = TableColumn(column, _type(type, (schema, name) in collated), is_nullable)
                table.columns = [*table.columns, found]
        self._read_keys()

    def names(self) -> list[str]:
        return self._names

    def table(self, name: Sequence[Name]) -> Table | None:
        *schema, last = (part.text.lower() for part in name)
        return self._tables.get((".".join(schema) or "main", last))

    def describe(self, select: str) -> list[TableColumn]:
        try:
            if len(duckdb.extract_statements(statement := f"DESCRIBE {select}")) != 1:
                raise RejectedError("it is not one query")
            described = self._session.run(statement)
        except (duckdb.ProgrammingError, duckdb.DataError, duckdb.IOException, duckdb.NotSupportedError) as error:
            raise RejectedError(re.sub(r"^[\w ]+ Error: ", "", first_line(error))) from None
        is_collated = self._has_collations or "collate" in select.lower()
        return [TableColumn(name, _type(type, is_collated)) for name, type, *_ in described]

    def _read_keys(self) -> None:
        listed = "schema_name, table_name, constraint_type, constraint_column_names, "
        listed += "referenced_table, referenced_column_names"
        select = f"SELECT {listed} FROM duckdb_constraints() {_OURS} ORDER BY constraint_type, constraint_index"
        for schema, name, kind, columns, target, referenced in self._session.run(select):
            table = self._tables[schema.lower(), name.lower()]
            if kind in ("PRIMARY KEY", "UNIQUE"):
                table.keys = [*table.keys, _spelled(columns, table)]
            elif kind == "FOREIGN KEY" and (parent := self._tables.get((schema.lower(), target.lower()))):
                key = ForeignKey(_spelled(columns, table), parent, _spelled(referenced, parent))
                table.foreign_keys = [*table.foreign_keys, key]


def _spelled(names: Sequence[str], table: Table) -> tuple[str, ...]:
    own = {column.name.lower(): column.name for column in table.columns}
    return tuple(own[name.lower()] for name in names)


def _type(name: str, is_collated: bool) -> SqlType:
    type = next((type for pattern, type in _TYPES.items() if re.fullmatch(pattern, name)), SqlType.OTHER)
    return SqlType.COLLATED if type is SqlType.TEXT and is_collated else type
