"""The casts of section 17.5 of SPARQL 1.1, and those to the date, duration and integer types of XML Schema."""

import math
from decimal import Decimal
from fractions import Fraction

from rewrite.spelling import XSD, literal
from rewrite.values.times import DURATIONS, MOMENTS, Duration
from rewrite.values.value import NUMBERS, NoValue, Value, make, read, string

RANGES: dict[str, tuple[float, float]] = {
    "nonNegativeInteger": (0, math.inf),
    "positiveInteger": (1, math.inf),
    "nonPositiveInteger": (-math.inf, 0),
    "negativeInteger": (-math.inf, -1),
}
for _name, _bits in (("Byte", 8), ("Short", 16), ("Int", 32), ("Long", 64)):
    RANGES[_name.lower()] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    RANGES["unsigned" + _name] = (0, 2**_bits - 1)

CASTS = {f"<{XSD}{name}>": name for name in ("string", "boolean", *NUMBERS, *MOMENTS, *DURATIONS, *RANGES)}
"""The local name of each function that is a cast."""

SPACE = " \t\n\r"


def cast(kind: str, value: Value) -> Value:
    """The value as one of the datatype with that local name.

    >>> cast("integer", string(" +12 ")).text
    '12'
    """
    if kind == "string":
        if value.kind == "blank":
            raise NoValue
        return string(make(value.kind, value.data).text if value.kind in (*NUMBERS, "boolean") else value.text)
    if kind in RANGES:
        number = cast("integer", value)
        if not RANGES[kind][0] <= number.data <= RANGES[kind][1]:
            raise NoValue
        return read(literal(number.text, XSD + kind).text)
    if value.kind == "string":
        value = read(literal(value.text.strip(SPACE), XSD + kind).text).of(kind)
    if kind in MOMENTS:
        if value.kind == kind:
            return read(literal(value.text, XSD + kind).text)
        return make(kind, value.of("dateTime", *["date"] * (kind != "time")).data.cut(kind))
    if kind in DURATIONS:
        months, seconds = value.of(*DURATIONS).data.months, value.data.seconds
        return make(kind, Duration(months * (kind != "dayTimeDuration"), seconds * (kind != "yearMonthDuration")))
    return _number(kind, value.of(*NUMBERS, "boolean"))


def _number(kind: str, value: Value) -> Value:
    number = Fraction(value.data) if value.kind == "boolean" else value.data
    if kind == "boolean":
        return make(kind, bool(number) and number == number)
    if kind in ("float", "double"):
        return make(kind, number)
    if isinstance(number, float):
        if not math.isfinite(number):
            raise NoValue
        number = Fraction(Decimal(make(value.kind, number).text))
    return make(kind, int(number) if kind == "integer" else number)
