"""What the parser makes of terms, what it says of bad queries, and its limits."""

import random
import re

import pytest

from rewrite.errors import InputError, LimitError
from rewrite.spelling import STANDARD_PREFIXES, abbreviate
from sparql.parse import parse_query
from sparql.parse.read import MAX_DEPTH, MAX_LENGTH
from sparql.translate import find_patterns


def refusal(text, kind=InputError, **options):
    with pytest.raises(kind) as caught:
        parse_query(text, file="q.rq", **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("written", "term"),
    [
        ("ex:a.b", "<urn:ex:a.b>"),
        (r"ex:a\/b%20c", "<urn:ex:a/b%20c>"),
        ("ex:", "<urn:ex:>"),
        ("same:é", "<urn:ex:é>"),
        ("<../up#>", "<http://example.org/up#>"),
        (r"<urn:\u00e9>", "<urn:é>"),
        ("()", "rdf:nil"),
        ("$v", "?v"),
        ("01", '"01"^^xsd:integer'),
        ("-.50", '"-.50"^^xsd:decimal'),
        ("1.E3", '"1.E3"^^xsd:double'),
        ("TRUE", '"true"^^xsd:boolean'),
        ("'a'^^xsd:string", '"a"'),
        ("'a # b'@en-GB", '"a # b"@en-gb'),
        ("'''it's\n\"so\"'''", r'''"it's\n\"so\""'''),
        (r"'\U0001F600\\u0041'", r'"😀\\u0041"'),
    ],
)
def test_terms(written, term):
    text = f"BASE <http://example.org/a/b> PREFIX ex: <urn:ex:> PREFIX same: <urn:ex:> ASK {{ ?s ex:p {written}. }}"
    [pattern] = find_patterns(parse_query(text))
    assert abbreviate(str(pattern.query.atoms[0].terms[1]), STANDARD_PREFIXES) == term


def test_text_as_editors_save_it():
    parsed = parse_query("\ufeff# a comment\r\nprefix ex:<urn:ex:>\r\nselect?x{?x\tex:p?y}# the end")
    assert str(find_patterns(parsed)[0].query.atoms[0]) == "urn:ex:p(?x, ?y)"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: the query ends too soon; expected ASK, BASE, CONSTRUCT, DESCRIBE, PREFIX or SELECT"),
        ("SELECT ?x {\n  ?x a ?c\n\n", "2:10: the query ends too soon; expected ',', '.', ';', '{', '}', BIND,"),
        ("ASK {\r\n ?x\r\n }", "3:2: unexpected '}'; expected a prefixed name, a variable, an IRI, '!', '(', '^' or"),
        ("SELECT ?x, ?y {}", "1:10: unexpected ','; expected a variable, '(', '{', FROM or WHERE"),
        ("SELECT (COUNT(*)) {}", "1:17: unexpected ')'; expected AS"),
        ("SELECT ?x COUNT(*) {}", "1:11: unexpected 'COUNT'; write (COUNT(...) AS ?name)"),
        ("SELECT * {} LIMIT -1", "1:19: unexpected '-1'; expected a whole number without a sign"),
        ("SELECT * {}}", "1:12: unexpected '}'; expected the end of the query"),
        ("SELCT ?x {}", "1:1: unexpected 'SELCT'; did you mean SELECT?"),
        ("ASK { ?x a ?c OPTINAL {} }", "1:15: unexpected 'OPTINAL'; did you mean OPTIONAL?"),
        ("ASK { FILTER NOT EXIST {} }", "1:18: unexpected 'EXIST'; did you mean EXISTS?"),
        ("ASK { FILTER(STRLN(?x)) }", "1:14: unknown function STRLN; did you mean STRLEN?"),
        ("ASK { FILTER(REGEX(?x)) }", "1:14: REGEX takes 2 or 3 arguments, not 1"),
        ("ASK { FILTER(BOUND(1)) }", "1:20: BOUND takes a variable"),
        ("ASK { FILTER(?a<5&&?b>3) }", "1:16: '<5&&?b>' reads as an IRI; put a space after '<'"),
        ("ASK { FILTER(?a <> 1) }", "1:17: '<>' reads as an IRI; write '!='"),
        ("ASK { ?x a 'abc }", "1:12: this string is never closed"),
        (r"ASK { ?x a '\d' }", r"1:12: \d is not a valid escape; write a backslash as \\"),
        (r"ASK { ?x a '\uD800' }", r"1:12: \uD800 is not a valid escape"),
        ("ASK { ?x a '\udce9' }", "1:13: the query is not valid Unicode"),
        ("ASK { ?x a «b» }", "1:12: unexpected character '«'"),
        ("ASK { ?x× ?p ?o }", "1:7: the character U+00D7 may not stand there in a name"),
        ("ASK { ?x a <a b> }", "1:12: this IRI is never closed, or has a space"),
        (r"ASK { ?x a <urn:\u003E> }", r"1:12: <urn:\u003E> has a character that no IRI may have"),
        ("ASK { ?x a <Cat> }", "1:12: <Cat> is a relative IRI; write it in full, or declare a BASE"),
        ("ASK { << ?a ?b ?c >> ?p ?o }", "1:7: quoted triples are not part of SPARQL 1.1"),
        ("ASK { ?x a ex:Cat }", "1:12: unknown prefix ex:; declare it with PREFIX ex: <...>"),
        ("PREFIX foaf: <urn:f>\nASK { ?x fof:a 1 }", "2:10: unknown prefix fof:; did you mean foaf:?"),
        ("PREFIX ex:a <urn:f> ASK {}", "1:8: ex:a is not a prefix"),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x a ?c }", "1:8: ?x is neither grouped nor aggregated; add it to GROUP BY"),
        ("SELECT * { ?x a ?c } GROUP BY ?x", "1:8: SELECT * cannot be used with grouping"),
        ("SELECT (1 AS ?x) { ?x a ?c }", "1:14: ?x is already in use"),
        ("ASK { ?x a ?c BIND(1 AS ?c) }", "1:15: BIND assigns ?c, which is already in use"),
        ("ASK { FILTER(COUNT(*) > 1) }", "1:14: an aggregate cannot stand here"),
        ("ASK { _:b a ?c { _:b a ?d } }", "1:18: _:b is used in two basic graph patterns"),
        ("ASK { VALUES (?a ?b) { (1) } }", "1:24: VALUES has 2 variables, but this row has 1"),
        ("CONSTRUCT { ?x a+ ?c } {}", "1:16: a CONSTRUCT template cannot hold a property path"),
    ],
)
def test_errors_give_place_and_cause(text, message):
    assert refusal(text).startswith(f"q.rq:{message}")


