"""Takes a program, and gives its definitions without the rules that read a predicate with no facts and no rules."""

from collections.abc import Callable

from rewrite.logic import Atom, Kind, Predicate
from rewrite.program import Program, Rule


def drop_empty(program: Program, has_facts: Callable[[Predicate], bool]) -> dict[Predicate, list[Rule]]:
    live: dict[Predicate, list[Rule]] = {}

    def is_possible(atom: Atom) -> bool:
        if atom.predicate.kind is Kind.DERIVED:
            return bool(live[atom.predicate])
        return atom.predicate.kind is Kind.BUILTIN or has_facts(atom.predicate)

    for predicate, rules in program.definitions().items():
        live[predicate] = [rule for rule in rules if all(map(is_possible, rule.body))]
    return live
