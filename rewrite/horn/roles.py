"""Takes the inclusions and chains of roles, and tells which roles lie below which, and what their paths are made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from rewrite.graphs import distances
from rewrite.logic import Atom, Origin, Predicate, Term


class Role(NamedTuple):
    predicate: Predicate
    inverse: bool = False

    def __invert__(self) -> "Role":
        return Role(self.predicate, not self.inverse)

    def __call__(self, source: Term, target: Term) -> Atom:
        return self.predicate(target, source) if self.inverse else self.predicate(source, target)


def role_of(atom: Atom, source: Term) -> Role:
    """The binary atom, read from one of its terms."""
    return Role(atom.predicate, atom.terms[0] != source)


@dataclass(frozen=True, slots=True)
class Chain:
    """A path along the links implies the role. Transitivity is the chain of a role with itself."""

    links: tuple[Role, ...]
    role: Role
    origin: Origin

    def __invert__(self) -> "Chain":
        return Chain(tuple(~link for link in reversed(self.links)), ~self.role, self.origin)


class Roles:
    def __init__(self, inclusions: Iterable[tuple[Role, Role]], chains: Iterable[Chain]) -> None:
        self.chains = list(chains)
        self._subs: dict[Role, list[Role]] = {}
        self._supers: dict[Role, list[Role]] = {}
        self._defining: dict[Role, list[Chain]] = {}
        for narrow, wide in inclusions:
            for sub, sup in (narrow, wide), (~narrow, ~wide):
                self._subs.setdefault(sup, []).append(sub)
                self._supers.setdefault(sub, []).append(sup)
        for chain in self.chains:
            for each in chain, ~chain:
                self._defining.setdefault(each.role, []).append(each)
        self.below = cache(lambda role: distances([role], lambda each: self._subs.get(each, ())))
        self.above = cache(lambda role: distances([role], lambda each: self._supers.get(each, ())))
        self.chains_below = cache(self._chains_below)
        self.letters = cache(lambda role: distances([role], self._parts))
        """The roles of the single edges that a path of this role may follow."""

    def are_equivalent(self, one: Role, other: Role) -> bool:
        return one in self.below(other) and other in self.below(one)

    def is_transitivity(self, chain: Chain) -> bool:
        return len(chain.links) == 2 and all(self.are_equivalent(link, chain.role) for link in chain.links)

    def _chains_below(self, role: Role) -> list[Chain]:
        return [chain for sub in self.below(role) for chain in self._defining.get(sub, ())]

    def _parts(self, role: Role) -> list[Role]:
        return [*self._subs.get(role, ()), *(link for chain in self._defining.get(role, ()) for link in chain.links)]
