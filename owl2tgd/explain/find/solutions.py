"""Takes a query and values for some of its variables, and gives its first solutions with those values, as claims.

A SPARQL query's WHERE clause is evaluated as it stands, so a solution passes every FILTER. Its claim is the conjunction
of the triple patterns that it matches.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from owl2tgd.advice.doubts import warn_of_doubts
from owl2tgd.errors import InputError
from owl2tgd.evaluate import check_query, solutions
from owl2tgd.explain.claim import Claim
from owl2tgd.explain.show.wording import listed
from owl2tgd.knowledge.dataset import select_dataset
from owl2tgd.knowledge.interpret import interpret
from owl2tgd.knowledge.question import require_certain
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers
from owl2tgd.schema.expand_direct_types import with_plain_types
from rewrite.algebra import nodes as n
from rewrite.algebra.infer import bound
from rewrite.algebra.nodes import Graphs, Match
from rewrite.algebra.traverse import inputs
from rewrite.logic import Cells, Constant, Query, Variable, variables
from sparql.scope import is_grouped, projected
from sparql.tree import Node, ParsedQuery

Values = Mapping[Variable, Constant]
_Role = Literal["required", "alternative", "optional"]

_INSIDE = {
    "filter": "FILTER",
    "bind": "BIND",
    "values": "VALUES",
    "minus": "MINUS",
    "graph": "GRAPH",
    "select": "the subquery",
}
_AROUND = {"group_by": "GROUP BY", "having": "HAVING", "limit": "LIMIT", "offset": "OFFSET"}


@dataclass(frozen=True, slots=True)
class Found:
    solutions: Sequence[tuple[Values, Claim]]
    """Each with the values to show."""
    has_more: bool
    patterns: Sequence[tuple[Query, Values]]
    """What a solution would have to match: the first of them, or in a union one of them."""
    given: Values
    is_whole: bool
    """Whether a value is given for each variable that is shown."""
    unproved: Sequence[str] = ()
    """What the solutions also have to pass."""
    unapplied: Sequence[str] = ()
    """What lies between a solution and an answer."""
    graphs: Graphs = None


def solve_union(union: Sequence[Query], given: Values, request: Request, most: int) -> Found:
    require_certain(request.semantics)
    columns = union[0].answer
    shown = [term for term in dict.fromkeys(columns) if isinstance(term, Variable)]
    _require_among(given, shown, "answer variable")
    written = frozenset(v for query in union for v in variables(query.atoms) if v.name.isidentifier())
    among = {variable: (value,) for variable, value in given.items()}
    warn_of_doubts(request, union, answering=True)
    rows = [tuple(map(Constant, row)) for row in certain_answers(request, union, among=among, limit=most + 1)]
    claims = [({v: row[columns.index(v)] for v in shown}, Claim(tuple(union), row, written=written)) for row in rows]
    patterns = []
    for query in union:
        pairs = [(query.answer[columns.index(variable)], value) for variable, value in given.items()]
        patterns.append((query, {term: value for term, value in pairs if isinstance(term, Variable)}))
    is_open = all(len(values) == len(given) for _, values in patterns)
    unproved = [] if is_open or rows else ["a constant or a repeated variable in the head of the query"]
    return Found(claims[:most], len(rows) > most, patterns, given, len(given) == len(shown), unproved)


def solve_sparql(parsed: ParsedQuery, given: Values, request: Request, most: int) -> Found:
    form = parsed.tree
    if (group := form.find("group")) is None:
        raise InputError("the query has no WHERE clause, so there is no match to explain")
    written = list({node.variable: None for node in form.walk() if node.kind == "var"})
    _require_among(given, written, "variable")
    check_query(parsed, request)
    query = interpret(parsed, request, keep=given)
    scope = bound(query.where)
    ignored = [variable for variable in given if variable not in scope]
    given = {variable: value for variable, value in given.items() if variable in scope}
    roles = dict(_roles(query.where, "required"))
    patterns, required = list(roles), [each for each in roles if roles[each] == "required"]
    unapplied = _around(form) + [f"the value of {variable}" for variable in ignored]

    used = [variable for each in patterns for variable in each.visible]
    direct = form.kind == "select" and not is_grouped(form) and not form.children[0].find("alias")
    named = [variable for variable in projected(form) if variable in scope]
    shown = list(dict.fromkeys([*named, *(() if direct or form.kind == "ask" else used), *given]))
    columns = list(dict.fromkeys([*shown, *used]))
    root: n.Node = n.Filter(query.where, tuple(n.Call("SAMETERM", pair) for pair in given.items()))
    root = n.Distinct(n.Project(n.Order(root, _sort_keys(query.root) if direct else ()), tuple(columns)))
    dataset = select_dataset(parsed, None, request)
    rows = solutions(n.Slice(root, 0, most + 1) if columns == shown else root, columns, request, dataset, parsed)

    graphs, _ = dataset.graphs
    is_whole = len(given) == len(shown)
    first = _first(rows, columns, shown, 1 if is_whole else most + 1)
    claims = []
    for values in first[:most]:
        claim = _claim(patterns, required, values, request.quiet(), graphs)
        claims.append(({v: values[v] for v in shown if v in values}, replace(claim, written=frozenset(written))))
    alternatives = [each.query for each in patterns if roles[each] == "alternative"]
    queries = [_conjoin([each.query for each in required]), *alternatives]
    unproved = [*_inside(form, group), *["the property path"] * any(each.walks for each in patterns)]
    unproved += ["the types being direct"] * any(with_plain_types(each) != each for each in queries)
    tried = [(with_plain_types(each), given) for each in queries]
    return Found(claims, len(first) > most, tried, given, is_whole, unproved, unapplied, graphs)


def _require_among(given: Values, known: Sequence[Variable], what: str) -> None:
    for variable in given:
        if variable not in known:
            hint = f"it has {listed([str(each) for each in known]) or 'none'}"
            raise InputError(f"the query has no {what} {variable}", hint=hint)


def _roles(node: n.Node, role: _Role) -> Iterator[tuple[Match, _Role]]:
    """The patterns that add to a solution, each with whether every solution matches it."""
    match node:
        case Match():
            yield node, role
        case n.LeftJoin(left, right):
            yield from (*_roles(left, role), *_roles(right, "optional"))
        case n.Minus(left):
            yield from _roles(left, role)
        case n.Join() | n.Union() | n.Filter() | n.Extend():
            role = "alternative" if isinstance(node, n.Union) and role == "required" else role
            yield from (found for child in inputs(node) for found in _roles(child, role))


def _sort_keys(node: n.Node) -> tuple[n.SortKey, ...]:
    while isinstance(node, n.Slice | n.Distinct):
        node = node.child
    return node.child.keys if isinstance(node, n.Project) and isinstance(node.child, n.Order) else ()


def _inside(form: Node, group: Node) -> list[str]:
    kinds = [node.kind for node in (*group.walk(closed=_INSIDE), *form.all("values"))]
    return [name for kind, name in _INSIDE.items() if kind in kinds]


def _around(form: Node) -> list[str]:
    names = [name for kind, name in _AROUND.items() if form.find(kind)]
    if form.kind in ("construct", "describe"):
        return [form.kind.upper(), *names]
    return names + ["the expressions in SELECT"] * bool(form.children[0].find("alias"))


def _first(rows: Iterable[Cells], columns: list[Variable], shown: list[Variable], most: int) -> list[Values]:
    """The solutions that differ in what is shown."""
    found: dict[object, Values] = {}
    for row in rows:
        values = {variable: Constant(cell) for variable, cell in zip(columns, row, strict=True) if cell}
        found.setdefault(tuple(map(values.get, shown)), values)
        if len(found) == most:
            break
    return list(found.values())


def _claim(
    patterns: Sequence[Match], required: Sequence[Match], values: Values, request: Request, graphs: Graphs
) -> Claim:
    matched, named = [], dict(values)
    for pattern in patterns:
        query = with_plain_types(pattern.query)
        if pattern in required and set(query.answer) <= set(values):
            matched.append(query)
        elif set(pattern.visible) <= set(values):
            among = {variable: (value,) for variable, value in values.items() if variable in query.answer}
            for row in list(certain_answers(request, query, graphs=graphs, limit=1, among=among)):
                matched.append(query)
                named |= {v: Constant(cell) for v, cell in zip(query.answer, row, strict=True) if type(v) is Variable}
    whole = _conjoin(matched)
    return Claim((whole,), tuple(named[term] for term in whole.answer if isinstance(term, Variable)))


def _conjoin(queries: Sequence[Query]) -> Query:
    """Patterns share no existential variable."""
    answer = dict.fromkeys(term for query in queries for term in query.answer)
    return Query(tuple(answer), tuple(dict.fromkeys(atom for query in queries for atom in query.atoms)))
