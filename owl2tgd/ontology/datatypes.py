"""The OWL 2 datatype map: the value of a literal, and the value spaces of datatypes and their intersections."""

import base64
import math
import re
import struct
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from rewrite.spelling import OWL, RDF, RDFS, XSD, split_literal

# The datatypes of a family are nested, so a level says how narrow one is.
_REAL, _RATIONAL, _DECIMAL, _INTEGER = range(4)
_PLAIN, _STRING, _NORMALIZED, _TOKEN, _NMTOKEN, _NAME, _NCNAME, _LANGUAGE = range(8)


@dataclass(frozen=True, slots=True)
class Value:
    """Two literals mean the same exactly when their values are equal. The level is that of its narrowest datatype."""

    family: str
    key: Hashable
    level: int = 0


@dataclass(frozen=True, slots=True)
class Space:
    """A set of values. With no family it has all of them. `opaque` names datatypes of which nothing is known."""

    family: str | None = None
    level: int = 0
    low: float = -math.inf
    high: float = math.inf
    opaque: frozenset[str] = frozenset()

    def __and__(self, other: "Space") -> "Space":
        low, high = max(self.low, other.low), min(self.high, other.high)
        if low > high or (self.family and other.family and self.family != other.family):
            return EMPTY
        return Space(self.family or other.family, max(self.level, other.level), low, high, self.opaque | other.opaque)

    def __le__(self, other: "Space") -> bool:
        return self & other == self

    @property
    def is_empty(self) -> bool:
        return self.low > self.high

    def excludes(self, spelling: str) -> bool:
        """Whether the literal's value is known to lie outside."""
        if spelling[-1] == '"' and self.family == "text" and self.level <= _STRING:
            return False
        value = value_of(spelling)
        return value is not None and value.family != _UNKNOWN and not self._has(value)

    def includes(self, spelling: str) -> bool:
        """Whether the literal's value is known to lie inside."""
        _, datatype, language = split_literal(spelling)
        own = f"<{RDF}langString>" if language else f"<{datatype}>"
        value = value_of(spelling)
        return value is not None and self.opaque <= {own} and self._has(value)

    def _has(self, value: Value) -> bool:
        if self.family is None:
            return True
        in_bounds = not isinstance(value.key, Fraction) or self.low <= value.key <= self.high
        return value.family == self.family and value.level >= self.level and in_bounds


@dataclass(frozen=True, slots=True)
class _OneValue(Space):
    value: Value | None = None

    def includes(self, spelling: str) -> bool:
        return value_of(spelling) == self.value


ALL = Space()
EMPTY = Space("none", low=1, high=0)
_UNKNOWN = "unknown"


def space_of(datatype: str) -> Space:
    """The values of the datatype with this spelling.

    >>> space_of(f"<{XSD}byte>") & space_of(f"<{XSD}unsignedInt>") <= space_of(f"<{XSD}nonNegativeInteger>")
    True
    """
    known = DATATYPES.get(datatype[1:-1])
    return known[0] if known else Space(opaque=frozenset({datatype}))


def lies_within(datatype: str, space: Space) -> bool:
    """Whether the space `excludes` no literal of the datatype."""
    own = space_of(f"<{RDF}PlainLiteral>" if datatype == f"<{RDF}langString>" else datatype)
    return own.family is None or own <= replace(space, opaque=frozenset())


def only_value(spelling: str) -> Space | None:
    """The space of a literal's one value, if other literals are commonly written for it, as they are for a number."""
    value = value_of(spelling) if spelling[0] == '"' and spelling[-1] == ">" else None
    return _OneValue(opaque=frozenset({spelling}), value=value) if value and value.family != _UNKNOWN else None


def is_datatype(spelling: str) -> bool:
    return spelling[1:-1] in DATATYPES or spelling.startswith(XSD, 1) or spelling[1:-1] in _RDF_ONLY


