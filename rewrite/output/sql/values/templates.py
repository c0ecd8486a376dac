"""What the columns of a `Template` give without its term being spelled, so that their indexes serve."""

from rewrite.algebra.types import MOMENT, Type
from rewrite.mapping.catalog import SqlType
from rewrite.mapping.model import Escape
from rewrite.mapping.shapes import Hole, literal_suffix, parse
from rewrite.mapping.types import is_value
from rewrite.mapping.write_values import lexical, write_value
from rewrite.output.sql.bindings import Known, Operand, Template, all_of
from rewrite.output.sql.sheet import Sheet
from rewrite.values.value import read

_TEXT = Hole(SqlType.TEXT, Escape.STRING)
_MOMENTS = {Type.DATE: SqlType.DATE, Type.DATE_TIME: SqlType.TIMESTAMP}
_ORDERED = (SqlType.TEXT, SqlType.INTEGER, SqlType.DECIMAL, SqlType.DOUBLE, SqlType.DATE, SqlType.TIMESTAMP)


def own_column(operand: Operand) -> str | None:
    """The column, if it holds the value of a literal in one of SQL's own types."""
    return operand.columns[0] if isinstance(operand, Template) and is_value(operand.shape) else None


def own_value(sheet: Sheet, operand: Operand, kind: Type) -> str | None:
    """That column as expressions read a value of the kind: a date as its text, if its year has four digits."""
    if not (column := own_column(operand)) or kind in Type.INTEGER | Type.BOOLEAN:
        return column
    if kind in MOMENT:
        own, dialect = _MOMENTS[kind], sheet.draft.dialect
        first, last = (write_value(day, own, dialect) for day in ("0001-01-01", "9999-12-31 23:59:59.999999"))
        return sheet.let(
            f"CASE WHEN {column} BETWEEN {first} AND {last} THEN {lexical(own, dialect).format(column)} END"
        )
    number = sheet.apply("to decimal" if kind is Type.DECIMAL else "to double", column)
    return sheet.let(sheet.apply("to float", number) if kind is Type.FLOAT else number)


def local_times(sheet: Sheet, kind: Type, *sides: Operand) -> list[str] | None:
    """Dates or times in SQL's own type, if they are such columns, and constants without a zone."""
    found = []
    for side in sides:
        if isinstance(side, Known) and side.types is kind and (known := read(side.constant.text)).data.zone is None:
            found.append(write_value(known.text, _MOMENTS[kind], sheet.draft.dialect))
        elif column := own_column(side):
            found.append(column)
    return found if len(found) == len(sides) and any(map(own_column, sides)) else None


def own_text(operand: Operand) -> str | None:
    """The column, if it holds the whole lexical form of a literal."""
    if not (isinstance(operand, Template) and operand.shape.holes == (_TEXT,)):
        return None
    return operand.columns[0] if operand.shape.fixed == ('"', f'"{literal_suffix(operand.shape)}') else None


def spell_result(sheet: Sheet, operand: Operand) -> str | None:
    """A string by JSON's escapes, which is short. Rare control characters are then valid, but not canonical."""
    if not (isinstance(operand, Template) and (column := own_text(operand))):
        return None
    suffix = literal_suffix(operand.shape)
    return sheet.apply("quote", column) + (f" || {sheet.draft.dialect.string(suffix)}" if suffix else "")


def is_term(sheet: Sheet, template: Template, term: Known) -> str:
    """The condition that it is that term, and NULL where it is unbound."""
    if (values := parse(template.shape, term.constant.text)) is None:
        return f"({template.columns[0]} <> {template.columns[0]})"
    cells = zip(template.columns, values, template.shape.holes, strict=True)
    return all_of(f"({sql} = {write_value(text, hole.type, sheet.draft.dialect)})" for sql, text, hole in cells)


def has_least(template: Template) -> bool:
    """Whether every dialect has `min` for its one column."""
    return len(template.columns) == 1 and template.shape.holes[0].type in _ORDERED
