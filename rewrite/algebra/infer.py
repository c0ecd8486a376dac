"""Which variables a node may bind, which it is sure to bind, and which it reads."""

from rewrite.algebra import nodes as n
from rewrite.algebra.nodes import Exists, Expression, Node
from rewrite.algebra.traverse import expressions, inputs, parts_of, walk
from rewrite.logic import Variable


def bound(node: Node) -> tuple[Variable, ...]:
    """The variables that a solution may bind."""
    own: tuple[Variable, ...] = ()
    match node:
        case n.Match():
            return tuple(dict.fromkeys([*node.columns, *(end for path in node.walks for end in path.ends)]))
        case n.Values() | n.Service() | n.Project() | n.Construct():
            return node.columns
        case n.Closure():
            return node.start, node.end, *node.per
        case n.Group():
            return *node.keys, *(variable for variable, _ in node.aggregates)
        case n.Minus():
            return bound(node.left)
        case n.Extend():
            own = tuple(variable for variable, _ in node.values)
        case n.Graph(_, Variable() as name):
            own = (name,)
    found: list[Variable] = []
    for child in inputs(node):
        found += bound(child)
    return tuple(dict.fromkeys([*found, *own]))


def always_bound(node: Node) -> frozenset[Variable]:
    """Variables that every solution binds."""
    match node:
        case n.Match() | n.Closure():
            return frozenset(bound(node))
        case n.Values(columns, rows):
            return frozenset(column for place, column in enumerate(columns) if all(row[place] for row in rows))
        case n.Service() | n.Construct():
            return frozenset()
        case n.Join(parts):
            return frozenset().union(*map(always_bound, parts))
        case n.Union(parts):
            return frozenset.intersection(*map(always_bound, parts))
        case n.LeftJoin(left) | n.Minus(left):
            return always_bound(left)
        case n.Project(child, kept) | n.Group(child, kept):
            return always_bound(child).intersection(kept)
    return always_bound(node.child)


def required_by(condition: Expression) -> tuple[Variable, ...]:
    """Variables that a solution must bind to pass the condition."""
    match condition:
        case n.Call("BOUND" | "ISIRI" | "ISBLANK" | "ISLITERAL", (Variable() as variable,)):
            return (variable,)
        case n.Call("!", (n.Call("ISIRI" | "ISBLANK" | "ISLITERAL", (Variable() as variable,)),)):
            return (variable,)
    return ()


def read_by(*roots: Expression) -> tuple[Variable, ...]:
    """The variables that the expressions depend on."""
    found: list[Variable] = []
    for part in parts_of(*roots):
        found += [part] if isinstance(part, Variable) else mentioned(part.pattern) if isinstance(part, Exists) else []
    return tuple(dict.fromkeys(found))


def mentioned(root: Node) -> tuple[Variable, ...]:
    """The variables that occur in the node or anywhere below it."""
    found: list[Variable] = []
    for node in walk(root):
        found += [part for part in parts_of(*expressions(node)) if isinstance(part, Variable)]
        found += () if isinstance(node, n.Join | n.Union | n.LeftJoin | n.Minus | n.Filter) else bound(node)
    return tuple(dict.fromkeys(found))


def exposed(node: Node) -> frozenset[Variable]:
    """The variables for which a value from outside, as EXISTS brings it, does more than a join with it would."""
    match node:
        case n.Join(parts) | n.Union(parts):
            return frozenset().union(*map(exposed, parts))
        case n.Filter(child) | n.Extend(child):
            return exposed(child) | (frozenset(read_by(*expressions(node))) - always_bound(child))
        case n.LeftJoin(left, right) | n.Minus(left, right):
            read = frozenset([*bound(right), *read_by(*expressions(node))])
            return exposed(left) | exposed(right) | (read - always_bound(left))
    return frozenset()
