"""Takes a theory from OWL, and gives the inclusions and disjointness that it entails between concepts and roles."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence, Set
from functools import cached_property

from owl2tgd.ontology.translate.rules import EMPTY
from rewrite.graphs import grouped, reach
from rewrite.logic import TOP, Atom, Predicate, Term, Theory

Side = tuple[Predicate, int]
"""As a concept, whatever stands at this position of the predicate. As a role, the predicate read from that position."""

THING: Side = TOP, 0
NOTHING: Side = EMPTY[0], 0


def flip(role: Side) -> Side:
    return role[0], 1 - role[1]


class Subsumption:
    """Each question takes a search of the rules. Nothing is closed in advance, as the closure may be quadratic."""

    def __init__(self, theory: Theory) -> None:
        concepts: list[tuple[Side, Side]] = []
        roles: list[tuple[Side, Side]] = []
        self._joins: list[tuple[frozenset[Side], Side]] = []
        self._role_clashes: list[tuple[Side, Side]] = []
        for tgd in theory.tgds:
            head = tgd.head[0]
            for position, term in enumerate(head.terms):
                given = _sides(tgd.body, term)
                if len(given) == 1:
                    concepts.append((given[0], (head.predicate, position)))
                elif given:
                    self._joins.append((frozenset(given), (head.predicate, position)))
            if len({*head.terms}) == 2 and not tgd.existentials:
                sub, sup = _role(tgd.body[0], head.terms[0]), (head.predicate, 0)
                roles += (sub, sup), (flip(sub), flip(sup))
        for constraint in theory.constraints:
            self._add_constraint(constraint.body, concepts)
        concepts += [((bottom, position), NOTHING) for bottom in EMPTY[1:] for position in (0, 1)]
        self._above, self._below = grouped(concepts), grouped(edge[::-1] for edge in concepts)
        self._wider, self._narrower = grouped(roles), grouped(edge[::-1] for edge in roles)
        self._joins_of: dict[Side, list[int]] = {}
        for index, (sides, _) in enumerate(self._joins):
            for side in sides:
                self._joins_of.setdefault(side, []).append(index)
        self._only_pairs_clash = all(len(given) == 2 and head == NOTHING for given, head in self._joins)

    def _add_constraint(self, body: Sequence[Atom], concepts: list[tuple[Side, Side]]) -> None:
        first, last = body[0], body[-1]
        if len(first.terms) == 2 and first.terms[0] == first.terms[1]:
            return  # Irreflexivity says nothing of any concept or role, unless the whole ontology is inconsistent.
        if len(body) == 2 and len(first.terms) == 2 and {*first.terms} == {*last.terms}:
            one, other = _role(first, first.terms[0]), _role(last, first.terms[0])
            for pair in ((one, other), (flip(one), flip(other))):
                self._role_clashes += pair, pair[::-1]
        elif len(body) == 1:
            concepts.append(((first.predicate, 0), NOTHING))
        else:
            shared = next(term for term in first.terms if term in last.terms)
            self._joins.append((frozenset(_sides(body, shared)), NOTHING))

    def above(self, *concepts: Side) -> set[Side]:
        """What the intersection of the concepts implies. It holds `NOTHING` if the intersection is empty."""
        found = self.implied(*concepts)
        return found | {NOTHING} if not found.isdisjoint(self.empty) else found

    def implying(self, concept: Side, among: Set[Side]) -> set[Side]:
        """Those of the candidates from which the rules lead to the concept."""
        if not self._only_pairs_clash:
            return {other for other in among if concept in self.implied(other)}
        found = self._descendants([concept])
        return set(among) if THING in found else {other for other in found if other in among}

    def disjoint(self, concept: Side, among: Collection[Side]) -> list[Side]:
        """Those of the candidates that have no member in common with the concept."""
        if not self._only_pairs_clash:
            return [other for other in among if NOTHING in self.above(concept, other)]
        above = self.above(concept)
        opposed = (self._joins[index][0] - {side} for side in above for index in self._joins_of.get(side, ()))
        found = self._descendants(side for sides in opposed for side in sides) | self.empty
        return list(among) if NOTHING in above else [other for other in found if other in among]

    def wider(self, role: Side) -> set[Side]:
        return set(reach([role], self._wider))

    def narrower(self, *roles: Side) -> set[Side]:
        return set(reach(roles, self._narrower))

    def opposed(self, role: Side) -> set[Side]:
        """The roles that an axiom on roles keeps from sharing a pair with this one."""
        wider = self.wider(role)
        return self.narrower(*(other for one, other in self._role_clashes if one in wider))

    @cached_property
    def empty(self) -> set[Side]:
        """The concepts that can have no member. A role is empty exactly if its two sides are."""
        empty = {NOTHING}
        for one, other in self._role_clashes:
            empty |= self.narrower(one) & self.narrower(other)
        if self._only_pairs_clash:
            for given, _ in self._joins:
                unions = [found for side in given if THING not in (found := self._descendants([side]))]
                empty |= set.intersection(*unions) if unions else {THING}
            return self._spread(empty)
        closures = {side: self.implied(side) for side in (*self._above, *self._joins_of)}
        while True:
            empty = self._spread(empty)
            if not (more := {side for side, found in closures.items() if side not in empty and found & empty}):
                return empty
            empty |= more

    def _spread(self, empty: set[Side]) -> set[Side]:
        pending = list(empty)
        while pending:
            side = pending.pop()
            new = {*self._below.get(side, ()), *([flip(side)] if side[0].arity == 2 else ())} - empty
            empty |= new
            pending += new
        return empty

    def _descendants(self, concepts: Iterable[Side]) -> set[Side]:
        return set(reach(concepts, self._below))

    def implied(self, *concepts: Side) -> set[Side]:
        """What the rules lead to from a member of all the concepts."""
        found = {*concepts, THING}
        pending = list(found)
        met: Counter[int] = Counter()
        while pending:
            side = pending.pop()
            joins = self._joins_of.get(side, ())
            met.update(joins)
            complete = (self._joins[index][1] for index in joins if met[index] == len(self._joins[index][0]))
            new = {*self._above.get(side, ()), *complete} - found
            found |= new
            pending += new
        return found


def _sides(atoms: Iterable[Atom], term: Term) -> list[Side]:
    return [(atom.predicate, index) for atom in atoms for index, other in enumerate(atom.terms) if other == term]


def _role(atom: Atom, source: Term) -> Side:
    return atom.predicate, atom.terms.index(source)
