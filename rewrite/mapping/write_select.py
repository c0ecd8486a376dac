"""A union of branches to SQL: a definition for it, and for each union that it reads."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rewrite.errors import LimitError
from rewrite.mapping.branches import (
    Branch,
    Check,
    Field,
    Row,
    Term,
    Test,
    Value,
    determined,
    is_distinct,
    row_variables,
    variables,
)
from rewrite.mapping.catalog import ALIAS, SqlType
from rewrite.mapping.pack import Union
from rewrite.mapping.shapes import Shape, are_aligned, can_meet
from rewrite.mapping.write_values import write_text, write_value
from rewrite.names import Names, snake_case
from rewrite.output.sql.dialects import Dialect
from rewrite.output.sql.layout import list_values
from rewrite.output.sql.script import Definition
from rewrite.output.sql.write_select import indent

_NAME_LENGTH = 50
_MAX_NESTED_TESTS = 2
_MAX_COMPARED = 2_000


def write_union(goal: Union, dialect: Dialect, names: Names, columns: Sequence[str]) -> list[Definition]:
    """Each comes after those that it reads. The goal's is last, and has those columns."""
    unions = list(_in_order(goal))
    uses = Counter(used for union in unions for used in _read_by(union))
    writer = Writer(dialect, {u: dialect.identifier(names.claim(snake_case(u.sql)[:_NAME_LENGTH])) for u in unions})
    return [
        Definition(
            writer.names[union],
            writer.union(union, columns if union is goal else _columns(union)),
            tuple(writer.names[used] for used in _read_by(union)),
            shared=uses[union] > 1 and any(len(member.rows) > 1 or _reads_union(member) for member in union.members),
        )
        for union in unions
    ]


def _columns(union: Union) -> list[str]:
    return [each.column for fields in union.fields() for each in fields]


def _reads_union(branch: Branch) -> bool:
    return any(isinstance(row.table, Union) for row in branch.rows)


def _read_by(union: Union) -> list[Union]:
    return [row.table for member in union.members for row in member.rows if isinstance(row.table, Union)]


def _in_order(goal: Union) -> Iterator[Union]:
    entered, stack = set[Union](), [(goal, False)]
    while stack:
        union, leaving = stack.pop()
        if leaving:
            yield union
        elif union not in entered:
            entered.add(union)
            stack += [(union, True), *((used, False) for used in reversed(_read_by(union)))]


