"""A `Match` to its rows as `Values`, for patterns that SQL cannot answer: those of an endpoint, and of `gs`."""

from dataclasses import replace
from itertools import islice

from owl2tgd.knowledge.materialize import entailed_triples
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, with_schema
from rewrite.algebra import nodes as n
from rewrite.logic import TRIPLE, Constant, Row, Variable, variables
from rewrite.plan.spread_graphs import lists_graphs
from rewrite.spelling import literal

_MOST_LISTED = 20_000
_NUMBER = Variable("number of the triple")


def fetch_match(request: Request, match: n.Match) -> n.Values:
    rows = _rows(request, match) if all(match.among.values()) else []
    return n.Values(match.columns, tuple(tuple(map(Constant, row)) for row in rows))


def first_triples(request: Request, match: n.Match) -> n.Node | None:
    """The first rows of a bare `?s ?p ?o` with a limit, for which a user's tables need not all be read."""
    match match.query.atoms:
        case [atom] if atom.predicate == TRIPLE and {*atom.terms} == {*match.columns} and len(match.columns) == 3:
            if match.limit is None or match.limit > _MOST_LISTED or match.among or match.graphs is not None:
                return None
            data = list(islice(entailed_triples(request.own()), match.limit))
            schema = with_schema(request, [match.query], match)[1] if len(data) < match.limit else []
            rows = ((literal(f"{number:09}"), *map(Constant, row)) for number, row in enumerate([*data, *schema]))
            return n.Order(n.Values((_NUMBER, *variables([atom])), tuple(rows)), (n.SortKey(_NUMBER),))
    return None


def _rows(request: Request, match: n.Match) -> list[Row]:
    if lists_graphs(match):
        stored = request.graphs()
        return [(name,) for name in stored] if match.columns else [()] * (str(match.query.atoms[0].terms[0]) in stored)
    for variable, values in match.among.items():
        if not all(request.base.store.can_name(value.text) for value in values):
            place, wider = match.columns.index(variable), {v: c for v, c in match.among.items() if v != variable}
            rows = _rows(request, replace(match, among=wider, limit=None))
            return [row for row in rows if Constant(row[place]) in values]
    if not match.graph:
        return list(certain_answers(request, match.query, graphs=match.graphs, limit=match.limit, among=match.among))
    among, rows = dict(match.among), []
    wanted = among.pop(match.graph, None)
    for name in request.graphs() if match.graphs is None else match.graphs:
        if wanted is None or Constant(name) in wanted:
            rows += [(*row, name) for row in _rows(request, replace(match, graph=None, graphs=(name,), among=among))]
    return rows
