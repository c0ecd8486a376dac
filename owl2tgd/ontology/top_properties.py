"""Properties that relate every pair of individuals. No linear rule derives all pairs, so their atoms are replaced."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import islice

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.ontology import Ontology
from owl2tgd.ontology.translate.ranges import X
from owl2tgd.ontology.translate.rules import EVERYTHING
from rewrite.errors import InputError
from rewrite.graphs import grouped, reach
from rewrite.logic import TOP, Atom, Constant, Predicate, Query, Tgd, Theory

_TOP_OBJECT, _TOP_DATA = v.binary(v.TOP_OBJECT), v.binary(v.TOP_DATA)


def spread_top(theory: Theory) -> tuple[Theory, frozenset[Predicate]]:
    """The theory with what follows from `owl:topObjectProperty`, and the other properties that include it."""
    readers = [tgd for tgd in theory.tgds for atom in tgd.body if atom.predicate.name == _TOP_OBJECT.name]
    universal = frozenset({_TOP_OBJECT})
    tgds = theory.tgds
    if readers:
        inclusions = (
            tgd for tgd in tgds if len(tgd.head[0].terms) == 2 and {*tgd.head[0].terms} == {*tgd.body[0].terms}
        )
        universal = frozenset(reach(universal, grouped((t.body[0].predicate, t.head[0].predicate) for t in inclusions)))
        # The loops give every individual its domains and ranges.
        tgds += (Tgd(EVERYTHING, (_TOP_OBJECT(X, X),), readers[0].origin),)
    constraints = tuple(
        replace(constraint, body=_without(universal, constraint.body, ()) or EVERYTHING)
        if any(atom.predicate in universal for atom in constraint.body)
        else constraint
        for constraint in theory.constraints
    )
    return replace(theory, tgds=tgds, constraints=constraints), universal - {_TOP_OBJECT}


def joins_with_all(theory: Theory, universal: Collection[Predicate]) -> list[str]:
    """A warning if a rule joins one of those properties with more, as only the loops of such a property are derived."""
    joins = (tgd for tgd in theory.tgds if len(tgd.body) > 1 and any(a.predicate in universal for a in tgd.body))
    cause = "uses a property that includes owl:topObjectProperty"
    return [f"answers may be missing, as {tgd.origin} {cause}" for tgd in islice(joins, 1)]


def prepare(ontology: Ontology, query: Query) -> Query:
    """An equivalent query without atoms of the properties that hold between all individuals."""
    tops = ontology.universal | {_TOP_OBJECT, _TOP_DATA} if ontology.is_owl else frozenset()
    if not any(atom.predicate in tops for atom in query.atoms):
        return query
    terms = [*query.answer, *(term for atom in query.atoms for term in atom.terms)]
    atoms = []
    for atom in query.atoms:
        if atom.predicate != _TOP_DATA:
            atoms.append(atom)
            continue
        subject, value = atom.terms
        if isinstance(value, Constant):
            atoms.append(TOP(subject) if value.is_literal else v.unary(v.NOTHING)(subject))
        elif terms.count(value) == 1:
            atoms.append(TOP(subject))
        else:
            cause = f"owl:topDataProperty holds of every literal, so {value} would have infinitely many values"
            raise InputError(cause, hint="use a variable as the property to match the recorded values")
    return Query(query.answer, _without(tops, atoms, terms))


def _without(universal: Collection[Predicate], atoms: Iterable[Atom], typed: Collection[object]) -> tuple[Atom, ...]:
    """The atoms with each universal one replaced by `TOP` of those of its terms that are `typed`."""
    kept: list[Atom] = []
    for atom in atoms:
        kept += [TOP(term) for term in atom.terms if term in typed] if atom.predicate in universal else [atom]
    return tuple(dict.fromkeys(kept))
