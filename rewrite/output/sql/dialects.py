"""What sets the SQL of one engine apart, as data."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rewrite.errors import InputError

_CONTROL = re.compile(r"([\0-\x1f])")


@dataclass(frozen=True, slots=True)
class Dialect:
    """The defaults are standard SQL. The limits lie within what the engine accepts, and plans in good time."""

    name: str
    max_joins: int
    max_columns: int
    max_unions: int = 100
    max_repeated: int = 40
    """How many SELECTs may be planned again for a shared definition, before a temporary table is the cheaper way."""
    quote: str = '"'
    escapes: Mapping[str, str] = field(default_factory=lambda: {"'": "''"})
    text_type: str = "TEXT"
    character: str = "chr"
    bigint: str = "{}"
    """An id in a list of columns, where it must have the type of the stored ones."""
    array_item: str = "{array}[{ordinal}]"
    array_items: str = "SELECT unnest(arguments) AS item FROM {table}"
    array_length: str = "array_length({array}, 1)"
    packed_column: str = ""
    """A column of many ids from one string, for an engine that is slow to parse VALUES."""
    unpack: str = "SELECT {columns} FROM json_array_elements(CAST({json} AS json)) AS items(item)"
    """The rows of a JSON array of arrays of strings."""
    unpacked: str = "item ->> {index}"
    fail: str = "CAST({message} AS INTEGER)"
    """An expression that stops the statement, and shows the message."""
    materialized: str = "MATERIALIZED "
    inlined: str = "NOT MATERIALIZED "
    copies_definitions: bool = False
    """The engine copies a common table expression into each place that uses it before it plans anything."""
    merges_joins: bool = False
    """The engine makes one join of a query and those of its subqueries that lack DISTINCT, even past its own limit."""
    recurses: bool = True
    """A recursive common table expression may use UNION, and so end on a cycle."""
    correlates: bool = True
    """EXISTS does not read its subquery again for each row."""
    scans_terms: bool = False
    """Each join with the table of terms reads all of it."""
    unindexed: str = ""
    """Before a column that is sorted by, it keeps the engine from reading a whole table for its order."""
    fence: str = "OFFSET 0"
    """Keeps the engine from copying a subquery's expressions into each place that reads them."""
    create_view: str = "CREATE TEMPORARY VIEW {name} AS\n{body}"
    create_table: str = "CREATE TEMPORARY TABLE {name} AS\n{body}"

    def identifier(self, name: str) -> str:
        return self.quote + name.replace(self.quote, self.quote * 2) + self.quote

    def string(self, text: str) -> str:
        r"""An expression for any text. It is on one line, so that it can be indented.

        >>> print(DIALECTS["spark"].string(r"it's \n"), DIALECTS["sqlite"].string("it's\n"))
        'it\'s \\n' ('it''s' || char(10))
        """
        pieces = [piece for piece in _CONTROL.split(text) if piece] or [""]
        parts = [f"{self.character}({ord(p)})" if _CONTROL.match(p) else self.quoted(p) for p in pieces]
        return parts[0] if len(parts) == 1 else f"({' || '.join(parts)})"

    def table(self, rows: Sequence[Sequence[str | None]], columns: Sequence[str]) -> str:
        """A SELECT of rows of text, from one string: engines are slow to parse many."""
        items = ", ".join(f"{self.unpacked.format(index=index)} AS {name}" for index, name in enumerate(columns))
        return self.unpack.format(columns=items, json=self.quoted(json.dumps(rows, ensure_ascii=False)))

    def quoted(self, text: str) -> str:
        """A string literal, for where an expression will not do."""
        for character, escaped in self.escapes.items():
            text = text.replace(character, escaped)
        return f"'{text}'"


DIALECTS = {
    dialect.name: dialect
    for dialect in (
        Dialect(
            "duckdb",
            max_joins=12,
            max_columns=10_000,
            max_repeated=3,
            fail="error({message})",
            packed_column="unnest(CAST('[{ids}]' AS BIGINT[]))",
            unpack="""SELECT {columns} FROM (SELECT unnest(from_json({json}, '[["VARCHAR"]]')) AS item)""",
            unpacked="item[{index} + 1]",
            scans_terms=True,
        ),
        # A row of a temporary table must fit a page of 8 kB, which holds 1,017 BIGINTs.
        Dialect("postgres", max_joins=8, max_columns=1_000, bigint="CAST({} AS BIGINT)"),
        Dialect(
            "sqlite",
            max_joins=16,
            max_columns=2_000,
            character="char",
            fail="json_extract('0', {message})",
            array_item="json_extract({array}, '$[{index}]')",
            array_items="SELECT value AS item FROM {table}, json_each(arguments)",
            array_length="json_array_length({array})",
            copies_definitions=True,
            merges_joins=True,
            unpack="SELECT {columns} FROM json_each({json})",
            unpacked="json_extract(value, '$[{index}]')",
            correlates=False,
            unindexed="+",
            fence="LIMIT -1 OFFSET 0",
        ),
        Dialect(
            "spark",
            max_joins=12,
            max_columns=10_000,
            quote="`",
            # Spark substitutes ${variables} even within strings.
            escapes={"\\": "\\\\", "'": "\\'", "$": "\\u0024"},
            text_type="STRING",
            bigint="{}L",
            array_item="get({array}, {index})",
            array_items="SELECT explode(arguments) AS item FROM {table}",
            array_length="size({array})",
            fail="raise_error({message})",
            unpack="SELECT {columns} FROM (SELECT explode(from_json({json}, 'array<array<string>>')) AS item)",
            unpacked="item[{index}]",
            recurses=False,
            scans_terms=True,
            fence="",
            materialized="",
            inlined="",
            copies_definitions=True,
            # Spark has no temporary tables, and a cached one is still copied into each plan that reads it.
            create_table="CREATE TABLE {name} USING parquet AS\n{body}",
        ),
    )
}


def find_dialect(name: str) -> Dialect:
    if name not in DIALECTS:
        raise InputError(f"unknown SQL dialect {name!r}", hint=f"choose one of {', '.join(DIALECTS)}")
    return DIALECTS[name]
