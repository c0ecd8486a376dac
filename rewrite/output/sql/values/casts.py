"""The casts to strings, Booleans, numbers and dates. The others are left to Python."""

from rewrite.algebra.types import DATATYPES, EXACT, FLOATING, MOMENT, NODE, NUMBER, RARE_MOMENT, WIDE_FORMS, Type
from rewrite.output.sql.bindings import Binding, Operand, Spelled, Typed, first_of, typed, when
from rewrite.output.sql.sheet import NeedsPython, Sheet
from rewrite.output.sql.values.compare import truth
from rewrite.output.sql.values.numbers import numbers, promote
from rewrite.output.sql.values.read import matches, parse, refuse_rare, text, value
from rewrite.output.sql.values.spell import lexical_form
from rewrite.output.sql.values.times import zone
from rewrite.spelling import XSD
from rewrite.values.casts import RANGES, SPACE

KINDS = {name.removeprefix(XSD): kind for kind, name in DATATYPES.items()}


def cast(sheet: Sheet, name: str, operand: Operand) -> Binding:
    """The operand as a value of the datatype with that local name."""
    if name in RANGES:
        return _narrowed(sheet, name, operand)
    if name not in KINDS:
        raise NeedsPython
    kind = KINDS[name]
    if kind is Type.STRING:
        found = {**numbers(sheet, operand), Type.BOOLEAN: value(sheet, operand, Type.BOOLEAN)}
        forms = [lexical_form(sheet, each, sql) for each, sql in found.items() if sql]
        return typed(kind, first_of([*forms, text(sheet, operand, ~NODE | Type.IRI)]))
    results = [_from_string(sheet, operand, kind)]
    if kind in MOMENT:
        refuse_rare(sheet, operand, Type.TEMPORAL)
        results += [_moment(sheet, sql, each, kind) for each in MOMENT if (sql := value(sheet, operand, each))]
        return typed(kind, first_of(results))
    found_numbers, boolean = dict(numbers(sheet, operand)), value(sheet, operand, Type.BOOLEAN)
    if kind is Type.BOOLEAN:
        return typed(kind, first_of([*results, boolean, truth(sheet, Typed(tuple(found_numbers.items())))]))
    results += [_number(sheet, sql, each, kind) for each, sql in found_numbers.items()]
    if boolean:
        results.append(promote(sheet, f"CASE {boolean} WHEN TRUE THEN 1 WHEN FALSE THEN 0 END", Type.INTEGER, kind))
    return typed(kind, first_of(results))


def _from_string(sheet: Sheet, operand: Operand, kind: Type) -> str | None:
    if not (string := text(sheet, operand, Type.STRING)):
        return None
    lexical = sheet.column(sheet.apply("trim", string, sheet.draft.dialect.string(SPACE)), "trimmed")
    if kind in MOMENT:
        sheet.unless(matches(sheet, lexical, f"^({RARE_MOMENT})$"), "compute exactly with", lexical)
    return parse(sheet, sheet.let(when(matches(sheet, lexical, f"^({WIDE_FORMS[kind]})$"), lexical) or ""), kind)


def _number(sheet: Sheet, sql: str, kind: Type, to: Type) -> str | None:
    if to in FLOATING or kind.value <= to.value:
        return promote(sheet, sql, kind, to)
    if kind in EXACT:
        return sheet.apply("to integer", sql)
    digits = sheet.apply("spell float" if kind is Type.FLOAT else "spell double", sql)
    decimal = sheet.apply("read decimal", when(f"abs({sql}) < {sheet.apply('infinity')}", digits) or "")
    return decimal if to is Type.DECIMAL else sheet.apply("to integer", decimal)


def _moment(sheet: Sheet, lexical: str, kind: Type, to: Type) -> str:
    if kind is to:
        return lexical
    return f"(substr({lexical}, 1, 10) || '{'T00:00:00' * (to is Type.DATE_TIME)}' || {zone(sheet, lexical)})"


def _narrowed(sheet: Sheet, name: str, operand: Operand) -> Binding:
    """A subtype of the integers."""
    if not (number := value(sheet, cast(sheet, "integer", operand), Type.INTEGER)):
        return typed(NUMBER, None)
    limits = (f"{number} {sign} {limit}" for sign, limit in zip((">=", "<="), RANGES[name], strict=True))
    term = f"""'"' || {lexical_form(sheet, Type.INTEGER, number)} || '"^^<{XSD}{name}>'"""
    return Spelled(when(" AND ".join(each for each in limits if "inf" not in each[-3:]), term) or "", Type.INTEGER)
