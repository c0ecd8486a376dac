"""Takes a claim that holds under Horn rules, and gives facts that entail it, from ever wider circles around its terms.

A recursion leaves no rewriting to follow down, but what it derives of an individual comes from facts that are
connected with it.
"""

from collections.abc import Callable, Collection, Iterable, Iterator

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import run_program
from owl2tgd.ontology.translate.ranges import X, Y
from rewrite.algebra.nodes import Graphs
from rewrite.logic import TRIPLE, Atom, Constant, Kind, Predicate, Table, as_triple, from_triple
from rewrite.program import Program, Rule

MOST_FACTS = 20_000
_EVERY_STEP = 4
"""The facts are tried at each of this many distances, and from then on whenever they have doubled."""


def gather_near(
    terms: Iterable[Constant],
    predicates: Collection[Predicate],
    suffices: Callable[[list[Atom]], bool],
    request: Request,
    graphs: Graphs,
) -> list[Atom]:
    """Without terms, or if their surroundings are not enough, any facts of the predicates."""
    facts: dict[Atom, None] = {}
    seen, tried = set(frontier := list(dict.fromkeys(terms))), 0
    for distance in range(MOST_FACTS):
        if not frontier or len(facts) >= MOST_FACTS:
            break
        facts |= dict.fromkeys(new := list(_read(predicates, frontier, request, graphs)))
        ends = {term: None for fact in new for term in fact.terms if isinstance(term, Constant)}
        seen.update(frontier := [term for term in ends if term not in seen])
        if distance < _EVERY_STEP or len(facts) > 2 * tried or not frontier:
            tried = len(facts)
            if suffices(list(facts)):
                return list(facts)
    return list(facts | dict.fromkeys(_read(predicates, None, request, graphs)))


def _read(
    predicates: Collection[Predicate], near: Collection[Constant] | None, request: Request, graphs: Graphs
) -> Iterator[Atom]:
    goal, rules = Predicate("facts", 3, Kind.DERIVED), []
    wanted = Table("near", 1, Kind.LISTED, tuple((term.text,) for term in near or ()))
    for predicate in predicates:
        atom = predicate(*(X, Y)[: predicate.arity])
        tests = [()] if near is None else [(wanted(term),) for term in atom.terms]
        rules += [Rule(goal(*as_triple(atom) or ()), (atom, *test)) for test in tests]
    rows = run_program(request, Program(tuple(rules), goal), graphs=graphs, limit=MOST_FACTS) if rules else ()
    return (from_triple(TRIPLE(*map(Constant, row))) for row in rows)
