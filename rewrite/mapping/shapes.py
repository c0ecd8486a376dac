"""The shape of a template, and what it alone decides: which texts it can give, and whether they give back its values.

`order/{integer}` never meets `order/{text}/item`, and `order/007` does not fit it.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from string import ascii_letters, digits
from typing import NamedTuple
from urllib.parse import unquote

from rewrite.mapping.catalog import SqlType
from rewrite.mapping.model import Escape
from rewrite.spelling import XSD, literal, split_literal


class Hole(NamedTuple):
    """Takes a SQL value of that type. Two values are equal exactly when their texts are."""

    type: SqlType
    escape: Escape = Escape.NONE


class Shape(NamedTuple):
    """A spelling with holes. There is a fixed text before, between and after them."""

    fixed: tuple[str, ...]
    holes: tuple[Hole, ...] = ()


TEXT = Hole(SqlType.TEXT)
SPELLED = Shape(("", ""), (TEXT,))

UNRESERVED = ascii_letters + digits + "._~-"
UCSCHAR = (
    (0xA0, 0xD7FF),
    (0xF900, 0xFDCF),
    (0xFDF0, 0xFFEF),
    *((plane << 16, (plane << 16) + 0xFFFD) for plane in range(1, 14)),
    (0xE1000, 0xEFFFD),
)
"""RFC 3987."""
DELIMITERS = '% "<>\\^`{|}/#?\t\n\r'

_WIDE = "\x80"
"""Stands for all characters beyond ASCII."""
_ANY = frozenset(map(chr, range(0x81)))
_ALPHABETS = {
    SqlType.INTEGER: frozenset(digits + "-"),
    SqlType.DECIMAL: frozenset(digits + "-.NaInfity"),
    SqlType.DOUBLE: frozenset(digits + "-.EINFa"),
    SqlType.BOOLEAN: frozenset("truefals"),
    SqlType.DATE: frozenset(digits + "-infty"),
    SqlType.UUID: frozenset(digits + "-abcdef"),
}
_ESCAPED = {
    Escape.IRI_SAFE: frozenset(UNRESERVED + "%" + _WIDE),
    Escape.DELIMITERS: _ANY.difference(DELIMITERS[1:]),
    Escape.LABEL: frozenset(ascii_letters + digits + "._-"),
}
_FITTING = {
    SqlType.INTEGER: ("integer", "decimal", "double", "float"),
    SqlType.DECIMAL: ("decimal", "double", "float"),
    SqlType.DOUBLE: ("double", "float"),
    SqlType.BOOLEAN: ("boolean",),
    SqlType.DATE: ("date",),
    SqlType.TIMESTAMP: ("dateTime",),
}
_UNSAFE = {
    Escape.IRI_SAFE: re.compile(f"[^{re.escape(UNRESERVED)}{''.join(f'{chr(a)}-{chr(b)}' for a, b in UCSCHAR)}]"),
    Escape.DELIMITERS: re.compile(f"[{re.escape(DELIMITERS)}]"),
    Escape.LABEL: re.compile("[^A-Za-z0-9_-]"),
}


def hole(type: SqlType, escape: Escape) -> Hole:
    """Numbers and dates have nothing to escape, so their holes are the same in every template."""
    is_plain = type in _ALPHABETS and not (escape is Escape.LABEL and "." in _ALPHABETS[type])
    return Hole(type, Escape.NONE if is_plain else escape)


def constant(text: str) -> Shape:
    return Shape((text,))


def escape(text: str, how: Escape) -> str:
    """As the SQL of `write_values` does it.

    >>> escape("é (1/2)", Escape.IRI_SAFE), escape("é (1/2)", Escape.DELIMITERS), escape("é.", Escape.LABEL)
    ('é%20%281%2F2%29', 'é%20(1%2F2)', '.C3.A9.2E')
    """
    if how in _UNSAFE:
        mark = "." if how is Escape.LABEL else "%"
        return _UNSAFE[how].sub(lambda match: "".join(f"{mark}{byte:02X}" for byte in match[0].encode()), text)
    return literal(text).text[1:-1] if how is Escape.STRING else text


def fill(shape: Shape, values: Sequence[str]) -> str:
    pairs = zip(values, shape.holes, shape.fixed[1:], strict=True)
    return shape.fixed[0] + "".join(escape(value, each.escape) + after for value, each, after in pairs)


@lru_cache(maxsize=1 << 16)
def can_meet(one: Shape, other: Shape) -> bool:
    """False only if no text fits both."""
    if not one.holes and not other.holes:
        return one == other
    (start, end), (other_start, other_end) = (sorted(pair, key=len) for pair in _ends(one, other))
    if not end.startswith(start) or not other_end.endswith(other_start):
        return False
    for text, shape in ((one, other), (other, one)):
        if not text.holes and is_injective(shape):
            return parse(shape, text.fixed[0]) is not None
    left, right = _steps(one, len(start)), _steps(other, len(start))
    seen, stack = {(0, 0)}, [(0, 0)]
    while stack:
        i, j = stack.pop()
        following = [(i + 1, j)] * (i < len(left) and left[i][1]) + [(i, j + 1)] * (j < len(right) and right[j][1])
        if i < len(left) and j < len(right) and not left[i][0].isdisjoint(right[j][0]):
            following.append((i + (not left[i][1]), j + (not right[j][1])))
        stack += (state for state in following if state not in seen)
        seen.update(following)
    return (len(left), len(right)) in seen


@lru_cache(maxsize=1 << 12)
def is_injective(shape: Shape) -> bool:
    """Whether the text gives back the values: from either end, each hole stops at a character that it cannot hold.

    >>> part = Hole(SqlType.TEXT, Escape.IRI_SAFE)
    >>> [is_injective(Shape(("<", between, ">"), (part, part))) for between in ("/", "-", "")]
    [True, False, False]
    """
    first, last = 0, len(shape.holes) - 1
    while first < last and not _letters(shape.fixed[first + 1]) <= _after_first(shape.holes[first]):
        first += 1
    while first < last and not _letters(shape.fixed[last]) <= _alphabet(shape.holes[last]):
        last -= 1
    return first >= last


@lru_cache(maxsize=1 << 12)
def are_aligned(one: Shape, other: Shape) -> bool:
    """Whether two texts of these shapes are equal exactly when the texts of their values are, hole by hole."""
    if one.fixed != other.fixed:
        return False
    wider = []
    for pair in zip(one.holes, other.holes, strict=True):
        narrow, wide = sorted(pair, key=lambda each: len(_alphabet(each)))
        if not _alphabet(narrow) <= _alphabet(wide) or hole(narrow.type, wide.escape) != narrow:
            return False
        wider.append(wide)
    return is_injective(Shape(one.fixed, tuple(wider)))


def parse(shape: Shape, text: str) -> tuple[str, ...] | None:
    """The values from which an injective shape gives the text, if any.

    >>> order = Shape(("<order/", ">"), (Hole(SqlType.INTEGER),))
    >>> parse(order, "<order/7>"), parse(order, "<order/007>")
    (('7',), None)
    """
    if not (match := _pattern(shape).fullmatch(text)):
        return None
    try:
        values = tuple(_unescape(part, each.escape) for part, each in zip(match.groups(), shape.holes, strict=True))
        fits = all(_CANONICAL.get(each.type, str)(v) == v for v, each in zip(values, shape.holes, strict=True))
    except (ValueError, ArithmeticError):
        return None
    return values if fits and fill(shape, values) == text else None


def literal_suffix(shape: Shape) -> str | None:
    """What follows the closing quote, if the shape gives only literals, and all with one datatype or language."""
    is_literal = shape.fixed[0].startswith('"') and '"' in shape.fixed[-1][not shape.holes :]
    return shape.fixed[-1].rpartition('"')[2] if is_literal else None


def may_be_ill_typed(shape: Shape) -> bool:
    """False if no literal of the shape has a datatype, or the type of its one value fits that."""
    if (suffix := literal_suffix(shape)) is None:
        return shape.fixed[0][:1] in ("", '"')
    if not suffix.startswith("^^"):
        return False
    is_bare = shape.fixed == ('"', '"' + suffix)
    return not (is_bare and suffix[3:-1].removeprefix(XSD) in _FITTING.get(shape.holes[0].type, ()))


def _ends(one: Shape, other: Shape) -> tuple[tuple[str, str], tuple[str, str]]:
    return (one.fixed[0], other.fixed[0]), (one.fixed[-1], other.fixed[-1])


def _letters(text: str) -> frozenset[str]:
    return frozenset(min(character, _WIDE) for character in text)


def _alphabet(each: Hole) -> frozenset[str]:
    return (each.escape is Escape.NONE and _ALPHABETS.get(each.type)) or _ESCAPED.get(each.escape, _ANY)


def _after_first(each: Hole) -> frozenset[str]:
    return frozenset(digits) if each.type is SqlType.INTEGER else _alphabet(each)


def _steps(shape: Shape, skipped: int) -> list[tuple[frozenset[str], bool]]:
    """The characters that may come at each step, and whether any number of them may."""
    steps = [(_letters(character), False) for character in shape.fixed[0][skipped:]]
    for each, after in zip(shape.holes, shape.fixed[1:], strict=True):
        steps += [(_alphabet(each), False)] * (each.type is not SqlType.TEXT) + [(_after_first(each), True)]
        steps += [(_letters(character), False) for character in after]
    return steps


@lru_cache(maxsize=1 << 12)
def _pattern(shape: Shape) -> re.Pattern[str]:
    def group(each: Hole) -> str:
        allowed = re.escape("".join(sorted(_alphabet(each)))) + "\x81-\U0010ffff" * (_WIDE in _alphabet(each))
        return "(-?[0-9]+)" if each.type is SqlType.INTEGER else f"([{allowed}]*)"

    rest = (group(each) + re.escape(after) for each, after in zip(shape.holes, shape.fixed[1:], strict=True))
    return re.compile(re.escape(shape.fixed[0]) + "".join(rest))


def _unescape(text: str, how: Escape) -> str:
    if how in _UNSAFE:
        return unquote(text.replace(".", "%") if how is Escape.LABEL else text, errors="strict")
    return split_literal(f'"{text}"')[0] if how is Escape.STRING else text


def _matching(pattern: str) -> Callable[[str], str | None]:
    return lambda text: text if re.fullmatch(pattern, text) else None


def _double(text: str) -> str:
    if text in ("INF", "-INF", "NaN") or not (number := float(text)):
        return text if text[-1] in "FN" else "0.0E0"
    mantissa, _, exponent = f"{Decimal(repr(number)).normalize():E}".partition("E")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}E{int(exponent)}"


def _timestamp(text: str) -> str:
    written = datetime.fromisoformat(text).replace(tzinfo=None).isoformat()
    return written.rstrip("0") if "." in written else written


_CANONICAL: dict[SqlType, Callable[[str], str | None]] = {
    SqlType.INTEGER: _matching("0|-?[1-9][0-9]*"),
    SqlType.DECIMAL: _matching(r"(?!-0$)-?(0|[1-9][0-9]*)(\.[0-9]*[1-9])?"),
    SqlType.DOUBLE: _double,
    SqlType.BOOLEAN: _matching("true|false"),
    SqlType.DATE: lambda text: text if text in ("infinity", "-infinity") else date.fromisoformat(text).isoformat(),
    SqlType.TIMESTAMP: _timestamp,
    SqlType.UUID: _matching("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"),
}
