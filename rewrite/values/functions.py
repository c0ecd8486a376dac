"""An expression and the terms of its variables to its value, by section 17 of SPARQL 1.1."""

import hashlib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce
from urllib.parse import quote

from rewrite.algebra.nodes import Call, Expression
from rewrite.deadline import Deadline
from rewrite.logic import Constant
from rewrite.spelling import RDF, XSD, literal, split_literal
from rewrite.values.arithmetic import calculate, negate
from rewrite.values.casts import CASTS, cast
from rewrite.values.compare import SIGNS, compare
from rewrite.values.regexes import read_regex
from rewrite.values.times import DURATIONS, MOMENTS, Duration
from rewrite.values.value import NUMBERS, NoValue, Value, make, read, string

FRESH = ("RAND", "UUID", "STRUUID", "BNODE", "NOW")
"""The functions whose value their arguments do not decide. They are not computed here."""

TAG = "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"
ABSOLUTE_IRI = r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*'

Given = Mapping[Expression, str | None]
"""The spelling of each variable, and of any other part of the expression that is computed elsewhere."""


def evaluate(expression: Expression, given: Given, deadline: Deadline) -> str | None:
    """The spelling of the value, or `None` for an error.

    >>> from rewrite.deadline import NEVER
    >>> print(evaluate(Call("UCASE", (literal("straße", language="de"),)), {}, NEVER))
    "STRASSE"@de
    """
    value = _attempt(expression, given, deadline)
    return value.term if value else None


def _attempt(expression: Expression, given: Given, deadline: Deadline) -> Value | None:
    if isinstance(expression, Constant):
        return read(expression.text)
    if not isinstance(expression, Call) or expression.name in FRESH:
        term = given.get(expression)
        return read(term) if term else None
    values = [_attempt(argument, given, deadline) for argument in expression.arguments]
    try:
        return _apply(expression, values, deadline)
    except NoValue:
        return None


def _apply(call: Call, values: list[Value | None], deadline: Deadline) -> Value | None:
    match call.name:
        case "BOUND":
            return _boolean(values[0] is not None)
        case "COALESCE":
            return next(filter(None, values), None)
        case "IF":
            return None if (holds := _truth(values[0])) is None else values[1 if holds else 2]
        case "||" | "&&":
            return _decide(list(map(_truth, values)), call.name == "||")
        case "!":
            return None if (holds := _truth(values[0])) is None else _boolean(not holds)
        case "IN":
            return _decide([_equals(values[0], other) for other in values[1:]], True)
    arguments = list(filter(None, values))
    if len(arguments) < len(values):
        return None
    if call.name == "ARITHMETIC":
        total = arguments[0]
        for sign, operand in zip(call.operators, arguments[1:], strict=True):
            total = calculate(sign, total, operand)
        return total
    if call.name in ("REGEX", "REPLACE"):
        return _regex(call.name, arguments, deadline)
    return cast(CASTS[call.name], *arguments) if call.name in CASTS else _FUNCTIONS[call.name](*arguments)


def _boolean(holds: bool) -> Value:
    return make("boolean", holds)


def _truth(value: Value | None) -> bool | None:
    if value and value.kind in (*NUMBERS, "boolean", "ill"):
        return bool(value.data) and value.data == value.data
    return bool(value.text) if value and value.kind in ("string", "tagged") else None


def _decide(truths: Sequence[bool | None], decisive: bool) -> Value | None:
    return _boolean(decisive) if decisive in truths else None if None in truths else _boolean(not decisive)


def _equals(left: Value | None, right: Value | None) -> bool | None:
    try:
        return compare("=", left, right) if left and right else None
    except NoValue:
        return None


def _comparison(sign: str, left: Value, right: Value) -> Value:
    return _boolean(compare(sign, left, right))


def _text(value: Value) -> str:
    return value.of("string", "tagged").text


def _plain(value: Value) -> str:
    return value.of("string").text


def _sought(within: Value, sought: Value) -> str:
    """The second argument, if it is compatible with the first (section 17.4.3.1.2)."""
    if sought.data not in (None, within.of("string", "tagged").data):
        raise NoValue
    return _text(sought)


def _literal(value: Value) -> tuple[str, str | None, str | None]:
    if value.term[0] != '"':
        raise NoValue
    return split_literal(value.term)


def _datatype(value: Value) -> Value:
    _, datatype, tag = _literal(value)
    return read(f"<{datatype or (RDF + 'langString' if tag else XSD + 'string')}>")


def _iri(value: Value, base: Value | None = None) -> Value:
    if value.kind == "iri" or re.fullmatch(ABSOLUTE_IRI, _plain(value)):
        return read(f"<{value.text}>")
    if base is None or not re.fullmatch(ABSOLUTE_IRI, f"x:{value.text}"):
        raise NoValue
    from pyoxigraph import RdfFormat, parse

    try:
        [quad] = parse(f"<{value.text}> a <urn:x> .", RdfFormat.TURTLE, base_iri=base.text)
    except (SyntaxError, ValueError):
        raise NoValue from None
    return read(str(quad.subject))


def _with_tag(value: Value, tag: Value) -> Value:
    if not re.fullmatch(TAG, _plain(tag)):
        raise NoValue
    return string(_plain(value), tag.text)


def _with_datatype(value: Value, datatype: Value) -> Value:
    if datatype.of("iri").text == RDF + "langString":
        raise NoValue
    return read(literal(_plain(value), datatype.text).text)


