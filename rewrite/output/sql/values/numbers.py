"""Arithmetic and rounding, with a column for each type of number that the result may have."""

from collections.abc import Callable, Mapping

from rewrite.algebra.types import EXACT, MOMENT, NUMBER, Type
from rewrite.output.sql.bindings import Operand, Typed, all_of, any_of, first_of, when
from rewrite.output.sql.sheet import NeedsPython, Sheet
from rewrite.output.sql.values.read import has, refuse_rare, types_read, value
from rewrite.output.sql.values.spell import spell

Numbers = Mapping[Type, str]
"""The value for each type that an operand may have, in the order of promotion."""

_FAMILIES = {Type.INTEGER: "integer", Type.DECIMAL: "decimal", Type.FLOAT: "double", Type.DOUBLE: "double"}


def numbers(sheet: Sheet, operand: Operand) -> Numbers:
    refuse_rare(sheet, operand, Type.LONG)
    return {kind: sql for kind in NUMBER if (sql := value(sheet, operand, kind))}


def promote(sheet: Sheet, sql: str, kind: Type, to: Type) -> str:
    if kind is to or (kind, to) == (Type.FLOAT, Type.DOUBLE):
        return sql
    if to is Type.DECIMAL:
        return sheet.apply("to decimal", sql)
    double = sheet.apply("to double", sql) if kind in EXACT else sql
    return sheet.apply("to float", double) if to is Type.FLOAT else double


def promoted(sheet: Sheet, found: Numbers, to: Type) -> str | None:
    """The number as one of that type, unless it has a later one."""
    sql = first_of(promote(sheet, sql, kind, to) for kind, sql in found.items() if kind.value <= to.value)
    return sql and sheet.let(sql, "number")


def pairs(sheet: Sheet, left: Operand, right: Operand) -> list[tuple[Type, str, str, str]]:
    """For each type that two numbers may be promoted to: the condition that they are, and the two values."""
    if not all(types_read(sheet, side) & (NUMBER | Type.LONG) for side in (left, right)):
        return []
    sides, found = (numbers(sheet, left), numbers(sheet, right)), list[tuple[Type, str, str, str]]()
    for kind in NUMBER:
        if any(kind in side for side in sides) and all(any(k.value <= kind.value for k in side) for side in sides):
            is_widest = any_of(f"{side[kind]} IS NOT NULL" for side in sides if kind in side) or ""
            one, other = (promoted(sheet, side, kind) or "" for side in sides)
            found.append((kind, is_widest if found else "TRUE", one, other))
    return found


def calculate(sheet: Sheet, sign: str, left: Operand, right: Operand) -> Typed:
    if sign in "+-":
        _refuse_times(sheet, sign, left, right)
    cases: dict[Type, list[str | None]] = {}
    for kind, condition, one, other in pairs(sheet, left, right):
        if sign == "/" and kind is Type.INTEGER:
            kind, one, other = Type.DECIMAL, sheet.apply("to decimal", one), sheet.apply("to decimal", other)
        result = sheet.apply(f"{_FAMILIES[kind]} {sign}", one, other)
        cases.setdefault(kind, []).append(when(condition, _narrowed(sheet, result, kind)))
    return Typed(tuple((kind, sheet.let(first_of(results) or "")) for kind, results in cases.items()))


def signed(sheet: Sheet, sign: str, operand: Operand) -> Typed:
    refuse_rare(sheet, operand, Type.TEMPORAL)
    return _each(sheet, operand, lambda _, sql: f"({sign}{sql})")


def rounded(sheet: Sheet, name: str, operand: Operand) -> Typed:
    """ABS, FLOOR, CEIL or ROUND."""

    def round_one(kind: Type, sql: str) -> str:
        if name == "ABS" or kind is Type.INTEGER:
            return f"abs({sql})" if name == "ABS" else sql
        floor = sheet.let(sheet.apply(f"{_FAMILIES[kind]} floor", sql))
        if name == "FLOOR":
            return floor
        ceiling = "-" + sheet.apply(f"{_FAMILIES[kind]} floor", f"(-{sql})")
        if name == "CEIL":
            return f"({ceiling})"
        return f"CASE WHEN {sheet.apply(f'{_FAMILIES[kind]} -', sql, floor)} < 0.5 THEN {floor} ELSE {ceiling} END"

    return _each(sheet, operand, round_one)


def _each(sheet: Sheet, operand: Operand, change: Callable[[Type, str], str]) -> Typed:
    return Typed(tuple((kind, sheet.let(change(kind, sql))) for kind, sql in numbers(sheet, operand).items()))


def _narrowed(sheet: Sheet, sql: str, kind: Type) -> str:
    return sheet.apply("to float", sql) if kind is Type.FLOAT else sql


def _refuse_times(sheet: Sheet, sign: str, left: Operand, right: Operand) -> None:
    """Arithmetic on dates and durations is left to Python."""
    times = MOMENT | Type.TEMPORAL
    if left.types & times and right.types & times and (sign == "-" or (left.types | right.types) & Type.TEMPORAL):
        if left.types in times or right.types in times:
            raise NeedsPython
        both = all_of(has(sheet, side, times) or "" for side in (left, right))
        sheet.unless(both, "add or subtract dates and durations, such as", spell(sheet, left))
