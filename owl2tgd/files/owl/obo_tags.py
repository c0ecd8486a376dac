"""The tags of OBO, and what each stands for in OWL. Annotations have the IRIs of the OBO library's own OWL releases."""

from typing import Any

from rewrite.spelling import OWL, RDFS, STANDARD_PREFIXES

OBO = "http://purl.obolibrary.org/obo/"
OBO_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"

PREFIXES = {
    **STANDARD_PREFIXES,
    "dc": "http://purl.org/dc/elements/1.1/",
    "obo": OBO,
    "oboInOwl": OBO_IN_OWL,
    "xml": "http://www.w3.org/XML/1998/namespace",
}

ENTITIES = {
    "Term": "Class",
    "Typedef": "ObjectProperty",
    "Metadata": "AnnotationProperty",
    "Instance": "NamedIndividual",
}
"""By kind of frame. A `Typedef` that is a metadata tag counts as a kind of its own."""

HEADER = {"format-version": OBO_IN_OWL + "hasOBOFormatVersion", "remark": RDFS + "comment"}
DEFINED_PROPERTIES = {"subsetdef": OBO_IN_OWL + "SubsetProperty", "synonymtypedef": OBO_IN_OWL + "SynonymTypeProperty"}

# Annotations, by the form of their value: the rest of the line, a string in quotes, an identifier, or true.
TEXTS = {
    "name": RDFS + "label",
    "comment": RDFS + "comment",
    "namespace": OBO_IN_OWL + "hasOBONamespace",
    "alt_id": OBO_IN_OWL + "hasAlternativeId",
    **{tag: OBO_IN_OWL + tag for tag in ("id", "created_by", "creation_date")},
}
SCOPES = {scope.upper(): f"{OBO_IN_OWL}has{scope}Synonym" for scope in ("Exact", "Broad", "Narrow", "Related")}
STRINGS = {
    "def": OBO + "IAO_0000115",
    "expand_expression_to": OBO + "IAO_0000424",
    "expand_assertion_to": OBO + "IAO_0000425",
    "synonym": SCOPES["RELATED"],
    **{f"{scope.lower()}_synonym": iri for scope, iri in SCOPES.items()},
}
LINKS = {
    "subset": OBO_IN_OWL + "inSubset",
    "replaced_by": OBO + "IAO_0100001",
    "consider": OBO_IN_OWL + "consider",
    "use_term": OBO_IN_OWL + "consider",
}
REFERENCES = ("xref", "xref_analog", "xref_unk", "xref_unknown")
FLAGS = {
    "is_obsolete": OWL + "deprecated",
    **{tag: OBO_IN_OWL + tag for tag in ("is_anonymous", "builtin", "is_cyclic", "is_metadata_tag", "is_class_level")},
}

CHARACTERISTICS = {
    "is_reflexive": "ReflexiveObjectProperty",
    "is_symmetric": "SymmetricObjectProperty",
    "is_asymmetric": "AsymmetricObjectProperty",
    "is_transitive": "TransitiveObjectProperty",
    "is_functional": "FunctionalObjectProperty",
    "is_inverse_functional": "InverseFunctionalObjectProperty",
    "is_anti_symmetric": None,
}
COUNTS = {
    "cardinality": "ObjectExactCardinality",
    "minCardinality": "ObjectMinCardinality",
    "maxCardinality": "ObjectMaxCardinality",
}
DEFINITIONS = {"intersection_of": "ObjectIntersectionOf", "union_of": "ObjectUnionOf"}

AXIOMS: dict[tuple[str, str], tuple[Any, ...]] = {
    ("Term", "is_a"): ("SubClassOf", 0, 1),
    ("Term", "equivalent_to"): ("EquivalentClasses", 0, 1),
    ("Term", "disjoint_from"): ("DisjointClasses", 0, 1),
    ("Typedef", "is_a"): ("SubObjectPropertyOf", 0, 1),
    ("Typedef", "domain"): ("ObjectPropertyDomain", 0, 1),
    ("Typedef", "range"): ("ObjectPropertyRange", 0, 1),
    ("Typedef", "inverse_of"): ("InverseObjectProperties", 0, 1),
    ("Typedef", "equivalent_to"): ("EquivalentObjectProperties", 0, 1),
    ("Typedef", "disjoint_from"): ("DisjointObjectProperties", 0, 1),
    ("Typedef", "transitive_over"): ("SubObjectPropertyOf", ("ObjectPropertyChain", 0, 1), 0),
    ("Typedef", "holds_over_chain"): ("SubObjectPropertyOf", ("ObjectPropertyChain", 1, 2), 0),
    ("Typedef", "equivalent_to_chain"): ("SubObjectPropertyOf", ("ObjectPropertyChain", 1, 2), 0),
    # OWL can say only this half of the next two.
    ("Typedef", "intersection_of"): ("SubObjectPropertyOf", 0, 1),
    ("Typedef", "union_of"): ("SubObjectPropertyOf", 1, 0),
    ("Metadata", "is_a"): ("SubAnnotationPropertyOf", 0, 1),
    ("Metadata", "domain"): ("AnnotationPropertyDomain", 0, 1),
    ("Metadata", "range"): ("AnnotationPropertyRange", 0, 1),
    ("Instance", "instance_of"): ("ClassAssertion", 1, 0),
}
"""By kind of frame and tag. 0 is the frame's subject, and 1 and 2 are the identifiers of the clause."""
