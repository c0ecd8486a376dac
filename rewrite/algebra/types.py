"""The types that a compiler tells terms apart by, and the pattern of spellings that each type of literal has."""

import re
from enum import Flag, auto

from rewrite.spelling import XSD


class Type(Flag):
    """A term has one type, and a variable a set of them. Every dialect computes exactly with all but the last three."""

    IRI = auto()
    BLANK = auto()
    STRING = auto()
    TAGGED = auto()
    BOOLEAN = auto()
    INTEGER = auto()
    DECIMAL = auto()
    FLOAT = auto()
    DOUBLE = auto()
    DATE_TIME = auto()
    DATE = auto()
    ILL = auto()
    """A number or Boolean whose lexical form is invalid."""
    OTHER = auto()
    """Any other literal with no known value."""
    LONG = auto()
    """A number with too many digits or too large an exponent for SQL, or one that is not finite."""
    TEMPORAL = auto()
    """A duration, a time, a part of a date, or a date outside what SQL holds."""
    ESCAPED = auto()
    """A literal with a rare control character."""


NONE, ANY = Type(0), ~Type(0)
NODE = Type.IRI | Type.BLANK
TEXT = Type.STRING | Type.TAGGED
EXACT = Type.INTEGER | Type.DECIMAL
FLOATING = Type.FLOAT | Type.DOUBLE
NUMBER = EXACT | FLOATING
MOMENT = Type.DATE_TIME | Type.DATE
RARE = Type.LONG | Type.TEMPORAL | Type.ESCAPED

DATATYPES = {
    Type.STRING: XSD + "string",
    Type.BOOLEAN: XSD + "boolean",
    Type.INTEGER: XSD + "integer",
    Type.DECIMAL: XSD + "decimal",
    Type.FLOAT: XSD + "float",
    Type.DOUBLE: XSD + "double",
    Type.DATE_TIME: XSD + "dateTime",
    Type.DATE: XSD + "date",
}

# The patterns keep to what the regular expressions of every dialect share.
INTEGERS = "integer|long|int|short|byte|unsigned(Long|Int|Short|Byte)|(non(Nega|Posi)|nega|posi)tiveInteger"
ZONE = "Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00)"
NUMERAL = "[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)"
REAL = f"{NUMERAL}([eE][+-]?[0-9]+)?|[+-]?INF|NaN"

_YEAR = "[1-9][0-9]{3}"
_LEAP_YEAR = "[1-9][0-9](0[48]|[2468][048]|[13579][26])|([2468][048]|[13579][26])00"
_DAY = "(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31"
_DATE = f"({_YEAR}-({_DAY})|({_LEAP_YEAR})-02-29)"
_SHORT = "[+-]?([0-9]{1,18}([.][0-9]{0,18})?|[.][0-9]{1,18})"

FORMS = {
    Type.BOOLEAN: "true|false|0|1",
    Type.INTEGER: "[+-]?[0-9]{1,18}",
    Type.DECIMAL: _SHORT,
    Type.FLOAT: _SHORT + "([eE][+-]?0?1?[0-9])?",
    Type.DOUBLE: "[+-]?([0-9]{1,40}([.][0-9]{0,40})?|[.][0-9]{1,40})([eE][+-]?0?[0-9]{1,2})?",
    Type.DATE_TIME: f"{_DATE}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]{{1,6}})?({ZONE})?",
    Type.DATE: f"{_DATE}({ZONE})?",
}
"""The lexical forms that SQL computes with."""


WIDE_FORMS = FORMS | {Type.INTEGER: "[+-]?[0-9]+", Type.DECIMAL: NUMERAL, Type.FLOAT: REAL, Type.DOUBLE: REAL}
"""The same with numerals of any length."""

RARE_MOMENT = "(-[0-9]{4}|0[0-9]{3}|[0-9]{5}|[-0-9]+T24:00:00|[-0-9T:]+[.][0-9]{7})[-+:.0-9TZ]*"


def _typed(*cases: tuple[str, str]) -> str:
    namespace = XSD.replace(".", "[.]")
    return '^"(' + "|".join(f'({form})"..<{namespace}({names})' for form, names in cases) + ")>$"


def pattern(types: Type, forms: dict[Type, str]) -> str:
    """For the spellings of those types that have those forms."""
    names = {each: INTEGERS if each is Type.INTEGER else DATATYPES[each].removeprefix(XSD) for each in types}
    return _typed(*((forms[each], names[each]) for each in types))


PATTERNS = {
    **{each: pattern(each, FORMS) for each in FORMS},
    Type.LONG: pattern(NUMBER, WIDE_FORMS),
    Type.ILL: _typed(('[^"]*', f"{INTEGERS}|decimal|float|double|boolean")),
    Type.TEMPORAL: _typed(
        (RARE_MOMENT, "dateTime|date"),
        ("[-+:.0-9TZ]+", "dateTimeStamp|time|g(Year|YearMonth|Month|MonthDay|Day)"),
        ("-?P[.0-9YMDTHS]+", "duration|(yearMonth|dayTime)Duration"),
    ),
}
"""A literal with a datatype has the first type that fits, or else `OTHER`."""

ESCAPE = r"(^|[^\\])(\\\\)*\\u"


def type_of(spelling: str) -> Type:
    """The one type of a term.

    >>> type_of(f'"07"^^<{XSD}int>'), type_of(f'"1e999"^^<{XSD}double>'), type_of('"chat"@fr')
    (<Type.INTEGER: 32>, <Type.LONG: 8192>, <Type.TAGGED: 8>)
    """
    if spelling[0] != '"':
        return Type.IRI if spelling[0] == "<" else Type.BLANK
    if "\\u" in spelling and re.search(ESCAPE, spelling):
        return Type.ESCAPED
    if spelling[-1] != ">":
        return Type.STRING if spelling[-1] == '"' else Type.TAGGED
    return next((each for each, form in PATTERNS.items() if re.match(form, spelling)), Type.OTHER)
