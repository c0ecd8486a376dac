"""Finds data that misses the ontology's names only by `#`, `/` or `https`."""

import re
from collections.abc import Collection

from rewrite.logic import Predicate
from rewrite.spelling import local_name


def near_twins(stored: Collection[Predicate], own: Collection[Predicate]) -> tuple[Predicate, Predicate] | None:
    """A stored predicate that is not one of the ontology's `own`, and the one that it is nearly."""
    if not (strangers := sorted((each for each in stored if each not in own), key=lambda each: each.name)):
        return None
    names = {local_name(each.name) for each in strangers}
    loose = {_loose(each): each for each in sorted(own, key=lambda each: each.name) if local_name(each.name) in names}
    return next(((each, loose[_loose(each)]) for each in strangers if _loose(each) in loose), None)


def _loose(predicate: Predicate) -> tuple[str, int]:
    return re.sub("[#/]+", "/", re.sub("^https:", "http:", predicate.name)), predicate.arity