def _matches_range(tag: Value, wanted: Value) -> Value:
    own, prefix = _plain(tag).lower(), _plain(wanted).lower()
    return _boolean(own != "" if prefix == "*" else f"{own}-".startswith(f"{prefix}-"))


def _substring(value: Value, start: Value, length: Value | None = None) -> Value:
    text, first = _text(value), int(start.of("integer").data)
    stop = len(text) + 1 if length is None else first + int(length.of("integer").data)
    return string(text[max(first, 1) - 1 : max(stop, 1) - 1], value.data)


def _part(after: bool, value: Value, sought: Value) -> Value:
    place = value.text.find(_sought(value, sought))
    if place < 0:
        return string("")
    return string(value.text[place + len(sought.text) :] if after else value.text[:place], value.data)


def _concatenate(*values: Value) -> Value:
    text, tags = "".join(map(_text, values)), {value.data for value in values}
    return string(text, tags.pop() if len(tags) == 1 else None)


def _regex(name: str, arguments: list[Value], deadline: Deadline) -> Value:
    value, *rest = arguments
    text, (pattern, *others) = _text(value), map(_plain, rest)
    if (regex := read_regex(pattern, "".join(others[name == "REPLACE" :]))) is None:
        raise NoValue
    if name == "REGEX":
        return _boolean(regex.search(text, deadline))
    return string(regex.replace(text, others[0], deadline), value.data)


def _rounded(rounding: Callable[[Fraction], int], value: Value) -> Value:
    number = value.of(*NUMBERS).data
    if not isinstance(number, float):
        return make(value.kind, rounding(number))
    return make(value.kind, math.copysign(rounding(Fraction(number)), number) if math.isfinite(number) else number)


def _field(name: str, value: Value) -> Value:
    if ("time" if name in ("hours", "minutes", "seconds") else name) not in MOMENTS[value.of(*MOMENTS).kind]:
        raise NoValue
    minutes, seconds = divmod(value.data.seconds, 60)
    if name == "seconds":
        return make("decimal", seconds)
    return make("integer", getattr(value.data, name, minutes // 60 if name == "hours" else minutes % 60))


def _timezone(value: Value) -> Value:
    if (zone := value.of(*MOMENTS).data.zone) is None:
        raise NoValue
    return make("dayTimeDuration", Duration(0, Fraction(60 * zone)))


def _digest(name: str, value: Value) -> Value:
    return string(hashlib.new(name, _plain(value).encode(), usedforsecurity=False).hexdigest())


def _listed(terms: Value) -> list[Value]:
    """A group's terms, from the string that SQL has made of their spellings."""
    return [read(term) for term in terms.text.split("\t") if term]


def _sum(terms: Value) -> Value:
    return reduce(partial(calculate, "+"), (each.of(*NUMBERS) for each in _listed(terms)), make("integer", 0))


def _average(terms: Value) -> Value:
    return calculate("/", _sum(terms), make("integer", count)) if (count := len(_listed(terms))) else make("integer", 0)


def _str(value: Value) -> Value:
    return string(value.text if value.kind == "iri" else _literal(value)[0])


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{sign: partial(_comparison, sign) for sign in SIGNS},
    "+": lambda value: make(value.kind, value.of(*NUMBERS, *DURATIONS).data),
    "-": negate,
    "SAMETERM": lambda left, right: _boolean(left.term == right.term),
    "ISIRI": lambda value: _boolean(value.kind == "iri"),
    "ISBLANK": lambda value: _boolean(value.kind == "blank"),
    "ISLITERAL": lambda value: _boolean(value.term[0] == '"'),
    "ISNUMERIC": lambda value: _boolean(value.kind in NUMBERS),
    "STR": _str,
    "LANG": lambda value: string(_literal(value)[2] or ""),
    "DATATYPE": _datatype,
    "IRI": _iri,
    "STRLANG": _with_tag,
    "STRDT": _with_datatype,
    "LANGMATCHES": _matches_range,
    "STRLEN": lambda value: make("integer", len(_text(value))),
    "SUBSTR": _substring,
    "UCASE": lambda value: string(_text(value).upper(), value.data),
    "LCASE": lambda value: string(_text(value).lower(), value.data),
    "STRSTARTS": lambda value, sought: _boolean(value.text.startswith(_sought(value, sought))),
    "STRENDS": lambda value, sought: _boolean(value.text.endswith(_sought(value, sought))),
    "CONTAINS": lambda value, sought: _boolean(_sought(value, sought) in value.text),
    "STRBEFORE": partial(_part, False),
    "STRAFTER": partial(_part, True),
    "ENCODE_FOR_URI": lambda value: string(quote(_text(value), safe="")),
    "CONCAT": _concatenate,
    "ABS": lambda value: make(value.kind, abs(value.of(*NUMBERS).data)),
    "CEIL": partial(_rounded, math.ceil),
    "FLOOR": partial(_rounded, math.floor),
    "ROUND": partial(_rounded, lambda number: math.floor(number + Fraction(1, 2))),
    **{name.upper(): partial(_field, name) for name in ("year", "month", "day", "hours", "minutes", "seconds")},
    "TIMEZONE": _timezone,
    "TZ": lambda value: string(value.of(*MOMENTS).data.tz),
    **{name.upper(): partial(_digest, name) for name in ("md5", "sha1", "sha256", "sha384", "sha512")},
    # Aggregates, of a group that SQL has listed in one string.
    "SUM": _sum,
    "AVG": _average,
    "GROUP_CONCAT": lambda terms, separator: string(separator.text.join(_str(each).text for each in _listed(terms))),
}
