"""Takes a knowledge base, and gives its violations: the constraints are rewritten into one union, which is run once."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from owl2tgd.consistency.clashes import find_clashes
from owl2tgd.errors import InconsistentError
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, run_program, store_program
from owl2tgd.ontology import Ontology
from owl2tgd.version import __version__
from owl2tgd.violation import Violation, violation
from rewrite.logic import SAME, Constraint, Query, Theory
from rewrite.spelling import literal

if TYPE_CHECKING:
    from owl2tgd.consistency.horn import Trace

MOST_SHOWN = 100
"""Violations of one axiom."""

_IN_MESSAGE = 3


def constraints(ontology: Ontology) -> list[Constraint]:
    """With those that keys amount to. A key on literals is left to the check of values."""
    theory = ontology.theory
    keys = tuple(key for key in theory.keys if not (ontology.is_owl and key.predicate in theory.attributes))
    if not keys:
        return list(theory.constraints)
    from rewrite.classes.keys import key_constraints

    return [*theory.constraints, *key_constraints(Theory(keys=keys))]


def check_union(ontology: Ontology) -> list[Query]:
    """Queries whose one answer is the text of the axiom that is violated."""
    return [Query((literal(each.origin.axiom),), each.body) for each in constraints(ontology)]


def find_violations(request: Request, trace: "Trace") -> list[Violation]:
    from owl2tgd.consistency.values import value_violations

    own, base = request.own(), request.base
    stored, candidates = base.predicates(), partial(request.store.outside_candidates, deadline=request.deadline)
    if base.recursion:
        from owl2tgd.consistency.horn import horn_violations

        found = list(horn_violations(own, base.recursion.horn, trace))
        derived = base.recursion.horn.possible(lambda each: stored is None or each in stored, request.deadline)
        derived |= {SAME} if base.recursion.horn.normal.merges else set()
        stored = stored if stored is None else stored | derived
    else:
        found, derived = list(_by_solver(own) if own.needs_solver else _by_rewriting(own)), set()
    found += value_violations(
        base.ontology,
        partial(certain_answers, own),
        _typed_literals(own),
        stored,
        lambda predicate, space: None if predicate in derived else candidates(predicate, space),
    )
    by_axiom: dict[str, list[Violation]] = {}
    for each in found:
        by_axiom.setdefault(each.axiom, []).append(each)
    for axiom, violations in by_axiom.items():
        if len(violations) > MOST_SHOWN:
            request.warn(f"only the first {MOST_SHOWN} violations of {axiom} are listed")
    return [each for violations in by_axiom.values() for each in islice(dict.fromkeys(violations), MOST_SHOWN)]


def _typed_literals(request: Request) -> Iterator[str]:
    yield from request.store.ill_typed_candidates(request.deadline)


def _by_rewriting(request: Request) -> Iterator[Violation]:
    may_hold = request.base.may_hold()
    union = [query for query in check_union(request.base.ontology) if all(may_hold(a.predicate) for a in query.atoms)]
    violated = {axiom for (axiom,) in certain_answers(request, union)} if union else set()
    bodies: dict[str, list[Query]] = {}
    for constraint in constraints(request.base.ontology) if violated else ():
        if literal(constraint.origin.axiom).text in violated:
            bodies.setdefault(constraint.origin.axiom, []).append(Query((), constraint.body))
    for axiom, queries in bodies.items():
        for facts, implied in find_clashes(
            store_program(request, queries), partial(run_program, request), MOST_SHOWN + 1
        ):
            note = "in an individual that these facts imply" if implied and facts else ""
            yield violation(axiom, facts, request.base.prefixes, note if facts else "whatever the data")


def _by_solver(request: Request) -> Iterator[Violation]:
    """The solver's program does not tell which facts it used."""
    for constraint in constraints(request.base.ontology):
        if list(certain_answers(request, Query((), constraint.body))):
            yield Violation(constraint.origin.axiom, (), "found within the given steps, which do not trace its facts")


class Verdict:
    """Runs the check before answering, unless it has passed on the same ontology and data."""

    def __init__(self, trace: "Trace") -> None:
        self._trace = trace
        self._violations: list[Violation] | None = None
        self._digest = ""

    def violations(self, request: Request) -> list[Violation]:
        """A store that records checks is asked each time, as others may load into it. Any other is checked once."""
        base = request.base
        if request.own().needs_solver:
            # A search of so many steps proves no consistency, so each request runs it and gets its warning.
            return find_violations(request, self._trace)
        if base.is_external and base.store.records_checks:
            self._digest = self._digest or _digest(base.ontology)
            if base.store.is_checked(self._digest):
                return []
            if not (violations := find_violations(request, self._trace)):
                base.store.mark_checked(self._digest)
            return violations
        if self._violations is None:
            self._violations = find_violations(request, self._trace)
        return list(self._violations)

    def require_consistent(self, request: Request) -> None:
        if violations := self.violations(request):
            raise InconsistentError(_message(violations), violations)


def _digest(ontology: Ontology) -> str:
    """Of all that the verdict depends on, apart from the data."""
    theory = ontology.theory
    parts: Sequence[object] = (
        __version__,
        [(tgd.body, tgd.head) for tgd in theory.tgds],
        [constraint.body for constraint in theory.constraints],
        [(key.predicate, key.positions) for key in theory.keys],
        [sorted(map(repr, each)) for each in (theory.attributes, ontology.universal, ontology.annotation_properties)],
        (theory.two_sorted, ontology.is_owl, ontology.assertions, ontology.same_individuals),
        (ontology.checks, ontology.value_tests, *["horn"] * ontology.is_horn),
    )
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _message(violations: Sequence[Violation]) -> str:
    more = len(violations) - _IN_MESSAGE
    lines = ["the data is inconsistent with the ontology, so it entails everything"]
    lines += [f"violated: {each}" for each in violations[:_IN_MESSAGE]]
    lines += [f"and {more:,} more, which `owl2tgd check` lists"] * (more > 0)
    return "\n".join([*lines, "Correct the data, or answer regardless with --no-check."])
