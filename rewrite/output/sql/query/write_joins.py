"""Joins, unions and tests between relations. Only a variable that may be unbound needs "equal or NULL"."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from rewrite.logic import Variable
from rewrite.output.sql.bindings import (
    NO_VALUE,
    Binding,
    Id,
    Relation,
    Spelled,
    Template,
    all_of,
    any_of,
    columns_of,
    common_shape,
    with_columns,
)
from rewrite.output.sql.draft import Draft
from rewrite.output.sql.sheet import Sheet
from rewrite.output.sql.values.spell import convert


@dataclass(frozen=True, slots=True)
class Meeting:
    """The columns, of one shape, in which two relations hold a variable."""

    shape: Binding
    left: Sequence[str]
    right: Sequence[str]
    optional: tuple[bool, bool]

    @property
    def equal(self) -> str:
        return all_of(f"{one} = {other}" for one, other in zip(self.left, self.right, strict=True))

    @property
    def agrees(self) -> str:
        sides = zip((self.left, self.right), self.optional, strict=True)
        return any_of([self.equal, *(f"{side[0]} IS NULL" for side, may in sides if may)]) or ""


def meet(left: Sheet, right: Sheet) -> dict[Variable, Meeting]:
    found = {}
    for variable, one in left.relation.bindings.items():
        if NO_VALUE not in (one, other := right.relation.bindings.get(variable, NO_VALUE)):
            shape = common_shape((one, other), one_column=not isinstance(one, Template))
            sides = (left, one), (right, other)
            columns = ([side.column(sql) for sql in convert(side, each, shape)] for side, each in sides)
            optional = variable in left.relation.optional, variable in right.relation.optional
            found[variable] = Meeting(shape, next(columns), next(columns), optional)
    return found


def write_join(draft: Draft, left: Relation, right: Relation, *, outer: bool = False) -> Relation:
    """With `outer`, a row on the left stays even if none on the right agrees with it."""
    sheets = Sheet(draft, left), Sheet(draft, right)
    meetings = meet(*sheets)
    bindings = {v: b for side in (left, right) for v, b in side.bindings.items() if b != NO_VALUE}
    merged = []
    for variable, meeting in meetings.items():
        one, other = left.bindings[variable], right.bindings[variable]
        if left.binds(variable) and (outer or not right.binds(variable) or not isinstance(other, Id | Template)):
            bindings[variable] = one
        elif outer or not right.binds(variable):
            bindings[variable] = renamed(draft, variable, meeting.shape)
            cells = zip(columns_of(bindings[variable]), meeting.left, meeting.right, strict=True)
            merged += [(column, f"COALESCE({own}, {others}) AS {column}") for column, own, others in cells]
        if not outer and not any(meeting.optional) and isinstance(kept := bindings[variable], Id | Template | Spelled):
            bindings[variable] = replace(kept, types=one.types & other.types or kept.types)
    optional = frozenset(each for each in bindings if not (left.binds(each) or (right.binds(each) and not outer)))
    order = left.order if outer or not right.order else right.order
    joined = Relation("", bindings, optional, order)
    columns = [dict(merged).get(column, column) for column in carried(joined)]
    condition = all_of(meeting.agrees for meeting in meetings.values())
    source = f"{sheets[0].flush().name} AS l\n{'LEFT ' * outer}JOIN {sheets[1].flush().name} AS r ON {condition}"
    return replace(joined, name=draft.select("optional" if outer else "joined", columns, source))


def has_match(left: Sheet, right: Relation, binding_one_of: Collection[Variable] | None = None) -> str:
    """The condition that a solution on the right agrees with the row, and both bind one of some variables."""
    other = Sheet(left.draft, right)
    meetings, name = meet(left, other), other.flush().name
    conditions = [meeting.agrees for meeting in meetings.values()]
    if binding_one_of is not None:
        shared = [meetings[variable] for variable in binding_one_of if variable in meetings]
        if all(any(meeting.optional) for meeting in shared):
            conditions.append(any_of(meeting.equal for meeting in shared) or "FALSE")
    if meetings and not left.draft.dialect.correlates and conditions == [each.equal for each in meetings.values()]:
        own = ", ".join(column for meeting in meetings.values() for column in meeting.left)
        others = ", ".join(column for meeting in meetings.values() for column in meeting.right)
        return f"(({own}) IN (SELECT {others} FROM {name}))"
    return f"EXISTS (SELECT 1 FROM {name} WHERE {all_of(conditions)})"


def write_union(draft: Draft, parts: Sequence[Relation]) -> Relation:
    return stack(draft, [(Sheet(draft, part), part.bindings, part.optional) for part in parts])


def stack(draft: Draft, rows: Sequence[tuple[Sheet, Mapping[Variable, Binding], Collection[Variable]]]) -> Relation:
    """The union of a SELECT from each sheet, which gives those bindings, of which those variables may be unbound."""
    held: dict[Variable, list[Binding]] = {}
    for _, bindings, _ in rows:
        for variable, binding in bindings.items():
            held.setdefault(variable, []).append(binding)
    shapes = {variable: renamed(draft, variable, common_shape(bindings)) for variable, bindings in held.items()}
    names = [column for shape in shapes.values() for column in columns_of(shape)]
    cells = [[sql for v in shapes for sql in convert(sheet, own.get(v, NO_VALUE), shapes[v])] for sheet, own, _ in rows]
    members = [
        draft.text([f"{sql} AS {name}" for sql, name in zip(row, names, strict=True)], sheet.flush().name)
        for (sheet, _, _), row in zip(rows, cells, strict=True)
    ]
    while len(members) > (width := draft.dialect.max_unions):
        groups = ("\nUNION ALL\n".join(members[start : start + width]) for start in range(0, len(members), width))
        members = [f"SELECT * FROM {draft.define('united', group)}" for group in groups]
    optional = (each for each in shapes if any(each not in own or each in unsure for _, own, unsure in rows))
    return Relation(draft.define("united", "\nUNION ALL\n".join(members)), shapes, frozenset(optional))


def copy(draft: Draft, relation: Relation, *, distinct: bool = False) -> Relation:
    """The same solutions under new names, so that they can meet those that they came from."""
    bindings = {variable: renamed(draft, variable, binding) for variable, binding in relation.bindings.items()}
    pairs = (zip(columns_of(relation.bindings[v]), columns_of(bindings[v]), strict=True) for v in bindings)
    select = draft.text([f"{old} AS {new}" for pair in pairs for old, new in pair], relation.name)
    name = draft.define("given", select.replace("SELECT", "SELECT DISTINCT", 1) if distinct else select)
    return Relation(name, bindings, relation.optional)


def renamed(draft: Draft, variable: Variable, shape: Binding) -> Binding:
    return with_columns(shape, [draft.column(variable.name) for _ in columns_of(shape)])


def carried(relation: Relation) -> list[str]:
    """The columns that a SELECT must hand on."""
    return list(dict.fromkeys([*relation.columns, *(column for column, _ in relation.order)]))
