"""The functions on terms and strings, of sections 17.4.2 and 17.4.3 of SPARQL 1.1."""

from collections.abc import Callable
from functools import partial

from rewrite.algebra.types import DATATYPES, NODE, NUMBER, PATTERNS, TEXT, Type
from rewrite.output.sql.bindings import (
    NO_VALUE,
    Binding,
    Known,
    Operand,
    Spelled,
    Typed,
    all_of,
    first_of,
    is_bound,
    typed,
    when,
)
from rewrite.output.sql.sheet import NeedsPython, Sheet
from rewrite.output.sql.values.read import has, matches, refuse_rare, suffix, tag, text, value
from rewrite.output.sql.values.regexes import write_regex, write_replacement
from rewrite.output.sql.values.spell import spell
from rewrite.spelling import RDF, XSD
from rewrite.values.functions import TAG
from rewrite.values.regexes import Regex, read_regex
from rewrite.values.value import read

_ABSOLUTE_IRI = '^[A-Za-z][A-Za-z0-9+.-]*:[^ <>"{}|^`\\\\\t\n\r\b\f]*$'
_LONGEST = 1_000_000_000


def _is_of(types: Type, sheet: Sheet, operand: Operand) -> Typed:
    if types == NUMBER | Type.LONG and operand.types & Type.LONG and not isinstance(operand, Known):
        return typed(Type.BOOLEAN, f"({matches(sheet, spell(sheet, operand), PATTERNS[Type.LONG])})")
    return typed(Type.BOOLEAN, when(is_bound(operand), f"({has(sheet, operand, types) or 'FALSE'})"))


def _plain(sheet: Sheet, operand: Operand) -> str | None:
    return text(sheet, operand, Type.STRING)


def _like(sheet: Sheet, operand: Operand, sql: str | None, own_tag: str | None = None) -> Binding:
    """A string with the operand's language tag."""
    if not (sql and operand.types & Type.TAGGED):
        return typed(Type.STRING, sql)
    return Spelled(f"({sheet.apply('quote', sql)} || {own_tag or tag(sheet, operand)})", TEXT)


def _both(sheet: Sheet, within: Operand, sought: Operand) -> tuple[str, str] | None:
    """The two texts. The second is NULL unless it is compatible with the first."""
    one, other = text(sheet, within), text(sheet, sought)
    if one and other and sought.types & Type.TAGGED:
        other = sheet.let(when(f"{tag(sheet, sought)} IN ('', {tag(sheet, within)})", other) or "")
    return (one, other) if one and other else None


def _language(sheet: Sheet, operand: Operand) -> Binding:
    tagged = has(sheet, operand, Type.TAGGED | Type.ESCAPED) and sheet.let(suffix(sheet, spell(sheet, operand)))
    own = f"CASE WHEN {tagged} LIKE '@%' THEN substr({tagged}, 2) ELSE '' END" if tagged else "''"
    return typed(Type.STRING, when(has(sheet, operand, ~NODE), own))


def _datatype(sheet: Sheet, operand: Operand) -> Binding:
    if isinstance(operand, Typed):
        cases = (when(has(sheet, operand, kind), f"'{DATATYPES[kind]}'") for kind in operand.types & ~NODE)
        return typed(Type.IRI, first_of(cases))
    end = sheet.let(suffix(sheet, spell(sheet, operand)))
    named = f"WHEN {end} = '' THEN '{XSD}string' WHEN {end} LIKE '@%' THEN '{RDF}langString'"
    return typed(
        Type.IRI, when(has(sheet, operand, ~NODE), f"CASE {named} ELSE substr({end}, 4, length({end}) - 4) END")
    )


