"""Write each atom of a transitive property as a path, which SQL and SPARQL can follow.

?x :partOf :car    becomes    ?x :partOf+ :car
"""

from collections.abc import Collection
from dataclasses import replace

from rewrite.algebra.nodes import Match, Node
from rewrite.algebra.paths import Chain, Choice, Link, Path, Repeat, Walk
from rewrite.algebra.traverse import transform
from rewrite.horn.compile import Horn
from rewrite.logic import Atom, Constant, Predicate, Query, Variable, variables
from rewrite.spelling import iri


def walk_transitive(root: Node, horn: Horn) -> Node:
    closed = _transitive(horn)
    return transform(root, lambda node: _with_walks(node, closed) if isinstance(node, Match) else node)


def is_step(query: Query, horn: Horn) -> bool:
    """After `walk_transitive`, such a query can only come from a path."""
    return len(query.atoms) == 1 and _becomes_walk(query.atoms[0], query, _transitive(horn))


def _transitive(horn: Horn) -> set[Predicate]:
    roles = horn.normal.definitions.roles
    own = [chain.role for chain in roles.chains if roles.is_transitivity(chain)]
    return {other.predicate for role in own for other in roles.above(role) if roles.are_equivalent(role, other)}


def _becomes_walk(atom: Atom, query: Query, closed: Collection[Predicate]) -> bool:
    """A path has no existential ends."""
    return atom.predicate in closed and set(variables([atom])) <= set(query.answer)


def _with_walks(match: Match, closed: Collection[Predicate]) -> Match:
    query, names = match.query, {iri(each.name) for each in closed}
    walks = [replace(walk, path=_repeated(walk.path, names)) for walk in match.walks]
    atoms = tuple(atom for atom in query.atoms if not _becomes_walk(atom, query, closed))
    for atom in (each for each in query.atoms if each not in atoms):
        start, end = (term for term in atom.terms if isinstance(term, Variable | Constant))
        walks.append(Walk(start, Repeat(Link(iri(atom.predicate.name)), "+"), end))
    answer = tuple(term for term in query.answer if term in variables(atoms))
    return replace(match, query=Query(answer, atoms), walks=tuple(walks))


def _repeated(path: Path, names: Collection[Constant]) -> Path:
    match path:
        case Link(name) if name in names:
            return Repeat(path, "+")
        case Repeat(part):
            return replace(path, part=_repeated(part, names))
        case Chain(parts) | Choice(parts):
            return type(path)(tuple(_repeated(part, names) for part in parts))
    return path
