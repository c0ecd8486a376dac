"""Tell a plan that takes quadratic time if the planner's estimates are too low.

All properties share one table, so PostgreSQL often expects one row of a join that gives thousands. A nested loop
that probes an index survives that. One that reads a whole relation again for each row does not.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

Plan = Mapping[str, Any]
"""A node of `EXPLAIN (FORMAT JSON)`."""

_FEW_ROWS = 10
_QUALIFIER = re.compile(r'(\w+)"?\.')


def rescans(plan: Plan) -> bool:
    """Whether a nested loop compares each row of one side with all rows of the other."""
    for node in _nodes(plan):
        if node["Node Type"] == "Nested Loop" and " = " in node.get("Join Filter", ""):
            [inner] = (child for child in node["Plans"] if child["Parent Relationship"] == "Inner")
            if not _is_probe(inner):
                return True
    return False


def _is_probe(plan: Plan) -> bool:
    """It is a few rows from an index, or is looked up by a column from outside."""
    if "Index Cond" in plan and plan["Plan Rows"] <= _FEW_ROWS:
        return True
    own = {node.get("Alias") for node in _nodes(plan)}
    return any(set(_QUALIFIER.findall(node.get("Index Cond", ""))) - own for node in _nodes(plan))


def _nodes(plan: Plan) -> Iterator[Plan]:
    stack = [plan]
    while stack:
        node = stack.pop()
        yield node
        stack += node.get("Plans", ())
