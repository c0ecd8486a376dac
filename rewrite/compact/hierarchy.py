"""Takes linear tgds of arity 2, and gives the inclusions between concepts and roles that they amount to.

A role holds of pairs: `R(x, y)` or its inverse. A concept holds of single terms: `A(x)`, `∃y R(x, y)`, `∃y R(y, x)` or
`R(x, x)`. Each existential variable becomes a generator: a role of its own, from a term to the null made for it.
"""

import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cached_property, lru_cache

from rewrite.errors import InputError
from rewrite.graphs import distances, strong_components
from rewrite.logic import TOP, Atom, Hidden, Kind, Predicate, Term, Tgd, Theory, Variable, variables
from rewrite.names import snake_case

Node = int
"""A concept or role: eight times the index of a predicate, plus a shape. Integers keep the searches quick."""


class Shape(IntEnum):
    ROLE = 0
    INVERSE = 1
    DOMAIN = 2
    RANGE = 3
    LOOP = 4
    CLASS = 5


THING: Node = Shape.CLASS.value
_CACHED = 4096


def node_of(index: int, wanted: Shape = Shape.ROLE) -> Node:
    return 8 * index + wanted


def index_of(node: Node) -> int:
    return node >> 3


def shape(node: Node) -> int:
    return node & 7


def is_role(node: Node) -> bool:
    return node & 7 < 2


def inverse(role: Node) -> Node:
    return role ^ 1


def some(role: Node) -> Node:
    """The concept of the terms that the role starts from."""
    return role + 2


def loop(role: Node) -> Node:
    return role & ~7 | 4


def obstacle(tgds: Iterable[Tgd]) -> tuple[Tgd, str] | None:
    """The first rule under which the chase may not be a forest, and why."""
    for tgd in tgds:
        atoms = tgd.body + tgd.head
        if len(tgd.body) != 1:
            return tgd, "its body is not a single atom"
        if any(not 0 < len(atom.terms) < 3 or atom.predicate.kind is Kind.BUILTIN for atom in atoms):
            return tgd, "it has a predicate whose arity is neither 1 nor 2"
        if any(not isinstance(term, Variable) for atom in atoms for term in atom.terms):
            return tgd, "it holds a constant"
        if len(tgd.head) > 1 and _tree(tgd) is None:
            return tgd, "its existential variables do not form a tree"
    return None


def _tree(tgd: Tgd) -> dict[Term, Term] | None:
    """The parent of each existential variable, parents first. One that no atom ties to the body hangs from any term."""
    parents: dict[Term, Term] = {}
    placed: set[Term] = set(tgd.body[0].terms)
    pairs = [(a, b) for atom in tgd.head for a in atom.terms for b in atom.terms if a != b]
    waiting = [variable for variable in variables(tgd.head) if variable not in placed]
    while waiting:
        ties = {child: {a for a, b in pairs if b == child and a in placed} for child in waiting}
        child = max(waiting, key=lambda variable: len(ties[variable]))
        if len(ties[child]) > 1:
            return None
        parents[child] = ties[child].pop() if ties[child] else tgd.body[0].terms[0]
        placed.add(child)
        waiting.remove(child)
    return parents


