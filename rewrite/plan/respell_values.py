"""Spell the typed literals that a query joins with stored terms as the store would.

A server may keep `"5"^^xsd:int` as `5`. `VALUES ?n { "5"^^xsd:int } ?x :items ?n` then becomes `VALUES ?n { 5 } …`.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from rewrite.algebra import nodes as n
from rewrite.algebra.traverse import map_expressions, transform
from rewrite.logic import Constant


def respell_values(root: n.Node, respelled: Callable[[Collection[str]], Mapping[str, str]]) -> n.Node:
    met: list[Constant] = []

    def note(term: Constant) -> Constant:
        met.append(term)
        return term

    _with_terms(root, note)
    forms = respelled({term.text for term in met if term.is_literal and term.text.endswith(">")})
    return _with_terms(root, lambda term: Constant(forms.get(term.text, term.text))) if forms else root


def _with_terms(root: n.Node, change: Callable[[Constant], Constant]) -> n.Node:
    def term(expression: n.Expression) -> n.Expression:
        return change(expression) if isinstance(expression, Constant) else within(expression)

    def within(expression: n.Expression) -> n.Expression:
        if not isinstance(expression, n.Call):
            return expression
        return replace(
            expression, arguments=tuple(map(term if expression.name == "SAMETERM" else within, expression.arguments))
        )

    def convert(node: n.Node) -> n.Node:
        if isinstance(node, n.Values):
            return replace(node, rows=tuple(tuple(cell and change(cell) for cell in row) for row in node.rows))
        return map_expressions(node, term if isinstance(node, n.Extend) else within)

    return transform(root, convert)
