"""Patterns about the schema. test_hermit.py compares the entailed hierarchy with HermiT's."""

import pytest

from owl2tgd.ontology.vocabulary import AXIOM_PROPERTIES, DIRECT, schema_vocabulary
from owl2tgd.schema.graph import Schema, View
from rewrite.logic import TRIPLE, Variable
from tests.owl2tgd.ontology.examples import facts, ofn, query, schema_facts, show, ttl
from tests.owl2tgd.ontology.random_ontologies import BEYOND, random_axioms

X, Y, Z = map(Variable, "XYZ")
SCHOOL = ttl(
    """
    :Person a owl:Class ; rdfs:label "person" ; owl:equivalentClass :Human ; owl:disjointWith :Course .
    :Teacher rdfs:subClassOf [ owl:onProperty :teaches ; owl:someValuesFrom owl:Thing ] ; :title "teacher" .
    :Oddity rdfs:subClassOf :Teacher, :Course .
    :teaches a owl:ObjectProperty ; rdfs:domain :Person ; rdfs:range :Course ; owl:inverseOf :taughtBy .
    :lectures rdfs:subPropertyOf :teaches . :knows a owl:SymmetricProperty, owl:TransitiveProperty .
    :age a owl:DatatypeProperty ; rdfs:range xsd:byte . :height rdfs:range xsd:decimal . :name rdfs:range xsd:string .
    :title a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:label ; rdfs:range rdfs:Literal .
    :ann a owl:NamedIndividual ; owl:sameAs :annie . :nan owl:sameAs :annie .
    [] a owl:AllDifferent ; owl:members (:ann :bob :cy) .
    """
)


def values(pattern):
    (atom,) = query(f"? :- {pattern}").atoms
    found = (show([fact]).partition("(")[2][:-1].split(",") for fact in schema_facts(SCHOOL, atom))
    return " ".join(
        sorted(terms[atom.terms.index(X)] for terms in found if not terms[atom.terms.index(X)].startswith("_"))
    )


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("rdfs:subClassOf(X, :Person)", "Human Oddity Person Teacher owl:Nothing"),
        ("rdfs:subClassOf(:Teacher, X)", "Human Person Teacher owl:Thing"),
        ("rdfs:subClassOf(X, :teaches)", ""),
        ('rdfs:subClassOf(X, "Person")', ""),
        ("owl:equivalentClass(X, :Person)", "Human Person"),
        ("owl:equivalentClass(X, owl:Nothing)", "Oddity owl:Nothing"),
        ("owl:disjointWith(X, :Teacher)", "Course Oddity owl:Nothing"),
        ("rdfs:subPropertyOf(X, :teaches)", "lectures owl:bottomObjectProperty teaches"),
        ("rdfs:subPropertyOf(:age, X)", "age owl:topDataProperty"),
        ("rdfs:subPropertyOf(:title, X)", "rdfs:label title"),
        ("owl:equivalentProperty(:teaches, X)", "teaches"),
        ("owl:inverseOf(X, :teaches)", "taughtBy"),
        ("owl:inverseOf(:knows, X)", "knows"),
        ("owl:propertyDisjointWith(:lectures, X)", "owl:bottomObjectProperty taughtBy"),
        ("owl:propertyDisjointWith(:name, X)", "age height owl:bottomDataProperty"),
        ("rdfs:domain(X, :Human)", "lectures teaches"),
        ("rdfs:range(:taughtBy, X)", "Human Person owl:Thing"),
        ("rdfs:range(:age, X)", "rdfs:Literal xsd:byte xsd:decimal"),
        ("rdfs:range(:title, X)", "rdfs:Literal"),
        ("owl:Class(X)", "Course Human Oddity Person Teacher"),
        ("owl:DatatypeProperty(X)", "age height name"),
        ("owl:TransitiveProperty(X)", "knows"),
        ("owl:NamedIndividual(X)", "ann"),
        ("owl:sameAs(:nan, X)", "ann annie nan"),
        ("owl:differentFrom(X, :bob)", "ann cy"),
        ("rdfs:label(X, Y)", "Person Teacher"),
        (":title(X, Y)", "Teacher"),
        (":teaches(X, Y)", ""),
        (":Person(X)", ""),
    ],
)
def test_pattern(pattern, expected):
    assert values(pattern) == expected


def test_an_empty_ontology_has_no_schema():
    assert schema_facts(ttl(""), TRIPLE(X, Y, Z)) == []


@pytest.mark.parametrize("profile", ["ql", "dl-lite"])
def test_the_triples_are_the_same_from_whichever_end_they_are_found(profile):
    verbs = {*AXIOM_PROPERTIES, *DIRECT}
    for seed in range(40):
        schema = Schema(ofn(random_axioms(seed, BEYOND), profile=profile))
        everything = set(schema.triples((None, verbs, None), View()))
        for place in (0, 2):
            terms = {triple[place] for triple in everything}
            patterns = (({term}, verbs, None) if place == 0 else (None, verbs, {term}) for term in terms)
            assert {triple for pattern in patterns for triple in schema.triples(pattern, View())} == everything, seed


def test_schema_vocabulary_in_data():
    data = facts(
        ":A a owl:Class ; rdfs:subClassOf :B ; rdfs:label 'A' . :r a owl:SymmetricProperty . :a owl:differentFrom :b ."
    )
    assert schema_vocabulary({fact.predicate for fact in data}) == ["owl:SymmetricProperty", "rdfs:subClassOf"]
    assert schema_vocabulary(None) == []
