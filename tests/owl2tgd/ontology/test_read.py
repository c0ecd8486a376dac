"""Translation beyond single constructs: meaning, order, options, faults and limits."""

import io
import json
import random
import subprocess
import sys

import pytest

from owl2tgd.errors import InputError, LimitError
from owl2tgd.ontology import prepare, read_ontology, to_json
from owl2tgd.ontology.parse import structures
from rewrite.dlgp import write_dlgp
from tests.conftest import ROOT
from tests.owl2tgd.ontology.examples import EX, TURTLE, Known, ofn, outcomes, query, rules, schema_facts, show, ttl
from tests.owl2tgd.ontology.random_ontologies import BEYOND, random_axioms


def names(predicates):
    return {predicate.name.removeprefix(EX) for predicate in predicates}


def test_rules_cite_their_axiom_in_the_users_prefixes(tmp_path):
    (tmp_path / "a.ttl").write_text(TURTLE + ":teaches rdfs:domain :Teacher .")
    (tgd,) = read_ontology(tmp_path / "a.ttl").theory.tgds
    assert (tgd.origin.axiom, tgd.origin.file) == (":teaches Domain :Teacher", str(tmp_path / "a.ttl"))


def test_axioms_with_the_same_right_side_share_a_fresh_predicate():
    some = "ObjectSomeValuesFrom(:teaches :Course)"
    assert rules(ofn(f"SubClassOf(:A {some}) SubClassOf(:B {some})")) == [
        "A(x) → teaches_some_course(x,z)",
        "teaches_some_course(x,y) → teaches(x,y)",
        "teaches_some_course(x,y) → Course(y)",
        "B(x) → teaches_some_course(x,z)",
    ]


def test_fresh_predicates_with_alike_names_stay_apart():
    known = Known(
        ofn("SubClassOf(:A ObjectSomeValuesFrom(:r :B)) SubClassOf(:C ObjectSomeValuesFrom(:r :b))"), ":a a :A ."
    )
    assert known.ask("?(X) :- :r(X,Y), :B(Y)") == {":a"}
    assert known.ask("?(X) :- :r(X,Y), :b(Y)") == set()


def test_each_user_of_a_shared_filler_is_told_of_its_loss():
    some = "ObjectSomeValuesFrom(:r ObjectUnionOf(:C :D))"
    assert outcomes(ofn(f"SubClassOf(:A {some}) SubClassOf(:B {some})")) == [("partly used", "union on the right")] * 2


@pytest.mark.parametrize("seed", range(20))
def test_the_order_of_axioms_does_not_matter(seed):
    lines = random_axioms(seed, BEYOND).splitlines()
    first, second = ofn("\n".join(lines)), ofn("\n".join(random.Random(seed).sample(lines, len(lines))))
    assert (to_json(first), first.report.json()) == (to_json(second), second.report.json())


def test_output_does_not_depend_on_hashes():
    script = (
        "from tests.owl2tgd.ontology.test_read import *\n"
        "for o in (ofn(random_axioms(seed, BEYOND)) for seed in range(30)):\n"
        "    print(to_json(o), o.report.text(), *schema_facts(o, *query('? :- rdfs:subClassOf(X,Y)').atoms))"
    )
    runs = [
        subprocess.check_output([sys.executable, "-X", "utf8", "-c", script], cwd=ROOT, env={"PYTHONHASHSEED": seed})
        for seed in "12"
    ]
    assert runs[0] == runs[1]


def test_a_link_outside_the_profile_does_not_break_an_equivalence():
    known = Known(ttl(":A owl:equivalentClass _:u . _:u owl:equivalentClass :B ; owl:unionOf (:C :D) ."), ":a a :A .")
    assert known.ask("?(X) :- :B(X)") == {":a"}


@pytest.mark.parametrize("count", [12, 13, 14, 31])
def test_wide_disjointness_separates_every_pair(count):
    members = [f":A{i}" for i in range(count)]
    classes, roles = (ofn(f"Disjoint{kind}({' '.join(members)})") for kind in ("Classes", "ObjectProperties"))
    for one, other in [(a, b) for a in members for b in members][:: 1 if count < 14 else 7]:
        assert Known(classes, f":a a {one}, {other} .").is_consistent() == (one == other)
        assert Known(roles, f":a {one} :b ; {other} :b .").is_consistent() == (one == other)


