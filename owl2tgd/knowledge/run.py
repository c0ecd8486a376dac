"""A program or a conjunctive query to its rows, over the data and the facts that the store lacks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from owl2tgd.knowledge.programs import store_program
from owl2tgd.knowledge.request import Request
from rewrite.algebra.nodes import Among, Graphs
from rewrite.logic import TRIPLE, Atom, Kind, Predicate, Query, Row, Variable
from rewrite.plan import plan
from rewrite.plan.add_facts import add_facts
from rewrite.plan.restrict_answers import restrict_answers
from rewrite.program import Program, Rule


def certain_answers(
    request: Request,
    query: Query | Sequence[Query],
    *,
    graphs: Graphs = None,
    limit: int | None = None,
    among: Among | None = None,
) -> Iterator[Row]:
    """The answers to a query or a union, each once."""
    union = [query] if isinstance(query, Query) else query
    allowed = {union[0].answer.index(variable): values for variable, values in (among or {}).items()}
    program = store_program(request, union)
    if request.method_name == "gs":
        texts = {position: {value.text for value in values} for position, values in allowed.items()}
        rows = _solve(request, program, graphs)
        return islice((row for row in rows if all(row[at] in texts[at] for at in texts)), limit)
    if request.base.is_endpoint and request.method_name == "compact":
        from sparql.write.unfold import prepare

        program = prepare(program, lambda: store_program(request, union, stacked=True)).program
    return run_program(request, restrict_answers(program, allowed), graphs=graphs, limit=limit)


def run_program(
    request: Request, program: Program, *, graphs: Graphs = None, limit: int | None = None
) -> Iterator[Row]:
    program = add_facts(program, lacking_facts(request, program, graphs))
    program = program if request.base.is_endpoint else plan(program)
    return request.base.store.select(program, graphs=graphs, limit=limit, deadline=request.deadline)


def lacking_facts(request: Request, program: Program, graphs: Graphs) -> list[Atom]:
    """The facts that hold in those graphs, and are not stored there. The ontology's own hold in every graph."""
    base = request.base
    own = base.ontology.assertions if base.is_external or graphs is not None else ()
    return [*own, *_value_facts(request, program, graphs)]


def _value_facts(request: Request, program: Program, graphs: Graphs) -> list[Atom]:
    """What the literals of those graphs imply, if the program reads it. A user's store may change in between."""
    base, tests = request.base, request.base.ontology.value_tests
    if not (tests and request.sees_values) or {TRIPLE, *(test.passed for test in tests)}.isdisjoint(program.stored()):
        return []
    found = [] if graphs is not None else request.from_values if base.is_external else base.from_values
    if not found:
        from owl2tgd.consistency.values import value_facts

        # No value depends on these facts, so a request that goes without them can find them.
        bare = replace(request.own(), sees_values=False)
        found.append(value_facts(base.ontology, partial(certain_answers, bare, graphs=graphs)))
    return found[0]


def _solve(request: Request, program: Program, graphs: Graphs) -> list[Row]:
    from owl2tgd.solver import solve

    def facts_of(predicate: Predicate) -> Iterable[Row]:
        terms = [Variable(f"x{position}") for position in range(predicate.arity)]
        goal = Predicate("facts", predicate.arity, Kind.DERIVED)
        return run_program(request, Program((Rule(goal(*terms), (predicate(*terms),)),), goal), graphs=graphs)

    shown = request.all_prefixes
    return solve(program, facts_of, deadline=request.deadline, on_witness=request.on_witness, prefixes=shown)
