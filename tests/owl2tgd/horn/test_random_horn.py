"""The Horn profile against an independent chase, against HermiT, and against the QL profile."""

import os
from collections import Counter
from contextlib import closing
from random import Random

import clingo

from owl2tgd.errors import LimitError
from owl2tgd.ontology.vocabulary import SUBCLASS, binary
from owl2tgd.rewriting import Rewriting
from rewrite.logic import TRIPLE, TYPE, Query, Variable
from tests.oracle.chase import TooLarge
from tests.oracle.horn import HornChase
from tests.owl2tgd.horn.random_horn import open_horn, random_horn, random_query
from tests.owl2tgd.ontology.random_ontologies import random_axioms
from tests.owl2tgd.ontology.test_hermit import hermit, is_ours

SCALE = int(os.environ.get("OWL2TGD_SWEEP", 1))
START = int(os.environ.get("OWL2TGD_SEED", 0))
X, Y = Variable("x"), Variable("y")


def ask(service, query):
    """The rows, and whether a warning or a refusal says that some may be missing."""
    said = []
    try:
        answers = service.answer((query,), service.request(said.append))
    except LimitError as error:
        assert "kinds of implied individual" in str(error)
        return set(), True
    rows = set(answers.rows) if query.answer else {()} if answers.value else set()
    return rows, any("may be missing" in each for each in said)


def chased(service, depth):
    try:
        return HornChase(service.base.ontology.theory, service.base.ontology.assertions, depth)
    except TooLarge:
        return None


def test_against_a_chase():
    seen = Counter()
    for seed in range(START, START + 30 * SCALE):
        service, random = open_horn(random_horn(seed), check=False), Random(seed)
        with closing(service.base):
            if not ((model := chased(service, 4)) and model.is_consistent):
                continue
            for query in (random_query(random) for _ in range(6)):
                (found, is_warned), expected = ask(service, query), model.answers(query)
                if not found <= expected and (deeper := chased(service, 8)):
                    expected = deeper.answers(query)
                    assert found <= expected, (seed, query)
                assert expected <= found or is_warned, (seed, query)
                seen[bool(found), is_warned] += 1
    assert seen[True, False] > 30 * SCALE and seen[True, True] + seen[False, True] < seen.total() / 4, seen


def test_against_hermit(tmp_path):
    seen = Counter()
    for text, expected in hermit(
        [random_horn(START + seed) for seed in range(100, 100 + 40 * SCALE)], tmp_path
    ).items():
        service = open_horn(text, check=False)
        with closing(service.base):
            assert service.base.ontology.report.summary() is None, text
            said = []
            violations = service.violations(service.request(said.append))
            assert bool(violations) == (expected is None) or (not violations and said), text
            seen[expected is None] += 1
            if expected is not None:
                types, is_warned = ask(service, Query((X, Y), (TRIPLE(X, TYPE, Y),)))
                classes, is_doubted = ask(service, Query((X, Y), (binary(SUBCLASS)(X, Y),)))
                found = set(
                    filter(
                        is_ours, [*(f"{x} type {c}" for x, c in types), *(f"{a} subClassOf {b}" for a, b in classes)]
                    )
                )
                wanted = {line for line in expected if line.split()[1] in ("type", "subClassOf")}
                assert found == wanted or (found < wanted and (is_warned or is_doubted)), text
    assert min(seen[True], seen[False]) >= 2 * SCALE, seen


def test_a_ql_ontology_gives_the_same_answers_under_both_profiles():
    answered = 0
    for seed in range(START, START + 15 * SCALE):
        horn, ql = (open_horn(random_axioms(seed), profile=each, check=False) for each in ("horn", "ql"))
        with closing(horn.base), closing(ql.base):
            violated = [bool(each.violations(each.request(lambda _: None))) for each in (horn, ql)]
            assert violated[0] == violated[1], seed
            random = Random(seed)
            for query in () if violated[0] else (random_query(random) for _ in range(5)):
                found, expected = (ask(each, query)[0] for each in (horn, ql))
                assert found == expected, (seed, query)
                answered += bool(found)
    assert answered > 5 * SCALE


def test_printed_datalog_and_proofs():
    answered = 0
    for seed in range(START + 200, START + 200 + 10 * SCALE):
        service, random = open_horn(random_horn(seed), check=False), Random(seed)
        with closing(service.base):
            for query in (random_query(random) for _ in range(4)):
                found, is_warned = ask(service, query)
                if is_warned and not found:
                    continue
                control = clingo.Control(["--warn=none"])
                control.add(Rewriting((query,), service.request(lambda _: None)).to_datalog())
                control.ground()
                answers = control.symbolic_atoms.by_signature("answer", len(query.answer))
                assert {tuple(term.string for term in each.symbol.arguments) for each in answers} == found, (
                    seed,
                    query,
                )
                if found:
                    [proof] = service.explain(service.request(lambda _: None), (query,), most=1)
                    assert not any("no proof" in note for note in proof.notes), (seed, query)
                    assert set(proof.axioms) <= {each.origin.axiom for each in service.base.ontology.report.entries}
                    answered += 1
    assert answered > 5 * SCALE
