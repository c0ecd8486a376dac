"""Each proof is sound and minimal: by the chase, its facts and axioms give the answer, and do not without any one."""

from collections import Counter
from dataclasses import replace
from functools import partial
from io import StringIO
from itertools import product

import pytest

from owl2tgd.explain.proof import minimise
from owl2tgd.explain.show.wording import Wording
from owl2tgd.service import Options, Service
from rewrite.dlgp import write_dlgp
from rewrite.logic import Kind, Query, variables
from rewrite.spelling import iri
from tests.oracle import cases
from tests.oracle.chase import certain_answers, is_consistent
from tests.oracle.render import projected, to_ntriples, to_sparql, to_turtle

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")


class Subject:
    """A case as a user would give it, and a way back from an explanation's text to rules and atoms."""

    def __init__(self, case, is_owl=True):
        if is_owl:
            text, data = to_turtle(case.theory), StringIO(to_ntriples(case.facts)) if case.facts else None
        else:
            text, data = write_dlgp(case.theory, case.facts), None
        self.service = Service(StringIO(text), Options(check=False))
        self.service.attach(data)
        self.ontology = self.service.base.ontology
        assert self.ontology.is_owl == is_owl
        self.wording = Wording(self.service.base.prefixes, is_owl)
        self.facts = {self.wording.atom(fact): fact for fact in case.facts}

    def explain(self, query, row, **options):
        answer = {variable.name: text for variable, text in zip(query.answer, row, strict=True)}
        question = to_sparql(query) if self.ontology.is_owl else (query,)
        [explanation] = self.service.explain(self.service.request(**options), question, answer)
        return explanation

    def theory(self, axioms):
        """A rule that reads a fresh predicate belongs to every axiom that makes its atoms."""

        def kept(rules):
            return tuple(r for r in rules if r.origin.axiom in axioms or r.body[0].predicate.kind is Kind.FRESH)

        theory = self.ontology.theory
        return replace(theory, tgds=kept(theory.tgds), constraints=kept(theory.constraints))

    def require_minimal(self, explanation, holds, fixed=()):
        axioms, facts = set(explanation.axioms), {self.facts[text] for text in explanation.facts}
        assert explanation.minimal
        assert holds(self.theory(axioms), facts)
        assert not any(holds(self.theory(axioms - {axiom}), facts) for axiom in axioms.difference(fixed))
        assert not any(holds(self.theory(axioms), facts - {fact}) for fact in facts)
        steps = explanation.to_dict()["steps"]
        assert {step["statement"] for step in steps if step["kind"] == "fact"} == set(explanation.facts)
        assert {axiom for step in steps for axiom in step["axioms"]}.union(fixed) == axioms
        assert all(premise < position for position, step in enumerate(steps) for premise in step["premises"])
        assert "urn:owl2tgd" not in str(explanation) + explanation.to_dot() and "fresh:" not in str(explanation)


def prove_answers(make, seeds, is_owl=True, w3c=False):
    seen = Counter()
    for seed in seeds:
        case = make(seed)
        query = projected(case.query)
        hidden = [variable for variable in variables(query.atoms) if w3c and variable not in query.answer]
        judged = Query((*query.answer, *hidden), query.atoms)
        rows = sorted(row[: len(query.answer)] for row in certain_answers(case.theory, case.facts, judged))
        subject = Subject(case, is_owl) if rows else None
        for row in dict.fromkeys(rows[:1] + rows[-1:]):
            explanation = subject.explain(query, row, semantics="w3c" if w3c else None)
            assert explanation.kind == "answer", seed
            shown = explanation.to_dict()
            values = {name: node["term"] for node in shown["graph"]["nodes"] for name in node["variables"]}
            solution = (*row, *(values[variable.name] for variable in hidden))
            subject.require_minimal(explanation, partial(gives, judged, solution))
            seen.update(proofs=1, implied=bool(shown["implied"]), long=len(explanation.axioms) > 1)
    return seen


