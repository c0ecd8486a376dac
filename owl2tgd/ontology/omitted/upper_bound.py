"""Takes an ontology, and gives the rules and clauses through which given facts can reach given predicates."""

from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.losses import Reason
from owl2tgd.ontology.omitted.clauses import SAME, Clause, ClauseWriter, OpaqueError
from owl2tgd.ontology.omitted.trial import Step
from owl2tgd.ontology.ontology import Ontology
from owl2tgd.ontology.translate.ranges import X, Y
from rewrite.logic import NEQ, TOP, Predicate

LINKS = -1
"""Stands among the positions of the omitted axioms for the data's `owl:sameAs` links."""

SAME_AS, TYPE = v.binary(v.SAME_AS), v.binary(v.TYPE)
_SENSELESS = (Reason.MIXED, Reason.MALFORMED)


class UpperBound:
    """`opaque` has the positions in `Report.omitted` of the axioms that have no clauses."""

    def __init__(self, ontology: Ontology) -> None:
        self._omitted, self.opaque = ontology.report.omitted, set[int]()
        self._steps = [Step(Clause(tgd.body, (tgd.head,))) for tgd in ontology.theory.tgds]
        for test in ontology.value_tests:
            self._steps.append(Step(Clause((test.attribute(X, Y),), ((test.passed(X),),), exact=False)))
        self._steps.append(Step(Clause((SAME_AS(X, Y),), ((SAME(X, Y),),)), frozenset([LINKS])))
        writer = ClauseWriter(ontology.signature)
        for position, entry in enumerate(self._omitted):
            try:
                if entry.axiom is None or any(loss.reason in _SENSELESS for loss in entry.losses):
                    raise OpaqueError
                self._steps += [Step(clause, frozenset([position])) for clause in writer.clauses(entry.axiom)]
            except OpaqueError:
                self.opaque.add(position)

    def possible(self, given: Iterable[Predicate]) -> set[Predicate]:
        """The predicates that can have facts, if only the given ones are stated."""
        gains = (gain for position in self.opaque for loss in self._omitted[position].losses for gain in loss.gains)
        found = {*given, *gains, TOP, NEQ, SAME}
        pending = [*found, *(p for step in self._steps if not step.clause.body for p in _gives(step))]
        found, met = set(), Counter[Step]()
        while pending:
            if (predicate := pending.pop()) not in found:
                found.add(predicate)
                pending += [other for other in self._readers if other.arity == 1] if predicate == TYPE else []
                for step in self._readers.get(predicate, ()):
                    met[step] += 1
                    pending += _gives(step) if met[step] == len(_reads(step)) else ()
        return found

    def towards(self, goals: Collection[Predicate] | None, possible: Collection[Predicate]) -> list[Step]:
        """The steps that can fire and lead to one of the goals, or with `None` to anything, the nearest first."""
        found: dict[Step, None] = {}
        # A subproperty of rdf:type may add to any class.
        pending = [*(self._writers if goals is None else goals), TYPE]
        seen = set(pending)
        for predicate in pending:
            for step in self._writers.get(predicate, ()):
                if step not in found and all(need in possible for need in _reads(step)):
                    found[step] = None
                    pending += [need for need in _reads(step) if need not in seen]
                    seen.update(_reads(step))
        return list(found)

    @cached_property
    def _readers(self) -> dict[Predicate, list[Step]]:
        return _index((predicate, step) for step in self._steps for predicate in _reads(step))

    @cached_property
    def _writers(self) -> dict[Predicate, list[Step]]:
        return _index((predicate, step) for step in self._steps for predicate in _gives(step))


def _index(pairs: Iterable[tuple[Predicate, Step]]) -> dict[Predicate, list[Step]]:
    found: dict[Predicate, list[Step]] = {}
    for predicate, step in pairs:
        found.setdefault(predicate, []).append(step)
    return found


def _reads(step: Step) -> list[Predicate]:
    return list({atom.predicate: None for atom in step.clause.body})


def _gives(step: Step) -> list[Predicate]:
    return list({atom.predicate: None for head in step.clause.heads for atom in head})