def _iri(sheet: Sheet, operand: Operand, base: Operand | None = None) -> Binding:
    if operand.types is Type.IRI and not isinstance(operand, Known):
        return operand
    absolute = None
    if string := _plain(sheet, operand):
        is_absolute = sheet.let(matches(sheet, string, _ABSOLUTE_IRI))
        if base:
            has_scheme = matches(sheet, string, "^[A-Za-z][A-Za-z0-9+.-]*:")
            sheet.unless(f"NOT {has_scheme}", "resolve the relative IRI", string)
        absolute = when(is_absolute, string)
    return typed(Type.IRI, first_of([text(sheet, operand, Type.IRI), absolute]))


def _with_tag(sheet: Sheet, operand: Operand, language: Operand) -> Binding:
    string, name = _plain(sheet, operand), _plain(sheet, language)
    if not (string and name):
        return NO_VALUE
    term = f"{sheet.apply('quote', string)} || '@' || lower({name})"
    return Spelled(when(matches(sheet, name, f"^{TAG}$"), term) or "", Type.TAGGED)


def _with_datatype(sheet: Sheet, operand: Operand, datatype: Operand) -> Binding:
    string, name = _plain(sheet, operand), text(sheet, datatype, Type.IRI)
    if not (string and name):
        return NO_VALUE
    types = ~(NODE | Type.TAGGED | Type.ESCAPED)
    if isinstance(datatype, Known) and not datatype.constant.text.startswith(f"<{XSD}"):
        types = Type.OTHER
    end = f"CASE {name} WHEN '{XSD}string' THEN '' WHEN '{RDF}langString' THEN NULL ELSE '^^<' || {name} || '>' END"
    return Spelled(f"({sheet.apply('quote', string)} || {end})", types)


def _matches_range(sheet: Sheet, language: Operand, wanted: Operand) -> Binding:
    own, prefix = _plain(sheet, language), _plain(sheet, wanted)
    if not (own and prefix):
        return NO_VALUE
    starts = sheet.apply("starts", f"(lower({own}) || '-')", f"(lower({prefix}) || '-')")
    return typed(Type.BOOLEAN, f"CASE {prefix} WHEN '*' THEN {own} <> '' ELSE {starts} END")


def _substring(sheet: Sheet, operand: Operand, *range_: Operand) -> Binding:
    for each in range_:
        refuse_rare(sheet, each, Type.LONG)
    string, limits = text(sheet, operand), [value(sheet, each, Type.INTEGER) or "" for each in range_]
    if not (string and all(limits)):
        return NO_VALUE

    def place(sql: str) -> str:
        inside = f"CASE WHEN {sql} < 1 THEN 1 WHEN {sql} > {_LONGEST} THEN {_LONGEST} ELSE {sql} END"
        return sheet.let(f"CAST({inside} AS INTEGER)", "place")

    start = place(limits[0])
    if not limits[1:]:
        return _like(sheet, operand, f"substr({string}, {start})")
    stop = place(sheet.let(sheet.apply("integer +", *limits)))
    return _like(sheet, operand, f"substr(substr({string}, 1, {stop} - 1), {start})")


def _test(operation: str, sheet: Sheet, within: Operand, sought: Operand) -> Binding:
    both = _both(sheet, within, sought)
    return typed(Type.BOOLEAN, both and f"({sheet.apply(operation, *both)}{' > 0' * (operation == 'position')})")


def _part(after: bool, sheet: Sheet, within: Operand, sought: Operand) -> Binding:
    if not (both := _both(sheet, within, sought)):
        return NO_VALUE
    string, place = both[0], sheet.let(sheet.apply("position", *both))
    part = f"substr({string}, {place} + length({both[1]}))" if after else f"substr({string}, 1, {place} - 1)"
    found = f"CASE WHEN {place} > 0 THEN {part} WHEN {place} = 0 THEN '' END"
    return _like(sheet, within, found, f"CASE WHEN {place} > 0 THEN {tag(sheet, within)} ELSE '' END")