def test_wide_disjointness_is_linear():
    assert len(rules(ofn(f"DisjointClasses({' '.join(f':A{i}' for i in range(2000))})"))) < 3 * 2000


def test_undeclared_properties_are_told_by_their_use():
    ontology = ttl(
        """:ranged rdfs:range xsd:string . :below rdfs:subPropertyOf :ranged . :a :valued 1 ; :linked :b .
        :typed rdfs:range :A . :declared a owl:ObjectProperty . :wide a owl:ObjectProperty .
        :valued rdfs:subPropertyOf :above . :linked rdfs:subPropertyOf :wide ."""
    )
    assert names(ontology.theory.attributes) == {"ranged", "below", "valued", "above"}
    assert names(ontology.classes) == {"A"}


def test_an_implied_value_is_no_individual():
    known = Known(ofn("SubClassOf(:A DataSomeValuesFrom(:u rdfs:Literal)) SubClassOf(owl:Thing :B)"), ":a a :A .")
    assert known.ask("?(X) :- :u(X,Y)") == {":a"}
    assert known.ask("?(X) :- :u(X,Y), :B(Y)") == set()


def test_punning():
    known = Known(
        ttl(
            ":Eagle a :Species ; rdfs:subClassOf :Bird ; rdfs:label 'eagle' ."
            ":Species rdfs:subClassOf :Taxon . :harry a :Eagle ."
        )
    )
    assert known.ask("?(X,Y,Z) :- :Taxon(X), :Bird(Y), rdfs:label(X,Z)") == {':Eagle :harry "eagle"'}


def test_annotations_make_no_individuals_of_classes():
    ontology = ttl(
        ":A a owl:Class ; rdfs:label 'A' ; :source [ :page 3 ] . :a a owl:NamedIndividual . :b rdfs:label 'b' ."
    )
    assert Known(ontology).ask("?(X) :- owl:Thing(X)") == {":a", ":b"}
    assert (len(ontology.assertions), len(ontology.triples)) == (2, 5)


def test_asserted_expressions():
    known = Known(ofn("ClassAssertion(ObjectIntersectionOf(:A ObjectHasValue(:s :b) ObjectSomeValuesFrom(:r :B)) :a)"))
    assert known.ask("?(X,Z) :- :A(X), :s(X,Z), :r(X,Y), :B(Y)") == {":a :b"}
    assert len(known.ontology.auxiliary) == 1
    assert not Known(ofn("ClassAssertion(ObjectComplementOf(:A) :a)"), ":a a :A .").is_consistent()


def test_a_universal_property_relates_all_individuals():
    ontology = ofn("SubObjectPropertyOf(owl:topObjectProperty :r) SubObjectPropertyOf(:r ObjectInverseOf(:s))")
    assert Known(ontology, ":a a :A ; :u 1 . :b a :B .").ask("?(X,Y) :- :s(X,Y), :A(X)") == {":a :a", ":a :b"}
    assert [str(origin) for origin in ontology.outside_theory] == ["owl:topObjectProperty SubPropertyOf :r"]


def test_top_properties_in_a_query():
    known = Known(ofn(""), ":a a :A . :b a :B .")
    assert known.ask("?(X,Y) :- owl:topObjectProperty(X,Y), :B(Y)") == {":a :b", ":b :b"}
    assert known.ask('?(X) :- owl:topDataProperty(X,"any"), owl:topDataProperty(X,Y)') == {":a", ":b"}
    assert known.ask("?(X) :- owl:topDataProperty(X,:a)") == set()
    with pytest.raises(InputError, match="infinitely many"):
        known.ask("?(Y) :- owl:topDataProperty(:a,Y)")
    plain = query("?(X) :- :A(X)")
    assert prepare(known.ontology, plain) is plain


def test_dl_lite_joins_and_keys():
    ontology = ofn(
        "SubClassOf(ObjectIntersectionOf(:A ObjectUnionOf(:B :C)) :D) FunctionalObjectProperty(:r)", profile="dl-lite"
    )
    assert Known(ontology, ":a a :A, :C . :b a :A . :c a :B, :C .").ask("?(X) :- :D(X)") == {":a"}
    assert not Known(ontology, ":a :r :b, :c .").is_consistent()


