"""What is to be proved, and what a proof is."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain

from owl2tgd.explain.proof.match import Conjunction, Match, unify
from rewrite.graphs import distances
from rewrite.logic import TRIPLE, Atom, Constant, Query, Term, Tgd, Variable, from_triple


@dataclass(frozen=True, slots=True)
class Claim:
    """That the row is an answer to one of the queries. A proof may use the `supposed` facts and rules for free."""

    union: tuple[Query, ...]
    row: tuple[Constant, ...] = ()
    supposed: tuple[Atom, ...] = ()
    rules: tuple[Tgd, ...] = ()
    written: frozenset[Variable] = frozenset()
    """The variables that the user knows by name."""

    def goals(self) -> Iterator[tuple[Conjunction, Match]]:
        """The atoms of each query that the row fits, with the row in them, and the values of its answer variables."""
        for query in self.union:
            if (match := unify(query.answer, self.row)) is not None:
                yield tuple(atom.substitute(match) for atom in query.atoms), match

    def individuals(self) -> Iterator[Constant]:
        """Those that the queries name, which exist whether the data has them or not."""
        for query in self.union:
            held = (a.terms[::2] if a.predicate == TRIPLE else a.terms for a in map(from_triple, query.atoms))
            yield from (
                term for term in chain(query.answer, *held) if isinstance(term, Constant) and not term.is_literal
            )


@dataclass(frozen=True, slots=True)
class Inference:
    """Without a rule, the atom is given, or restates its premise, or says that a term is an individual."""

    rule: Tgd | None = None
    premises: tuple[Atom, ...] = ()


@dataclass(frozen=True, slots=True)
class Birth:
    """The existential variable that a null was made for, and the atoms that hold of it by that axiom."""

    variable: Variable
    is_value: bool
    atoms: list[Atom] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Proof:
    """`inferences` has what the roots need, each atom after its premises."""

    match: Match
    roots: tuple[Atom, ...]
    inferences: Mapping[Atom, Inference]
    nulls: Mapping[Term, Birth]
    """Oldest first."""
    effort: int
    """How many atoms there were when it was found."""


def needed(roots: tuple[Atom, ...], inferences: Mapping[Atom, Inference]) -> dict[Atom, Inference]:
    """Those of the inferences that lead to the roots, in the same order."""
    used = distances(roots, lambda atom: inferences[atom].premises)
    return {atom: inference for atom, inference in inferences.items() if atom in used}
