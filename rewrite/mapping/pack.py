"""Make a union of branches into a table of its own, so that a join reads it once and is not multiplied out.

There is one table for each combination of shapes, with the templates' own columns. Only terms that must share a
column with others of another shape are spelled out.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from rewrite.mapping.branches import Branch, Field, Row, Term, is_distinct
from rewrite.mapping.catalog import Table
from rewrite.mapping.shapes import SPELLED, Shape, can_meet, is_injective, parse

_MAX_CONSTANTS = 4


@dataclass(slots=True, eq=False)
class Union(Table):
    """`sql` is the name that it would like. A member's term is spelled out where its shape is not the union's."""

    shapes: tuple[Shape, ...] = ()
    members: tuple[Branch, ...] = ()

    def fields(self) -> list[list[Field]]:
        """Those of each term."""
        numbers = iter(range(1, 1 + sum(len(shape.holes) for shape in self.shapes)))
        return [[Field(f"c{next(numbers)}", hole.type) for hole in shape.holes] for shape in self.shapes]


def pack(
    name: str,
    branches: Sequence[Branch],
    *,
    spelled: Collection[int] = (),
    expected: Sequence[Collection[Shape]] = (),
    always: bool = False,
) -> list[Branch]:
    """The same facts from fewer branches. A branch that is alone with its shapes stays, unless `always` is given.

    The terms at the `spelled` positions may have any shape. Constants take on one of the `expected` shapes if they can.
    """
    groups: dict[tuple[Shape | None, ...], list[Branch]] = {}
    branches = _fit_constants(branches, expected)
    constants = [{b.head[at].shape for b in branches if not b.head[at].values} for at in range(_arity(branches))]
    for branch in branches:
        shapes = (
            None if at in spelled or (not term.values and len(constants[at]) > _MAX_CONSTANTS) else term.shape
            for at, term in enumerate(branch.head)
        )
        groups.setdefault(tuple(shapes), []).append(branch)
    return [
        read(unite(name, group, distinct=always or not all(map(is_distinct, group))))
        if len(group) > 1 or always
        else group[0]
        for group in groups.values()
    ]


def unite(name: str, branches: Sequence[Branch], *, distinct: bool, arity: int | None = None) -> Union:
    """One table for all the branches. If it is to be `distinct`, so are the terms that its rows stand for."""
    branches = _fit_constants(branches, ())
    shapes = []
    for at in range(_arity(branches) if arity is None else arity):
        found = {branch.head[at].shape for branch in branches}
        shapes.append(shape if len(found) == 1 and is_injective(shape := found.pop()) else SPELLED)
    union = Union(name, shapes=tuple(shapes), members=tuple(branches))
    if distinct:
        union.keys = [tuple(field.column for fields in union.fields() for field in fields)]
    return union


def read(union: Union) -> Branch:
    numbered = {field: n for n, field in enumerate(field for fields in union.fields() for field in fields)}
    pairs = zip(union.shapes, union.fields(), strict=True)
    head = tuple(Term(shape, tuple(numbered[field] for field in fields)) for shape, fields in pairs)
    return Branch(head, (Row(union, tuple(sorted(numbered.items()))),))


def _arity(branches: Sequence[Branch]) -> int:
    return len(branches[0].head) if branches else 0


def _fit_constants(branches: Sequence[Branch], expected: Sequence[Collection[Shape]]) -> list[Branch]:
    choices = []
    for at in range(_arity(branches)):
        shapes = dict.fromkeys([*(expected[at] if expected else ()), *(branch.head[at].shape for branch in branches)])
        choices.append([shape for shape in shapes if shape.holes and is_injective(shape)])
    return [branch._replace(head=tuple(map(_fitted, branch.head, choices))) for branch in branches]


def _fitted(term: Term, shapes: Iterable[Shape]) -> Term:
    for shape in () if term.values else shapes:
        if can_meet(shape, term.shape) and (values := parse(shape, term.shape.fixed[0])) is not None:
            return Term(shape, values)
    return term
