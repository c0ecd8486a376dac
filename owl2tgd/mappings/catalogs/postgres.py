"""The catalog of a PostgreSQL database, read in one read-only transaction."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import psycopg

from owl2tgd.databases.database import first_line
from owl2tgd.databases.postgres.database import DIALECT, Connection, Postgres
from owl2tgd.mappings.catalogs import Catalog, RejectedError
from rewrite.mapping.catalog import ForeignKey, SqlType, Table, TableColumn, qualified
from rewrite.mapping.model import Name

_TYPES = {
    16: SqlType.BOOLEAN,
    17: SqlType.BINARY,
    **dict.fromkeys((20, 21, 23), SqlType.INTEGER),
    **dict.fromkeys((25, 1043), SqlType.COLLATED),
    700: SqlType.REAL,
    701: SqlType.DOUBLE,
    1042: SqlType.PADDED,
    1082: SqlType.DATE,
    **dict.fromkeys((1083, 1266), SqlType.TIME),
    1114: SqlType.TIMESTAMP,
    1184: SqlType.INSTANT,
    1700: SqlType.DECIMAL,
    2950: SqlType.UUID,
}
"""By their fixed object ids."""

_NAMES = """
SELECT relname FROM pg_class WHERE relkind IN ('r', 'p') AND NOT relispartition AND has_table_privilege(oid, 'SELECT')
AND relnamespace IN (SELECT oid FROM pg_namespace WHERE nspname = ANY (current_schemas(false)))
AND pg_table_is_visible(oid)
"""
# The keys of a table do not hold across the tables that inherit from it.
_TABLE = """
SELECT oid::regclass::text, relkind = 'r' AND relhassubclass, relkind = 'f' FROM pg_class WHERE oid = %s
"""
# The collations 100 and 950 are "default" and "C". They compare bytes, and do not conflict.
_COLUMNS = """
WITH RECURSIVE columns AS (
  SELECT attnum, attname, atttypid AS type, attnotnull, attcollation FROM pg_attribute
  WHERE attrelid = %s AND attnum > 0 AND NOT attisdropped
  UNION ALL
  SELECT attnum, attname, typbasetype, attnotnull, attcollation FROM columns, pg_type
  WHERE oid = type AND typtype = 'd')
SELECT attnum, attname, type, attnotnull, attcollation IN (100, 950) FROM columns, pg_type
WHERE oid = type AND typtype <> 'd' ORDER BY attnum
"""
_KEYS = """
SELECT (indkey::int2[])[0:indnkeyatts - 1] FROM pg_index
WHERE indrelid = %s AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
ORDER BY NOT indisprimary, 1
"""
# A policy may hide the row that a foreign key promises.
_FOREIGN_KEYS = """
SELECT conkey, confrelid, confkey, convalidated AND NOT relrowsecurity FROM pg_constraint, pg_class
WHERE conrelid = %s AND contype = 'f' AND pg_class.oid = confrelid AND NOT (conparentid <> 0 AND relispartition)
ORDER BY conkey, conname
"""


@contextmanager
def read(database: Postgres) -> Iterator[Catalog]:
    with database.transaction("REPEATABLE READ") as connection:
        connection.execute("SET TRANSACTION READ ONLY")
        yield _PostgresCatalog(connection)


class _PostgresCatalog(Catalog):
    row_id = "CAST(tableoid AS TEXT) || CAST(ctid AS TEXT)"

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._ids: dict[str, int | None] = {}
        self._tables: dict[int, tuple[Table, dict[int, str]]] = {}

    def names(self) -> list[str]:
        return sorted(name for (name,) in self._connection.execute(_NAMES))

    def table(self, name: Sequence[Name]) -> Table | None:
        if (text := qualified(name[-2:], DIALECT)) not in self._ids:
            [(self._ids[text],)] = self._connection.execute("SELECT to_regclass(%s)::oid", [text])
        if (oid := self._ids[text]) is None or len(name) > 2:
            return None
        waiting = [] if oid in self._tables else [self._read(oid)]
        for own, is_sure in waiting:
            table, names = self._tables[own]
            keys = []
            for columns, target, referenced, is_valid in self._connection.execute(_FOREIGN_KEYS, [own]).fetchall():
                waiting += [] if target in self._tables else [self._read(target)]
                parent, theirs = self._tables[target]
                ours = tuple(names[number] for number in columns)
                keys.append(ForeignKey(ours, parent, tuple(theirs[n] for n in referenced), is_valid and is_sure))
            table.foreign_keys = keys
        return self._tables[oid][0]

    def describe(self, select: str) -> list[TableColumn]:
        try:
            # Asking for binary rows makes the server take no more than one statement.
            cursor = self._connection.execute(f"SELECT * FROM ({select}) AS source LIMIT 0", binary=True)
        except psycopg.Error as error:
            if (error.sqlstate or "08").startswith(("08", "57P")):
                raise
            raise RejectedError(first_line(error)) from None
        return [TableColumn(each.name, _TYPES.get(each.type_code, SqlType.OTHER)) for each in cursor.description or ()]

    def _read(self, oid: int) -> tuple[int, bool]:
        """Gives the id back, with whether the table's constraints hold of all the rows that it shows."""
        run = self._connection.execute
        [(sql, has_heirs, is_foreign)] = run(_TABLE, [oid])
        columns, is_sure = {}, not (has_heirs or is_foreign)
        for number, name, code, is_required, is_exact in run(_COLUMNS, [oid]):
            type = _TYPES.get(code, SqlType.OTHER)
            type = SqlType.TEXT if type is SqlType.COLLATED and is_exact else type
            columns[number] = TableColumn(name, type, nullable=not (is_required and is_sure))
        keys = [tuple(columns[number].name for number in key) for (key,) in run(_KEYS, [oid]) if is_sure]
        table = Table(sql, list(columns.values()), list(dict.fromkeys(keys)))
        self._tables[oid] = table, {number: column.name for number, column in columns.items()}
        return oid, is_sure
