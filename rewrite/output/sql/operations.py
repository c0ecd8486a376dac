"""How each dialect computes with values, as data. What it cannot compute is `None`, and is left to Python.

An operation is a template over its arguments `{0}`, `{1}` and so on, or several, each of which may read the results of
those before it as further arguments. None of them raises an error. A float is held as the double of the same value.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from rewrite.algebra.types import NONE, Type

Templates = Mapping[str, str | tuple[str, ...] | None]

_STANDARD: Templates = {
    "type text": "TEXT",
    "type double": "DOUBLE",
    "type decimal": "DECIMAL(38, 18)",
    "suffix": """split_part({0}, '"', -1)""",
    "numeral": """split_part({0}, '"', 2)""",
    "position": "strpos({0}, {1})",
    "has backslash": "strpos({0}, '\\') > 0",
    "starts": "substr({0}, 1, length({1})) = {1}",
    "ends": "right({0}, length({1})) = {1}",
    "by code point": "{0}",
    "trim": "trim({0}, {1})",
    "upper": "upper({0})",
    "lower": "lower({0})",
    "digest": "md5({0})",
    "MD5": "md5({0})",
    "infinity": "CAST('Infinity' AS DOUBLE)",
    "is nan": "isnan({0})",
    "to double": "CAST({0} AS DOUBLE)",
    "double +": "({0} + {1})",
    "double -": "({0} - {1})",
    "double *": "({0} * {1})",
    "spell integer": "CAST({0} AS TEXT)",
    "spell decimal": "rtrim(rtrim(CAST({0} AS TEXT), '0'), '.')",
    "spell double": "CAST({0} AS TEXT)",
    "spell float": "CAST(CAST({0} AS REAL) AS TEXT)",
    "decimal floor": "CAST(floor({0}) AS DECIMAL(38, 18))",
    "double floor": "floor({0})",
    "sum": "sum({0})",
    "ordered sum": "sum({0} ORDER BY {0})",
    "concatenate": "string_agg({0}, {1} ORDER BY {2})",
}

_MILLION = "CAST(1000000 AS HUGEINT)"
_DUCKDB: Templates = {
    "type integer": "HUGEINT",
    "each": "unnest([{0}])",
    "matches": "regexp_matches({0}, {1})",
    "replace": "regexp_replace({0}, {1}, {2}, 'g')",
    "starts": "starts_with({0}, {1})",
    "ends": "ends_with({0}, {1})",
    "unquote": "json_extract_string(TRY_CAST({0} AS JSON), '$')",
    "quote": "CAST(to_json({0}) AS TEXT)",
    "upper": "upper(replace({0}, 'ß', 'ss'))",
    "SHA1": "sha1({0})",
    "SHA256": "sha256({0})",
    "ENCODE_FOR_URI": "url_encode({0})",
    "read integer": "COALESCE(TRY_CAST({0} AS BIGINT), TRY_CAST({0} AS HUGEINT))",
    "read decimal": "TRY_CAST({0} AS DECIMAL(38, 18))",
    "read double": "TRY_CAST({0} AS DOUBLE)",
    "instant": "epoch_us(TRY_CAST({0} AS TIMESTAMPTZ))",
    "to integer": "TRY_CAST(trunc({0}) AS HUGEINT)",
    "to decimal": "TRY_CAST({0} AS DECIMAL(38, 18))",
    "to float": "COALESCE(CAST(TRY_CAST({0} AS REAL) AS DOUBLE), {0} * CAST('Infinity' AS DOUBLE))",
    **{f"integer {sign}": f"TRY(CAST({{0}} AS HUGEINT) {sign} {{1}})" for sign in "+-*"},
    **{f"decimal {sign}": f"TRY({{0}} {sign} {{1}})" for sign in "+-"},
    # Scales add up, so the parts before and after the point are multiplied apart.
    "decimal *": (
        "trunc({0})",
        "trunc({1})",
        "TRY({2} * {1} + ({0} - {2}) * {3}"
        " + CAST(CAST({0} - {2} AS DECIMAL(19, 18)) * CAST({1} - {3} AS DECIMAL(19, 18)) AS DECIMAL(38, 18)))",
    ),
    # DuckDB divides decimals as doubles. This is long division of the digits, six places at a time.
    "decimal /": (
        "CAST(replace(CAST({0} AS TEXT), '.', '') AS HUGEINT)",
        "NULLIF(CAST(replace(CAST({1} AS TEXT), '.', '') AS HUGEINT), 0)",
        "({2} // gcd({2}, {3}))",
        "({3} // gcd({2}, {3}))",
        f"COALESCE(TRY(CAST((({{4}} // {{5}} * {_MILLION} + {{4}} % {{5}} * 1000000 // {{5}}) * 1000000"
        " + {4} % {5} * 1000000 % {5} * 1000000 // {5}) * 1000000"
        " + {4} % {5} * 1000000 % {5} * 1000000 % {5} * 1000000 // {5} AS DECIMAL(38, 0)) * 0.000000000000000001),"
        " TRY_CAST({4} / {5} AS DECIMAL(38, 18)))",
    ),
    "decimal floor": "TRY_CAST(floor({0}) AS DECIMAL(38, 18))",
    "double /": "({0} / {1})",
    "RAND": "random()",
    "STRUUID": "CAST(uuid() AS TEXT)",
    "NOW": "strftime(make_timestamp(epoch_us(now())), '%Y-%m-%dT%H:%M:%S.%fZ')",
}

_INFINITY = "CAST('Infinity' AS float8)"


def _scaled(sign: str, exponent: str) -> str:
    """PostgreSQL raises an error where a double overflows or underflows, so the size is estimated first."""
    size = f"ln(abs(NULLIF({{0}}, 0))) {exponent} ln(abs(NULLIF({{1}}, 0)))"
    zero = f"WHEN {{1}} = 0 THEN {{0}} * CASE WHEN CAST({{1}} AS TEXT) = '-0' THEN -1 ELSE 1 END * {_INFINITY} "
    return (
        f"CASE {zero * (sign == '/')}WHEN {size} BETWEEN 709.78 AND 9999 THEN sign({{0}}) * sign({{1}}) * {_INFINITY}"
        f" WHEN {size} BETWEEN -9999 AND -708 THEN 0 ELSE {{0}} {sign} {'NULLIF({1}, 0)' if sign == '/' else '{1}'} END"
    )


def _narrowed(size: str, value: str, most: str, least: str, kind: str) -> str:
    return (
        f"CASE WHEN {size} > {most} AND {size} <> 'NaN' THEN sign({value}) * {_INFINITY} WHEN {size} < {least} AND "
        f"{size} <> 0 THEN 0 ELSE CAST(CAST({{0}} AS {kind}) AS float8) END"
    )


_POSTGRES: Templates = {
    "type integer": "NUMERIC",
    "type decimal": "NUMERIC",
    "type double": "float8",
    "matches": "{0} ~ {1}",
    "suffix": """reverse(split_part(reverse({0}), '"', 1))""",
    "has backslash": "strpos({0}, chr(92)) > 0",
    "unquote": "CASE WHEN {0} ~ '^\".*\"$' AND strpos({0}, 'u0000') = 0 THEN CAST({0} AS json) #>> '{{}}' END",
    "quote": "CAST(to_json(CAST({0} AS TEXT)) AS TEXT)",
    "by code point": '{0} COLLATE "C"',
    "trim": "btrim({0}, {1})",
    "upper": '(upper({0} COLLATE "und-x-icu") COLLATE "C")',
    "lower": '(lower({0} COLLATE "und-x-icu") COLLATE "C")',
    **{f"SHA{bits}": f"encode(sha{bits}(convert_to({{0}}, 'UTF8')), 'hex')" for bits in (256, 384, 512)},
    "infinity": _INFINITY,
    "is nan": "{0} = CAST('NaN' AS float8)",
    "read integer": "CAST({0} AS NUMERIC)",
    "read decimal": "CAST({0} AS NUMERIC)",
    "read double": "CASE WHEN length({0}) < 40 AND {0} !~ '[eE].?[0-9]{{3}}' THEN CAST({0} AS float8)"
    " WHEN {0} !~ '[eE].?[0-9]{{5}}' THEN "
    + _narrowed("abs(CAST({0} AS NUMERIC))", "CAST({0} AS NUMERIC)", "1.7976931348623157e308", "3e-308", "float8")
    + " END",
    "instant": "round(extract(epoch FROM CAST({0} AS timestamptz)) * 1000000)",
    "to integer": "trunc({0})",
    "to decimal": "CAST({0} AS NUMERIC)",
    "to double": _narrowed("abs(CAST({0} AS NUMERIC))", "{0}", "1.7976931348623157e308", "3e-308", "float8"),
    "to float": _narrowed("abs({0})", "{0}", "3.4028235e38", "1e-45", "real"),
    **{f"{kind} {sign}": f"(CAST({{0}} AS NUMERIC) {sign} {{1}})" for kind in ("integer", "decimal") for sign in "+-*"},
    "decimal *": "round({0} * {1}, 18)",
    "decimal /": "div({0} * 1000000000000000000, NULLIF({1}, 0)) * 0.000000000000000001",
    "decimal floor": "floor({0})",
    **{
        f"double {sign}": f"CASE WHEN abs({{0}} / 2 {sign} {{1}} / 2) BETWEEN 8.988465674311579e307 AND {_INFINITY}"
        f" THEN ({{0}} / 2 {sign} {{1}} / 2) * {_INFINITY} ELSE {{0}} {sign} {{1}} END"
        for sign in "+-"
    },
    "double *": _scaled("*", "+"),
    "double /": _scaled("/", "-"),
    "spell decimal": "CAST(trim_scale({0}) AS TEXT)",
    "RAND": "random()",
    "STRUUID": "CAST(gen_random_uuid() AS TEXT)",
    "NOW": """to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')""",
}

