"""Step 4. Takes a part of a query, and gives rules for it that choose among tree witnesses without multiplying out.

A central variable is either named, or covered by one of its tree witnesses. Either way the rest falls into smaller
parts, each of which gets one predicate. For `teaches(X, Y), course(Y)`, where professors teach some course:

    teaches_some_course(X) :- teaches(X, Y), course(Y).
    teaches_some_course(X) :- professor(X).
"""

from collections.abc import Collection, Sequence

from rewrite.compact.forest import ANYTHING, Generators
from rewrite.compact.query_graph import QueryGraph, is_pair, is_plain
from rewrite.compact.states import Part
from rewrite.compact.views import Views
from rewrite.compact.witnesses import Budget, BudgetSpentError, tree_witnesses
from rewrite.graphs import connected_parts, distances
from rewrite.logic import Atom, Constant, Term, Variable
from rewrite.names import snake_case
from rewrite.program import Rule

_MAX_NESTING = 40


def factor(part: Part, graph: QueryGraph, views: Views, budget: Budget) -> tuple[Atom, list[Rule]]:
    """An atom on the part's named variables, and its rules. Raises `BudgetSpentError` if there are too many."""
    factoring = _Factoring(part, graph, views, budget)
    return factoring.atom(tuple(part.states), 0), factoring.rules


def part_name(members: Collection[Term], graph: QueryGraph) -> str:
    """After the atom that leads into the part and the class at its end, as in `teaches_some_course`."""
    entries = ((a, m) for m in members for a in graph.at[m] if is_pair(a) and not set(a.terms) <= {*members})
    entry, member = next(entries, (None, next(iter(members))))
    classes = (atom.predicate.name for atom in graph.at[member] if len(atom.terms) == 1 and is_plain(atom))
    noun = "some_" + snake_case(next(classes, str(member)))
    if entry is None:
        return noun
    verb = snake_case(entry.predicate.name)
    return f"{verb}_{noun}" if entry.terms[1] == member else f"{noun}_{verb}"


class _Factoring:
    def __init__(self, part: Part, graph: QueryGraph, views: Views, budget: Budget) -> None:
        self._part, self._graph, self._views, self._budget = part, graph, views, budget
        self._atoms: dict[frozenset[Term], Atom] = {}
        self.rules: list[Rule] = []

    def atom(self, free: Sequence[Term], nesting: int) -> Atom:
        """`free` is connected, and all its other neighbours are named."""
        key, graph = frozenset(free), self._graph
        if key in self._atoms:
            return self._atoms[key]
        self._budget.spend(len(free))
        if nesting > _MAX_NESTING:
            raise BudgetSpentError
        border = [term for term in self._neighbours(free) if isinstance(term, Variable)]
        head = self._atoms[key] = self._views.names.predicate(part_name(free, graph), len(border))(*border)
        centre = _centre(free, graph)
        self.rules.append(Rule(head, self._rest(free, (), [centre], nesting)))
        for inside, generators in tree_witnesses(centre, key, self._part, graph, self._budget).items():
            nulls = [term for term in free if term in inside]
            roots = self._neighbours(nulls)
            if sum(isinstance(root, Constant) for root in roots) < 2:
                rest = self._rest(free, inside, [root for root in roots if root in key], nesting)
                self.rules.append(self._witness_rule(head, nulls, roots, generators, rest))
        return head

    def _neighbours(self, terms: Sequence[Term]) -> list[Term]:
        inside = set(terms)
        return list({other: None for term in terms for other in self._graph.links(term) if other not in inside})

    def _rest(
        self, free: Sequence[Term], nulls: Collection[Term], named: Sequence[Term], nesting: int
    ) -> tuple[Atom, ...]:
        """The atoms that now lie among named terms, and one for each part that is still open."""
        self._budget.spend(len(free))
        undecided = set(free).difference(named)
        settled = {atom: None for term in named for atom in self._graph.at[term] if undecided.isdisjoint(atom.terms)}
        parts = connected_parts((term for term in free if term in undecided and term not in nulls), self._graph.links)
        return (*map(self._views.atom, settled), *(self.atom(part, nesting + 1) for part in parts))

    def _witness_rule(
        self, head: Atom, nulls: Sequence[Term], roots: Sequence[Term], generators: Generators, rest: Sequence[Atom]
    ) -> Rule:
        comment = f"{', '.join(map(str, nulls))} implied"
        if not roots:
            generators = self._graph.forest.ancestors(generators)
            return Rule(
                head,
                () if generators & ANYTHING else (self._views.root(generators, nulls[0]),),
                comment,
                has_nulls=True,
            )
        root = min(roots, key=lambda term: (not isinstance(term, Constant), term not in head.terms))
        merged = {term: root for term in roots if isinstance(term, Variable)}
        body = (self._views.root(generators, root), *(atom.substitute(merged) for atom in rest))
        return Rule(head.substitute(merged), body, comment, has_nulls=True)


def _centre(terms: Sequence[Term], graph: QueryGraph) -> Term:
    """A term without which no piece of a spanning tree has more than half of the terms."""
    inside = set(terms)
    depths = distances(terms[:1], lambda term: filter(inside.__contains__, graph.links(term)))
    sizes = dict.fromkeys(depths, 1)
    for term in reversed(depths):
        if 2 * sizes[term] > len(terms):
            break
        parent = next(other for other in graph.links(term) if depths.get(other) == depths[term] - 1)
        sizes[parent] += sizes[term]
    return term
