"""Step 1. Takes a query, and gives the graph of those of its atoms that the others do not imply.

Where professors teach some course, and whoever teaches is a person,

    person(X), professor(X), teaches(X, Y), course(Y)    becomes    professor(X).
"""

from collections.abc import Collection, Iterable

from rewrite.compact.forest import Forest
from rewrite.compact.hierarchy import THING, Hierarchy
from rewrite.compact.query_graph import QueryGraph, is_pair, is_plain
from rewrite.deadline import Deadline
from rewrite.logic import (
    INDIVIDUAL,
    Atom,
    Kind,
    Query,
    Term,
    Variable,
    from_triple,
    variables,
)


def simplify(query: Query, forest: Forest, deadline: Deadline) -> QueryGraph:
    """In a two-sorted theory, each term in a first position gets a guard, which stays when its atom goes."""
    atoms = [from_triple(atom) for atom in query.atoms]
    if forest.hierarchy.two_sorted:
        atoms += [INDIVIDUAL(a.terms[0]) for a in atoms if a.terms and a.predicate.kind is not Kind.BUILTIN]
    graph = QueryGraph(atoms, forest, deadline)
    existential = [variable for variable in variables(atoms) if variable not in query.answer]
    size = None
    while size != (size := len(graph.atoms)):
        for atom in list(filter(is_plain, graph.atoms)):
            deadline.check()
            if _is_implied(atom, [other for other in graph.at[atom.terms[0]] if other is not atom], forest.hierarchy):
                graph.remove(atom)
        for variable in existential:
            if _is_needless_leaf(variable, graph):
                for atom in list(graph.at[variable]):
                    graph.remove(atom)
    return graph


def _is_implied(atom: Atom, others: Collection[Atom], hierarchy: Hierarchy) -> bool:
    """`others` are atoms on the atom's first term."""
    term = atom.terms[0]
    if not is_plain(atom):
        return atom in others
    if is_pair(atom):
        same_terms = (other for other in others if is_pair(other) and atom.terms[1] in other.terms)
        return any(hierarchy.role(other, term) in hierarchy.below(hierarchy.role(atom, term)) for other in same_terms)
    wanted = hierarchy.concept(atom, term)
    return any(hierarchy.includes(wanted, known) for known in _concepts(term, others, hierarchy))


def _concepts(term: Term, atoms: Iterable[Atom], hierarchy: Hierarchy) -> list[int]:
    """What the atoms say of the term, provided that it is an individual."""
    known = [hierarchy.concept(atom, term) for atom in atoms if is_plain(atom)]
    return [*known, THING] if known and hierarchy.two_sorted else known


def _is_needless_leaf(leaf: Variable, graph: QueryGraph) -> bool:
    """Whether the leaf's only neighbour is sure to have a match for it: another neighbour, or a null."""
    forest, hierarchy, own = graph.forest, graph.forest.hierarchy, graph.at[leaf]
    if len(graph.links(leaf)) != 1 or not all(is_plain(atom) or atom.predicate == INDIVIDUAL for atom in own):
        return False
    [(stem, link)] = graph.links(leaf).items()

    def rest(term: Term) -> list[Atom]:
        return [atom for atom in graph.at[term] if leaf not in atom.terms]

    for twin in graph.links(stem):
        moved = (atom.substitute({leaf: twin}) for atom in own)
        if twin != leaf and all(_is_implied(atom, rest(atom.terms[0]), hierarchy) for atom in moved):
            return True
    fitting = link.up & graph.fitting(leaf)
    if fitting and any(forest.fired_by(known) & fitting for known in _concepts(stem, rest(stem), hierarchy)):
        if hierarchy.two_sorted:
            graph.require_individual(stem)
        return True
    return False