_SPARK: Templates = {
    "type text": "STRING",
    "each": "explode(array({0}))",
    "type integer": "DECIMAL(38, 0)",
    "matches": "{0} RLIKE {1}",
    "replace": "regexp_replace({0}, {1}, {2})",
    "suffix": """substring_index({0}, '"', -1)""",
    "position": "instr({0}, {1})",
    "has backslash": "instr({0}, chr(92)) > 0",
    "trim": "btrim({0}, {1})",
    "unquote": "get(from_json('[' || {0} || ']', 'array<string>'), 0)",
    "quote": ("to_json(array({0}))", "NULLIF(substr({1}, 2, length({1}) - 2), 'null')"),
    "SHA1": "sha1({0})",
    **{f"SHA{bits}": f"sha2({{0}}, {bits})" for bits in (256, 384, 512)},
    "ENCODE_FOR_URI": "replace(replace(replace(url_encode({0}), '+', '%20'), '*', '%2A'), '%7E', '~')",
    "read integer": "TRY_CAST({0} AS DECIMAL(38, 0))",
    "read decimal": "TRY_CAST({0} AS DECIMAL(38, 18))",
    "read double": "TRY_CAST({0} AS DOUBLE)",
    "instant": "unix_micros(TRY_CAST({0} AS TIMESTAMP))",
    "to integer": "CAST({0} - {0} % 1 AS DECIMAL(38, 0))",
    "to decimal": "TRY_CAST({0} AS DECIMAL(38, 18))",
    "to float": "CAST(CAST({0} AS FLOAT) AS DOUBLE)",
    **{
        f"integer {sign}": f"try_{name}(CAST({{0}} AS DECIMAL(38, 0)), {{1}})"
        for sign, name in zip("+-*", ("add", "subtract", "multiply"), strict=True)
    },
    # Spark drops places from a result that might not fit, so sums get room, and the others are scaled up and down.
    "decimal +": "(TRY_CAST({0} AS DECIMAL(37, 18)) + TRY_CAST({1} AS DECIMAL(37, 18)))",
    "decimal -": "(TRY_CAST({0} AS DECIMAL(37, 18)) - TRY_CAST({1} AS DECIMAL(37, 18)))",
    **{
        f"decimal {sign}": f"TRY_CAST(CAST(try_{name}({{0}} * 1000000000000, {{1}}) AS STRING) || 'e-12'"
        " AS DECIMAL(38, 18))"
        for sign, name in (("*", "multiply"), ("/", "divide"))
    },
    "decimal floor": "TRY_CAST(floor({0}) AS DECIMAL(38, 18))",
    "double floor": "CASE WHEN abs({0}) < 1e17 AND {0} <> 0 THEN CAST(floor({0}) AS DOUBLE) ELSE {0} END",
    "double /": "CASE WHEN {1} = 0 THEN {0} * power({1}, -1) ELSE try_divide({0}, {1}) END",
    "spell integer": "CAST({0} AS STRING)",
    "spell decimal": "format_number({0}, '0.##################')",
    "spell double": "CAST({0} AS STRING)",
    "spell float": "CAST(CAST({0} AS FLOAT) AS STRING)",
    "sum": "try_sum({0})",
    "ordered sum": "sum({0})",
    "concatenate": "listagg({0}, {1}) WITHIN GROUP (ORDER BY {2})",
    "RAND": "rand()",
    "STRUUID": "uuid()",
    "NOW": """date_format(now(), "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX")""",
}

