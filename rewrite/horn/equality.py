"""A query is answered about the leaders of equal individuals, and each answer is then expanded to their followers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from rewrite.logic import TRIPLE, TYPE, Atom, Constant, Predicate, Query, Term, Variable
from rewrite.names import Names
from rewrite.program import Program, Rule

_FOLLOWER = Variable("follower")


def individuals_of(union: Iterable[Query]) -> list[Constant]:
    terms = (atom.terms[at] for query in union for atom in query.atoms for at in _places(atom))
    return list({term: None for term in terms if isinstance(term, Constant) and not term.is_literal})


def with_leaders(query: Query, leaders: Mapping[Constant, Constant]) -> Query:
    def led(term: Term) -> Term:
        return leaders.get(term, term) if isinstance(term, Constant) else term

    atoms = (
        atom.predicate(*(led(term) if at in _places(atom) else term for at, term in enumerate(atom.terms)))
        for atom in query.atoms
    )
    return Query(query.answer, tuple(atoms)) if leaders else query


def expand_answers(program: Program, union: Sequence[Query], leaders: Predicate) -> Program:
    """`leaders` has each follower with its leader. A class or a property is not the same as any other."""
    names, rules, goal = Names(rule.head.predicate.name for rule in program.rules), list(program.rules), program.goal
    names.claim(goal.name)
    terms: list[Term] = [Variable(f"x{at}") for at in range(goal.arity)]
    for at in range(goal.arity):
        if any(_is_individual(query.answer[at], query) for query in union):
            wider, following = names.predicate("expanded", goal.arity), [*terms[:at], _FOLLOWER, *terms[at + 1 :]]
            rules.append(Rule(wider(*terms), (goal(*terms),)))
            rules.append(Rule(wider(*following), (goal(*terms), leaders(_FOLLOWER, terms[at]))))
            goal = wider
    return replace(program, rules=tuple(rules), goal=goal)


def _is_individual(term: Term, query: Query) -> bool:
    return isinstance(term, Variable) and any(a.terms[at] == term for a in query.atoms for at in _places(a))


def _places(atom: Atom) -> Sequence[int]:
    """Where it has individuals or values."""
    if atom.predicate != TRIPLE:
        return range(len(atom.terms))
    return (0,) if atom.terms[1] == TYPE else (0, 2)