@pytest.mark.parametrize("axiom", ["SubObjectPropertyOf(:s :r)", "SubClassOf(:A ObjectSomeValuesFrom(:r :B))"])
def test_a_key_that_interacts_is_refused(axiom):
    with pytest.raises(InputError, match=r":r is Functional.* cannot be separated"):
        ofn(f"FunctionalObjectProperty(:r) {axiom}", profile="dl-lite")


def test_strict():
    assert ofn("SubClassOf(:A :B) DataPropertyRange(:u xsd:date)", strict=True).theory.tgds
    with pytest.raises(InputError, match=r":r is Transitive cannot be used in full \(transitivity\), nor can 1 more"):
        ofn("TransitiveObjectProperty(:r) TransitiveObjectProperty(:s)", strict=True)
    missing = "<urn:o> a owl:Ontology ; owl:imports <urn:absent> ."
    assert "urn:absent" in ttl(missing).warnings[0]
    with pytest.raises(InputError, match="urn:absent"):
        ttl(missing, strict=True)


def test_an_unknown_profile_is_refused():
    with pytest.raises(InputError, match="choose one of ql, horn, dl-lite"):
        ofn("", profile="el")


def test_dlgp_as_an_ontology():
    ontology = read_ontology(io.StringIO("q(X,Y,Z) :- p(X). ! :- p(X), r(X). p(a)."))
    assert not ontology.theory.two_sorted and not ontology.is_owl
    assert (names(ontology.classes), names(ontology.properties), show(ontology.assertions)) == (
        {"p", "r"},
        {"q"},
        "p(<a>)",
    )
    assert (ontology.report.count(), ontology.report.summary()) == (3, None)
    with pytest.raises(InputError, match="partly DLGP"):
        read_ontology([io.StringIO("p(a)."), io.StringIO(TURTLE + ":a a :A .")])


@pytest.mark.parametrize("seed", range(20))
def test_what_is_written_as_dlgp_reads_back(seed):
    ontology = ofn(random_axioms(seed, BEYOND))
    back = read_ontology(io.StringIO(write_dlgp(ontology.theory, ontology.assertions, ontology.prefixes)))
    assert [rule.lower() for rule in rules(back)] == [rule.lower() for rule in rules(ontology)]
    assert (back.assertions, back.auxiliary) == (ontology.assertions, ontology.auxiliary)
    assert back.theory.attributes == ontology.theory.attributes


def test_json():
    axioms = "SubClassOf(:A ObjectSomeValuesFrom(:r :B)) DisjointClasses(:A :B) FunctionalDataProperty(:u)"
    document = json.loads(
        to_json(ofn(f"{axioms} DataPropertyRange(:u xsd:int) ClassAssertion(:A :a)", profile="dl-lite"))
    )
    assert document["class"] == "inclusion dependencies"
    assert document["tgds"][0] == {
        "axiom": ":A SubClassOf :r some :B",
        "file": "the open file",
        "body": [{"predicate": EX + "A", "terms": ["?x"]}],
        "head": [{"predicate": "r_some_b", "fresh": True, "terms": ["?x", "?z"]}],
        "existentials": ["?z"],
    }
    assert [rule["axiom"] for part in ("constraints", "keys", "beyond_rules") for rule in document[part]] == [
        ":A DisjointWith :B",
        ":u is Functional",
        ":u Range xsd:int",
    ]
    assert document["facts"] == [{"predicate": EX + "A", "terms": [f"<{EX}a>"]}]


def test_json_names_the_rule_that_fits_no_class():
    document = json.loads(to_json(read_ontology(io.StringIO("p(X,Z) :- p(X,Y), p(Y,Z)."))))
    assert (document["class"], document["blame"]["line"]) == (None, 1)


