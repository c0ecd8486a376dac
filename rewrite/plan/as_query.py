"""A lone program to the algebra that gives its answers."""

from rewrite.algebra.nodes import Graphs, Match
from rewrite.logic import Query, Variable
from rewrite.program import Program


def as_query(program: Program, graphs: Graphs = None) -> tuple[Match, dict[str, Variable]]:
    """The node, and the variable of each column by its label."""
    arity = program.goal.arity
    labels = program.columns if len(set(program.columns)) == arity else [f"c{n}" for n in range(1, arity + 1)]
    columns = {label: Variable(label) for label in labels}
    return Match(Query(tuple(columns.values()), ()), graphs=graphs, program=program), columns
