"""Step 2. Takes normal rules and witnesses, and gives what holds of each witness's null, and what that implies above.

A witness has one context, with facts about its null `IT`, and the edges of that null to its `PARENT` and to constants.
Each fact has conditions: the least sets of atoms about the parent and the constants under which it holds. A
consequence for the parent becomes a Datalog rule, which in turn applies to the nulls that have this witness.

    dish ⊓ ∃has.chili ⊑ hot        curry ⊑ dish ⊓ ∃has.chili        give        has_some_chili(X) :- needs_chili(X).

Conditions that are never needed together stay apart, so n universal restrictions cost n, and not 2^n contexts.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rewrite.deadline import Deadline
from rewrite.horn.budget import MOST_COMBINATIONS, refusal
from rewrite.horn.define import X, Y
from rewrite.horn.normalise import Normal, Witness
from rewrite.logic import SAME, TOP, Atom, Constant, Origin, Predicate, Term, Tgd, Variable, variables

IT, PARENT = Variable("it"), Variable("parent")

Condition = frozenset[int]
"""The numbers of some atoms that do not mention `IT`."""

ALWAYS: Condition = frozenset()

_ALONE = -1
_STEPS_BETWEEN_CHECKS = 4096


@dataclass(slots=True, eq=False)
class Context:
    witness: Witness
    facts: dict[int, list[Condition]] = field(default_factory=dict)
    """For the number of each atom about `IT`, its conditions."""
    consequences: dict[int, dict[Condition, Origin]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Saturation:
    atoms: Sequence[Atom]
    numbers: dict[Atom, int]
    contexts: dict[Predicate, Context]
    """By the trigger of the witness."""
    rules: Sequence[Tgd]

    def children(self, context: Context) -> Iterator[tuple[Context, list[Condition]]]:
        """The contexts of the null's own nulls, each with the conditions under which it has that one."""
        for number, conditions in context.facts.items():
            if child := self.contexts.get(self.atoms[number].predicate):
                yield child, conditions

    def on_child(self, number: int) -> int | None:
        """The number of a child's condition, as a fact about the null that is its parent."""
        return self.numbers.get(self.atoms[number].substitute({PARENT: IT}))


class _Clause(NamedTuple):
    premises: tuple[int, ...]
    assumed: Condition
    head: int
    origin: Origin


def saturate(
    rules: Sequence[Tgd],
    on_nulls: Sequence[Tgd],
    witnesses: Sequence[Witness],
    normal: Normal,
    deadline: Deadline,
) -> Saturation:
    """In the rules `on_nulls`, X is a null. A clash of the `normal` form passes from a null to its parent."""
    return _Saturator(rules if witnesses else (), on_nulls if witnesses else (), normal).run(witnesses, deadline)


