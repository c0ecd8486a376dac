"""What is said of answers and non-answers, from Python."""

from io import StringIO

import pytest
from rdflib import Namespace

from owl2tgd import Explanation, InconsistentError, InputError, LimitError, Reasoner
from owl2tgd.explain.find.read_terms import read_tuple
from owl2tgd.explain.proof import minimise

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")

E = Namespace("http://e/")
PATHS = ":r a owl:TransitiveProperty . :s rdfs:subPropertyOf :r . :t a owl:TransitiveProperty ."
LINKS = ":a :s :b ; :n 1, 5 . :b :r :c ; :n 2 ."


def some(role, filler):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


def one(reasoner, query, semantics=None, **answer):
    [explanation] = reasoner.explain(query, answer, prefixes={"": E}, semantics=semantics)
    return explanation


def statuses(explanation):
    return {each["pattern"]: each["status"] for each in explanation.to_dict()["patterns"]}


def test_the_first_few_answers_come_with_a_note_that_there_are_more(samples):
    folder = samples / "university"
    reasoner = Reasoner(folder / "university.owl", folder / "people.ttl")
    found = reasoner.explain(folder / "teachers.rq")
    assert [type(each) for each in found] == [Explanation] * 3
    assert ["There are more answers" in str(each) for each in found] == [False, False, True]
    for row in reasoner.query(folder / "teachers.rq"):
        [explanation] = reasoner.explain(folder / "teachers.rq", row.asdict())
        assert (explanation.kind, explanation.answer, explanation.notes) == ("answer", {"x": row.x.n3()}, ())


def test_a_shared_existential_is_put_down_to_the_axiom_that_fired(reasoner):
    ontology = f":A rdfs:subClassOf {some(':r', ':C')} . :B rdfs:subClassOf {some(':r', ':C')} ."
    shared = reasoner(ontology, ":a a :A . :b a :B .")
    for name in "AB":
        explanation = one(shared, "SELECT ?x { ?x :r [ a :C ] }", x=E[name.lower()])
        assert explanation.axioms == (f":{name} SubClassOf :r some :C",)


def test_an_implied_individual_is_known_by_its_class_even_if_the_query_does_not_ask_for_it(reasoner):
    school = reasoner(f":Professor rdfs:subClassOf {some(':teaches', ':Course')} .", ":ann a :Professor .")
    explanation = one(school, "SELECT ?x { ?x :teaches ?c }")
    assert explanation.to_dict()["implied"] == [{"name": "?c", "description": "some Course that :ann teaches"}]


def test_what_is_stated_needs_no_axiom_even_where_one_implies_it(reasoner):
    explanation = one(reasoner(":r rdfs:range :C .", ":a :r :b . :b a :C ."), "SELECT ?x { ?x :r ?y . ?y a :C }")
    assert (set(explanation.facts), explanation.axioms) == ({":a :r :b", ":b a :C"}, ())


def test_nested_implied_individuals_are_described_by_their_parents(samples):
    menu = samples / "menu"
    first = Reasoner(menu / "menu.ttl", menu / "dishes.ttl").explain(menu / "allergens.rq")[0].to_dict()
    assert first["implied"] == [
        {"name": "?sauce", "description": "some SataySauce that :tofuSkewers is served with"},
        {"name": "?peanut", "description": "some Peanut that ?sauce contains"},
    ]
    nodes = {node["id"]: (node["label"], node["kind"], node["layer"]) for node in first["graph"]["nodes"]}
    assert list(nodes.values()) == [
        (":tofuSkewers", "named", 0),
        ("9.50", "literal", 1),
        ("?sauce", "implied", 1),
        ("?peanut", "implied", 2),
    ]
    edges = [(nodes[e["target"]][0], e["label"], e["axioms"], e["matched"]) for e in first["graph"]["edges"]]
    assert ("?sauce", ":servedWith", [":Satay SubClassOf :servedWith some :SataySauce"], False) in edges
    assert ("?sauce", ":contains", [":servedWith SubPropertyOf :contains"], True) in edges


