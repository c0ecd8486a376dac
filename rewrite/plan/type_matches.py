"""Tell each `Match` the types of the variables whose values an expression reads.

SQL is then written for those types alone: `?price < 10` on integers is one comparison, and not a case for each type.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_, or_

from rewrite.algebra import nodes as n
from rewrite.algebra.nodes import Call, Expression, Node
from rewrite.algebra.traverse import expressions, parts_of, transform, walk
from rewrite.algebra.types import ANY, NODE, NONE, Type, type_of
from rewrite.logic import GRAPH, TRIPLE, Constant, Kind, Predicate, Table, Term, Variable
from rewrite.program import Program, Rule

TypeFinder = Callable[[n.Match, Sequence[Variable]], Mapping[Variable, Type]]
"""Gives the types that some variables of a `Match` have in a store."""

_NEEDS_NO_VALUE = ("BOUND", "SAMETERM", "ISIRI", "ISBLANK", "ISLITERAL")


def type_matches(root: Node, two_sorted: bool, find: TypeFinder | None) -> Node:
    """If the theory is `two_sorted`, no subject is a literal. Without `find`, no more than that is known."""
    wanted = _read_variables(root)

    def typed(node: Node) -> Node:
        if not isinstance(node, n.Match):
            return node
        known = {term: types for term, types in _by_position(node, two_sorted) if isinstance(term, Variable)}
        unknown = [variable for variable in node.columns if variable in wanted and variable not in known]
        return replace(node, types={**known, **(find(node, unknown) if find and unknown else {})})

    return transform(root, typed)


def goal_types(program: Program, place: int, stored: Callable[[Predicate, int], Type]) -> Type:
    """The types at a place of the goal, from those at the places of stored predicates."""
    definitions, found = program.definitions(), dict[tuple[Predicate, int], Type]()

    def at(predicate: Predicate, place: int) -> Type:
        if predicate.kind is Kind.STORED:
            return stored(predicate, place)
        if (predicate, place) not in found and isinstance(predicate, Table):
            found[predicate, place] = reduce(or_, set(map(type_of, {row[place] for row in predicate.rows})))
        if (predicate, place) not in found:
            found[predicate, place] = reduce(or_, (in_rule(rule, place) for rule in definitions[predicate]), NONE)
        return found[predicate, place]

    def in_rule(rule: Rule, place: int) -> Type:
        if not isinstance(term := rule.head.terms[place], Variable):
            return type_of(term.text) if isinstance(term, Constant) else NONE
        atoms = (atom for atom in rule.body if term in atom.terms and atom.predicate.kind is not Kind.BUILTIN)
        return reduce(and_, (at(atom.predicate, atom.terms.index(term)) for atom in atoms), ANY)

    return at(program.goal, place)


def _by_position(match: n.Match, two_sorted: bool) -> Iterator[tuple[Term | None, Type]]:
    yield match.graph, NODE
    for atom in match.query.atoms:
        if atom.terms and (two_sorted or atom.predicate == GRAPH):
            yield atom.terms[0], NODE
        if atom.predicate == TRIPLE:
            yield atom.terms[1], NODE


def _read_variables(root: Node) -> set[Expression]:
    """What is read stands above what binds it, so one pass from the root follows values from variable to variable."""
    found: set[Expression] = set()
    for node in walk(root):
        calls = (part for part in parts_of(*expressions(node)) if isinstance(part, Call) and _needs_values(part))
        found.update(each for call in calls for each in call.arguments if isinstance(each, Variable))
        match node:
            case n.Extend():
                for variable, value in reversed(node.values):
                    found.update([value] if variable in found and isinstance(value, Variable) else ())
            case n.Group():
                needed = (call for held, call in node.aggregates if call.name != "COUNT")
                found.update(each for call in needed for each in call.arguments if isinstance(each, Variable))
            case n.Closure() if not found.isdisjoint((node.start, node.end)):
                found.update((node.start, node.end))
            case n.Filter() | n.LeftJoin() | n.Order():
                found.update(each for each in expressions(node) if isinstance(each, Variable))
    return found


def _needs_values(call: Call) -> bool:
    if call.name in ("=", "IN"):
        return sum(not (isinstance(each, Constant) and each.text[0] == "<") for each in call.arguments) > 1
    return call.name not in _NEEDS_NO_VALUE
