"""The syntax tree of an expression to the algebra's."""

from collections.abc import Callable
from dataclasses import dataclass

from rewrite.algebra.nodes import TRUE, Call, Expression
from rewrite.logic import Constant
from rewrite.spelling import iri, literal, split_literal
from sparql.tree import Node

_SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}


@dataclass(frozen=True, slots=True)
class Expressions:
    """`special` reads what depends on the query around: a variable, an aggregate, or the pattern of an EXISTS."""

    special: Callable[[Node], Expression | None]
    base: str | None

    def read(self, node: Node) -> Expression:
        node = node.bare
        if found := self.special(node):
            return Call("!", (found,)) if node.kind == "exists" and node.find("NOT") else found
        if node.term:
            return node.term
        if node.kind in ("sum", "product", "addend"):
            signs = ("+" if part.kind == "addend" else part.kind for part in node.children[1:])
            operators = "".join(sign for sign in signs if sign in ("+", "-", "*", "/"))
            terms = tuple([self.read(operand) for operand in node.operands])
            return Call("ARITHMETIC", terms, node.start, operators) if operators else terms[0]
        arguments = tuple([self.read(operand) for operand in node.operands])
        match node.kind:
            case "disjunction" | "conjunction":
                return Call(node.children[1].kind, arguments, node.start)
            case "unary":
                return Call(node.children[0].kind, arguments, node.start)
            case "comparison":
                sign = node.children[1].kind
                test = Call(sign.replace("!", ""), _tags_in_lower_case(arguments), node.start)
                return Call("!", (test,)) if sign == "!=" else test
            case "membership":
                test = Call("IN", _tags_in_lower_case(arguments), node.start)
                return Call("!", (test,)) if node.find("NOT") else test
        return self._call(node, arguments)

    def _call(self, node: Node, arguments: tuple[Expression, ...]) -> Expression:
        head = node.children[0]
        if head.kind == "iri":
            return Call(head.constant.text, arguments[1:], node.start)
        name = _SYNONYMS.get(head.kind, head.kind)
        if name == "BOUND" and isinstance(arguments[0], Constant):
            return TRUE
        if name == "IRI" and self.base:
            arguments += (iri(self.base),)
        return Call(name, _tags_in_lower_case(arguments) if name == "SAMETERM" else arguments, node.start)


def conjuncts(expression: Expression) -> list[Expression]:
    """The conditions that a solution must each pass."""
    if isinstance(expression, Call) and expression.name == "&&":
        return [each for argument in expression.arguments for each in conjuncts(argument)]
    return [expression]


def _tags_in_lower_case(sides: tuple[Expression, ...]) -> tuple[Expression, ...]:
    """Tags are stored in lower case, so a tag that `LANG` is compared with must be too."""
    if not any(map(_is_tag, sides)):
        return sides
    return tuple(
        literal(split_literal(side.text)[0].lower()) if isinstance(side, Constant) and side.text[-1] == '"' else side
        for side in sides
    )


def _is_tag(side: Expression) -> bool:
    return isinstance(side, Call) and (side.name == "LANG" or (side.name == "STR" and _is_tag(side.arguments[0])))
