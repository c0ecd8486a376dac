"""The instants and fields of dates, which SQL holds as their lexical forms."""

from rewrite.algebra.types import MOMENT, Type
from rewrite.output.sql.bindings import Binding, Known, Operand, Spelled, first_of, typed
from rewrite.output.sql.sheet import Sheet
from rewrite.output.sql.values.read import parse, refuse_rare, value
from rewrite.spelling import XSD
from rewrite.values.times import Moment
from rewrite.values.value import read

FIELDS = {"YEAR": (1, 4), "MONTH": (6, 2), "DAY": (9, 2), "HOURS": (12, 2), "MINUTES": (15, 2)}
"""Where each starts in a lexical form, and how long it is."""


def zone(sheet: Sheet, lexical: str) -> str:
    """`Z`, an offset, or the empty text."""
    last = f"substr({lexical}, length({lexical}) - 5)"
    offset = f"WHEN {last} LIKE '+__:__' OR {last} LIKE '-__:__' THEN {last}"
    return sheet.let(f"CASE WHEN {lexical} LIKE '%Z' THEN 'Z' {offset} WHEN {lexical} <> '' THEN '' END", "zone")


def is_zoned(sheet: Sheet, operand: Operand, kind: Type) -> str:
    if isinstance(operand, Known):
        return "FALSE" if read(operand.constant.text).data.zone is None else "TRUE"
    return f"({zone(sheet, value(sheet, operand, kind) or '')} <> '')"


def instant(sheet: Sheet, operand: Operand, kind: Type) -> str | None:
    """Microseconds since 1970. A time without a zone counts as UTC."""
    if not (lexical := value(sheet, operand, kind)):
        return None
    if isinstance(operand, Known):
        return f"({(read(operand.constant.text).data.instant - Moment(1970).instant) * 10**6})"
    own = zone(sheet, lexical)
    whole = lexical if kind is Type.DATE_TIME else f"substr({lexical}, 1, 10) || 'T00:00:00' || {own}"
    return sheet.let(sheet.apply("instant", f"{whole} || CASE {own} WHEN '' THEN 'Z' ELSE '' END"), "instant")


def field(sheet: Sheet, name: str, operand: Operand) -> Binding:
    """One of the `FIELDS`, or SECONDS, TZ or TIMEZONE."""
    refuse_rare(sheet, operand, Type.TEMPORAL)
    kinds = Type.DATE_TIME if name in ("HOURS", "MINUTES", "SECONDS") else MOMENT
    if not (lexical := first_of(value(sheet, operand, kind) for kind in kinds)):
        return typed(Type.INTEGER, None)
    lexical = sheet.let(lexical)
    if name in FIELDS:
        start, length = FIELDS[name]
        return typed(Type.INTEGER, parse(sheet, f"substr({lexical}, {start}, {length})", Type.INTEGER))
    own = zone(sheet, lexical)
    if name == "SECONDS":
        seconds = f"substr({lexical}, 18, length({lexical}) - 17 - length({own}))"
        return typed(Type.DECIMAL, parse(sheet, seconds, Type.DECIMAL))
    if name == "TZ":
        return typed(Type.STRING, f"CASE WHEN {own} LIKE '_00:00' THEN 'Z' ELSE {own} END")
    hours, minutes = (
        f"CASE substr({own}, {start}, 2) WHEN '00' THEN '' ELSE "
        f"{sheet.apply('spell integer', parse(sheet, f'substr({own}, {start}, 2)', Type.INTEGER))} || '{unit}' END"
        for start, unit in ((2, "H"), (5, "M"))
    )
    offset = f"replace(substr({own}, 1, 1), '+', '') || 'PT' || {hours} || {minutes}"
    duration = f"CASE WHEN {own} = 'Z' OR {own} LIKE '_00:00' THEN 'PT0S' WHEN {own} <> '' THEN {offset} END"
    return Spelled(f"""('"' || {duration} || '"^^<{XSD}dayTimeDuration>')""", Type.TEMPORAL)
