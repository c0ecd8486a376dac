import csv

import pytest

from owl2tgd.ontology import read_ontology
from rewrite.ucq import members
from sparql.parse import parse_query
from sparql.translate import find_patterns

ONTOLOGIES = ["adolena", "lubm-ex", "path5", "path5-x", "stockexchange", "university", "university-x", "vicodi"]


@pytest.mark.parametrize("name", ONTOLOGIES)
def test_minimal_unions_have_the_published_sizes(name, corpus):
    with (corpus / "classic" / "peer-sizes.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["ontology"] == name]
    expected = {row["query"]: int(size) for row in rows if (size := row["ucq_size"]) != "-" and int(size) <= 1000}
    folder = corpus / "classic" / name
    theory = read_ontology(folder / "ontology.owl").theory
    queries = {key: find_patterns(parse_query((folder / f"{key}.rq").read_text()))[0].query for key in expected}
    assert len(expected) >= 5
    assert {key: len(members(theory, [query])) for key, query in queries.items()} == expected
