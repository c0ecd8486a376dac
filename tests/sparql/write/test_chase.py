"""The SPARQL rewriting of a random query gives the answers of the chase, each once."""

import pytest

from rewrite.compact import Compact
from sparql.parse import parse_query
from sparql.translate import translate
from sparql.write import stack_nulls as stacks
from sparql.write.query import rewrite_query
from tests.engines import on_oxigraph, on_rdflib
from tests.oracle import render
from tests.oracle.cases import ql_case
from tests.oracle.chase import certain_answers

WAYS = {"factored": {}, "numbered": {"budget": 0}, "stacked": {"budget": 0, "nulls": stacks.stack_nulls}}


def check(engine, way, seeds, atoms):
    """Gives the texts of the rewritings that have an answer."""
    answered = []
    for seed in seeds:
        theory, facts, query = ql_case(seed, atoms=atoms, triples=seed % 8 == 0)
        query, compact = render.projected(query), Compact(theory)
        parsed = parse_query(render.to_sparql(query))
        text = rewrite_query(
            parsed, translate(parsed).root, lambda each, compact=compact: compact.rewrite(each, **WAYS[way])
        ).text
        expected = sorted(certain_answers(theory, facts, query))
        assert sorted(engine(render.to_ntriples(facts), text)) == expected, (seed, text)
        answered += [text] * bool(expected)
    return answered


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("engine", "seeds", "atoms"), [(on_oxigraph, 150, 6), (on_rdflib, 6, 3)])
def test_random_cases(engine, way, seeds, atoms):
    answered = check(engine, way, range(seeds), atoms)
    assert len(answered) > seeds / 2
    assert any("CONCAT" in text for text in answered) == (way == "stacked")


def test_branches_that_are_walked_apart(monkeypatch):
    monkeypatch.setattr(stacks, "_FEW_ATOMS", 0)
    assert len(check(on_oxigraph, "stacked", range(1000, 1080), 9)) > 40
