"""The warning that answers may be missing: given wherever they are, and seldom where they are not."""

import gzip
import io
from collections import Counter

import pytest

from owl2tgd.advice import missing
from owl2tgd.advice.doubts import warn_of_doubts
from owl2tgd.knowledge.run import certain_answers
from owl2tgd.ontology.vocabulary import binary, unary
from owl2tgd.service import Options, Service
from rewrite.logic import Query, Variable
from tests.asking import Asked
from tests.cases import check_case
from tests.owl2tgd.ontology.examples import EX, TURTLE, functional, query
from tests.owl2tgd.ontology.random_ontologies import BEYOND, CLASSES, random_axioms
from tests.owl2tgd.ontology.test_hermit import hermit

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")

X, Y = Variable("x"), Variable("y")


def serve(axioms, data=None):
    service = Service(io.StringIO(functional(axioms)), Options(check=False))
    service.attach(data and io.StringIO(TURTLE + data))
    return service


def warning(service, asked):
    said = []
    warn_of_doubts(service.request(said.append), [query(asked) if isinstance(asked, str) else asked], answering=True)
    return "\n".join(message for message in said if "may be missing" in message)


TRANSITIVE = "TransitiveObjectProperty(:r) SubObjectPropertyOf(:r :s)"
DEFINED = "EquivalentClasses(:A ObjectIntersectionOf(:B ObjectSomeValuesFrom(:r :C)))"
UNION = "SubClassOf(:A ObjectUnionOf(:B :C))"
CASES = [
    (TRANSITIVE, ":a :r :b . :b :r :c .", "?(X,Y) :- :s(X,Y)", "transitivity"),
    (TRANSITIVE, ":a :r :b . :c :r :d .", "?(X,Y) :- :s(X,Y)", None),
    (TRANSITIVE, ":a :r :b, :c . :b :r :c .", "?(X,Y) :- :s(X,Y)", None),
    (TRANSITIVE, ":a :s :b . :b :s :c .", "?(X,Y) :- :s(X,Y)", None),
    (DEFINED, ":a a :B ; :r :c . :c a :C .", "?(X) :- :A(X)", "EquivalentTo"),
    (DEFINED, ":a a :B ; :r :d . :c a :C .", "?(X) :- :A(X)", None),
    (DEFINED + " SubClassOf(:D ObjectSomeValuesFrom(:r :C))", ":a a :B, :D .", "?(X) :- :A(X)", "EquivalentTo"),
    (UNION, ":a a :A .", "?(X) :- :B(X)", "union"),
    (UNION, ":a a :A, :C .", "?(X) :- :B(X)", None),
    ("InverseFunctionalObjectProperty(:r)", ":a a :A ; :r :c . :b :r :c .", "?(X) :- :A(X)", "functional"),
    ("InverseFunctionalObjectProperty(:r)", ":a a :A ; :r :c . :b :r :d .", "?(X) :- :A(X)", None),
    ("FunctionalObjectProperty(:r)", ":a a :A . :c :r :a, :b .", "?(X) :- :A(X)", "functional"),
    ("FunctionalDataProperty(:u)", ":a a :A ; :u 1, 1.0 .", "?(X) :- :A(X)", None),
    ("HasKey(:B () (:u))", ":a a :A, :B ; :u 1 . :b a :B ; :u 1 .", "?(X) :- :A(X)", "key"),
    ("HasKey(:B () (:u))", ":a a :A, :B ; :u 1 . :b a :B ; :u 2 .", "?(X) :- :A(X)", None),
    ("SubObjectPropertyOf(:kind rdf:type)", ":a :kind :A .", "?(X) :- :A(X)", "redefines"),
    ("SubObjectPropertyOf(:kind rdf:type)", ":a a :A .", "?(X) :- :A(X)", None),
    ("SubClassOf(:B :A)", ":a a :B ; owl:sameAs :b .", "?(X) :- :A(X)", "owl:sameAs links"),
    ("SubClassOf(:B :A)", ":b a :B . :a owl:sameAs :b .", "?(X) :- :A(X)", "owl:sameAs links"),
    (DEFINED + " SubClassOf(:D :B)", ":a a :D .", "?(X) :- rdfs:subClassOf(X, :A)", None),
    (
        DEFINED + " SubClassOf(:D :B) SubClassOf(:D ObjectSomeValuesFrom(:r :C))",
        None,
        "?(X) :- rdfs:subClassOf(:D, X)",
        "Equiv",
    ),
]


@pytest.mark.parametrize("most_facts", [missing.MOST_FACTS, -1], ids=["by trial", "by tests on the store"])
def test_an_axiom_is_named_only_where_it_fires(most_facts, monkeypatch):
    monkeypatch.setattr(missing, "MOST_FACTS", most_facts)
    for axioms, data, asked, blamed in CASES:
        said = warning(serve(axioms, data), asked)
        assert blamed in said if blamed else not said, (axioms, data, said)


