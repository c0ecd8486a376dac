"""Every function, on every kind of term, has in each engine the value that Python computes for it.

The two share no arithmetic, patterns or conversions. Python's values are compared with Oxigraph's elsewhere.
"""

import math

import pytest

from rewrite.algebra.traverse import walk
from rewrite.deadline import NEVER
from rewrite.logic import Variable
from rewrite.values.compare import sort_key
from rewrite.values.functions import evaluate
from rewrite.values.value import NUMBERS, read
from sparql.parse import parse_query
from sparql.translate import translate
from tests.asking import PREFIXES

COMMON = r"""
    :a, _:b, "", "abc", "b", "Straße é𝒜", "q\"\\\n%_'", " 12 ", "-1.50", "1e2", "true", "2020-02-29", "urn:x",
    "abc"@en, "b"@en,
    "b"@de-at, true, "0"^^xsd:boolean, 0, 2, -7, "03"^^xsd:int, 999999999999999999, 2.0, -2.5, 0.125, 0e0, 2e0, -1.5e30,
    "0.1"^^xsd:float, "x"^^xsd:integer, "1"^^:other, "2020-02-29"^^xsd:date, "2020-03-02-05:00"^^xsd:date,
    "2021-02-29"^^xsd:date, "2020-02-29T10:30:05.25"^^xsd:dateTime, "2020-02-29T12:00:00Z"^^xsd:dateTime,
    "2020-02-29T17:30:00+05:30"^^xsd:dateTime, "1999-12-31T23:59:59Z"^^xsd:dateTime
"""
RARE = r"""
    2, 2.5, 1e0, "b", "2020-01-31"^^xsd:date, 123456789012345678901234567890123456789012, 66.66666666666666666666666667,
    "INF"^^xsd:double, "NaN"^^xsd:double, 1e300, "P1M"^^xsd:yearMonthDuration, "PT36H"^^xsd:dayTimeDuration,
    "12:00:00"^^xsd:time, "-0044-03-15"^^xsd:date, "2020"^^xsd:gYear, "a\u0001b", "\u0000"@en
"""
UNARY = [
    *(
        f"{name}(?x)"
        for name in [
            "!",
            "-",
            "+",
            "isIRI",
            "isBlank",
            "isLiteral",
            "isNumeric",
            "STR",
            "LANG",
            "DATATYPE",
            "IRI",
            "STRLEN",
            "UCASE",
            "LCASE",
            "ENCODE_FOR_URI",
            "ABS",
            "CEIL",
            "FLOOR",
            "ROUND",
            "YEAR",
            "MONTH",
            "DAY",
            "HOURS",
            "MINUTES",
            "SECONDS",
            "TZ",
            "TIMEZONE",
            "MD5",
            "SHA1",
            "SHA256",
            "SHA512",
            "xsd:string",
            "xsd:boolean",
            "xsd:integer",
            "xsd:decimal",
            "xsd:float",
            "xsd:double",
            "xsd:date",
            "xsd:dateTime",
            "xsd:byte",
            "xsd:gYear",
        ]
    ),
    *(f"?x {test}" for test in ("= 2", "> 0.125", "!= 'b'", "= :a", "IN (2e0, 'b', :a)", ">= '2020-02-29'^^xsd:date")),
    r"REGEX(?x, '^s\\w+ É.$', 'i')",
    r"REGEX(?x, '\\d|^$')",
    r"REPLACE(?x, '(a)|[b\\s]', '<$1\\$>')",
    "STRLANG(?x, 'EN')",
    "STRDT(?x, xsd:decimal) + 1",
    "LANGMATCHES(LANG(?x), 'DE')",
    "SUBSTR(?x, 0, 3)",
    "STR(?x / 3) > '0.5'",
]
BINARY = [
    *(f"?x {sign} ?y" for sign in ("=", "<", ">=", "+", "-", "*", "/", "&&", "||")),
    *(
        f"{name}(?x, ?y)"
        for name in ["sameTerm", "CONTAINS", "STRSTARTS", "STRENDS", "STRBEFORE", "STRAFTER", "CONCAT", "SUBSTR"]
    ),
    "IF(?x, ?y, ?x + 1)",
    "COALESCE(-?x, STRLEN(?y), ?x)",
    "REGEX(?x, ?y)",
]


@pytest.fixture(scope="module")
def store(open_with):
    return open_with(f":s :common {COMMON}; :rare {RARE} .")


def agrees(found, expected):
    """A double may be spelled with or without an exponent, and an engine's decimals have a stated precision."""
    if found == expected or not (found and expected):
        return found == expected or (not found and read(expected).kind in NUMBERS and abs(read(expected).data) >= 9e18)
    one, other = read(found), read(expected)
    if one.kind != other.kind or one.kind not in ("float", "double", "decimal"):
        return False
    return one.data == other.data or (one.kind == "decimal" and math.isclose(one.data, other.data, abs_tol=1e-18))


def compare(store, pattern, expressions):
    columns = " ".join(f"({expression} AS ?v{n})" for n, expression in enumerate(expressions))
    text = f"SELECT ?x ?y {columns} {{ {pattern} }}"
    [values] = (
        node.values for node in walk(translate(parse_query(text, declared=PREFIXES)).root) if hasattr(node, "values")
    )
    rows, wrong = store.rows(text), []
    for x, y, *found in rows:
        for written, (_, expression), value in zip(expressions, values, found, strict=True):
            if not agrees(value, expected := evaluate(expression, {Variable("x"): x, Variable("y"): y}, NEVER)):
                wrong.append(f"{written} of {x}, {y} is {value}, not {expected}")
    assert len(rows) > 10
    assert not wrong, "\n".join(wrong[:40])


def batches(expressions, engine, count):
    """Spark takes seconds to plan each expression, so it gets a sample."""
    return [expressions[3::11]] if engine == "spark" else [expressions[start::count] for start in range(count)]


@pytest.mark.parametrize("terms", ["common", "rare"])
def test_functions_of_one_term(store, engine, terms):
    for batch in batches(UNARY, engine, 3):
        compare(store, f":s :{terms} ?x", batch)


@pytest.mark.parametrize("terms", ["common", "rare"])
def test_functions_of_two_terms(store, engine, terms):
    for batch in batches(BINARY, engine, 2):
        compare(store, f":s :{terms} ?x, ?y", batch)


@pytest.mark.parametrize("terms", ["common", "rare"])
def test_one_total_order(store, terms):
    keys = [sort_key(read(x)) for (x,) in store.rows(f"SELECT ?x {{ :s :{terms} ?x }} ORDER BY DESC(?x)")]
    assert keys == sorted(keys, reverse=True)
    [extremes] = store.rows(f"SELECT (MAX(?x) AS ?most) (MIN(?x) AS ?least) {{ :s :{terms} ?x }}")
    assert [sort_key(read(x)) for x in extremes] == [keys[0], keys[-1]]
