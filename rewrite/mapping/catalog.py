"""What is known of a database, as values: its tables with their types and keys, and what each source reads of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto

from rewrite.mapping.model import Name
from rewrite.output.sql.dialects import Dialect
from rewrite.spelling import XSD

_REGULAR = re.compile(r"[^\W\d][\w$]*")


class SqlType(StrEnum):
    TEXT = auto()
    INTEGER = auto()
    DECIMAL = auto()
    DOUBLE = auto()
    REAL = auto()
    BOOLEAN = auto()
    DATE = auto()
    TIME = auto()
    TIMESTAMP = auto()
    INSTANT = auto()
    """A timestamp with a time zone."""
    BINARY = auto()
    UUID = auto()
    PADDED = auto()
    """CHAR(n), whose trailing spaces SQL ignores."""
    COLLATED = auto()
    """Text whose collation may take different strings for equal."""
    OTHER = auto()
    UNKNOWN = auto()
    """No database was asked."""


DATATYPES = {
    SqlType.INTEGER: XSD + "integer",
    SqlType.DECIMAL: XSD + "decimal",
    SqlType.DOUBLE: XSD + "double",
    SqlType.REAL: XSD + "double",
    SqlType.BOOLEAN: XSD + "boolean",
    SqlType.DATE: XSD + "date",
    SqlType.TIME: XSD + "time",
    SqlType.TIMESTAMP: XSD + "dateTime",
    SqlType.INSTANT: XSD + "dateTime",
    SqlType.BINARY: XSD + "hexBinary",
}
"""R2RML, section 10.2. Values of any other type are plain strings."""


@dataclass(frozen=True, slots=True)
class TableColumn:
    name: str
    type: SqlType
    nullable: bool = True
    strict: bool = True
    """Every value has the type. SQLite keeps dates as text, and lets a column hold anything."""


@dataclass(frozen=True, slots=True, eq=False)
class ForeignKey:
    columns: tuple[str, ...]
    target: "Table"
    referenced: tuple[str, ...]
    enforced: bool = True


@dataclass(slots=True, eq=False)
class Table:
    """A table, a view, or a query that is used as it is. Tables refer to each other, so equality is identity."""

    sql: str
    """What stands for it in a FROM clause."""
    columns: Sequence[TableColumn] = ()
    keys: Sequence[tuple[str, ...]] = ()
    """Sets of columns in which no two rows have the same values, NULLs aside. The primary key is first."""
    foreign_keys: Sequence[ForeignKey] = ()


Place = tuple[int, TableColumn]
"""A column of one of a view's tables."""


@dataclass(frozen=True, slots=True)
class View:
    """A source as a join of tables. One that cannot be seen through is a single table."""

    tables: tuple[Table, ...]
    columns: Mapping[str, Place] | None
    """By their names in the source, or `None` if no database was asked."""
    equal: tuple[tuple[Place, Place], ...] = ()
    values: tuple[tuple[Place, str], ...] = ()
    """Integer and text columns, each with the one value that it must have."""
    tests: tuple[tuple[int, str], ...] = ()
    """Further conditions, each on one table, for whose alias `ALIAS` stands."""
    known_names: Sequence[str] = field(default=())
    """Where no database was asked, the names that a query's text gives its columns."""


ALIAS = "\0"


def whole(table: Table) -> View:
    return View((table,), {column.name: (0, column) for column in table.columns})


def fold(name: Name, dialect: Dialect) -> str:
    """The name as the database has it. One that SQL would not take without quotes is taken as it is."""
    is_folded = dialect.name == "postgres" and not name.delimited and _REGULAR.fullmatch(name.text)
    return re.sub("[A-Z]+", lambda match: match[0].lower(), name.text) if is_folded else name.text


def qualified(names: Sequence[Name], dialect: Dialect) -> str:
    return ".".join(dialect.identifier(fold(name, dialect)) for name in names)


def find_name(name: Name, names: Sequence[str], dialect: Dialect, *, lenient: bool = False) -> str | None:
    """Which of the names is meant. PostgreSQL folds to lower case, standard SQL to upper, and the others ignore case.

    >>> from rewrite.output.sql.dialects import DIALECTS
    >>> [find_name(Name("Id", delimited=False), [name], DIALECTS["postgres"]) for name in ("id", "ID", "Id")]
    ['id', 'ID', None]
    """
    wanted = [fold(name, dialect)]
    if not name.delimited:
        wanted += [name.text] * lenient + [name.text.upper()]
    if found := next((each for each in wanted if each in names), None):
        return found
    if dialect.name == "postgres" and (name.delimited or not lenient):
        return None
    return next((each for each in names if each.lower() == name.text.lower()), None)
