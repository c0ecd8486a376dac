"""What other reasoners entail of the ontologies in wide use."""

import gzip

import pytest

from benchmarks.real import real_sets
from owl2tgd.service import Options, Service

SETS = ["brick11-acad", "family-tsars", "prov-cwl", "ro-gocam", "schemaorg", "skos-lithology", "ssn"]

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")


@pytest.mark.parametrize("name", SETS)
def test_entailed_triples_and_queries(corpus, name):
    [real] = (each for each in real_sets() if each.name == name)
    service = Service(real.ontology, Options(profile="horn", check=name != "ssn"))
    service.attach(real.data or None)
    assert real.entailed() - set(service.materialize(service.request())) == set()
    for query in (corpus / "real" / name / "queries").glob("*.rq"):
        found = {"\t".join(row) for row in service.answer(service.read(query), service.request()).rows}
        assert set(query.with_suffix(".tsv").read_text(encoding="utf-8").splitlines()[1:]) - found == set(), query


@pytest.mark.parametrize("name", ["go-nucleus", "so"])
def test_subclasses(corpus, name):
    folder = corpus / "real" / name
    service = Service(folder / "ontology" / f"{name}.owl", Options(profile="horn", check=False))
    query = "SELECT * { ?a rdfs:subClassOf ?b FILTER(isIRI(?a) && isIRI(?b) && ?a != owl:Nothing && ?b != owl:Thing) }"
    pairs = set(service.answer(service.read(query), service.request()).rows)
    with gzip.open(folder / "subclasses.tsv.gz", "rt") as file:
        assert {(a, b) for a, b in pairs if a != b} == {tuple(line.split()) for line in file}
