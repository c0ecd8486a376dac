"""The W3C's R2RML cases, each read through the store as the dataset that it is."""

import re
from contextlib import closing

import pyoxigraph
import pytest

from owl2tgd.errors import InputError
from owl2tgd.stores import open_store
from tests.owl2tgd.mappings.databases import Databases
from tests.owl2tgd.stores.programs import triples

TEST = "http://purl.org/NET/rdb2rdf-test#"
CASES = f"""PREFIX t: <{TEST}> SELECT ?name ?script ?mapping ?output {{
    ?case a t:R2RML ; <http://purl.org/dc/terms/identifier> ?name ; t:database/t:sqlScriptFile ?script ;
        t:mappingDocument ?mapping OPTIONAL {{ ?case t:hasExpectedOutput true ; t:output ?output }} }} ORDER BY ?name"""

EXCEPTIONS = {
    "duckdb": {
        "R2RMLTC0002f": 'DuckDB ignores the case of names, so {Name} does find the column "Name"',
        "R2RMLTC0018a": "DuckDB does not pad CHAR(15)",
    },
    "postgres": {},
}


def dataset(quads):
    found = pyoxigraph.Dataset(pyoxigraph.parse(quads, pyoxigraph.RdfFormat.N_QUADS))
    found.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, found))


def passes(target, mapping, output):
    try:
        with closing(open_store(target, mapping=mapping)) as store:
            found = [
                *triples(store),
                *((*t, graph) for graph in store.graphs() for t in triples(store, graphs=[graph])),
            ]
    except InputError:
        return output is None
    if output is None:
        return False
    # The default graph is the union of all graphs.
    expected = list(pyoxigraph.parse(path=output, format=pyoxigraph.RdfFormat.N_QUADS))
    lines = [f"{each} .\n" for quad in expected for each in (quad, quad.triple)]
    return dataset("".join(" ".join(row) + " .\n" for row in found)) == dataset("".join(lines))


@pytest.mark.parametrize("kind", EXCEPTIONS)
def test_the_cases(kind, corpus, request, tmp_path):
    folder, databases = corpus / "mapped" / "w3c-r2rml", Databases(kind, request, tmp_path)
    manifest = pyoxigraph.Store()
    manifest.load(path=folder / "manifest.ttl")
    cases = [[term and term.value for term in row] for row in manifest.query(CASES)]
    targets, failed = {}, set()
    for name, script, mapping, output in cases:
        if script not in targets:
            text = (folder / "databases" / script.replace("d016", "d016-postgresql")).read_text(encoding="utf-8")
            if kind == "duckdb":
                text = re.sub(r"'\\x(\w+)'", r"unhex('\1')", text)
            targets[script] = databases.create(text)
        if not passes(targets[script], folder / name / mapping, output and folder / name / output):
            failed.add(name)
    assert len(cases) == 62
    assert failed == EXCEPTIONS[kind].keys()
