"""A `Match` to its rows as `Values`, for patterns that SQL cannot answer: those of an endpoint, and of `gs`."""

from dataclasses import replace

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers
from rewrite.algebra import nodes as n
from rewrite.logic import Constant, Row
from rewrite.plan.spread_graphs import lists_graphs


def fetch_match(request: Request, match: n.Match) -> n.Values:
    rows = _rows(request, match) if all(match.among.values()) else []
    return n.Values(match.columns, tuple(tuple(map(Constant, row)) for row in rows))


def _rows(request: Request, match: n.Match) -> list[Row]:
    if lists_graphs(match):
        stored = request.base.graphs()
        return [(name,) for name in stored] if match.columns else [()] * (str(match.query.atoms[0].terms[0]) in stored)
    if not match.graph:
        return list(certain_answers(request, match.query, graphs=match.graphs, limit=match.limit, among=match.among))
    among, rows = dict(match.among), []
    wanted = among.pop(match.graph, None)
    for name in request.base.graphs() if match.graphs is None else match.graphs:
        if wanted is None or Constant(name) in wanted:
            rows += [(*row, name) for row in _rows(request, replace(match, graph=None, graphs=(name,), among=among))]
    return rows
