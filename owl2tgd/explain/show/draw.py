"""Takes the steps of a proof, and gives their terms as nodes and their atoms as classes and edges."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from owl2tgd.explain.proof.match import Match
from owl2tgd.explain.show.account import Edge, Graph, Membership, Node, Step
from owl2tgd.explain.show.wording import Wording
from rewrite.graphs import distances
from rewrite.logic import TOP, Atom, Constant, Term


def draw(
    atoms: Sequence[Atom | None],
    steps: Sequence[Step],
    roots: Sequence[int],
    match: Match,
    nulls: Mapping[Term, str],
    wording: Wording,
) -> Graph:
    """`atoms` has what each step states, and `nulls` the description of each null."""
    held = dict.fromkeys(term for atom in atoms if atom for term in atom.terms)
    terms = dict.fromkeys([*(term for term in match.values() if term in held), *held])
    nodes: dict[object, Node] = {term: _node(f"n{n}", term, match, nulls, wording) for n, term in enumerate(terms)}
    edges = []
    for position, (atom, step) in enumerate(zip(atoms, steps, strict=True)):
        if atom is None or (atom.predicate == TOP and position not in roots):
            continue
        label, marks = wording.predicate(atom.predicate), (step.axioms, step.kind == "fact", position in roots)
        ends = [nodes[term] for term in atom.terms]
        if len(ends) == 2:
            edges.append(Edge(ends[0].id, ends[1].id, label, *marks))
        elif len(ends) == 1:
            nodes[atom.terms[0]] = replace(ends[0], classes=(*ends[0].classes, Membership(label, *marks)))
        else:
            row = nodes[atom] = Node(f"n{len(nodes)}", label, "tuple", classes=(Membership(label, *marks),))
            edges += [Edge(row.id, end.id, str(place), (), *marks[1:]) for place, end in enumerate(ends, 1)]
    layers = _layers(list(nodes.values()), edges)
    return Graph(tuple(replace(node, layer=layers[node.id]) for node in nodes.values()), tuple(edges))


def _node(name: str, term: Term, match: Match, nulls: Mapping[Term, str], wording: Wording) -> Node:
    matching = tuple(variable.name for variable, value in match.items() if value == term)
    if not isinstance(term, Constant):
        return Node(name, wording.term(term), "implied", None, nulls[term], matching)
    if term in wording.labels:
        return Node(name, wording.term(term), "supposed")
    return Node(name, wording.term(term), "literal" if term.is_literal else "named", term.text, "", matching)


def _layers(nodes: Sequence[Node], edges: Sequence[Edge]) -> dict[str, int]:
    neighbours: dict[str, list[str]] = {node.id: [] for node in nodes}
    for edge in edges:
        neighbours[edge.source].append(edge.target)
        neighbours[edge.target].append(edge.source)
    layers: dict[str, int] = {}
    for node in nodes:
        if node.id not in layers:
            layers |= distances([node.id], neighbours.__getitem__)
    return layers
