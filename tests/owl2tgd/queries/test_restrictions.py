"""Restrictions save the store work and change no answer."""

import io
import random

import pyoxigraph as ox
import pytest

from owl2tgd import Reasoner, evaluate
from owl2tgd.knowledge.fetch import fetch_match
from tests.asking import PREFIXES, Asked

DATA = " ".join(f":s{n} :p :o{n}; :q {n} ." for n in range(20))
TERMS, VARIABLES = [":a", ":b", ":c", ":d"], ["?x", "?y", "?z"]


@pytest.fixture
def fetched(monkeypatch):
    """Patterns are fetched one by one, as from an endpoint. This lists how many rows each had."""
    sizes = []

    def fetch(*arguments):
        values = fetch_match(*arguments)
        sizes.append(len(values.rows))
        return values

    monkeypatch.setattr(evaluate, "_sql_store", lambda _: None)
    monkeypatch.setattr(evaluate, "fetch_match", fetch)
    return sizes


@pytest.mark.parametrize(
    ("query", "asked"),
    [
        ("SELECT * { ?s :p ?o } OFFSET 2 LIMIT 3", [5]),
        ("ASK { ?s :p ?o }", [1]),
        ("SELECT * { ?s :p ?o FILTER(?o = :o1 && ?s != ?o) }", [1]),
        ("SELECT * { ?s :p ?o FILTER(:o1 = ?o || ?o IN (:o2, :o3)) }", [3]),
        ("SELECT * { ?s :q ?n FILTER(?n = 1) }", [20]),
        ("SELECT * { ?s :q ?n FILTER(sameTerm(?n, 1)) }", [1]),
        ("SELECT * { { ?s :p ?o } UNION { ?s :q ?n } } VALUES ?s { :s1 :s2 }", [2, 2]),
        ("SELECT * { ?s :p ?o VALUES (?s ?o) { (:s1 UNDEF) (:s2 :o2) } }", [2]),
        ("SELECT * { ?s :p ?o OPTIONAL { ?s :q ?n } } LIMIT 4", [4, 4]),
        ("SELECT * { ?s :p :o1 FILTER NOT EXISTS { ?s :q [] } }", [1, 1]),
        ("SELECT * { :s1 :p|:q ?o }", [1, 1]),
        ("SELECT * { ?s !:q :o1 }", [1]),
        ("SELECT * { ?s :p ?o } ORDER BY ?o LIMIT 1", [20]),
    ],
)
def test_only_rows_that_matter_are_fetched(query, asked, fetched):
    Asked(DATA).ask(query)
    assert fetched == asked


def test_pages_fit_together_without_an_order():
    facts = "".join(f"<urn:s{n}> <urn:p> <urn:o{n % 7}>; <urn:q> {n}; <urn:r> {n % 2}, 2 ." for n in range(1100))
    with Reasoner(io.StringIO(facts)) as reasoner:
        for rest in ("", "OPTIONAL { ?s :r ?r }", "FILTER(?n != 3)", "MINUS { ?s :r 1 } BIND(1 AS ?one)"):
            query = f"PREFIX : <urn:> SELECT * {{ ?s :p ?o; :q ?n {rest} }}"
            whole, *pages = (
                reasoner.query(f"{query} {window}").serialize(format="csv").splitlines()[1:]
                for window in ("", "LIMIT 5", "OFFSET 5 LIMIT 200", "OFFSET 205 LIMIT 800", "OFFSET 1005 LIMIT 2000")
            )
            assert sorted(line for page in pages for line in page) == sorted(whole), rest


@pytest.mark.parametrize("length", [3, 10])
def test_a_search_reaches_the_end_of_a_chain(length, fetched):
    store = Asked(" ".join(f":n{n} :p :n{n + 1} . :other{n} :p :x ." for n in range(length)))
    assert len(store.ask("SELECT * { :n0 :p+ ?end }")) == length
    assert (max(fetched) <= length) == (length == 3)


def random_group(draw, depth):
    def triple():
        subject, object_ = (draw.choice(VARIABLES * 3 + TERMS) for _ in "so")
        path = draw.choice([":p", ":q", ":p", "^:q", ":p/:q", ":p+", "(:p/^:q)+", "!:p", "^:p+"])
        return f"{subject} {path} {object_} ."

    def inner():
        return random_group(draw, depth - 1)

    variable, term = draw.choice(VARIABLES), draw.choice(TERMS)
    flat = [
        triple,
        lambda: f"FILTER({variable} = {term} || {draw.choice(VARIABLES)} = {draw.choice(TERMS)})",
        lambda: f"FILTER({draw.choice([f'{variable} = {term}', f'!BOUND({variable})'])})",
        lambda: f"VALUES {variable} {{ {term} {draw.choice([*TERMS, 'UNDEF'])} }}",
    ]
    nested = [
        inner,
        lambda: f"OPTIONAL {inner()}",
        lambda: f"OPTIONAL {inner()}",
        lambda: f"MINUS {inner()}",
        lambda: f"{inner()} UNION {inner()}",
        lambda: f"FILTER {draw.choice(['', 'NOT'])} EXISTS {{ {triple()} {triple()} }}",
        lambda: f"{{ SELECT DISTINCT {variable} {inner()} ORDER BY {variable} LIMIT 2 }}",
    ]
    parts = [triple(), *(draw.choice(flat + nested * (depth > 0))() for _ in range(draw.randint(0, 2)))]
    if draw.random() < 0.2:
        draw.shuffle(parts)
    return f"{{ {' '.join(parts)} }}"


@pytest.mark.parametrize("seed", range(8))
def test_random_queries_agree_with_a_plain_store(seed, request):
    if seed % 2:
        request.getfixturevalue("fetched")
    draw = random.Random(seed)
    data = " ".join(f"{s} {p} {o} ." for s in TERMS for p in (":p", ":q") for o in TERMS if draw.random() < 0.4)
    plain, ours = ox.Store(), Asked(data)
    plain.load(f"PREFIX : <{PREFIXES['']}> {data}", ox.RdfFormat.TURTLE)
    for _ in range(30):
        query = f"SELECT ?x ?y ?z {random_group(draw, 2)}"
        rows = plain.query(query, prefixes=PREFIXES)
        expected = [" ".join(":" + term.value[-1] if term else "-" for term in row) for row in rows]
        assert sorted(ours.ask(query, semantics="w3c")) == sorted(expected), query
