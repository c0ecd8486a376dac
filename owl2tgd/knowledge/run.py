"""A program or a conjunctive query to its rows, over the data and the facts that the store lacks."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from owl2tgd.errors import InputError
from owl2tgd.knowledge.programs import ANYWHERE, meaning, predicates_of, program_over, schema_triples
from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import prepare
from rewrite.algebra.nodes import Among, Graphs, Match
from rewrite.logic import SAME, TRIPLE, Atom, Constant, Kind, Predicate, Query, Row, Triple, Variable, substitute
from rewrite.methods import Method
from rewrite.plan import plan
from rewrite.plan.add_facts import add_facts
from rewrite.plan.restrict_answers import restrict_answers
from rewrite.program import Program, Rule

if TYPE_CHECKING:
    from owl2tgd.knowledge.recursion import Data

_MOST_FETCHED = 10_000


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
    # The other members of a union name their columns in their own way.
    match = Match(union[0], graphs=graphs, among={} if union[1:] else among or {})
    return _answers(request, *with_schema(request, union, match), _places(union[0], among or {}), graphs, limit)


def store_program(
    request: Request, union: Sequence[Query], match: Match = ANYWHERE, *, packed: bool = False
) -> Program:
    """A program that leaves out the predicates which this store lacks."""
    return _program(request, *with_schema(request, union, match), match.graphs, packed=packed)


def horn_data(request: Request, graphs: Graphs) -> "Data":
    from owl2tgd.knowledge.recursion import Data

    base, ontology = request.base, request.base.ontology
    stored = base.predicates()
    stored = ontology.classes | ontology.properties | {SAME} if stored is None else stored

    def given() -> list[Atom]:
        return [*_own_facts(request, graphs), *_value_facts(request, graphs)]

    key = graphs, request.sees_values
    return Data(base.store, stored | ontology.auxiliary, graphs, given, key, base.progress)


def _program(
    request: Request, union: Sequence[Query], triples: Collection[Triple], graphs: Graphs, **options: bool
) -> Program:
    base, horn = request.base, None
    if base.recursion and request.method_name == "compact":
        # Where the store cannot list its predicates, the query's own may have facts too.
        asked = (atom.predicate for query in union for atom in query.atoms if base.predicates() is None)
        data, also = horn_data(request, graphs), predicates_of(triples).union(asked)
        horn = partial(base.recursion.program, data=data, also=also, deadline=request.deadline)
    return program_over(request, union, triples, base.predicates(), horn=horn, **options)


def with_schema(request: Request, union: Sequence[Query], match: Match) -> tuple[list[Query], list[Triple]]:
    """What the union means, and the triples of the schema that this can use."""
    base, stored = request.base, request.base.predicates()

    def values(query: Query, among: Among, triples: Collection[Triple]) -> set[str] | None:
        own = replace(request.quiet(), method=Method(steps=request.method.steps))
        asked = [query] if request.stated else [prepare(base.ontology, query)]
        limit = _MOST_FETCHED if base.is_endpoint else None
        try:
            # All the data holds whatever one of its graphs does.
            rows = list(_answers(own, asked, triples, _places(query, among), None, limit))
        except InputError:  # Not every method takes these atoms together.
            return None
        return None if len(rows) == limit else {row[0] for row in rows}

    if base.recursion:
        # A constant spares a transitive property the closure of all its pairs.
        fixed = {variable: values[0] for variable, values in match.among.items() if len(values) == 1}
        union = [Query(substitute(q.answer, fixed), tuple(a.substitute(fixed) for a in q.atoms)) for q in union]
    union = meaning(request, union, lambda predicate: stored is None or predicate in stored)
    return union, schema_triples(request, union, match, is_spelled=base.is_endpoint, values=values)


def run_program(
    request: Request, program: Program, *, graphs: Graphs = None, limit: int | None = None
) -> Iterator[Row]:
    is_sql = not request.base.is_endpoint
    program = add_facts(program, lacking_facts(request, program, graphs), packed=is_sql)
    program = plan(program) if is_sql else program
    return request.store.select(program, graphs=graphs, limit=limit, deadline=request.deadline)


def lacking_facts(request: Request, program: Program, graphs: Graphs) -> list[Atom]:
    """The facts that hold in those graphs, and are not stored there."""
    tests = request.base.ontology.value_tests
    reads_values = not {TRIPLE, *(test.passed for test in tests)}.isdisjoint(program.stored())
    return [*_own_facts(request, graphs), *(_value_facts(request, graphs) if reads_values else ())]


def _own_facts(request: Request, graphs: Graphs) -> Sequence[Atom]:
    if request.base.is_external or graphs is not None:
        return request.base.own_facts(graphs, stated=request.stated)
    return () if request.stated else request.base.unstored_facts


def _places(query: Query, among: Among) -> dict[int, Sequence[Constant]]:
    return {query.answer.index(variable): values for variable, values in among.items()}


def _answers(
    request: Request,
    union: Sequence[Query],
    triples: Collection[Triple],
    allowed: Mapping[int, Sequence[Constant]],
    graphs: Graphs,
    limit: int | None,
) -> Iterator[Row]:
    base, method = request.base, request.method_name
    write = partial(_program, request, union, triples, graphs)
    program = write(packed=not (request.needs_solver or base.is_endpoint))
    if request.needs_solver:
        texts = {position: {value.text for value in values} for position, values in allowed.items()}
        rows = _solve(request, program, graphs)
        return islice((row for row in rows if all(row[at] in texts[at] for at in texts)), limit)
    if base.is_endpoint and method == "compact":
        from sparql.write import unfold

        program = unfold.prepare(program, partial(write, stacked=True)).program
    return run_program(request, restrict_answers(program, allowed), graphs=graphs, limit=limit)


def _value_facts(request: Request, graphs: Graphs) -> list[Atom]:
    """What the literals of those graphs imply. A user's store may change in between."""
    base = request.base
    if not (base.ontology.value_tests and request.sees_values) or request.stated:
        return []
    found = [] if graphs is not None else request.from_values if base.is_external else base.from_values
    if not found:
        # No value depends on these facts, so a request that goes without them can find them.
        bare = replace(request.own(), sees_values=False)
        found.append(list(_passing_tests(bare, graphs)))
    return found[0]


def _passing_tests(request: Request, graphs: Graphs) -> Iterator[Atom]:
    """The members of the auxiliary classes that stand for `property some datatype`."""
    x, y = Variable("x"), Variable("y")
    for test in request.base.ontology.value_tests:
        rows = certain_answers(request, Query((x, y), (test.attribute(x, y),)), graphs=graphs)
        passing = {subject for subject, value in rows if value[0] == '"' and test.space.includes(value)}
        yield from (test.passed(Constant(subject)) for subject in sorted(passing))


def _solve(request: Request, program: Program, graphs: Graphs) -> list[Row]:
    from owl2tgd.solver import solve

    def facts_of(predicate: Predicate) -> Iterable[Row]:
        terms = [Variable(f"x{position}") for position in range(predicate.arity)]
        goal = Predicate("facts", predicate.arity, Kind.DERIVED)
        return run_program(request, Program((Rule(goal(*terms), (predicate(*terms),)),), goal), graphs=graphs)

    shown = request.all_prefixes
    return solve(program, facts_of, deadline=request.deadline, on_witness=request.on_witness, prefixes=shown)
