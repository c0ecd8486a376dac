"""SQL for the text of a value: its lexical form, its escapes, and a whole template. `{}` is the operand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rewrite.mapping.branches import Field
from rewrite.mapping.catalog import DATATYPES, SqlType, TableColumn
from rewrite.mapping.model import Column, Escape, Reading
from rewrite.mapping.shapes import DELIMITERS, Shape, escape, fill
from rewrite.output.sql.dialects import Dialect

T = SqlType

_NATIVE = (T.TEXT, T.INTEGER, T.DATE, T.UUID)
_NATIVE_IF_NATURAL = (T.DECIMAL, T.DOUBLE, T.BOOLEAN, T.TIMESTAMP)
_SUSPECT = {
    Escape.IRI_SAFE: "^A-Za-z0-9._~-",
    Escape.DELIMITERS: "^A-Za-z0-9._~-",
    Escape.LABEL: "^A-Za-z0-9_-",
    Escape.STRING: "\x01-\x07\x0b\x0e-\x1f\x7f",
}
"""Classes that hold each character which is escaped one by one."""
_IS_UCSCHAR = (
    "({} BETWEEN 160 AND 55295 OR {} BETWEEN 63744 AND 64975 OR {} BETWEEN 65008 AND 65519"
    " OR {} % 65536 < 65534 AND ({} BETWEEN 65536 AND 917503 OR {} BETWEEN 921600 AND 983039))"
)
_STRING_ESCAPES = '\\"\n\r\t\b\f'


@dataclass(frozen=True, slots=True)
class _Forms:
    exact: str
    """Text that equals only itself, whatever the collation that it came with."""
    lexical: Mapping[SqlType, str]
    """Where the cast to text is not the canonical form."""
    type_of: str
    type_names: Mapping[SqlType, str]
    """Patterns of LIKE, separated by bars, for where the type is known only when the statement runs."""
    has: str
    """Whether `{}` matches `{pattern}`."""
    each: str
    """`{}` with `{change}` in place of each of its characters `ch`."""
    code: str
    hexes: str
    """The bytes of `ch` in hexadecimal, each after `{mark}`."""
    is_absolute: str
    pattern: str = "[{}]"
    """Finds a character of a class."""


def _scientific(digits: str) -> str:
    special = (
        "WHEN {} = 0 THEN '0.0E0' WHEN {} = 'NaN' THEN 'NaN' WHEN {} = 'inf' THEN 'INF' WHEN {} = '-inf' THEN '-INF'"
    )
    pattern = r"'^ ?(-?\d\.\d(\d*[1-9])?)0*e\+?(-?)0*(\d+)$', '\1E\3\4'"
    return f"CASE {special} ELSE regexp_replace({digits}, {pattern}) END"


def _shortest(formats: Sequence[str], double: str) -> str:
    """The fewest digits that give the same number back."""
    tries = (f"WHEN CAST(printf('{f}', {{}}) AS {double}) = {{}} THEN printf('{f}', {{}})" for f in formats[:-1])
    return f"CASE {' '.join(tries)} ELSE printf('{formats[-1]}', {{}}) END"


_SCHEME = "'^[A-Za-z][A-Za-z0-9+.-]*:'"
_ZONE = r"regexp_replace(CAST({} AS TEXT), '([+-]\d\d)$', '\1:00')"
_TRIMMED = "CASE WHEN {} LIKE '%.%' THEN rtrim(rtrim({}, '0'), '.') ELSE {} END"
_POSTGRES_DOUBLE = _scientific("to_char(CAST(CAST({} AS TEXT) AS NUMERIC), '9.9999999999999999EEEE')")
_DUCKDB_DOUBLE = _scientific(_shortest(["%.14e", "%.15e", "%.16e"], "DOUBLE"))
_SQLITE_DOUBLE = (
    "CASE WHEN {} = 0 THEN '0.0E0' WHEN abs({}) = 9e999 THEN upper({}) ELSE (SELECT replace(rtrim(substr(s, 1, "
    "instr(s, 'e') - 1), '0') || 'E', '.E', '.0E') || CAST(substr(s, instr(s, 'e') + 1) AS INTEGER) FROM (SELECT "
    + _shortest(["%!.14e", "%!.15e", "%!.16e"], "REAL")
    + " AS s)) END"
)

_FORMS = {
    "postgres": _Forms(
        exact='({} COLLATE "default")',
        lexical={
            T.DECIMAL: "CAST(trim_scale({}) AS TEXT)",
            T.DOUBLE: _POSTGRES_DOUBLE,
            T.REAL: _POSTGRES_DOUBLE,
            T.DATE: "(to_jsonb({}) ->> 0)",
            T.TIME: _ZONE,
            T.TIMESTAMP: "(to_jsonb({}) ->> 0)",
            T.INSTANT: "((to_jsonb({} AT TIME ZONE 'UTC') ->> 0) || 'Z')",
            T.BINARY: "upper(encode({}, 'hex'))",
            T.PADDED: "concat({})",
        },
        type_of="CAST(pg_typeof({}) AS TEXT)",
        type_names={
            T.INTEGER: "smallint|integer|bigint",
            T.DECIMAL: "numeric",
            T.DOUBLE: "double precision|real",
            T.BOOLEAN: "boolean",
            T.DATE: "date",
            T.TIME: "time with%",
            T.TIMESTAMP: "timestamp without%",
            T.INSTANT: "timestamp with %",
            T.BINARY: "bytea",
            T.PADDED: "character",
        },
        has="{} ~ {pattern}",
        each="(SELECT string_agg({change}, '' ORDER BY nth) FROM unnest(string_to_array({}, NULL)) "
        "WITH ORDINALITY AS chars(ch, nth))",
        code="ascii(ch)",
        hexes=r"regexp_replace(upper(encode(convert_to(ch, 'UTF8'), 'hex')), '..', '{mark}\&', 'g')",
        is_absolute="{} ~ " + _SCHEME,
    ),
    "duckdb": _Forms(
        exact='({} COLLATE "binary")',
        lexical={
            T.DECIMAL: _TRIMMED.replace("{}", r"regexp_replace(CAST({} AS TEXT), '^(-?)\.', '\10.')"),
            T.DOUBLE: _DUCKDB_DOUBLE,
            T.REAL: _DUCKDB_DOUBLE.replace("{}", "CAST(CAST({} AS TEXT) AS DOUBLE)"),
            T.TIME: _ZONE,
            T.TIMESTAMP: "replace(CAST({} AS TEXT), ' ', 'T')",
            T.INSTANT: "(replace(CAST(make_timestamp(epoch_us({})) AS TEXT), ' ', 'T') || 'Z')",
            T.BINARY: "hex({})",
        },
        type_of="typeof({})",
        type_names={
            T.INTEGER: "%INT|%INTEGER",
            T.DECIMAL: "DECIMAL%)",
            T.DOUBLE: "DOUBLE|FLOAT",
            T.BOOLEAN: "BOOLEAN",
            T.DATE: "DATE",
            T.TIME: "TIME|TIME WITH TIME ZONE",
            T.TIMESTAMP: "TIMESTAMP|TIMESTAMP_S|TIMESTAMP__S",
            T.INSTANT: "TIMESTAMP WITH TIME ZONE",
            T.BINARY: "BLOB",
        },
        has="regexp_matches({}, {pattern})",
        each="array_to_string(list_transform(regexp_extract_all({}, '(?s).'), lambda ch: {change}), '')",
        code="unicode(ch)",
        hexes=r"regexp_replace(hex(ch), '..', '{mark}\0', 'g')",
        is_absolute="regexp_matches({}, " + _SCHEME + ")",
    ),
    "sqlite": _Forms(
        exact="({} COLLATE BINARY)",
        lexical={
            T.DECIMAL: "CASE WHEN typeof({}) = 'real' AND {} LIKE '%e%' "
            "THEN rtrim(rtrim(printf('%.30f', {}), '0'), '.') "
            "WHEN typeof({}) = 'real' THEN rtrim(rtrim({}, '0'), '.') ELSE CAST({} AS TEXT) END",
            T.DOUBLE: f"CASE WHEN typeof({{}}) IN ('real', 'integer') THEN {_SQLITE_DOUBLE} "
            "ELSE CAST({} AS TEXT) END",
            T.BOOLEAN: "CASE {} WHEN 0 THEN 'false' WHEN 1 THEN 'true' ELSE CAST({} AS TEXT) END",
            T.TIMESTAMP: "replace({}, ' ', 'T')",
            T.BINARY: "hex({})",
        },
        type_of="typeof({})",
        type_names={T.INTEGER: "integer", T.DOUBLE: "real", T.BINARY: "blob"},
        has="{} GLOB {pattern}",
        pattern="*[{}]*",
        each="(WITH RECURSIVE chars(done, ch, rest) AS (SELECT '', substr({}, 1, 1), substr({}, 2) UNION ALL "
        "SELECT done || {change}, substr(rest, 1, 1), substr(rest, 2) FROM chars WHERE ch <> '') "
        "SELECT done FROM chars WHERE ch = '')",
        code="unicode(ch)",
        hexes="replace(rtrim(printf('.%.2s.%.2s.%.2s.%.2s', hex(ch), substr(hex(ch), 3), substr(hex(ch), 5), "
        "substr(hex(ch), 7)), '.'), '.', '{mark}')",
        is_absolute="{} GLOB '[A-Za-z]*:*' AND substr({}, 1, instr({}, ':') - 1) NOT GLOB '*[^A-Za-z0-9+.-]*'",
    ),
    "spark": _Forms(
        exact="({} COLLATE UTF8_BINARY)",
        lexical={
            T.DECIMAL: "CASE WHEN CAST({} AS STRING) LIKE '%.%' THEN regexp_replace(CAST({} AS STRING), '[.]?0*$', '') "
            "ELSE CAST({} AS STRING) END",
            T.DOUBLE: "CASE WHEN {} = 0 THEN '0.0E0' ELSE replace(regexp_replace(format_string('%.16e', {}), "
            "'([.][0-9]+?)0*e[+]?(-?)0?', '$1E$2'), 'Infinity', 'INF') END",
            T.TIMESTAMP: "replace(CAST({} AS STRING), ' ', 'T')",
            T.INSTANT: "(replace(CAST(to_utc_timestamp({}, current_timezone()) AS STRING), ' ', 'T') || 'Z')",
            T.BINARY: "hex({})",
        },
        type_of="typeof({})",
        type_names={
            T.INTEGER: "%int",
            T.DECIMAL: "decimal%",
            T.DOUBLE: "double|float",
            T.BOOLEAN: "boolean",
            T.DATE: "date",
            T.TIMESTAMP: "timestamp_ntz",
            T.INSTANT: "timestamp",
            T.BINARY: "binary",
        },
        has="{} RLIKE {pattern}",
        each="concat_ws('', transform(regexp_extract_all({}, '(?s).', 0), ch -> {change}))",
        code="ascii(ch)",
        hexes="regexp_replace(hex(ch), '..', '{mark}$0')",
        is_absolute="{} RLIKE " + _SCHEME,
    ),
}
_TYPES = {T.DECIMAL: "NUMERIC", T.DOUBLE: "FLOAT8", T.INSTANT: "TIMESTAMPTZ", T.BINARY: "BYTEA"}
_SPARK_TYPES = {T.DOUBLE: "DOUBLE", T.TIMESTAMP: "TIMESTAMP_NTZ", T.INSTANT: "TIMESTAMP"}


def column_field(column: TableColumn, use: Column | None, dialect: Dialect) -> Field:
    """The column itself where SQL's equality is that of the texts, so that its indexes work. Else its text."""
    reading = use.reading if use else Reading.NATURAL
    forms, is_natural = _FORMS[dialect.name], reading is Reading.NATURAL
    if column.strict and (column.type in _NATIVE or (is_natural and column.type in _NATIVE_IF_NATURAL)):
        field = Field(column.name, column.type)
    elif column.type is T.UNKNOWN and reading is not Reading.CAST:
        field = Field(column.name, T.TEXT, _by_type(dialect, suffix=not is_natural), identifies=False)
    else:
        text = lexical(column.type if is_natural else T.OTHER, dialect)
        text = forms.exact.replace("{}", "{}" if column.strict and column.type is T.COLLATED else text)
        field = Field(column.name, T.TEXT, text, identifies=column.strict and column.type is not T.OTHER)
    if use and use.base:
        # A brace of the base would be taken for the operand, but no IRI has one.
        form = f"CASE WHEN {forms.is_absolute} THEN {{}} ELSE {dialect.string(use.base)} || {{}} END"
        text = field.sql if field.type is T.TEXT else lexical(field.type, dialect)
        return Field(column.name, T.TEXT, form.replace("{}", text), identifies=False)
    return field


