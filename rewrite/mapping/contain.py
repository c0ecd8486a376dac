"""Drop what adds nothing: a row that the rest of its branch implies, and a branch that another contains.

With a foreign key from `orders.customer` to `customer.id`, the second branch of

    <customer/{id}> FROM customer          <customer/{customer}> FROM orders

goes, so the range of a property adds nothing to the class's own table.
"""

from collections.abc import Iterable, Iterator, Sequence

from rewrite.mapping.branches import Branch, Check, Field, Row, Term, Value, tidy
from rewrite.mapping.catalog import SqlType

_MAX_IMPLIED = 64
_MAX_TRIES = 200
"""Containment is NP-complete, and giving up only leaves the SQL longer."""

Match = dict[Value, Value]


def drop_implied_rows(branch: Branch) -> Branch:
    branch, place = tidy(branch), 0
    while place < len(branch.rows) > 1:
        row, others = branch.rows[place], branch.rows[:place] + branch.rows[place + 1 :]
        same: Match = {value: value for _, value in row.cells}
        if any(_match(row, other, same) is not None for other in _with_implied(others)):
            branch, place = tidy(branch._replace(rows=others)), 0
        else:
            place += 1
    return branch


def drop_contained(branches: Iterable[Branch]) -> list[Branch]:
    groups: dict[object, list[tuple[Branch, list[Row]]]] = {}
    for branch in sorted(dict.fromkeys(branches), key=_weight):
        kept = groups.setdefault(tuple(term.shape for term in branch.head), [])
        rows = _with_implied(branch.rows)
        if not any(_contains(other, branch, rows) for other, _ in kept):
            kept[:] = [each for each in kept if not _contains(branch, *each)]
            kept.append((branch, rows))
    return [branch for kept in groups.values() for branch, _ in kept]


def _weight(branch: Branch) -> int:
    return sum(100 + len(row.cells) + len(row.present) + len(row.tests) for row in branch.rows)


def _with_implied(rows: Sequence[Row]) -> list[Row]:
    """With the rows that foreign keys promise."""
    found = list(rows)
    for row in found:
        if not row.table.foreign_keys or len(found) > _MAX_IMPLIED:
            continue
        plain = {f.column: (f.type, value) for f, value in row.cells if f.sql == "{}" and f.type is not SqlType.OTHER}
        for key in row.table.foreign_keys:
            if key.enforced and all(name in plain for name in key.columns):
                pairs = zip(key.columns, key.referenced, strict=True)
                cells = sorted((Field(theirs, plain[ours][0]), plain[ours][1]) for ours, theirs in pairs)
                if (implied := Row(key.target, tuple(cells), frozenset(key.referenced))) not in found:
                    found.append(implied)
    return found


def _contains(general: Branch, special: Branch, rows: Sequence[Row]) -> bool:
    """Whether the first maps into the second, whose rows are given with those that they imply."""
    candidates = []
    for row in general.rows:
        if not (fitting := [o for o in rows if o.table is row.table and row.present <= o.present]):
            return False
        candidates.append(fitting)
    start: Match = {}
    heads = zip(general.head, special.head, strict=True)
    if not all(_extend(start, *pair) for one, other in heads for pair in zip(one.values, other.values, strict=True)):
        return False
    tries = iter(range(_MAX_TRIES))

    def matches(place: int, match: Match) -> Iterator[Match]:
        if place == len(candidates):
            yield match
            return
        for other, _ in zip(candidates[place], tries, strict=False):
            if (longer := _match(general.rows[place], other, match)) is not None:
                yield from matches(place + 1, longer)

    return any(all(_mapped(check, match) in special.checks for check in general.checks) for match in matches(0, start))


def _match(row: Row, other: Row, match: Match) -> Match | None:
    if row.table is not other.table or not (row.present <= other.present and row.tests <= other.tests):
        return None
    cells, match = dict(other.cells), dict(match)
    return match if all(field in cells and _extend(match, value, cells[field]) for field, value in row.cells) else None


def _extend(match: Match, value: Value, image: Value) -> bool:
    return (value if isinstance(value, str) else match.setdefault(value, image)) == image


def _mapped(check: Check, match: Match) -> Check:
    return Check(check.test, tuple(Term(t.shape, tuple(match.get(v, v) for v in t.values)) for t in check.terms))
