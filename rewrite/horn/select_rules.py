"""Takes Datalog rules, and gives those that lead to some predicates, and those that can fire on some data."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from rewrite.graphs import distances
from rewrite.horn.define import Path, Step
from rewrite.logic import TOP, Atom, Constant, Predicate, Tgd


def is_linear(rule: Tgd) -> bool:
    """Whether the compact rewriter can take the rule."""
    return len(rule.body) == 1 and Constant not in map(type, rule.body[0].terms + rule.head[0].terms)


def by_head(rules: Iterable[Tgd]) -> dict[Predicate, list[Tgd]]:
    found: dict[Predicate, list[Tgd]] = {}
    for rule in rules:
        found.setdefault(rule.head[0].predicate, []).append(rule)
    return found


def leading_to(goals: Iterable[Predicate], rules: dict[Predicate, list[Tgd]]) -> list[Tgd]:
    """The rules of a `Path` are left out where single steps will do, as they do for a domain or a range."""

    def usable(predicate: Predicate, in_steps: bool) -> Sequence[Tgd]:
        given = rules.get(predicate, ())
        return [rule for rule in given if not isinstance(rule.body[0].predicate, Path)] if in_steps else given

    def needs(goal: tuple[Predicate, bool]) -> list[tuple[Predicate, bool]]:
        return [
            (atom.predicate, isinstance(atom.predicate, Step) or _takes_steps(rule, atom, goal[1]))
            for rule in usable(*goal)
            for atom in rule.body
        ]

    reached = distances(((goal, False) for goal in goals), needs)
    return list({id(rule): rule for goal in reached for rule in usable(*goal)}.values())


def _takes_steps(rule: Tgd, atom: Atom, in_steps: bool) -> bool:
    if len(rule.body) > 1 or len({*atom.terms}) < 2:
        return False
    return in_steps or len({*rule.head[0].terms} & {*atom.terms}) < 2


def able_to_fire(rules: Sequence[Tgd], has_facts: Callable[[Predicate], bool]) -> list[Tgd]:
    readers: dict[Predicate, list[int]] = {}
    missing: Counter[int] = Counter()
    for index, rule in enumerate(rules):
        for predicate in {atom.predicate for atom in rule.body}:
            readers.setdefault(predicate, []).append(index)
            missing[index] += 1

    def follows(predicate: Predicate) -> Iterable[Predicate]:
        for index in readers.get(predicate, ()):
            missing[index] -= 1
            if not missing[index]:
                yield rules[index].head[0].predicate

    given = [predicate for predicate in readers if predicate == TOP or has_facts(predicate)]
    distances([*given, *(rule.head[0].predicate for rule in rules if not rule.body)], follows)
    return [rule for index, rule in enumerate(rules) if not missing[index]]
