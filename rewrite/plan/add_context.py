"""Tell each `Match` the patterns that its answers have to join with.

In `?c :label "pump" OPTIONAL { ?c ?p ?o }` the second pattern learns of the first. That changes no answer, and lets it
do without facts that cannot matter.
"""

from collections.abc import Sequence
from dataclasses import replace

from rewrite.algebra import nodes as n
from rewrite.algebra.infer import mentioned
from rewrite.algebra.nodes import Match, Node
from rewrite.algebra.traverse import map_inputs, map_tests, matches
from rewrite.logic import variables
from rewrite.plan.spread_graphs import lists_graphs


def add_context(node: Node, outer: Sequence[Match] = ()) -> Node:
    match node:
        case Match():
            return replace(node, context=tuple(m for m in outer if (m.graphs, m.graph) == (node.graphs, node.graph)))
        case n.Join():
            joined = _required(node)
            return map_inputs(node, lambda part: add_context(part, [*outer, *(m for m in joined if m is not part)]))
        case n.LeftJoin(left, right) | n.Minus(left, right):
            known = _required(left)
            node = replace(node, left=add_context(left, outer), right=add_context(right, known))
            return map_tests(node, lambda pattern: add_context(pattern, known))
        case n.Project(child, columns) if outer:
            own = {*mentioned(child), *variables(a for each in matches(child) for a in each.query.atoms)} - {*columns}
            outer = [each for each in outer if own.isdisjoint(variables(each.query.atoms))]
        case n.Group() | n.Slice() | n.Construct() | n.Closure(modifier="*" | "+"):
            outer = ()
        case n.Closure():
            return replace(node, step=add_context(node.step, outer))
    known = _required(node.child) if isinstance(node, n.Unary) else []
    node = map_inputs(node, lambda child: add_context(child, outer))
    return map_tests(node, lambda pattern: add_context(pattern, known))


def _required(node: Node) -> list[Match]:
    """Patterns that every solution matches."""
    match node:
        case Match() if not lists_graphs(node):
            return [node]
        case n.Join(parts):
            return [each for part in parts for each in _required(part)]
        case n.LeftJoin(child) | n.Minus(child) | n.Filter(child) | n.Extend(child):
            return _required(child)
    return []
