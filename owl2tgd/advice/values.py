"""Expressions that can never have a value, although they look as if they had."""

from collections.abc import Iterator, Mapping

from rewrite.algebra import nodes as n
from rewrite.algebra.nodes import Call, Expression
from rewrite.algebra.result_types import result_types
from rewrite.algebra.traverse import all_expressions, walk
from rewrite.algebra.types import MOMENT, NONE, Type, type_of
from rewrite.logic import Constant, Variable
from rewrite.spelling import split_literal
from rewrite.values.compare import SIGNS
from rewrite.values.regexes import read_regex

_DATES = (
    "this compares an xsd:date with an xsd:dateTime, which are never equal and have no order; "
    "cast one of them, as in xsd:date(NOW())"
)


def doubtful_values(root: n.Node) -> Iterator[tuple[int, str]]:
    """The place and the cause of each, in a compiled query."""
    calls = [each for each in all_expressions(root) if isinstance(each, Call)]
    for call in calls:
        if call.name in ("REGEX", "REPLACE") and _has_invalid_pattern(call):
            yield call.start, f"the pattern or the flags of this {call.name} are invalid, so it has no value"
    if comparisons := [call for call in calls if call.name in SIGNS]:
        types = _variable_types(root)
        for call in comparisons:
            left, right = (_types(side, types) & MOMENT for side in call.arguments)
            if left and right and left != right:
                yield call.start, _DATES


def _has_invalid_pattern(call: Call) -> bool:
    given = call.arguments[1], *call.arguments[2 + (call.name == "REPLACE") :]
    texts = [split_literal(each.text)[0] for each in given if isinstance(each, Constant) and each.is_literal]
    return len(texts) == len(given) and read_regex(texts[0], "".join(texts[1:])) is None


def _variable_types(root: n.Node) -> dict[Variable, Type]:
    """Those that the data or the query shows, wherever the variable is bound."""
    types: dict[Variable, Type] = {}
    for node in reversed(list(walk(root))):
        match node:
            case n.Match():
                found = list(node.types.items())
            case n.Values(columns, rows):
                found = [(v, type_of(t.text)) for row in rows[:1000] for v, t in zip(columns, row, strict=True) if t]
            case n.Extend(_, values):
                found = [(variable, _types(value, types)) for variable, value in values]
            case n.Group(_, _, aggregates):
                chosen = ((held, call) for held, call in aggregates if call.name in ("MIN", "MAX", "SAMPLE"))
                found = [(held, _types(call.arguments[0], types)) for held, call in chosen]
            case _:
                found = []
        for variable, own in found:
            types[variable] = types.get(variable, NONE) | own
    return types


def _types(expression: Expression, known: Mapping[Variable, Type]) -> Type:
    match expression:
        case Variable():
            return known.get(expression, NONE)
        case Constant(text):
            return type_of(text)
        case Call(name, arguments) if name != "STRDT":
            return result_types(name, [_types(argument, known) for argument in arguments])
    return NONE
