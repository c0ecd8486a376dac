"""The basic graph patterns of one query or subquery, each as a `Match` that knows which variables are existential."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from rewrite.algebra.nodes import Match
from rewrite.logic import Query, Variable, variables
from rewrite.names import Names
from sparql.scope import aggregates, counts_solutions, in_scope, projected
from sparql.tree import Node
from sparql.triples import read_triples

_IGNORE_DUPLICATES = ("MIN", "MAX", "SAMPLE")


@dataclass(frozen=True, slots=True)
class Uses:
    """How a query uses its variables. Only if it is `certain` may any of them be existential."""

    certain: bool
    shown: tuple[Variable, ...]
    counts: Counter[Variable]


def count_uses(form: Node, certain: bool, keep: Collection[Variable]) -> Uses:
    """Variables to `keep` count as used outside each pattern. A subquery shares only those that it projects."""
    shown = _shown(form)
    counts = Counter([*shown, *keep])
    for node in form.walk(closed=("select",)):
        if node.kind == "var":
            counts[node.variable] += 1
        elif node.kind == "select":
            counts.update(projected(node))
    return Uses(certain and not any(map(_counts_duplicates, aggregates(form))), tuple(shown), counts)


def read_pattern(blocks: list[Node], uses: Uses, names: Names) -> Match:
    inside = Counter(part.variable for block in blocks for part in block.walk() if part.kind == "var")
    outside = [variable for variable in inside if uses.counts[variable] > inside[variable]]
    visible = tuple(dict.fromkeys([*(variable for variable in uses.shown if variable in inside), *outside]))
    atoms, walks = read_triples(blocks, names)
    ends = {end: None for walk in walks for end in walk.ends}
    bound = dict.fromkeys(variables(atoms))
    answer = {variable: None for variable in (*visible, *(ends if uses.certain else bound)) if variable in bound}
    loose = tuple(end for end in ends if uses.certain and end not in visible)
    spans = tuple((block.start, block.end) for block in blocks)
    return Match(Query(tuple(answer), atoms), walks, visible, loose, uses.certain, spans)


def _shown(form: Node) -> list[Variable]:
    """The variables that reach the result, with those that `COUNT(DISTINCT *)` and `CONSTRUCT WHERE` do not name."""
    if (form.kind == "construct" and not form.find("template")) or counts_solutions(form):
        return in_scope(form.all("group")[0])
    return projected(form)


def _counts_duplicates(aggregate: Node) -> bool:
    return aggregate.children[0].kind not in _IGNORE_DUPLICATES and not aggregate.find("DISTINCT")
