"""The paths that could end at or pass through an implied individual on some data, which a printed rewriting misses."""

from collections.abc import Callable, Iterable, Iterator

from rewrite.algebra.nodes import Match
from rewrite.algebra.paths import Link, has_joint, steps
from rewrite.logic import Atom, Constant, Kind, Predicate, Query, Variable, triple_atom
from rewrite.plan.resolve import outline, reads
from rewrite.program import Program, Rule
from sparql.write.flatten import flatten

_FROM, _TO = Variable("from"), Variable("to")


def path_shortfalls(patterns: Iterable[Match], rewrite: Callable[[Query], Program]) -> Iterator[str]:
    """A warning for each."""
    for pattern, walk in ((each, walk) for each in patterns if each.certain for walk in each.walks):
        links = [step for step in dict.fromkeys(steps(walk.path)) if isinstance(step, Link)]
        leaving = any(_implies_edges(link.property, link.backward, rewrite) for link in links)
        entering = any(_implies_edges(link.property, not link.backward, rewrite) for link in links)
        at_an_end = (leaving and walk.object in pattern.loose) or (entering and walk.subject in pattern.loose)
        if at_an_end or (leaving and entering and has_joint(walk.path)):
            yield (
                f"the path {walk.path} is followed through named individuals only, but may also lead to implied ones, "
                "so answers may be missing; plain triples, / and ^ reach them"
            )


def _implies_edges(verb: Constant, backward: bool, rewrite: Callable[[Query], Program]) -> bool:
    """Whether a named individual can have an edge of the property without a named one at its other end."""
    atoms, start = (triple_atom(_FROM, verb, _TO),), _TO if backward else _FROM
    some, named = rewrite(Query((start,), atoms)), rewrite(Query((_FROM, _TO), atoms))
    return not _ways(some, some.goal(start), start) <= _ways(named, named.goal(_FROM, _TO), start)


def _ways(program: Program, goal: Atom, start: Variable) -> set[object]:
    """The stored facts by which a term gets into the goal as `start`, whatever tests go with them."""
    head = Predicate("start of an edge", 1, Kind.DERIVED)(start)
    rules = flatten(Program((*program.rules, Rule(head, (goal,))), head.predicate))[head.predicate]
    return {outline(Rule(rule.head, tuple(reads(rule.body)))) for rule in rules}
