"""SPARQL's comparisons, and the one total order of ORDER BY, MIN and MAX."""

import math
import operator
from fractions import Fraction
from typing import Any

from rewrite.values.times import DURATIONS, MOMENTS, Duration, Moment, numeral
from rewrite.values.value import NUMBERS, NoValue, Value, promote

SIGNS = {"=": operator.eq, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
ZONE_SECONDS = 14 * 3600
"""A time without a zone has no order with one that has, if they are this close."""

_RANKS = ("blank", "iri", "number", "boolean", *MOMENTS, "duration", "string", "other")
_FAMILIES = (
    {"tagged": "string", "ill": "other"} | dict.fromkeys(NUMBERS, "number") | dict.fromkeys(DURATIONS, "duration")
)
_STARTS = (Moment(1696, 9), Moment(1697, 2), Moment(1903, 3), Moment(1903, 7))
"""XML Schema orders two durations if they have the same order from each of these."""
_MONTH_SECONDS = 2_629_746
_COMPLEMENT = str.maketrans("0123456789", "9876543210")


def compare(sign: str, left: Value, right: Value) -> bool:
    kinds = {left.kind, right.kind}
    if sign == "=" and not kinds.isdisjoint(("iri", "blank", "tagged")):
        return left.term == right.term
    if sign == "=" and not kinds.isdisjoint(("ill", "other")) and left.term == right.term:
        return True
    if not kinds.isdisjoint(("iri", "blank", "ill", "other")):
        raise NoValue
    if _family(left) != _family(right) or ("tagged" in kinds and left.data != right.data):
        if sign == "=":
            return False
        raise NoValue
    if _family(left) == "duration" and sign != "=":
        ends = [(start.plus(left.data).instant, start.plus(right.data).instant) for start in _STARTS]
        if len({(a > b) - (a < b) for a, b in ends}) > 1:
            raise NoValue
        return bool(SIGNS[sign](*ends[0]))
    return bool(SIGNS[sign](*_comparable(left, right)))


def _comparable(left: Value, right: Value) -> tuple[Any, Any]:
    if left.kind in NUMBERS:
        kind = max(left.kind, right.kind, key=NUMBERS.index)
        return promote(left.data, kind), promote(right.data, kind)
    if left.kind in MOMENTS:
        first, second = left.data.instant, right.data.instant
        if (left.data.zone is None) != (right.data.zone is None) and abs(first - second) <= ZONE_SECONDS:
            raise NoValue
        return first, second
    return (left.text, right.text) if _family(left) == "string" else (left.data, right.data)


def sort_key(value: Value) -> str:
    """ASCII text whose order is that of the terms.

    >>> from rewrite.values.value import make, string
    >>> values = [string("1"), make("integer", 10), make("double", -1.5), make("decimal", Fraction(-1))]
    >>> [each.text for each in sorted(values, key=sort_key)]
    ['-1.5', '-1', '10', '1']
    """
    match value.data:
        case Moment(instant=number) | (bool() | Fraction() | float() as number):
            key = _number_key(number)
        case Duration(months, seconds):
            key = _number_key(months * _MONTH_SECONDS + seconds)
        case _:
            key = "!".join(text.encode(errors="surrogatepass").hex() for text in (value.text, value.term))
    return f"{_RANKS.index(_family(value)):02}{key}"


def _number_key(number: Fraction | float) -> str:
    if isinstance(number, float) and not math.isfinite(number):
        return "5" if math.isnan(number) else "4" if number > 0 else "0"
    whole, _, fraction = numeral(abs(Fraction(number))).partition(".")
    digits = f"{len(whole):09}{whole}{fraction}"
    return f"1{digits.translate(_COMPLEMENT)}z" if number < 0 else f"2{digits}"


def _family(value: Value) -> str:
    return _FAMILIES.get(value.kind, value.kind)
