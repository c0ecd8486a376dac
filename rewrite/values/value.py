"""A spelling to the value that it stands for, and a computed value to its spelling."""

import math
import re
import struct
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rewrite.algebra.types import INTEGERS, NUMERAL, REAL
from rewrite.spelling import XSD, literal, split_literal
from rewrite.values.times import Duration, Moment, numeral, read_temporal

NUMBERS = ("integer", "decimal", "float", "double")
"""In the order of promotion."""


class NoValue(Exception):
    """What SPARQL calls an error."""


@dataclass(frozen=True, slots=True)
class Value:
    """`kind` is `iri`, `blank`, `tagged`, the local name of a known datatype, `ill` for a bad number, or `other`.

    `text` is the lexical form or the IRI, and `data` a `bool`, `Fraction`, `float`, `Moment` or `Duration`, or the tag.
    """

    term: str
    kind: str
    text: str
    data: Any = None

    def of(self, *kinds: str) -> "Value":
        if self.kind not in kinds:
            raise NoValue
        return self


def read(term: str) -> Value:
    """The value of a spelling.

    >>> read(f'"+07"^^<{XSD}int>').data
    Fraction(7, 1)
    """
    if term[0] != '"':
        return Value(term, "iri", term[1:-1]) if term[0] == "<" else Value(term, "blank", term[2:])
    text, datatype, tag = split_literal(term)
    if datatype is None:
        return Value(term, "tagged" if tag else "string", text, tag)
    name = datatype.removeprefix(XSD) if datatype.startswith(XSD) else "other"
    kind = "integer" if re.fullmatch(INTEGERS, name) else "dateTime" if name == "dateTimeStamp" else name
    if (data := _data(kind, text)) is None:
        return Value(term, "ill" if kind in (*NUMBERS, "boolean") else "other", text)
    return Value(term, kind, text, data)


def _data(kind: str, text: str) -> Any:
    match kind:
        case "boolean":
            return {"true": True, "1": True, "false": False, "0": False}.get(text)
        case "integer" | "decimal":
            return (
                Fraction(Decimal(text)) if re.fullmatch(NUMERAL if kind == "decimal" else "[+-]?[0-9]+", text) else None
            )
        case "float" | "double":
            return promote(float(text), kind) if re.fullmatch(REAL, text) else None
    return read_temporal(kind, text)


def promote(number: Fraction | float, kind: str) -> Any:
    """The number as one of that kind, which must not come before its own."""
    if kind in ("integer", "decimal"):
        return number
    try:
        return float(number) if kind == "double" else struct.unpack("=f", struct.pack("=f", float(number)))[0]
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def make(kind: str, data: bool | int | Fraction | float | Moment | Duration) -> Value:
    """A computed value, in its shortest form."""
    if isinstance(data, bool):
        text = str(data).lower()
    elif isinstance(data, Moment | Duration):
        text = data.spell(kind)
    elif kind in ("integer", "decimal"):
        text = numeral(data := Fraction(data))
    else:
        text = _real(data := promote(Fraction(data) if isinstance(data, int) else data, kind), kind)
    return Value(literal(text, XSD + kind).text, kind, text, data)


def string(text: str, tag: str | None = None) -> Value:
    return Value(literal(text, language=tag).text, "tagged" if tag else "string", text, tag and tag.lower())


def _real(number: float, kind: str) -> str:
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if kind == "float":
        roundings = (float(f"{number:.{digits}g}") for digits in range(1, 10))
        number = next(short for short in roundings if promote(short, kind) == number)
    return repr(number).removesuffix(".0")
