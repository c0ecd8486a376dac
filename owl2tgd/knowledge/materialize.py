"""Takes a request, and gives the entailed triples about named individuals, each once."""

from collections.abc import Iterator

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, run_program
from rewrite.logic import TOP, TRIPLE, TYPE, Kind, Predicate, Query, Row, Variable, as_fact
from rewrite.program import Program, Rule
from rewrite.spelling import iri

_TERMS = Variable("subject"), Variable("property"), Variable("object")


def entailed_triples(request: Request) -> Iterator[Row]:
    if request.needs_solver or request.base.is_by_predicate:
        rows = _by_predicate(request)
    else:
        rows = certain_answers(request, Query(_TERMS, (TRIPLE(*_TERMS),)))
    return rows if request.base.ontology.is_owl else _without_literal_subjects(rows, request)


def _by_predicate(request: Request) -> Iterator[Row]:
    """The paper's construction has no variables for names, and a user's tables need not be united to be listed."""
    base = request.base
    derived = () if request.stated else (atom.predicate for tgd in base.ontology.theory.tgds for atom in tgd.head)
    asked = {*derived, *(base.predicates() or ())} - {TOP, *base.ontology.auxiliary}
    for predicate in sorted(asked, key=lambda each: (each.arity, each.name)):
        if predicate.kind is Kind.STORED and predicate.arity in (1, 2):
            terms, name = _TERMS[::2][: predicate.arity], iri(predicate.name).text
            for subject, *value in certain_answers(request, Query(terms, (predicate(*terms),))):
                yield (subject, name, *value) if value else (subject, TYPE.text, name)
    if not base.is_by_predicate:
        goal = Predicate("stored", 3, Kind.DERIVED)
        stored = run_program(request, Program((Rule(goal(*_TERMS), (TRIPLE(*_TERMS),)),), goal))
        yield from (row for row in stored if as_fact((row[0], row[1], row[2])).predicate not in asked)


def _without_literal_subjects(rows: Iterator[Row], request: Request) -> Iterator[Row]:
    for row in rows:
        if row[0][0] == '"':
            request.warn("atoms that start with a literal are left out, as they are no triples")
        else:
            yield row
