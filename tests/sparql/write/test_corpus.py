"""The rewritings of the corpus's queries, on engines that have no reasoner."""

import io
import math
from collections import Counter, defaultdict
from functools import cache
from random import Random

import pyoxigraph as ox
import pytest

from owl2tgd import Reasoner
from owl2tgd.ontology import read_ontology
from rewrite.logic import Kind, variables
from rewrite.spelling import RDFS, STANDARD_PREFIXES, XSD, iri, literal
from sparql.parse import parse_query
from sparql.translate import find_patterns
from tests.engines import on_oxigraph, oxigraph_server, oxigraph_store, rdflib_dataset, rows_of, serve_data
from tests.oracle.render import to_ntriples

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning", "ignore::DeprecationWarning")

CLASSIC = ["adolena", "chain", "lubm-ex", "path5", "path5-x", "stockexchange", "university", "university-x", "vicodi"]


def expected(query):
    """The columns and the sorted rows."""
    result = ox.parse_query_results(path=query.with_suffix(".tsv"), format=ox.QueryResultsFormat.TSV)
    return [variable.value for variable in result.variables], sorted(rows_of(result))


@cache
def rewritten(folder):
    reasoner = Reasoner(next(folder.glob("ontology.*")))
    return {query: reasoner.rewrite(query).to_sparql() for query in sorted(folder.glob("*.rq"))}


@pytest.mark.parametrize("load", [oxigraph_store, rdflib_dataset])
@pytest.mark.parametrize("name", CLASSIC)
def test_classic(corpus, name, load):
    folder = corpus / "classic" / name
    engine = load((folder / "data.nt").read_text())
    assert len(rewritten(folder)) >= 5
    for query, text in rewritten(folder).items():
        columns, rows = expected(query)
        assert sorted(rows_of(engine.query(text), columns)) == rows, query.name


@pytest.mark.parametrize(
    "name", ["fan-04", "fan-08", "fan-16", "fan-32", "choice-03", "choice-04", "choice-06", "choice-08"]
)
def test_families(corpus, name):
    folder = corpus / "families" / name
    [(query, text)] = rewritten(folder).items()
    columns, rows = expected(query)
    assert sorted(on_oxigraph((folder / "data.nt").read_text(), text, columns)) == rows


@pytest.mark.parametrize(
    ("names", "degree"), [(["fan-08", "fan-16", "fan-32"], 1), (["choice-04", "choice-08", "choice-16"], 3)]
)
def test_families_grow_polynomially(corpus, names, degree):
    """Each member has twice the parameter of the last. A `choice` query is itself quadratic in that."""
    sizes = [len(text.split()) for name in names for text in rewritten(corpus / "families" / name).values()]
    assert all(math.log2(sizes[index + 1] / sizes[index]) < degree + 0.1 for index in range(2)), sizes


def test_an_endpoint_answers_a_query_with_many_tree_witnesses(corpus, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    folder = corpus / "families/choice-06"
    columns, rows = expected(folder / "q.rq")
    with oxigraph_server() as url, Reasoner(folder / "ontology.ttl", db=url, timeout=120) as reasoner:
        serve_data(url, (folder / "data.nt").read_text())
        assert sorted(rows_of(reasoner.query(folder / "q.rq"), columns)) == rows


VALUES = {
    "date": ["1975-05-01", "1998-05-01", "2014-05-01", "2016-05-01"],
    "dateTime": ["1975-05-01T00:00:00", "2014-05-01T00:00:00"],
    "integer": ["3", "5", "2010", "500000"],
    "decimal": ["0.5", "64", "512.25", "4096"],
    "string": ["north", "south", "east"],
}


def data_for(queries, path):
    """Matches of each query, in which most facts are replaced by ones that entail them, and a few are left out."""
    random, ontology = Random("npd"), read_ontology(path)
    ranges = {
        quad.subject.value: quad.object.value.removeprefix(XSD)
        for quad in ox.parse(path=path, format=ox.RdfFormat.RDF_XML)
        if quad.predicate.value == RDFS + "range" and quad.object.value.startswith(XSD)
    }
    causes = defaultdict(list)
    for tgd in ontology.theory.tgds:
        for head in tgd.head:
            causes[head.predicate].append((tgd, head))

    def individual():
        return iri(f"urn:npd:{random.getrandbits(40)}")

    def value(predicate):
        if predicate not in ontology.theory.attributes:
            return individual()
        datatype = ranges.get(predicate.name, "string")
        return literal(random.choice(VALUES.get(datatype, ["1"])), XSD + datatype)

    def ground(atoms, terms):
        for atom in atoms:
            terms.setdefault(atom.terms[-1], value(atom.predicate))
        terms = {variable: terms.get(variable) or individual() for variable in variables(atoms)}
        return [atom.substitute(terms) for atom in atoms]

    def cause(fact):
        while causes[fact.predicate] and random.random() < 0.7:
            tgd, head = random.choice(causes[fact.predicate])
            [earlier] = ground(tgd.body, dict(zip(head.terms, fact.terms, strict=True)))
            if earlier.predicate.kind is not Kind.STORED or (tgd.existentials and random.random() < 0.95):
                break
            fact = earlier
        return fact

    facts = []
    for query in queries:
        atoms = [atom for pattern in find_patterns(parse_query(query.read_text())) for atom in pattern.query.atoms]
        for _ in range(25):
            facts += [cause(fact) for fact in ground(atoms, {}) if random.random() < 0.95]
    return to_ntriples(facts)


def test_npd_by_both_routes(corpus):
    ontology, queries = corpus / "npd/ontology.owl", sorted(corpus.glob("npd/*.rq"))
    data = data_for(queries, ontology)
    store, answered, gained = oxigraph_store(data), [], []
    with Reasoner(ontology, io.StringIO(data), check=False) as reasoner:
        for query in queries:
            result = reasoner.query(query)
            columns = [str(variable) for variable in result.vars]
            solutions = store.query(reasoner.rewrite(query).to_sparql())
            assert sorted(variable.value for variable in solutions.variables) == sorted(columns), query.name
            rows = Counter(rows_of(solutions, columns))
            assert rows == Counter(rows_of(result)), query.name
            answered += [query.name] * bool(rows)
            gained += [query.name] * (
                rows != Counter(rows_of(store.query(query.read_text(), prefixes=dict(STANDARD_PREFIXES)), columns))
            )
    assert len(queries) == 31 and len(answered) >= 28 and len(gained) >= 20
