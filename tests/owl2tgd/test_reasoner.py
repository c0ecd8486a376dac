"""The Python API beyond its answers: what it reuses, raises and warns of."""

import os
import re
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from io import StringIO

import pytest
import rdflib
from rdflib.query import Result

from owl2tgd import Error, InconsistentError, InputError, LimitError, Reasoner, ReasonerWarning
from owl2tgd.consistency import check

UNI = rdflib.Namespace("http://example.org/university#")
PREFIX = f"PREFIX : <{UNI}> PREFIX owl: <{rdflib.OWL}> PREFIX rdfs: <{rdflib.RDFS}> PREFIX xsd: <{rdflib.XSD}> "


@pytest.fixture
def folder(samples):
    return samples / "university"


@pytest.fixture
def checks(monkeypatch):
    """A list that grows each time the check really runs."""
    runs, find = [], check.find_violations
    monkeypatch.setattr(check, "find_violations", lambda *given: runs.append(1) or find(*given))
    return runs


def test_results_are_rdflibs_and_the_check_runs_once(folder, checks):
    reasoner = Reasoner(folder / "university.owl", data=[folder / "people.ttl"])
    result = reasoner.query(folder / "teachers.rq")
    assert isinstance(result, Result)
    assert {row.x for row in result} == {UNI.ann, UNI.bob, UNI.cleo, UNI.dara}
    assert reasoner.query(PREFIX + "ASK { :bob :memberOf [ a :Department ] }").askAnswer is True
    assert (reasoner.check(), reasoner.unsatisfiable(), len(checks)) == ([], [], 1)
    assert (UNI.cleo, rdflib.RDF.type, UNI.Staff) in set(reasoner.materialize())


def test_inconsistency_carries_its_violations(folder):
    reasoner = Reasoner(folder / "university.owl", [folder / "people.ttl", folder / "clash.ttl"])
    with pytest.raises(InconsistentError) as caught:
        reasoner.query(folder / "teachers.rq")
    assert isinstance(caught.value, Error) and caught.value.violations == reasoner.check()
    assert reasoner.check()[0].facts == (":finn :teaches :algebra", ":finn a :Undergraduate")


def test_a_store_remembers_the_check_until_ontology_or_data_change(folder, tmp_path, checks):
    def runs_check(ontology, data=None):
        before = len(checks)
        with Reasoner(ontology, data, db=tmp_path / "kg.duckdb") as reasoner:
            reasoner.check()
        return len(checks) > before

    ontology = folder / "university.owl"
    assert runs_check(ontology, folder / "people.ttl")
    assert not runs_check(ontology)
    assert runs_check([ontology, StringIO(PREFIX + ":credits rdfs:range xsd:integer .")])
    assert runs_check(ontology, StringIO(PREFIX + ":gus a :Student ."))
    assert not runs_check(ontology)


