"""What the command says when the input is wrong or doubtful."""

import pytest

PREFIX = "PREFIX : <http://example.org/university#>\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["answer", "absent.owl", "teachers.rq"], "absent.owl: "),
        (["answer", "university.owl", "teachrs.rq"], "teachrs.rq: "),
        (["answer", "university.owl", "teachers.rq", "absent.ttl"], "absent.ttl: "),
        (["answer", "university.owl", "SELECT ?x {\n?x a no:Staff }"], "query:2:6: unknown prefix no:"),
        (["answer", "university.owl", "SELECT ?x { ?x a }"], "query:1:18: "),
        (["answer", "university.owl", "INSERT DATA { <a:a> <a:b> <a:c> }"], "INSERT"),
        (["answer", "university.owl", "people.ttl", "teachers.rq"], "in Turtle, not a query; the order of the argu"),
        (["rewrite", "people.ttl", "university.owl"], "university.owl: this is a file in RDF/XML, not a query"),
        (["answer", "teachers.rq", "university.owl"], "teachers.rq: this is a SPARQL query, not an ontology or data"),
        (["answer", "ASK { ?s ?p ?o }", "university.owl"], "ONTOLOGY QUERY"),
        (["answer", "../orders/orders.dlgp", "../orders/orders.dlgp"], "DLGP file of rules or facts, not a query"),
        (["answer", "-", "-"], "only once"),
        (["answer", "university.owl", "teachers.rq", "--timeout", "-1"], "positive"),
        (["answer", "university.owl", "teachers.rq", "--steps", "0"], "positive"),
        (["answer", "../orders/orders.dlgp", "../orders/supplied.dlgp", "--method", "compact"], "orders.dlgp:3: "),
        (["rewrite", "university.owl", "teachers.rq", "--dialect", "sqlite"], "add --to sql"),
        (["rewrite", "university.owl", "teachers.rq", "--to", "prolog"], "invalid choice"),
        (["load", "people.ttl"], "--db"),
    ],
)
def test_bad_input_is_status_two(run, words, message):
    ran = run(*words)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_a_syntax_error_in_data_has_file_and_line(run, tmp_path):
    (tmp_path / "bad.ttl").write_text(PREFIX + ":a :b :c .\n:a :b .\n")
    ran = run("check", "university.owl", tmp_path / "bad.ttl")
    assert ran.status == 2 and "bad.ttl:3:" in ran.err


def test_rules_in_no_class_need_steps(run, tmp_path):
    rules = tmp_path / "rules.dlgp"
    rules.write_text("r(X, Z) :- r(X, Y), r(Y, Z). r(a, b). r(b, c). ! :- r(X, X).")
    ran = run("answer", rules, "?(X) :- r(a, X).")
    assert ran.status == 2 and "--steps" in ran.err and "rules.dlgp:1" in ran.err
    ran = run("answer", rules, "?(X) :- r(a, X).", "--steps", 3)
    assert ran.out == "?X\n<b>\n<c>\n" and "warning" in ran.err


@pytest.mark.parametrize(
    ("pattern", "warning"),
    [
        ("?x a :Profesor", "neither the ontology nor the data mentions :Profesor; did you mean :Professor?"),
        ("?x <http://example.org/teaches> ?y", "did you mean :teaches?"),
        ("?x :teaches :logik", "mentions :logik; did you mean :logic?"),
        ("?x rdfs:lable ?y", "did you mean rdfs:label?"),
        ("?x a :teaches", "uses :teaches as a class, but it is a property"),
    ],
)
def test_an_unknown_term_gets_a_suggestion(run, pattern, warning):
    words = ("answer", "university.owl", f"{PREFIX}SELECT ?x {{ {pattern} }}", "people.ttl")
    ran = run(*words)
    assert (ran.status, ran.out) == (0, "?x\n")
    assert warning in ran.err and ran.err.count("\n") == 1
    assert run(*words, "--quiet").err == ""


def test_an_ontology_in_another_namespace_is_pointed_out(run, tmp_path):
    (tmp_path / "data.ttl").write_text("<urn:x:ann> a <urn:x:Professor> .")
    ran = run("answer", "university.owl", "SELECT * { ?x a <urn:x:Professor> }", tmp_path / "data.ttl")
    assert "the ontology has no effect here" in ran.err


def test_axioms_in_the_data_are_pointed_out(run):
    assert "the data holds axioms" in run("check", "university.owl", "../menu/menu.ttl").err


def test_an_option_for_another_method_is_pointed_out(run):
    assert "only gs takes --steps" in run("rewrite", "university.owl", "teachers.rq", "--steps", 4).err


@pytest.mark.parametrize("namespace", ["http://example.org/university/", "https://example.org/university#"])
def test_data_in_a_near_namespace_gets_one_warning(run, tmp_path, namespace):
    (tmp_path / "data.ttl").write_text(f"<urn:x:ann> a <{namespace}Professor> .")
    for asked in ":Professor", f"<{namespace}Professor>":
        ran = run("answer", "university.owl", f"SELECT * {{ ?x a {asked} }}", tmp_path / "data.ttl")
        assert f"the data says <{namespace}Professor>" in ran.err and ran.err.count("\n") == 1


@pytest.mark.parametrize("is_apart", [False, True])
def test_a_fact_of_another_arity_than_its_rules(run, tmp_path, is_apart):
    facts = "p(a). p(a, b)."
    (tmp_path / "rules.dlgp").write_text("q(X) :- p(X).\n" + facts * (not is_apart))
    (tmp_path / "facts.dlgp").write_text(facts)
    ran = run("answer", tmp_path / "rules.dlgp", "?(X) :- q(X).", *[tmp_path / "facts.dlgp"] * is_apart)
    assert "facts of p with arity 2" in ran.err and "rules.dlgp:1" in ran.err


def test_an_empty_mapping(run, tmp_path):
    (tmp_path / "m.obda").write_text("\n")
    ran = run("answer", "university.owl", "teachers.rq", "--mapping", tmp_path / "m.obda")
    assert ran.status == 2 and "m.obda: the mapping is empty" in ran.err
