"""Takes a request, and gives the entailed triples about named individuals, each once."""

from collections.abc import Iterator

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, run_program
from rewrite.logic import TOP, TRIPLE, TYPE, Kind, Predicate, Query, Row, Variable
from rewrite.program import Program, Rule
from rewrite.spelling import iri

_TERMS = Variable("subject"), Variable("property"), Variable("object")


def entailed_triples(request: Request) -> Iterator[Row]:
    rows = (
        _by_predicate(request)
        if request.method_name == "gs"
        else certain_answers(request, Query(_TERMS, (TRIPLE(*_TERMS),)))
    )
    return rows if request.base.ontology.is_owl else _without_literal_subjects(rows, request)


def _by_predicate(request: Request) -> Iterator[Row]:
    """The paper's construction has no variables for names, so each predicate that a rule derives is asked for."""
    derived: dict[Row, None] = {}
    for predicate in {atom.predicate: None for tgd in request.base.ontology.theory.tgds for atom in tgd.head}:
        if predicate.kind is Kind.STORED and predicate != TOP and predicate.arity in (1, 2):
            terms, name = _TERMS[::2][: predicate.arity], iri(predicate.name).text
            for subject, *value in certain_answers(request, Query(terms, (predicate(*terms),))):
                derived[(subject, name, *value) if value else (subject, TYPE.text, name)] = None
    goal = Predicate("stored", 3, Kind.DERIVED)
    yield from (
        row
        for row in run_program(request, Program((Rule(goal(*_TERMS), (TRIPLE(*_TERMS),)),), goal))
        if row not in derived
    )
    yield from derived


def _without_literal_subjects(rows: Iterator[Row], request: Request) -> Iterator[Row]:
    for row in rows:
        if row[0][0] == '"':
            request.warn("atoms that start with a literal are left out, as they are no triples")
        else:
            yield row
