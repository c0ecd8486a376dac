"""Replace `sesame:directType`, which no rule can say, by a type that has no other type directly below it.

?x sesame:directType ?c    becomes    ?x a ?c MINUS { ?x a [ sesame:directSubClassOf ?c ] }
"""

from dataclasses import replace

from owl2tgd.ontology import vocabulary as v
from rewrite.algebra import nodes as n
from rewrite.algebra.traverse import transform, walk
from rewrite.logic import TRIPLE, TYPE, Atom, Query, Variable, triple_atom, variables

DIRECT_TYPE = v.binary(v.DIRECT_TYPE)
_BELOW = Variable("class below")


def expand_direct_types(root: n.Node) -> n.Node:
    return transform(root, _expand) if any(map(_direct_types, walk(root))) else root


def with_plain_types(query: Query) -> Query:
    """The query for all the types, of which the direct ones are some."""
    atoms = (triple_atom(a.terms[0], TYPE, a.terms[1]) if a.predicate == DIRECT_TYPE else a for a in query.atoms)
    return Query(query.answer, tuple(dict.fromkeys(atoms)))


def _direct_types(node: n.Node) -> list[Atom]:
    return [atom for atom in node.query.atoms if atom.predicate == DIRECT_TYPE] if isinstance(node, n.Match) else []


def _expand(match: n.Node) -> n.Node:
    if not (isinstance(match, n.Match) and (direct := _direct_types(match))):
        return match
    answer = tuple(dict.fromkeys([*match.query.answer, *variables(direct)]))
    node: n.Node = replace(match, query=with_plain_types(Query(answer, match.query.atoms)), limit=None)
    for atom in direct:
        member, kind = atom.terms
        lower = Query(variables([atom]), (TRIPLE(member, TYPE, _BELOW), v.binary(v.DIRECT_SUBCLASS)(_BELOW, kind)))
        below = n.Match(lower, spans=match.spans, graphs=match.graphs, graph=match.graph)
        is_ground = not below.columns
        node = n.Filter(node, (n.Call("!", (n.Exists(below),)),)) if is_ground else n.Minus(node, below, below.columns)
    return node if answer == match.query.answer else n.Distinct(n.Project(node, match.columns))