def lexical(type: SqlType, dialect: Dialect) -> str:
    return "{}" if type is T.TEXT else _FORMS[dialect.name].lexical.get(type) or _cast("{}", dialect)


def write_value(text: str, type: SqlType, dialect: Dialect) -> str:
    """The SQL value with that canonical text."""
    if type is T.TEXT:
        # PostgreSQL's text holds no NUL, and it refuses to make one.
        return dialect.string(text.replace("\0", "\ufffe\uffff") if dialect.name == "postgres" else text)
    if type in (T.INTEGER, T.DECIMAL, T.BOOLEAN):
        return text
    return f"CAST({dialect.quoted(text)} AS {_TYPES.get(type, type.upper())})"


def write_null(type: SqlType, dialect: Dialect) -> str:
    name = dialect.text_type if type is T.TEXT else "BIGINT" if type is T.INTEGER else _TYPES.get(type, type.upper())
    return f"CAST(NULL AS {name})"


def write_text(shape: Shape, values: Sequence[str], dialect: Dialect, known: Mapping[int, str] | None = None) -> str:
    """The spelling of a term, from SQL for its values. Those that are `known` are given as their texts."""
    parts, text = [], shape.fixed[0]
    for at, (hole, after) in enumerate(zip(shape.holes, shape.fixed[1:], strict=True)):
        if known and at in known:
            text += fill(Shape(("", after), (hole,)), [known[at]])
            continue
        form = write_escape(hole.escape, dialect).replace("{}", lexical(hole.type, dialect))
        parts += [dialect.string(text)] * bool(text) + [form.replace("{}", values[at])]
        text = after
    return " || ".join(parts + [dialect.string(text)] * bool(text or not parts))


