"""Columns that are computed from those of a relation, and from each other.

SQL cannot name a part of an expression. So a part that is read twice becomes a column, and the columns are added in as
few layers of SELECT as their dependencies allow.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from rewrite.logic import Variable
from rewrite.output.sql.bindings import Binding, Id, Relation, columns_of, first_of, with_columns
from rewrite.output.sql.draft import Draft

_NAME = re.compile(r"\b[a-z][a-z0-9_]*_[0-9]+\b")
_SHORT = 40
_MOST_LAYERS = 30
_MOST_COPIED = 20_000
"""Engines copy a column's expression into those that read it, which grows exponentially unless it is stopped."""


class NeedsPython(Exception):
    """The dialect cannot compute this exactly."""


@dataclass(frozen=True, slots=True)
class _Cell:
    """A column, or without a name a condition. `join` brings in the table that it reads."""

    name: str
    sql: str
    layer: int
    size: int
    join: str = ""


@dataclass(frozen=True, slots=True)
class Mark:
    """A state of a sheet to go back to."""

    relation: Relation
    cells: tuple[_Cell, ...]
    known: dict[str, str]


class Sheet:
    """`relation` has the variables so far. Its definition has the new columns only after `flush`."""

    def __init__(self, draft: Draft, relation: Relation) -> None:
        self.draft, self.relation = draft, relation
        self.terms, self._columns = draft.layout.terms, ", ".join(relation.columns)
        self._cells: dict[str, _Cell] = {}
        self._known: dict[str, str] = {}

    def let(self, sql: str, wanted: str = "value") -> str:
        """SQL for the same value that is cheap to repeat."""
        return sql if len(sql) <= _SHORT else self.column(sql, wanted)

    def column(self, sql: str, wanted: str = "value") -> str:
        if _NAME.fullmatch(sql):
            return sql
        if sql not in self._known:
            self._known[sql] = self.fresh(sql, wanted)
        return self._known[sql]

    def fresh(self, sql: str, wanted: str, join: str = "") -> str:
        """A column of its own, even if another has the same SQL."""
        return self._add(self.draft.column(wanted), sql, join)

    def bind(self, variable: Variable, binding: Binding, *, optional: bool = True) -> None:
        kept = with_columns(binding, [self.column(sql, variable.name) for sql in columns_of(binding)])
        unsure = self.relation.optional | {variable} if optional else self.relation.optional - {variable}
        self.relation = replace(self.relation, bindings={**self.relation.bindings, variable: kept}, optional=unsure)

    def apply(self, operation: str, *arguments: str) -> str:
        """The dialect's SQL for one of the `OPERATIONS`."""
        operations = self.draft.operations
        found = operations.templates.get(operation)
        if found is None or (operation in operations.approximate and not self.draft.target.printed):
            raise NeedsPython
        steps, values = (found,) if isinstance(found, str) else found, list(arguments)
        for step in steps:
            repeated = ("".join(steps).count(f"{{{place}}}") > 1 for place in range(len(values)))
            values = [self.let(value) if again else value for value, again in zip(values, repeated, strict=True)]
            values.append(step.format(*values))
        return values[-1]

    def spelling(self, binding: Id) -> str:
        """A column with the term of an id."""
        if (key := f"term of {binding.column}") not in self._known:
            # Each is joined by itself: PostgreSQL has no statistics for a union of the two, and plans it badly.
            tables = [self.terms, *[self.draft.constants] * binding.listed]
            aliases = {f"t{self.draft.column('t')[2:]}": table for table in tables}
            column = self.column(binding.column)
            join = "".join(f"\nLEFT JOIN {table} AS {a} ON {a}.id = {column}" for a, table in aliases.items())
            term = first_of(f"{alias}.term" for alias in aliases) or ""
            joins, dialect = sum(cell.join.count("\n") for cell in self._cells.values()), self.draft.dialect
            if joins >= dialect.max_joins and not dialect.scans_terms:
                join, term = "", first_of(f"(SELECT term FROM {each} WHERE id = {column})" for each in tables) or ""
            self._known[key] = self.fresh(term, column.rpartition("_")[0] + "_term", join)
        return self._known[key]

    def unless(self, condition: str | None, what: str, term: str) -> None:
        """What follows is right only where the condition is false. Printed SQL stops with an error where it is not."""
        if condition and not self.draft.target.printed:
            raise NeedsPython
        if condition:
            self._fail_where(condition, f"{self.draft.dialect.string(f'this SQL cannot {what} ')} || {term}")

    def computed(self, arguments: Sequence[str], compute: Callable[[list[str]], str | None]) -> str:
        """A column with what Python makes of those columns. It gets them once for each distinct row, "" for NULL."""
        draft, tab = self.draft, self.draft.dialect.string("\t")
        if draft.target.printed:
            raise NeedsPython
        key = self.column(f" || {tab} || ".join(f"COALESCE({each}, '')" for each in arguments) or "''", "argument")
        rows = self.flush().name
        select = f"SELECT DISTINCT {key} FROM {rows}"
        table = draft.define("computed", select, compute=lambda text: compute(text.split("\t")) or "")
        alias = f"t{draft.column('t')[2:]}"
        result = self.fresh(f"{alias}.result", "result", f"\nLEFT JOIN {table} AS {alias} ON {alias}.argument = {key}")
        self._fail_where(f"{result} IS NULL", f"'the data changed while the query ran, near ' || {key}")
        return self.column(f"NULLIF({result}, '')", "result")

    def row_number(self, within: Iterable[str] = (), order: str = "") -> str:
        return self.column(f"row_number() OVER ({window(within, order or '(SELECT 1)')})", "row")

    def number_solutions(self) -> str:
        """A column that numbers the rows that the sheet started with, the same in each run."""
        return self.row_number(order=self._columns)

    @property
    def written(self) -> Relation:
        """The variables that the relation's definition has already."""
        bindings = self.relation.bindings
        return self.relation.only(
            each for each in bindings if self._cells.keys().isdisjoint(columns_of(bindings[each]))
        )

    @property
    def is_deep(self) -> bool:
        return bool(self._cells) and next(reversed(self._cells.values())).layer > _MOST_LAYERS

    def mark(self) -> Mark:
        return Mark(self.relation, tuple(self._cells.values()), dict(self._known))

    def restore(self, mark: Mark) -> None:
        self.relation, self._known = mark.relation, dict(mark.known)
        self._cells = {cell.name or cell.sql: cell for cell in mark.cells}

    def flush(self) -> Relation:
        """The relation with all the columns so far."""
        draft, name = self.draft, self.relation.name
        layers: dict[int, list[_Cell]] = {}
        for cell in self._cells.values():
            layers.setdefault(cell.layer, []).append(cell)
        if any(not cell.name for cell in self._cells.values()):
            # A condition that fails must not see rows which a join is yet to drop.
            draft.share(name)
        for _, cells in sorted(layers.items()):
            columns = ["s.*", *(f"{cell.sql} AS {cell.name}" for cell in cells if cell.name)]
            source = f"{name} AS s" + "".join(cell.join for cell in cells)
            fence = draft.dialect.fence * any(cell.size > _MOST_COPIED for cell in cells)
            name = draft.select("values", columns, source, [cell.sql for cell in cells if not cell.name], fence)
        self.relation, self._cells = replace(self.relation, name=name), {}
        return self.relation

    def _fail_where(self, condition: str, message: str) -> None:
        self._add("", f"CASE WHEN {condition} THEN {self.draft.dialect.fail.format(message=message)} ELSE 0 END = 0")

    def _add(self, name: str, sql: str, join: str = "") -> str:
        read = [self._cells[each] for each in _NAME.findall(sql + join) if each in self._cells]
        size = len(sql) + sum(cell.size for cell in read if cell.size <= _MOST_COPIED)
        self._cells[name or sql] = _Cell(name, sql, 1 + max((cell.layer for cell in read), default=0), size, join)
        return name


def window(within: Iterable[str], order: str) -> str:
    partition = ", ".join(within)
    return f"{partition and f'PARTITION BY {partition} '}ORDER BY {order}"