_REAL = "CASE WHEN CAST(CAST({0} AS TEXT) AS REAL) = {0} THEN CAST({0} AS TEXT) ELSE printf('%!.17g', {0}) END"
_SQLITE: Templates = {
    "type integer": "INTEGER",
    "type decimal": "REAL",
    "type double": "REAL",
    "matches": "{0} REGEXP {1}",
    "suffix": """substr({0}, length(rtrim({0}, replace({0}, '"', ''))) + 1)""",
    "numeral": """substr({0}, 2, instr(substr({0}, 2), '"') - 1)""",
    "position": "instr({0}, {1})",
    "has backslash": "instr({0}, '\\') > 0",
    "ends": "substr({0}, -length({1}), length({1})) = {1}",
    "unquote": "CASE WHEN json_valid({0}) THEN json_extract({0}, '$') END",
    "quote": "NULLIF(json_quote({0} || ''), 'null')",
    "upper": None,
    "lower": None,
    "digest": "hex({0})",
    "MD5": None,
    "infinity": "9e999",
    "is nan": "FALSE",
    "read integer": "CASE WHEN length({0}) < 20 THEN CAST({0} AS INTEGER) END",
    "read decimal": "CAST({0} AS REAL)",
    "read double": "CAST(replace(NULLIF({0}, 'NaN'), 'INF', '9e999') AS REAL)",
    "instant": "CAST(round((julianday({0}) - 2440587.5) * 86400000) AS INTEGER) * 1000",
    "to integer": "CAST({0} AS INTEGER)",
    "to decimal": "CAST({0} AS REAL)",
    "to double": "CAST({0} AS REAL)",
    "to float": "{0}",
    **{f"integer {s}": f"CASE typeof({{0}} {s} {{1}}) WHEN 'integer' THEN {{0}} {s} {{1}} END" for s in "+-*"},
    **{f"decimal {sign}": f"({{0}} {sign} {{1}})" for sign in "+-*/"},
    "double /": "CASE WHEN {1} = 0 THEN {0} * 9e999 ELSE {0} / {1} END",
    **{
        f"{kind} floor": "CASE WHEN abs({0}) < 1e17 THEN 1.0 * CAST({0} AS INTEGER) - ({0} < CAST({0} AS INTEGER))"
        " ELSE {0} END"
        for kind in ("decimal", "double")
    },
    "spell decimal": "rtrim(rtrim(printf('%.*f', max(1, 15 - length(CAST(abs({0}) AS INTEGER))), {0}), '0'), '.')",
    "spell double": _REAL,
    "spell float": _REAL,
    "ordered sum": "sum({0})",
    "concatenate": "group_concat({0}, {1})",
    "RAND": "(random() & 9007199254740991) / 9007199254740992.0",
    "STRUUID": "lower(printf('%s-%s-4%.3s-8%.3s-%s', "
    + ", ".join(f"hex(randomblob({n}))" for n in (4, 2, 2, 2, 6))
    + "))",
    "NOW": "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')",
}


@dataclass(frozen=True, slots=True)
class Operations:
    templates: Templates
    regex: str | None
    """The syntax of the engine's regular expressions, if users' patterns can be written in it."""
    approximate: frozenset[str] = frozenset()
    """The operations that only printed SQL uses."""
    exact: Type = NONE
    """The rare types that the engine computes with."""
    strict: bool = False
    """A cast of the wrong text raises an error, so the text is always tested first."""


OPERATIONS = {
    "duckdb": Operations({**_STANDARD, **_DUCKDB}, "re2"),
    "postgres": Operations({**_STANDARD, **_POSTGRES}, "postgres", exact=Type.LONG, strict=True),
    "spark": Operations({**_STANDARD, **_SPARK}, "java"),
    "sqlite": Operations(
        {**_STANDARD, **_SQLITE},
        None,
        frozenset(("read decimal", "to decimal", "to float", "instant", "double /")),
    ),
}
