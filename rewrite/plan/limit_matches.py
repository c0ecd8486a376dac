"""Tell the first `Match` how many of its answers are enough, if any that many give a query all its solutions.

For `?s :p ?o OPTIONAL { ?s :q ?n } OFFSET 2 LIMIT 3`, five answers of `?s :p ?o` are.
"""

from dataclasses import replace

from rewrite.algebra import nodes as n
from rewrite.algebra.nodes import Node


def limit_matches(node: Node, limit: int | None = None) -> Node:
    match node:
        case n.Match():
            return replace(node, limit=limit)
        case n.Slice(child, offset, own) if not node.per:
            most = limit if own is None else own
            return replace(node, child=limit_matches(child, None if most is None else offset + most))
        case n.Project(child) | n.Extend(child):
            return replace(node, child=limit_matches(child, limit))
        case n.LeftJoin(left):
            return replace(node, left=limit_matches(left, limit))
        case n.Distinct(n.Project(n.Match() as match, columns) as kept) if set(match.columns) <= set(columns):
            return n.Distinct(replace(kept, child=limit_matches(match, limit)))
    return node
