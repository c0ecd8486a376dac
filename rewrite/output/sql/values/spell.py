"""An operand to its spelling, and from one kind of binding to another."""

from rewrite.algebra.types import DATATYPES, FLOATING, NODE, Type
from rewrite.mapping.write_values import write_null, write_text
from rewrite.output.sql.bindings import (
    NO_VALUE,
    Binding,
    Id,
    Known,
    Operand,
    Spelled,
    Template,
    Typed,
    columns_of,
    first_of,
    typed,
)
from rewrite.output.sql.sheet import Sheet
from rewrite.values.value import make, read

_SQL_TYPES = {Type.INTEGER: "integer", Type.DECIMAL: "decimal", Type.FLOAT: "double", Type.DOUBLE: "double"}


def spell(sheet: Sheet, operand: Operand) -> str:
    match operand:
        case Id():
            return sheet.spelling(operand)
        case Spelled(column):
            return sheet.let(column, "term")
        case Template(shape, columns):
            values = [sheet.let(column) for column in columns]
            return sheet.let(f"({write_text(shape, values, sheet.draft.dialect)})", "term")
        case Known(constant):
            return sheet.draft.dialect.string(constant.text)
    return sheet.let(first_of(_spelling(sheet, *case) for case in operand.cases) or null(sheet, Type.STRING), "term")


def lexical_form(sheet: Sheet, kind: Type, sql: str) -> str:
    """The shortest form of a computed value."""
    if kind is Type.BOOLEAN:
        return f"CASE {sql} WHEN TRUE THEN 'true' WHEN FALSE THEN 'false' END"
    if kind not in _SQL_TYPES:
        return sql
    if kind not in FLOATING:
        return sheet.apply(f"spell {_SQL_TYPES[kind]}", sql)
    number, infinity = sheet.let(sql), sheet.apply("infinity")
    digits = sheet.let(sheet.apply("spell float" if kind is Type.FLOAT else "spell double", number))
    return (
        f"CASE WHEN {sheet.apply('is nan', number)} THEN 'NaN' WHEN {number} = {infinity} THEN 'INF' WHEN {number} = "
        f"-{infinity} THEN '-INF' WHEN {digits} LIKE '%.0' THEN substr({digits}, 1, length({digits}) - 2)"
        f" ELSE {digits} END"
    )


def null(sheet: Sheet, kind: Type) -> str:
    name = "BOOLEAN" if kind is Type.BOOLEAN else sheet.apply(f"type {_SQL_TYPES.get(kind, 'text')}")
    return f"CAST(NULL AS {name})"


def settle(sheet: Sheet, operand: Operand) -> Binding:
    """A binding for a constant: as stored terms have if it is likely to meet them, and else as computed values have."""
    if not isinstance(operand, Known):
        return operand
    constant, kind, draft = operand.constant, operand.types, sheet.draft
    if kind in NODE and draft.layout.terms:
        return Id(draft.layout.value(constant, selected=True), kind, draft.list_constants([constant]))
    value = read(constant.text)
    if kind is Type.STRING:
        return typed(kind, f"CAST({draft.dialect.string(value.text)} AS {draft.dialect.text_type})")
    if kind in Type.INTEGER | Type.BOOLEAN and make(value.kind, value.data).term == constant.text:
        return typed(kind, f"({value.text.upper()})")
    return Spelled(f"CAST({spell(sheet, operand)} AS {draft.dialect.text_type})", kind)


def convert(sheet: Sheet, binding: Binding, shape: Binding) -> list[str]:
    """SQL for each column of a shape that `common_shape` has made for this binding, among others."""
    if isinstance(shape, Typed):
        assert isinstance(binding, Typed)
        return [dict(binding.cases).get(kind) or null(sheet, kind) for kind, _ in shape.cases]
    if isinstance(shape, Id):
        return ["CAST(NULL AS BIGINT)"] if binding == NO_VALUE else list(columns_of(binding))
    if isinstance(shape, Template):
        nulls = [write_null(hole.type, sheet.draft.dialect) for hole in shape.shape.holes]
        return nulls if binding == NO_VALUE else list(columns_of(binding))
    return [spell(sheet, binding)]


def _spelling(sheet: Sheet, kind: Type, sql: str) -> str:
    if kind is Type.IRI:
        return f"('<' || {sql} || '>')"
    if kind is Type.STRING:
        return sheet.apply("quote", sql)
    return f"""('"' || {lexical_form(sheet, kind, sql)} || '"^^<{DATATYPES[kind]}>')"""