def write_escape(how: Escape, dialect: Dialect) -> str:
    """Most values need no escape, so one test comes before the work on each character."""
    if how is Escape.NONE:
        return "{}"
    forms, string = _FORMS[dialect.name], dialect.string
    hexes = forms.hexes.replace("{mark}", "." if how is Escape.LABEL else "%")
    pattern = string(forms.pattern.replace("{}", _SUSPECT[how]))
    has, plain = forms.has.replace("{pattern}", pattern), "{}"
    is_unsafe = has.replace("{}", "ch")
    if how is Escape.STRING:
        for character in _STRING_ESCAPES:
            plain = f"replace({plain}, {string(character)}, {string(escape(character, how))})"
        hexes = f"replace({hexes}, '%', {string(escape(chr(1), how)[:-2])})"
    elif how is Escape.DELIMITERS:
        is_unsafe = f"{forms.code} IN ({', '.join(str(ord(character)) for character in DELIMITERS)})"
    elif how is Escape.IRI_SAFE:
        is_unsafe += " AND NOT " + _IS_UCSCHAR.replace("{}", forms.code)
    each = forms.each.replace("{}", plain).replace("{change}", f"CASE WHEN {is_unsafe} THEN {hexes} ELSE ch END")
    return f"CASE WHEN {has} THEN {each} ELSE {plain} END"


