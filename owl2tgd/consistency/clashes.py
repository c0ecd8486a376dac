"""Takes a Boolean program that holds, and gives sets of stored facts that make it hold.

Only the joins are unfolded. Each is matched over its views first, and then each view gives one fact for each match.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

from rewrite.logic import Atom, Constant, Kind, Predicate, Row, Term, Variable, variables
from rewrite.plan.resolve import reads
from rewrite.plan.unfold import unfold
from rewrite.program import Program, Rule
from rewrite.spelling import literal

Match = dict[Variable, Term]
Definitions = Mapping[Predicate, Sequence[Rule]]


class Run(Protocol):
    def __call__(self, program: Program, *, limit: int | None = None) -> Iterator[Row]: ...


def find_clashes(program: Program, run: Run, most: int) -> list[tuple[tuple[Atom, ...], bool]]:
    """Each set, with whether it needs an implied individual. There are at least `most` unless all are given."""
    definitions = program.definitions()
    views: set[Predicate] = set()
    for predicate, rules in definitions.items():
        read = [reads(rule.body) for rule in rules]
        simple = all(len(atoms) < 2 for atoms in read) and not any(rule.has_nulls for rule in rules)
        if (
            predicate.arity
            and simple
            and all(a.predicate in views or a.predicate not in definitions for b in read for a in b)
        ):
            views.add(predicate)
    found: dict[frozenset[Atom], tuple[tuple[Atom, ...], bool]] = {}
    goal = program.goal()
    for join in unfold(Rule(goal, (goal,)), definitions, lambda predicate: predicate not in views):
        free = variables(join.body)
        head = Predicate("match", len(free), Kind.DERIVED)(*free)
        # A symmetric body, as of a key, has each clash twice.
        rows = run(Program((*program.rules, Rule(head, join.body)), head.predicate), limit=2 * most)
        matches: list[Match] = [dict(zip(free, map(Constant, row), strict=True)) for row in rows]
        wanted = [[atom.substitute(match) for match in matches] for atom in reads(join.body)]
        supports = [_supports(atoms, definitions, run) for atoms in wanted if atoms]
        for position in range(len(matches)):
            facts = tuple(dict.fromkeys(fact for each in supports for fact in each[position]))
            found.setdefault(frozenset(facts), (facts, join.has_nulls))
        if len(found) >= most:
            break
    return sorted(found.values(), key=lambda clash: [str(fact) for fact in clash[0]])


def _supports(atoms: Sequence[Atom], definitions: Definitions, run: Run) -> list[list[Atom]]:
    """For each ground atom of one predicate, the stored fact that it rests on, if any."""
    predicate = atoms[0].predicate
    if predicate not in definitions:
        return [[atom] for atom in atoms]
    terms = [Variable(f"term{n}") for n in range(predicate.arity)]
    sought = Predicate("sought", predicate.arity, Kind.DERIVED)
    members = list(unfold(Rule(sought(*terms), (predicate(*terms),)), definitions, lambda _: True))
    width = max(len(variables(member.body)) for member in members)
    goal = Predicate("support", predicate.arity + 1 + width, Kind.DERIVED)
    rules = [Rule(sought(*atom.terms)) for atom in dict.fromkeys(atoms)]
    for number, member in enumerate(members):
        values: list[Term] = list(variables(member.body))
        values += [literal("")] * (width - len(values))
        rules.append(Rule(goal(*member.head.terms, literal(str(number)), *values), (member.head, *member.body)))
    found: dict[Atom, list[Atom]] = {}
    for row in sorted(run(Program(tuple(rules), goal))):
        constants = [Constant(text) for text in row]
        member = members[int(row[predicate.arity].strip('"'))]
        match = dict(zip(variables(member.body), constants[predicate.arity + 1 :], strict=False))
        found.setdefault(predicate(*constants[: predicate.arity]), [a.substitute(match) for a in reads(member.body)])
    return [found.get(atom, []) for atom in atoms]
