"""Takes a store, and sets it up for a process that runs for a long time."""

from owl2tgd.databases.duckdb.database import DuckDb
from owl2tgd.stores.store import Store


def return_freed_memory(store: Store) -> None:
    """Left alone, DuckDB's allocator keeps what each thread has once needed, and a server has many threads."""
    if isinstance(database := getattr(store, "database", None), DuckDb):
        with database.session() as session:
            session.run("SET GLOBAL allocator_background_threads = true")
