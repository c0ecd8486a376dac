"""Comparisons, effective Boolean values, and the keys that sort terms."""

from collections.abc import Iterator

from rewrite.algebra.types import EXACT, FLOATING, MOMENT, NODE, NUMBER, RARE, TEXT, Type
from rewrite.output.sql.bindings import (
    Id,
    Known,
    Operand,
    Template,
    Typed,
    all_of,
    any_of,
    columns_of,
    common_shape,
    first_of,
    when,
)
from rewrite.output.sql.sheet import Sheet
from rewrite.output.sql.values.numbers import numbers, pairs, promoted
from rewrite.output.sql.values.read import has, refuse_rare, tag, text, value
from rewrite.output.sql.values.spell import convert, spell
from rewrite.output.sql.values.templates import is_term, local_times, own_column
from rewrite.output.sql.values.times import instant, is_zoned
from rewrite.values.compare import ZONE_SECONDS

_ONLY_ITSELF = NODE | Type.TAGGED
"""A term of these types is equal to itself, and unequal to all else."""
_UNKNOWN = Type.ILL | Type.OTHER
_FAMILIES = (NUMBER | Type.LONG, Type.DATE_TIME | Type.TEMPORAL, Type.DATE | Type.TEMPORAL, Type.BOOLEAN)


def same_term(sheet: Sheet, left: Operand, right: Operand) -> str | None:
    if not (left.types and right.types):
        return None
    if isinstance(left, Known):
        left, right = right, left
    if isinstance(left, Id) and isinstance(right, Known):
        return f"({left.column} = {sheet.draft.layout.value(right.constant)})"
    if isinstance(left, Template) and isinstance(right, Known):
        return is_term(sheet, left, right)
    if isinstance(left, Known) or isinstance(right, Known):
        if left.types == right.types == Type.STRING and isinstance(left, Typed):
            return f"({text(sheet, left)} = {text(sheet, right)})"
        return f"({spell(sheet, left)} = {spell(sheet, right)})"
    shape = common_shape((left, right), one_column=True)
    if shape.types & FLOATING and not isinstance(shape, Id):
        return f"({spell(sheet, left)} = {spell(sheet, right)})"
    return f"({convert(sheet, left, shape)[0]} = {convert(sheet, right, shape)[0]})"


def is_matched_as_term(left: Operand, right: Operand) -> bool:
    """Whether `=` is `sameTerm` for these operands."""
    if left.types in _ONLY_ITSELF or right.types in _ONLY_ITSELF:
        return True
    by_value = any(left.types & family and right.types & family for family in _FAMILIES)
    return not by_value and not (left.types | right.types) & (_UNKNOWN | Type.ESCAPED)


def equal(sheet: Sheet, left: Operand, right: Operand) -> str | None:
    if is_matched_as_term(left, right):
        return same_term(sheet, left, right)
    for side in (left, right):
        refuse_rare(sheet, side, Type.ESCAPED)
    branches = list(_by_value(sheet, "=", left, right))
    if len(branches) == 1 and any((left.types | right.types) in family for family in _FAMILIES):
        return branches[0][1]
    same = sheet.let(same_term(sheet, left, right) or "FALSE")
    if unknown := any_of(has(sheet, side, _UNKNOWN) for side in (left, right)):
        decided = any_of([same, *(has(sheet, side, _ONLY_ITSELF) for side in (left, right))])
        branches.append((unknown, when(decided, same) or ""))
    return f"CASE {' '.join(f'WHEN {test} THEN {sql}' for test, sql in branches)} ELSE {same} END" if branches else same


def ordered(sheet: Sheet, sign: str, left: Operand, right: Operand) -> str | None:
    """`<`, `>`, `<=` or `>=`."""
    results: list[str | None] = [sql for _, sql in _by_value(sheet, sign, left, right)]
    if all(side.types & (TEXT | Type.ESCAPED) for side in (left, right)):
        one, other = text(sheet, left), text(sheet, right)
        alike = "TRUE" if tag(sheet, left) == tag(sheet, right) else f"{tag(sheet, left)} = {tag(sheet, right)}"
        results.append(one and other and when(alike, f"({sheet.apply('by code point', one)} {sign} {other})"))
    return first_of(results)


