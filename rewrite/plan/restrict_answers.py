"""Takes a program and constants, and gives a program for the answers that have them, or that do not."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from rewrite.logic import NEQ, Atom, Constant, Term, Variable
from rewrite.names import Names
from rewrite.program import Program, Rule


def restrict_answers(program: Program, allowed: Mapping[int, Sequence[Constant]]) -> Program:
    """Keep only the answers that have one of the allowed constants at each of those positions."""
    for position, values in allowed.items():
        program = _with_constant(program, position, values[0]) if len(values) == 1 else program
    if not (allowed := {position: values for position, values in allowed.items() if len(values) != 1}):
        return program
    names = Names([program.goal.name, *(rule.head.predicate.name for rule in program.rules)])
    lists = {position: names.predicate("allowed", 1) for position in allowed}
    facts = tuple(Rule(lists[position](value)) for position, values in allowed.items() for value in values)
    tested = _with_tests(program, lambda answer: (lists[position](answer[position]) for position in allowed))
    return replace(program, rules=tested + facts)


def exclude_answers(program: Program, excluded: Sequence[Constant]) -> Program:
    """Keep only the answers that have none of the constants."""
    rules = _with_tests(program, lambda answer: (NEQ(term, value) for term in answer for value in excluded))
    return replace(program, rules=rules)


def _with_constant(program: Program, position: int, value: Constant) -> Program:
    """Unlike a test, a constant reaches the scans."""
    rules = []
    for rule in program.rules:
        if rule.head.predicate != program.goal or (term := rule.head.terms[position]) == value:
            rules.append(rule)
        elif isinstance(term, Variable):
            head, *body = (atom.substitute({term: value}) for atom in (rule.head, *rule.body))
            rules.append(replace(rule, head=head, body=tuple(body)))
    return replace(program, rules=tuple(rules))


def _with_tests(program: Program, tests: Callable[[Sequence[Term]], Iterable[Atom]]) -> tuple[Rule, ...]:
    return tuple(
        replace(rule, body=(*rule.body, *tests(rule.head.terms))) if rule.head.predicate == program.goal else rule
        for rule in program.rules
    )
