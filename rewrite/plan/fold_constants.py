"""Compute once, in Python, each part of an expression that no solution has a say in.

`?day < xsd:date("2020-01-31") + "P1M"^^xsd:duration` becomes `?day < "2020-02-29"^^xsd:date`.
"""

from dataclasses import replace

from rewrite.algebra.nodes import Call, Expression, Node
from rewrite.algebra.traverse import map_expressions, transform
from rewrite.deadline import Deadline
from rewrite.logic import Constant, Variable
from rewrite.values.functions import FRESH, evaluate

_NO_VALUE = Variable("no value")
"""Nothing binds it, as no variable of a query has a space in its name."""


def fold_constants(root: Node, now: Constant | None, deadline: Deadline) -> Node:
    """Without `now`, `NOW()` is left to whoever runs the query."""

    def fold(expression: Expression) -> Expression:
        if not isinstance(expression, Call):
            return expression
        call = replace(expression, arguments=tuple([fold(argument) for argument in expression.arguments]))
        if call.name in FRESH:
            return now if call.name == "NOW" and now else call
        if not all(isinstance(argument, Constant) or argument == _NO_VALUE for argument in call.arguments):
            return call
        term = evaluate(call, {}, deadline)
        return Constant(term) if term else _NO_VALUE

    return transform(root, lambda node: map_expressions(node, fold))
