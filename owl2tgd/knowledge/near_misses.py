"""Finds facts that narrowly miss the ontology's predicates: by `#`, `/` or `https` in a name, or by their arity."""

import re
from collections.abc import Collection, Iterator

from rewrite.logic import Predicate, Theory
from rewrite.spelling import local_name


def near_twins(stored: Collection[Predicate], own: Collection[Predicate]) -> tuple[Predicate, Predicate] | None:
    """A stored predicate that is not one of the ontology's `own`, and the one that it is nearly."""
    if not (strangers := sorted((each for each in stored if each not in own), key=lambda each: each.name)):
        return None
    names = {local_name(each.name) for each in strangers}
    loose = {_loose(each): each for each in sorted(own, key=lambda each: each.name) if local_name(each.name) in names}
    return next(((each, loose[_loose(each)]) for each in strangers if _loose(each) in loose), None)


def other_arities(theory: Theory, stored: Collection[Predicate] | None) -> Iterator[str]:
    """A message for each stored predicate whose name the rules use, but never with as many arguments."""
    used = {atom.predicate: tgd.origin for tgd in theory.tgds for atom in tgd.body + tgd.head}
    used |= {atom.predicate: constraint.origin for constraint in theory.constraints for atom in constraint.body}
    by_name = {predicate.name: predicate for predicate in used}
    for each in sorted(stored or (), key=lambda each: (each.name, each.arity)):
        if each not in used and (meant := by_name.get(each.name)):
            place = f"{used[meant].file}:{used[meant].line}"
            yield f"no rule applies to facts of {each.name} with arity {each.arity}: at {place} it has {meant.arity}"


def _loose(predicate: Predicate) -> tuple[str, int]:
    return re.sub("[#/]+", "/", re.sub("^https:", "http:", predicate.name)), predicate.arity
