"""The expected answers of the corpus, through the public API."""

import csv
import gzip
import re
from itertools import chain

import pyoxigraph as ox
import pytest
from rdflib.query import Result

from owl2tgd import Reasoner
from owl2tgd.ontology import read_ontology
from owl2tgd.results.terms import spell

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")

CLASSIC = ["adolena", "chain", "lubm-ex", "path5", "path5-x", "stockexchange", "university", "university-x", "vicodi"]
FAMILIES = [f"choice-0{n}" for n in (3, 4, 6, 8)] + [f"fan-{n:02}" for n in (4, 8, 16, 32)]


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("name", [f"classic/{name}" for name in CLASSIC] + [f"families/{name}" for name in FAMILIES])
def test_expected_answers(corpus, name):
    folder = corpus / name
    reasoner = Reasoner(next(folder.glob("ontology.*")), folder / "data.nt")
    queries = sorted(folder.glob("*.rq"))
    assert queries
    for query in queries:
        expected = query.with_suffix(".tsv").read_text().splitlines()[1:]
        assert sorted("\t".join(term.n3() for term in row) for row in reasoner.query(query)) == sorted(expected), query


def test_the_largest_choice_is_rewritten(corpus):
    folder = corpus / "families/choice-16"
    size = Reasoner(folder / "ontology.ttl").rewrite(folder / "q.rq").size
    assert size.rules < 3 * (folder / "q.rq").read_text().count(" .\n")


def test_lubm_rows(corpus):
    """Against Oxigraph over what a naive chase entails. No query of LUBM has an existential variable."""
    folder = corpus / "lubm"
    reasoner, plain = Reasoner(folder / "ontology.owl", folder / "lubm-1.nt.gz"), ox.Store()
    with gzip.open(folder / "lubm-1.nt.gz") as file:
        plain.bulk_load(file, ox.RdfFormat.N_TRIPLES)
    saturate(plain, read_ontology(folder / "ontology.owl").theory.tgds)
    counts = {row["query"]: int(row["lubm-1"]) for row in table(folder / "counts.tsv")}
    for name, count in counts.items():
        expected = {tuple(map(str, row)) for row in plain.query((folder / f"{name}.rq").read_text())}
        expected = sorted(row for row in expected if not any(cell.startswith("_:") for cell in row))
        assert sorted(tuple(map(spell, row)) for row in reasoner.query(folder / f"{name}.rq")) == expected, name
        assert len(expected) == count
    assert len(counts) == 14


def saturate(store, tgds):
    """Apply each linear tgd as an update where its head does not yet hold, until none adds a triple."""

    def triples(atoms, blank=()):
        forms = {1: "{1} a <{0}> .", 2: "{1} <{0}> {2} ."}
        names = [name if ":" in (name := atom.predicate.name) else f"urn:{name}" for atom in atoms]
        terms = [[f"_:{term.name}" if term in blank else term for term in atom.terms] for atom in atoms]
        return " ".join(forms[len(own)].format(name, *own) for name, own in zip(names, terms, strict=True))

    size = 0
    while size < (size := len(store)):
        for tgd in sorted(tgds, key=lambda tgd: bool(tgd.existentials)):
            unmet = f"{triples(tgd.body)} FILTER NOT EXISTS {{ {triples(tgd.head)} }}"
            store.update(f"INSERT {{ {triples(tgd.head, tgd.existentials)} }} WHERE {{ {unmet} }}")


def test_lubm_10(corpus):
    folder = corpus / "lubm"
    reasoner = Reasoner(folder / "ontology.owl", folder / "lubm-10.nt.gz")
    expected = {row["query"]: int(row["lubm-10"]) for row in table(folder / "counts.tsv")}
    assert {name: len(reasoner.query(folder / f"{name}.rq")) for name in expected} == expected
    assert [assert_rows(reasoner, query) for query in sorted(folder.glob("operators/*.rq"))] == [True] * 16


def test_bsbm(corpus):
    folder = corpus / "bsbm"
    reasoner = Reasoner(folder / "ontology.nt", folder / "data.nt.gz")
    assert [assert_rows(reasoner, query) for query in sorted(folder.glob("*.rq"))] == [True] * 19


def assert_rows(reasoner, query):
    """Numbers are compared by value, floats to five digits: their sum depends on the order. Tells if there are rows."""
    result = reasoner.query(query)
    if result.type == "SELECT":
        expected = ox.parse_query_results(path=query.with_suffix(".tsv"))
    else:
        expected = (quad.triple for quad in ox.parse(path=query.with_suffix(".nt")))
    found, wanted = ([[cell(term) for term in row] for row in rows] for rows in (result, expected))
    if not re.search(r"order by[^}]*$", query.read_text(), re.IGNORECASE):
        found, wanted = (
            sorted(rows, key=lambda row: [c for c in row if isinstance(c, str)]) for rows in (found, wanted)
        )
    assert len(found) == len(wanted), query
    for one, other in zip(chain(*found), chain(*wanted), strict=True):
        assert one == (other if isinstance(other, str) else pytest.approx(other, rel=1e-5)), query
    return bool(found)


def cell(term):
    text = "" if term is None else spell(term)
    number = re.fullmatch(r'"(.*)"\^\^<.*#(integer|decimal|float|double)>', text)
    return float(number[1]) if number else text


@pytest.mark.parametrize("half", [0, 1])
def test_ontop_completeness(corpus, half):
    queries = sorted((corpus / "ontop-completeness").glob("*/*.rq"))
    assert len(queries) == 585
    wrong, reasoner, loaded = [], None, None
    for query in queries[:300] if half else queries[300:]:
        ontology = query.with_name(re.sub(r"[a-z]*\.rq$", ".owl", query.name))
        if ontology != loaded:
            reasoner, loaded = Reasoner(ontology), ontology
        with query.with_suffix(".srx").open("rb") as file:
            if as_set(reasoner.query(query)) != as_set(Result.parse(file, format="xml")):
                wrong.append(query.name)
    assert wrong == []


def as_set(result):
    return result.askAnswer if result.type == "ASK" else {frozenset(row.items()) for row in result.bindings}


def test_rewritings_are_smaller_than_the_peers(corpus):
    reasoners = {name: Reasoner(corpus / "classic" / name / "ontology.owl") for name in CLASSIC}
    ours = theirs = 0
    for row in table(corpus / "classic/peer-sizes.tsv"):
        if peers := [int(row[column]) for column in ("rapid_rules", "clipper_rules") if row[column] != "-"]:
            query = corpus / "classic" / row["ontology"] / f"{row['query']}.rq"
            ours, theirs = ours + reasoners[row["ontology"]].rewrite(query).size.rules, theirs + min(peers)
    assert 0 < ours <= 0.6 * theirs


def test_galen_queries_rewrite(corpus):
    reasoner = Reasoner(next((corpus / "galen").glob("ontology.*")))
    sizes = [reasoner.rewrite(query).size.rules for query in sorted((corpus / "galen").glob("*.rq"))]
    assert len(sizes) == 5
    assert all(0 < size < 20_000 for size in sizes)
