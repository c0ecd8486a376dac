"""The spellings of the terms that RDF, RDFS, OWL and SWRL reserve, by what they do in an ontology."""

from collections.abc import Iterable

from rewrite.logic import Predicate
from rewrite.spelling import OWL, RDF, RDFS, SESAME, STANDARD_PREFIXES, abbreviate

SWRL = "http://www.w3.org/2003/11/swrl#"


def owl(name: str) -> str:
    return f"<{OWL}{name}>"


def rdf(name: str) -> str:
    return f"<{RDF}{name}>"


def rdfs(name: str) -> str:
    return f"<{RDFS}{name}>"


def swrl(name: str) -> str:
    return f"<{SWRL}{name}>"


def _terms(namespace: str, names: str) -> frozenset[str]:
    return frozenset(f"<{namespace}{name}>" for name in names.split())


def unary(spelling: str) -> Predicate:
    return Predicate(spelling[1:-1], 1)


def binary(spelling: str) -> Predicate:
    return Predicate(spelling[1:-1], 2)


def spell(predicate: Predicate) -> str:
    return f"<{predicate.name}>"


TYPE, FIRST, REST, NIL = rdf("type"), rdf("first"), rdf("rest"), rdf("nil")
THING, NOTHING, LITERAL = owl("Thing"), owl("Nothing"), rdfs("Literal")
TOP_OBJECT, TOP_DATA = owl("topObjectProperty"), owl("topDataProperty")
BOTTOM_OBJECT, BOTTOM_DATA = owl("bottomObjectProperty"), owl("bottomDataProperty")
SAME_AS, DIFFERENT_FROM = owl("sameAs"), owl("differentFrom")
SUBCLASS, SUBPROPERTY, NAMED_INDIVIDUAL = rdfs("subClassOf"), rdfs("subPropertyOf"), owl("NamedIndividual")
DIRECT_SUBCLASS, DIRECT_SUBPROPERTY, DIRECT_TYPE = DIRECT = tuple(
    f"<{SESAME}direct{name}>" for name in ("SubClassOf", "SubPropertyOf", "Type")
)
EXTREMES = frozenset({THING, NOTHING, TOP_OBJECT, TOP_DATA, BOTTOM_OBJECT, BOTTOM_DATA})

TRAITS = {
    owl(f"{trait}Property"): trait
    for trait in (
        "Functional",
        "InverseFunctional",
        "Reflexive",
        "Irreflexive",
        "Symmetric",
        "Asymmetric",
        "Transitive",
    )
}

CLASS_TYPES = _terms(OWL, "Class DeprecatedClass Restriction") | {rdfs("Class")}
DATATYPE_TYPES = frozenset({rdfs("Datatype"), owl("DataRange")})
ANNOTATION_TYPES = _terms(OWL, "AnnotationProperty OntologyProperty")
LOGICAL_PROPERTY_TYPES = _terms(OWL, "ObjectProperty DatatypeProperty")
PROPERTY_TYPES = ANNOTATION_TYPES | LOGICAL_PROPERTY_TYPES | {owl("DeprecatedProperty"), rdf("Property")}
DECLARATIONS = (
    CLASS_TYPES | DATATYPE_TYPES | PROPERTY_TYPES | _terms(OWL, "Ontology NamedIndividual") | {swrl("Variable")}
)
"""The types that say what kind of thing a name is, and nothing more."""

NODE_TYPES = _terms(
    OWL, "AllDisjointClasses AllDisjointProperties AllDifferent NegativePropertyAssertion Axiom Annotation"
) | {swrl("Imp")}
"""The types of the nodes that stand for a whole axiom or annotation."""

ANNOTATIONS = _terms(RDFS, "label comment seeAlso isDefinedBy") | _terms(
    OWL, "versionInfo deprecated priorVersion backwardCompatibleWith incompatibleWith imports versionIRI"
)

CONSTRUCTORS = _terms(OWL, "intersectionOf unionOf complementOf datatypeComplementOf oneOf onProperty onDatatype")
"""A node that has one of these is a class expression or a data range."""

PARTS = (
    CONSTRUCTORS
    | _terms(OWL, "someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange onProperties withRestrictions")
    | _terms(OWL, "cardinality minCardinality maxCardinality")
    | _terms(OWL, "qualifiedCardinality minQualifiedCardinality maxQualifiedCardinality")
    | _terms(OWL, "members distinctMembers sourceIndividual assertionProperty targetIndividual targetValue")
    | _terms(OWL, "annotatedSource annotatedProperty annotatedTarget")
    | {FIRST, REST}
)
"""The properties that hold the parts of an expression, a list or an axiom together."""

AXIOM_PROPERTIES = _terms(RDFS, "subClassOf subPropertyOf domain range") | _terms(
    OWL,
    "equivalentClass disjointWith disjointUnionOf equivalentProperty propertyDisjointWith inverseOf "
    "propertyChainAxiom hasKey sameAs differentFrom",
)

SYNTAX = AXIOM_PROPERTIES | (PARTS - {FIRST, REST}) | {TYPE}
"""The properties that axioms are written with. An axiom about one of them would change the language itself."""

_PLAIN = _terms(RDFS, "member Resource Literal Container ContainerMembershipProperty")
KNOWN = SYNTAX | ANNOTATIONS | DECLARATIONS | NODE_TYPES | EXTREMES | _PLAIN | {*TRAITS, *DIRECT}

_IN_AXIOMS = frozenset(
    {*map(binary, (AXIOM_PROPERTIES | CONSTRUCTORS) - {SAME_AS, DIFFERENT_FROM})}
    | {*map(unary, [*TRAITS, *(NODE_TYPES - {owl("Axiom"), owl("Annotation")})])}
)


def schema_vocabulary(predicates: Iterable[Predicate] | None) -> list[str]:
    """The short names of those predicates that axioms are written with.

    >>> schema_vocabulary([binary(SUBCLASS), binary(rdfs("label"))])
    ['rdfs:subClassOf']
    """
    return sorted(abbreviate(spell(each), STANDARD_PREFIXES) for each in _IN_AXIOMS.intersection(predicates or ()))


def is_misspelt(spelling: str) -> bool:
    """Whether the term lies in the namespace of OWL or RDFS, which do not define it."""
    return spelling.startswith((OWL, RDFS), 1) and spelling not in KNOWN
