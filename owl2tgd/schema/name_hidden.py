"""Write into each pattern the classes and properties that match only where a query names them, however it does.

?x a ?c VALUES ?c { owl:Thing :A }    becomes    { ?x a owl:Thing BIND(owl:Thing AS ?c) } UNION { ?x a ?c }, for :A
"""

from collections.abc import Collection
from dataclasses import replace

from owl2tgd.ontology import Ontology
from owl2tgd.ontology import vocabulary as v
from rewrite.algebra import nodes as n
from rewrite.algebra.traverse import transform, walk
from rewrite.logic import TRIPLE, Atom, Constant, Query, Variable, triple_atom
from rewrite.plan.restrict_matches import restrict_matches


def hidden_names(ontology: Ontology) -> frozenset[str]:
    """They would say of every individual what tells nothing about it, or repeat what other triples say.

    `rdf:type` is listed too, as it decides which classes are hidden.
    """
    everywhere = v.THING, v.NAMED_INDIVIDUAL, v.TOP_OBJECT, v.TOP_DATA, *map(v.spell, ontology.universal)
    return frozenset([*everywhere, *v.DIRECT, v.TYPE] if ontology.is_owl else ())


def name_hidden(root: n.Node, hidden: Collection[str]) -> n.Node:
    """The root itself, if it names none of them but in its patterns."""
    if not (hidden and any(isinstance(node, n.Match) and _open_names(node) for node in walk(root))):
        return root
    restricted = restrict_matches(root)
    if not any(isinstance(node, n.Match) and _named(node, hidden) for node in walk(restricted)):
        return root
    return transform(restricted, lambda node: _split(node, hidden) if isinstance(node, n.Match) else node)


def _open_names(match: n.Match) -> list[Variable]:
    triples = [atom.terms for atom in match.query.atoms if atom.predicate == TRIPLE]
    names = (terms[2] if str(terms[1]) == v.TYPE else terms[1] for terms in triples)
    return [name for name in names if isinstance(name, Variable) and name in match.query.answer]


def _named(match: n.Match, hidden: Collection[str]) -> tuple[Variable, list[Constant]] | None:
    for variable in _open_names(match):
        if named := [each for each in match.among.get(variable, ()) if each.text in hidden]:
            return variable, named
    return None


def _split(match: n.Match, hidden: Collection[str]) -> n.Node:
    if not (found := _named(match, hidden)):
        return match
    variable, named = found
    answer = tuple(each for each in match.query.answer if each != variable)
    among = {each: values for each, values in match.among.items() if each != variable}
    parts = []
    for name in named:
        atoms = tuple(dict.fromkeys(_plain(atom.substitute({variable: name})) for atom in match.query.atoms))
        parts.append(
            n.extend(_split(replace(match, query=Query(answer, atoms), among=among), hidden), (variable, name))
        )
    if others := tuple(each for each in match.among[variable] if each not in named):
        parts.append(_split(replace(match, among={**among, variable: others}), hidden))
    return n.Union(tuple(parts)) if parts[1:] else parts[0]


def _plain(atom: Atom) -> Atom:
    match atom.terms:
        case [subject, Constant() as verb, value] if atom.predicate == TRIPLE:
            return triple_atom(subject, verb, value)
    return atom
