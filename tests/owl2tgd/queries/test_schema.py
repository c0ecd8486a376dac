"""A query sees the same triples of the ontology however a term gets into it, in every store and output."""

import io
import random
import warnings
from collections import Counter

import duckdb
import pyoxigraph as ox
import pytest

from owl2tgd import Reasoner
from owl2tgd.cli import main
from owl2tgd.knowledge import select_schema
from tests.asking import PROLOGUE, Asked

ONTOLOGY = """
:Device a owl:Class ; rdfs:label "device" . :Site a owl:Class ; owl:disjointWith :Device .
:Pump rdfs:subClassOf :Device, [ a owl:Restriction ; owl:onProperty :hasPart ; owl:someValuesFrom :Motor ] .
:Pump :synonym "impeller" . :HeatPump rdfs:subClassOf :Pump .
:Valve rdfs:subClassOf :Device ; owl:equivalentClass :Tap .
:at rdfs:domain :Device ; rdfs:range :Site ; rdfs:subPropertyOf :near . :hasPart owl:inverseOf :partOf .
:synonym a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:label .
:plant a owl:NamedIndividual, :Site ; owl:sameAs :works .
"""
DATA = ':h a :HeatPump ; :at :plant ; :kw 10 ; rdfs:label "h" . :p a :Pump, :Old ; :hasPart :m . :m owl:sameAs :motor .'
NAMED = [
    ":h rdf:type owl:Thing",
    ":plant rdf:type owl:NamedIndividual",
    ":h sesame:directType :HeatPump",
    ":Pump sesame:directSubClassOf :Device",
    ":at sesame:directSubPropertyOf :near",
    ":h owl:topObjectProperty :plant",
    ":Old rdfs:subClassOf :Old",
    ":motor owl:sameAs :m",
]
MOVES = [
    "VALUES ?v {{ {term} }} {pattern}",
    "{pattern} FILTER(?v = {term})",
    "{pattern} FILTER(?v IN ({term}, :absent))",
    "BIND({term} AS ?v) {pattern}",
]
UNSEEN = "{pattern} FILTER(STR(?v) = STR({term}))"
"""No pass can tell the term from this, so it is matched against all the triples."""


def variants(triple, chooser, moves):
    """A pattern that the triple fits, and the same with one of its constants moved out."""
    moved = chooser.randrange(3)
    terms = [term if place == moved or chooser.random() < 0.4 else f"?x{place}" for place, term in enumerate(triple)]
    pattern = " ".join("?v" if place == moved else term for place, term in enumerate(terms))
    bodies = [" ".join(terms), *(move.format(pattern=pattern, term=triple[moved]) for move in moves)]
    return [f"SELECT ?x0 ?x1 ?x2 {{ {body} }}" for body in bodies]


def cases(seed, count):
    lines = Asked(DATA, ONTOLOGY).ask("SELECT * { ?s ?p ?o FILTER(!isBlank(?s) && !isBlank(?o)) }")
    chooser = random.Random(seed)
    return [variants(line.split(" ", 2), chooser, [*MOVES, UNSEEN]) for line in chooser.sample(lines, count)]


def is_comparable(queries):
    """A hidden class is matched only where it is named."""
    return not any(f"STR(owl:{name})" in queries[-1] for name in ("Thing", "NamedIndividual")) and not (
        "STR(rdf:type)" in queries[-1] and "?x2" in queries[0].partition("{")[2]
    )


@pytest.mark.parametrize("few", [1000, 2])
def test_moving_a_constant_changes_no_answer(engine, open_with, monkeypatch, few):
    if engine == "spark" and few == 2:
        pytest.skip("narrowing is the same in each store")
    monkeypatch.setattr(select_schema, "_FEW", few)
    store = open_with(DATA, ONTOLOGY)
    for queries in cases(few, {"duckdb": 30, "spark": 1}.get(engine, 5)):
        written, *moved = (Counter(store.rows(each)) for each in queries[: None if is_comparable(queries) else -1])
        assert written and all(each == written for each in moved), queries


@pytest.mark.parametrize("triple", NAMED)
def test_what_matches_only_where_it_is_named_may_be_named_in_any_way(triple):
    store = Asked(DATA, ONTOLOGY)
    for seed in range(6):
        queries = variants(triple.split(), random.Random(seed), MOVES)
        written, *moved = (Counter(store.rows(each)) for each in queries)
        assert all(each == written for each in moved), queries
    assert store.ask(f"ASK {{ {triple} }}")


@pytest.mark.parametrize(
    "body",
    [
        '?c rdfs:label "impeller" ; ?p ?o',
        '?c rdfs:label "impeller" OPTIONAL { ?c ?p ?o }',
        "?x :at [] ; a ?c . ?c rdfs:subClassOf ?d . ?d ?p ?o",
        "?x a :Pump ; ?p ?o",
        "?c a owl:Class MINUS { ?c ?p :Device }",
        "?c a owl:Class FILTER EXISTS { ?c rdfs:subClassOf [ owl:onProperty ?p ] }",
        '?c rdfs:label "device" { SELECT ?d { ?c rdfs:subClassOf ?d } }',
        '?c rdfs:label "device" . ?d rdfs:subClassOf* ?c',
    ],
)
def test_narrowing_by_joined_patterns_changes_no_answer(body, monkeypatch):
    store = Asked(DATA, ONTOLOGY)
    whole = Counter(store.rows(f"SELECT * {{ {body} }}"))
    monkeypatch.setattr(select_schema, "_FEW", 3)
    assert whole and Counter(store.rows(f"SELECT * {{ {body} }}")) == whole


def test_printed_outputs_hold_the_schema(tmp_path):
    (tmp_path / "data.ttl").write_text(PROLOGUE + DATA)
    assert main(["load", "--db", str(tmp_path / "data.duckdb"), str(tmp_path / "data.ttl")]) == 0
    plain, asked, reasoner = ox.Store(), Asked(DATA, ONTOLOGY), Reasoner(io.StringIO(PROLOGUE + ONTOLOGY))
    plain.load(PROLOGUE + DATA, ox.RdfFormat.TURTLE)

    def known(rows):
        """A printed rewriting knows neither the blank nodes nor the classes of the data."""
        return {row for row in rows if not any(t and (t[0] == "_" or t.endswith("/Old>")) for t in row)}

    with duckdb.connect(tmp_path / "data.duckdb") as connection:
        for query in (each for queries in cases(7, 10) if ":Old" not in queries[0] for each in queries[:3]):
            with warnings.catch_warnings(record=True) as said:
                warnings.simplefilter("always")
                rewriting = reasoner.rewrite(PROLOGUE + query)
                sql, sparql = rewriting.to_sql(), rewriting.to_sparql()
            wanted = set(asked.rows(query))
            assert known(connection.execute(sql).fetchall()) == known(wanted), query
            found = {tuple(term and str(term) for term in row) for row in plain.query(sparql)}
            messages = " ".join(str(each.message) for each in said)
            assert known(found) == known(wanted) or "match only where" in messages, query
            assert not any(t and t[0] == "_" for row in wanted for t in row) or "blank node" in messages, query
