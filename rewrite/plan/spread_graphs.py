"""Tell each `Match` which graphs it reads, so that no `Graph` is left. Under `GRAPH ?g` the graph is one more column.

Graph(Project(Match(?x a :B), ?x), ?g)    becomes    Project(Match(?x a :B, in ?g), ?x ?g)
"""

from dataclasses import dataclass, replace
from itertools import count

from rewrite.algebra import nodes as n
from rewrite.algebra.infer import mentioned
from rewrite.algebra.nodes import Graphs, Node, extend, join
from rewrite.algebra.traverse import inputs, map_inputs, map_tests, tests
from rewrite.logic import GRAPH, Constant, Query, Variable


def spread_graphs(root: Node, default: Graphs, named: Graphs) -> Node:
    """`default` and `named` are what FROM and FROM NAMED select."""
    return _Spreader(named, count(1)).within(root, default)


def graph_names(variable: Variable, named: Graphs) -> Node:
    """A solution for each named graph."""
    if named is None:
        return n.Match(Query((variable,), (GRAPH(variable),)))
    return n.one_of(variable, tuple(map(Constant, named)))


def lists_graphs(match: n.Match) -> bool:
    """Whether it asks for the names of graphs, which takes no reasoning."""
    return any(atom.predicate == GRAPH for atom in match.query.atoms)


@dataclass(frozen=True, slots=True)
class _Spreader:
    named: Graphs
    numbers: "count[int]"

    def within(self, node: Node, graphs: Graphs) -> Node:
        """The node over the union of those graphs."""

        def below(child: Node) -> Node:
            match child:
                case n.Match():
                    return replace(child, graphs=graphs)
                case n.Graph(inner, Constant() as name):
                    return join(self._if_named(name), self.within(inner, (name.text,)))
                case n.Graph(inner, Variable() as name) if name not in mentioned(inner):
                    return self._per(inner, name)
                case n.Graph(inner, Variable() as name):
                    # Within the pattern, the variable is not yet bound to the graph.
                    own = Variable(f"graph {next(self.numbers)}")
                    return join(self._per(inner, own), extend(graph_names(own, self.named), (name, own)))
            return map_tests(map_inputs(child, below), below)

        return below(node)

    def _if_named(self, name: Constant) -> Node:
        if self.named is None:
            return n.Match(Query((), (GRAPH(name),)))
        return n.Values(rows=((),) * (name.text in self.named))

    def _per(self, node: Node, graph: Variable) -> Node:
        """The node's solutions in each named graph, with that graph as the variable's value."""

        def per(child: Node) -> Node:
            return self._per(child, graph)

        def if_needed(child: Node) -> Node:
            return per(child) if _reads_graph(child) else self.within(child, None)

        if not _reads_graph(node):
            return join(graph_names(graph, self.named), self.within(node, None))
        node = map_tests(node, if_needed)
        match node:
            case n.Match():
                return replace(node, graphs=self.named, graph=graph)
            case n.Join():
                return map_inputs(node, if_needed)
            case n.LeftJoin() | n.Minus():
                return replace(node, left=per(node.left), right=if_needed(node.right))
            case n.Project():
                return replace(node, child=per(node.child), columns=(*node.columns, graph))
            case n.Slice():
                return replace(node, child=per(node.child), per=(*node.per, graph))
            case n.Group(child, keys, aggregates):
                groups = n.Group(child := per(child), (*keys, graph), aggregates)
                unmatched = n.Minus(graph_names(graph, self.named), child, (graph,))
                return groups if keys else n.Union((groups, join(unmatched, replace(node, child=n.Values(rows=())))))
        return map_inputs(node, per)


def _reads_graph(node: Node) -> bool:
    """Whether its solutions depend on the active graph."""
    if isinstance(node, n.Match | n.Graph):
        return isinstance(node, n.Match)
    return any(map(_reads_graph, (*inputs(node), *tests(node))))
