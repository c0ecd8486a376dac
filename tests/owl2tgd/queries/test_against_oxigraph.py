"""Random queries with every operator and mixed literals, against Oxigraph over the triples that the chase entails.

Literals are in the form in which Oxigraph gives them back. Where it departs from the standard, the queries do not go.
"""

from collections import Counter
from random import Random

import pyoxigraph as ox
import pytest

from rewrite.logic import TRIPLE, Query, Variable
from tests.asking import PROLOGUE
from tests.oracle.cases import CLASSES, INDIVIDUALS, ROLES, ql_case, random_facts
from tests.oracle.chase import certain_answers
from tests.oracle.render import to_ntriples, to_turtle
from tests.w3c import by_value

NODES, VALUES = ["?x", "?y", "?z"], ["?u", "?v"]
NUMBERS = ["0", "1", "2", "-3", "1.5", "0.25", '"2"^^xsd:double', '"0.5"^^xsd:float']
OTHERS = [
    '""',
    '"a"',
    '"Ab"',
    '"2"',
    '"ab"@en',
    '"x"^^xsd:integer',
    '"1"^^:other',
    '"2020-01-01T00:00:00Z"^^xsd:dateTime',
]
QUERIES = {"duckdb": 110, "postgres": 110, "sqlite": 30, "spark": 3}


class Draw:
    def __init__(self, random):
        self.random, self.made = random, 0

    def any(self, *choices):
        chosen = self.random.choice(choices)
        return chosen() if callable(chosen) else chosen

    def fresh(self):
        self.made += 1
        return f"?b{self.made}"

    def query(self):
        return self.any(
            *[lambda: self.select(2)] * 6,
            lambda: f"ASK {self.group(2)}",
            lambda: f"CONSTRUCT {{ ?x :made ?u, ?y . ?v :made ?z }} {self.group(1)}",
        )

    def select(self, depth):
        group, key = self.group(depth), self.any(*NODES, "?u")
        if self.random.random() < 0.3:
            total = f"{self.any('SUM', 'AVG', 'MIN', 'MAX')}({self.any('', 'DISTINCT ')}{self.number()})"
            count = self.any("COUNT(*)", f"COUNT({self.variable()})", f"COUNT(DISTINCT {self.variable()})")
            having = self.any("", "HAVING(COUNT(*) > 1)")
            return f"SELECT {key} ({self.any(total, count)} AS {self.fresh()}) {group} GROUP BY {key} {having}"
        page = f"SELECT {key} {group} ORDER BY {self.any('ASC', 'DESC')}(STR({key})) OFFSET 1 LIMIT 3"
        listed = " ".join(self.random.sample(NODES + VALUES, 3))
        return self.any(
            f"SELECT * {group}", f"SELECT {self.any('', 'DISTINCT')} {listed} {group}", *[page] * (key in NODES)
        )

    def group(self, depth):
        flat = [
            self.triple,
            lambda: f"FILTER({self.test(2)})",
            lambda: f"BIND({self.any(lambda: self.value(2), lambda: self.test(1))} AS {self.fresh()})",
            lambda: f"VALUES {self.any(*VALUES)} {{ {self.any(*NUMBERS)} {self.any(*OTHERS, 'UNDEF')} }}",
        ]
        nested = [
            lambda: f"OPTIONAL {self.group(depth - 1)}",
            lambda: f"OPTIONAL {{ {self.triple()} FILTER({self.test(1)}) }}",
            lambda: f"MINUS {self.group(depth - 1)}",
            lambda: f"{self.group(depth - 1)} UNION {self.group(depth - 1)}",
            lambda: f"{{ {self.select(depth - 1)} }}",
        ]
        parts = [self.triple(), *(self.any(*flat, *nested * (depth > 0)) for _ in range(self.random.randint(0, 3)))]
        if depth == 2 and self.random.random() < 0.3:
            parts.append(f"FILTER {self.any('', 'NOT')} EXISTS {{ {self.triple()} FILTER({self.test(0)}) }}")
        return f"{{ {' '.join(parts)} }}"

    def triple(self):
        subject, one, other = self.any(*NODES), *(f"<{self.random.choice(ROLES).name}>" for _ in "12")
        path = self.any(one, one, f"^{one}", f"{one}/{other}", f"({one}|^{other})+")
        return self.any(
            *[f"{subject} :value {self.any(*VALUES)} ."] * 3,
            f"{subject} {path} {self.any(*NODES, *NODES, self.any(*INDIVIDUALS).text)} .",
            f"{subject} a <{self.random.choice(CLASSES).name}> .",
        )

    def variable(self):
        return self.any(*VALUES, *VALUES, *VALUES, *NODES, f"?b{self.made}")

    def number(self):
        return f"COALESCE(xsd:integer({self.any(*VALUES)}), 0.5)"

    def value(self, depth):
        if not depth:
            return self.any(self.variable, self.variable, lambda: self.any(*NUMBERS, *OTHERS))

        def inner():
            return self.value(depth - 1)

        return self.any(
            self.variable,
            *[lambda: f"({inner()} {self.any(*'+*')} {inner()})"] * 2,
            lambda: f"({inner()} - {self.any(*NUMBERS)})",
            lambda: f"({inner()} / {self.any('2', '0', '0.5')})",
            lambda: f"{self.any('ABS', 'FLOOR', 'STRLEN', 'UCASE', 'LANG', 'DATATYPE', 'xsd:integer')}({inner()})",
            lambda: f"{self.any('CONCAT', 'STRAFTER', 'COALESCE')}({inner()}, {inner()})",
            lambda: f"STR({self.variable()})",
            lambda: f"IF({self.test(0)}, {inner()}, {inner()})",
        )

    def test(self, depth):
        return self.any(
            *[lambda: f"({self.value(depth)} {self.any('=', '!=', '<', '>')} {self.value(0)})"] * 2,
            lambda: f"({self.variable()} {self.any('IN', 'NOT IN')} ({self.any(*NUMBERS)}, {self.any(*OTHERS)}))",
            lambda: f"{self.any('BOUND', '!BOUND', 'isNumeric', 'isLiteral', 'isIRI')}({self.variable()})",
            lambda: f"REGEX({self.variable()}, '^a', 'i')",
            *[lambda: f"({self.test(depth - 1)} {self.any('&&', '||')} !({self.test(depth - 1)}))"] * 2 * (depth > 0),
        )