@pytest.mark.parametrize(
    ("axioms", "data", "asked"),
    [
        (TRANSITIVE, ":a :r :b . :b :r :c . :d :r :e .", "?(X) :- :s(:d,X)"),
        (TRANSITIVE, ":a :r :b ; :s :c . :b :r :c .", "?(X,Y) :- :s(X,Y)"),
        ("SubClassOf(:B :A)", ":c a :B . :a owl:sameAs :b .", "?(X) :- :A(X)"),
        (UNION + " SubClassOf(:A :D) SubClassOf(:B :D)", ":a a :A .", "?(X) :- :D(X)"),
    ],
)
def test_an_axiom_that_fires_is_not_named_if_the_query_gains_nothing(axioms, data, asked):
    assert not warning(serve(axioms, data), asked)


def test_a_trial_that_is_too_long_gives_way_to_tests(monkeypatch):
    monkeypatch.setattr(missing, "MOST_WORK", 1)
    assert "transitivity" in warning(serve(TRANSITIVE, ":a :r :b . :b :r :c ."), "?(X,Y) :- :s(X,Y)")


@pytest.mark.parametrize(
    ("asked", "warned"),
    [
        ("SELECT * { ?x :r ?y }", False),
        ("SELECT * FROM :g { ?x :r ?y }", True),
        ("SELECT * { GRAPH :g { ?x :r ?y } }", True),
        ("SELECT * { GRAPH ?g { ?x :r ?y } }", True),
        ("SELECT * { GRAPH ?g { ?x a :A } }", False),
    ],
)
def test_a_fact_in_another_graph_does_not_satisfy_an_axiom(asked, warned):
    store = Asked(":g { :a a :A ; :r :b . :b :r :c } :h { :a :r :c }", ":r a owl:TransitiveProperty .")
    store.rows(asked)
    assert any("transitivity" in message for message in store.warnings) == warned


def test_the_corpus_case(corpus):
    check_case(corpus / "cases/schema/needless-warning")


_MORE = {
    "left": {"ObjectSomeValuesFrom({simple} {class})": 3, "ObjectHasValue({simple} {individual})": 1},
    "right": {
        "ObjectAllValuesFrom({simple} {right})": 3,
        "ObjectUnionOf({class} {right})": 2,
        "ObjectHasValue({simple} {individual})": 2,
        "ObjectMaxCardinality(1 {simple})": 1,
        "ObjectOneOf({individual})": 0.3,
    },
    "axiom": {
        "FunctionalObjectProperty({simple})": 3,
        "SameIndividual(:a :b)": 0.5,
        "ClassAssertion({class} {individual})": 25,
        "ObjectPropertyAssertion({simple} {individual} {individual})": 25,
    },
}
HARDER = {symbol: alternatives | _MORE.get(symbol, {}) for symbol, alternatives in BEYOND.items()}


def compare_with_hermit(seeds, folder):
    """How many class queries are complete or not, and warned of or not."""
    seen = Counter()
    for text, lines in hermit([random_axioms(seed, HARDER) for seed in seeds], folder).items():
        service = serve(text)
        for name in (f"<{EX}{name[1:]}>" for name in CLASSES) if lines is not None else ():
            asked = Query((X,), (unary(name)(X),))
            found = {f"{x} type {name}" for (x,) in certain_answers(service.request().own(), [asked])}
            complete = found >= {line for line in lines if line.endswith(f" type {name}")}
            seen[complete, bool(warning(service, asked))] += 1
            assert not seen[False, False], (name, text)
    return seen


def test_whatever_hermit_finds_beyond_the_rules_is_warned_of(tmp_path):
    seen = compare_with_hermit(range(40), tmp_path)
    assert seen[False, True] >= 3 and seen[True, False] > 5 * seen[True, True], seen


@pytest.mark.parametrize("name", ["prov-cwl", "ssn"])
def test_real_ontologies(corpus, name):
    folder = corpus / "real" / name
    service = Service(sorted((folder / "ontology").iterdir()), Options(check=False))
    service.attach(sorted((folder / "data").iterdir()))
    with gzip.open(folder / "entailed.nt.gz", "rt") as lines:
        entailed = {tuple(line[:-3].split(" ", 2)) for line in lines}
    lacking = entailed - set(service.materialize(service.request()))

    def atoms(triples):
        return {unary(o)(X) if p.endswith("#type>") else binary(p)(X, Y) for _, p, o in triples}

    warned = {atom for atom in atoms(entailed) if warning(service, Query(atom.terms, (atom,)))}
    assert set() < atoms(lacking) <= warned
    assert len(warned) <= len(atoms(lacking)) + 2
