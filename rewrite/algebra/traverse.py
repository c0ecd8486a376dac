"""Visiting and rebuilding the nodes of a query. The patterns of EXISTS count as children."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from rewrite.algebra import nodes as n
from rewrite.algebra.nodes import Call, Exists, Expression, Node


def map_inputs(node: Node, change: Callable[[Node], Node]) -> Node:
    """The node with each of the nodes that it takes solutions from changed."""
    match node:
        case n.Match() | n.Values() | n.Service():
            return node
        case n.Join(parts) | n.Union(parts):
            return replace(node, parts=tuple([change(part) for part in parts]))
        case n.LeftJoin(left, right) | n.Minus(left, right):
            return replace(node, left=change(left), right=change(right))
        case n.Closure():
            return replace(node, step=change(node.step), nodes=node.nodes and change(node.nodes))
    return replace(node, child=change(node.child))


def map_expressions(node: Node, change: Callable[[Expression], Expression]) -> Node:
    """The node with each of its own expressions changed."""
    match node:
        case n.Filter() | n.LeftJoin():
            return replace(node, conditions=tuple(map(change, node.conditions)))
        case n.Extend():
            return replace(node, values=tuple((variable, change(value)) for variable, value in node.values))
        case n.Order():
            return replace(node, keys=tuple(replace(key, expression=change(key.expression)) for key in node.keys))
        case n.Group():
            changed = ((v, replace(call, arguments=tuple(map(change, call.arguments)))) for v, call in node.aggregates)
            return replace(node, aggregates=tuple(changed))
    return node


def map_tests(node: Node, change: Callable[[Node], Node]) -> Node:
    """The node with the pattern of each EXISTS in its own expressions changed."""

    def within(expression: Expression) -> Expression:
        if isinstance(expression, Call):
            return replace(expression, arguments=tuple([within(argument) for argument in expression.arguments]))
        return Exists(change(expression.pattern)) if isinstance(expression, Exists) else expression

    return map_expressions(node, within)


def transform(node: Node, change: Callable[[Node], Node]) -> Node:
    """The query with each node changed, children first."""

    def below(child: Node) -> Node:
        return change(map_tests(map_inputs(child, below), below))

    return below(node)


def inputs(node: Node) -> tuple[Node, ...]:
    match node:
        case n.Match() | n.Values() | n.Service():
            return ()
        case n.Join(parts) | n.Union(parts):
            return parts
        case n.LeftJoin(left, right) | n.Minus(left, right):
            return left, right
        case n.Closure():
            return (node.step, node.nodes) if node.nodes else (node.step,)
    return (node.child,)


def expressions(node: Node) -> tuple[Expression, ...]:
    """The node's own."""
    match node:
        case n.Filter() | n.LeftJoin():
            return node.conditions
        case n.Extend():
            return tuple(value for _, value in node.values)
        case n.Order():
            return tuple(key.expression for key in node.keys)
        case n.Group():
            return tuple(argument for _, call in node.aggregates for argument in call.arguments)
    return ()


def parts_of(*roots: Expression) -> Iterator[Expression]:
    """The expressions, and their arguments at every depth."""
    stack = list(reversed(roots))
    while stack:
        yield (expression := stack.pop())
        stack += reversed(expression.arguments) if isinstance(expression, Call) else ()


def tests(node: Node) -> list[Node]:
    """The pattern of each EXISTS in the node's own expressions."""
    return [part.pattern for part in parts_of(*expressions(node)) if isinstance(part, Exists)]


def walk(root: Node) -> Iterator[Node]:
    """The node and all below it."""
    stack = [root]
    while stack:
        yield (node := stack.pop())
        stack += reversed((*inputs(node), *tests(node)))


def all_expressions(root: Node) -> Iterator[Expression]:
    return (part for node in walk(root) for part in parts_of(*expressions(node)))


def matches(root: Node) -> list[n.Match]:
    """In the order of the text."""
    return sorted((node for node in walk(root) if isinstance(node, n.Match)), key=lambda match: match.spans)
