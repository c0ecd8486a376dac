"""Step 3. Takes a query, and gives it with a class for each branch that starts along a transitive or chained role.

    part_of(X, Y), car(Y), has(X, Z)    becomes    part_of_some_car(X), has(X, Z)

The class follows the role through nulls. With a constant at one end, it also spares the closure of all pairs.
"""

from collections.abc import Callable

from rewrite.horn.define import Definitions, neighbours
from rewrite.logic import SAME, TRIPLE, TYPE, Atom, Constant, Kind, Origin, Predicate, Query, Term, Variable, variables

_QUERY = Origin("the query")


def roll_up(query: Query, is_far: Callable[[Predicate], bool], definitions: Definitions) -> Query:
    """A role `is_far` if it may lead from a null to other terms than its parent and its children."""
    atoms = list(dict.fromkeys(map(_with_named_predicate, query.atoms)))

    def starts_branch(atom: Atom) -> bool:
        return _is_plain(atom) and len(atom.terms) == 2 and is_far(atom.predicate)

    branches: dict[Term, list[Atom]] = {}
    """The atoms of the trees that hang from each variable, and that have not been replaced."""
    while leaf := next((v for v in variables(atoms) if v not in query.answer and _is_leaf(v, atoms)), None):
        [edge] = (atom for atom in atoms if leaf in atom.terms and len(variables([atom])) == 2)
        [stem], own = neighbours(leaf, [edge]), [atom for atom in atoms if leaf in atom.terms]
        atoms = [atom for atom in atoms if atom not in own]
        branch = [*own, *branches.pop(leaf, ())]
        rolled = definitions.roll(branch, [stem], _QUERY) if starts_branch(edge) else branch
        branches.setdefault(stem, []).extend(rolled)
    atoms += [atom for branch in branches.values() for atom in branch]
    ends = (definitions.roll([a], a.terms, _QUERY)[0] if starts_branch(a) else a for a in atoms)
    return Query(query.answer, tuple(ends))


def _is_plain(atom: Atom) -> bool:
    return atom.predicate.kind is not Kind.BUILTIN and atom.predicate != SAME and len(atom.terms) in (1, 2)


def _is_leaf(variable: Variable, atoms: list[Atom]) -> bool:
    own = [atom for atom in atoms if variable in atom.terms]
    return all(map(_is_plain, own)) and sum(len(variables([atom])) == 2 for atom in own) == 1


def _with_named_predicate(atom: Atom) -> Atom:
    if atom.predicate != TRIPLE:
        return atom
    subject, verb, value = atom.terms
    name = value if verb == TYPE else verb
    if not isinstance(name, Constant) or name.text[0] != "<":
        return atom
    return Predicate(name.text[1:-1], 1)(subject) if verb == TYPE else Predicate(name.text[1:-1], 2)(subject, value)
