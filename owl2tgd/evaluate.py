"""A question to its answers: translate it, warn of what is doubtful, compile it, and run it in the store."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import cast

from owl2tgd.advice.doubts import warn_of_doubts
from owl2tgd.advice.habits import surprises
from owl2tgd.advice.paths import implied_on_paths
from owl2tgd.advice.values import doubtful_values
from owl2tgd.compile import TOO_LONG, Setting, compile_query
from owl2tgd.errors import InputError, LimitError
from owl2tgd.knowledge.dataset import Dataset, select_dataset
from owl2tgd.knowledge.fetch import fetch_match, first_triples
from owl2tgd.knowledge.interpret import interpret
from owl2tgd.knowledge.question import Question, require_certain
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, lacking_facts, store_program
from owl2tgd.results.answers import Answers, Solutions, Triples, Truth
from owl2tgd.stores import open_scratch
from owl2tgd.stores.sql_store import SqlStore
from rewrite.algebra import nodes as n
from rewrite.algebra.describe import TRIPLE_COLUMNS, own_triples
from rewrite.logic import Cells, Constant, Query, Row, Variable
from rewrite.plan.add_facts import add_facts
from rewrite.plan.restrict_matches import MOST_VALUES
from rewrite.plan.spread_graphs import lists_graphs
from rewrite.program import Program, column_names
from rewrite.spelling import XSD, literal
from sparql.diagnose import never_bound, refuse_unsupported
from sparql.tree import ParsedQuery


def answer(
    question: Question,
    request: Request,
    *,
    bindings: Mapping[str, Constant] | None = None,
    dataset: Dataset | None = None,
) -> Answers:
    """`bindings` fix variables wherever they occur, and `dataset` overrides FROM and FROM NAMED."""
    given = {Variable(name.lstrip("?$")): term for name, term in (bindings or {}).items()}
    if not isinstance(question, ParsedQuery):
        return _answer_union(question, request, given)
    request = replace(request, prefixes=question.prefixes)
    fixed = _written(question, given, request)
    check_query(question, request, fixed)
    query, dataset = interpret(question, request, fixed=fixed), select_dataset(question, dataset, request)
    rows = solutions(query.root, query.columns, request, dataset, question)
    match question.form:
        case "ask":
            return Truth(bool(list(rows)))
        case "select":
            return Solutions(tuple(variable.name for variable in query.columns), rows)
        case "construct":
            return Triples(cast(Iterator[Row], rows))
    return Triples(_describe([Constant(cell) for (cell,) in rows if cell], request, dataset))


def check_query(parsed: ParsedQuery, request: Request, fixed: Collection[Variable] = ()) -> None:
    """Refuse what cannot be answered, and warn of variables that never get a value."""
    refuse_unsupported(parsed)
    for message in never_bound(parsed, fixed):
        request.warn(message)


def solutions(
    root: n.Node, columns: Sequence[Variable], request: Request, dataset: Dataset, parsed: ParsedQuery | None = None
) -> Iterator[Cells]:
    """Those columns of the algebra's solutions. Warnings that have a place are given if the query's text is."""
    try:
        compiled = compile_query(root, dataset, _setting(request))
        if parsed:
            for start, message in (*doubtful_values(compiled), *_probed(root, request, dataset)):
                request.warn(message if start is None else str(parsed.source.error(start, message)))
        if store := _sql_store(request):
            return store.solutions(compiled, columns, request.deadline)
        return _in_scratch(compiled, columns, request)
    except RecursionError:
        raise LimitError(TOO_LONG) from None


def _setting(request: Request) -> Setting:
    store, ontology = _sql_store(request), request.base.ontology
    is_by_graph = bool(ontology.value_tests or ontology.graphs or ontology.is_horn)

    def advise(match: n.Match) -> None:
        if not lists_graphs(match):
            whole = match.graphs is None and not match.graph
            warn_of_doubts(request, [match.query], answering=True, among=match.among, whole=whole)

    def rewrite(match: n.Match) -> Program:
        advise(match)
        program = store_program(request, [match.query], match, packed=True)
        return add_facts(program, lacking_facts(request, program, () if match.graph else match.graphs), packed=True)

    def fetch(match: n.Match) -> n.Node:
        if request.base.is_by_predicate and (first := first_triples(request, match)):
            advise(match)
            return first
        # The ontology's own graphs, what the values of literals imply, and recursion each take one graph at a time.
        in_graphs = match.graph or (ontology.is_horn and match.graphs is not None)
        if store and not ((in_graphs and is_by_graph) or (ontology.graphs and lists_graphs(match))):
            return match
        advise(match)
        return fetch_match(request, match)

    return Setting(
        rewrite,
        ontology.theory.two_sorted,
        request.deadline,
        request.hidden,
        now=literal(datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ"), XSD + "dateTime"),
        find_types=partial(store.types, deadline=request.deadline) if store else None,
        fetch=fetch if not store or is_by_graph or store.is_mapped else None,
        respelled=request.store.respelled if request.base.is_endpoint else None,
    )


def _sql_store(request: Request) -> SqlStore | None:
    """The store, if patterns are answered there by SQL."""
    store = request.base.store
    return store if isinstance(store, SqlStore) and not request.needs_solver else None


def _in_scratch(root: n.Node, columns: Sequence[Variable], request: Request) -> Iterator[Cells]:
    with closing(open_scratch()) as scratch:
        yield from scratch.solutions(root, columns, request.deadline)


def _probed(root: n.Node, request: Request, dataset: Dataset) -> Iterator[tuple[int | None, str]]:
    quiet = replace(request.own().quiet(), internal=False)
    for start, message, probes in (*implied_on_paths(root, dataset, request), *surprises(root, request)):
        if any(list(solutions(n.Slice(probe, 0, 1), (), quiet, dataset)) for probe in probes):
            yield start, message


def _written(parsed: ParsedQuery, given: Mapping[Variable, Constant], request: Request) -> dict[Variable, Constant]:
    written = {node.term for node in parsed.tree.walk() if node.kind == "var"} if given else set()
    for variable in given:
        if variable not in written:
            request.warn(f"the query has no variable {variable}, so its binding is ignored")
    return {variable: term for variable, term in given.items() if variable in written}


def _describe(waiting: list[Constant], request: Request, dataset: Dataset) -> Iterable[Row]:
    """Lists of subjects let the store use its indexes, as a join with a closure over blank nodes would not."""
    seen = {resource.text for resource in waiting}
    while waiting:
        batch, waiting = tuple(waiting[:MOST_VALUES]), waiting[MOST_VALUES:]
        for row in cast(Iterator[Row], solutions(own_triples(batch), TRIPLE_COLUMNS, request, dataset)):
            yield row
            if row[2][0] == "_" and row[2] not in seen:
                seen.add(row[2])
                waiting.append(Constant(row[2]))
        request = replace(request, doubts=False)


def _answer_union(union: Sequence[Query], request: Request, given: Mapping[Variable, Constant]) -> Answers:
    require_certain(request.semantics)
    if unknown := [variable for variable in given if variable not in union[0].answer]:
        raise InputError(f"{unknown[0].name} is not an answer variable of the query, so it cannot be bound")
    warn_of_doubts(request, union, answering=True)
    rows = certain_answers(request, union, among={variable: (value,) for variable, value in given.items()})
    return Solutions(column_names(union[0].answer), rows) if union[0].answer else Truth(bool(list(rows)))