def value_of(spelling: str) -> Value | None:
    """The value of a literal, or `None` if it is ill-typed. One of a datatype outside OWL 2 equals only itself."""
    lexical, datatype, language = split_literal(spelling)
    if language:
        return Value("text", (lexical, language))
    if datatype is None:
        return _text(lexical)
    if datatype not in DATATYPES or DATATYPES[datatype][0] == ALL:
        return Value(_UNKNOWN, spelling)
    space, parse = DATATYPES[datatype]
    value = parse(lexical)
    return value if value and space._has(value) else None


def is_ill_typed(spelling: str) -> bool:
    """Whether the literal's form is none that its datatype has.

    >>> is_ill_typed(f'"300"^^<{XSD}int>'), is_ill_typed(f'"300"^^<{XSD}byte>')
    (False, True)
    """
    return spelling[-1] == ">" and not re.fullmatch(_PLAINLY_WELL_TYPED, spelling) and value_of(spelling) is None


def _number(number: Fraction) -> Value:
    rest = number.denominator
    finite = pow(10, rest.bit_length(), rest) == 0
    return Value("number", number, _INTEGER if rest == 1 else _DECIMAL if finite else _RATIONAL)


def _integer(lexical: str) -> Value | None:
    return None if "." in lexical else _decimal(lexical)


def _decimal(lexical: str) -> Value | None:
    # Decimal takes any number of digits, which int does not.
    return _number(Fraction(Decimal(lexical))) if re.fullmatch(_DECIMAL_FORM, lexical) else None


def _rational(lexical: str) -> Value | None:
    parts = re.fullmatch(r"([+-]?[0-9]+)/(0*[1-9][0-9]*)", lexical)
    return _number(Fraction(Decimal(parts[1])) / Fraction(Decimal(parts[2]))) if parts else None


def _floating(family: str, code: str) -> Callable[[str], Value | None]:
    def parse(lexical: str) -> Value | None:
        if not re.fullmatch(rf"{_DECIMAL_FORM}([eE][+-]?[0-9]+)?|[+-]?INF|NaN", lexical):
            return None
        # OWL compares by identity, as the bits do: NaN is itself, and the two zeros differ.
        try:
            return Value(family, struct.pack(code, float(lexical)))
        except OverflowError:
            return Value(family, struct.pack(code, math.copysign(math.inf, float(lexical))))

    return parse


def _text(lexical: str) -> Value:
    level = _STRING
    while level < _LANGUAGE and re.fullmatch(_TEXT_FORMS[level + 1], lexical):
        level += 1
    return Value("text", lexical, level)


def _plain_literal(lexical: str) -> Value | None:
    text, at, language = lexical.rpartition("@")
    if not at or (language and not re.fullmatch(_TEXT_FORMS[_LANGUAGE], language)):
        return None
    return Value("text", (text, language.lower())) if language else _text(text)


def _date_time(lexical: str) -> Value | None:
    parts = re.fullmatch(_DATE_TIME_FORM, lexical)
    if not parts:
        return None
    cycles, year = divmod(int(Decimal(parts["year"])), 400)
    try:
        days = cycles * 146_097 + date(400 + year, int(parts["month"]), int(parts["day"])).toordinal()
    except ValueError:
        return None
    hours, minutes, seconds = (Fraction(Decimal(part)) for part in parts["time"].split(":"))
    # The same instant in two time zones is two values in OWL: equal, but not identical.
    zone = "Z" if parts["zone"] in ("+00:00", "-00:00") else parts["zone"]
    return Value("dateTime", (((days * 24 + hours) * 60 + minutes) * 60 + seconds, zone), int(zone is not None))


def _boolean(lexical: str) -> Value | None:
    return Value("boolean", lexical in ("true", "1")) if lexical in ("true", "false", "1", "0") else None


def _hex_binary(lexical: str) -> Value | None:
    return Value("hexBinary", lexical.lower()) if re.fullmatch(r"(?:[0-9a-fA-F]{2})*", lexical) else None


def _base64_binary(lexical: str) -> Value | None:
    try:
        return Value("base64Binary", base64.b64decode("".join(lexical.split()), validate=True))
    except ValueError:
        return None


def _xml(lexical: str) -> Value | None:
    from xml.etree.ElementTree import ParseError, canonicalize

    try:
        return Value("XMLLiteral", canonicalize(f"<literal>{lexical}</literal>", with_comments=True))
    except (ParseError, ValueError):
        return None


