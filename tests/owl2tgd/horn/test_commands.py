"""Each command under the Horn profile."""

import json

import duckdb
import pyoxigraph as ox
import pytest

from tests.asking import PROLOGUE
from tests.cases import run_command

PARTS = """:partOf a owl:TransitiveProperty ; owl:inverseOf :hasPart . :near owl:propertyChainAxiom (:in :by) .
:Sensor rdfs:subClassOf [ owl:onProperty :observes ; owl:allValuesFrom :Quantity ] .
:holds owl:propertyChainAxiom (:in :holds) ."""
DATA = ":a :partOf :b . :c :hasPart :b . :c :partOf :d . :a :in :room . :room :by :hall . :s a :Sensor ; :observes :t ."


@pytest.fixture
def run(tmp_path):
    def run(command, ontology, *words, data=DATA):
        (tmp_path / "o.ttl").write_text(PROLOGUE + ontology)
        (tmp_path / "d.ttl").write_text(PROLOGUE + data)
        return run_command(command, "o.ttl", *words, "--profile", "horn", folder=tmp_path)

    return run


@pytest.mark.parametrize(
    "pattern",
    ["?x :partOf :d", "?x :hasPart ?y", "?x :partOf []", "?x :partOf|:in ?y", "?x :near ?y", "?x a :Quantity"],
)
def test_printed_sql_and_sparql(run, tmp_path, pattern):
    query = f"SELECT * {{ {pattern} }}"
    expected = sorted(run("answer", PARTS, query, "d.ttl").out.splitlines()[1:])
    assert run_command("load", "d.ttl", "--db", "d.duckdb", folder=tmp_path).status == 0
    with duckdb.connect(tmp_path / "d.duckdb") as connection:
        rows = connection.execute(run("rewrite", PARTS, query, "--to", "sql").out).fetchall()
    assert sorted(map("\t".join, rows)) == expected != []
    (plain := ox.Store()).load(PROLOGUE + DATA, ox.RdfFormat.TURTLE)
    rows = plain.query(run("rewrite", PARTS, query, "--to", "sparql").out)
    assert sorted("\t".join(map(str, row)) for row in rows) == expected


@pytest.mark.parametrize("language", ["sql", "sparql", "fo"])
def test_other_recursion_is_refused_with_its_axiom(run, language):
    ran = run("rewrite", PARTS, "SELECT * { ?x :holds ?y }", "--to", language)
    assert ran.status == 2 and ":in o :holds SubPropertyOf :holds" in ran.err


def test_a_proof_cites_the_users_axioms(run):
    ran = run("explain", PARTS, "SELECT ?x { :a :partOf ?x }", "d.ttl", "--answer", "x=:d", "--format", "json")
    [proof] = json.loads(ran.out)["explanations"]
    assert set(proof["facts"]) == {":a :partOf :b", ":c :hasPart :b", ":c :partOf :d"}
    assert len(proof["axioms"]) == 2 and all("partOf" in each for each in proof["axioms"])


@pytest.mark.parametrize(
    ("ontology", "data", "said"),
    [
        (PARTS + ":Quantity owl:disjointWith :Room .", DATA + ":t a :Room .", ":s :observes :t"),
        (":p a owl:FunctionalProperty . :A owl:disjointWith :B .", ":x :p :a, :b . :a a :A . :b a :B .", ":x :p :b"),
        (":p a owl:FunctionalProperty . :a owl:differentFrom :b .", ":x :p :a, :b .", "DifferentFrom"),
        (":p a owl:FunctionalProperty .", ":x :p :a, :b . :a owl:differentFrom :b .", "DifferentFrom"),
        (":v a owl:FunctionalProperty, owl:DatatypeProperty .", ":x :v 1 . :y :v 2 ; owl:sameAs :x .", ":v"),
        (
            ":v a owl:DatatypeProperty . :A rdfs:subClassOf [ owl:onProperty :v ; owl:allValuesFrom xsd:integer ] .",
            ':x a :A ; :v "one" .',
            "outside the range",
        ),
    ],
)
def test_violations(run, ontology, data, said):
    for flags in (), ("--explain",):
        ran = run("check", ontology, "d.ttl", *flags, data=data)
        assert ran.status == 1 and said in ran.out, ran


def test_there_is_no_unique_name_assumption(run):
    ontology = ":p a owl:FunctionalProperty . :v a owl:FunctionalProperty, owl:DatatypeProperty ."
    assert run("check", ontology, "d.ttl", data=":x :p :a, :b ; :v 1, 01, 1.0 .").status == 0


def test_a_class_that_only_definitions_make_unsatisfiable(run):
    ontology = """:A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B ], [ owl:onProperty :p ;
        owl:allValuesFrom :C ] . :B owl:disjointWith :C ."""
    assert "unsatisfiable class: :A" in run("check", ontology).out


def test_a_null_that_is_its_own_neighbour_is_its_parent(run):
    ontology = """:r a owl:FunctionalProperty . :A rdfs:subClassOf [ owl:onProperty [ owl:inverseOf :r ] ;
        owl:someValuesFrom :B ] . :B rdfs:subClassOf [ owl:onProperty :r ; owl:hasSelf true ] ."""
    assert "/a>" in run("answer", ontology, "SELECT * { ?x a :B }", "d.ttl", data=":a a :A .").out


def test_a_gap_is_warned_of_only_where_it_can_matter(run):
    ontology = ":p a owl:TransitiveProperty . :A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom owl:Thing ] ."
    query = "SELECT ?x ?y { ?x :p ?z . ?y :p ?z }"
    assert "not followed through implied" in run("answer", ontology, query, "d.ttl", data=":x :p :y . :y a :A .").err
    assert run("answer", ontology, query, "d.ttl", data=":x :p :y .").err == ""


def test_an_exponential_saturation_is_refused_with_its_axioms(run, monkeypatch):
    monkeypatch.setattr("rewrite.horn.saturate.MOST_COMBINATIONS", 100_000)
    some = "[ owl:onProperty :p ; owl:{} :{} ]".format
    ontology = (
        f":A rdfs:subClassOf {some('someValuesFrom', 'B')} . {some('someValuesFrom', 'All')} rdfs:subClassOf :C ."
    )
    ontology += f":All owl:equivalentClass [ owl:intersectionOf ({' '.join(f':M{n}' for n in range(30))}) ] ."
    ontology += "".join(f":{k}{n} rdfs:subClassOf {some('allValuesFrom', f'M{n}')} ." for n in range(30) for k in "XY")
    ran = run("answer", ontology, "SELECT * { ?x a :C }", "d.ttl", data=":a a :A .")
    assert ran.status == 3 and ":All" in ran.err and "--profile ql" in ran.err


def test_translate_and_materialize(run):
    assert "0 dropped" in run("translate", PARTS, "--report").out and run("translate", PARTS).status == 0
    assert (
        "<http://example.org/d> <http://example.org/hasPart> <http://example.org/a>"
        in run("materialize", PARTS, "d.ttl").out
    )