def truth(sheet: Sheet, operand: Operand) -> str | None:
    """The effective Boolean value."""
    if operand.types is Type.BOOLEAN and isinstance(operand, Typed):
        return columns_of(operand)[0]
    results = [value(sheet, operand, Type.BOOLEAN), when(has(sheet, operand, Type.ILL), "FALSE")]
    for kind, sql in numbers(sheet, operand).items():
        results.append(f"({sql} <> 0{f' AND NOT {_is_nan(sheet, sql)}' * (kind in FLOATING)})")
    string = text(sheet, operand)
    return first_of([*results, string and f"({string} <> '')"])


def sort_keys(sheet: Sheet, operand: Operand) -> list[str]:
    """Columns that sort by the total order if NULL comes first. Each is NULL for the terms that come before its own."""
    if isinstance(operand, Known):
        return []
    if column := own_column(operand):
        return [column]
    refuse_rare(sheet, operand, RARE)
    found = numbers(sheet, operand)
    exact = promoted(sheet, found, Type.DECIMAL if Type.DECIMAL in found else Type.INTEGER)
    keys = [
        *_texts(sheet, operand, _UNKNOWN),
        *_texts(sheet, operand, TEXT),
        *(instant(sheet, operand, kind) for kind in (Type.DATE, Type.DATE_TIME)),
        value(sheet, operand, Type.BOOLEAN),
        None if len(found) == 1 and exact else promoted(sheet, found, Type.DOUBLE),
        exact,
        *_texts(sheet, operand, Type.IRI),
    ]
    if is_blank := has(sheet, operand, Type.BLANK):
        keys.append(when(is_blank, sheet.apply("by code point", spell(sheet, operand))))
    return [sheet.column(key, "key") for key in keys if key]


def _texts(sheet: Sheet, operand: Operand, types: Type) -> Iterator[str]:
    """The text, and then the whole spelling where one text may have several."""
    if found := text(sheet, operand, types):
        yield sheet.apply("by code point", found)
        if operand.types & types & (_UNKNOWN | Type.TAGGED):
            yield sheet.apply("by code point", f"CASE WHEN {found} IS NOT NULL THEN {spell(sheet, operand)} END")


def _by_value(sheet: Sheet, sign: str, left: Operand, right: Operand) -> Iterator[tuple[str, str]]:
    """For numbers, Booleans and dates: the condition that both operands are such, and how they then compare."""
    if all(side.types & (MOMENT | Type.TEMPORAL) for side in (left, right)):
        for side in (left, right):
            refuse_rare(sheet, side, Type.TEMPORAL)
    results, widest = [], ("", "")
    for kind, _, one, other in pairs(sheet, left, right):
        widest, test = (one, other), f"({one} {sign} {other})"
        if kind not in EXACT:
            # SQL has NaN equal to itself, and greater than all else.
            greater, lesser = (one, other) if ">" in sign else (other, one)
            test = f"CASE WHEN {_is_nan(sheet, greater)} AND {lesser} IS NOT NULL THEN FALSE ELSE {test} END"
        results.append(test)
    if results:
        yield all_of(f"{side} IS NOT NULL" for side in widest), first_of(results) or ""
    if left.types & right.types & Type.BOOLEAN:
        test = sheet.let(f"({value(sheet, left, Type.BOOLEAN)} {sign} {value(sheet, right, Type.BOOLEAN)})")
        yield f"{test} IS NOT NULL", test
    for kind in left.types & right.types & MOMENT:
        if local := local_times(sheet, kind, left, right):
            yield all_of(f"{side} IS NOT NULL" for side in local), f"({local[0]} {sign} {local[1]})"
            continue
        start, end = instant(sheet, left, kind), instant(sheet, right, kind)
        alike = f"{is_zoned(sheet, left, kind)} = {is_zoned(sheet, right, kind)}"
        is_clear = f"{alike} OR abs({start} - {end}) > {ZONE_SECONDS * 10**6}"
        yield f"{start} - {end} IS NOT NULL", when(is_clear, f"{start} {sign} {end}") or ""


def _is_nan(sheet: Sheet, sql: str) -> str:
    return f"({sheet.apply('is nan', sql)})"
