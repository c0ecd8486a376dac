"""Any program, put for a pattern anywhere in a query, acts as the table of its rows does."""

from collections import Counter
from itertools import count, islice

import pytest

from rewrite.logic import Kind, Predicate
from rewrite.program import Program, Rule
from sparql.parse import parse_query
from sparql.translate import translate
from sparql.write.query import rewrite_query
from tests.engines import on_oxigraph, on_rdflib
from tests.oracle.cases import EX
from tests.oracle.evaluate import evaluate, random_program
from tests.oracle.render import to_ntriples

PLACES = [
    "SELECT * { ?x :r ?y { @ } }",
    "SELECT * { { @ } ?x :r ?y }",
    "SELECT * { ?x :r ?y OPTIONAL { @ } }",
    "SELECT * { ?x :r ?z OPTIONAL { @ } }",
    "SELECT * { ?x :r ?z OPTIONAL { @ FILTER(!sameTerm(?z, ?y)) } }",
    "SELECT * { @ OPTIONAL { ?x :s ?z } }",
    "SELECT ?x ?y { ?x :r ?y FILTER EXISTS { @ } }",
    "SELECT ?x ?y { ?x :r ?y FILTER NOT EXISTS { @ } }",
    "SELECT ?x ?y ?z { ?x :r ?y ; :s ?z FILTER EXISTS { @ FILTER(!sameTerm(?z, ?y)) } }",
    "SELECT ?x ?y { ?x :r ?y MINUS { @ } }",
    "SELECT * { { @ } UNION { ?x :r ?y } }",
    "SELECT (COUNT(*) AS ?n) { @ }",
]
PATTERNS = {0: ":a :marked :a .", 1: "?x :marked :a .", 2: "?x :marked ?y ."}
ENGINES = pytest.mark.parametrize(("engine", "cases"), [(on_oxigraph, 40), (on_rdflib, 3)])


def programs(cases):
    drawn = (random_program(seed) for seed in count())
    return islice(((program, facts) for program, facts in drawn if program.goal.arity in PATTERNS), cases)


def rewritten(place, program):
    """The query with the program for the marked pattern. The other patterns are left as they are."""

    def rewrite(query):
        if query.atoms[0].predicate.name == EX + "marked":
            names = [term.name for term in query.answer]
            return program if names == sorted(names) else swapped(program)
        goal = Predicate("goal", len(query.answer), Kind.DERIVED)
        return Program((Rule(goal(*query.answer), query.atoms),), goal)

    text = f"PREFIX : <{EX}> " + place.replace("@", PATTERNS[program.goal.arity])
    parsed = parse_query(text)
    return rewrite_query(parsed, translate(parsed, "w3c").root, rewrite).text


def swapped(program):
    rules = [
        Rule(program.goal(*reversed(rule.head.terms)), rule.body) if rule.head.predicate == program.goal else rule
        for rule in program.rules
    ]
    return Program(tuple(rules), program.goal)


@ENGINES
@pytest.mark.parametrize("place", PLACES)
def test_among_operators(engine, cases, place):
    for program, facts in programs(cases):
        rows = " ".join(f"({' '.join(row)})" for row in sorted(evaluate(program, facts)))
        table = f"VALUES ({' '.join(['?x', '?y'][: program.goal.arity])}) {{ {rows} }}"
        plain, text = f"PREFIX : <{EX}> " + place.replace("@", table), rewritten(place, program)
        data, columns = to_ntriples(facts), ["x", "y", "z", "n"]
        assert Counter(engine(data, text, columns)) == Counter(on_oxigraph(data, plain, columns)), text


@ENGINES
def test_star_shows_only_the_users_variables(engine, cases):
    for program, facts in programs(cases):
        rows = engine(to_ntriples(facts), rewritten("SELECT * { VALUES ?z { 1 } @ }", program))
        assert {len(row) for row in rows} <= {1 + program.goal.arity}


@ENGINES
@pytest.mark.parametrize("place", ["GRAPH ?g { @ }", "VALUES ?g { :g0 :g1 } GRAPH ?g { { @ } }"])
def test_each_graph_is_matched_alone(engine, cases, place):
    for program, facts in programs(cases * 3):
        graphs = {f"<{EX}g0>": facts[::2], f"<{EX}g1>": facts[1::2]}
        data = "".join(to_ntriples(part).replace(" .\n", f" {name} .\n") for name, part in graphs.items())
        expected = [(name, *row) for name, part in graphs.items() for row in evaluate(program, part)]
        text = rewritten(f"SELECT * {{ {place} }}", program)
        assert Counter(engine(data, text, ["g", "x", "y"][: 1 + program.goal.arity])) == Counter(expected), text
