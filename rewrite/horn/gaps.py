"""Takes a query and the contexts, and gives the ways in which its answers may fall short of the certain ones.

The linear tgds tie a null to its parent and its children only, and never make it a named individual.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise

from rewrite.horn.define import Definitions
from rewrite.horn.generators import above
from rewrite.horn.normalise import Normal
from rewrite.horn.roles import Chain, Role, role_of
from rewrite.horn.saturate import IT, PARENT, Context, Saturation
from rewrite.logic import SAME, TOP, TRIPLE, TYPE, Atom, Constant, Kind, Origin, Predicate, Query, Term, Tgd, Variable


class Cause(StrEnum):
    PATH = "is not followed through implied individuals here"
    NAMED = "implies an individual that a nominal may make a named one"
    VALUE = "implies an individual with a fixed value, which a variable does not match"


@dataclass(frozen=True, slots=True)
class Gap:
    """It matters only if some named individual is in one of the classes, as there is no such null otherwise."""

    origin: Origin
    cause: Cause
    triggers: tuple[Predicate, ...]


class Gaps:
    def __init__(self, normal: Normal, saturation: Saturation) -> None:
        self._normal, self._saturation, self._roles = normal, saturation, normal.definitions.roles
        self._edges: dict[Context, set[Role]] = {}
        """The roles that lead from the null to its parent."""
        self._values: dict[Context, set[Role]] = {}
        """Those that lead to a constant."""
        self._held = {TOP, TRIPLE}
        self.constants: dict[Constant, None] = {}
        """The individuals that nulls have edges to."""
        for context in saturation.contexts.values():
            for atom in map(saturation.atoms.__getitem__, context.facts):
                self._held.add(atom.predicate)
                if PARENT in atom.terms:
                    self._edges.setdefault(context, set()).add(role_of(atom, IT))
                for term in atom.terms:
                    if isinstance(term, Constant):
                        self._values.setdefault(context, set()).add(role_of(atom, IT))
                        self.constants |= {} if term.is_literal else {term: None}

    def is_far(self, predicate: Predicate) -> bool:
        return bool(self._normal.definitions.followed(Role(predicate))) or predicate in self._valued

    def of(self, union: Sequence[Query], rules: Iterable[Tgd], definitions: Definitions) -> list[Gap]:
        """`rules` has the normal rules that the queries depend on."""
        gaps = list(self._by_nominals)
        for query in union:
            for atom in query.atoms:
                gaps += self._of_atom(atom, query)
        for rule in rules:
            if role := definitions.irregular.get(rule.head[0].predicate):
                gaps += self._along(role)
            edges = [atom for atom in rule.body if len(atom.terms) == 2]
            for atom in edges if len(edges) > 1 or (edges and len({*edges[0].terms}) == 1) else ():
                gaps += self._along(Role(atom.predicate))
        return list({(gap.origin, gap.cause): gap for gap in gaps if gap.triggers}.values())

    @cached_property
    def _valued(self) -> set[Predicate]:
        return {role.predicate for roles in self._values.values() for role in roles}

    @cached_property
    def _by_nominals(self) -> list[Gap]:
        naming = {Role(SAME), ~Role(SAME), *(~limit.role for limit in self._normal.limits)}
        found = (context for context, roles in self._values.items() if not naming.isdisjoint(roles))
        return [self._gap(context.witness.origin, Cause.NAMED, [context]) for context in found]

    def _of_atom(self, atom: Atom, query: Query) -> Iterator[Gap]:
        predicates = [atom.predicate] if len(atom.terms) == 2 and atom.predicate.kind is not Kind.BUILTIN else []
        if atom.predicate == TRIPLE and atom.terms[1] != TYPE:
            chained = (chain.role.predicate for chain in self._roles.chains)
            predicates = list(dict.fromkeys([*chained, *sorted(self._valued, key=lambda each: each.name)]))
        for predicate in predicates:
            role = Role(predicate)
            starts = [r for r, term in ((role, atom.terms[0]), (~role, atom.terms[-1])) if self._is_open(term, query)]
            yield from self._along(role) if starts else self._turning(role)
            for context, roles in self._values.items():
                if not roles.isdisjoint(starts):
                    yield self._gap(context.witness.origin, Cause.VALUE, [context])

    def _is_open(self, term: Term, query: Query) -> bool:
        """Whether it may match a null."""
        if not isinstance(term, Variable) or term in query.answer:
            return False
        own = (a.predicate for a in query.atoms if term in a.terms and a.predicate.kind is not Kind.BUILTIN)
        return all(each in self._held or self.is_far(each) for each in own)

    def _along(self, role: Role) -> Iterator[Gap]:
        """Paths of the role that have a null anywhere."""
        for chain in self._normal.definitions.followed(role):
            letters = {letter for link in chain.links for each in (link, ~link) for letter in self._roles.letters(each)}
            met = [c for c in self._edges if not letters.isdisjoint(self._edges[c] | self._values.get(c, set()))]
            yield self._gap(chain.origin, Cause.PATH, met)

    def _turning(self, role: Role) -> Iterator[Gap]:
        """Paths between named individuals that go down to a null and leave it again."""
        letters = self._roles.letters(role)
        for chain in self._roles.chains:
            if chain.role in letters or ~chain.role in letters:
                yield self._gap(chain.origin, Cause.PATH, [c for c in self._edges if self._may_turn(chain, c)])

    def _may_turn(self, chain: Chain, context: Context) -> bool:
        roles, up, out = self._roles, self._edges[context], self._values.get(context, set())
        # Two single edges there and back are a loop, which saturation finds. Transitivity can skip any detour.
        below = [other for link in chain.links for other in roles.chains_below(link)]
        is_found = len(chain.links) == 2 and not below
        is_found |= roles.is_transitivity(chain) and all(map(roles.is_transitivity, below))
        for first, second in pairwise(chain.links):
            back, on = roles.letters(~first).keys(), roles.letters(second).keys()
            if (back & out and on & (up | out)) or (back & up and (on & out or (on & up and not is_found))):
                return True
        return False

    def _gap(self, origin: Origin, cause: Cause, contexts: Sequence[Context]) -> Gap:
        found = above(contexts, self._saturation) if contexts else ()
        return Gap(origin, cause, tuple(context.witness.trigger for context in found))
