"""Version 1 of the store in PostgreSQL: the statements that make it, and telling it from other schemas.

The connections have the store's schema as their search path.
"""

from owl2tgd.databases.postgres.database import DIALECT, Connection
from owl2tgd.errors import StoreError
from owl2tgd.stores.id_store import FORMAT_VERSION, check_format

# The collation sorts by code point, as the other stores do.
_TABLES = f"""
CREATE TABLE owl2tgd (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE terms (id BIGINT NOT NULL, term TEXT COLLATE "C" NOT NULL);
CREATE TABLE types (class BIGINT NOT NULL, subject BIGINT NOT NULL);
CREATE TABLE properties (property BIGINT NOT NULL, subject BIGINT NOT NULL, object BIGINT NOT NULL);
CREATE TABLE quads (graph BIGINT NOT NULL, predicate BIGINT NOT NULL, subject BIGINT NOT NULL, object BIGINT NOT NULL);
CREATE TABLE tuples (predicate BIGINT NOT NULL, arguments BIGINT[] NOT NULL);
CREATE TABLE predicates (id BIGINT, arity INTEGER, facts BIGINT NOT NULL, PRIMARY KEY (id, arity));
INSERT INTO owl2tgd VALUES ('format', '{FORMAT_VERSION}');
"""
# Without the statistics on pairs, the planner takes each property to have as many subjects and objects as any other.
_INDEXES = """
ALTER TABLE terms ADD PRIMARY KEY (id);
ALTER TABLE types ADD PRIMARY KEY (class, subject), ALTER class SET STATISTICS 1000;
ALTER TABLE properties ADD PRIMARY KEY (property, subject, object), ALTER property SET STATISTICS 1000;
ALTER TABLE quads ADD PRIMARY KEY (graph, predicate, subject, object);
CREATE INDEX ON types (subject, class);
CREATE INDEX ON properties (object, property, subject);
CREATE INDEX ON properties (subject);
CREATE INDEX ON tuples (predicate);
CREATE STATISTICS property_subjects ON property, subject FROM properties;
CREATE STATISTICS property_objects ON property, object FROM properties;
"""
_RELATIONS = """
SELECT relname, ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 ORDER BY attnum)
FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace WHERE nspname = %s
"""


def holds_store(connection: Connection, schema: str, name: str) -> bool:
    """False if the schema is missing or empty. One that holds anything else is refused."""
    relations: dict[str, list[str]] = dict(connection.execute(_RELATIONS, [schema]).fetchall())
    if not relations:
        return False
    version = None
    if relations.get("owl2tgd", [])[:2] == ["key", "value"]:
        select = f"SELECT max(value::text) FROM {DIALECT.identifier(schema)}.owl2tgd WHERE key::text = 'format'"
        [(version,)] = connection.execute(select).fetchall()
    check_format(version, name)
    return True


def create_tables(connection: Connection, schema: str, name: str) -> None:
    if (encoding := connection.info.parameter_status("server_encoding")) not in ("UTF8", "SQL_ASCII"):
        raise StoreError(f"{name}: the encoding {encoding} cannot hold all text; use a database made with -E UTF8")
    # IF NOT EXISTS would need the right to make schemas even where this one was made for the user.
    if not connection.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema]).fetchall():
        connection.execute(f"CREATE SCHEMA {DIALECT.identifier(schema)}")
    connection.execute(_TABLES)


def create_indexes(connection: Connection) -> None:
    connection.execute(_INDEXES)


def record(connection: Connection, key: str, value: str) -> None:
    upsert = "INSERT INTO owl2tgd VALUES (%s, %s) ON CONFLICT (key) DO UPDATE SET value = excluded.value"
    connection.execute(upsert, [key, value])
