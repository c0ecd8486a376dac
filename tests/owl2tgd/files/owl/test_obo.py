import pytest

from owl2tgd.files.imports import read_closure
from owl2tgd.files.owl.obo_tags import OBO, OBO_IN_OWL
from rewrite.spelling import literal
from tests.owl2tgd.files.reading import functional, obo, read_part, read_string, shapes

TERM, RELATION = "[Term]\nid: E:A\n", "[Typedef]\nid: E:p\n"
SOME = "ObjectSomeValuesFrom(:p :B)"


@pytest.mark.parametrize(
    ("clauses", "axioms"),
    [
        (TERM + "is_a: E:B {source=me} ! b\nxref: Some Database:1", "SubClassOf(:A :B)"),
        ('[Term] ! one\n  id : E:A ! a\n! two\n\nis_a:E:B{a="} ! \\"", b="2"}! b', "SubClassOf(:A :B)"),
        (TERM + "comment: C:\\\nis_a: E:B", "SubClassOf(:A :B)"),
        (TERM + 'relationship: E:p E:B {all_only="true"}', "SubClassOf(:A ObjectAllValuesFrom(:p :B))"),
        (TERM + 'relationship: E:p E:B {cardinality="2"}', "SubClassOf(:A ObjectExactCardinality(2 :p :B))"),
        (TERM + 'relationship: E:p E:B {maxCardinality="1"}', "SubClassOf(:A ObjectMaxCardinality(1 :p :B))"),
        (
            TERM + "relationship: E:p E:B {cardinality=0}",
            "SubClassOf(:A ObjectAllValuesFrom(:p ObjectComplementOf(:B)))",
        ),
        (
            TERM + 'relationship: E:p E:B {all_some="true", all_only="true"}',
            f"SubClassOf(:A ObjectIntersectionOf({SOME} ObjectAllValuesFrom(:p :B)))",
        ),
        (TERM + 'is_a: E:C {gci_relation="E:p", gci_filler="E:B"}', f"SubClassOf(ObjectIntersectionOf(:A {SOME}) :C)"),
        (
            f"{TERM}intersection_of: E:C\n{TERM}intersection_of: E:p E:B\nintersection_of: E:C",
            f"EquivalentClasses(:A ObjectIntersectionOf(:C {SOME}))",
        ),
        (TERM + "union_of: E:B\nunion_of: E:C", "EquivalentClasses(:A ObjectUnionOf(:B :C))"),
        (RELATION + "equivalent_to: E:q\nis_symmetric: false", "EquivalentObjectProperties(:p :q)"),
        (RELATION + "disjoint_from: E:q ! q\n\n[Typedef]\nid: E:q", "DisjointObjectProperties(:p :q)"),
        (RELATION + "transitive_over: E:q", "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :p)"),
        (RELATION + "holds_over_chain: E:q E:r", "SubObjectPropertyOf(ObjectPropertyChain(:q :r) :p)"),
        (
            TERM + "relationship: part E:B\n[Typedef]\nid: part\n[Typedef]\nid: part\nxref: E:p",
            f"SubClassOf(:A {SOME})",
        ),
        (RELATION + "[Instance]\nid: E:a\nproperty_value: E:p E:b", "ObjectPropertyAssertion(:p :a :b)"),
        ("owl-axioms: Prefix(:=<http://e/>)\\nOntology(\\nSubClassOf(:A :B)\\n)", "SubClassOf(:A :B)"),
        ("owl-axioms: SubClassOf(:X_1\nowl-axioms: <http://e/B>)", f"SubClassOf(<{OBO}X_1> :B)"),
    ],
)
def test_each_clause_means_what_the_standard_says(clauses, axioms):
    assert shapes(obo(clauses)) == shapes(functional(axioms))
    assert read_part(obo(clauses)).unconverted == []


@pytest.mark.parametrize(
    ("clauses", "kinds", "kept"),
    [
        (TERM + "relationship: E:p E:B\n\n" + RELATION + "is_class_level: true", ["OBO relationship"], ""),
        (TERM + 'relationship: E:p E:B {all_some="false"}', ["OBO relationship"], ""),
        (TERM + "intersection_of: E:B", ["OBO intersection_of"], "SubClassOf(:A :B)"),
        (TERM + "isa: E:B", ["OBO isa"], ""),
        (RELATION + "union_of: E:q", ["OBO union_of"], "SubObjectPropertyOf(:q :p)"),
        (RELATION + "is_anti_symmetric: true\ndisjoint_over: E:q", ["OBO is_anti_symmetric", "OBO disjoint_over"], ""),
        ("treat-xrefs-as-is_a: X", ["OBO treat-xrefs-as-is_a"], ""),
        ("[Annotation]\nid: E:a", ["OBO [Annotation]"], ""),
    ],
)
def test_what_owl_cannot_say_is_reported_and_never_misread(clauses, kinds, kept):
    assert [kind for kind, _ in read_part(obo(clauses)).unconverted] == kinds
    assert shapes(obo(clauses)) == shapes(functional(kept))


@pytest.mark.parametrize(
    ("clause", "predicate", "value"),
    [
        ("name: a {b} 5' \"c {n=2}", "rdfs:label", "a {b} 5' \"c {n=2}"),
        ('name: Wow! \\! \\{x\\}\\W\\n {source="a ! b"} ! comment', "rdfs:label", "Wow! ! {x} \n"),
        ("name: one \\\ntwo", "rdfs:label", "one two"),
        ('def: "A \\"b\\" ! {c=\\"d\\"}" [X:1\\,2 "e ! f"] {g="h"} ! i', f"<{OBO}IAO_0000115>", 'A "b" ! {c="d"}'),
        ('xref: http://x/#!/a\\:b{c} "a page"', f"<{OBO_IN_OWL}hasDbXref>", "http://x/#!/a:b{c}"),
        ('synonym: "x" NARROW abbreviation []', f"<{OBO_IN_OWL}hasNarrowSynonym>", "x"),
        ('synonym: "x" []', f"<{OBO_IN_OWL}hasRelatedSynonym>", "x"),
        ('exact_synonym: "x" []', f"<{OBO_IN_OWL}hasExactSynonym>", "x"),
    ],
)
def test_escapes_braces_and_comments(clause, predicate, value):
    assert f":A {predicate} {literal(value)}" in read_string(obo(TERM + clause))


def test_a_real_ontology_is_read_as_its_publishers_convert_it(corpus):
    def about_terms(name):
        triples = read_closure(corpus / "real/so/ontology" / name).parts[0].triples
        return {triple for triple in triples if triple[0].startswith(f"<{OBO}SO_") and triple[2][0] != "_"}

    ours = about_terms("so.obo")
    assert len(ours) > 20_000
    assert ours == about_terms("so.owl")
