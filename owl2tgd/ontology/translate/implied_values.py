"""Takes Horn rules, and adds what follows from the values that they give to implied individuals.

The check looks at each literal of a named individual. An implied one has only the literals and datatypes that the
axioms give it, so their clashes are known in advance, and become constraints.
"""

from itertools import combinations

from owl2tgd.ontology.datatypes import value_of
from owl2tgd.ontology.translate.ranges import DataRange, X, Y
from owl2tgd.ontology.translate.rules import Rules, SingleValue
from rewrite.graphs import components, undirected
from rewrite.logic import Constant, Kind, Predicate, Tgd


def add_value_rules(rules: Rules) -> None:
    passing = ((a.predicate, t.head[0].predicate) for t in rules.tgds for a in t.body if a.terms == t.head[0].terms)
    family = {each: group[0] for group in components(undirected(passing)) for each in group}
    literals: dict[Predicate, dict[Constant, None]] = {}
    for head in (tgd.head[0] for tgd in rules.tgds):
        if isinstance(value := head.terms[-1], Constant) and value.is_literal:
            literals.setdefault(family.get(head.predicate, head.predicate), {})[value] = None

    def given(attribute: Predicate) -> list[Constant]:
        return list(literals.get(family.get(attribute, attribute), ()))

    for test in rules.value_tests:
        passed = (value for value in given(test.attribute) if test.space.includes(value.text))
        rules.tgds += [Tgd((test.attribute(X, value),), (test.passed(X),), test.origin) for value in passed]
    if not any(tgd.existentials for tgd in rules.tgds):
        return
    ranges: dict[Predicate, list[DataRange]] = {}
    for check in list(rules.checks):
        rules.begin(check.origin)
        if isinstance(check, DataRange):
            ranges.setdefault(family.get(check.attribute, check.attribute), []).append(check)
            for value in given(check.attribute):
                if check.space.excludes(value.text):
                    rules.forbid((check.attribute(X, value),))
        elif isinstance(check, SingleValue):
            _separate_values(check, [each for each in given(check.attribute) if check.covers(each.text)], rules)
    for one, other in (pair for related in ranges.values() for pair in combinations(related, 2)):
        if Kind.FRESH in (one.attribute.kind, other.attribute.kind) and (one.space & other.space).is_empty:
            rules.begin(other.origin)
            rules.forbid((one.attribute(X, Y), other.attribute(X, Y)))


def _separate_values(check: SingleValue, literals: list[Constant], rules: Rules) -> None:
    members = {value_of(each.text): rules.fresh("has_value", 1)(X) for each in literals}
    if len(members) > 1:
        for each in literals:
            rules.derive((*check.owner, check.attribute(X, each)), members[value_of(each.text)])
        rules.separate([[member] for member in members.values()], (X,))