def cells(row):
    return tuple(None if term is None else by_value(str(term)) for term in row)


@pytest.mark.parametrize("seed", range(2))
def test_random_queries(open_with, engine, seed):
    random, (theory, facts, _) = Random(seed), ql_case(seed)
    facts += random_facts(random, 12)
    values = "".join(f"{each} :value {', '.join(random.sample(NUMBERS + OTHERS, 4))} .\n" for each in INDIVIDUALS)
    terms = tuple(map(Variable, "spo"))
    entailed = "".join(
        f"{' '.join(row)} .\n" for row in certain_answers(theory, facts, Query(terms, (TRIPLE(*terms),)))
    )
    ours, plain, answered = open_with(to_ntriples(facts) + values, to_turtle(theory)), ox.Store(), 0
    plain.load(PROLOGUE + entailed + values, ox.RdfFormat.TURTLE)
    for _ in range(QUERIES[engine]):
        query = Draw(random).query()
        expected, found = plain.query(PROLOGUE + query), ours.answer(query, semantics="w3c")
        if isinstance(expected, ox.QueryBoolean):
            assert found.value == bool(expected), query
            continue
        if isinstance(expected, ox.QuerySolutions):
            expected = ([solution[name] for name in found.variables] for solution in expected)
        rows = Counter(map(cells, found.rows))
        assert rows == Counter(map(cells, expected)), query
        answered += bool(rows)
    assert answered >= QUERIES[engine] // 4
