"""A union of conjunctive queries to its program: for any data, or for the store at hand."""

from collections.abc import Sequence
from dataclasses import replace

from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import Ontology, prepare
from rewrite.logic import TRIPLE, Predicate, Query
from rewrite.plan.add_facts import add_facts
from rewrite.plan.restrict_answers import exclude_answers
from rewrite.program import Program
from rewrite.spelling import iri
from sparql.write.stack_nulls import stack_nulls


def export_program(request: Request, union: Sequence[Query], *, stacked: bool = False) -> Program:
    """A program that runs on any data. It holds the ontology's own facts. Only SPARQL takes a `stacked` one."""
    return with_own_facts(request.base.ontology, _rewrite(request, union, stacked, None))


def store_program(request: Request, union: Sequence[Query], *, stacked: bool = False) -> Program:
    """A program that leaves out the predicates which this store lacks."""
    return _rewrite(request, union, stacked, request.base.predicates())


def with_own_facts(ontology: Ontology, program: Program) -> Program:
    """The ontology's facts become rules. Its auxiliary classes have no others, so no data is read for them."""
    program = add_facts(program, ontology.assertions)
    rules = (rule for rule in program.rules if ontology.auxiliary.isdisjoint(atom.predicate for atom in rule.body))
    return replace(program, rules=tuple(rules))


def _rewrite(request: Request, union: Sequence[Query], stacked: bool, stored: frozenset[Predicate] | None) -> Program:
    base = request.base
    schema = [] if request.internal else base.schema.facts(atom for query in union for atom in query.atoms)
    also = base.ontology.auxiliary.union(fact.predicate for fact in schema)
    program = base.rewriter.rewrite(
        [prepare(base.ontology, query) for query in union],
        request.method,
        nulls=stack_nulls if stacked else None,
        has_facts=lambda predicate: stored is None or predicate in stored or predicate in also,
        deadline=request.deadline,
    )
    for message in program.warnings:
        request.warn(message)
    if base.ontology.auxiliary and TRIPLE in program.stored():
        # The classes that stand for expressions are no answer to `?x a ?c`.
        program = exclude_answers(program, sorted((iri(p.name) for p in base.ontology.auxiliary), key=str))
    return add_facts(program, schema, individuals=False)