def test_made_up_classes_are_traced_to_their_axioms_and_values(reasoner):
    ontology = f""":k a {some(":r", ":C")} . :age a owl:DatatypeProperty . :years rdfs:subPropertyOf :age .
        {some(":age", "xsd:integer")} rdfs:subClassOf :Aged ."""
    known = reasoner(ontology, ':a :years "many", 3 .')
    assert (one(known, "ASK { :k :r ?y }").facts, one(known, "ASK { :k :r ?y }").axioms) == (
        (),
        (":k Type :r some :C",),
    )
    aged = one(known, "SELECT ?x { ?x a :Aged }")
    assert aged.facts == (":a :years 3",)
    assert set(aged.axioms) == {":years SubPropertyOf :age", ":age some xsd:integer SubClassOf :Aged"}
    assert "owl2tgd" not in str(aged)


def test_statements_about_the_schema_cite_axioms_or_say_that_they_do_not(reasoner):
    known = reasoner(":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :r rdfs:domain :A . :D owl:disjointWith :C .")
    below = one(known, "ASK { :r rdfs:domain :B }")
    assert (set(below.axioms), below.notes) == ({":r Domain :A", ":A SubClassOf :B"}, ())
    assert "no axiom is cited" in one(known, "ASK { :D owl:disjointWith :A }").notes[0]
    assert "between all individuals" in one(known, "ASK { :a owl:topObjectProperty :b }").notes[0]


@pytest.mark.parametrize(
    ("query", "facts", "note"),
    [
        ("SELECT ?x { ?x :r [] ; :n ?n FILTER(?n > 3) }", {":a :s :b", ":a :n 5"}, "not explained: FILTER"),
        ("SELECT * { ?x :n 2 OPTIONAL { ?x :r ?y } OPTIONAL { ?x :s ?z } }", {":b :n 2", ":b :r :c"}, None),
        ("SELECT * { { ?x :s 2 } UNION { ?x :r :b } }", {":a :s :b"}, None),
        ("SELECT ?x { ?x :r ?y MINUS { ?x :s ?y } }", {":b :r :c"}, "not explained: MINUS"),
        ("SELECT ?x { ?x :r+ :c ; :n 5 }", {":a :n 5"}, "not explained: the property path"),
        ("SELECT * { { SELECT ?x { ?x :s :b } } }", set(), "not explained: the subquery"),
        ("SELECT ?x (COUNT(*) AS ?k) { ?x :s ?y } GROUP BY ?x", {":a :s :b"}, "explained: GROUP BY and the expr"),
        ("SELECT ?x { ?x :s ?y } OFFSET 1", {":a :s :b"}, "explained: OFFSET"),
        ("CONSTRUCT { ?y :t ?x } { ?x :s ?y }", {":a :s :b"}, "explained: CONSTRUCT"),
    ],
)
def test_operators_are_obeyed_and_those_that_are_not_explained_are_named(reasoner, query, facts, note):
    explanation = one(reasoner(PATHS, LINKS), query)
    assert (explanation.kind, set(explanation.facts)) == ("answer", facts)
    assert note in explanation.notes[0] if note else not explanation.notes


def test_only_the_graphs_of_the_dataset_give_facts(reasoner):
    known = reasoner(":A rdfs:subClassOf :B .", ":g { :a a :A } :h { :a a :B }")
    assert one(known, "SELECT ?x FROM :g { ?x a :B }").facts == (":a a :A",)
    assert "GRAPH" in one(known, "SELECT ?x { GRAPH :g { ?x a :B } }").notes[0]


def test_a_non_answer_names_its_patterns_and_only_the_dropped_axioms_that_bear_on_them(reasoner):
    explanation = one(reasoner(PATHS, LINKS + ":a :t :b ."), "SELECT * { ?x :r ?y ; :t [] }", x=E.a, y=E.c)
    assert explanation.title == "?x = :a, ?y = :c is not an answer"
    assert statuses(explanation) == {":a :r :c": "unmatched", ":a :t ?node": "matched"}
    assert "Dropped: :r is Transitive (transitivity)" in str(explanation) and ":t is" not in str(explanation)


def test_patterns_that_match_only_apart_are_blamed_together(reasoner):
    explanation = one(reasoner(PATHS, LINKS), "SELECT ?x { ?x :r ?y . ?y :r ?z . ?y :n 5 }", x=E.a)
    assert statuses(explanation) == {":a :r ?y": "conflicting", "?y :r ?z": "matched", "?y :n 5": "conflicting"}


