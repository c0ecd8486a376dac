"""Takes a program, and gives it without what is empty, repeated, always true, or defined for a single use.

    answer(X) :- p(X).    p(X) :- q(X), individual(X).    p(X) :- r(X).    becomes    answer(X) :- q(X).

where `q` is stored and `r` has no facts.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from rewrite.logic import (
    INDIVIDUAL,
    NEQ,
    TOP,
    TRIPLE,
    Atom,
    Kind,
    Predicate,
    Term,
    Variable,
    is_literal,
    variables,
)
from rewrite.plan.drop_empty import drop_empty
from rewrite.plan.resolve import outline, reads, resolve
from rewrite.program import Program, Rule

Definitions = dict[Predicate, list[Rule]]
Safe = dict[Predicate, list[int]]
"""The positions of each derived predicate that never hold a literal."""


def inline(program: Program, has_facts: Callable[[Predicate], bool] = lambda _: True) -> Program:
    """The goal's rules come first, and each other predicate after one that uses it."""
    live = drop_empty(program, lambda predicate: predicate in (TOP, TRIPLE) or has_facts(predicate))
    uses = _count_uses(live, program.goal)
    done: Definitions = {}
    safe: Safe = {}
    for predicate, rules in live.items():
        if predicate in uses:
            expanded = (new for rule in rules for new in _expand(rule, done, uses))
            cleaned = [kept for rule in expanded if (kept := _decide_tests(rule, safe))]
            done[predicate] = _distinct(cleaned) if len(cleaned) > 1 else cleaned
            safe[predicate] = list(range(predicate.arity))
            for rule in done[predicate]:
                known = _individuals(rule.body, safe)
                safe[predicate] = [at for at in safe[predicate] if _is_individual(rule.head.terms[at], known)]
    used = _count_uses(done, program.goal)
    return replace(program, rules=tuple(rule for p in reversed(done) if p in used for rule in done[p]))


def _count_uses(definitions: Definitions, goal: Predicate) -> Counter[Predicate]:
    uses = Counter([goal])
    for predicate in reversed(definitions):
        if predicate in uses:
            called = (atom.predicate for rule in definitions[predicate] for atom in rule.body)
            uses.update(other for other in called if other.kind is Kind.DERIVED)
    return uses


def _expand(rule: Rule, done: Definitions, uses: Counter[Predicate]) -> Iterator[Rule]:
    """Inline where that does not lengthen the program."""
    calls = [atom for atom in rule.body if atom.predicate.kind is Kind.DERIVED]
    if len(calls) == 1 == len(reads(rule.body)) and uses[calls[0].predicate] == 1:
        yield from filter(None, (resolve(rule, rule.body.index(calls[0]), each) for each in done[calls[0].predicate]))
        return
    # From the end, so that the positions of the calls that are left stay as they are.
    for position in reversed(range(len(rule.body)) if calls else ()):
        call = rule.body[position]
        match done.get(call.predicate):
            case []:
                return
            case [only] if uses[call.predicate] == 1 or len(reads(only.body)) < 2:
                if (resolved := resolve(rule, position, only)) is None:
                    return
                rule = resolved
    yield rule


def _distinct(rules: Iterable[Rule]) -> list[Rule]:
    first: dict[object, Rule] = {}
    for rule in rules:
        first.setdefault(outline(rule), rule)
    return list(first.values())


def _decide_tests(rule: Rule, safe: Safe) -> Rule | None:
    """Without repeated atoms and the tests that always pass, or `None` if one never does."""
    if len(rule.body) == 1 and reads(rule.body):
        return rule
    atoms = dict.fromkeys(rule.body)
    known = _individuals(reads(atoms), safe)
    for test in [atom for atom in atoms if atom.predicate.kind is Kind.BUILTIN]:
        term, is_guard = test.terms[0], test.predicate == INDIVIDUAL
        if is_literal(term) if is_guard else term == test.terms[1]:
            return None
        if _is_individual(term, known) if is_guard else not variables([test]):
            del atoms[test]
    return rule if len(atoms) == len(rule.body) else replace(rule, body=tuple(atoms))


def _individuals(atoms: Iterable[Atom], safe: Safe) -> set[Term]:
    """Guards come only with two-sorted theories, whose data has no literal in a first position."""
    return {
        atom.terms[position]
        for atom in atoms
        if atom.terms and atom.predicate != NEQ
        for position in (safe[atom.predicate] if atom.predicate.kind is Kind.DERIVED else (0,))
    }


def _is_individual(term: Term, known: set[Term]) -> bool:
    return term in known if isinstance(term, Variable) else not is_literal(term)
