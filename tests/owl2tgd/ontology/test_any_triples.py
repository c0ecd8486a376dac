"""Whatever triples are given, each pass ends with a result or with one of our own errors."""

from random import Random

from owl2tgd.errors import Error
from owl2tgd.ontology import to_json
from owl2tgd.ontology import vocabulary as v
from rewrite.compact import obstacle
from rewrite.logic import TRIPLE, Variable
from tests.owl2tgd.ontology.examples import Known, query, schema_facts, ttl

NAMES = (
    [":a", ":b", ":c", "_:x"] * 3
    + sorted(v.EXTREMES)
    + ["xsd:int", "xsd:date", "rdfs:Literal", "rdfs:label", "rdf:nil"]
)
TYPES = sorted(v.DECLARATIONS | v.NODE_TYPES | set(v.TRAITS))
RESTRICTIONS = ["someValuesFrom", "allValuesFrom", "hasValue", "hasSelf", "cardinality", "minCardinality"]
VERBS = sorted(v.AXIOM_PROPERTIES) * 4 + sorted(v.PARTS) + [":a", ":b"] * 8


def random_triples(random):
    def term(depth=0):
        match random.randrange(14 if depth < 2 else 9):
            case 0:
                return random.choice(["1", "true", "'x'^^xsd:int"]) if depth else ":a"
            case 9 | 10:
                return f"[ owl:onProperty {term(depth + 1)} ; owl:{random.choice(RESTRICTIONS)} {term(depth + 1)} ]"
            case 11 | 12:
                members = " ".join(term(depth + 1) for _ in range(random.randrange(3)))
                return f"[ owl:{random.choice(['unionOf', 'intersectionOf', 'oneOf', 'members'])} ({members}) ]"
            case 13:
                return f"[ owl:{random.choice(['complementOf', 'inverseOf'])} {term(depth + 1)} ]"
        return random.choice(NAMES)

    def triple():
        if random.random() < 0.3:
            return f"{term()} a {random.choice([*TYPES, *(term(1) for _ in range(10))])} ."
        return f"{term()} {random.choice(VERBS)} {term(1)} ."

    return "\n".join(triple() for _ in range(random.randint(2, 12)))


def goes_through(seed):
    triples, profile = random_triples(Random(seed)), ("ql", "dl-lite")[seed % 2]
    try:
        ontology = ttl(triples, profile=profile)
    except Error:
        return False
    assert profile != "ql" or obstacle(ontology.theory.tgds) is None, triples
    assert to_json(ontology) and ontology.report.text() and ontology.report.json()
    ontology.report.bearing_on(query("?(X) :- :a(X), :b(X,Y)"), values=False)
    known = Known(ontology)
    known.value_violations()
    schema_facts(ontology, TRIPLE(*map(Variable, "spo")))
    return True


def test_random_triples():
    assert sum(map(goes_through, range(300))) > 250
