"""The DuckDB store: its format, its loads, and its record of the checks that it has passed."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from owl2tgd.databases.duckdb.attach import is_blank
from owl2tgd.databases.duckdb.database import DuckDb
from owl2tgd.errors import InputError, StoreError
from owl2tgd.files.document import Document
from owl2tgd.stores.duckdb.load import load
from owl2tgd.stores.id_store import FORMAT_VERSION, IdStore, check_format
from owl2tgd.stores.store import Progress
from rewrite.logic import Atom

_CREATE = f"""
BEGIN;
CREATE TABLE owl2tgd (key TEXT, value TEXT);
CREATE TABLE terms (id BIGINT, term TEXT);
CREATE TABLE types (class BIGINT, subject BIGINT);
CREATE TABLE properties (property BIGINT, subject BIGINT, object BIGINT);
CREATE TABLE quads (graph BIGINT, predicate BIGINT, subject BIGINT, object BIGINT);
CREATE TABLE tuples (predicate BIGINT, arguments BIGINT[]);
INSERT INTO owl2tgd VALUES ('format', '{FORMAT_VERSION}');
COMMIT;
"""
_TABLES = """
SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = current_database()
UNION ALL SELECT schema_name, view_name FROM duckdb_views() WHERE database_name = current_database()
"""
_REMEMBERED_CHECKS = 100


class DuckDbStore(IdStore):
    """A file's `revision` is absent until a load has finished, and changes with its data.

    Passed checks are listed beside the file, so that readers need no lock that would shut each other out.
    """

    database: DuckDb

    def __init__(self, path: Path | None, *, write: bool = False) -> None:
        self._path, self._write = path, write or path is None
        self._is_new = path is not None and write and is_blank(path)
        self._checked: list[str] = []
        if path is not None and self._is_new and (path.suffix in (".sqlite", ".sqlite3") or str(path) == ":memory:"):
            raise InputError("a new store would be a DuckDB file", file=str(path), hint="name it like kg.duckdb")
        # A writer may replay a log into the file, so only a reader looks at what may not be ours.
        about = {} if path is None or self._is_new else _inspect(path)
        if not self._write and "revision" not in about:
            raise StoreError(f"{path}: no load has finished; run `owl2tgd load DATA --db {path}`")
        super().__init__(DuckDb(path, write=write))
        if not about:
            with self.database.session() as session:
                session.run(_CREATE)
        self._revision = None if path is None else self._read_revision()

    def load(self, documents: Sequence[Document], facts: Iterable[Atom] = (), progress: Progress | None = None) -> int:
        if not self._write:
            raise StoreError(f"{self._path} is open for reading; add data with `owl2tgd load`")
        try:
            return load(self.database, documents, facts, progress or (lambda _: None), on_disk=self._path is not None)
        finally:
            self.forget()
            self._revision = self._read_revision()

    def is_checked(self, ontology_digest: str) -> bool:
        return f"{self._revision} {ontology_digest}" in self._passed_checks()

    def mark_checked(self, ontology_digest: str) -> None:
        earlier = [line for line in self._passed_checks() if line.startswith(f"{self._revision} ")]
        self._checked = list(dict.fromkeys([f"{self._revision} {ontology_digest}", *earlier]))[:_REMEMBERED_CHECKS]
        if self._path is not None and self._revision is not None:
            with suppress(OSError):
                Path(f"{self._path}.checked").write_text("\n".join(self._checked) + "\n", encoding="utf-8")

    def close(self) -> None:
        super().close()
        if self._path is not None and self._is_new and self._revision is None:
            self._is_new = False
            for leftover in (self._path, Path(f"{self._path}.wal")):
                leftover.unlink(missing_ok=True)

    def _passed_checks(self) -> list[str]:
        if self._path is not None:
            with suppress(OSError):
                return self._checked + Path(f"{self._path}.checked").read_text("utf-8", "replace").splitlines()
        return self._checked

    def _read_revision(self) -> str | None:
        return dict(self.database.rows("SELECT key, value FROM owl2tgd")).get("revision")


def _inspect(path: Path) -> dict[str, str]:
    """What the store records about itself, or nothing if the database is empty."""
    database = DuckDb(path)
    try:
        tables = list(database.rows(_TABLES))
        rows = list(database.rows("SELECT * FROM owl2tgd")) if ("main", "owl2tgd") in tables else []
    finally:
        database.close()
    about = {str(row[0]): str(row[-1]) for row in rows}
    if tables:
        check_format(about.get("format"), str(path))
    return about
