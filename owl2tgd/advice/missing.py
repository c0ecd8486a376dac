"""Takes a query, and gives the axioms left out that can fire on the data and add an answer to it.

Where the facts that matter are few, the axioms are tried on them. Otherwise the store is asked whether its data
already satisfies each axiom that can reach the query.
"""

import threading
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, run_program
from owl2tgd.ontology import Ontology
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.losses import Reason
from owl2tgd.ontology.omitted.bearing import Place
from owl2tgd.ontology.omitted.clauses import SAME, Clause
from owl2tgd.ontology.omitted.goals import Fact, Goal, data_goals, find_news, schema_goals
from owl2tgd.ontology.omitted.trial import Blame, ExhaustedError, Step, Trial
from owl2tgd.ontology.omitted.upper_bound import LINKS, SAME_AS, UpperBound
from owl2tgd.ontology.report import Entry
from owl2tgd.ontology.translate.ranges import X, Y
from rewrite.logic import NEQ, TOP, TRIPLE, TYPE, Constant, Kind, Predicate, Query, Variable, as_triple, variables
from rewrite.program import Program, Rule
from rewrite.spelling import iri

MOST_FACTS = 20_000
"""That are fetched for a trial."""
MOST_ROWS = 5_000
"""Of an axiom's body, that a test compares with its head."""
MOST_WORK = 200_000
MOST_TESTS = 12
"""For one query. An axiom that is not tested counts as firing."""

_REMEMBERED = 32
_FEW_PREDICATES = 4
_DISJOINTNESS = frozenset(v.binary(v.owl(name)) for name in ("disjointWith", "propertyDisjointWith"))
_EQUALITY = Goal(SAME, (Place.JOINED, Place.JOINED))
_T = TypeVar("_T")


@dataclass(frozen=True, slots=True)
class Missing:
    axioms: list[Entry]
    links: bool
    """Whether the data's `owl:sameAs` links are to blame too."""