class _Saturator:
    def __init__(self, rules: Sequence[Tgd], on_nulls: Sequence[Tgd], normal: Normal) -> None:
        self._atoms: list[Atom] = []
        self._numbers: dict[Atom, int] = {}
        self._is_own: list[bool] = []
        self._inherited = normal.clashes
        self._clauses: dict[int, dict[int, list[_Clause]]] = {}
        """By a premise, and then by one more premise, so that most clauses that cannot fire are never looked at."""
        self._holders: dict[int, list[Context]] = {}
        self._queue: deque[tuple[Context, int, Condition, Origin]] = deque()
        self._blame: Counter[Origin] = Counter()
        self._spent = 0
        self._edge_rules: dict[Predicate, list[tuple[Tgd, bool]]] = {}
        self._reached: set[tuple[Predicate, Term]] = set()
        self._nominals = normal.definitions.nominals
        for rule, is_symmetric in [*((rule, True) for rule in rules), *((rule, False) for rule in on_nulls)]:
            edges = [atom for atom in rule.body if X in atom.terms and Y in atom.terms]
            if edges:
                self._edge_rules.setdefault(edges[0].predicate, []).append((rule, is_symmetric))
                self._on_edge(rule, PARENT, is_symmetric)
            if rule.body and (is_symmetric or not edges):
                self._instantiate(rule, IT, IT)

    def run(self, witnesses: Sequence[Witness], deadline: Deadline) -> Saturation:
        contexts = {witness.trigger: Context(witness) for witness in witnesses}
        for context in contexts.values():
            for atom in context.witness.role(PARENT, IT), TOP(IT):
                self._queue.append((context, self._number(atom), ALWAYS, context.witness.origin))
        steps = 0
        while self._queue:
            context, number, condition, origin = self._queue.popleft()
            if self._is_own[number]:
                self._add_fact(context, number, condition, origin)
            else:
                self._add_consequence(context, number, condition, origin)
            if (steps := steps + 1) % _STEPS_BETWEEN_CHECKS == 0:
                deadline.check()
        rules = (
            self._rule(context, number, condition, origin)
            for context in contexts.values()
            for number, conditions in context.consequences.items()
            for condition, origin in conditions.items()
        )
        return Saturation(self._atoms, self._numbers, contexts, list(rules))

    def _number(self, atom: Atom) -> int:
        number = self._numbers.setdefault(atom, len(self._atoms))
        if number == len(self._atoms):
            self._atoms.append(atom)
            self._is_own.append(IT in atom.terms)
        return number

    def _on_edge(self, rule: Tgd, other: Term, is_symmetric: bool) -> None:
        self._instantiate(rule, IT, other)
        if is_symmetric:
            self._instantiate(rule, other, IT)

    def _instantiate(self, rule: Tgd, x: Term, y: Term) -> None:
        terms = {X: x, Y: y}
        premises: dict[int, None] = {}
        assumed = []
        for general in reversed(rule.body):
            atom = general.substitute(terms)
            if isinstance(atom.terms[0], Constant) and atom.predicate in self._nominals:
                # Two constants of the ontology are taken to differ. There is a warning where that is wrong.
                if atom.terms[0] != self._nominals[atom.predicate]:
                    return
            elif IT in atom.terms:
                premises[self._number(atom)] = None
            else:
                assumed.append(self._number(atom))
        clause = _Clause(tuple(premises), frozenset(assumed), self._number(rule.head[0].substitute(terms)), rule.origin)
        for position, premise in enumerate(clause.premises):
            other = clause.premises[position - 1] if len(premises) > 1 else _ALONE
            self._clauses.setdefault(premise, {}).setdefault(other, []).append(clause)
        if self._holders:
            rarest = min(premises, key=lambda premise: len(self._holders.get(premise, ())))
            for context in self._holders.get(rarest, ()):
                self._fire(context, clause, _ALONE, ALWAYS)

    def _add_fact(self, context: Context, number: int, condition: Condition, origin: Origin) -> None:
        facts, atom = context.facts, self._atoms[number]
        if context.witness.is_value and PARENT not in atom.terms:
            return
        if (known := facts.get(number)) is None:
            facts[number] = [condition]
            self._holders.setdefault(number, []).append(context)
            if len(atom.terms) == 2:
                self._reach_constants(atom)
        elif self._is_covered(condition, known, origin):
            return
        else:
            known[:] = [*(other for other in known if not condition <= other), condition]
        if atom.predicate in self._inherited:
            self._queue.append((context, self._number(atom.predicate(PARENT)), condition, origin))
        clauses = self._clauses.get(number, {})
        if len(clauses) <= len(facts):
            ready = [each for other, each in clauses.items() if other in facts or other == _ALONE]
        else:
            ready = [clauses[other] for other in (_ALONE, *facts) if other in clauses]
        for each in ready:
            for clause in each:
                self._fire(context, clause, number, condition)

    def _reach_constants(self, atom: Atom) -> None:
        """Rules about edges are tried on a constant only once some null has such an edge to it."""
        for term in atom.terms:
            if isinstance(term, Constant) and (atom.predicate, term) not in self._reached:
                self._reached.add((atom.predicate, term))
                for rule, is_symmetric in self._edge_rules.get(atom.predicate, ()):
                    self._on_edge(rule, term, is_symmetric)

    def _fire(self, context: Context, clause: _Clause, new: int, condition: Condition) -> None:
        facts = context.facts
        others: list[Sequence[Condition]] = [facts.get(premise, ()) for premise in clause.premises if premise != new]
        if not all(others):
            return
        conditions = [condition | clause.assumed if clause.assumed else condition]
        for choices in others:
            if choices[0]:
                self._spend(len(conditions) * len(choices), clause.origin)
                conditions = list({each | choice: None for each in conditions for choice in choices})
        for each in conditions:
            # What holds outright comes first, as it makes every condition needless.
            (self._queue.append if each else self._queue.appendleft)((context, clause.head, each, clause.origin))

    def _add_consequence(self, context: Context, number: int, condition: Condition, origin: Origin) -> None:
        atom = self._atoms[number]
        if number in condition or (atom.predicate == SAME and len({*atom.terms}) == 1):
            return
        known = context.consequences.setdefault(number, {})
        if not self._is_covered(condition, known, origin):
            for other in [other for other in known if condition <= other]:
                del known[other]
            known[condition] = origin
            self._instantiate(self._rule(context, number, condition, origin), IT, IT)

    def _is_covered(self, condition: Condition, known: Collection[Condition], origin: Origin) -> bool:
        if condition:
            self._spend(len(known), origin)
        return any(map(condition.issuperset, known))

    def _spend(self, combinations: int, origin: Origin) -> None:
        self._blame[origin] += combinations
        self._spent += combinations
        if self._spent > MOST_COMBINATIONS:
            raise refusal(f"{MOST_COMBINATIONS:,} combinations of classes", self._blame)

    def _rule(self, context: Context, number: int, condition: Condition, origin: Origin) -> Tgd:
        head, *body = about_x(self._atoms[each] for each in (number, *sorted(condition)))
        return Tgd(tuple(dict.fromkeys([context.witness.trigger(X), *body])), (head,), origin)


def about_x(atoms: Iterable[Atom]) -> list[Atom]:
    """Atoms about the parent, as a rule has them."""
    return [atom.substitute({PARENT: X}) if variables([atom]) else atom for atom in atoms]
