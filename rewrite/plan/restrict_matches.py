"""Tell each `Match` the only values that can matter for its variables, from VALUES and from filters.

In `?s :p ?o FILTER(?o IN (:a, :b))` the pattern learns that `?o` is among `:a` and `:b`. The filter stays, so this only
saves work. Where patterns are fetched one by one, the rows of each restrict those after it in the same way.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from rewrite.algebra import nodes as n
from rewrite.algebra.infer import bound
from rewrite.algebra.nodes import Among, Call, Expression, Node
from rewrite.algebra.traverse import map_inputs, map_tests
from rewrite.logic import Constant, Variable

MOST_VALUES = 1000
"""A longer list costs the store more to plan than it saves."""

_MOST_ROUNDS = 6
"""A search asks the store once for each level, so for a deeper one all edges are fetched at once."""


def restrict_matches(root: Node, fetch: Callable[[n.Match], Node] | None = None) -> Node:
    """With `fetch`, each restricted `Match` is replaced by the `Values` that this gives for it, if it gives any."""
    return _Restrictor(fetch).restrict(root, {})


@dataclass(frozen=True, slots=True)
class _Restrictor:
    fetch: Callable[[n.Match], Node] | None

    def restrict(self, node: Node, among: Among) -> Node:
        """A solution that gives one of those variables another value may be left out."""
        match node:
            case n.Match():
                own = {variable: among[variable] for variable in bound(node) if variable in among}
                node = replace(node, among=_meet(node.among, own))
                return self.fetch(node) if self.fetch else node
            case n.Join(parts):
                among, done = _meet(among, _listed(node)), []
                for part in parts:
                    done.append(self.restrict(part, among))
                    among = _meet(among, _listed(done[-1]))
                return n.Join(tuple(done))
            case n.LeftJoin() | n.Minus():
                # Leaving out other solutions on the right could add some to the result.
                left = self.restrict(node.left, among)
                known = _listed(left)
                passing = map(_passing, node.conditions) if isinstance(node, n.LeftJoin) else ()
                node = replace(node, left=left, right=self.restrict(node.right, _meet(known, *passing)))
                return map_tests(node, lambda pattern: self.restrict(pattern, known))
            case n.Closure():
                return self._closure(node, among)
            case n.Filter():
                among = _meet(among, *map(_passing, node.conditions))
            case n.Project(_, kept) | n.Group(_, kept) | n.Slice(per=kept):
                among = {variable: among[variable] for variable in kept if variable in among}
            case n.Construct():
                among = {}
        node = map_inputs(node, lambda child: self.restrict(child, among))
        known = _listed(node.child) if isinstance(node, n.Unary) else {}
        return map_tests(node, lambda pattern: self.restrict(pattern, known))

    def _closure(self, node: n.Closure, among: Among) -> Node:
        steady = {variable: among[variable] for variable in node.per if variable in among}
        way = next(((a, b) for a, b in ((node.start, node.end), (node.end, node.start)) if a in among), None)
        # Whichever end is given, only the paths at its values matter.
        starts = {node.start: among[way[0]]} if way and way[0] == node.start else {}
        nodes = node.nodes and self.restrict(node.nodes, steady | starts)
        step = self._search(node, steady, *way, among[way[0]]) if way and self.fetch else None
        return replace(
            node, step=step or self.restrict(node.step, among if node.modifier == "?" else steady), nodes=nodes
        )

    def _search(
        self, node: n.Closure, steady: Among, here: Variable, there: Variable, starts: Sequence[Constant]
    ) -> Node | None:
        """The edges that can be reached, unless they are too many or too far."""
        levels, seen, frontier = [], set(starts), starts
        for _ in range(_MOST_ROUNDS):
            levels.append(self.restrict(node.step, {**steady, here: frontier}))
            if (reached := _listed(levels[-1]).get(there)) is None:
                break
            if node.modifier == "?" or not (frontier := tuple(each for each in reached if each not in seen)):
                return n.Union(tuple(levels))
            seen.update(frontier)
        return None


def _listed(node: Node) -> Among:
    """The variables that every solution binds to one of a few known values."""
    match node:
        case n.Values(columns, rows):
            cells = ((variable, [row[place] for row in rows]) for place, variable in enumerate(columns))
            return _meet(*(_few(variable, filter(None, terms)) for variable, terms in cells if all(terms)))
        case n.Match():
            return node.among
        case n.Join(parts):
            return _meet(*map(_listed, parts))
        case n.Union(parts):
            return _either(list(map(_listed, parts)))
        case n.LeftJoin(child) | n.Minus(child) | n.Filter(child) | n.Distinct(child) | n.Order(child) | n.Slice(child):
            return _listed(child)
        case n.Extend(child, values):
            return _meet(_listed(child), {variable: (value,) for variable, value in values if type(value) is Constant})
        case n.Project(child, kept) | n.Group(child, kept):
            return {variable: values for variable, values in _listed(child).items() if variable in kept}
    return {}


def _passing(condition: Expression) -> Among:
    """The only values with which a solution can pass."""
    match condition:
        case Call("&&", arguments):
            return _meet(*map(_passing, arguments))
        case Call("||", arguments):
            return _either(list(map(_passing, arguments)))
        case Call("=" | "SAMETERM" | "IN" as name, arguments):
            is_turned = name != "IN" and isinstance(arguments[0], Constant)
            variable, *others = arguments[::-1] if is_turned else arguments
            values = [v for v in others if isinstance(v, Constant) and (name == "SAMETERM" or _equals_only_itself(v))]
            if isinstance(variable, Variable) and len(values) == len(others):
                return _few(variable, values)
    return {}


def _equals_only_itself(term: Constant) -> bool:
    return not (term.is_literal and term.text.endswith(">"))


def _few(variable: Variable, values: Iterable[Constant]) -> Among:
    """Nothing if they are too many, or one is a blank node, which not every store can be asked for."""
    terms = tuple(dict.fromkeys(values))
    return {variable: terms} if len(terms) <= MOST_VALUES and all(term.text[0] != "_" for term in terms) else {}


def _either(cases: list[Among]) -> Among:
    shared = [variable for variable in cases[0] if all(variable in case for case in cases)]
    return _meet(*(_few(variable, (value for case in cases for value in case[variable])) for variable in shared))


def _meet(*parts: Among) -> Among:
    both: dict[Variable, Sequence[Constant]] = {}
    for part in parts:
        for variable, values in part.items():
            if (own := both.setdefault(variable, values)) is not values:
                allowed = set(values)
                both[variable] = tuple(value for value in own if value in allowed)
    return both
