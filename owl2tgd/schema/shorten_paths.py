"""Drop from each path over a hierarchy what entailment has done already, so that it gives each answer once.

?c rdfs:subClassOf* :A    becomes    ?c rdfs:subClassOf :A,    and    ?x a/rdfs:subClassOf* ?c    becomes    ?x a ?c
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from owl2tgd.ontology import vocabulary as v
from rewrite.algebra.nodes import Match
from rewrite.algebra.paths import Link, Repeat, Walk
from rewrite.logic import TRIPLE, TYPE, Atom, Constant, Query, Variable, triple_atom, variables


def hierarchy_of(walk: Walk) -> str | None:
    """The property, if the walk repeats one that is entailed to be transitive."""
    match walk.path:
        case Repeat(Link(verb)) if verb.text in (v.SUBCLASS, v.SUBPROPERTY):
            return verb.text
    return None


def shorten_paths(
    match: Match, closed: Collection[str], is_reflexive: Callable[[str, str], bool], written: Collection[str]
) -> Match:
    """The `closed` hierarchies have no edges but the ontology's. `written` has the names of the query's variables."""
    atoms, walks = list(match.query.atoms), list(match.walks)
    for walk in match.walks:
        if (verb := hierarchy_of(walk)) not in closed:
            continue
        assert verb and isinstance(walk.path, Repeat) and isinstance(walk.path.part, Link)
        low, high = (walk.object, walk.subject) if walk.path.part.backward else (walk.subject, walk.object)
        walks.remove(walk)
        is_hidden = (
            isinstance(low, Variable) and low not in match.visible and (match.certain or low.name not in written)
        )
        is_inner = is_hidden and low != high and not any(low in other.ends for other in walks)
        if verb == v.SUBCLASS and is_inner and (typing := _only_typing(low, atoms)):
            atoms[atoms.index(typing)] = triple_atom(typing.terms[0], TYPE, high)
        elif walk.path.modifier == "+" or any(type(e) is Constant and is_reflexive(verb, e.text) for e in (low, high)):
            atoms.append(triple_atom(low, Constant(verb), high))
        else:
            walks.append(replace(walk, path=replace(walk.path, modifier="?")))
    if walks == list(match.walks):
        return match
    bound, ends = variables(atoms), {end: None for walk in walks for end in walk.ends}
    answer = dict.fromkeys(each for each in (*match.visible, *(ends if match.certain else bound)) if each in bound)
    loose = tuple(end for end in match.loose if end in ends)
    return replace(match, query=Query(tuple(answer), tuple(dict.fromkeys(atoms))), walks=tuple(walks), loose=loose)


def _only_typing(kind: Variable | Constant, atoms: Collection[Atom]) -> Atom | None:
    """The atom that gives something this class, if no other mentions it."""
    match [atom for atom in atoms if kind in atom.terms]:
        case [atom] if atom.predicate == TRIPLE and atom.terms[1:] == (TYPE, kind) and atom.terms[0] != kind:
            return atom
    return None
