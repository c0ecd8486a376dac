"""Takes Datalog rules of two variables and chains, and gives them as three joins of numbered binary relations.

A class is the relation of its loops. So `hot(X) :- dish(X), has(X, Y), chili(Y)` is the objects of
`chili ∘ has⁻ ∘ dish`, and one SQL statement can run any number of rules, from a table of their numbers.
Linear rules cost no join: whatever a join gives is fed at once to each relation above it that some join reads.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from enum import IntEnum
from functools import reduce

from rewrite.graphs import distances
from rewrite.horn.define import Path, Step
from rewrite.logic import Atom, Constant, Predicate, Term, Tgd, variables


class Join(IntEnum):
    COMPOSE = 0
    """(a, b) and (b, c) give (a, c)."""
    MEET = 1
    """(a, b) and (a, b) give (a, b)."""
    PAIR = 2
    """(a, a) and (b, b) give (a, b)."""


class View(IntEnum):
    """What a pair (a, b) gives. The last three give nothing of a literal."""

    SAME = 0
    INVERSE = 1
    SUBJECT = 2
    OBJECT = 3
    LOOP = 4

    def then(self, other: "View") -> "View":
        if self >= View.SUBJECT or other is View.SAME:
            return self
        if self is View.SAME or other is View.LOOP:
            return other
        return {View.INVERSE: View.SAME, View.SUBJECT: View.OBJECT, View.OBJECT: View.SUBJECT}[other]


Feed = tuple[int, View, int]
"""A relation, a view of it, and a relation that includes that view."""


class Numbers(dict[Hashable, int]):
    """Of predicates, constants and operations, in the order in which they are first asked for."""

    def __missing__(self, key: Hashable) -> int:
        return self.setdefault(key, len(self))


class Operations:
    def __init__(self, rules: Sequence[Tgd], numbers: Numbers) -> None:
        self.numbers = numbers
        self.joins: dict[int, tuple[Join, int, int]] = {}
        self.constants: dict[int, Constant] = {}
        self._above: dict[int, dict[tuple[View, int], None]] = {}
        self._uses = Counter(atom.predicate for rule in rules if len(rule.body) > 1 for atom in rule.body)
        for rule in rules:
            self._add(rule)

    @property
    def operands(self) -> set[int]:
        return {operand for _, left, right in self.joins.values() for operand in (left, right)}

    def feeds(self, sources: Iterable[int], targets: Collection[int]) -> list[Feed]:
        """Each way from a source to a target, but those from a `Path` to a `Step`."""
        paths, steps = ({n for key, n in self.numbers.items() if isinstance(key, kind)} for kind in (Path, Step))

        def above(state: tuple[View, int, bool]) -> Iterator[tuple[View, int, bool]]:
            view, number, is_path = state[0], state[1], state[2] or state[1] in paths
            for further, target in self._above.get(number, ()):
                if not (is_path and target in steps):
                    yield view.then(further), target, is_path

        reached = ((source, distances([(View.SAME, source, False)], above)) for source in sources)
        return list({(source, view, n): None for source, found in reached for view, n, _ in found if n in targets})

    def _add(self, rule: Tgd) -> None:
        head, body = rule.head[0], rule.body
        edges = [atom for atom in body if atom.terms[0] != atom.terms[-1]]
        free = [term for term in head.terms if not isinstance(term, Constant)]
        if len(variables(edges)) == 3:
            start, end = head.terms
            first, second = sorted(edges, key=lambda atom: start not in atom.terms)
            [middle] = set(first.terms) - {start}
            # A role that extends itself goes on the left, where the store can follow it in one statement.
            if first.predicate != head.predicate == second.predicate:
                first, second, start, end = second, first, end, start
            found = self._join(Join.COMPOSE, self._edge(first, start), self._edge(second, middle))
        elif edges:
            end = free[-1]
            [start] = set(edges[0].terms) - {end}
            if len(body) == 1:
                start, end = edges[0].terms
            found = reduce(lambda a, b: self._join(Join.MEET, a, b), (self._edge(atom, start) for atom in edges))
            found = self._compose([*self._classes(body, start), found, *self._classes(body, end)])
        else:
            start = end = (*variables(body), *head.terms)[0]
            found = self._compose(self._classes(body, start) or [self._just(start)])
            for other in dict.fromkeys(atom.terms[0] for atom in body if atom.terms[0] != start):
                found = self._provided(found, self._compose([self._just(other), *self._classes(body, other)]))
        self._conclude(head, found, start, end)

    def _conclude(self, head: Atom, found: int, start: Term, end: Term) -> None:
        first, last = head.terms[0], head.terms[-1]
        if {first, last} <= {start, end}:
            view = View.INVERSE if first != start else View.SAME
            if first == last and start != end:
                view = View.SUBJECT if first == start else View.OBJECT
            self._include(found, view, self.numbers[head.predicate])
            return
        if start != end:
            found = self._view(View.SUBJECT if start in head.terms else View.OBJECT, found)
        left, right = (self._just(term) if isinstance(term, Constant) else found for term in (first, last))
        if found not in (left, right):
            left = self._provided(left, found)
        self._include(self._join(Join.PAIR, left, right), View.SAME, self.numbers[head.predicate])

    def _classes(self, body: Sequence[Atom], term: Term) -> list[int]:
        """At most one relation. The commonest classes are joined first, as other rules will share that."""
        own = sorted((a.predicate for a in body if {*a.terms} == {term}), key=lambda p: (-self._uses[p], p.name))
        return [self._compose([self._loops(predicate) for predicate in own])] if own else []

    def _loops(self, predicate: Predicate) -> int:
        number = self.numbers[predicate]
        return number if predicate.arity == 1 else self._view(View.LOOP, number)

    def _edge(self, atom: Atom, start: Term) -> int:
        number = self.numbers[atom.predicate]
        return number if atom.terms[0] == start else self._view(View.INVERSE, number)

    def _just(self, term: Term) -> int:
        assert isinstance(term, Constant)
        self.constants[self.numbers[term]] = term
        return self.numbers[term]

    def _provided(self, members: int, condition: int) -> int:
        """The class, if the other one has a member."""
        return self._view(View.SUBJECT, self._join(Join.PAIR, members, condition))

    def _compose(self, relations: Sequence[int]) -> int:
        return reduce(lambda left, right: self._join(Join.COMPOSE, left, right), relations)

    def _join(self, kind: Join, left: int, right: int) -> int:
        number = self.numbers[kind.name, left, right]
        self.joins[number] = kind, left, right
        return number

    def _view(self, view: View, source: int) -> int:
        number = self.numbers[view.name, source]
        self._include(source, view, number)
        return number

    def _include(self, source: int, view: View, target: int) -> None:
        self._above.setdefault(source, {})[view, target] = None