@dataclass(slots=True)
class _Scope:
    """The tables of one SELECT, and where each variable is found in them."""

    tables: list[str] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    places: dict[Value, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Writer:
    dialect: Dialect
    names: dict[Union, str] = field(default_factory=dict)

    def union(self, union: Union, columns: Sequence[str]) -> str:
        if len(columns) > self.dialect.max_columns:
            cause = f"this rewriting needs {len(columns)} columns, and {self.dialect.name} allows"
            raise LimitError(f"{cause} {self.dialect.max_columns}; try another --method or --dialect")
        if not union.members:
            return _select([f"CAST(NULL AS {self.dialect.text_type})"] * len(columns), columns) + "\nWHERE 1 = 0"
        facts = [member for member in union.members if not member.rows]
        joins = [member for member in union.members if member.rows]
        is_set = bool(union.keys and columns)
        apart = is_set and _are_disjoint(joins + facts)
        selects = [self.select(member, union.shapes, columns, distinct=apart) for member in joins]
        if facts and columns:
            rows = dict.fromkeys(tuple(self._results(fact, union.shapes, {})) for fact in facts)
            selects.append(f"SELECT * FROM (\n{indent(list_values(rows, columns))}) AS facts")
        elif facts:
            selects = [_select([], [])]
        text = self._chain(selects, distinct=is_set and not apart and bool(joins))
        return text if columns else f"{text}\nLIMIT 1"

    def select(self, branch: Branch, shapes: Sequence[Shape], columns: Sequence[str], *, distinct: bool) -> str:
        joined, tested = _split(branch)
        scope = self._scope(branch.rows, joined, tested)
        scope.conditions += (self._check(check, scope.places) for check in branch.checks)
        distinct = distinct and not is_distinct(branch, [branch.rows[place] for place in joined])
        text = _select(
            self._results(branch, shapes, scope.places), columns, "SELECT DISTINCT" if distinct else "SELECT"
        )
        text += f"\nFROM {', '.join(scope.tables)}" if scope.tables else ""
        return text + ("\nWHERE " + "\n  AND ".join(scope.conditions) if scope.conditions else "")

    def _chain(self, members: list[str], *, distinct: bool) -> str:
        if distinct and len(members) == 2:
            return "\nUNION\n".join(members)
        width = self.dialect.max_unions
        while len(members) > width:
            groups = ("\nUNION ALL\n".join(members[start : start + width]) for start in range(0, len(members), width))
            members = [f"SELECT * FROM (\n{indent(group)}) AS members" for group in groups]
        text = "\nUNION ALL\n".join(members)
        return f"SELECT DISTINCT * FROM (\n{indent(text)}) AS members" if distinct else text

    def _scope(self, rows: Sequence[Row], joined: Sequence[int], tested: dict[int, list[int]]) -> _Scope:
        scope, dialect = _Scope(), self.dialect
        uses = Counter(value for row in rows for _, value in row.cells)
        for place in joined:
            row, alias = rows[place], f"t{place + 1}"
            scope.tables.append(
                f"{self.names[row.table] if isinstance(row.table, Union) else row.table.sql} AS {alias}"
            )
            compared = set()
            for each, value in row.cells:
                column = self._column(row, alias, each.column)
                sql = each.sql.replace("{}", column)
                if isinstance(value, str):
                    scope.conditions.append(f"{sql} = {write_value(value, each.type, dialect)}")
                    # The index of a column that ignores case narrows the rows down.
                    if _is_collated(row, each):
                        scope.conditions.append(f"{column} = {write_value(value, each.type, dialect)}")
                elif (earlier := scope.places.setdefault(value, sql)) != sql:
                    scope.conditions.append(f"{sql} = {earlier}")
                if each.sql == "{}" and (isinstance(value, str) or uses[value] > 1):
                    compared.add(each.column)
            scope.conditions += (
                f"{self._column(row, alias, name)} IS NOT NULL" for name in sorted(row.present - compared)
            )
            scope.conditions += (test.replace(ALIAS, alias) for test in sorted(row.tests))
        for place in joined:
            scope.conditions += (self._semi_join(rows, other, tested, scope) for other in tested.get(place, ()))
        return scope

    def _column(self, row: Row, alias: str, name: str) -> str:
        return f"{alias}.{name if isinstance(row.table, Union) else self.dialect.identifier(name)}"

    def _semi_join(self, rows: Sequence[Row], place: int, tested: dict[int, list[int]], outer: _Scope) -> str:
        inner = self._scope(rows, [place], tested)
        shared = [value for value in inner.places if value in outer.places]
        subquery = _select([inner.places[value] for value in shared], []) + f" FROM {inner.tables[0]}"
        subquery += " WHERE " + " AND ".join(inner.conditions) if inner.conditions else ""
        values = ", ".join(outer.places[value] for value in shared)
        return f"EXISTS ({subquery})" if not shared else f"{f'({values})' if shared[1:] else values} IN ({subquery})"

    def _results(self, branch: Branch, shapes: Sequence[Shape], places: dict[Value, str]) -> list[str]:
        pairs = zip(branch.head, shapes, strict=True)
        return [
            sql
            for term, shape in pairs
            for sql in (self._values(term, places) if term.shape == shape else [self._text(term, places)])
        ]

    def _values(self, term: Term, places: dict[Value, str]) -> list[str]:
        pairs = zip(term.values, term.shape.holes, strict=True)
        return [write_value(v, hole.type, self.dialect) if isinstance(v, str) else places[v] for v, hole in pairs]

    def _text(self, term: Term, places: dict[Value, str]) -> str:
        known = {at: value for at, value in enumerate(term.values) if isinstance(value, str)}
        return write_text(term.shape, self._values(term, places), self.dialect, known)

    def _check(self, check: Check, places: dict[Value, str]) -> str:
        one, other = check.terms[0], check.terms[-1]
        if check.test is Test.INDIVIDUAL:
            return f"substr({self._text(one, places)}, 1, 1) <> '\"'"
        if check.test is Test.DIFFERENT and one.shape == other.shape and are_aligned(one.shape, one.shape):
            pairs = zip(self._values(one, places), self._values(other, places), strict=True)
            return "(" + " OR ".join(f"{a} <> {b}" for a, b in pairs if a != b) + ")"
        return f"{self._text(one, places)} {'=' if check.test is Test.SAME else '<>'} {self._text(other, places)}"


def _is_collated(row: Row, each: Field) -> bool:
    return each.identifies and any(c.name == each.column and c.type is SqlType.COLLATED for c in row.table.columns)


def _select(values: Sequence[str], names: Sequence[str], keyword: str = "SELECT") -> str:
    named = [f"{value} AS {name}" for value, name in zip(values, names, strict=True)] if names else values
    return f"{keyword} {', '.join(named) or '1 AS c1'}"


def _are_disjoint(branches: Sequence[Branch]) -> bool:
    """Whether the shapes prove that no two give the same answer."""
    heads = [[term.shape for term in branch.head] for branch in branches]
    if len(heads) ** 2 > _MAX_COMPARED:
        return False
    return not any(all(map(can_meet, head, other)) for at, head in enumerate(heads) for other in heads[:at])


def _split(branch: Branch) -> tuple[list[int], dict[int, list[int]]]:
    """The places of the rows to join, and under each row those that only test its values, and could repeat it."""
    rows, read = branch.rows, variables(branch.terms())
    own = [row_variables(row) for row in rows]
    joined, depths = list(range(len(rows))), [0] * len(rows)
    tested: dict[int, list[int]] = {}

    def host(place: int) -> int | None:
        others = [other for other in joined if other != place]
        needed = own[place] & read.union(*(own[other] for other in others))
        if depths[place] >= _MAX_NESTED_TESTS or (determined([rows[place]], needed) and place not in tested):
            return None
        return next((other for other in others if needed <= own[other]), None)

    while found := next(((place, to) for place in reversed(joined) if (to := host(place)) is not None), None):
        place, to = found
        joined.remove(place)
        tested.setdefault(to, []).append(place)
        depths[to] = max(depths[to], depths[place] + 1)
    return joined, tested
