"""Takes a pattern and where it stands in a query, and gives an equivalent one that engines evaluate rightly there.

Engines depart from the standard where a subquery meets GRAPH, OPTIONAL or EXISTS. What is added here changes nothing
for one that does not.
"""

from dataclasses import dataclass, replace

from rewrite.algebra import nodes as n
from rewrite.algebra.traverse import inputs, tests
from rewrite.logic import INDIVIDUAL, Variable
from sparql.write.pattern import INDIVIDUAL_IF_SEEN, AnyGraph, Distinct, Group, Part, Union, Unit, Values, nested, scope


@dataclass(frozen=True, slots=True)
class Surroundings:
    select: n.Project | None = None
    """The nearest query or subquery."""
    compares_rows: bool = False
    """Whether that has `COUNT(DISTINCT *)`."""
    in_scope: bool = True
    """Whether its `*` sees the variables here."""
    graph: Variable | None = None
    """The variable of the nearest GRAPH within it."""
    correlated: bool = False
    """Whether an OPTIONAL or EXISTS may evaluate this with outer variables bound."""
    in_exists: bool = False
    operators: bool = False
    """Whether an OPTIONAL or EXISTS around it has more in it than triples, and so may read those variables later."""


def surroundings(root: n.Node) -> dict[n.Match, Surroundings]:
    found = {}
    stack = [(root, Surroundings())]
    while stack:
        node, place = stack.pop()
        match node:
            case n.Match():
                found[node] = place
            case n.Project():
                place = replace(place, select=node, compares_rows=False, in_scope=True, graph=None)
            case n.Group(aggregates=calls):
                place = replace(place, compares_rows=any(call.is_star and call.distinct for _, call in calls))
            case n.Graph(name=name):
                place = replace(place, graph=name if isinstance(name, Variable) else None)
        below = dict.fromkeys(inputs(node), place)
        if isinstance(node, n.LeftJoin):
            below[node.right] = _correlated(place, bool(node.conditions) or not isinstance(node.right, n.Match))
        elif isinstance(node, n.Minus):
            below[node.right] = replace(place, in_scope=False)
        for test in tests(node):
            below[test] = replace(_correlated(place, not isinstance(test, n.Match)), in_exists=True, in_scope=False)
        stack += below.items()
    return found


def _correlated(place: Surroundings, has_operators: bool) -> Surroundings:
    return replace(place, correlated=True, operators=place.operators or has_operators)


def fit(group: Group, place: Surroundings) -> Group:
    if place.graph:
        group = _in_graph(group, place.graph)
    if place.in_exists:
        group = _in_exists(group)
    subqueries = [part for part in nested(group) if isinstance(part, Distinct)]
    unions = [part for part in nested(group) if isinstance(part, Union)]
    binds = any(part.group.binds for part in subqueries) or any(g.binds for part in unions for g in part.groups)
    if place.correlated and subqueries and (place.operators or binds):
        # In rdflib a subquery drops the outer bindings and a BIND overwrites them. A join with these restores them.
        group = replace(group, parts=(Unit(), *group.parts))
    return group


def _in_exists(group: Group) -> Group:
    """In rdflib, a filter that is nested in EXISTS does not see the variables that are also bound outside."""

    def within(part: Part) -> Part:
        match part:
            case Distinct(columns, inner):
                return Distinct(columns, _in_exists(inner))
            case Union(groups):
                return Union(tuple(map(_in_exists, groups)))
        return part

    lenient = (INDIVIDUAL_IF_SEEN(*test.terms) if test.predicate == INDIVIDUAL else test for test in group.tests)
    return replace(group, parts=tuple(map(within, group.parts)), tests=tuple(lenient))


def _in_graph(group: Group, graph: Variable) -> Group:
    """Oxigraph binds a graph's variable in the triples alone, so each subquery must project it, and tables bind it."""

    def carry(part: Part) -> Part:
        match part:
            case Distinct(columns, inner):
                return Distinct(columns and tuple(dict.fromkeys((*columns, graph))), carry_all(inner))
            case Union(groups):
                return Union(tuple(map(carry_all, groups)))
        return part

    def carry_all(group: Group) -> Group:
        return replace(group, parts=tuple(map(carry, group.parts)))

    # Part by part, since a union of paths keeps its duplicates.
    parts: list[Part] = []
    for part in group.parts or [Values((), ((),))]:
        if isinstance(part, Union):
            parts.append(Union(tuple(_in_graph(each, graph) for each in part.groups)))
        elif _reads_graph(part):
            parts.append(carry(part))
        else:
            columns = tuple(dict.fromkeys((*scope(part), graph)))
            parts.append(Distinct(columns, Group((AnyGraph(graph), carry(part)))))
    return replace(group, parts=tuple(parts))


def _reads_graph(part: Part) -> bool:
    """Whether each solution comes from triples."""
    match part:
        case Distinct(columns, group):
            return bool(columns) and any(map(_reads_graph, group.parts))
        case Union(groups):
            return all(any(map(_reads_graph, group.parts)) for group in groups)
    return not isinstance(part, Values)
