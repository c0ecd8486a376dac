"""What an operand holds: which type it has in a row, and its value as one of that type.

A result of `None` is known to be NULL in every row, so that no SQL is written for a type that cannot occur.
"""

from rewrite.algebra.types import (
    ESCAPE,
    EXACT,
    FORMS,
    MOMENT,
    NODE,
    NUMBER,
    PATTERNS,
    RARE,
    TEXT,
    WIDE_FORMS,
    Type,
    pattern,
)
from rewrite.output.sql.bindings import Id, Known, Operand, Typed, all_of, any_of, first_of, is_bound, when
from rewrite.output.sql.sheet import NeedsPython, Sheet
from rewrite.output.sql.values.spell import lexical_form, spell
from rewrite.output.sql.values.templates import own_text, own_value
from rewrite.values.value import read

_VALUED = NUMBER | MOMENT | Type.BOOLEAN


def has(sheet: Sheet, operand: Operand, types: Type) -> str | None:
    """The condition that the operand has one of the types. It may be NULL where there is no value."""
    if not (wanted := operand.types & types):
        return None
    if isinstance(operand, Typed):
        return any_of(f"{sheet.let(sql)} IS NOT NULL" for each, sql in operand.cases if each in types)
    if wanted == operand.types:
        return is_bound(operand)
    if isinstance(operand, Id) and wanted in (operand.types & NODE, operand.types & ~NODE):
        return f"{operand.column} {'>=' if wanted & NODE else '<'} 0"
    term = spell(sheet, operand)
    if wanted == operand.types & ~NODE:
        return _test(sheet, term, ~NODE)
    return any_of(_test(sheet, term, each) for each in wanted)


def tell(sheet: Sheet, operand: Operand) -> str:
    """The number of the operand's `Type`."""
    term = spell(sheet, operand)
    tests = [(each, _test(sheet, term, each)) for each in (Type.IRI, Type.BLANK, Type.ESCAPED, *TEXT)]
    tests += [(each, matches(sheet, term, form)) for each, form in PATTERNS.items()]
    return f"CASE {' '.join(f'WHEN {test} THEN {each.value}' for each, test in tests)} ELSE {Type.OTHER.value} END"


def refuse_rare(sheet: Sheet, operand: Operand, types: Type) -> None:
    """Leave the expression to Python if the operand may have one of those rare types."""
    if rare := types & RARE & ~sheet.draft.operations.exact & operand.types:
        if operand.types == rare:
            raise NeedsPython
        sheet.unless(has(sheet, operand, rare), "compute exactly with", spell(sheet, operand))


def types_read(sheet: Sheet, operand: Operand) -> Type:
    """The types that `value` can give. An engine that computes with long numbers reads them as any other."""
    if not operand.types & sheet.draft.operations.exact:
        return operand.types
    return Type[read(operand.constant.text).kind.upper()] if isinstance(operand, Known) else operand.types | NUMBER


def value(sheet: Sheet, operand: Operand, kind: Type) -> str | None:
    """The value where the operand has that type, which is not a string with a tag."""
    if kind not in types_read(sheet, operand):
        return None
    if isinstance(operand, Typed):
        return sheet.let(dict(operand.cases)[kind])
    if kind in Type.IRI | Type.STRING:
        return text(sheet, operand, kind)
    if isinstance(operand, Known):
        known = read(operand.constant.text)
        if kind is Type.BOOLEAN or (kind is Type.INTEGER and abs(known.data) < 10**18):
            return f"({known.data})" if known.data < 0 else str(known.data).upper()
        return sheet.let(parse(sheet, sheet.draft.dialect.string(known.text), kind))
    if own := own_value(sheet, operand, kind):
        return own
    term = spell(sheet, operand)
    test = _test(sheet, term, kind) if operand.types != kind or sheet.draft.operations.strict else "TRUE"
    return sheet.let(parse(sheet, when(test, sheet.apply("numeral", term)) or "", kind), kind.name or "")


