"""A parsed query to its algebra, with each pattern as entailment reads it. Every output starts from here."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import run_program
from owl2tgd.ontology import vocabulary as v
from owl2tgd.schema.expand_expressions import expand_expressions, typed_expressions
from owl2tgd.schema.graph import View
from owl2tgd.schema.shorten_paths import hierarchy_of, shorten_paths
from rewrite.algebra.nodes import Match, Node
from rewrite.algebra.traverse import matches, transform
from rewrite.logic import Constant, Kind, Predicate, Query, Variable
from rewrite.program import Program, Rule
from rewrite.spelling import abbreviate
from sparql.translate import Translation, translate
from sparql.tree import ParsedQuery


def interpret(
    parsed: ParsedQuery,
    request: Request,
    *,
    answering: bool = True,
    fixed: Mapping[Variable, Constant] | None = None,
    keep: Collection[Variable] = (),
) -> Translation:
    """Unless the query is `answering` now, nothing is known of the data."""
    query, schema = translate(parsed, request.semantics, fixed=fixed, keep=keep), request.base.schema
    patterns = matches(query.root) if request.base.ontology.is_owl and not request.stated else []
    hierarchies = {verb for each in patterns for walk in each.walks if schema.entails and (verb := hierarchy_of(walk))}
    if not (hierarchies or any(typed_expressions(each.query.atoms) for each in patterns)):
        return query
    view = View(classes=(request.base.classes() if answering else None) or frozenset(), deadline=request.deadline)
    closed = [verb for verb in sorted(hierarchies) if _is_closed(verb, request, view, answering)]

    def is_reflexive(verb: str, name: str) -> bool:
        return schema.holds((name, verb, name), view)

    def read(node: Node) -> Node:
        if not isinstance(node, Match):
            return node
        return _without_expression_nodes(shorten_paths(node, closed, is_reflexive, parsed.names))

    return replace(query, root=transform(query.root, read), where=transform(query.where, read))


def _is_closed(verb: str, request: Request, view: View, answering: bool) -> bool:
    """Whether the data adds no edge to the hierarchy, as it does not if it holds a copy of the ontology."""
    if not answering:
        name = abbreviate(verb, request.all_prefixes)
        request.warn(f"the path over {name} follows the ontology's hierarchy, and no chain of such triples in the data")
        return True
    if (stored := request.base.predicates()) is not None and v.binary(verb) not in stored:
        return True
    ends, goal = (Variable("x"), Variable("y")), Predicate("edge", 2, Kind.DERIVED)
    edges = run_program(request, Program((Rule(goal(*ends), (v.binary(verb)(*ends),)),), goal))
    return all("_" in (s[0], o[0]) or request.base.schema.holds((s, verb, o), view) for s, o in edges)


def _without_expression_nodes(match: Match) -> Match:
    """A class expression is no part of an answer, even where blank nodes are counted."""
    needed = tuple(dict.fromkeys([*match.visible, *(end for walk in match.walks for end in walk.ends)]))
    nodes = expand_expressions(Query(needed, match.query.atoms)).nodes
    return replace(match, query=Query(tuple(x for x in match.query.answer if x not in nodes), match.query.atoms))