def test_the_ontologys_digest_is_the_same_in_every_process(folder):
    script = (
        "import sys; from owl2tgd.consistency.check import _digest; from owl2tgd.ontology import read_ontology; "
        "print(_digest(read_ontology(sys.argv[1])))"
    )
    words = [sys.executable, "-c", script, folder / "university.owl"]
    assert len({subprocess.check_output(words, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "123"}) == 1


def test_facts_of_the_ontology_count_with_a_store_and_stay_out_of_it(folder, tmp_path):
    store, query = tmp_path / "kg.duckdb", folder / "teachers.rq"
    ontology = [folder / "university.owl", StringIO(PREFIX + ":gus a :Professor .")]
    with Reasoner(ontology, folder / "people.ttl", db=store) as reasoner:
        assert UNI.gus in {row.x for row in reasoner.query(query)}
        assert f'"<{UNI.gus}>"' in reasoner.rewrite(query).to_datalog()
    with Reasoner(ontology[0], db=store) as reasoner:
        assert len(reasoner.query(query)) == 4


@pytest.mark.parametrize("profile", ["ql", "dl-lite"])
def test_helper_classes_are_no_answers(profile):
    ontology = """owl:Thing rdfs:subClassOf :B . :v a owl:DatatypeProperty . :a :v 1.5 .
        [ a owl:Restriction ; owl:onProperty :v ; owl:someValuesFrom xsd:decimal ] rdfs:subClassOf :C ."""
    ontology += (
        "[ owl:intersectionOf (:B :C) ] rdfs:subClassOf :D ." if profile == "dl-lite" else ":C rdfs:subClassOf :D ."
    )
    reasoner = Reasoner(StringIO(PREFIX + ontology), profile=profile)
    found = reasoner.query("SELECT ?x ?c { ?x a ?c FILTER(isIRI(?x) && !STRSTARTS(STR(?c), STR(owl:))) }")
    assert {tuple(row) for row in found} == {(UNI.a, UNI[name]) for name in "BCD"}


def test_a_value_counts_in_its_own_graph_only():
    ontology = """:v a owl:DatatypeProperty .
        [ a owl:Restriction ; owl:onProperty :v ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :C ."""
    reasoner = Reasoner(StringIO(PREFIX + ontology), StringIO(PREFIX + ':g { :a :v 1 } :h { :a :v "x" . :b :v 2 }'))
    assert len(reasoner.query(PREFIX + "SELECT ?x { ?x a :C }")) == 2
    for name in (":C", "?c"):
        rows = reasoner.query(PREFIX + f"SELECT ?g ?x {{ GRAPH ?g {{ ?x a {name} }} }}")
        assert {tuple(row) for row in rows} == {(UNI.g, UNI.a), (UNI.h, UNI.b)}


def test_equalities_in_the_data_are_pointed_out(folder):
    reasoner = Reasoner(folder / "university.owl", StringIO(PREFIX + ":ann a :Professor ; owl:sameAs :anna ."))
    with pytest.warns(ReasonerWarning, match="answers may be missing.*owl:sameAs"):
        assert len(reasoner.query(folder / "teachers.rq")) == 1
    with pytest.warns(ReasonerWarning, match="triples may be missing.*owl:sameAs"):
        reasoner.materialize()


def test_many_disjoint_pairs_are_checked_together():
    ontology = "".join(f":C{n} owl:disjointWith :C{m} . " for n in range(12) for m in range(n)) + ":r rdfs:range :C3 ."
    data = "".join(f":i{n} a :C{n} . " for n in range(12)) + ':i0 :r :i3, "text" .'
    assert Reasoner(StringIO(PREFIX + ontology), StringIO(PREFIX + data)).check() == []
    [violation] = Reasoner(StringIO(PREFIX + ontology), StringIO(PREFIX + data + ":i0 :r :i7 .")).check()
    assert set(violation.facts) == {":i0 :r :i7", ":i7 a :C7"}


def test_materialize_admits_that_a_universal_property_is_cut_short():
    with pytest.warns(ReasonerWarning, match="not listed for every pair"):
        Reasoner(StringIO(PREFIX + "owl:topObjectProperty rdfs:subPropertyOf :r .")).materialize()


def test_an_import_of_the_data_is_named_unless_it_is_given():
    ontology = ":schema a owl:Ontology ; owl:versionIRI :v1 . :A rdfs:subClassOf :B ."
    data = [":data a owl:Ontology ; owl:imports :schema, :v1, :more, :lost .", ":more a owl:Ontology ."]
    with pytest.warns(ReasonerWarning, match=f"the data imports <{UNI.lost}>, and only"):
        Reasoner(StringIO(PREFIX + ontology), [StringIO(PREFIX + text) for text in data])


@pytest.mark.parametrize("method", ["compact", "ucq"])
def test_printed_sql_needs_no_table_for_a_helper_class(method):
    ontology = ":r a owl:ObjectProperty . :a a [ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :B ] ."
    rewriting = Reasoner(StringIO(PREFIX + ontology)).rewrite(PREFIX + "SELECT ?x { ?x :r [] }", method)
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE r AS SELECT '<urn:b>' AS subject, '<urn:c>' AS object")
        rows = database.execute(rewriting.to_sql("sqlite", layout="tables")).fetchall()
    assert sorted(rows) == [(f"<{UNI.a}>",), ("<urn:b>",)]


def test_data_may_be_what_glob_gives(folder):
    assert len(Reasoner(folder / "university.owl", folder.glob("peo*.ttl")).query(folder / "teachers.rq")) == 4


@pytest.mark.parametrize(
    ("query", "semantics", "warning"),
    [
        ("SELECT DISTINCT ?x { ?x :teaches ?c }", "w3c", "has the columns ?x ?c, where the query selects ?x;"),
        ("SELECT ?x ?none { ?x :teaches ?c }", "certain", "has the columns ?x, where the query selects ?x ?none;"),
        ("SELECT ?x FROM :g { ?x :teaches ?c }", "certain", "covers the query's triple patterns"),
    ],
)
def test_sql_for_each_pattern_admits_what_it_leaves_out(folder, query, semantics, warning):
    rewriting = Reasoner(folder / "university.owl").rewrite(f"{PREFIX} {query} LIMIT 1", semantics=semantics)
    with pytest.warns(ReasonerWarning) as caught:
        assert not re.search(r"LIMIT 1;", rewriting.to_sql(per_pattern=True))
    assert warning in str(caught[0].message)


def test_a_kept_rewriting_does_not_run_out_of_time(folder, monkeypatch):
    rewriting = Reasoner(folder / "university.owl", timeout=60).rewrite(PREFIX + "SELECT * { ?x :memberOf+ ?y }")
    clock = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: clock() + 100)
    assert ":heads" in rewriting.to_sparql()


def test_a_string_is_never_taken_for_a_file(folder):
    with pytest.raises(InputError, match="query:1:1"):
        Reasoner(folder / "university.owl").query(str(folder / "teachers.rq"))


@pytest.mark.parametrize("options", [{"method": "fast"}, {"semantics": "x"}, {"timeout": "1"}, {"profile": "el"}])
def test_bad_options_are_refused(folder, options):
    with pytest.raises(InputError):
        Reasoner(folder / "university.owl", **options)


def test_doubts_are_warnings(folder):
    with pytest.warns(ReasonerWarning, match="did you mean :Staff") as caught:
        Reasoner(folder / "university.owl").rewrite(PREFIX + "ASK { ?x a :Staf }")
        Reasoner(folder / "university.owl").query(PREFIX + "ASK { ?x a :Staf }")
    assert [each.filename for each in caught] == [__file__] * 2


def test_a_rewriting_shows_itself(folder):
    rewriting = Reasoner(folder / "university.owl").rewrite(folder / "teachers.rq")
    assert "answer(X) :- professor(X)." in str(rewriting)
    assert "professor(X)" in rewriting._repr_html_() and "fof(" in rewriting.to_fo()


@pytest.mark.parametrize("argument", ["bindings", "prefixes"])
def test_a_list_in_place_of_a_dictionary_is_an_input_error(folder, argument):
    with pytest.raises(InputError, match=f"{argument} takes a dictionary .* not list"):
        Reasoner(folder / "university.owl").query("ASK {}", **{argument: [1]})


def test_the_search_for_unsatisfiable_classes_keeps_to_the_time_limit(folder):
    with pytest.raises(LimitError, match="time limit"):
        Reasoner(folder / "university.owl", timeout=1e-9).unsatisfiable()
