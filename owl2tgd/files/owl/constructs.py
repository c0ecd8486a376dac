"""The constructs of OWL 2: what each takes, and the word of RDF that stands for it.

A signature has a letter for each argument, explained in ROLES. A final `?` makes the last optional, `+` repeats it,
and `*` repeats the first of two.
"""

from dataclasses import dataclass
from enum import Enum, auto

from rewrite.spelling import OWL, RDF, RDFS

ENTITIES = {
    "Class": f"<{OWL}Class>",
    "Datatype": f"<{RDFS}Datatype>",
    "ObjectProperty": f"<{OWL}ObjectProperty>",
    "DataProperty": f"<{OWL}DatatypeProperty>",
    "AnnotationProperty": f"<{OWL}AnnotationProperty>",
    "NamedIndividual": f"<{OWL}NamedIndividual>",
}

ROLES = {
    "c": ("a class", {"IRI", "Class", "class expression"}),
    "r": ("a data range", {"IRI", "Datatype", "data range"}),
    "o": ("an object property", {"IRI", "ObjectProperty", "inverse"}),
    "h": ("an object property or a chain", {"IRI", "ObjectProperty", "inverse", "chain"}),
    "d": ("a data property", {"IRI", "DataProperty"}),
    "k": ("a property", {"IRI", "ObjectProperty", "DataProperty", "inverse"}),
    "a": ("an annotation property", {"IRI", "AnnotationProperty"}),
    "i": ("an individual", {"IRI", "NamedIndividual", "anonymous"}),
    "l": ("a literal", {"literal"}),
    "n": ("a number", {"number"}),
    "u": ("an IRI", {"IRI"}),
    "v": ("an IRI or a value", {"IRI", "anonymous", "literal"}),
    "e": ("an entity", set(ENTITIES)),
}
"""By letter, what a message calls the argument, and the sorts of term that may stand there."""


class Shape(Enum):
    """The pattern of triples, as in tables 1 and 2 of the OWL 2 mapping to RDF graphs."""

    ENTITY = auto()
    DECLARATION = auto()
    IMPORT = auto()
    ANNOTATION = auto()
    INVERSE = auto()
    CHAIN = auto()
    COMPLEMENT = auto()
    COLLECTION = auto()
    FACETS = auto()
    RESTRICTION = auto()
    CARDINALITY = auto()
    LINKS = auto()
    LISTING = auto()
    DISJOINT = auto()
    CHARACTERISTIC = auto()
    MEMBERSHIP = auto()
    ASSERTION = auto()
    DENIAL = auto()


@dataclass(frozen=True, slots=True)
class Construct:
    shape: Shape
    signature: str
    word: str = ""


_CHARACTERISTICS = (
    "Functional",
    "InverseFunctional",
    "Reflexive",
    "Irreflexive",
    "Symmetric",
    "Asymmetric",
    "Transitive",
)

