"""A mapping and a database to the mapping bound to its tables. Each mistake is reported here, before any query runs."""

import difflib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from owl2tgd.databases.database import Database
from owl2tgd.errors import InputError
from owl2tgd.mappings.catalogs import Catalog, RejectedError, open_catalog
from rewrite.mapping.bind import BoundMapping
from rewrite.mapping.catalog import Table, View, qualified, whole
from rewrite.mapping.model import Assertion, Mapping, Name, Source
from rewrite.mapping.write_select import Writer
from rewrite.output.sql.dialects import Dialect


def describe(mapping: Mapping, database: Database) -> BoundMapping:
    dialect = database.dialect
    if not mapping.assertions:
        return BoundMapping(mapping, dialect)
    with open_catalog(database) as catalog:
        bound = _bind(mapping, dialect, lambda source, folder: _view(source, folder, dialect, catalog))
        for assertion, branch in bound.assertions:
            if assertion.joins:
                with _blaming(assertion, mapping, "its join condition"):
                    catalog.describe(Writer(dialect).select(branch._replace(head=()), (), (), distinct=False))
    return bound


def describe_blindly(mapping: Mapping, dialect: Dialect) -> BoundMapping:
    """With no database to ask, the SQL compares text, and finds out the types as it runs."""

    def view(source: Source, folder: Path) -> View:
        if not isinstance(source, str):
            return View((Table(_table_sql(source, folder, dialect)),), None)
        from owl2tgd.mappings.queries import column_names, one_line

        query = one_line(source, dialect, folder)
        return View((Table(f"({query})"),), None, known_names=column_names(query, dialect))

    return _bind(mapping, dialect, view)


def _bind(mapping: Mapping, dialect: Dialect, view: Callable[[Source, Path], View]) -> BoundMapping:
    views: dict[Source, View] = {}
    folder = Path(mapping.file or "").expanduser().absolute().parent
    for assertion in mapping.assertions:
        for source in (source for source in assertion.sources if source not in views):
            with _blaming(assertion, mapping, "its query"):
                views[source] = view(source, folder)
    return BoundMapping(mapping, dialect, views)


@contextmanager
def _blaming(assertion: Assertion, mapping: Mapping, what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, RejectedError) as error:
        cause = error.cause if isinstance(error, InputError) else f"the database rejects {what}: {error}"
        hint = error.hint if isinstance(error, InputError) else None
        raise InputError(f"{assertion.label}: {cause}", file=mapping.file, line=assertion.line, hint=hint) from None


def _view(source: Source, folder: Path, dialect: Dialect, catalog: Catalog) -> View:
    def find(name: list[Name] | tuple[Name, ...]) -> Table | None:
        if table := catalog.table(name):
            catalog.inspect(table)
        return table

    if isinstance(source, str):
        from owl2tgd.mappings.queries import one_line, see_through

        query = one_line(source, dialect, folder)
        sql, columns = f"({query})", catalog.describe(query)
        names = [column.name for column in columns]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"its query has two columns named {repeated[0]}", hint="rename one with AS")
        if view := see_through(query, names, dialect, find):
            return view
    else:
        sql, known, name = _table_sql(source, folder, dialect), catalog.names(), ".".join(part.text for part in source)
        try:
            if table := find(source):
                catalog.describe(f"SELECT 1 FROM {table.sql}")
                return whole(table)
            columns = catalog.describe(f"SELECT * FROM {sql}")
        except RejectedError as error:
            close = [each for each in known if each.lower() == name.lower()] or difflib.get_close_matches(
                name, known, 1
            )
            hint = f"did you mean {dialect.identifier(close[0])}?" if close else "check its name, and --db"
            raise InputError(f"cannot read the table {name}: {error}", hint=None if table else hint) from None
    catalog.inspect(table := Table(sql, columns))
    return whole(table)


def _table_sql(name: tuple[Name, ...], folder: Path, dialect: Dialect) -> str:
    """For DuckDB, the name of a CSV or Parquet file stands for its rows."""
    if dialect.name == "duckdb" and "." in (file := ".".join(part.text for part in name)):
        from owl2tgd.mappings.queries import DATA_FILE, beside

        if DATA_FILE.fullmatch(file):
            return dialect.quoted(beside(file, folder))
    return qualified(name, dialect)
