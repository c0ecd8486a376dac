"""From data ranges to sets of values, and from the ranges of data properties to the rules that they imply."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_

from owl2tgd.ontology.datatypes import ALL, Space, space_of
from owl2tgd.ontology.expressions import And, Expression, Faceted
from owl2tgd.ontology.vocabulary import THING
from rewrite.graphs import grouped, reach
from rewrite.logic import Constraint, Origin, Predicate, Tgd, Variable

X, Y = Variable("x"), Variable("y")


@dataclass(frozen=True, slots=True)
class DataRange:
    """Every value of the property lies in the space."""

    attribute: Predicate
    space: Space
    origin: Origin


@dataclass(frozen=True, slots=True)
class ValueTest:
    """`passed` holds of whatever has a value of the property in the space. No rule can test a literal for that."""

    attribute: Predicate
    space: Space
    passed: Predicate
    origin: Origin


def bounding_space(data_range: Expression, definitions: Mapping[str, Expression]) -> tuple[Space, bool]:
    """A space that has all values of the data range, and whether it has no others."""
    spaces, exact = [ALL], True
    pending, seen = [data_range], {data_range}
    while pending:
        parts: Sequence[Expression] = ()
        match pending.pop():
            case str(name) if name in definitions:
                parts = [definitions[name]]
            case str(name):
                spaces.append(ALL if name == THING else space_of(name))
            case And(operands):
                parts = operands
            case Faceted(datatype, facets):
                parts, exact = [datatype], exact and not facets
            case _:
                exact = False
        pending += [part for part in parts if part not in seen]
        seen.update(parts)
    if not exact and isinstance(data_range, str):
        # Only what is stated to lie in this datatype is known to.
        spaces.append(space_of(data_range))
    return reduce(and_, spaces), exact


class Ranges:
    """The space of each property's values, by its own ranges and those of the properties above it."""

    def __init__(self, ranges: Sequence[DataRange], tgds: Iterable[Tgd]) -> None:
        self._below = subproperties(tgds)
        self._spaces: dict[Predicate, Space] = {}
        self.clashes: list[Constraint] = []
        """A constraint for each property whose ranges have no value in common."""
        for stated in ranges:
            pending = [stated.attribute]
            while pending:
                attribute = pending.pop()
                if not self.of(attribute) <= stated.space:
                    self._spaces[attribute] = narrowed = self.of(attribute) & stated.space
                    if narrowed.is_empty:
                        self.clashes.append(Constraint((attribute(X, Y),), stated.origin))
                    else:
                        pending += self._below.get(attribute, ())

    def of(self, attribute: Predicate) -> Space:
        return self._spaces.get(attribute, ALL)

    def sure_to_pass(self, test: ValueTest) -> Iterator[Tgd]:
        """A rule for each property whose values, named or implied, all pass the test."""
        for attribute in reach([test.attribute], self._below):
            if self.of(attribute) <= test.space:
                yield Tgd((attribute(X, Y),), (test.passed(X),), test.origin)


def subproperties(tgds: Iterable[Tgd]) -> dict[Predicate, list[Predicate]]:
    """The properties right below each property, leaving inverses aside."""
    copies = (tgd for tgd in tgds if tgd.head[0].terms == (X, Y) == tgd.body[0].terms)
    return grouped((tgd.head[0].predicate, tgd.body[0].predicate) for tgd in copies)