@pytest.mark.parametrize(
    ("triples", "reason", "shown"),
    [
        (":A rdfs:subclassOf :B .", "malformed", "did you mean rdfs:subClassOf?"),
        (":A a owl:class .", "malformed", "did you mean owl:Class?"),
        (":A rdfs:subClassOf [ owl:someValuesFrom :B ] .", "malformed", "no owl:onProperty"),
        (":A rdfs:subClassOf [ owl:onProperty :r ; owl:minCardinality -1 ] .", "malformed", "not a natural number"),
        (":A rdfs:subClassOf 'B' .", "malformed", "in place of a class"),
        (":A rdfs:subClassOf [] .", "malformed", "describes no class"),
        (":r rdfs:subPropertyOf 'a' .", "malformed", "a literal in place of a property"),
        (":a owl:differentFrom 1 .", "malformed", "a literal in place of an individual"),
        ("[] owl:members (:A :B) .", "malformed", "part of no axiom"),
        (":r a owl:ObjectProperty ; rdfs:range xsd:int .", "mixes individuals and data values", ":r Range xsd:int"),
        (
            ":u a owl:DatatypeProperty ; rdfs:range :A . :A a owl:Class .",
            "mixes individuals and data values",
            ":u Range",
        ),
        (":u a owl:DatatypeProperty ; owl:inverseOf :v .", "mixes individuals and data values", ":u InverseOf :v"),
        (":u a owl:DatatypeProperty, owl:SymmetricProperty .", "mixes individuals and data values", ":u is Symmetric"),
        (":A rdfs:subClassOf xsd:int .", "mixes individuals and data values", ":A SubClassOf xsd:int"),
        (
            "[] a swrl:Imp ; swrl:body ([ swrl:classPredicate :A ]) ; swrl:head ([ swrl:classPredicate :B ]) .",
            "SWRL rule",
            "Rule: :A -> :B",
        ),
    ],
)
def test_a_faulty_axiom_is_dropped_and_shown(triples, reason, shown):
    ontology = ttl(triples)
    assert outcomes(ontology) == [("dropped", reason)]
    assert shown in ontology.report.text()
    assert not ontology.theory.tgds


def test_cycles_are_refused():
    with pytest.raises(InputError, match="list that starts with :B is cyclic"):
        ttl(":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l .")
    with pytest.raises(InputError, match="contains itself"):
        ttl(":A rdfs:subClassOf _:c . _:c owl:complementOf _:c .")


def nested(depth, link):
    return ":A owl:equivalentClass _:n0 . " + " ".join(
        link.format(f"_:n{i}", f"_:n{i + 1}" if i + 1 < depth else ":B") for i in range(depth)
    )


@pytest.mark.parametrize(
    "link",
    ["{} owl:onProperty :r ; owl:someValuesFrom {} .", "{} owl:intersectionOf (:C {}) .", "{} owl:unionOf (:C {}) ."],
)
def test_nesting_works_up_to_its_limit(link):
    assert len(ttl(nested(structures.MAX_NESTING, link)).theory.tgds) >= 2
    with pytest.raises(LimitError, match="nested over 100 deep"):
        ttl(nested(structures.MAX_NESTING + 1, link))


def test_shared_nodes_cannot_unfold_without_end():
    with pytest.raises(LimitError, match="shared blank nodes"):
        ttl(nested(60, "{0} owl:intersectionOf ({1} {1}) ."))


def test_a_long_list_is_refused(monkeypatch):
    monkeypatch.setattr(structures, "MAX_LIST_LENGTH", 3)
    assert ttl(":A owl:unionOf (:B :C :D) .").theory.tgds
    with pytest.raises(LimitError, match="more than 3 members"):
        ttl(":A owl:unionOf (:B :C :D :E) .")


def test_an_intersection_of_unions_is_not_multiplied_out_without_end():
    unions = " ".join(f"ObjectUnionOf(:A{i} :B{i})" for i in range(40))
    ontology = ofn(f"SubClassOf(ObjectIntersectionOf({unions}) :C)", profile="dl-lite")
    assert outcomes(ontology) == [("dropped", "intersection of unions with too many cases")]


def test_a_hierarchy_fifty_thousand_deep():
    chain = "".join(f":C{i} rdfs:subClassOf :C{i + 1} .\n" for i in range(50_000))
    ontology = ttl(chain + ":D rdfs:subClassOf [ owl:unionOf (:C0 :E) ] .")
    assert len(ontology.theory.tgds) == 50_000
    assert len(ontology.report.bearing_on(query("?(X) :- :C50000(X)"))) == 1
    assert len(schema_facts(ontology, *query("? :- rdfs:subClassOf(X, :C50000)").atoms)) == 50_002
