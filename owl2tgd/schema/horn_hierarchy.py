"""A Horn theory to one of inclusions and disjointness alone, from which `Subsumption` reads the same hierarchy."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from owl2tgd.ontology.subsumption import Subsumption
from owl2tgd.ontology.translate.ranges import X
from rewrite.compact import obstacle
from rewrite.logic import Atom, Constraint, Origin, Predicate, Tgd, Theory, Variable

if TYPE_CHECKING:
    from rewrite.horn.classify import Kinship

_CLASSIFIED = Origin("the class hierarchy")


def simple_part(theory: Theory) -> Theory:
    tgds = tuple(tgd for tgd in theory.tgds if obstacle([tgd]) is None and all(map(_is_plain, tgd.body)))
    return replace(theory, tgds=tgds, constraints=tuple(each for each in theory.constraints if _is_pair(each.body)))


def with_kinship(simple: Theory, told: Subsumption, found: "Mapping[Predicate, Kinship]") -> Theory:
    """With a rule for each subsumption that the simple rules miss."""
    tgds, constraints = list(simple.tgds), list(simple.constraints)
    for predicate, kinship in found.items():
        known = told.implied((predicate, 0))
        tgds += [Tgd((predicate(X),), (each(X),), _CLASSIFIED) for each in kinship.above if (each, 0) not in known]
        constraints += [Constraint((predicate(X),), kinship.clash)] if kinship.clash else []
    return replace(simple, tgds=tuple(tgds), constraints=tuple(constraints))


def _is_plain(atom: Atom) -> bool:
    return len({term for term in atom.terms if isinstance(term, Variable)}) == len(atom.terms)


def _is_pair(body: tuple[Atom, ...]) -> bool:
    return len(body) <= 2 and all(map(_is_plain, body)) and not set(body[0].terms).isdisjoint(body[-1].terms)
