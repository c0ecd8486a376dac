"""Documents and facts into the store: all is encoded and staged first, and then merged in one transaction."""

import itertools
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from owl2tgd.databases.duckdb.attach import DIALECT
from owl2tgd.databases.duckdb.database import DuckDb
from owl2tgd.databases.duckdb.session import Session
from owl2tgd.files.document import Document
from owl2tgd.files.syntax import Syntax
from owl2tgd.stores.duckdb.stage_lines import Batch, NotLinesError, batches, stage_batch
from owl2tgd.stores.id_store import collision
from owl2tgd.stores.statements import Encoded, encode, read_statements
from owl2tgd.stores.store import Progress
from rewrite.logic import TYPE, Atom
from rewrite.output.sql.store_layout import term_id

_SMALL_BYTES = 50_000
"""Below this, Python has encoded a document before DuckDB has compiled its patterns."""
_STATEMENTS_PER_INSERT = 20_000
_MAX_WORKERS = 8
_DISK_THREADS = 4
_MEGABYTES_PER_THREAD = 300
"""DuckDB's memory grows with its threads, so a load to a file uses only a few."""
_TYPE = term_id(TYPE.text)

_STAGING = """
ATTACH ':memory:' AS {staged};
CREATE TABLE {staged}.rows (subject BIGINT, predicate BIGINT, object BIGINT, graph BIGINT, term TEXT);
CREATE VIEW {staged}.terms AS SELECT subject AS id, term FROM {staged}.rows WHERE predicate IS NULL;
CREATE VIEW {staged}.quads AS SELECT * EXCLUDE term FROM {staged}.rows WHERE predicate IS NOT NULL;
CREATE TABLE {staged}.tuples (predicate BIGINT, arguments BIGINT[]);
"""
_NEW_ROWS = {
    "terms": ("id, term", "id, term FROM {staged}.terms"),
    "types": ("class, subject", f"object AS class, subject FROM {{staged}}.quads WHERE predicate = {_TYPE}"),
    "properties": (
        "property, subject, object",
        f"predicate AS property, subject, object FROM {{staged}}.quads WHERE predicate <> {_TYPE}",
    ),
    "quads": (
        "graph, predicate, subject, object",
        "graph, predicate, subject, object FROM {staged}.quads WHERE graph <> 0",
    ),
    "tuples": ("predicate, arguments", "predicate, arguments FROM {staged}.tuples"),
}
_COLLISIONS = """
SELECT term FROM terms
WHERE id = (SELECT id FROM terms SEMI JOIN {staged}.terms USING (id) GROUP BY id HAVING count(*) > 1 LIMIT 1)
ORDER BY term
"""
_REVISE = "DELETE FROM owl2tgd WHERE key = 'revision'; INSERT INTO owl2tgd VALUES ('revision', uuid())"

_numbers = itertools.count(1)


def load(
    database: DuckDb, documents: Sequence[Document], facts: Iterable[Atom], progress: Progress, *, on_disk: bool
) -> int:
    """The number of facts that are new. A store on disk spills what it stages, so its data may exceed memory."""
    large = dict.fromkeys(d for d in documents if d.size > _SMALL_BYTES and d.syntax is not Syntax.DLGP)
    small = [document for document in documents if document not in large]
    with _staging(database, on_disk) as staged, database.session() as session:
        if large:
            _stage_large(database, staged, list(large), progress)
        [(count,)] = session.run(f"SELECT count(*) FROM {staged}.quads")
        statements = read_statements(small, facts)
        while True:
            some = list(itertools.islice(statements, _STATEMENTS_PER_INSERT))
            _stage_encoded(session, staged, encode(some))
            count += len(some)
            if len(some) < _STATEMENTS_PER_INSERT:
                break
            progress(f"{count:,} statements read")
        progress(f"sorting {count:,} statements")
        return _merge(session, staged)


@contextmanager
def _staging(database: DuckDb, on_disk: bool) -> Iterator[str]:
    staged = f"staged_{next(_numbers)}"
    with database.session() as session, ExitStack() as undo:
        session.run(_STAGING.format(staged=staged))
        undo.callback(session.run, f"DETACH {staged}")
        if on_disk:
            threads = min(_threads(session), _DISK_THREADS)
            session.run(f"SET threads = {threads}; SET memory_limit = '{max(3, threads) * _MEGABYTES_PER_THREAD}MB'")
            undo.callback(session.run, "RESET memory_limit; RESET threads")
        yield staged


def _threads(session: Session) -> int:
    return int(session.run("SELECT current_setting('threads')")[0][0])


def _stage_encoded(session: Session, staged: str, encoded: Encoded) -> None:
    """The rows go as one string for each table, since DuckDB is slow to take many values one by one."""
    tables = {
        "rows (subject, term)": ([f"{n}\t{term}" for n, term in encoded.terms.items()], "f[1], f[2]"),
        "rows (subject, predicate, object, graph)": (
            ["\t".join(map(str, quad)) for quad in encoded.quads],
            "f[1], f[2], f[3], f[4]",
        ),
        "tuples": (["\t".join(map(str, row)) for row in encoded.tuples], "f[1], f[2:]"),
    }
    for table, (lines, columns) in tables.items():
        if lines:
            text = DIALECT.quoted("\n".join(lines))
            fields = f"SELECT string_split(unnest(string_split({text}, '\n')), '\t') AS f"
            session.run(f"INSERT INTO {staged}.{table} SELECT {columns} FROM ({fields})")


def _stage_large(database: DuckDb, staged: str, documents: Sequence[Document], progress: Progress) -> None:
    to_parse: set[Document] = set()
    while True:
        try:
            with tempfile.TemporaryDirectory(dir=database.scratch) as folder:
                return _stage_batches(database, staged, batches(documents, Path(folder), to_parse), progress)
        except NotLinesError as error:
            # Only in the whole document does a fault have its right line number. It goes first, to fail soon.
            to_parse.add(error.document)
            documents = sorted(documents, key=error.document.__ne__)
        with database.session() as session:
            session.run(f"TRUNCATE {staged}.rows")


def _stage_batches(database: DuckDb, staged: str, unread: Iterable[Batch], progress: Progress) -> None:
    """This thread reads and inflates, while others have DuckDB encode the batches that it has read."""
    with database.session() as session:
        workers = min(_threads(session), _MAX_WORKERS)
    running: deque[tuple[Batch, Future[int]]] = deque()
    size = 0

    def stage(batch: Batch) -> int:
        with database.session() as session:
            return stage_batch(session, staged, batch)

    def finish_one() -> int:
        batch, future = running.popleft()
        total = size + future.result()
        progress(f"{batch.document.name}: {total / 10**6:,.1f} MB of statements read")
        return total

    with ThreadPoolExecutor(workers) as pool:
        for batch in unread:
            if len(running) == workers:
                size = finish_one()
            running.append((batch, pool.submit(stage, batch)))
        while running:
            size = finish_one()


def _merge(session: Session, staged: str) -> int:
    session.run("BEGIN")
    added = {}
    for table, (columns, source) in _NEW_ROWS.items():
        new = f"SELECT DISTINCT * FROM (SELECT {source.format(staged=staged)}) ANTI JOIN {table} USING ({columns})"
        [(added[table],)] = session.run(f"INSERT INTO {table} {new} ORDER BY {columns}")
    if clashing := session.run(_COLLISIONS.format(staged=staged)):
        raise collision(clashing[0][0], clashing[1][0])
    if any(added.values()) or not session.run("FROM owl2tgd WHERE key = 'revision'"):
        session.run(_REVISE)
    session.commit()
    return int(added["types"] + added["properties"] + added["tuples"])