def test_pasted_spaces_are_spaces_except_in_strings_and_iris():
    text = "SELECT_?x_{_?x_<urn:a_b>_\"1_kg\",_'''it\"s_“so”'''_FILTER(?x<_2_&&_?x>1)_}_#_“a”"
    for space in "\xa0\u2009\u202f\u200b\u3000":
        terms = [str(node.term) for node in parse_query(text.replace("_", space)).tree.walk() if node.term]
        assert terms[2:5] == [f"<urn:a{space}b>", f'"1{space}kg"', f'"it\\"s{space}“so”"']
        assert len(terms) == 9


@pytest.mark.parametrize(("string", "column"), [("“Ann”", 13), ("‘Ann’", 13), ("„Ann“", 13), ('"Ann”', 17)])
def test_curly_quotes_are_named(string, column):
    assert refusal(f"ASK {{ ?x ?p {string} }}").startswith(f"q.rq:1:{column}: {string[column - 13]} is a curly quote")


def test_a_prefix_of_the_ontology_or_the_caller_needs_no_declaration():
    text, prefixes = "ASK { ?x a ex:Cat }", {"ex": "urn:ex:"}
    assert parse_query(text, prefixes=prefixes).assumed == prefixes
    assert parse_query(text, prefixes={"ex": "urn:other:"}, declared=prefixes).assumed == prefixes
    assert refusal("ASK { ?x a exmple:Cat }", prefixes={"example": "urn:ex:"}).endswith("did you mean example:?")
    assert parse_query(text, declared=prefixes).assumed == prefixes
    assert parse_query(f"PREFIX ex: <urn:own:> {text}", declared=prefixes).prefixes == {"ex": "urn:own:"}


@pytest.mark.parametrize(
    "update",
    [
        "INSERT DATA { ex:a ex:b ex:c }",
        "delete where { ?s ?p ?o }",
        "WITH ex:g DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }",
        "LOAD ex:g",
        "CLEAR ALL",
        "CREATE GRAPH ex:g",
        "DROP DEFAULT",
        "COPY DEFAULT TO ex:g",
        "MOVE DEFAULT TO ex:g",
        "ADD DEFAULT TO ex:g",
    ],
)
def test_updates_are_refused_by_name(update):
    assert refusal(f"PREFIX ex: <urn:ex:>\n{update}").startswith(f"q.rq:2:1: {update.split()[0].upper()} is an update")


def test_the_limit_on_length():
    assert parse_query("ASK {}".ljust(MAX_LENGTH)).form == "ask"
    message = refusal("ASK {}".ljust(MAX_LENGTH + 1), LimitError)
    assert message == "q.rq: the query has 1,000,001 characters, and the limit is 1,000,000"


@pytest.mark.parametrize(
    ("before", "opening", "inside", "closing"),
    [
        ("", "{", "", "}"),
        ("", "OPTIONAL {", "", "}"),
        ("", "FILTER EXISTS {", "", "}"),
        ("", "{ SELECT * {", "", "} }"),
        ("FILTER", "(", "1", ")"),
        ("?s ?p", "[ ?p ", "1", "]"),
        ("?s ?p", "(", "1", ")"),
    ],
)
def test_the_limit_on_nesting(before, opening, inside, closing):
    def nested(depth):
        return f"ASK {{ {before} {opening * depth} {inside} {closing * depth} }}"

    assert parse_query(nested(40)).form == "ask"
    for depth in (MAX_DEPTH, 1500):
        assert re.match(r"q\.rq:1:\d+: the query nests over 128 levels deep", refusal(nested(depth), LimitError))


def test_a_mangled_query_parses_or_is_refused_with_a_place():
    tokens = """PREFIX : <urn:x:> SELECT DISTINCT ?x ( GROUP_CONCAT ( ?n ; SEPARATOR = "," ) AS ?all ) FROM :g
        { ?x a :C ; ^ :p / ( :q | ! a ) * [ :r ( 1 -2.0 'a' @en ) ] . OPTIONAL { _:b :n ?n } MINUS { } { } UNION { }
        FILTER ( ?n + 1 NOT IN ( 1 ) && :f ( ?x ) || NOT EXISTS { } ) BIND ( STR ( ?x ) AS ?s )
        VALUES ( ?v ) { ( UNDEF ) } } GROUP BY ?x HAVING ( COUNT ( * ) > 1 ) ORDER BY DESC ( ?x ) LIMIT 1""".split()  # noqa: SIM905
    draw, accepted = random.Random(0), 0
    for _ in range(300):
        mangled, place = list(tokens), draw.randrange(len(tokens))
        mangled[place : place + draw.randint(0, 2)] = draw.choices(tokens, k=draw.randint(0, 2))
        try:
            find_patterns(parse_query(" ".join(mangled)))
            accepted += 1
        except InputError as error:
            assert error.line == 1 and error.column
    assert 15 < accepted < 150
