"""Takes a hierarchy, and tells what holds of the nulls that its generators make, and which may follow which.

The chase is a forest: named terms are the roots, and a null's last generator alone decides what holds of it.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

from rewrite.compact.hierarchy import THING, Hierarchy, Node, inverse, is_role, some

Generators = int
"""A set of generators: bit n stands for the one that is numbered n."""

ANYTHING: Generators = 0b10
"""Generator 1 makes the individual that exists even without data. No generator is numbered 0, which is padding."""

_FIRST = 2
_CACHED = 16384


def numbers(generators: Generators) -> Iterator[int]:
    """The members.

    >>> list(numbers(0b10100))
    [2, 4]
    """
    return (number for number, bit in enumerate(reversed(bin(generators))) if bit == "1")


class Forest:
    def __init__(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy
        self._number = {role: number for number, role in enumerate(hierarchy.generators, _FIRST)}
        self._triggers = {some(role): number for role, number in self._number.items()}
        self._nulls = {some(inverse(role)): number for role, number in self._number.items()}
        self.all: Generators = (1 << len(self._number) + _FIRST) - ANYTHING
        self.individuals: Generators = self.all - _gather(hierarchy.value_generators, self._number)
        self.making = lru_cache(_CACHED)(self._making)
        self.fired_by = lru_cache(_CACHED)(self._fired_by)
        self.children = lru_cache(_CACHED)(self._children)
        self.parents = lru_cache(_CACHED)(self._parents)

    def roles(self, generators: Generators) -> list[Node]:
        return [self.hierarchy.generators[number - _FIRST] for number in numbers(generators & ~ANYTHING)]

    def triggers(self, generators: Generators) -> list[Node]:
        """The concepts whose members get a null from one of the generators."""
        return [some(role) for role in self.roles(generators)]

    def concepts(self, generators: Generators) -> dict[Node, int]:
        """What holds of a null from one of the generators."""
        individuals = generators & self.individuals
        own = [some(inverse(role)) for role in self.roles(individuals)]
        return self.hierarchy.all_above([*own, THING] if individuals else [])

    def ancestors(self, generators: Generators) -> Generators:
        """The generators, and those below whose nulls one of them is bound to fire."""
        while more := self.parents(generators) & ~generators:
            generators |= more
        return generators

    def _making(self, node: Node) -> Generators:
        """Those whose null is in the concept, or is tied to its parent by the role."""
        if node not in self._of_nulls:
            return 0
        below = self.hierarchy.below(node)
        return _gather(below, self._number) if is_role(node) else self._members(below)

    @cached_property
    def _of_nulls(self) -> dict[Node, int]:
        return self.hierarchy.all_above([THING, *self._number, *self._nulls])

    def _members(self, concepts: dict[Node, int]) -> Generators:
        return self.individuals & (self.all if THING in concepts else _gather(concepts, self._nulls))

    def _fired_by(self, concept: Node) -> Generators:
        return _gather(self.hierarchy.above(concept), self._triggers)

    def _children(self, generators: Generators) -> Generators:
        """Those that fire on a null from one of the generators."""
        return _gather(self.concepts(generators), self._triggers)

    def _parents(self, generators: Generators) -> Generators:
        """Those on whose null one of the generators fires."""
        return self._members(self.hierarchy.all_below(self.triggers(generators)))


def _gather(nodes: Iterable[Node], number: dict[Node, int]) -> Generators:
    return sum(1 << number[node] for node in nodes if node in number)
