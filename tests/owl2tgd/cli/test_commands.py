"""Each command on the samples."""

import json
import shutil
import sqlite3

import duckdb
import pyoxigraph as ox
import pytest

NS = "http://example.org/university#"
PREFIX = f"PREFIX : <{NS}> "
TEACHERS = [f"<{NS}{name}>" for name in ("ann", "bob", "cleo", "dara")]
ANSWER = ("answer", "university.owl", "teachers.rq", "people.ttl")


def answers(ran):
    assert ran.status == 0, ran.err
    return sorted(ran.out.splitlines()[1:])


@pytest.mark.parametrize("method", ["auto", "compact", "ucq", "gs"])
def test_each_method_finds_the_implied_courses(run, method):
    ran = run(*ANSWER, "--method", method)
    assert (answers(ran), ran.err) == (TEACHERS, "")


def test_the_other_samples(run):
    menu = run("answer", "../menu/menu.ttl", "../menu/allergens.rq", "../menu/dishes.ttl", "--format", "csv")
    assert [line.partition("#")[2] for line in menu.out.splitlines()[1:]] == ["tofuSkewers,9.50", "linguine,12.00"]
    assert answers(run("answer", "../orders/orders.dlgp", "../orders/supplied.dlgp")) == [
        "<flour>",
        "<salt>",
        "<yeast>",
    ]
    assert answers(run("answer", "university.owl", "credits.rq", "people.ttl", "--format", "csv")) == [
        "Eli,4",
        "Finn,10",
    ]


def test_flags_may_stand_between_the_files(run):
    ran = run("-v", "answer", "university.owl", "--format", "json", "teachers.rq", "--no-check", "people.ttl")
    assert len(json.loads(ran.out)["results"]["bindings"]) == 4
    assert "loaded the data in" in ran.err


def test_inconsistent_data_is_refused_unless_asked(run):
    ran = run(*ANSWER, "clash.ttl")
    assert (ran.status, ran.out) == (1, "")
    assert ":Staff DisjointWith :Undergraduate" in ran.err and "--no-check" in ran.err
    assert f"<{NS}finn>" in answers(run(*ANSWER, "clash.ttl", "--no-check"))


def test_check_names_the_axiom_and_the_facts(run):
    assert run("check", "university.owl", "people.ttl") == (0, "consistent\n", "")
    ran = run("check", "university.owl", "people.ttl", "clash.ttl")
    assert ran.status == 1
    assert ran.out.splitlines()[:3] == [
        "violated: :Staff DisjointWith :Undergraduate",
        "  :finn :teaches :algebra",
        "  :finn a :Undergraduate",
    ]


def test_check_finds_a_clash_in_an_implied_individual(run, tmp_path):
    folder = tmp_path / "ontology"
    folder.mkdir()
    shutil.copy("university.owl", folder)
    (folder / "more.ttl").write_text(f"{PREFIX} :Course <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Person .")
    (tmp_path / "ann.ttl").write_text(f"{PREFIX} :ann a :Professor .")
    alone = run("check", folder)
    assert alone.status == 0 and "unsatisfiable class: :Professor" in alone.out
    ran = run("check", folder, tmp_path / "ann.ttl")
    assert ran.status == 1 and "  :ann a :Professor\n  (in an individual that these facts imply)" in ran.out


def test_check_says_when_it_cuts_the_list(run, tmp_path):
    data = tmp_path / "many.ttl"
    data.write_text(PREFIX + "".join(f":s{n} a :Undergraduate, :Lecturer .\n" for n in range(500)))
    ran = run("check", "university.owl", data)
    assert ran.out.count("violated:") == 100 and "only the first 100" in ran.err


@pytest.mark.parametrize(("data", "count"), [(["people.ttl"], 0), (["people.ttl", "clash.ttl"], 1)])
def test_the_printed_check_runs_elsewhere(run, tmp_path, data, count):
    run("load", *data, "--db", tmp_path / "kg.duckdb")
    with duckdb.connect(tmp_path / "kg.duckdb") as connection:
        assert len(connection.sql(run("check", "university.owl", "--to", "sql").out).fetchall()) == count
    store = ox.Store()
    for name in data:
        store.load(path=name)
    assert len(list(store.query(run("check", "university.owl", "--to", "sparql").out))) == count


