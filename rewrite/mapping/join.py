"""Join two unions of branches. Pairs whose shapes cannot meet are never formed, and few are multiplied out."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rewrite.logic import Variable
from rewrite.mapping.branches import Branch, Builder
from rewrite.mapping.contain import drop_contained, drop_implied_rows
from rewrite.mapping.pack import pack
from rewrite.mapping.shapes import Shape, can_meet

_FEW = 4
"""So many branches are multiplied out in any case, as each may then use its own indexes."""
_MAX_TRIED = 600
_MAX_BRANCHES = 128


class Relation(NamedTuple):
    name: str
    variables: tuple[Variable, ...]
    branches: Sequence[Branch]


Shapes = Mapping[Variable, Collection[Shape]]


def prune(relations: Sequence[Relation]) -> tuple[list[Relation], Shapes]:
    """Without the branches that meet nothing in another relation, and with the shapes that each variable can have."""
    relations = list(relations)
    while True:
        found: dict[Variable, list[dict[Shape, None]]] = {}
        for relation in relations:
            for at, variable in enumerate(relation.variables):
                found.setdefault(variable, []).append({branch.head[at].shape: None for branch in relation.branches})
        shapes = {
            variable: {shape: None for own in uses for shape in own if all(_meets(shape, other) for other in uses)}
            for variable, uses in found.items()
        }
        if all(own.keys() <= shapes[variable].keys() for variable, uses in found.items() for own in uses):
            return relations, shapes
        for place, (name, variables, branches) in enumerate(relations):
            kept = [b for b in branches if all(t.shape in shapes[v] for v, t in zip(variables, b.head, strict=True))]
            relations[place] = Relation(name, variables, kept)


def _meets(shape: Shape, others: Collection[Shape]) -> bool:
    return shape in others or any(can_meet(shape, other) for other in others if shape.holes or other.holes)


def packed(relation: Relation, shapes: Shapes, spelled: Collection[Variable] = (), *, always: bool = False) -> Relation:
    positions = [at for at, variable in enumerate(relation.variables) if variable in spelled]
    expected = [shapes[variable] for variable in relation.variables]
    branches = pack(relation.name, relation.branches, spelled=positions, expected=expected, always=always)
    return relation._replace(branches=branches)


@dataclass(frozen=True, slots=True)
class Join:
    kept: tuple[Variable, ...]
    shapes: Shapes
    on_step: Callable[[], None]

    def __call__(self, left: Relation, right: Relation) -> Relation:
        if (joined := self._multiply(left, right, _MAX_TRIED)) is not None:
            rows = max((len(branch.rows) for branch in joined), default=0)
            is_free = len(joined) <= len(left.branches) and all(len(b.rows) >= rows for b in left.branches)
            if len(joined) <= _FEW or is_free:
                return Relation(left.name, self.kept, joined)
        shared = set(left.variables) & set(right.variables)
        everything = {*left.variables, *right.variables}
        if len(left.branches) > _FEW:
            left = packed(left, self.shapes)
        # Columns are given up last where they are joined on.
        for spelled in ((), everything - shared, everything):
            if spelled:
                left, right = packed(left, self.shapes, spelled), packed(right, self.shapes, spelled)
            if (joined := self._join_each(left, right)) is not None:
                break
        return Relation(left.name, self.kept, joined or [])

    def _join_each(self, left: Relation, right: Relation) -> list[Branch] | None:
        """A branch is joined with its partners as they are if that gives at most one, and else with their union."""
        joined: list[Branch] = []
        unions: dict[tuple[Branch, ...], Relation] = {}
        for branch, partners in _partners(left, right):
            one, others = left._replace(branches=[branch]), right._replace(branches=partners)
            found = self._multiply(one, others, _MAX_TRIED // len(left.branches))
            if found is None or len(found) > 1:
                if partners not in unions:
                    unions[partners] = packed(others, self.shapes)
                found = self._multiply(one, unions[partners], _MAX_BRANCHES)
            if found is None or len(joined := joined + found) > _MAX_BRANCHES:
                return None
        return drop_contained(joined)

    def _multiply(self, left: Relation, right: Relation, most: int) -> list[Branch] | None:
        pairs: list[tuple[Branch, Branch]] = []
        for branch, partners in _partners(left, right):
            pairs += ((branch, partner) for partner in partners)
            if len(pairs) > most:
                return None
        joined = []
        for one, other in pairs:
            self.on_step()
            builder = Builder()
            terms = dict(zip(left.variables, builder.add(one), strict=True))
            for variable, term in zip(right.variables, builder.add(other), strict=True):
                if (earlier := terms.setdefault(variable, term)) is not term:
                    builder.equate(earlier, term)
                    terms[variable] = max(earlier, term, key=lambda each: len("".join(each.shape.fixed)))
            if built := builder.build([terms[variable] for variable in self.kept]):
                joined.append(drop_implied_rows(built))
        return drop_contained(joined)


def _partners(left: Relation, right: Relation) -> Iterator[tuple[Branch, tuple[Branch, ...]]]:
    shared = [(left.variables.index(v), at) for at, v in enumerate(right.variables) if v in left.variables]
    groups: dict[tuple[Shape, ...], list[Branch]] = {}
    for branch in right.branches:
        groups.setdefault(tuple(branch.head[at].shape for _, at in shared), []).append(branch)
    found: dict[tuple[Shape, ...], tuple[Branch, ...]] = {}
    for branch in left.branches:
        if (own := tuple(branch.head[at].shape for at, _ in shared)) not in found:
            found[own] = tuple(b for shapes, group in groups.items() if all(map(can_meet, own, shapes)) for b in group)
        yield branch, found[own]
