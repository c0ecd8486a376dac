"""Statements into the store, in one transaction: `COPY` to temporary tables, and then a merge of what is new."""

import itertools
import uuid
import zlib
from collections.abc import Iterator

from owl2tgd.databases.postgres.database import Connection
from owl2tgd.stores.id_store import collision
from owl2tgd.stores.postgres.schema import create_indexes, create_tables, holds_store, record
from owl2tgd.stores.statements import Encoded, Statement, encode
from owl2tgd.stores.store import Progress
from rewrite.logic import TYPE
from rewrite.output.sql.store_layout import term_id

_STATEMENTS_PER_COPY = 50_000
_LOCK_CLASS = int.from_bytes(b"owl2")
_TYPE = term_id(TYPE.text)

_STAGING = """
SET LOCAL work_mem = '64MB';
CREATE TEMPORARY TABLE staged_terms (id BIGINT, term TEXT COLLATE "C") ON COMMIT DROP;
CREATE TEMPORARY TABLE staged_quads (subject BIGINT, predicate BIGINT, object BIGINT, graph BIGINT) ON COMMIT DROP;
CREATE TEMPORARY TABLE staged_tuples (predicate BIGINT, arguments BIGINT[]) ON COMMIT DROP;
"""
_NEW_ROWS = {
    "terms": ("id, term", "id, term FROM staged_terms"),
    "types": ("class, subject", f"object, subject FROM staged_quads WHERE predicate = {_TYPE}"),
    "properties": (
        "property, subject, object",
        f"predicate, subject, object FROM staged_quads WHERE predicate <> {_TYPE}",
    ),
    "quads": (
        "graph, predicate, subject, object",
        "graph, predicate, subject, object FROM staged_quads WHERE graph <> 0",
    ),
    "tuples": ("predicate, arguments", "predicate, arguments FROM staged_tuples"),
}
_PREDICATES = {"types": "class, 1", "properties": "property, 2", "tuples": "predicate, cardinality(arguments)"}
_COUNTING = """
WITH added(id, arity) AS ({} RETURNING {}),
counts AS (SELECT id, arity, count(*) AS facts FROM added GROUP BY id, arity),
totals AS (INSERT INTO predicates AS p SELECT * FROM counts
  ON CONFLICT (id, arity) DO UPDATE SET facts = p.facts + excluded.facts)
SELECT coalesce(sum(facts), 0)::bigint FROM counts
"""
_COLLISION = """
(SELECT min(term), max(term) FROM staged_terms GROUP BY id HAVING min(term) <> max(term))
UNION ALL (SELECT t.term, s.term FROM staged_terms AS s JOIN terms AS t USING (id) WHERE s.term <> t.term)
"""


def load(connection: Connection, schema: str, name: str, statements: Iterator[Statement], progress: Progress) -> int:
    """Commit the connection's transaction, and give the number of facts that are new."""
    _wait_for_other_loads(connection, schema, progress)
    is_new = not holds_store(connection, schema, name)
    if is_new:
        create_tables(connection, schema, name)
    connection.execute(_STAGING)
    count = 0
    while some := list(itertools.islice(statements, _STATEMENTS_PER_COPY)):
        _stage(connection, encode(some))
        count += len(some)
        progress(f"{count:,} statements read")
    added = _merge(connection)
    if is_new or any(added.values()):
        progress(f"indexing {count:,} statements")
        if is_new:
            create_indexes(connection)
        for table in added:
            if is_new or added[table]:
                connection.execute(f"ANALYZE {table}")
        connection.execute("DELETE FROM owl2tgd WHERE key LIKE 'checked %'")
        record(connection, "revision", str(uuid.uuid4()))
    connection.commit()
    return added["types"] + added["properties"] + added["tuples"]


def _wait_for_other_loads(connection: Connection, schema: str, progress: Progress) -> None:
    """An advisory lock also covers a schema that is yet to be made, and holds up no reader."""
    key = f"{_LOCK_CLASS}, {zlib.crc32(schema.encode()) >> 1}"
    if not connection.execute(f"SELECT pg_try_advisory_xact_lock({key})").fetchall()[0][0]:
        progress("waiting for another load to finish")
        connection.execute(f"SELECT pg_advisory_xact_lock({key})")


def _stage(connection: Connection, encoded: Encoded) -> None:
    """A spelling has no control characters, so only its backslashes are special to `COPY`."""
    tables = {
        "staged_terms": "".join([f"{n}\t{term}\n" for n, term in encoded.terms.items()]).replace("\\", "\\\\"),
        "staged_quads": "".join([f"{s}\t{p}\t{o}\t{g}\n" for s, p, o, g in encoded.quads]),
        "staged_tuples": "".join([f"{p}\t{{{','.join(map(str, rest))}}}\n" for p, *rest in encoded.tuples]),
    }
    for table, lines in tables.items():
        if lines:
            with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                copy.write(lines)


def _merge(connection: Connection) -> dict[str, int]:
    connection.execute("ANALYZE staged_terms, staged_quads, staged_tuples")
    if clashing := connection.execute(_COLLISION).fetchone():
        raise collision(*clashing)
    added = {}
    for table, (columns, source) in _NEW_ROWS.items():
        known = " AND ".join(f"t.{column} = s.{column}" for column in columns.split(", "))
        insert = f"""INSERT INTO {table} SELECT DISTINCT * FROM (SELECT {source}) AS s({columns})
            WHERE NOT EXISTS (SELECT 1 FROM {table} AS t WHERE {known}) ORDER BY {columns}"""
        if table in _PREDICATES:
            [(added[table],)] = connection.execute(_COUNTING.format(insert, _PREDICATES[table])).fetchall()
        else:
            added[table] = connection.execute(insert).rowcount
    return added
