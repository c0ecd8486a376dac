"""Step 2. Takes requests for concepts and roles, and gives views that hold their named members.

The views are written last, when all are known. Equivalent ones collapse, so that none is recursive, and a part of the
hierarchy that several of them include is written once.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rewrite.compact.forest import Forest, Generators
from rewrite.compact.hierarchy import THING, Node, Shape, inverse, is_role, loop, node_of, shape
from rewrite.compact.query_graph import is_pair, is_plain
from rewrite.graphs import strong_components
from rewrite.logic import INDIVIDUAL, TOP, Atom, Constant, Kind, Predicate, Term, Variable
from rewrite.names import Names, snake_case
from rewrite.program import Rule

X, Y = Variable("x"), Variable("y")


@dataclass(frozen=True, slots=True)
class _View:
    atom: Atom
    """On X, or on X and Y."""
    index: int
    includers: int
    """The indexes of the views that include this one, as bits."""
    defined: bool = True
    """False for the inverse of a role's view, which only reads that backwards."""


class Views:
    def __init__(self, forest: Forest, individuals: Sequence[Constant], has_facts: Callable[[Predicate], bool]) -> None:
        """`individuals` exist even if the data lacks them."""
        self.forest, self.has_facts, self.names = forest, has_facts, Names(["answer"])
        self._hierarchy = forest.hierarchy
        self._wanted: dict[Node, Predicate] = {}
        self._unions: dict[Generators, Node] = {}
        self._members: dict[Node, list[Node]] = {}
        self._with_loops: dict[Node, Predicate] = {}
        self.thing = self.names.predicate("any_thing", 1)
        self._rules = [Rule(self.thing(X), (TOP(X),)), *(Rule(self.thing(each)) for each in individuals)]

    def atom(self, atom: Atom) -> Atom:
        """What holds where the atom is entailed of named terms. An atom that no rule can derive stays as it is."""
        if not is_plain(atom):
            return atom
        hierarchy, first = self._hierarchy, atom.terms[0]
        if not is_pair(atom):
            return self._view(hierarchy.concept(atom, first))(first)
        role = hierarchy.role(atom, first)
        if hierarchy.looped.isdisjoint(hierarchy.below(loop(role))):
            return self._view(role)(*atom.terms)
        if role not in self._with_loops:
            both = self._with_loops[role] = self.names.predicate(f"{self._view(role).name}_or_loop", 2)
            self._rules.append(Rule(both(X, Y), (self._view(role)(X, Y),)))
            self._rules.append(Rule(both(X, X), (self._view(loop(role))(X),)))
        return self._with_loops[role](*atom.terms)

    def root(self, generators: Generators, term: Term) -> Atom:
        """What holds where one of the generators fires on the named term."""
        if generators not in self._unions:
            # A union has no predicate in the hierarchy, so its index is negative.
            node = self._unions[generators] = node_of(-1 - len(self._unions), Shape.CLASS)
            self._members[node] = triggers = self.forest.triggers(generators)
            self._wanted[node] = self.names.predicate(f"implies_{self._hierarchy.predicate(triggers[0]).name}", 1)
        return self._wanted[self._unions[generators]](term)

    def rules(self) -> list[Rule]:
        starts = [*self._wanted, *(inverse(node) for node in self._wanted if is_role(node))]
        groups = strong_components(starts, self._subs)
        group_of = {node: index for index, group in enumerate(groups) for node in group}
        subs = [
            list({group_of[sub]: None for node in group for sub in self._subs(node) if group_of[sub] != index})
            for index, group in enumerate(groups)
        ]
        sources = [[atom for node in group if (atom := self._source(node))] for group in groups]
        weights: list[int] = []
        for index in range(len(groups)):
            weights.append(min(9, len(sources[index]) + sum(weights[sub] for sub in subs[index])))

        rules = list(self._rules)
        named = self._assign(group_of, rules)
        reaching: list[dict[int, _View]] = [{} for _ in groups]
        for index in reversed(range(len(groups))):
            if not weights[index]:
                continue
            owners = _innermost(reaching[index])
            writers = [owner.atom for owner in owners.values() if owner.defined]
            if index not in named and len(writers) * weights[index] > len(writers) + weights[index]:
                named[index] = self._predicate(groups[index][0])(*(X, Y)[: 1 + is_role(groups[index][0])]), True
            if index in named:
                atom, defined = named[index]
                rules += [self._rule(head, atom) for head in writers]
                includers = 0
                for owner in owners.values():
                    includers |= owner.includers | 1 << owner.index
                owners, writers = {index: _View(atom, index, includers, defined)}, [atom] * defined
            rules += [self._rule(head, source) for head in writers for source in sources[index]]
            for sub in subs[index]:
                reaching[sub] |= owners
        return rules

    def _assign(self, group_of: dict[Node, int], rules: list[Rule]) -> dict[int, tuple[Atom, bool]]:
        """The first view that was asked for in each group of equivalent nodes. The others become its aliases."""
        named: dict[int, tuple[Atom, bool]] = {}
        for node, view in self._wanted.items():
            atom = view(*(X, Y)[: view.arity])
            if group_of[node] in named:
                rules.append(Rule(atom, (named[group_of[node]][0],)))
                continue
            named[group_of[node]] = atom, True
            if is_role(node):
                named.setdefault(group_of[inverse(node)], (view(Y, X), False))
        return named

    def _view(self, node: Node) -> Predicate:
        if node not in self._wanted:
            self._wanted[node] = self._predicate(node)
        return self._wanted[node]

    def _predicate(self, node: Node) -> Predicate:
        suffix = ("", "_inverse", "_subject", "_object", "_loop", "")[shape(node)]
        name = f"any_{snake_case(self._hierarchy.predicate(node).name)}{suffix}"
        return self.names.predicate(name, 1 + is_role(node))

    def _subs(self, node: Node) -> Iterator[Node]:
        """Last first, so that the rules come out in the order of the ontology."""
        yield from reversed(self._members[node] if node < 0 else self._hierarchy.subs.get(node, []))
        if shape(node) in (Shape.DOMAIN, Shape.RANGE):
            yield node - Shape.DOMAIN

    def _source(self, node: Node) -> Atom | None:
        """The facts that belong to the node itself."""
        if node == THING:
            return self.thing(X)
        terms = _SOURCE_TERMS.get(shape(node))
        if node < 0 or terms is None:
            return None
        predicate = self._hierarchy.predicate(node)
        return predicate(*terms) if predicate.kind is Kind.STORED and self.has_facts(predicate) else None

    def _rule(self, head: Atom, source: Atom) -> Rule:
        guarded = self._hierarchy.two_sorted and len(head.terms) < len(source.terms)
        return Rule(head, (source, INDIVIDUAL(X)) if guarded else (source,))


_SOURCE_TERMS: dict[int, tuple[Term, ...]] = {
    Shape.ROLE: (X, Y),
    Shape.INVERSE: (Y, X),
    Shape.LOOP: (X, X),
    Shape.CLASS: (X,),
}


def _innermost(views: dict[int, _View]) -> dict[int, _View]:
    """Without the views that get the same members by including another."""
    if len(views) < 2:
        return views
    outer = 0
    for view in views.values():
        outer |= view.includers
    return {index: view for index, view in views.items() if not outer >> index & 1}