class Gaps:
    """Remembers its trials and tests for as long as the data stays the same."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._omitted = ontology, ontology.report.omitted
        self._lock = threading.RLock()
        self._known: dict[Hashable, Any] = {}
        self._revision: Hashable = None

    def find(self, union: Sequence[Query], request: Request, *, whole: bool) -> Missing:
        """Unless the query reads the `whole` data, it does not help that another graph satisfies an axiom."""
        stored = request.base.predicates()
        named = {each.axiom for query in union for each in self._ontology.report.bearing_on(query)}
        bearing = [n for n, entry in enumerate(self._omitted) if entry.origin.axiom in named]
        with self._lock:
            if (revision := request.base.store.revision(request.deadline)) != self._revision:
                self._known, self._revision = {}, revision
            found = [n for query in union for n in self._in_schema(query, bearing)]
            if stored is None:
                found += bearing
            else:
                possible = self._recall("possible", lambda: self._bound.possible(stored | self._ontology.auxiliary))
                for query in union:
                    found += self._in_data(query, request.own(), possible, bearing, whole)
                found += [n for n in bearing if n in self._bound.opaque and _can_fire(self._omitted[n], possible)]
        return Missing([self._omitted[n] for n in dict.fromkeys(found) if n != LINKS], LINKS in found)

    def _in_schema(self, query: Query, bearing: Sequence[int]) -> Iterator[int]:
        for atom in query.atoms if bearing else ():
            yield from bearing if atom.predicate in _DISJOINTNESS else ()
            for supposed, goal in schema_goals(atom, self._ontology):
                facts = [*supposed, *((f.predicate, tuple(map(str, f.terms))) for f in self._ontology.assertions)]
                possible = self._bound.possible({predicate for predicate, _ in facts})
                steps = self._towards(goal, possible, SAME)
                if any(step.blame for step in steps):
                    found = self._try((supposed[0], len(supposed), goal.predicate), facts.copy, steps, [goal])
                    if found is None or found:
                        yield from bearing if found is None else sorted(found)
                        return

    def _in_data(
        self, query: Query, request: Request, possible: Collection[Predicate], bearing: Sequence[int], whole: bool
    ) -> Iterable[int]:
        goals = list(data_goals(query))
        if v.binary(v.TYPE) not in possible:
            goals = [goal for goal in goals if goal.predicate in (None, SAME_AS) or goal.predicate in possible]
        # An equality may add to any predicate. Whether one arises is the same for every query, and is found once.
        may_equate = not whole or self._try_on_data([_EQUALITY], [SAME], request, possible) != frozenset()
        if not may_equate:
            goals = [goal for goal in goals if any(step.blame for step in self._towards(goal, possible))]
        if not goals:
            return ()
        wanted = _predicates(goals)
        wanted = wanted and [*wanted, *[SAME] * may_equate]
        if whole and (found := self._try_on_data(goals, wanted, request, possible)) is not None:
            return sorted(found)
        return self._by_tests(self._bound.towards(wanted, possible), request, bearing, whole)

    def _towards(self, goal: Goal, possible: Collection[Predicate], *also: Predicate) -> list[Step]:
        return self._bound.towards([goal.predicate, *also] if goal.predicate else None, possible)

    def _try_on_data(
        self, goals: Sequence[Goal], wanted: list[Predicate] | None, request: Request, possible: Collection[Predicate]
    ) -> Blame | None:
        steps = self._bound.towards(wanted, possible)
        if not (suspects := [step for step in steps if step.blame]):
            return frozenset()
        read = {atom.predicate for step in steps for atom in step.clause.body}
        read |= {atom.predicate for step in suspects for head in step.clause.heads for atom in head}
        stored = {*(request.base.predicates() or ()), *self._ontology.auxiliary}
        needed = frozenset((stored if wanted is None else stored & {*read, *wanted}) | (read & {TOP}))
        return self._try((needed, frozenset(steps)), lambda: _fetch(needed, request), steps, goals)

    def _try(
        self, key: Hashable, facts: Callable[[], list[Fact] | None], steps: Sequence[Step], goals: Sequence[Goal]
    ) -> Blame | None:
        """`None` if the trial is too large."""
        trial = self._recall(key, lambda: None if (given := facts()) is None else Trial(given, steps, MOST_WORK))
        try:
            return find_news(trial, goals) if trial else None
        except ExhaustedError:
            return None
        except BaseException:
            # An interrupted trial would pass for a finished one.
            del self._known[key]
            raise

    def _by_tests(self, steps: Sequence[Step], request: Request, bearing: Sequence[int], whole: bool) -> Iterator[int]:
        """Stops at the first axiom that fires. If none does, the data and what it implies satisfy them all."""
        implied = any(map(_implies_individuals, steps))
        for count, step in enumerate(step for step in steps if step.blame):
            [position], clause = step.blame, step.clause
            equates = any(atom.predicate == SAME for head in clause.heads for atom in head)
            if position not in bearing and not equates:
                continue
            # Implied individuals cannot be listed, so the body's holding of any is enough.
            exact = whole and not (implied and position in bearing)
            if count >= MOST_TESTS or self._recall((step, exact), lambda: _fires(clause, request, exact)):  # noqa: B023
                yield position
                return

    def _recall(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        if key not in self._known:
            self._known[key] = compute()
        found: _T = self._known.pop(key)
        self._known[key] = found
        if len(self._known) > _REMEMBERED:
            del self._known[next(iter(self._known))]
        return found

    @cached_property
    def _bound(self) -> UpperBound:
        return UpperBound(self._ontology)


def _predicates(goals: Iterable[Goal]) -> list[Predicate] | None:
    found = [goal.predicate for goal in goals]
    return None if None in found else [predicate for predicate in found if predicate]


def _can_fire(entry: Entry, possible: Collection[Predicate]) -> bool:
    return any(loss.reason != Reason.RULE or all(need in possible for need in loss.needs) for loss in entry.losses)


def _implies_individuals(step: Step) -> bool:
    return not step.blame and not set(variables(step.clause.heads[0])) <= set(variables(step.clause.body))


def _fetch(predicates: Collection[Predicate], request: Request) -> list[Fact] | None:
    """Their stored facts, or `None` if they are too many."""
    goal, verb = Predicate("facts", 3, Kind.DERIVED), Variable("verb")
    # One scan serves many predicates, except on a user's tables.
    singly = len(predicates) <= _FEW_PREDICATES or not request.base.store.records_checks
    listed = sorted((p for p in predicates if p == TOP or singly), key=repr)
    atoms = (p(*(X, Y)[: p.arity]) for p in listed if p.arity in (1, 2))
    rules = [Rule(goal(*as_triple(atom) or ()), (atom,)) for atom in atoms]
    if len(listed) < len(predicates):
        wanted = [Predicate(f"wanted_{arity}", 1, Kind.DERIVED) for arity in (1, 2)]
        rules += [Rule(wanted[p.arity - 1](iri(p.name))) for p in sorted(predicates, key=repr) if p.arity in (1, 2)]
        rules.append(Rule(goal(X, TYPE, Y), (TRIPLE(X, TYPE, Y), wanted[0](Y))))
        rules.append(Rule(goal(X, verb, Y), (TRIPLE(X, verb, Y), wanted[1](verb))))
    rows = list(run_program(request, Program(tuple(rules), goal), limit=MOST_FACTS + 1)) if rules else []
    if len(rows) > MOST_FACTS:
        return None
    return [(v.unary(o), (s,)) if p == v.TYPE else (v.binary(p), (s, o)) for s, p, o in rows]


def _fires(clause: Clause, request: Request, exact: bool) -> bool:
    """Whether the body holds somewhere, and if `exact`, of named terms of which no head does."""
    if not clause.body or any(atom.predicate == SAME for atom in clause.body):
        return True
    if any(atom.predicate.kind is Kind.FRESH for atom in clause.body):
        return False  # Only another clause makes it hold.
    if not exact:
        return any(
            True for _ in certain_answers(request, Query((), tuple(a for a in clause.body if a.predicate != NEQ)))
        )
    concluded = variables(atom for head in clause.heads for atom in head)
    shared = tuple(variable for variable in variables(clause.body) if variable in concluded)
    unmet = set(certain_answers(request, Query(shared, clause.body), limit=MOST_ROWS + 1))
    if len(unmet) > MOST_ROWS:
        return True
    for head in clause.heads:
        if head[0].predicate == SAME:
            unmet = {row for row in unmet if not all(term[0] == '"' for term in row)}
        elif unmet and all(a.predicate.kind is Kind.STORED for a in head) and set(shared) <= set(variables(head)):
            values = [list({Constant(row[n]): None for row in sorted(unmet)}) for n in range(len(shared))]
            unmet -= set(certain_answers(request, Query(shared, head), among=dict(zip(shared, values, strict=True))))
    return bool(unmet)
