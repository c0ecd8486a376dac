"""A relation between terms that is worked out from whichever end is known, as the whole of it may be quadratic."""

from collections.abc import Callable, Collection, Iterable, Iterator, Set
from dataclasses import dataclass
from typing import TypeAlias

Terms: TypeAlias = Set[str] | None
"""The spellings that a position may have, or `None` for any."""

Related = Callable[[str], Iterable[str]]


@dataclass(frozen=True, slots=True)
class Relation:
    """`forward` takes one of the `subjects`, and `backward` any term. Without it, each subject is tried."""

    subjects: Collection[str]
    forward: Related
    backward: Related | None = None

    def pairs(self, subjects: Terms, objects: Terms) -> Iterator[tuple[str, str]]:
        starts = self.subjects if subjects is None else [each for each in subjects if each in self.subjects]
        if self.backward and objects is not None and len(objects) < len(starts):
            found = ((one, other) for other in objects for one in self.backward(other))
            return (pair for pair in found if subjects is None or pair[0] in subjects)
        found = ((one, other) for one in starts for other in self.forward(one))
        return (pair for pair in found if objects is None or pair[1] in objects)


def nearest(start: str, reach: Callable[[str], Set[str]], equivalents: Related) -> set[str]:
    """What `reach`, a preorder, leads to from the start with nothing strictly between.

    >>> sorted(nearest("a", {"a": {*"abcd"}, "b": {*"bd"}, "c": {*"cd"}, "d": {"d"}}.get, lambda name: name))
    ['b', 'c']
    """
    found, covered = set[str](), set(equivalents(start))
    for name in reach(start):
        if name not in covered:
            covered |= (further := reach(name))
            found -= further
            found.add(name)
    return {same for name in found for same in equivalents(name)}