def test_a_non_answer_says_what_else_is_the_cause(reasoner):
    known = reasoner(f":A rdfs:subClassOf {some(':r', ':C')} .", ":ann a :A ; :n 1 .")
    assert "cause lies in FILTER" in one(known, "SELECT ?x { ?x :n ?n FILTER(?n > 3) }", x=E.ann).notes[0]
    assert "did you mean :ann?" in one(known, "SELECT ?x { ?x a :A }", x=E.anne).notes[0]
    assert "needs a name for ?y" in one(known, "SELECT * { ?x :r ?y }", x=E.ann).notes[0]
    assert "needs a name for ?y" in one(known, "SELECT ?x { ?x :r ?y }", "w3c", x=E.ann).notes[0]
    assert one(known, "SELECT * { ?x :n 1 OPTIONAL { ?x :r ?y } }", x=E.ann, y=E.ann).kind == "non-answer"
    assert one(known, "SELECT ?x { ?x a owl:Thing }", x=E.stranger).kind == "non-answer"


def test_rules_with_no_finite_rewriting_are_explained_within_the_steps():
    rules = Reasoner(StringIO("p(X, Z) :- p(X, Y), p(Y, Z). p(a, b). p(b, c). p(c, d). p(e, f)."), steps=6)
    assert set(one(rules, "? :- p(a, d).").facts) == {"p(a, b)", "p(b, c)", "p(c, d)"}
    assert "up to 6 atoms" in one(rules, "? :- p(a, f).").notes[0]


def test_a_proof_that_is_too_large_to_find_leaves_its_facts_and_axioms(reasoner, monkeypatch):
    monkeypatch.setattr(minimise, "MOST_ATOMS", 5)
    monkeypatch.setattr(minimise, "_FIRST_TRY", 5)
    monkeypatch.setattr(minimise, "_LATER_TRIES", 5)
    known = reasoner(f":A rdfs:subClassOf {some(':r', ':A')}, :B .", ":a a :A .")
    explanation = one(known, "ASK { :a :r/:r/:r/:r/:r ?y }")
    assert (explanation.facts, explanation.axioms) == ((":a a :A",), (":A SubClassOf :r some :A",))
    assert explanation.minimal and "proof is not shown" in str(explanation) and ":a a :A" in str(explanation)


def test_a_long_chain_is_cut_into_shallow_trees(reasoner):
    chain = reasoner("".join(f":C{n} rdfs:subClassOf :C{n + 1} ." for n in range(40)), ":a a :C0 .")
    lines = str(one(chain, "ASK { :a a :C40 }")).splitlines()
    assert sum(" by :C" in line for line in lines) == 40 and max(map(len, lines)) < 90


def test_mistakes_and_limits_are_errors(reasoner):
    known = reasoner(PATHS, LINKS)
    with pytest.raises(InputError, match=r"no variable \?z; it has \?x and \?y"):
        one(known, "SELECT ?x { ?x :r ?y }", z=1)
    with pytest.raises(InputError, match="no WHERE clause"):
        one(known, "DESCRIBE :a")
    with pytest.raises(LimitError, match="time limit"):
        known.explain("SELECT * { ?x ?p ?y }", timeout=1e-9)
    with pytest.raises(InconsistentError):
        one(reasoner(":A owl:disjointWith :B .", ":a a :A, :B ."), "ASK { :a a :A }")


@pytest.mark.parametrize(
    ("text", "spelling"),
    [
        (":a", "<http://e/a>"),
        ("http://e/a", "<http://e/a>"),
        ("<relative>", "<relative>"),
        ("_:b1", "_:b1"),
        ("-6", '"-6"^^<http://www.w3.org/2001/XMLSchema#integer>'),
        (r'"a=\"b\"\n"@en', r'"a=\"b\"\n"@en'),
        *((text, None) for text in ("ann", "ex:a", "?y", "[]", ":a . ?s ?p :b", ":a } #", '"open', "", "<a b>")),
    ],
)
def test_a_value_is_one_term(text, spelling):
    if spelling:
        assert [term.text for term in read_tuple({"x": text}, {"": str(E)}, True).values()] == [spelling]
    else:
        with pytest.raises(InputError, match=r"as the value of \?x"):
            read_tuple({"x": text}, {"": str(E)}, True)
