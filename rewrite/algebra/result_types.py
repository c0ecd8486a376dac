"""The types that a function's value may have, from those of its arguments."""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from rewrite.algebra.types import DATATYPES, FLOATING, MOMENT, NODE, NONE, NUMBER, TEXT, Type

_BY_NAME = {
    Type.BOOLEAN: "= < > <= >= ! && || IN BOUND SAMETERM ISIRI ISBLANK ISLITERAL ISNUMERIC LANGMATCHES STRSTARTS "
    "STRENDS CONTAINS REGEX",
    Type.STRING: "LANG TZ ENCODE_FOR_URI MD5 SHA1 SHA256 SHA384 SHA512 STRUUID",
    Type.INTEGER: "STRLEN YEAR MONTH DAY HOURS MINUTES",
    Type.IRI: "IRI DATATYPE UUID",
    Type.BLANK: "BNODE",
    Type.DOUBLE: "RAND",
    Type.DATE_TIME: "NOW",
    Type.TEMPORAL: "TIMEZONE",
    Type.DECIMAL | Type.LONG: "SECONDS",
    NUMBER | Type.LONG: "SUM AVG",
    ~NODE: "STRDT",
}
_FIXED = {name: types for types, names in _BY_NAME.items() for name in names.split()}
_CASTS = {f"<{name}>": kind for kind, name in DATATYPES.items()}


def result_types(name: str, arguments: Sequence[Type]) -> Type:
    """A superset.

    >>> result_types("ARITHMETIC", [Type.DATE, Type.TEMPORAL])
    <Type.DATE|TEMPORAL: 17408>
    """
    given = reduce(or_, arguments, NONE)
    if name in _FIXED:
        return _FIXED[name]
    if name in ("IF", "COALESCE"):
        return reduce(or_, arguments[name == "IF" :], NONE)
    if name in ("ARITHMETIC", "+", "-", "ABS", "CEIL", "FLOOR", "ROUND"):
        numbers = NUMBER if given & Type.LONG else given & FLOATING | Type.INTEGER | Type.DECIMAL
        may_be_time = given & (MOMENT | Type.TEMPORAL)
        times = Type.TEMPORAL | (given & MOMENT or MOMENT) if may_be_time else NONE
        return times | (numbers | Type.LONG if all(each & (NUMBER | Type.LONG) for each in arguments) else NONE)
    if name in ("STR", "GROUP_CONCAT") or _CASTS.get(name) is Type.STRING:
        return Type.STRING | given & Type.ESCAPED
    if name in _CASTS:
        return _CASTS[name] | (Type.TEMPORAL if _CASTS[name] in MOMENT else Type.LONG)
    if name.startswith("<"):
        return Type.INTEGER | Type.LONG | Type.TEMPORAL
    return (TEXT if name == "STRLANG" or given & (Type.TAGGED | Type.ESCAPED) else Type.STRING) | given & Type.ESCAPED