class Hierarchy:
    """In a two-sorted theory, concepts hold of individuals only, while roles may hold of values too."""

    def __init__(self, theory: Theory) -> None:
        if found := obstacle(theory.tgds):
            origin = found[0].origin
            cause = f"the compact method needs linear rules of arity 2, and cannot use {origin}: {found[1]}"
            raise InputError(cause, file=origin.file, line=origin.line, hint="use --method ucq or --method gs")
        self.two_sorted = theory.two_sorted
        self.predicates: list[Predicate] = [TOP]
        self.generators: list[Node] = []
        self.value_generators: set[Node] = set()
        self.looped: set[Node] = set()
        """The loops that some rule derives from a concept."""
        self.subs: dict[Node, list[Node]] = defaultdict(list)
        self.supers: dict[Node, list[Node]] = defaultdict(list)
        self._first_node = {TOP: 0}
        self._lock = threading.Lock()
        self._made: dict[frozenset[Node], Node] = {}
        self._attributes = theory.attributes if theory.two_sorted else frozenset()
        self.below = lru_cache(_CACHED)(lambda node: self.all_below([node]))
        self.above = lru_cache(_CACHED)(lambda node: self.all_above([node]))
        for tgd in theory.tgds:
            self._add(tgd)
        for constraint in theory.constraints:
            for atom in constraint.body:
                self._node(atom.predicate)
        self._known = len(self.predicates)

    def all_below(self, nodes: Iterable[Node]) -> dict[Node, int]:
        """The nodes, and all that one of them includes."""
        return distances(nodes, lambda node: self.subs.get(node, ()))

    def all_above(self, nodes: Iterable[Node]) -> dict[Node, int]:
        return distances(nodes, lambda node: self.supers.get(node, ()))

    def includes(self, sup: Node, sub: Node) -> bool:
        """The search passes no node that lies nearer to the top than `sup`, so siblings are told apart at once."""
        depths = self._depths
        least = depths.get(sup, 0)
        return sup in distances([sub], lambda node: (up for up in self.supers.get(node, ()) if depths[up] >= least))

    @cached_property
    def _depths(self) -> dict[Node, int]:
        """The length of the longest way up from each node, on which a cycle counts as one node."""
        depths: dict[Node, int] = {}
        for cycle in strong_components(list(self.supers), lambda node: self.supers.get(node, ())):
            above = (depths.get(up, -1) for node in cycle for up in self.supers.get(node, ()))
            depths |= dict.fromkeys(cycle, 1 + max(above, default=-1))
        return depths

    def predicate(self, node: Node) -> Predicate:
        return self.predicates[index_of(node)]

    def role(self, atom: Atom, start: Term) -> Node:
        """What a binary atom says of the pair that starts with the term."""
        return self._node(atom.predicate) + (atom.terms[0] != start)

    def concept(self, atom: Atom, term: Term) -> Node:
        """What the atom says of one of its terms."""
        if len(atom.terms) == 1:
            return self._node(atom.predicate) + Shape.CLASS.value
        role = self.role(atom, term)
        return loop(role) if atom.terms[0] == atom.terms[1] else some(role)

    def stored_nodes(self, *shapes: Shape) -> list[Node]:
        """The nodes of those shapes for each predicate of the rules that data may have."""
        return [
            node_of(index, wanted)
            for index, predicate in enumerate(self.predicates[: self._known])
            for wanted in shapes
            if index and predicate.kind is Kind.STORED and predicate.arity == (1 if wanted is Shape.CLASS else 2)
            if not isinstance(predicate, Hidden)
        ]

    def hidden_classes(self) -> list[Node]:
        """Those that have facts, but that `stored_nodes` leaves out."""
        known = enumerate(self.predicates[: self._known])
        return [node_of(index, Shape.CLASS) for index, each in known if isinstance(each, Hidden) and each.arity == 1]

    def _node(self, predicate: Predicate) -> Node:
        """A predicate that only a query has is added as it comes."""
        node = self._first_node.get(predicate)
        if node is None:
            with self._lock:
                self.predicates.append(predicate)
                node = self._first_node.setdefault(predicate, node_of(len(self.predicates) - 1))
        return node

    def _include(self, sub: Node, sup: Node) -> None:
        self.subs[sup].append(sub)
        self.supers[sub].append(sup)

    def _include_role(self, sub: Node, sup: Node) -> None:
        for first, second in (sub, sup), (inverse(sub), inverse(sup)):
            self._include(first, second)
            self._include(some(first), some(second))
        self._include(loop(sub), loop(sup))

    def _include_concept(self, sub: Node, sup: Node) -> None:
        self._include(sub, sup)
        if shape(sup) == Shape.LOOP and sup not in self.looped:
            self.looped.add(sup)
            self._include(sup, sup - Shape.LOOP + Shape.DOMAIN)
            self._include(sup, sup - Shape.LOOP + Shape.RANGE)

    def _add(self, tgd: Tgd) -> None:
        [body] = tgd.body
        frontier = True
        for atom in tgd.head:
            first, last = atom.terms[0], atom.terms[-1]
            if first not in body.terms or last not in body.terms:
                frontier = False
            elif first == last:
                self._include_concept(self.concept(body, first), self.concept(atom, first))
            else:
                self._include_role(self.role(body, first), self.role(atom, first))
        if not frontier:
            parents = _tree(tgd) or {}
            needs: dict[Term, list[Node]] = defaultdict(list)
            for null, parent in reversed(parents.items()):
                own = [a for a in tgd.head if null in a.terms and set(a.terms) <= {null, parent}]
                needs[parent].append(some(self._generator(own, parent, null, needs.pop(null, []))))
            for term, concepts in needs.items():
                for concept in concepts:
                    self._include(self.concept(body, term), concept)

    def _generator(self, atoms: Sequence[Atom], parent: Term, null: Term, children: list[Node]) -> Node:
        """One generator serves all rules that ask for the same kind of null."""
        says = [self.role(atom, parent) if parent in atom.terms else self.concept(atom, null) for atom in atoms]
        key = frozenset(says + children)
        if key not in self._made:
            words = [snake_case(atom.predicate.name) for atom in atoms[:2]]
            self._made[key] = generator = node_of(len(self.predicates))
            self.predicates.append(Predicate("_".join(words) or "something", 2, Kind.FRESH))
            self.generators.append(generator)
            if any(atom.predicate in self._attributes and atom.terms[1:] == (null,) for atom in atoms):
                self.value_generators.add(generator)
            for node in says + children:
                if is_role(node):
                    self._include_role(generator, node)
                else:
                    self._include_concept(some(inverse(generator)), node)
        return self._made[key]
