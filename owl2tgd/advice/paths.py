"""Property paths follow named individuals only. These queries tell whether one also leads to implied individuals."""

import re
from collections.abc import Iterator
from dataclasses import replace

from owl2tgd.knowledge.dataset import Dataset
from owl2tgd.knowledge.request import Request
from rewrite.algebra import nodes as n
from rewrite.algebra.nodes import Call, Match, Node
from rewrite.algebra.paths import Choice, Link, Repeat, Walk, has_joint, may_be_empty, steps
from rewrite.algebra.traverse import matches
from rewrite.logic import TRIPLE, Atom, Constant, Query, Variable, triple_atom, variables
from rewrite.plan.restrict_matches import restrict_matches
from rewrite.plan.spread_graphs import spread_graphs
from rewrite.spelling import abbreviate

_NODE, _VERB, _OTHER, _GRAPH = (Variable(f"path {what}") for what in ("node", "property", "other", "graph"))


def implied_on_paths(root: Node, dataset: Dataset, request: Request) -> Iterator[tuple[int, str, list[Node]]]:
    """For each path: its place, the warning, and queries of which one has a solution if that is due."""

    def may_meet_implied(walk: Walk) -> bool:
        verbs = (step.property if isinstance(step, Link) else _VERB for step in steps(walk.path))
        atoms = (triple_atom(_NODE, verb, _OTHER) for verb in verbs)
        is_loose = may_be_empty(walk.path) and len(walk.ends) == 2
        return any(request.base.implies(TRIPLE if is_loose else atom.predicate) for atom in atoms)

    if not any(may_meet_implied(walk) for match in matches(root) if match.certain for walk in match.walks):
        return
    default, named = dataset.graphs
    for match in matches(restrict_matches(spread_graphs(root, default, named))):
        for walk in filter(may_meet_implied, match.walks) if match.certain else ():
            path = re.sub("<[^>]*>", lambda found: abbreviate(found[0], request.prefixes), str(walk.path))
            message = (
                f"the path {path} is followed through named individuals only, but it also leads to implied ones, "
                "so answers may be missing; plain triples, / and ^ reach them"
            )
            probes = [*_ends_at_implied(walk, match), *_passes_implied(walk, match)]
            if match.graph or match.graphs != default:
                graph = Constant(match.graphs[0]) if match.graphs and not match.graph else _GRAPH
                probes = [n.Graph(probe, graph) for probe in probes]
            yield match.spans[0][0], message, probes


def _ends_at_implied(walk: Walk, match: Match) -> Iterator[Node]:
    """The answers that the pattern, with one step or none for the path, has only through an implied end."""
    if walk.subject not in match.loose and walk.object not in match.loose:
        return
    kept = tuple(
        each for each in dict.fromkeys([*match.columns, *walk.ends]) if each not in (*match.loose, match.graph)
    )
    certain, named = list[Node](), list[Node]()
    for atoms, tests in _short_walks(walk, match.query.atoms, match.loose):
        present = variables(atoms)
        shown, hidden = (*kept, *[_VERB] * len(tests)), tuple(end for end in match.loose if end in present)
        if hidden and set(kept) <= set(present):
            for found, answer in ((certain, shown), (named, shown + hidden)):
                among = {variable: values for variable, values in match.among.items() if variable in kept}
                found.append(n.Project(n.Filter(Match(Query(answer, atoms), among=among), tests), kept))
    if certain:
        yield n.Filter(n.Union(tuple(certain)), (Call("!", (n.Exists(n.Union(tuple(named))),)),))


def _short_walks(
    walk: Walk, atoms: tuple[Atom, ...], loose: tuple[Variable, ...]
) -> Iterator[tuple[tuple[Atom, ...], tuple[Call, ...]]]:
    """The atoms for each such case, and any test of the step's property."""
    for step in dict.fromkeys(steps(walk.path)):
        start, end = (walk.object, walk.subject) if step.backward else (walk.subject, walk.object)
        if isinstance(step, Link):
            yield (*atoms, triple_atom(start, step.property, end)), ()
        else:
            yield (*atoms, TRIPLE(start, _VERB, end)), (Call("!", (Call("IN", (_VERB, *step.properties)),)),)
    start, end = walk.subject, walk.object
    if may_be_empty(walk.path) and isinstance(end, Variable) and {start, end} <= set(loose):
        yield tuple(atom.substitute({end: start}) for atom in atoms), ()


def _passes_implied(walk: Walk, match: Match) -> Iterator[Node]:
    """The terms from which the path could step to an implied individual and back, for want of a named one."""
    every = tuple(dict.fromkeys(steps(walk.path)))
    if not (has_joint(walk.path) and (links := [step for step in every if isinstance(step, Link)])):
        return

    def stranded(leaving: bool) -> Node:
        ends = [(_OTHER, _NODE) if link.backward == leaving else (_NODE, _OTHER) for link in links]
        edges = [(triple_atom(start, link.property, end),) for link, (start, end) in zip(links, ends, strict=True)]
        lacking = (n.Minus(Match(Query((_NODE,), e)), Match(Query((_NODE, _OTHER), e)), (_NODE,)) for e in edges)
        return n.Union(tuple(lacking))

    parts = [stranded(leaving=True), stranded(leaving=False)]
    around = Repeat(Choice(every), "*")
    for end, reaching in ((walk.subject, Walk(_OTHER, around, _NODE)), (walk.object, Walk(_NODE, around, _OTHER))):
        if (values := (end,) if isinstance(end, Constant) else match.among.get(end)) is not None:
            reached = replace(match, query=Query((), ()), walks=(reaching,), graph=None, among={})
            parts.append(n.join(n.one_of(_OTHER, values), reached))
            break
    yield n.Join(tuple(n.Distinct(n.Project(part, (_NODE,))) for part in parts))
