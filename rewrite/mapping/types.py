"""The types that the terms of a mapping can have, as far as their shapes tell."""

import re

from rewrite.algebra.types import ANY, DATATYPES, INTEGERS, MOMENT, NONE, NUMBER, Type, type_of
from rewrite.mapping.catalog import SqlType
from rewrite.mapping.pack import Union
from rewrite.mapping.shapes import Shape, literal_suffix, may_be_ill_typed
from rewrite.spelling import XSD

_BY_SUFFIX = {f"^^<{datatype}>": kind for kind, datatype in DATATYPES.items()}
_INTEGER = re.compile(rf"\^\^<{re.escape(XSD)}({INTEGERS})>")


def column_types(union: Union, place: int) -> Type:
    found = NONE
    for shape in {member.head[place].shape for member in union.members}:
        found |= shape_types(shape)
    return found


def shape_types(shape: Shape) -> Type:
    """One type where a column's own type fits the datatype, and else also those of literals that do not.

    >>> from rewrite.mapping.shapes import Hole
    >>> fixed = '"', f'"^^<{XSD}integer>'
    >>> [shape_types(Shape(fixed, (Hole(each),))).name for each in (SqlType.INTEGER, SqlType.TEXT)]
    ['INTEGER', 'INTEGER|ILL|LONG']
    """
    if not shape.holes:
        return type_of(shape.fixed[0]) if shape.fixed[0][:1] in '<_"' else NONE
    if (suffix := literal_suffix(shape)) is None:
        return {"<": Type.IRI, "_": Type.BLANK}.get(shape.fixed[0][:1], ANY)
    if not suffix.startswith("^^"):
        return Type.TAGGED if suffix else Type.STRING
    kind = Type.INTEGER if _INTEGER.fullmatch(suffix) else _BY_SUFFIX.get(suffix, NONE)
    if is_value(shape):
        return kind
    if kind & (NUMBER | Type.BOOLEAN):
        return kind | Type.ILL | (Type.LONG if kind & NUMBER else NONE)
    return kind & MOMENT | Type.TEMPORAL | Type.OTHER


def is_value(shape: Shape) -> bool:
    """Whether the shape is a literal whose one hole holds a number, a truth value or a local time of its datatype."""
    kinds = SqlType.INTEGER, SqlType.DECIMAL, SqlType.DOUBLE, SqlType.BOOLEAN, SqlType.DATE, SqlType.TIMESTAMP
    is_typed = (literal_suffix(shape) or "").startswith("^^") and len(shape.holes) == 1
    return is_typed and shape.holes[0].type in kinds and not may_be_ill_typed(shape)