def _concatenate(sheet: Sheet, *operands: Operand) -> Binding:
    strings = [text(sheet, operand) or "" for operand in operands]
    if not all(strings):
        return NO_VALUE
    whole = f"({' || '.join(strings)})"
    if not all(operand.types & Type.TAGGED for operand in operands):
        return typed(Type.STRING, whole)
    first, *others = (tag(sheet, operand) for operand in operands)
    shared = f"CASE WHEN {all_of(f'{other} = {first}' for other in others)} THEN {first} ELSE '' END"
    return _like(sheet, operands[0], whole, shared)


def _changed(operation: str, sheet: Sheet, operand: Operand) -> Binding:
    string = text(sheet, operand)
    return _like(sheet, operand, string and sheet.apply(operation, string))


def _encoded(operation: str, types: Type, sheet: Sheet, operand: Operand) -> Binding:
    string = text(sheet, operand, types)
    return typed(Type.STRING, string and sheet.apply(operation, string))


def _written(*operands: Operand) -> list[str]:
    """The strings of a pattern, its flags or its replacement. Computed ones are left to Python."""
    if not all(isinstance(operand, Known) and operand.types is Type.STRING for operand in operands):
        raise NeedsPython
    return [read(operand.constant.text).text for operand in operands if isinstance(operand, Known)]


def _native(sheet: Sheet, regex: Regex) -> str:
    if (native := write_regex(regex, sheet.draft.operations.regex)) is None:
        raise NeedsPython
    return native


def _regex(sheet: Sheet, operand: Operand, pattern: Operand, *flags: Operand) -> Binding:
    written, *options = _written(pattern, *flags)
    if not ((regex := read_regex(written, "".join(options))) and (string := text(sheet, operand))):
        return NO_VALUE
    return typed(Type.BOOLEAN, f"({matches(sheet, string, _native(sheet, regex))})")


def _replace(sheet: Sheet, operand: Operand, pattern: Operand, new: Operand, *flags: Operand) -> Binding:
    written, replacement, *options = _written(pattern, new, *flags)
    regex = read_regex(written, "".join(options))
    if not regex or regex.search("", sheet.draft.target.deadline) or not (string := text(sheet, operand)):
        return NO_VALUE
    if (native := write_replacement(regex.read_replacement(replacement), sheet.draft.operations.regex)) is None:
        raise NeedsPython
    quoted = map(sheet.draft.dialect.string, (_native(sheet, regex), native))
    return _like(sheet, operand, sheet.apply("replace", string, *quoted))


def _length(sheet: Sheet, operand: Operand) -> Binding:
    string = text(sheet, operand)
    return typed(Type.INTEGER, string and f"length({string})")


FUNCTIONS: dict[str, Callable[..., Binding]] = {
    "ISIRI": partial(_is_of, Type.IRI),
    "ISBLANK": partial(_is_of, Type.BLANK),
    "ISLITERAL": partial(_is_of, ~NODE),
    "ISNUMERIC": partial(_is_of, NUMBER | Type.LONG),
    "STR": lambda sheet, operand: typed(Type.STRING, text(sheet, operand, ~Type.BLANK)),
    "LANG": _language,
    "DATATYPE": _datatype,
    "IRI": _iri,
    "STRLANG": _with_tag,
    "STRDT": _with_datatype,
    "LANGMATCHES": _matches_range,
    "STRLEN": _length,
    "SUBSTR": _substring,
    "UCASE": partial(_changed, "upper"),
    "LCASE": partial(_changed, "lower"),
    "STRSTARTS": partial(_test, "starts"),
    "STRENDS": partial(_test, "ends"),
    "CONTAINS": partial(_test, "position"),
    "STRBEFORE": partial(_part, False),
    "STRAFTER": partial(_part, True),
    "CONCAT": _concatenate,
    "REGEX": _regex,
    "REPLACE": _replace,
    "ENCODE_FOR_URI": partial(_encoded, "ENCODE_FOR_URI", TEXT),
    **{name: partial(_encoded, name, Type.STRING) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
}
