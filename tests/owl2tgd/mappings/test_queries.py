"""Whole queries through a mapping give what they give over its loaded triples."""

import io
from collections import Counter
from random import Random

import pytest

from owl2tgd import Reasoner
from owl2tgd.errors import InconsistentError
from tests.asking import PROLOGUE, Asked
from tests.oracle.cases import CLASSES, EX, ROLES
from tests.owl2tgd.queries.test_against_oxigraph import Draw, cells

ONTOLOGY = f"<{ROLES[0].name}> rdfs:subPropertyOf <{ROLES[1].name}> ; rdfs:domain <{CLASSES[0].name}> ."
NODES = ["<{code}>", "<{code}>", "<{other}>", "<{code}/{n}>", "<{n}>"]
VALUES = ["{n}", "{price}", "{label}", '"{label}"@en', "{label}^^xsd:integer", "{n}^^xsd:decimal", "{ok}", "{at}"]
COLUMNS = {
    "other TEXT": ["NULL", "'a'", "'b'", "'c d'"],
    "n INTEGER": ["NULL", "0", "1", "2", "-3"],
    "price DECIMAL(6, 2)": ["NULL", "1.5", "0.25", "2"],
    "label TEXT": ["NULL", "''", "'a'", "'Ab'", "'2'", "'it''s \"q\"'"],
    "ok BOOLEAN": ["NULL", "TRUE", "FALSE"],
    "at TIMESTAMP": ["NULL", "'2020-01-01 00:00:00'", "'2021-06-01 12:30:00'"],
}


def random_tables(random):
    rows = (f"('{code}', {', '.join(map(random.choice, COLUMNS.values()))})" for code in ["a", "b", "c", "c d", "1"])
    columns = ", ".join('"' + each.replace(" ", '" ', 1) for each in COLUMNS)
    script = f"CREATE TABLE t (code TEXT PRIMARY KEY, {columns}); INSERT INTO t VALUES {', '.join(rows)};"
    nodes = NODES[: random.choice([3, 5])] if random.random() < 0.7 else ["<{code}/{n}>", "<{other}/{n}>"]
    targets = [f"{random.choice(nodes)} a <{each.name[len(EX) :]}>" for each in CLASSES]
    targets += [f"{random.choice(nodes)} <{each.name[len(EX) :]}> {random.choice(nodes)}" for each in ROLES * 2]
    targets += [f"{nodes[0]} <value> {each}" for each in random.sample(VALUES, random.choice([1, 1, 1, 3]))]
    entries = (
        f"mappingId m{n}\ntarget {each.replace('<', f'<{EX}')} .\nsource SELECT * FROM t\n"
        for n, each in enumerate(targets)
    )
    return script, "[MappingDeclaration] @collection [[\n" + "\n".join(entries) + "]]\n"


def test_random_queries(databases):
    answered = 0
    for seed in range(12):
        script, obda = random_tables(random := Random(f"{databases.kind} {seed}"))
        mapped = Asked(None, ONTOLOGY, db=databases.create(script), mapping=databases.write("m.obda", obda))
        triples = mapped.rows("SELECT ?s ?p ?o { ?s a owl:Thing ; ?p ?o }")
        loaded = Asked("".join(f"{' '.join(row)} .\n" for row in triples), ONTOLOGY)
        for query in (Draw(random).query() for _ in range(6)):
            found, expected = mapped.rows(query), loaded.rows(query)
            if not isinstance(found, bool):
                found, expected = Counter(map(cells, found)), Counter(map(cells, expected))
            assert found == expected, (seed, query)
            answered += bool(found)
        mapped.close()
    assert answered > 15


SHOP = """CREATE TABLE item (id INTEGER PRIMARY KEY, shelf TEXT, size INTEGER, note TEXT);
INSERT INTO item VALUES (1, 'a', 3, '7'), (2, 'b', NULL, 'x'), (3, 'a', 5, NULL);"""
SHELVES = f"""[PrefixDeclaration]\n: {EX}\n[MappingDeclaration] @collection [[
mappingId items
target GRAPH :{{shelf}} {{ :item{{id}} a :Item ; :size {{size}} ; :note {{note}} . }}
source SELECT * FROM item
]]"""


@pytest.fixture
def options(databases):
    return {"db": databases.create(SHOP), "mapping": databases.write("m.obda", SHELVES)}