def _cast(operand: str, dialect: Dialect) -> str:
    return f"CAST({operand} AS {dialect.text_type})"


def _by_type(dialect: Dialect, *, suffix: bool) -> str:
    """The lexical form or the datatype of a value whose type only the database knows."""
    forms, text, cases = _FORMS[dialect.name], _cast("{}", dialect), []
    for type, patterns in forms.type_names.items():
        test = " OR ".join(f"{forms.type_of} LIKE '{pattern}'" for pattern in patterns.split("|"))
        if suffix and type in DATATYPES:
            cases.append(f"WHEN {test} THEN '^^<{DATATYPES[type]}>'")
        elif not suffix and (form := forms.lexical.get(type)):
            # Each case must be valid for a column of any type, so the value goes by way of its text.
            names = _SPARK_TYPES if dialect.name == "spark" else {T.DATE: "DATE", T.TIMESTAMP: "TIMESTAMP"} | _TYPES
            is_kept = dialect.name == "sqlite" or type not in names or (type, dialect.name) == (T.DECIMAL, "duckdb")
            cases.append(
                f"WHEN {test} THEN " + (form if is_kept else form.replace("{}", f"CAST({text} AS {names[type]})"))
            )
    whole = f"CASE {' '.join(cases)} ELSE {dialect.string('') if suffix else text} END"
    return whole if suffix else forms.exact.replace("{}", whole)