def _integers(low: float = -math.inf, high: float = math.inf) -> tuple[Space, Callable[[str], Value | None]]:
    return Space("number", _INTEGER, low, high), _integer


_DECIMAL_FORM = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_PLAINLY_WELL_TYPED = (
    rf'"-?[0-9]{{1,9}}"\^\^<{XSD}(?:int|long)>|"-?[0-9]+"\^\^<{XSD}integer>'
    rf'|"{_DECIMAL_FORM}"\^\^<{XSD}(?:decimal|double|float)>|.*"\^\^<{XSD}(?:date|anyURI)>'
)
"""Most typed literals in real data, which need not be turned into values to be checked."""
_DATE_TIME_FORM = (
    r"(?P<year>-?(?:[1-9][0-9]{3,}|0[0-9]{3}))-(?P<month>[0-9]{2})-(?P<day>[0-9]{2})"
    r"T(?P<time>(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"
    r"(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
)
_NAME_START = (
    ":A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_TEXT_FORMS = {
    _NORMALIZED: r"[^\t\n\r]*",
    _TOKEN: r"(?:[^ ]+(?: [^ ]+)*)?",
    _NMTOKEN: f"[-.0-9\xb7\u0300-\u036f\u203f\u2040{_NAME_START}]+",
    _NAME: f"[{_NAME_START}].*",
    _NCNAME: r"[^:]*",
    _LANGUAGE: r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*",
}
"""What each level asks of a string that meets the level before."""

_RDF_ONLY = frozenset(RDF + name for name in ("langString", "dirLangString", "HTML", "JSON"))
DATATYPES: dict[str, tuple[Space, Callable[[str], Value | None]]] = {
    RDFS + "Literal": (ALL, lambda _: None),
    OWL + "real": (Space("number", _REAL), lambda _: None),
    OWL + "rational": (Space("number", _RATIONAL), _rational),
    XSD + "decimal": (Space("number", _DECIMAL), _decimal),
    XSD + "integer": _integers(),
    XSD + "nonNegativeInteger": _integers(low=0),
    XSD + "positiveInteger": _integers(low=1),
    XSD + "nonPositiveInteger": _integers(high=0),
    XSD + "negativeInteger": _integers(high=-1),
    XSD + "long": _integers(-(2**63), 2**63 - 1),
    XSD + "int": _integers(-(2**31), 2**31 - 1),
    XSD + "short": _integers(-(2**15), 2**15 - 1),
    XSD + "byte": _integers(-(2**7), 2**7 - 1),
    XSD + "unsignedLong": _integers(0, 2**64 - 1),
    XSD + "unsignedInt": _integers(0, 2**32 - 1),
    XSD + "unsignedShort": _integers(0, 2**16 - 1),
    XSD + "unsignedByte": _integers(0, 2**8 - 1),
    XSD + "double": (Space("double"), _floating("double", "<d")),
    XSD + "float": (Space("float"), _floating("float", "<f")),
    RDF + "PlainLiteral": (Space("text", _PLAIN), _plain_literal),
    XSD + "string": (Space("text", _STRING), _text),
    XSD + "normalizedString": (Space("text", _NORMALIZED), _text),
    XSD + "token": (Space("text", _TOKEN), _text),
    XSD + "NMTOKEN": (Space("text", _NMTOKEN), _text),
    XSD + "Name": (Space("text", _NAME), _text),
    XSD + "NCName": (Space("text", _NCNAME), _text),
    XSD + "language": (Space("text", _LANGUAGE), _text),
    XSD + "boolean": (Space("boolean"), _boolean),
    XSD + "hexBinary": (Space("hexBinary"), _hex_binary),
    XSD + "base64Binary": (Space("base64Binary"), _base64_binary),
    XSD + "anyURI": (Space("anyURI"), lambda lexical: Value("anyURI", lexical)),
    XSD + "dateTime": (Space("dateTime"), _date_time),
    XSD + "dateTimeStamp": (Space("dateTime", 1), _date_time),
    RDF + "XMLLiteral": (Space("XMLLiteral"), _xml),
}
