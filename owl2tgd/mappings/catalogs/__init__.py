"""Asking a database for its tables, types and keys. Each engine has a reader, which is imported when it is needed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from owl2tgd.databases.database import Database
from rewrite.mapping.catalog import Table, TableColumn
from rewrite.mapping.model import Name


class RejectedError(Exception):
    """The database does not take a statement. The message is its own."""


class Catalog(ABC):
    """Gives the same `Table` for every name of a table."""

    row_id: str
    """What tells apart the rows of a table without a key."""

    @abstractmethod
    def names(self) -> list[str]:
        """Those of the tables that need no schema before them, sorted. Views are left out."""

    @abstractmethod
    def table(self, name: Sequence[Name]) -> Table | None:
        """`None` unless the database lists a table or view of that name."""

    @abstractmethod
    def describe(self, select: str) -> list[TableColumn]:
        """The columns of a query, which is not run. Raises `RejectedError`."""

    def inspect(self, table: Table) -> None:  # noqa: B027
        """Mark the columns that hold only values of their type, where the database does not see to that."""


@contextmanager
def open_catalog(database: Database) -> Iterator[Catalog]:
    with import_module(f"{__name__}.{database.dialect.name}").read(database) as catalog:
        yield catalog