CONSTRUCTS = {
    **{entity: Construct(Shape.ENTITY, "u") for entity in ENTITIES},
    "Declaration": Construct(Shape.DECLARATION, "e"),
    "Import": Construct(Shape.IMPORT, "u", OWL + "imports"),
    "Annotation": Construct(Shape.ANNOTATION, "av"),
    "ObjectInverseOf": Construct(Shape.INVERSE, "o", OWL + "inverseOf"),
    "ObjectPropertyChain": Construct(Shape.CHAIN, "o+"),
    "ObjectComplementOf": Construct(Shape.COMPLEMENT, "c", OWL + "complementOf"),
    "DataComplementOf": Construct(Shape.COMPLEMENT, "r", OWL + "datatypeComplementOf"),
    "ObjectIntersectionOf": Construct(Shape.COLLECTION, "c+", OWL + "intersectionOf"),
    "DataIntersectionOf": Construct(Shape.COLLECTION, "r+", OWL + "intersectionOf"),
    "ObjectUnionOf": Construct(Shape.COLLECTION, "c+", OWL + "unionOf"),
    "DataUnionOf": Construct(Shape.COLLECTION, "r+", OWL + "unionOf"),
    "ObjectOneOf": Construct(Shape.COLLECTION, "i+", OWL + "oneOf"),
    "DataOneOf": Construct(Shape.COLLECTION, "l+", OWL + "oneOf"),
    "DatatypeRestriction": Construct(Shape.FACETS, "rv+", OWL + "withRestrictions"),
    "ObjectSomeValuesFrom": Construct(Shape.RESTRICTION, "oc", OWL + "someValuesFrom"),
    "DataSomeValuesFrom": Construct(Shape.RESTRICTION, "d*r", OWL + "someValuesFrom"),
    "ObjectAllValuesFrom": Construct(Shape.RESTRICTION, "oc", OWL + "allValuesFrom"),
    "DataAllValuesFrom": Construct(Shape.RESTRICTION, "d*r", OWL + "allValuesFrom"),
    "ObjectHasValue": Construct(Shape.RESTRICTION, "oi", OWL + "hasValue"),
    "DataHasValue": Construct(Shape.RESTRICTION, "dl", OWL + "hasValue"),
    "ObjectHasSelf": Construct(Shape.RESTRICTION, "o", OWL + "hasSelf"),
    "ObjectMinCardinality": Construct(Shape.CARDINALITY, "noc?", OWL + "minCardinality"),
    "DataMinCardinality": Construct(Shape.CARDINALITY, "ndr?", OWL + "minCardinality"),
    "ObjectMaxCardinality": Construct(Shape.CARDINALITY, "noc?", OWL + "maxCardinality"),
    "DataMaxCardinality": Construct(Shape.CARDINALITY, "ndr?", OWL + "maxCardinality"),
    "ObjectExactCardinality": Construct(Shape.CARDINALITY, "noc?", OWL + "cardinality"),
    "DataExactCardinality": Construct(Shape.CARDINALITY, "ndr?", OWL + "cardinality"),
    "SubClassOf": Construct(Shape.LINKS, "cc", RDFS + "subClassOf"),
    "SubObjectPropertyOf": Construct(Shape.LINKS, "ho", RDFS + "subPropertyOf"),
    "SubDataPropertyOf": Construct(Shape.LINKS, "dd", RDFS + "subPropertyOf"),
    "SubAnnotationPropertyOf": Construct(Shape.LINKS, "aa", RDFS + "subPropertyOf"),
    "EquivalentClasses": Construct(Shape.LINKS, "c+", OWL + "equivalentClass"),
    "DatatypeDefinition": Construct(Shape.LINKS, "rr", OWL + "equivalentClass"),
    "EquivalentObjectProperties": Construct(Shape.LINKS, "o+", OWL + "equivalentProperty"),
    "EquivalentDataProperties": Construct(Shape.LINKS, "d+", OWL + "equivalentProperty"),
    "InverseObjectProperties": Construct(Shape.LINKS, "oo", OWL + "inverseOf"),
    "ObjectPropertyDomain": Construct(Shape.LINKS, "oc", RDFS + "domain"),
    "DataPropertyDomain": Construct(Shape.LINKS, "dc", RDFS + "domain"),
    "AnnotationPropertyDomain": Construct(Shape.LINKS, "au", RDFS + "domain"),
    "ObjectPropertyRange": Construct(Shape.LINKS, "oc", RDFS + "range"),
    "DataPropertyRange": Construct(Shape.LINKS, "dr", RDFS + "range"),
    "AnnotationPropertyRange": Construct(Shape.LINKS, "au", RDFS + "range"),
    "SameIndividual": Construct(Shape.LINKS, "i+", OWL + "sameAs"),
    "DisjointUnion": Construct(Shape.LISTING, "cc+", OWL + "disjointUnionOf"),
    "HasKey": Construct(Shape.LISTING, "ck+", OWL + "hasKey"),
    "DisjointClasses": Construct(Shape.DISJOINT, "c+", OWL + "disjointWith"),
    "DisjointObjectProperties": Construct(Shape.DISJOINT, "o+", OWL + "propertyDisjointWith"),
    "DisjointDataProperties": Construct(Shape.DISJOINT, "d+", OWL + "propertyDisjointWith"),
    "DifferentIndividuals": Construct(Shape.DISJOINT, "i+", OWL + "differentFrom"),
    **{
        f"{kind}ObjectProperty": Construct(Shape.CHARACTERISTIC, "o", f"{OWL}{kind}Property")
        for kind in _CHARACTERISTICS
    },
    "FunctionalDataProperty": Construct(Shape.CHARACTERISTIC, "d", OWL + "FunctionalProperty"),
    "ClassAssertion": Construct(Shape.MEMBERSHIP, "ci", RDF + "type"),
    "ObjectPropertyAssertion": Construct(Shape.ASSERTION, "oii"),
    "DataPropertyAssertion": Construct(Shape.ASSERTION, "dil"),
    "AnnotationAssertion": Construct(Shape.ASSERTION, "aiv"),
    "NegativeObjectPropertyAssertion": Construct(Shape.DENIAL, "oii", OWL + "targetIndividual"),
    "NegativeDataPropertyAssertion": Construct(Shape.DENIAL, "dil", OWL + "targetValue"),
}

EXTENSIONS = ("DLSafeRule", "DescriptionGraphRule", "DescriptionGraph")
"""Not part of OWL 2, though its tools write them among the axioms."""
