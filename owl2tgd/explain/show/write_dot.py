"""Takes explanations, and gives one picture in Graphviz's language, with a box for each.

What is implied is dashed, and what a triple pattern matches is bold.
"""

from collections.abc import Iterable, Iterator

from owl2tgd.explain.show.account import Account, Edge, Node
from owl2tgd.results.readable import harmless

_LOOKS = {
    "named": 'style="rounded"',
    "literal": 'style="solid"',
    "implied": 'style="rounded,dashed"',
    "supposed": 'style="rounded,dotted"',
    "tuple": "shape=note",
}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def to_dot(explanations: Iterable[Account]) -> str:
    lines = [
        'graph [rankdir=LR, fontname="sans-serif", labeljust=l];',
        'node [shape=box, fontname="sans-serif"];',
        'edge [fontname="sans-serif", fontsize=11];',
    ]
    for number, explanation in enumerate(explanations):
        lines += [f"subgraph cluster_{number} {{", *(f"  {line}" for line in _box(explanation, f"e{number}")), "}"]
    return "\n".join(["digraph explanation {", *(f"  {line}" for line in lines), "}"])


def _box(explanation: Account, scope: str) -> Iterator[str]:
    graph = explanation._graph
    yield f"label={_label([explanation.title, *explanation.notes], left=True)};"
    for node in graph.nodes:
        yield f"{scope}{node.id} [label={_label(_node_lines(node))}, {_LOOKS[node.kind]}];"
    for edge in graph.edges:
        yield f"{scope}{edge.source} -> {scope}{edge.target} [{_edge_attributes(edge)}];"
    if not graph.nodes:
        lines = [f"{each.pattern}: {each.reason}" for each in explanation._patterns]
        lines += [f"{each.status}: {each.axiom} ({each.reason})" for each in explanation._dropped]
        text = _label([*lines, *explanation.facts, *explanation.axioms], left=True)
        yield f"{scope} [label={text}, shape=plaintext];"


def _node_lines(node: Node) -> Iterator[str]:
    yield " = ".join(dict.fromkeys([*(f"?{name}" for name in node.variables), node.label]))
    if node.description:
        yield node.description
    for each in node.classes:
        yield ("" if node.kind == "tuple" else f"a {each.label}") + "".join(f" (by {axiom})" for axiom in each.axioms)


def _edge_attributes(edge: Edge) -> str:
    label = _label([edge.label, *(f"by {axiom}" for axiom in edge.axioms)])
    return f"label={label}, style={'solid' if edge.stated else 'dashed'}, penwidth={2 if edge.matched else 1}"


def _label(lines: Iterable[str], left: bool = False) -> str:
    escaped = [harmless(line).translate(_ESCAPES) for line in lines if line]
    return '"' + ("".join(f"{line}\\l" for line in escaped) if left else "\\n".join(escaped)) + '"'
