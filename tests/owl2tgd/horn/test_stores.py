"""Recursion in each kind of store: right, kept while the data stays the same, and never written to the data."""

import sqlite3
from contextlib import closing

import pytest

from owl2tgd import InputError, LimitError
from owl2tgd.stores import open_store
from owl2tgd.stores.closure import Closure
from rewrite.deadline import Deadline
from tests.asking import Asked
from tests.engines import oxigraph_server
from tests.owl2tgd.mappings.databases import Databases
from tests.servers import ON_SPARK, postgres_server, spark_cluster

ONTOLOGY = """:partOf a owl:TransitiveProperty . :serial a owl:InverseFunctionalProperty, owl:ObjectProperty .
:Kit owl:equivalentClass [ owl:onProperty [ owl:inverseOf :partOf ] ; owl:someValuesFrom :Bolt ] .
:Wheel rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :partOf ] ; owl:someValuesFrom :Bolt ] .
:Kit rdfs:subClassOf [ owl:onProperty :tag ; owl:hasValue :metal ] ."""
DATA = ":w a :Wheel ; :partOf :axle . :axle :partOf :car ; :serial :s . :shaft :serial :s ."
SCRIPT = """CREATE TABLE part (id TEXT PRIMARY KEY, whole TEXT, serial TEXT, kind TEXT);
INSERT INTO part VALUES ('w', 'axle', NULL, 'wheel'), ('axle', 'car', 's', NULL), ('shaft', NULL, 's', NULL);"""
MAPPING = """[PrefixDeclaration]\n: http://example.org/\n[MappingDeclaration] @collection [[
mappingId parts\ntarget :{id} :partOf :{whole} ; :serial :{serial} .\nsource SELECT * FROM part\n
mappingId wheels\ntarget :{id} a :Wheel .\nsource SELECT id FROM part WHERE kind = 'wheel'\n]]"""
TAGGED = "SELECT ?x ?t { ?x :tag ?t }"
KITS = [f":{name} :metal" for name in ("axle", "car", "shaft", "w")]


@pytest.fixture
def closures(monkeypatch):
    """Those that have been started."""
    started, start = [], Closure.__init__
    monkeypatch.setattr(Closure, "__init__", lambda self, *rest: (started.append(self), start(self, *rest))[1])
    return started


def add(target, triples):
    Asked(triples, db=target).close()


@pytest.mark.parametrize("kind", ["duckdb", "postgres", pytest.param("spark", marks=ON_SPARK)])
def test_a_loaded_store(kind, request, tmp_path, closures):
    server = {"postgres": postgres_server, "spark": spark_cluster}.get(kind)
    target = server(request).new_target() if server else tmp_path / "kg.duckdb"
    add(target, DATA)
    before = None if server else (target.chmod(0o444), target.read_bytes())
    ontology = ONTOLOGY.replace("owl:InverseFunctionalProperty, ", "") if kind == "spark" else ONTOLOGY
    with closing(Asked(None, ontology, db=target, profile="horn")) as store:
        assert store.ask(TAGGED) == [each for each in KITS if kind != "spark" or "shaft" not in each]
        assert store.ask("SELECT ?x { ?x a :Kit FILTER(?x = :car) }") == [":car"] and len(closures) == 1
        if kind == "postgres":
            add(target, ":car :partOf :fleet .")
            assert ":fleet :metal" in store.ask(TAGGED) and len(closures) == 2
    assert server or before[1] == target.read_bytes()
    with closing(open_store(target)) as plain:
        assert not any(each.name.endswith("tag") for each in plain.predicates())


@pytest.mark.parametrize("kind", ["duckdb", "sqlite", "postgres"])
def test_a_users_tables(kind, request, tmp_path, closures):
    databases = Databases(kind, request, tmp_path)
    target = databases.create(SCRIPT)
    with closing(Asked(None, ONTOLOGY, db=target, mapping=databases.write("m.obda", MAPPING), profile="horn")) as store:
        assert store.ask(TAGGED) == KITS
        assert store.ask("SELECT ?p { :shaft ?p :car }") == [":partOf"] and len(closures) == 1
        insert = "INSERT INTO part VALUES ('car', 'fleet', NULL, NULL)"
        if kind == "sqlite":
            with closing(sqlite3.connect(target)) as connection, connection:
                connection.execute(insert)
        elif kind == "postgres":
            databases.run(target, insert)
        assert (":fleet :metal" in store.ask(TAGGED)) == (kind != "duckdb")


def test_each_graph_by_itself():
    store = Asked(":g { :a :partOf :b . :b :partOf :c } :h { :c :partOf :d }", ONTOLOGY, profile="horn")
    assert store.ask("SELECT ?g ?y { GRAPH ?g { :a :partOf ?y } }") == [":g :b", ":g :c"]
    assert store.ask("SELECT ?y { :a :partOf ?y }") == [":b", ":c", ":d"]


def test_a_recursion_that_was_cut_short_leaves_nothing_behind():
    store = Asked("".join(f":n{n} :partOf :n{n + 1} ." for n in range(3000)), ONTOLOGY, profile="horn")
    store.deadline = Deadline(0.3)
    with pytest.raises(LimitError, match="--timeout"):
        store.rows("SELECT (COUNT(*) AS ?n) { ?x :partOf ?y }")
    store.deadline = Deadline(None)
    assert len(store.rows("SELECT ?y { :n2990 :partOf ?y }")) == 10


def test_an_endpoint_says_why_it_cannot(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with oxigraph_server() as url, pytest.raises(InputError, match="an endpoint has no place"):
        Asked(None, ONTOLOGY, db=url, profile="horn").rows("SELECT * { ?x :partOf ?y }")
