"""Seeded Horn ontologies, with inverses, universals, functionality and existentials mixed, and queries on them."""

import io
import warnings
from random import Random

from owl2tgd.service import Options, Service
from rewrite.logic import Constant, Predicate, Query, Variable, variables
from tests.owl2tgd.ontology.examples import EX, functional
from tests.owl2tgd.ontology.random_ontologies import CLASSES, INDIVIDUALS, random_axioms

# Only :t may be transitive or chained, as OWL 2 DL has no cardinality on such a property.
HORN = {
    "class": dict.fromkeys(CLASSES, 1),
    "simple": {":r": 3, ":s": 2, "ObjectInverseOf(:r)": 2, "ObjectInverseOf(:s)": 1},
    "role": {"{simple}": 5, ":t": 2, "ObjectInverseOf(:t)": 1},
    "individual": dict.fromkeys(INDIVIDUALS, 1),
    "left": {
        "{class}": 16,
        "ObjectSomeValuesFrom({role} {left})": 5,
        "ObjectIntersectionOf({class} {left})": 3,
        "ObjectUnionOf({class} {class})": 1,
        "ObjectHasValue({role} {individual})": 0.6,
        "ObjectHasSelf({simple})": 0.4,
    },
    "right": {
        "{class}": 10,
        "ObjectSomeValuesFrom({role} {right})": 8,
        "ObjectAllValuesFrom({role} {right})": 4,
        "ObjectIntersectionOf({class} {right})": 2,
        "ObjectMaxCardinality(1 {simple} {class})": 1,
        "ObjectHasValue({role} {individual})": 0.6,
        "ObjectHasSelf({simple})": 0.4,
        "ObjectComplementOf({class})": 0.5,
    },
    "axiom": {
        "SubClassOf({left} {right})": 24,
        "SubClassOf({class} {right})\nClassAssertion({class} {individual})": 8,
        "SubObjectPropertyOf({simple} {role})": 3,
        "TransitiveObjectProperty(:t)": 2,
        "SubObjectPropertyOf(ObjectPropertyChain({simple} {simple}) :t)": 1,
        "SubObjectPropertyOf(ObjectPropertyChain({simple} :t) :t)": 1,
        "FunctionalObjectProperty({simple})": 3,
        "SameIndividual(:a :b)": 0.5,
        "HasKey({class} (:s) ())": 0.5,
        "ClassAssertion({class} {individual})": 8,
        "ObjectPropertyAssertion({role} {individual} {individual})": 12,
    },
}


def random_horn(seed):
    return random_axioms(f"horn {seed}", HORN) + "\n" + random_axioms(f"more {seed}", HORN) * (seed % 2)


def open_horn(axioms, data=None, **options):
    with warnings.catch_warnings(action="ignore"):
        service = Service(io.StringIO(functional(axioms)), Options(**{"profile": "horn", **options}))
        service.attach(data)
    return service


def random_query(random: Random):
    terms, atoms = [Variable("x0")], []
    for number in range(1, random.randint(2, 5)):
        known = random.choice(terms)
        if random.random() < 0.4:
            atoms.append(Predicate(EX + random.choice("ABCDE"), 1)(known))
            continue
        other = random.choice([*[Variable(f"x{number}")] * 8, *terms, Constant(f"<{EX}{random.choice('abc')}>")])
        atoms.append(Predicate(EX + random.choice("rrstt"), 2)(*random.sample([known, other], 2)))
        terms = list(variables(atoms))
    return Query(tuple(each for each in variables(atoms) if random.random() < 0.35), tuple(atoms))
