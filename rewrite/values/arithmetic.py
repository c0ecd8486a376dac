"""The four operations on numbers, and on dates, times and durations as XPath has them."""

import math
import operator
from fractions import Fraction

from rewrite.values.compare import ZONE_SECONDS
from rewrite.values.times import DURATIONS, Duration
from rewrite.values.value import NUMBERS, NoValue, Value, make, promote

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_UNIT = 10**18
"""A product of decimals is rounded to 18 places, and a quotient is cut off there."""
_POINTS = ("dateTime", "date", "time")


def calculate(sign: str, left: Value, right: Value) -> Value:
    if left.kind in NUMBERS and right.kind in NUMBERS:
        return _of_numbers(sign, left, right)
    if sign == "+" and left.kind in DURATIONS and right.kind in _POINTS:
        left, right = right, left
    if sign in "+-" and right.kind in DURATIONS:
        return _shift(left, right if sign == "+" else negate(right))
    if sign == "-" and left.kind == right.kind and left.kind in _POINTS:
        seconds = left.data.instant - right.data.instant
        if (left.data.zone is None) == (right.data.zone is None) or abs(seconds) > ZONE_SECONDS:
            return make("dayTimeDuration", Duration(0, seconds))
    raise NoValue


def negate(value: Value) -> Value:
    if value.kind in DURATIONS:
        return make(value.kind, Duration(-value.data.months, -value.data.seconds))
    return make(value.kind, -value.of(*NUMBERS).data)


def _of_numbers(sign: str, left: Value, right: Value) -> Value:
    kind = max(left.kind, right.kind, "decimal" if sign == "/" else "integer", key=NUMBERS.index)
    a, b = promote(left.data, kind), promote(right.data, kind)
    if sign == "/" and not b:
        if kind == "decimal":
            raise NoValue
        return make(kind, a * math.copysign(math.inf, b))
    result = _OPERATIONS[sign](a, b)
    if kind == "decimal" and sign in "*/":
        half = Fraction(sign == "*", 2)
        result = Fraction(int(result * _UNIT + (half if result > 0 else -half)), _UNIT)
    return make(kind, result)


def _shift(value: Value, by: Value) -> Value:
    if value.kind in _POINTS and not (value.kind == "time" and by.kind == "yearMonthDuration"):
        return make(value.kind, value.data.plus(by.data).cut(value.kind))
    total = Duration(value.of(*DURATIONS).data.months + by.data.months, value.data.seconds + by.data.seconds)
    if total.months * total.seconds < 0:
        raise NoValue
    return make(value.kind if value.kind == by.kind else "duration", total)
