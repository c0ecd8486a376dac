"""A branch is one join of tables, with a template for each result. The facts of a predicate are a union of branches.

Values are shared through variables, so equal terms become equal columns, and two rows with one key become one:

    <order/{a}> :amount {b}  FROM orders(id: a, amount: b)      <order/{c}> :note {d}  FROM orders(id: c, note: d)

joined on their subjects are `orders(id: a, amount: b, note: d)`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum, auto
from typing import NamedTuple

from rewrite.mapping.catalog import SqlType, Table
from rewrite.mapping.model import Escape
from rewrite.mapping.shapes import Hole, Shape, are_aligned, can_meet, constant, fill, is_injective, parse

Value = int | str
"""A variable by its number, which is never NULL, or a constant by its canonical text."""


class Field(NamedTuple):
    """A value that a row gives from one column. `OTHER` is the column as it is, for SQL to compare in its own way."""

    column: str
    type: SqlType
    sql: str = "{}"
    identifies: bool = True
    """Rows that agree in it agree in the column."""


class Row(NamedTuple):
    table: Table
    cells: tuple[tuple[Field, Value], ...]
    """In the order of the fields."""
    present: frozenset[str] = frozenset()
    """The columns that could be NULL, and must not."""
    tests: frozenset[str] = frozenset()


class Term(NamedTuple):
    shape: Shape
    values: tuple[Value, ...] = ()

    def text(self) -> str | None:
        """The spelling, if it is the same for all rows."""
        known = [value for value in self.values if isinstance(value, str)]
        return fill(self.shape, known) if len(known) == len(self.values) else None


class Test(StrEnum):
    SAME = auto()
    DIFFERENT = auto()
    INDIVIDUAL = auto()


class Check(NamedTuple):
    """What only the text of the terms can decide."""

    test: Test
    terms: tuple[Term, ...]


class Branch(NamedTuple):
    head: tuple[Term, ...]
    rows: tuple[Row, ...] = ()
    checks: tuple[Check, ...] = ()

    def terms(self) -> Iterator[Term]:
        yield from self.head
        for check in self.checks:
            yield from check.terms


def fixed(text: str) -> Term:
    return Term(constant(text))


def variables(terms: Iterable[Term]) -> set[int]:
    return {value for term in terms for value in term.values if isinstance(value, int)}


def row_variables(row: Row) -> set[int]:
    return {value for _, value in row.cells if isinstance(value, int)}


def key_values(row: Row) -> Iterator[tuple[tuple[Field, Value], ...]]:
    """The row's cells for each key that they cover."""
    if row.table.keys:
        cells = {cell[0].column: cell for cell in row.cells if cell[0].identifies}
        yield from (tuple(cells[name] for name in key) for key in row.table.keys if all(name in cells for name in key))


def determined(rows: Sequence[Row], known: set[int]) -> set[int]:
    """The places of the rows that those variables fix, by keys."""
    known, found = set(known), set[int]()
    while new := [
        place
        for place, row in enumerate(rows)
        if place not in found and any(all(isinstance(v, str) or v in known for _, v in key) for key in key_values(row))
    ]:
        found.update(new)
        known.update(*(row_variables(rows[place]) for place in new))
    return found


def is_distinct(branch: Branch, rows: Sequence[Row] | None = None) -> bool:
    """Whether keys prove that no two joined rows give the same terms."""
    rows = branch.rows if rows is None else rows
    return len(determined(rows, variables(term for term in branch.head if is_injective(term.shape)))) == len(rows)