def parse(sheet: Sheet, lexical: str, kind: Type) -> str:
    """The value of a valid lexical form."""
    if kind is Type.BOOLEAN:
        return f"({lexical} IN ('true', '1'))"
    if kind in EXACT:
        return sheet.apply("read integer" if kind is Type.INTEGER else "read decimal", lexical)
    if kind in MOMENT:
        return lexical
    number = sheet.apply("read double", lexical)
    return sheet.apply("to float", number) if kind is Type.FLOAT else number


def text(sheet: Sheet, operand: Operand, types: Type = TEXT) -> str | None:
    """The lexical form or the IRI, where the operand has one of the types."""
    if types & Type.STRING:
        refuse_rare(sheet, operand, Type.ESCAPED)
    if not (wanted := operand.types & types):
        return None
    if isinstance(operand, Known):
        return sheet.draft.dialect.string(read(operand.constant.text).text)
    if isinstance(operand, Typed):
        return sheet.let(first_of(lexical_form(sheet, *case) for case in operand.cases if case[0] in types) or "")
    if wanted == operand.types and (own := own_text(operand)):
        return own
    term, cases = spell(sheet, operand), []
    if wanted & Type.IRI:
        cases.append((Type.IRI, f"substr({term}, 2, length({term}) - 2)"))
    if (literals := wanted & ~NODE) and literals in _VALUED:
        cases.append((literals, sheet.apply("numeral", term)))
    elif literals:
        quoted = (
            term if literals is Type.STRING else f"substr({term}, 1, length({term}) - length({suffix(sheet, term)}))"
        )
        quoted = sheet.let(quoted, "quoted")
        escaped, inside = sheet.apply("has backslash", quoted), f"substr({quoted}, 2, length({quoted}) - 2)"
        cases.append((literals, f"CASE WHEN {escaped} THEN {sheet.apply('unquote', quoted)} ELSE {inside} END"))
    tested = (sql if each == operand.types else when(has(sheet, operand, each), sql) for each, sql in cases)
    return sheet.let(first_of(tested) or "", "text")


def suffix(sheet: Sheet, term: str) -> str:
    """What follows the closing quote of a literal."""
    return sheet.apply("suffix", term)


def tag(sheet: Sheet, operand: Operand) -> str:
    """For a string, its language tag after an `@`, or the empty text."""
    if not operand.types & Type.TAGGED:
        return "''"
    if isinstance(operand, Known):
        return sheet.draft.dialect.string(operand.constant.text.rpartition('"')[2])
    return sheet.let(suffix(sheet, spell(sheet, operand)), "tag")


def matches(sheet: Sheet, sql: str, regex: str) -> str:
    return sheet.apply("matches", sql, sheet.draft.dialect.string(regex))


def _test(sheet: Sheet, term: str, kind: Type) -> str:
    """A number passes whatever its length, as one that SQL has computed may be long."""
    first, last = f"substr({term}, 1, 1)", f"substr({term}, length({term}), 1)"
    if kind in (Type.IRI, Type.BLANK, ~NODE):
        opening = "<" if kind is Type.IRI else "_" if kind is Type.BLANK else '"'
        return f"{first} = '{opening}'"
    match kind:
        case Type.STRING:
            return f"""{last} = '"'"""
        case Type.TAGGED:
            return f"""({first} = '"' AND {last} NOT IN ('"', '>'))"""
        case Type.ESCAPED:
            return f"({sheet.apply('has backslash', term)} AND {matches(sheet, term, ESCAPE)})"
        case Type.LONG:
            tests = [matches(sheet, term, PATTERNS[kind]), f"NOT {matches(sheet, term, pattern(NUMBER, FORMS))}"]
        case Type.ILL:
            valid = pattern(NUMBER | Type.BOOLEAN, WIDE_FORMS)
            tests = [matches(sheet, term, PATTERNS[kind]), f"NOT {matches(sheet, term, valid)}"]
        case Type.OTHER:
            known = "|".join((PATTERNS[Type.ILL], pattern(MOMENT, FORMS), PATTERNS[Type.TEMPORAL]))
            tests = [f"""{first} = '"'""", f"{last} = '>'", f"NOT {matches(sheet, term, known)}"]
        case _:
            return matches(sheet, term, PATTERNS[kind] if kind is Type.TEMPORAL else pattern(kind, WIDE_FORMS))
    return sheet.let(all_of(tests), f"is_{kind.name}")
