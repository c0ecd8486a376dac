"""Takes ground atoms one by one, and gives the ways in which conjunctions match them. A `Number` stands for a null."""

from collections.abc import Iterable, Iterator, Sequence

from rewrite.deadline import Deadline
from rewrite.graphs import connected_parts
from rewrite.logic import INDIVIDUAL, Atom, Constant, Number, Predicate, Term, Variable
from rewrite.plan.resolve import reads

Match = dict[Variable, Term]
Conjunction = tuple[Atom, ...]


def unify(pattern: Sequence[Term], terms: Sequence[Term]) -> Match | None:
    """What makes the pattern equal to the terms, if anything does."""
    match: Match = {}
    for wanted, term in zip(pattern, terms, strict=True):
        if term != (match.setdefault(wanted, term) if isinstance(wanted, Variable) else wanted):
            return None
    return match


def parts(atoms: Iterable[Atom]) -> list[Conjunction]:
    """The groups of atoms that share no variable, each in the given order."""
    listed = list(dict.fromkeys(atoms))
    holders: dict[Term, list[int]] = {}
    for position, atom in enumerate(listed):
        for term in atom.terms:
            if isinstance(term, Variable):
                holders.setdefault(term, []).append(position)
    groups = connected_parts(range(len(listed)), lambda n: [m for t in listed[n].terms for m in holders.pop(t, ())])
    return [tuple(listed[position] for position in sorted(group)) for group in groups]


class Index:
    """Earlier atoms are tried first."""

    def __init__(self, deadline: Deadline) -> None:
        self.values: set[Term] = set()
        """The nulls that stand for literals."""
        self._deadline = deadline
        self._atoms: dict[Predicate | tuple[Predicate, int, Term], list[Atom]] = {}

    def add(self, atom: Atom) -> None:
        self._atoms.setdefault(atom.predicate, []).append(atom)
        for position, term in enumerate(atom.terms):
            self._atoms.setdefault((atom.predicate, position, term), []).append(atom)

    def is_value(self, term: Term) -> bool:
        return term.is_literal if isinstance(term, Constant) else term in self.values

    def every(self, atoms: Sequence[Atom], match: Match) -> Iterator[Match]:
        """Each way to extend the match to atoms among which there is no test."""
        if not atoms:
            yield match
            return
        atom = atoms[0].substitute(match)
        for candidate in self._candidates(atom):
            if (more := unify(atom.terms, candidate.terms)) is not None:
                yield from self.every(atoms[1:], match | more)

    def first(self, atoms: Iterable[Atom], solved: dict[Conjunction, Match | None] | None = None) -> Match | None:
        """One match. Parts that share no variable are solved apart and once, so a tree takes polynomial time."""
        solved = {} if solved is None else solved
        match: Match = {}
        for part in sorted(parts(atoms), key=len):
            if part not in solved:
                self._deadline.check()
                solved[part] = None
                for more, rest in self._choices(part):
                    if (others := self.first(rest, solved)) is not None:
                        solved[part] = more | others
                        break
            if (found := solved[part]) is None:
                return None
            match |= found
        return match

    def _choices(self, part: Conjunction) -> Iterator[tuple[Match, list[Atom]]]:
        """Each match of the atom that has the fewest, with what is then left."""
        if not reads(part):
            if all(map(self._passes, part)):
                yield {}, []
            return
        chosen = min(reads(part), key=lambda atom: len(self._candidates(atom)))
        for candidate in self._candidates(chosen):
            if (match := unify(chosen.terms, candidate.terms)) is not None:
                yield match, [atom.substitute(match) for atom in part if atom is not chosen]

    def _candidates(self, atom: Atom) -> Sequence[Atom]:
        keys = [(atom.predicate, n, term) for n, term in enumerate(atom.terms) if not isinstance(term, Variable)]
        return min((self._atoms.get(key, ()) for key in keys), key=len, default=self._atoms.get(atom.predicate, ()))

    def _passes(self, test: Atom) -> bool:
        if test.predicate == INDIVIDUAL:
            return not self.is_value(test.terms[0])
        # A null may be equal to anything.
        return test.terms[0] != test.terms[1] and Number not in map(type, test.terms)