def test_the_flat_check_has_only_its_goal(run):
    rules = [line for line in run("check", "university.owl", "--to", "ucq").out.splitlines() if ":-" in line]
    assert len(rules) > 50 and all(rule.startswith("violated(") for rule in rules)


def test_a_loaded_store_answers_and_runs_the_rewriting(run, tmp_path):
    store = tmp_path / "kg.duckdb"
    assert run("load", "people.ttl", "--db", store).err == "20 new facts\n"
    assert run("load", "people.ttl", "--db", store).err == "0 new facts\n"
    assert answers(run(*ANSWER[:3], "--db", store)) == TEACHERS
    with duckdb.connect(store, read_only=True) as connection:
        sql = run("rewrite", "university.owl", "teachers.rq", "--to", "sql").out
        assert sorted(name for (name,) in connection.sql(sql).fetchall()) == TEACHERS
        sql = run("rewrite", "university.owl", PREFIX + "SELECT ?x { ?x :teaches [] } LIMIT 3", "--to", "sql").out
        assert len(connection.sql(sql).fetchall()) == 3


def test_data_given_with_a_store_is_added_to_it(run, tmp_path):
    store = tmp_path / "kg.duckdb"
    assert answers(run(*ANSWER, "--db", store)) == answers(run(*ANSWER[:3], "--db", store)) == TEACHERS
    assert run(*ANSWER[:3], "clash.ttl", "--db", store).status == 1


def test_sql_for_a_table_for_each_predicate(run):
    query = "?(X) :- supplies(S, X)."
    sql = run("rewrite", "../orders/orders.dlgp", query, "--to", "sql", "--dialect", "sqlite", "--layout", "tables").out
    connection = sqlite3.connect(":memory:")
    connection.execute('CREATE TABLE "order" (argument1, argument2, argument3)')
    connection.executescript("CREATE TABLE supplies (subject, object); CREATE TABLE shipment (subject, object)")
    assert len(connection.execute(sql).fetchall()) == 3


def test_translated_rules_give_the_same_answers(run, tmp_path):
    ran = run("translate", "university.owl")
    assert "% :Professor SubClassOf :teaches some :Course\n" in ran.out and "inclusion dependencies" in ran.err
    (tmp_path / "rules.dlgp").write_text(ran.out)
    assert answers(run("answer", tmp_path / "rules.dlgp", "teachers.rq", "people.ttl")) == TEACHERS
    assert ":Professor SubClassOf :Staff" in run("translate", "university.owl", "--to", "json").out


def test_stats_go_to_standard_error(run):
    ran = run("rewrite", "university.owl", "teachers.rq", "--stats", "-q")
    assert f"rules: {ran.out.count(':-')}, atoms: 12, arity: 1, depth: 1, time: " in ran.err


@pytest.mark.parametrize("language", [["datalog"], ["sql", "--per-pattern"]])
def test_operators_that_a_program_lacks_are_pointed_out(run, language):
    query = PREFIX + "SELECT * { ?x a :Staff OPTIONAL { ?x :name ?n } }"
    ran = run("rewrite", "university.owl", query, "--to", *language)
    assert "answer_p1" in ran.out and "answer_p2" in ran.out
    assert "not the operators around them" in ran.err


def test_materialize(run):
    triples = run("materialize", "university.owl", "people.ttl").out
    assert f"<{NS}cleo> <{NS}teaches> <{NS}databases> .\n" in triples
    assert f"<{NS}dara> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{NS}Person> .\n" in triples
    assert "_:" not in triples and len(set(triples.splitlines())) == len(triples.splitlines())


def test_a_dropped_axiom_is_named(run, corpus):
    lubm = corpus / "lubm"
    assert "transitivity" in run("rewrite", lubm / "univ-bench-original.owl", lubm / "q11.rq").err
    assert "answers may be missing" in run("rewrite", lubm / "ontology.owl", lubm / "q11.rq").err
    assert "answers may be missing" not in run("rewrite", lubm / "ontology.owl", lubm / "q01.rq").err
