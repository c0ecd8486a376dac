"""SPARQL filters on `?o` that pass every literal that is a violation, and few others, so that little is fetched."""

from collections.abc import Iterable
from math import isfinite

from owl2tgd.ontology.datatypes import DATATYPES, Space, lies_within, space_of
from rewrite.spelling import RDF, XSD, literal

_DATATYPE = f'IF(LANG(?o) = "", DATATYPE(?o), <{RDF}PlainLiteral>)'
_DECIMAL = "[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)"
_FLOATING = f"{_DECIMAL}([eE][+-]?[0-9]+)?|-?INF|NaN"
_DAY = "(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31"
_LEAP_DAY = "[0-9]{2}(0[48]|[2468][048]|[13579][26])-02-29|2000-02-29"
_MOMENT = f"([0-9]{{4}}-({_DAY})|{_LEAP_DAY})T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?"
_ZONE = "(Z|[+-](0[0-9]|1[0-3]):[0-5][0-9])"

WELL_FORMED = {
    "integer": "[+-]?[0-9]+",
    "long": "[+-]?[0-9]{1,18}",
    "int": "[+-]?[0-9]{1,9}|-?1[0-9]{9}",
    "short": "[+-]?[0-9]{1,4}",
    "byte": "[+-]?[0-9]{1,2}",
    "nonNegativeInteger": "[0-9]+",
    "positiveInteger": "[1-9][0-9]*",
    "nonPositiveInteger": "-[0-9]+|0",
    "negativeInteger": "-[1-9][0-9]*",
    "unsignedLong": "[0-9]{1,19}",
    "unsignedInt": "[0-9]{1,9}",
    "unsignedShort": "[0-9]{1,4}",
    "unsignedByte": "1?[0-9]{1,2}",
    "decimal": _DECIMAL,
    "double": _FLOATING,
    "float": _FLOATING,
    "boolean": "true|false|0|1",
    "dateTime": f"{_MOMENT}{_ZONE}?",
    "dateTimeStamp": f"{_MOMENT}{_ZONE}",
    "hexBinary": "([0-9a-fA-F]{2})*",
    "normalizedString": ".*",
    "token": "[^ ]+( [^ ]+)*",
    "language": "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
}
"""The usual forms of XML Schema's datatypes, on one line and without tabs, as regular expressions of any dialect."""


def ill_typed() -> str:
    checked = [name for name in DATATYPES if name not in (XSD + "string", XSD + "anyURI")]
    usual = " || ".join(_written(name, form) for name, form in WELL_FORMED.items())
    breaks = literal("[\t\n\r]").text
    return f'isLiteral(?o) && LANG(?o) = "" && {_among(checked)} && (REGEX(STR(?o), {breaks}) || !({usual}))'


def outside(space: Space) -> str:
    """A literal that is ill-typed is found as such, so it may be missed here."""
    doubted = [name for name in DATATYPES if not lies_within(f"<{name}>", space)]
    integers = [name for name in doubted if space_of(f"<{name}>") <= space_of(f"<{XSD}integer>")]
    if space.family != "number" or not integers:
        return f"isLiteral(?o) && {_among(doubted)}"
    beyond = (f"?o {sign} {end}" for sign, end in (("<", space.low), (">", space.high)) if isfinite(end))
    others = [name for name in doubted if name not in integers]
    return f"isLiteral(?o) && ({_among(others)} || {_among(integers)} && ({' || '.join(beyond)}))"


def _written(name: str, form: str) -> str:
    return f'DATATYPE(?o) = <{XSD}{name}> && REGEX(STR(?o), "^({form})$")'


def _among(datatypes: Iterable[str]) -> str:
    return f"{_DATATYPE} IN ({', '.join(f'<{name}>' for name in datatypes)})"