class Builder:
    """Gathers rows and equalities, and gives the simplest branch for them."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._checks: list[Check] = []
        self._equal: dict[int, Value] = {}
        self._count = 0
        self._is_empty = False

    def variable(self) -> int:
        self._count += 1
        return self._count - 1

    def add(self, branch: Branch) -> tuple[Term, ...]:
        """Join a branch with variables of its own, and give its head."""
        if shift := self._count:
            branch = _renamed(branch, lambda value: value + shift if isinstance(value, int) else value)
        self._count += sum(len(row.cells) for row in branch.rows)
        self.rows += branch.rows
        self._checks += branch.checks
        return branch.head

    def unify(self, one: Value, other: Value) -> None:
        one, other = self._find(one), self._find(other)
        if isinstance(one, int) and one != other:
            self._equal[one] = other
        elif isinstance(other, int) and one != other:
            self._equal[other] = one
        elif one != other:
            self._is_empty = True

    def equate(self, one: Term, other: Term) -> None:
        if not can_meet(one.shape, other.shape):
            self._is_empty = True
        elif are_aligned(one.shape, other.shape):
            for left, a, right, b in zip(one.shape.holes, one.values, other.shape.holes, other.values, strict=True):
                if left.type is right.type:
                    self.unify(a, b)
                else:
                    self._compare(_bare(left, self._find(a)), _bare(right, self._find(b)))
        else:
            self._compare(one, other)

    def check(self, test: Test, *terms: Term) -> None:
        self._checks.append(Check(test, terms))

    def build(self, head: Sequence[Term]) -> Branch | None:
        """`None` if no row can fit."""
        rows = self._merged()
        if self._is_empty:
            return None
        checks = []
        for check in _renamed(Branch((), (), tuple(self._checks)), self._find).checks:
            if (verdict := _decide(check)) is False:
                return None
            if verdict is None:
                checks.append(check)
        head = _renamed(Branch(tuple(head)), self._find).head
        return Branch(head, tuple(rows), tuple(dict.fromkeys(checks)))

    def _find(self, value: Value) -> Value:
        while isinstance(value, int) and value in self._equal:
            value = self._equal[value]
        return value

    def _compare(self, one: Term, other: Term) -> None:
        for known, term in ((one, other), (other, one)):
            if (text := known.text()) is not None and is_injective(term.shape):
                values = parse(term.shape, text)
                self._is_empty |= values is None
                for variable, value in zip(term.values, values or (), strict=False):
                    self.unify(variable, value)
                return
        self.check(Test.SAME, one, other)

    def _merged(self) -> list[Row]:
        """Rows that agree on a key are one row."""
        rows = self.rows
        while not self._is_empty:
            if self._equal:
                rows = [_renamed_row(row, self._find) for row in rows]
            if not (pair := _sharing_a_key(rows)):
                break
            one, other = rows[pair[0]], rows[pair[1]]
            cells = dict(one.cells)
            for field, value in other.cells:
                self.unify(cells.setdefault(field, value), value)
            merged = Row(one.table, tuple(sorted(cells.items())), one.present | other.present, one.tests | other.tests)
            rows = [merged if place == pair[0] else row for place, row in enumerate(rows) if place != pair[1]]
        return rows


def tidy(branch: Branch) -> Branch:
    """Without the cells that nothing reads, and with variables numbered in order, so that like branches are equal."""
    uses = Counter(value for row in branch.rows for _, value in row.cells)
    read = variables(branch.terms())
    rows = [
        row._replace(cells=tuple(c for c in row.cells if isinstance(c[1], str) or c[1] in read or uses[c[1]] > 1))
        for row in branch.rows
    ]
    numbers: dict[Value, Value] = {}
    return _renamed(
        branch._replace(rows=tuple(rows)), lambda v: v if isinstance(v, str) else numbers.setdefault(v, len(numbers))
    )


def _sharing_a_key(rows: Sequence[Row]) -> tuple[int, int] | None:
    first: dict[object, int] = {}
    for place, row in enumerate(rows if len(rows) > 1 else ()):
        for key in key_values(row):
            if (earlier := first.setdefault((row.table, key), place)) != place:
                return earlier, place
    return None


def _bare(hole: Hole, value: Value) -> Term:
    return Term(Shape(("", ""), (Hole(hole.type, Escape.NONE),)), (value,))


def _decide(check: Check) -> bool | None:
    texts = [term.text() for term in check.terms]
    if check.test is Test.INDIVIDUAL:
        start = texts[0] or check.terms[0].shape.fixed[0]
        return start[0] != '"' if start else None
    one, other = (term if text is None else fixed(text) for term, text in zip(check.terms, texts, strict=True))
    if one != other and can_meet(one.shape, other.shape):
        return None
    return (one == other) == (check.test is Test.SAME)


def _renamed_row(row: Row, rename: Callable[[Value], Value]) -> Row:
    return Row(row.table, tuple([(field, rename(value)) for field, value in row.cells]), row.present, row.tests)


def _renamed(branch: Branch, rename: Callable[[Value], Value]) -> Branch:
    def terms(old: Sequence[Term]) -> tuple[Term, ...]:
        return tuple([Term(term.shape, tuple(map(rename, term.values))) for term in old])

    head = terms(branch.head)
    rows = tuple([_renamed_row(row, rename) for row in branch.rows])
    return Branch(head, rows, tuple([Check(check.test, terms(check.terms)) for check in branch.checks]))
