"""The options of printed SQL to a function that prints it."""

import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from owl2tgd.errors import InputError
from rewrite.algebra import nodes as n
from rewrite.logic import Variable
from rewrite.program import Program

if TYPE_CHECKING:
    from rewrite.mapping.bind import BoundMapping

Mapping = str | os.PathLike[str] | None
Writer = Callable[[Program | tuple[n.Node, dict[str, Variable]]], str]


@dataclass(frozen=True, slots=True)
class SqlForm:
    """How SQL is to be printed: the arguments of `Rewriting.to_sql`."""

    dialect: str
    views: bool = False
    layout: str = "store"
    mapping: Mapping = None
    db: object = None

    def writer(self) -> Writer:
        from rewrite.output.sql.text import to_sql

        tables = self._tables()
        dialect = tables.dialect.name if tables else self.dialect
        return partial(to_sql, dialect=dialect, layout=self.layout, mapping=tables, views=self.views)

    def _tables(self) -> "BoundMapping | None":
        if self.mapping is None and self.db is not None:
            raise InputError("SQL for a store made by `load` is the same for each", hint="give --db with --mapping")
        if self.mapping is None:
            return None
        from owl2tgd.mappings import read_mapping
        from owl2tgd.mappings.describe import describe, describe_blindly
        from owl2tgd.stores import open_database
        from rewrite.output.sql.dialects import find_dialect

        mapping, dialect = read_mapping(self.mapping), find_dialect(self.dialect)
        if self.db is None:
            return describe_blindly(mapping, dialect)
        with closing(open_database(self.db)) as database:
            if self.dialect not in ("duckdb", database.dialect.name):
                raise InputError(f"the database speaks {database.dialect.name}, and not {self.dialect}")
            return describe(mapping, database)
