"""The violations of constraints under the Horn profile, where each has a class of the individuals that break it."""

from collections.abc import Callable, Iterator, Sequence

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers
from owl2tgd.ontology.translate.ranges import X
from owl2tgd.violation import Violation, violation
from rewrite.horn import Horn
from rewrite.logic import Atom, Constant, Query
from rewrite.spelling import abbreviate, literal

MOST_TRACED = 10
"""Violations of one axiom. Each takes a proof to find its facts."""

Trace = Callable[[Request, str, Constant], Sequence[Atom] | None]
"""Gives stored facts near an individual that violate an axiom."""


def horn_violations(request: Request, horn: Horn, trace: Trace) -> Iterator[Violation]:
    clashes, prefixes = horn.normal.clashes, request.base.prefixes
    if always := [clashes[rule.head[0].predicate] for rule in horn.of_everything if rule.head[0].predicate in clashes]:
        yield from (violation(origin.axiom, (), prefixes, "whatever the data") for origin in always)
        return
    queries = {literal(o.axiom).text: (o, Query((literal(o.axiom), X), (clash(X),))) for clash, o in clashes.items()}
    found: dict[str, list[str]] = {}
    for axiom, name in certain_answers(request, [query for _, query in queries.values()]) if queries else ():
        found.setdefault(queries[axiom][0].axiom, []).append(name)
    for axiom, names in found.items():
        if len(names) > MOST_TRACED:
            request.warn(f"of the {len(names):,} individuals that violate {axiom}, only {MOST_TRACED} are traced")
        for name in names[:MOST_TRACED]:
            facts = trace(request, axiom, Constant(name))
            note = "" if facts else f"at {abbreviate(name, prefixes)}, by facts that could not be traced"
            yield violation(axiom, tuple(facts or ()), prefixes, note)
