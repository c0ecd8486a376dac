"""Takes some facts, the rules, and the clauses of what the rules leave out, and finds what only those clauses add.

It is a chase that errs towards more facts, as the upper bound of PAGOdA (Zhou et al., 2015) does: every head of a
clause is made true, and the deeper individuals that one named individual implies for one reason count as one.
"""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.omitted.clauses import SAME, Atoms, Clause
from rewrite.logic import NEQ, TOP, Atom, Predicate, Row, Term, Variable

Value = str | int
"""A spelling, or the number of an implied individual."""
Values = tuple[Value, ...]
Blame = frozenset[int]
"""The axioms that a fact depends on, of those that are left out."""

_Binding = dict[Term, Value]
_NONE: Blame = frozenset()
_TYPE = v.binary(v.TYPE)


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    """A clause, with the axiom that it stands for if that is left out. An inexact rule applies to new facts only."""

    clause: Clause
    blame: Blame = _NONE


class ExhaustedError(Exception):
    """The trial has taken all the work that it was allowed."""


class Trial:
    """Works only as far as it is asked to. The rules come first, then the sure clauses, then those that guess.

    A clause does not fire where one of its heads holds for sure.
    """

    def __init__(self, facts: Iterable[tuple[Predicate, Row]], steps: Sequence[Step], budget: int) -> None:
        self._budget, self._steps = budget, steps
        self._facts: dict[Predicate, dict[Values, Blame]] = {}
        self._at: dict[tuple[Predicate, int, Value], list[Values]] = {}
        self._about: dict[Value, list[tuple[Predicate, Values]]] = {}
        self._triggers: dict[object, list[tuple[Step, Atom, Atoms]]] = {}
        self._queue: deque[tuple[Predicate, Values]] = deque()
        self._waiting: tuple[deque[tuple[Step, _Binding, Blame]], ...] = (deque(), deque())
        """Matches of the clauses that imply or equate individuals, and of those that guess."""
        self._guessed: set[tuple[Predicate, Values]] | None = None
        self._nulls: dict[object, int] = {}
        self._roots: list[Value] = []
        self._merged: dict[Value, Value] = {}
        self._reads_top = any(atom.predicate == TOP for step in steps for atom in step.clause.body)
        self._given = list(facts)
        self._added: list[tuple[Predicate, Values, Blame]] = []
        self._work = self._run()

    def added(self) -> Iterator[tuple[Predicate, Values, Blame]]:
        """The facts that depend on an axiom that is left out."""
        position = 0
        while position < len(self._added) or next(self._work, False):
            yield from self._added[position : (position := len(self._added))]
        if self._budget < 0:
            raise ExhaustedError

    def had(self, predicate: Predicate, values: Sequence[Value | None]) -> bool:
        """Whether the rules alone give such a fact. `None` stands for anything."""
        facts = self._facts.get(predicate, {})
        return any(
            not facts[found] and all(one in (None, other) for one, other in zip(values, found, strict=True))
            for found in self._candidates(predicate, values)
        )

    def _run(self) -> Iterator[bool]:
        try:
            for predicate, values in self._given:
                self._add(predicate, values, _NONE)
            for step in self._steps:
                self._watch(step, not step.blame and step.clause.exact)
                for name in (str(atom.terms[1]) for atom in step.clause.body if atom.predicate == SAME):
                    self._add(SAME, (name, name), _NONE)
            while self._queue:
                self._follow(*self._queue.popleft(), merging=False)
            for step in self._steps:
                self._watch(step, bool(step.blame) or not step.clause.exact)
            for step in (step for step in self._steps if step.blame):
                for binding, blame in self._join(step.clause.body, {}, _NONE):
                    self._fire(step, binding, blame)
                    yield True
            while self._queue or any(self._waiting):
                if self._queue:
                    self._follow(*self._queue.popleft())
                elif self._waiting[0]:
                    self._conclude(*self._waiting[0].popleft())
                else:
                    self._guessed = self._guessed or set()
                    self._conclude(*self._waiting[1].popleft())
                yield True
        except ExhaustedError:
            yield True

    def _watch(self, step: Step, wanted: bool) -> None:
        body = step.clause.body if wanted else ()
        for position, atom in enumerate(body):
            last = atom.terms[-1]
            key = atom.predicate if isinstance(last, Variable) else (atom.predicate, str(last))
            self._triggers.setdefault(key, []).append((step, atom, body[:position] + body[position + 1 :]))

    def _follow(self, predicate: Predicate, values: Values, merging: bool = True) -> None:
        if any(value in self._merged for value in values):
            return
        blame = self._facts[predicate][values]
        for key in (predicate, (predicate, values[-1])):
            for step, atom, rest in self._triggers.get(key, ()):
                if (start := _extend({}, atom, values)) is not None:
                    for binding, more in self._join(rest, start, blame):
                        self._fire(step, binding, more)
        if merging and predicate == SAME:
            self._equate(values[0], values[1], blame)
        elif merging:
            for position, value in enumerate(values):
                for same in list(self._at.get((SAME, 0, value), ())):
                    if isinstance(same[1], str) and (why := self._facts[SAME][same]):
                        self._add(predicate, (*values[:position], same[1], *values[position + 1 :]), blame | why)

    def _equate(self, one: Value, other: Value, blame: Blame) -> None:
        """A name gets the facts of the other. An implied individual is replaced."""
        if isinstance(other, int) and (isinstance(one, str) or one < other):
            one, other = other, one
        if one == other or (isinstance(one, str) and '"' in (one[0], str(other)[0])):
            return
        if isinstance(one, int):
            self._merged[one] = other
        else:
            self._add(SAME, (other, one), blame)
        for predicate, values in list(self._about.get(one, ())):
            for position in (position for position, value in enumerate(values) if value == one):
                moved = *values[:position], other, *values[position + 1 :]
                self._add(predicate, moved, blame | self._facts[predicate][values])

    def _join(self, atoms: Atoms, binding: _Binding, blame: Blame) -> Iterator[tuple[_Binding, Blame]]:
        if not atoms:
            yield binding, blame
            return
        known = [[binding.get(t) if isinstance(t, Variable) else str(t) for t in atom.terms] for atom in atoms]
        at = min(range(len(atoms)), key=lambda n: self._cost(atoms[n].predicate, known[n]))
        atom, rest = atoms[at], atoms[:at] + atoms[at + 1 :]
        if atom.predicate == NEQ:
            yield from self._join(rest, binding, blame) if known[at][0] != known[at][1] else ()
            return
        for values in list(self._candidates(atom.predicate, known[at])):
            self._spend()
            if (more := _extend(binding, atom, values)) is not None and self._merged.keys().isdisjoint(values):
                yield from self._join(rest, more, blame | self._facts[atom.predicate][values])

    def _cost(self, predicate: Predicate, values: Sequence[Value | None]) -> float:
        if predicate == NEQ:
            return float("inf") if None in values else 0
        return len(self._candidates(predicate, values))

    def _candidates(self, predicate: Predicate, values: Sequence[Value | None]) -> Collection[Values]:
        facts = self._facts.get(predicate, {})
        if len(given := tuple(value for value in values if value is not None)) == len(values):
            return [given] if given in facts else []
        return self._at.get((predicate, values.index(given[0]), given[0]), ()) if given else facts

    def _fire(self, step: Step, binding: _Binding, blame: Blame) -> None:
        heads = step.clause.heads
        if not step.blame:
            self._make(step, heads[0], binding, blame)
        elif len(heads) > 1 or not step.clause.exact:
            self._waiting[1].append((step, binding, blame))
        elif any(atom.predicate == SAME or not _is_set(term, binding) for atom in heads[0] for term in atom.terms):
            self._waiting[0].append((step, binding, blame))
        else:
            self._make(step, heads[0], binding, blame | step.blame)

    def _conclude(self, step: Step, binding: _Binding, blame: Blame) -> None:
        binding = {term: self._find(value) for term, value in binding.items()}
        if not any(self._is_sure(head, binding) for head in step.clause.heads):
            for head in step.clause.heads:
                self._make(step, head, binding, blame | step.blame)

    def _is_sure(self, head: Atoms, binding: _Binding) -> bool:
        if len({atom.predicate for atom in head}) < len(head):
            return False  # It asks for several successors, which must differ.
        for found, _ in self._join(head, binding, _NONE):
            facts = ((atom.predicate, tuple(found.get(term, str(term)) for term in atom.terms)) for atom in head)
            if not self._guessed or self._guessed.isdisjoint(facts):
                return True
        return False

    def _make(self, step: Step, head: Atoms, binding: _Binding, blame: Blame) -> None:
        for atom in head:
            values = []
            for term in atom.terms:
                if term not in binding and isinstance(term, Variable):
                    parent = next(t for other in head for t in other.terms if _is_set(t, binding))
                    binding = {**binding, term: self._null(step, term, self._find(binding.get(parent, str(parent))))}
                values.append(binding[term] if isinstance(term, Variable) else str(term))
            self._add(atom.predicate, tuple(values), blame)

    def _null(self, step: Step, variable: Variable, parent: Value) -> int:
        root = parent if isinstance(parent, str) else self._roots[parent]
        # The rules of one restriction make the same successor, whichever class they start from.
        reason = step if step.blame else step.clause.heads
        key = reason, variable, root, root == parent
        if key not in self._nulls:
            self._nulls[key] = len(self._roots)
            self._roots.append(root)
        return self._nulls[key]

    def _find(self, value: Value) -> Value:
        while value in self._merged:
            value = self._merged[value]
        return value

    def _add(self, predicate: Predicate, values: Values, blame: Blame) -> None:
        self._spend()
        if self._merged:
            values = tuple(map(self._find, values))
        facts = self._facts.setdefault(predicate, {})
        if values in facts or (len(values) == 1 and str(values[0])[0] == '"'):
            return
        facts[values] = blame
        self._queue.append((predicate, values))
        if blame:
            self._added.append((predicate, values, blame))
        if self._guessed is not None:
            self._guessed.add((predicate, values))
        for position, value in enumerate(values):
            self._at.setdefault((predicate, position, value), []).append(values)
            self._about.setdefault(value, []).append((predicate, values))
            if self._reads_top and predicate != TOP:
                self._add(TOP, (value,), blame)
        if predicate == _TYPE and isinstance(kind := values[1], str) and kind[0] == "<":
            self._add(v.unary(kind), values[:1], blame)

    def _spend(self) -> None:
        self._budget -= 1
        if self._budget < 0:
            raise ExhaustedError


def _is_set(term: Term, binding: _Binding) -> bool:
    return term in binding or not isinstance(term, Variable)


def _extend(binding: _Binding, atom: Atom, values: Values) -> _Binding | None:
    more = dict(binding)
    for term, value in zip(atom.terms, values, strict=True):
        if (more.setdefault(term, value) if isinstance(term, Variable) else str(term)) != value:
            return None
    return more
