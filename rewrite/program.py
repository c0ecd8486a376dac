"""Nonrecursive Datalog programs: what every rewriter gives, and what every output and store takes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from rewrite.graphs import strong_components
from rewrite.logic import Atom, Kind, Predicate, Term, Variable
from rewrite.names import Names


@dataclass(frozen=True, slots=True)
class Rule:
    """head :- body, or a fact if the body is empty.

    Each variable occurs in a body atom that is not built in. Head and body may hold constants, numbers and repeated
    variables, and a predicate may have arity 0.
    """

    head: Atom
    body: tuple[Atom, ...] = ()
    comment: str = ""
    has_nulls: bool = False
    """Whether it stands for matches that use implied individuals."""

    def __str__(self) -> str:
        return f"{self.head} :- {', '.join(map(str, self.body))}." if self.body else f"{self.head}."


@dataclass(frozen=True, slots=True)
class Program:
    """The answers are the set of tuples of `goal`, which holds no numbers. A derived predicate without rules is empty.

    `columns` names the goal's positions. `warnings` says where the answers may fall short of the certain ones.
    """

    rules: tuple[Rule, ...]
    goal: Predicate
    columns: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def definitions(self) -> dict[Predicate, list[Rule]]:
        """The rules of each predicate that the goal needs. A predicate comes after those it uses, the goal last."""
        rules: dict[Predicate, list[Rule]] = {}
        for rule in self.rules:
            rules.setdefault(rule.head.predicate, []).append(rule)
        ordered: dict[Predicate, list[Rule]] = {}
        entered: set[Predicate] = set()
        stack = [(self.goal, False)]
        while stack:
            predicate, leaving = stack.pop()
            if leaving:
                ordered[predicate] = rules.get(predicate, [])
            elif predicate not in entered:
                entered.add(predicate)
                stack.append((predicate, True))
                used = [atom.predicate for rule in rules.get(predicate, ()) for atom in rule.body]
                stack.extend((other, False) for other in reversed(used) if other.kind is Kind.DERIVED)
            elif predicate not in ordered:
                raise ValueError(f"{predicate.name} is recursive")
        return ordered

    def stored(self) -> tuple[Predicate, ...]:
        """The predicates that the program reads from the data."""
        read = (atom.predicate for rule in self.rules for atom in rule.body)
        return tuple({predicate: None for predicate in read if predicate.kind is Kind.STORED})


def numbered(program: Program, number: int) -> Program:
    """Its derived predicates get the number, to keep them apart from those of other programs."""

    def renamed(predicate: Predicate) -> Predicate:
        return replace(predicate, name=f"{predicate.name}_p{number}") if predicate.kind is Kind.DERIVED else predicate

    def rule(old: Rule) -> Rule:
        head, *body = (Atom(renamed(atom.predicate), atom.terms) for atom in (old.head, *old.body))
        return replace(old, head=head, body=tuple(body))

    return replace(program, rules=tuple(map(rule, program.rules)), goal=renamed(program.goal))


def column_names(answer: Iterable[Term]) -> tuple[str, ...]:
    """A distinct name for each position of a query's answer."""
    names = Names()
    return tuple(names.claim(term.name if isinstance(term, Variable) else "constant") for term in answer)


@dataclass(frozen=True, slots=True)
class Size:
    """Atoms count heads and bodies. Arity is the greatest of a derived predicate, depth their longest chain."""

    rules: int
    atoms: int
    arity: int
    depth: int


def measure(program: Program) -> Size:
    """Predicates that are defined by way of each other count as one level."""
    reads: dict[Predicate, list[Predicate]] = {program.goal: []}
    for rule in program.rules:
        used = (atom.predicate for atom in rule.body if atom.predicate.kind is Kind.DERIVED)
        reads.setdefault(rule.head.predicate, []).extend(used)
    depths: dict[Predicate, int] = {}
    for group in strong_components([program.goal], lambda each: reads.get(each, ())):
        below = (depths.get(used, 0) for each in group for used in reads.get(each, ()))
        depths |= dict.fromkeys(group, 1 + max(below, default=0))
    return Size(
        rules=len(program.rules),
        atoms=sum(1 + len(rule.body) for rule in program.rules),
        arity=max(predicate.arity for predicate in depths),
        depth=depths[program.goal],
    )
