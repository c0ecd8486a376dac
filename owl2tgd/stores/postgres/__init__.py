"""The store in a schema of a PostgreSQL database, and read-only access to a user's own tables there."""

from importlib import import_module

from owl2tgd.databases.database import Database, first_line
from owl2tgd.errors import StoreError
from owl2tgd.stores.store import Store


def open_postgres(url: str, *, write: bool = False) -> Store:
    _require_driver()
    from owl2tgd.databases.postgres.address import read_address
    from owl2tgd.stores.postgres.store import PostgresStore

    return PostgresStore(read_address(url), write=write)


def open_postgres_database(url: str) -> Database:
    _require_driver()
    from owl2tgd.databases.postgres.address import read_address
    from owl2tgd.databases.postgres.database import Postgres

    address = read_address(url)
    return Postgres(address, search_path=address.schema)


def _require_driver() -> None:
    try:
        import_module("psycopg")
    except ImportError as error:
        cause = f"PostgreSQL needs psycopg ({first_line(error)})"
        raise StoreError(f"{cause}; run `pip install '.[postgres]'` in the clone") from None
