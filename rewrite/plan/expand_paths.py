"""Replace each property path by joins, unions and closures of single triples.

?x (:p|^:q)+ :a    becomes    Join(Values(?end = :a), Closure(Union(Match(?x :p ?end), Match(?end :q ?x)), "+"))
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import count

from rewrite.algebra import nodes as n
from rewrite.algebra.nodes import Call, Node, join
from rewrite.algebra.paths import Chain, Choice, Link, Negated, Path, Repeat, Walk, may_be_empty
from rewrite.algebra.traverse import transform
from rewrite.logic import TRIPLE, Atom, Constant, Query, Variable, triple_atom, variables
from rewrite.plan.spread_graphs import graph_names


def expand_paths(root: Node) -> Node:
    numbers = count(1)

    def expand(node: Node) -> Node:
        if not (isinstance(node, n.Match) and node.walks):
            return node
        triples = replace(node, walks=())
        paths = _Expander(triples, numbers).walks(node.walks, node.columns)
        if node.query.atoms:
            return join(triples, paths)
        # The empty path is in every graph.
        return join(graph_names(node.graph, node.graphs), paths) if node.graph else paths

    return transform(root, expand)


@dataclass(frozen=True, slots=True)
class _Expander:
    """`known` always lists the variables that what comes earlier in the pattern binds."""

    pattern: n.Match
    numbers: "count[int]"

    def walks(self, walks: Iterable[Walk], known: Collection[Variable]) -> Node:
        """Those that have an end to start from come first."""
        waiting, bound, parts = list(walks), set(known), []
        while waiting:
            walk = min(waiting, key=lambda each: (not _has_start(each, bound), may_be_empty(each.path)))
            waiting.remove(walk)
            parts.append(self._walk(walk, bound))
            bound.update(walk.ends)
        return join(*parts)

    def _walk(self, walk: Walk, known: Collection[Variable]) -> Node:
        start, end = walk.subject, walk.object
        match walk.path:
            case Link(verb, backward):
                return self._match(triple_atom(end, verb, start) if backward else triple_atom(start, verb, end))
            case Negated(excluded, backward):
                other = self._fresh("property")
                triples = self._match(TRIPLE(end, other, start) if backward else TRIPLE(start, other, end))
                return n.Filter(triples, (Call("!", (Call("IN", (other, *excluded)),)),))
            case Choice(parts):
                return n.Union(tuple([self._walk(Walk(start, part, end), known) for part in parts]))
            case Chain(parts):
                stops = [start, *(self._fresh("via") for _ in parts[1:]), end]
                return self.walks(map(Walk, stops, parts, stops[1:]), known)
            case Repeat() as repeat:
                return self._closure(walk, repeat, known)

    def _closure(self, walk: Walk, repeat: Repeat, known: Collection[Variable]) -> Node:
        start = walk.subject if isinstance(walk.subject, Variable) else self._fresh("start")
        end = walk.object if isinstance(walk.object, Variable) and walk.object != start else self._fresh("end")
        part, modifier = repeat.part, repeat.modifier
        if modifier != "?":
            part, modifier = _without_repeats(part), "*" if may_be_empty(repeat) else "+"
        nodes = None if modifier == "+" or _has_start(walk, known) else self._nodes(start)
        per = (self.pattern.graph,) if self.pattern.graph else ()
        closure: Node = n.Closure(self._walk(Walk(start, part, end), ()), start, end, modifier, nodes, per)
        if walk.subject == walk.object == start:
            closure = n.Filter(closure, (Call("SAMETERM", (start, end)),))
        ends = ((start, walk.subject), (end, walk.object))
        given: list[Node] = [n.one_of(variable, (term,)) for variable, term in ends if isinstance(term, Constant)]
        given += [graph_names(graph, self.pattern.graphs) for graph in per if given]
        return n.Project(join(*given, closure), (*walk.ends, *per))

    def _nodes(self, node: Variable) -> Node:
        verb, other = self._fresh("property"), self._fresh("other")
        places = TRIPLE(node, verb, other), TRIPLE(other, verb, node)
        return n.Union(tuple(replace(self.pattern, query=Query((node,), (atom,))) for atom in places))

    def _match(self, atom: Atom) -> n.Match:
        return replace(self.pattern, query=Query(variables([atom]), (atom,)))

    def _fresh(self, what: str) -> Variable:
        return Variable(f"{what} {next(self.numbers)}")


def _has_start(walk: Walk, known: Collection[Variable]) -> bool:
    return any(isinstance(end, Constant) or end in known for end in (walk.subject, walk.object))


def _without_repeats(path: Path) -> Path:
    """A simpler path that leads to the same places when it is repeated, but for staying put."""
    match path:
        case Repeat(part):
            return _without_repeats(part)
        case Choice(parts) | Chain(parts) if isinstance(path, Choice) or may_be_empty(path):
            return Choice(tuple(dict.fromkeys(map(_without_repeats, parts))))
    return path
