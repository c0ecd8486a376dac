"""Random queries with operators, from text to answers, against the standard's algebra over the chase."""

import io
from collections import Counter
from random import Random

import pytest

from owl2tgd import Reasoner
from owl2tgd.results.terms import spell
from tests.oracle.cases import ROLES, ql_case, random_facts
from tests.oracle.render import to_ntriples, to_turtle
from tests.owl2tgd.queries.algebra import Algebra, Draw, write


@pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")
@pytest.mark.parametrize("seed", range(8))
def test_random_queries(seed):
    random, (theory, facts, _) = Random(seed), ql_case(seed)
    facts += random_facts(random, 8)
    algebra, draw = Algebra(theory, facts), Draw(random, [fact.predicate for fact in facts] + ROLES)
    answered = 0
    with Reasoner(io.StringIO(to_turtle(theory)), io.StringIO(to_ntriples(facts)), check=False) as reasoner:
        for semantics in ["certain", "certain", "certain", "w3c"] * 8:
            select = draw.select(2)
            result = reasoner.query(write(select), semantics=semantics)
            rows = [tuple(spell(row[name]) if name in row else None for name in result.vars) for row in result.bindings]
            assert Counter(rows) == Counter(algebra.rows(select, semantics == "certain")), write(select)
            answered += bool(rows)
    assert answered >= 8
