"""Queries that are usual on a plain store, and give a surprise here."""

from collections.abc import Iterator
from dataclasses import replace

from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import vocabulary as v
from rewrite.algebra import nodes as n
from rewrite.algebra.infer import always_bound, bound, read_by
from rewrite.algebra.nodes import Call, Node
from rewrite.algebra.traverse import all_expressions, expressions, matches, parts_of, transform, walk
from rewrite.logic import Query, Variable, variables
from rewrite.spelling import abbreviate

Surprise = tuple[int | None, str, list[Node]]
"""A place, a warning, and queries of which one has a solution if that is due."""

_DIRECT = {v.binary(v.SUBCLASS): "sesame:directSubClassOf", v.binary(v.SUBPROPERTY): "sesame:directSubPropertyOf"}
_COMPARISONS, _CATCHING = ("=", "SAMETERM", "IN"), ("COALESCE", "IF", "BOUND")
_ALL, _SOME = Variable("all solutions"), Variable("bound solutions")
_IMPLIED = (
    "some solutions meet this pattern only through an implied individual, so they do not count as lacking it; "
    "to find what is not recorded, write OPTIONAL { ... ?v } FILTER(!BOUND(?v)), or use --semantics w3c"
)


def surprises(root: Node, request: Request) -> Iterator[Surprise]:
    for node in walk(root):
        if isinstance(node, n.Group):
            yield from _blanked_aggregates(node)
        for outer, negated in () if request.stated or not request.base.schema.entails else _negations(node):
            yield from _negated_hierarchies(outer, negated, request)
            yield from _met_by_implied(outer, negated, request)


def _negations(node: Node) -> Iterator[tuple[Node, Node]]:
    """What is tested, and the pattern that it must not match."""
    if isinstance(node, n.Minus):
        yield node.left, node.right
    for part in parts_of(*expressions(node)):
        match node, part:
            case n.Filter(child) | n.Extend(child), Call("!", (n.Exists(pattern),)):
                yield child, pattern
            case n.Filter(n.LeftJoin(left, right, tests)), Call("!", (Call("BOUND", (Variable() as wanted,)),)):
                yield from [(left, n.Filter(right, tests))] * (wanted in bound(right))


def _negated_hierarchies(outer: Node, negated: Node, request: Request) -> Iterator[Surprise]:
    """Who tells a variable apart from two terms, such as the class itself and owl:Thing, knows of this already."""
    given = bound(outer)
    tests = [each.arguments for each in all_expressions(negated) if type(each) is Call and each.name in _COMPARISONS]
    for match in matches(negated):
        for atom in match.query.atoms:
            for other in (each for each in variables([atom]) if atom.predicate in _DIRECT and each not in given):
                apart = {term for terms in tests if other in terms for term in terms} - {other}
                if len(apart) < 2 and not _is_restriction(other, match):
                    verb = abbreviate(v.spell(atom.predicate), request.base.prefixes)
                    message = (
                        f"{verb} is entailed, so it relates each name to itself, to all its ancestors, and to the top "
                        f"and the bottom; for parents, roots and leaves write {_DIRECT[atom.predicate]}, "
                        "or use --semantics stated"
                    )
                    yield match.spans[0][0], message, [n.Values()]


def _is_restriction(node: Variable, match: n.Match) -> bool:
    return any(atom.terms[0] == node and v.spell(atom.predicate) in v.PARTS for atom in match.query.atoms)


def _met_by_implied(outer: Node, negated: Node, request: Request) -> Iterator[Surprise]:
    def may_be_implied(match: n.Match) -> bool:
        hidden = set(variables(match.query.atoms)) - set(match.query.answer)
        return any(request.base.implies(atom.predicate) for atom in match.query.atoms if hidden & set(atom.terms))

    def named(node: Node) -> Node:
        if not isinstance(node, n.Match):
            return node
        return replace(node, query=Query(variables(node.query.atoms), node.query.atoms))

    if doubtful := list(filter(may_be_implied, matches(negated))):
        tests = n.Exists(negated), Call("!", (n.Exists(transform(negated, named)),))
        yield doubtful[0].spans[0][0], _IMPLIED, [n.Filter(outer, tests)]


def _blanked_aggregates(group: n.Group) -> Iterator[Surprise]:
    """Only a group that has some values is a surprise."""
    calls = [call for _, call in group.aggregates if call.name not in ("COUNT", "SAMPLE")]
    unsure = set(bound(group.child)) - always_bound(group.child) if calls else set()
    names: dict[n.Expression, list[str]] = {}
    for call in calls:
        argument = call.arguments[0]
        if unsure.intersection(read_by(argument)) and not (type(argument) is Call and argument.name in _CATCHING):
            names.setdefault(argument, []).append(call.name)
    for argument, own in names.items():
        counts = (_ALL, n.Aggregate("COUNT", (), is_star=True)), (_SOME, n.Aggregate("COUNT", (argument,)))
        mixed = Call("<", (_SOME, _ALL)), _SOME
        variable = next(each for each in read_by(argument) if each in unsure)
        message = (
            f"{' and '.join(dict.fromkeys(own))} of a group has no value if {variable} is unbound in one of its "
            f"solutions, as it is here; write COALESCE({variable}, default), or add FILTER(BOUND({variable}))"
        )
        yield None, message, [n.Filter(n.Group(group.child, group.keys, counts), mixed)]
