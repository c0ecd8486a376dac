"""Stores hold facts and evaluate programs. `open_store` picks one by its target, and imports only that one."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from owl2tgd.errors import InputError

if TYPE_CHECKING:
    from owl2tgd.databases.database import Database
    from owl2tgd.stores.sql_store import SqlStore
    from owl2tgd.stores.store import Store

_POSTGRES = ("postgresql://", "postgres://")
_SPARK = ("spark:", "sc://")
_ENDPOINT = ("http://", "https://")


def open_store(
    target: object = None,
    *,
    write: bool = False,
    layout: str = "store",
    mapping: str | os.PathLike[str] | None = None,
    charset: str | None = None,
) -> "Store":
    """Open a file, a database URL or a `SparkSession`, or with `None` a new store in memory.

    Only with `write` can data be loaded into a target, which is then made if it is missing. The layout `tables`, which
    a `mapping` file implies, reads a user's own tables.
    """
    if layout not in ("store", "tables"):
        raise InputError(f"unknown layout {layout!r}", hint="choose store or tables")
    if layout == "tables" or mapping is not None:
        return _open_tables(target, write, mapping, charset)
    if isinstance(target, str) and target.startswith(_ENDPOINT):
        from owl2tgd.stores.endpoint.store import EndpointStore

        return EndpointStore(target)
    if isinstance(target, str) and target.startswith(_POSTGRES):
        from owl2tgd.stores.postgres import open_postgres

        return open_postgres(target, write=write)
    if (isinstance(target, str) and target.startswith(_SPARK)) or type(target).__name__ == "SparkSession":
        from owl2tgd.stores.spark import open_spark

        return open_spark(target, write=write)
    from owl2tgd.stores.duckdb.store import DuckDbStore

    return DuckDbStore(None if target is None else _path(target), write=write)


def open_scratch() -> "SqlStore":
    """A database in memory with no facts, for a query whose patterns have all been answered elsewhere."""
    from owl2tgd.stores.table_store import TableStore
    from rewrite.mapping.model import Mapping

    return TableStore(open_database(None), Mapping(()))


def _open_tables(target: object, write: bool, mapping: str | os.PathLike[str] | None, charset: str | None) -> "Store":
    from owl2tgd.mappings import read_mapping
    from owl2tgd.stores.table_store import READ_ONLY, TableStore

    if write:
        raise InputError(READ_ONLY)
    if mapping is None:
        raise InputError("--layout tables reads existing tables", hint="give both --db and --mapping")
    model = read_mapping(mapping, charset=charset)
    return TableStore(open_database(target), model)


def open_database(target: object) -> "Database":
    """A user's own database, read-only. With `None`, an empty DuckDB, which can read CSV and Parquet files."""
    if isinstance(target, str) and target.startswith(_POSTGRES):
        from owl2tgd.stores.postgres import open_postgres_database

        return open_postgres_database(target)
    from owl2tgd.databases.duckdb.database import DuckDb
    from owl2tgd.databases.file_locks import read_header
    from owl2tgd.databases.sqlite import SQLITE_HEADER, SqliteDatabase

    if target is None:
        return DuckDb(None)
    path = _path(target)
    return SqliteDatabase(path) if read_header(path) == SQLITE_HEADER else DuckDb(path)


def _path(target: object) -> Path:
    if not isinstance(target, str | os.PathLike) or not os.fspath(target):
        raise InputError("the database must be a path, a URL or a SparkSession")
    if isinstance(target, str) and ("://" in target or "password=" in target):
        # The target is not repeated, as it may hold a password.
        raise InputError("this kind of database is not supported here", hint="give a file or a postgresql:// URL")
    return Path(target).expanduser()
