"""The algebra of a query to one that SQL can be written for: each `Match` has a program, and no graph or path is left.

query text → syntax tree → algebra → these passes → SQL → the store → terms
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from owl2tgd.knowledge.dataset import Dataset
from owl2tgd.schema.expand_direct_types import expand_direct_types
from owl2tgd.schema.name_hidden import name_hidden
from rewrite.algebra.nodes import Match, Node
from rewrite.algebra.traverse import transform
from rewrite.deadline import Deadline
from rewrite.logic import GRAPH, Constant, Kind, Predicate
from rewrite.plan import plan
from rewrite.plan.add_context import add_context
from rewrite.plan.add_facts import add_facts
from rewrite.plan.add_graph_argument import add_graph_argument
from rewrite.plan.expand_paths import expand_paths
from rewrite.plan.fold_constants import fold_constants
from rewrite.plan.limit_matches import limit_matches
from rewrite.plan.respell_values import respell_values
from rewrite.plan.restrict_answers import restrict_answers
from rewrite.plan.restrict_matches import restrict_matches
from rewrite.plan.spread_graphs import lists_graphs, spread_graphs
from rewrite.plan.type_matches import TypeFinder, type_matches
from rewrite.program import Program, Rule

TOO_LONG = "the query has too many operators in a row; split it up"


@dataclass(frozen=True, slots=True)
class Setting:
    """All that the compiler knows of the ontology and the store."""

    rewrite: Callable[[Match], Program]
    two_sorted: bool
    deadline: Deadline
    hidden: frozenset[str] = frozenset()
    """The classes and properties that match only where they are named."""
    planned: bool = True
    """The paper's program is written as it stands."""
    now: Constant | None = None
    find_types: TypeFinder | None = None
    fetch: Callable[[Match], Node] | None = None
    """Gives the rows of a pattern that SQL cannot answer."""
    respelled: Callable[[Collection[str]], Mapping[str, str]] | None = None
    """Gives the store's own spellings of literals."""


def compile_query(root: Node, dataset: Dataset, setting: Setting) -> Node:
    root = fold_constants(root, setting.now, setting.deadline)
    root = respell_values(root, setting.respelled) if setting.respelled else root
    root = spread_graphs(root, *dataset.graphs)
    root = expand_paths(root)
    root = name_hidden(root, setting.hidden)
    root = expand_direct_types(root) if setting.hidden else root
    root = limit_matches(root)
    root = restrict_matches(root, setting.fetch)
    root = add_context(root)
    root = transform(root, lambda node: _compile_match(node, setting) if isinstance(node, Match) else node)
    return type_matches(root, setting.two_sorted, setting.find_types)


def _compile_match(match: Match, setting: Setting) -> Match:
    answer = match.query.answer
    if lists_graphs(match):
        goal = Predicate("graphs", len(answer), Kind.DERIVED)
        program = Program((Rule(goal(*answer), match.query.atoms),), goal)
    else:
        program = setting.rewrite(match)
    program = restrict_answers(program, {answer.index(v): values for v, values in match.among.items() if v in answer})
    program = plan(program) if setting.planned else program
    if match.graph:
        program = add_graph_argument(program)
        program = add_facts(program, [GRAPH(Constant(name)) for name in match.graphs or ()])
        program = restrict_answers(
            program, {len(answer): match.among[match.graph]} if match.graph in match.among else {}
        )
    return replace(match, program=program)