def gives(query, row, theory, facts):
    return row in certain_answers(theory, facts, query)


def test_answers_under_ql():
    seen = prove_answers(cases.ql_case, range(110))
    assert seen["implied"] > 20 and seen["long"] > 15


def test_answers_with_variables_as_class_or_property():
    assert prove_answers(lambda seed: cases.ql_case(seed, triples=True), range(200, 228))["implied"] > 5


def test_answers_under_w3c_semantics():
    assert prove_answers(cases.ql_case, range(300, 340), w3c=True)["proofs"] > 10


@pytest.mark.parametrize("make", [cases.linear_case, cases.sticky_case, cases.multilinear_case, cases.sticky_join_case])
def test_answers_under_rules(make):
    assert prove_answers(make, range(30), is_owl=False)["implied"] > 2


def test_answers_when_nulls_are_numbered_and_the_rewriter_decides(monkeypatch):
    monkeypatch.setattr("rewrite.compact.rewriter.STEPS_PER_ATOM", 0)
    for name in ("_FIRST_TRY", "_LATER_TRIES", "_MARGIN"):
        monkeypatch.setattr(minimise, name, 0)
    assert prove_answers(cases.ql_case, range(400, 430))["implied"] > 5


def test_the_patterns_blamed_for_a_non_answer_have_no_match_and_are_minimal():
    seen = Counter()
    for seed in range(500, 600):
        case = cases.ql_case(seed)
        query, names = projected(case.query), [term.text for term in cases.INDIVIDUALS]
        rows = certain_answers(case.theory, case.facts, query)
        row = next((row for row in product(names, repeat=len(query.answer)) if row not in rows), None)
        if row is None:
            continue
        values = dict(zip(query.answer, row, strict=True))

        def holds(atoms, case=case, values=values):
            named = tuple(variable for variable in variables(atoms) if variable in values)
            return tuple(map(values.get, named)) in certain_answers(case.theory, case.facts, Query(named, tuple(atoms)))

        explanation = Subject(case).explain(query, row)
        assert explanation.kind == "non-answer"
        statuses = dict(zip(query.atoms, (each["status"] for each in explanation.to_dict()["patterns"]), strict=True))
        assert all((status == "unmatched") != holds([atom]) for atom, status in statuses.items()), seed
        conflicting = [atom for atom, status in statuses.items() if status == "conflicting"]
        assert holds([atom for atom, status in statuses.items() if status != "unmatched"]) == (not conflicting)
        if 0 < len(conflicting) < 4:
            assert not holds(conflicting)
            assert all(holds([other for other in conflicting if other != atom]) for atom in conflicting)
        seen.update(set(statuses.values()))
    assert seen["unmatched"] > 20 and seen["conflicting"] > 2


def test_violations_and_unsatisfiable_classes():
    seen = Counter()
    for case in (case for case in map(cases.ql_case, range(170)) if case.theory.constraints):
        subject = Subject(case)
        request = subject.service.request()
        violations, empty = subject.service.violations(request), subject.service.unsatisfiable(request)
        supposed = [[] for _ in violations] + [[p(*(iri("urn:x"), iri("urn:y"))[: p.arity])] for p in empty]
        axioms = [each.axiom for each in (*violations, *empty.values())]
        for explanation, extra, axiom in zip(subject.service.explain_check(request), supposed, axioms, strict=True):

            def clashes(theory, facts, extra=extra, axiom=axiom):
                own = tuple(constraint for constraint in theory.constraints if constraint.origin.axiom == axiom)
                return not is_consistent(replace(theory, constraints=own), [*facts, *extra])

            subject.require_minimal(explanation, clashes, fixed=[axiom])
            seen.update([explanation.kind, *(["implied"] if explanation.to_dict()["implied"] else [])])
    assert min(seen["violation"], seen["unsatisfiable"]) > 20 and seen["implied"] > 5