def test_graphs(options):
    shop = Asked(None, ":Item rdfs:subClassOf :Thing .", **options)
    assert shop.ask("SELECT ?g ?x { GRAPH ?g { ?x a :Thing } }") == [":a :item1", ":a :item3", ":b :item2"]
    assert shop.ask("SELECT ?x FROM :b { ?x a :Thing }") == [":item2"]
    assert shop.ask("SELECT ?g FROM NAMED :a { GRAPH ?g {} }") == [":a"]


def test_many_facts_of_the_ontology_join_with_the_tables(options):
    shop = Asked(None, "".join(f":item{n} :like :item{n + 1} ." for n in range(600)), **options)
    assert shop.ask("SELECT ?x { ?x :like [ :size 5 ] }") == [":item2"]


def test_the_check_skips_only_what_the_types_prove(options):
    def ask(axiom):
        with Reasoner(io.StringIO(PROLOGUE + axiom), **options) as reasoner:
            return reasoner.query(PROLOGUE + "ASK { [] a :Item }").askAnswer

    assert ask(":size rdfs:range xsd:decimal . :note rdfs:range xsd:string .")
    for axiom in (
        ":size rdfs:range xsd:string .",
        ":size rdfs:range xsd:negativeInteger .",
        ":note rdfs:range xsd:int .",
    ):
        with pytest.raises(InconsistentError):
            ask(axiom)


def test_printed_sql_uses_keys_if_it_knows_them(databases, options):
    query = PROLOGUE + "SELECT ?x ?n { ?x a :Item ; :size ?s FILTER(?s > 3) OPTIONAL { ?x :note ?n } }"
    rewriting = Reasoner(io.StringIO("")).rewrite(query)
    sql = rewriting.to_sql(**options)
    assert databases.run(options["db"], sql) == [(f"<{EX}item3>", None)]
    assert "DISTINCT" not in sql and sql.count("item") < 10
    if databases.kind != "sqlite":  # It has no REGEXP of its own.
        blind = rewriting.to_sql(databases.kind, mapping=options["mapping"])
        assert databases.run(options["db"], blind) == [(f"<{EX}item3>", None)]


@pytest.mark.parametrize(
    "rest",
    [
        '{ ?x :day ?d FILTER(?d > "2020-01-01"^^xsd:date) }',
        '{ ?x :day ?d FILTER(?d >= "2020-01-01+14:00"^^xsd:date) }',
        '{ ?x :at ?d FILTER(?d = "2020-01-01T12:00:00.50"^^xsd:dateTime) }',
        "{ ?x :day ?d ; :at ?t FILTER(YEAR(?d) = YEAR(?t) && HOURS(?t) = 12) }",
        "{ ?x :day ?d . ?y :day ?e FILTER(?d < ?e) }",
        "{ ?x :text ?d } ORDER BY DESC(?d) LIMIT 2",
        "{ ?x :at ?d } ORDER BY DESC(?d) LIMIT 2",
        "{ SELECT (MIN(?d) AS ?first) (MAX(?t) AS ?last) { ?x :day ?d ; :at ?t } }",
    ],
)
def test_dates_and_texts(databases, rest):
    script = """CREATE TABLE t (id INTEGER PRIMARY KEY, day DATE, moment TIMESTAMP, text TEXT); INSERT INTO t VALUES
        (1, '2020-01-01', '2020-01-01 12:00:00.5', 'z\x0b\x7f"'), (2, '1999-12-31', '2001-01-01 00:00:00', 'é\\u001f'),
        (3, '2024-02-29', '2024-02-29 12:59:59', 'B');"""
    target = f"<{EX}{{id}}> <{EX}day> {{day}} ; <{EX}at> {{moment}} ; <{EX}text> {{text}} ."
    obda = f"[MappingDeclaration] @collection [[\nmappingId t\ntarget {target}\nsource SELECT * FROM t\n]]"
    mapped = Asked(None, db=databases.create(script), mapping=databases.write("m.obda", obda))
    loaded = Asked("".join(f"{' '.join(row)} .\n" for row in mapped.rows("SELECT ?s ?p ?o { ?s ?p ?o }")))
    assert mapped.rows(f"SELECT * {rest}") == loaded.rows(f"SELECT * {rest}") != []


def test_pages_of_all_triples(options):
    shop = Asked(None, ":Item rdfs:subClassOf :Thing .", **options)
    pages = [shop.rows(f"SELECT ?s ?p ?o {{ ?s ?p ?o }} OFFSET {start} LIMIT 7") for start in range(0, 70, 7)]
    assert sorted(row for page in pages for row in page) == sorted(shop.rows("SELECT ?s ?p ?o { ?s ?p ?o }"))
