"""A union of conjunctive queries to its program: for any data, or for the store at hand."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from enum import Enum, IntEnum, auto
from functools import partial

from owl2tgd.errors import InputError
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.select_schema import Selection, Values, view_of
from owl2tgd.ontology import prepare
from owl2tgd.ontology import vocabulary as v
from owl2tgd.schema.expand_expressions import expand_expressions
from owl2tgd.schema.mirror_same_as import SAME_AS, mirror_same_as
from rewrite.algebra.nodes import Match
from rewrite.logic import TOP, TRIPLE, TYPE, Constant, Kind, Predicate, Query, Triple, Variable
from rewrite.plan.add_facts import add_facts, add_triples
from rewrite.plan.restrict_answers import exclude_answers
from rewrite.program import Program, Rule, column_names
from rewrite.spelling import iri
from sparql.write.stack_nulls import stack_nulls

ANYWHERE = Match(Query((), ()))
"""The surroundings of a query that stands alone."""


class Form(Enum):
    """What a printed language can do with Horn rules."""

    FLAT = auto()
    PATHS = auto()
    """It follows transitive properties by itself."""
    RECURSIVE = auto()


Rewrite = Callable[[Sequence[Query]], Program]


class Reach(IntEnum):
    """How much of the schema a printed program holds."""

    ALL = auto()
    NAMED = auto()
    """No triple with a blank node."""
    WRITTEN = auto()
    """Nor any for a variable in the place of a property."""


def export_program(
    request: Request,
    union: Sequence[Query],
    match: Match = ANYWHERE,
    *,
    stacked: bool = False,
    reach: Reach = Reach.ALL,
    form: Form = Form.PATHS,
) -> Program:
    """A program that runs on any data. It holds the ontology's own facts. Only SPARQL takes a `stacked` one."""
    union = meaning(request, union, lambda _: False)
    asked = [Query((), tuple(a for a in q.atoms if reach < Reach.WRITTEN or a.predicate != TRIPLE)) for q in union]
    triples = schema_triples(request, asked, match, is_spelled=True)
    triples = [each for each in triples if reach == Reach.ALL or "_" not in (each[0][0], each[2][0])]
    horn = partial(export_horn, request, form=form) if request.base.recursion else None
    program = program_over(request, union, triples, None, stacked=stacked, horn=horn)
    return with_own_facts(request, program, () if match.graph else match.graphs)


def export_horn(request: Request, union: Sequence[Query], form: Form) -> Program:
    from rewrite.horn.export import flat_program, recursive_program
    from rewrite.horn.walk_transitive import is_step

    assert request.base.recursion
    horn = request.base.recursion.horn
    if form is Form.RECURSIVE:
        return recursive_program(horn, union, request.deadline)
    if any(fact.predicate == SAME_AS for fact in request.base.ontology.assertions):
        raise InputError("the ontology's owl:sameAs needs a recursion that this language cannot express")
    steps = form is Form.PATHS and len(union) == 1 and is_step(union[0], horn)
    program = flat_program(horn, union, request.deadline, steps=steps)
    request.warn("the rewriting does not merge individuals that the data links by owl:sameAs, as `answer` does")
    return program


def with_own_facts(request: Request, program: Program, graphs: Collection[str] | None = None) -> Program:
    """The ontology's facts become rules. Its auxiliary classes have no others, so no data is read for them."""
    auxiliary = request.base.ontology.auxiliary
    program = add_facts(program, request.base.own_facts(graphs, stated=request.stated))
    rules = (rule for rule in program.rules if auxiliary.isdisjoint(atom.predicate for atom in rule.body))
    return replace(program, rules=tuple(rules))


def meaning(request: Request, union: Sequence[Query], has_facts: Callable[[Predicate], bool]) -> list[Query]:
    """The union without class expressions and top properties. An expression stays too if it may be stated as a type."""
    base, found = request.base, list[Query]()
    if request.stated:
        return list(union)
    for query in union:
        expanded = expand_expressions(query).union if base.ontology.is_owl else (query,)
        found += expanded
        if expanded != (query,) and (
            not expanded or base.schema.has_anonymous_types or any(has_facts(v.binary(c)) for c in v.CONSTRUCTORS)
        ):
            found.append(query)
    return [prepare(base.ontology, query) for query in found]


def schema_triples(
    request: Request, union: Sequence[Query], match: Match, *, is_spelled: bool, values: Values | None = None
) -> list[Triple]:
    if request.internal or not (request.base.schema.entails or request.base.ontology.triples):
        return []
    view = view_of(request, (atom for query in union for atom in query.atoms), match, knows_data=bool(values))
    selection = Selection(request, match, view, is_spelled, values)
    return list({triple: None for query in union for triple in selection.triples(query)})


def program_over(
    request: Request,
    union: Sequence[Query],
    triples: Collection[Triple],
    stored: frozenset[Predicate] | None,
    *,
    stacked: bool = False,
    packed: bool = False,
    horn: Rewrite | None = None,
) -> Program:
    """The program for data with the `stored` predicates, or any, and with the triples of the schema beside it.

    Under the Horn profile, `horn` takes the place of the rewriter.
    """
    program = _as_stated(union) if request.stated else _rewrite(request, union, triples, stored, stacked, horn)
    return add_triples(program, triples, packed=packed)


def _rewrite(
    request: Request,
    union: Sequence[Query],
    triples: Collection[Triple],
    stored: frozenset[Predicate] | None,
    stacked: bool,
    horn: Rewrite | None,
) -> Program:
    ontology = request.base.ontology
    also = ontology.auxiliary | predicates_of(triples)

    def has_facts(predicate: Predicate) -> bool:
        return stored is None or predicate in stored or predicate in also

    nulls, rewriter = stack_nulls if stacked else None, request.base.rewriter
    rewrite = partial(
        rewriter.rewrite, method=request.method, nulls=nulls, has_facts=has_facts, deadline=request.deadline
    )
    program = (horn or rewrite)(union)
    for message in program.warnings:
        request.warn(message)
    if ontology.auxiliary and TRIPLE in program.stored():
        # The classes that stand for expressions are no answer to `?x a ?c`.
        program = exclude_answers(program, sorted((iri(p.name) for p in ontology.auxiliary), key=str))
    if request.base.schema.entails and not (request.internal or horn) and (stored is None or SAME_AS in stored):
        verbs = (atom.terms[1] for query in union for atom in query.atoms if atom.predicate == TRIPLE)
        program = mirror_same_as(program, as_triples=any(isinstance(verb, Variable) for verb in verbs))
    return program


def predicates_of(triples: Collection[Triple]) -> set[Predicate]:
    named = {(value, 1) if verb == v.TYPE else (verb, 2) for _, verb, value in triples}
    return {Predicate(name[1:-1], arity) for name, arity in named}


def _as_stated(union: Sequence[Query]) -> Program:
    goal, thing = Predicate("answer", len(union[0].answer), Kind.DERIVED), Constant(v.THING)
    bodies = (tuple(TRIPLE(*a.terms, TYPE, thing) if a.predicate == TOP else a for a in q.atoms) for q in union)
    rules = tuple(Rule(goal(*query.answer), body) for query, body in zip(union, bodies, strict=True))
    return Program(rules, goal, column_names(union[0].answer))
