"""Step 1. Takes Horn tgds, and gives rules that each speak of one term or one edge, and the witnesses that make nulls.

A tgd has one head atom. Its body is a tree, or a path between the two variables of the head, or, where the head is
`SAME` of two variables, two copies of a tree. A constraint becomes a rule for a class of the terms that violate it.

No null is ever merged. Where a term may have one neighbour at most, each neighbour gets the role of each witness that
would be that neighbour, and with it all that holds of that null.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rewrite.errors import InputError
from rewrite.graphs import connected_parts, distances
from rewrite.horn.define import Definitions, Path, X, Y, Z, made_up, neighbours, word
from rewrite.horn.roles import Chain, Role, Roles, role_of
from rewrite.logic import NAMED, SAME, TOP, Atom, Constant, Origin, Predicate, Term, Tgd, Theory, Variable, variables


@dataclass(frozen=True, slots=True)
class Witness:
    """Each member of `trigger` has a successor by `role`, which is a value or an individual."""

    trigger: Predicate
    role: Predicate
    is_value: bool
    origin: Origin


@dataclass(frozen=True, slots=True)
class Merge:
    """Named individuals are the same if they share a successor by each of the links."""

    links: tuple[Predicate, ...]
    origin: Origin


@dataclass(frozen=True, slots=True)
class AtMostOne:
    """A member of `owner` has at most one neighbour in `filler` by the role."""

    owner: Predicate
    role: Role
    filler: Predicate
    origin: Origin


@dataclass(slots=True)
class Normal:
    """The rules of `definitions` hold of all terms, and have the variables X and Y."""

    definitions: Definitions
    witnesses: list[Witness] = field(default_factory=list)
    on_named: list[Tgd] = field(default_factory=list)
    """Chains of two links, and what a `Merge` reads."""
    on_nulls: list[Tgd] = field(default_factory=list)
    """What those say of a single edge. X stands for a null."""
    merges: list[Merge] = field(default_factory=list)
    limits: list[AtMostOne] = field(default_factory=list)
    clashes: dict[Predicate, Origin] = field(default_factory=dict)
    """For each axiom with constraints, the class of the terms at or below which one is violated."""


def normalise(theory: Theory) -> Normal:
    witnesses = {role: _witness(role, tgd, theory) for tgd in theory.tgds[::-1] if (role := _implied_role(tgd))}
    inclusions = [(Role(witness.role), role) for role, witness in witnesses.items()]
    chains = [chain for tgd in theory.tgds if (chain := _chain(tgd))]
    inclusions += [(chain.links[0], chain.role) for chain in chains if len(chain.links) == 1]
    roles = Roles(inclusions, (chain for chain in chains if len(chain.links) > 1))
    valued = [tgd.head[0] for tgd in theory.tgds if _has_constant(tgd.head[0]) and len(tgd.head[0].terms) == 2]
    on_nulls = {Role(each.role) for each in witnesses.values()}
    on_nulls |= {Role(atom.predicate) for atom in valued if witnesses}
    definitions = Definitions(roles, {sup.predicate for role in on_nulls for sup in roles.above(role)})
    normal = Normal(definitions, list(reversed(witnesses.values())))
    for role, witness in reversed(witnesses.items()):
        definitions.derive(role(X, Y), [witness.role(X, Y)], witness.origin)
    for tgd in theory.tgds:
        head = tgd.head[0]
        if implied := _implied_role(tgd):
            _add_rule(witnesses[implied].trigger(*(set(head.terms) - set(tgd.existentials))), tgd, definitions)
        elif head.predicate == SAME and len(variables([head])) == 2:
            _add_equality(tgd, theory, normal)
        elif not (chain := _chain(tgd)) or len(chain.links) == 1:
            _add_rule(head, tgd, definitions)
    for constraint in theory.constraints:
        clash = made_up("violates_an_axiom", 1, constraint.origin.axiom)
        normal.clashes[clash] = constraint.origin
        head = clash(variables(constraint.body)[0])
        _add_rule(head, Tgd(constraint.body, (head,), constraint.origin), definitions)
    _add_chains(normal)
    has_loops = any(len(tgd.head[0].terms) == 2 and len({*tgd.head[0].terms}) == 1 for tgd in theory.tgds)
    _add_limits(normal, list(dict.fromkeys(valued)), has_loops or bool(roles.chains))
    return normal


def _has_constant(atom: Atom) -> bool:
    return any(isinstance(term, Constant) for term in atom.terms)


def _implied_role(tgd: Tgd) -> Role | None:
    """The role from a term to the null that the rule makes for it, if it makes one."""
    head = tgd.head[0]
    nulls = tgd.existentials if len(head.terms) == 2 else ()
    return ~role_of(head, nulls[0]) if nulls else None


def _witness(role: Role, tgd: Tgd, theory: Theory) -> Witness:
    name, is_value = word(role), role.predicate in theory.attributes
    return Witness(made_up(f"needs_{name}", 1, role), made_up(f"{name}_witness", 2, role), is_value, tgd.origin)


def _chain(tgd: Tgd) -> Chain | None:
    """The rule as a chain, if its body is a path of one or more links between the variables of its head."""
    head = tgd.head[0]
    if len(head.terms) != 2 or len(variables([head])) != 2 or head.predicate == SAME:
        return None
    at, links, rest = head.terms[0], [], list(tgd.body)
    while len(following := [atom for atom in rest if at in atom.terms]) == 1 and len(variables(following)) == 2:
        rest.remove(following[0])
        links.append(role_of(following[0], at))
        [at] = neighbours(at, following)
    return Chain(tuple(links), Role(head.predicate), tgd.origin) if not rest and at == head.terms[1] else None


def _add_rule(head: Atom, tgd: Tgd, definitions: Definitions) -> None:
    kept, origin = variables([head]), tgd.origin
    is_linear = len(tgd.body) == 1 and not _has_constant(tgd.body[0])
    body = list(tgd.body) if is_linear else definitions.roll(tgd.body, kept, origin)
    renaming = dict(zip(dict.fromkeys([*kept, *variables(body)]), (X, Y, Z), strict=False))
    if len(renaming) > 2 or len(tgd.head) > 1:
        raise InputError(f"{origin} is no Horn rule about a tree", file=origin.file, line=origin.line)
    head, body = head.substitute(renaming), [atom.substitute(renaming) for atom in body]
    definitions.derive(head, body, origin)
    if is_linear and len(kept) < len(renaming):
        role = role_of(body[0], X)
        if not all(map(definitions.roles.is_transitivity, definitions.followed(role))):
            definitions.derive(head, [definitions.some(role, TOP, origin)(X)], origin)


def _add_equality(tgd: Tgd, theory: Theory, normal: Normal) -> None:
    """The body says the same of both variables of the head, so the half about the first is enough."""
    definitions, origin = normal.definitions, tgd.origin
    one, other = tgd.head[0].terms
    shared = [term for term in neighbours(one, tgd.body) if term in neighbours(other, tgd.body)]
    edges = [atom for term in shared for atom in tgd.body if {*atom.terms} == {one, term}]
    apart = [atom for atom in tgd.body if atom.predicate != NAMED and not _links(atom, (one, other), shared)]

    def class_of(term: Term) -> Predicate:
        part = distances([term], lambda each: [n for n in neighbours(each, apart) if isinstance(n, Variable)])
        return definitions.all_of(definitions.roll([a for a in apart if part.keys() & a.terms], [term], origin), origin)

    filler, links = class_of(one), []
    for edge in edges:
        role, owner = role_of(edge, one), class_of(neighbours(one, [edge])[0])
        if NAMED(one) not in tgd.body:
            normal.limits.append(AtMostOne(owner, ~role, filler, origin))
        if role.inverse and role.predicate in theory.attributes:
            return
        links.append(made_up(f"identified_by_{word(role)}", 2, filler, role, owner))
        body = tuple(atom for atom in (role(X, Y), filler(X), owner(Y)) if atom.predicate != TOP)
        normal.on_named.append(Tgd(body, (links[-1](X, Y),), origin))
    normal.merges.append(Merge(tuple(links), origin))


def _links(atom: Atom, ones: Sequence[Term], others: Sequence[Term]) -> bool:
    return any(term in ones for term in atom.terms) and any(term in others for term in atom.terms)


def _add_chains(normal: Normal) -> None:
    definitions = normal.definitions
    closed: list[Role] = []
    for chain in definitions.roles.chains:
        role, origin = chain.role, chain.origin
        if not definitions.roles.is_transitivity(chain):
            for first, second, head in _in_pairs(chain):
                normal.on_named.append(Tgd((first(X, Y), second(Y, Z)), (head(X, Z),), origin))
                normal.on_nulls += _on_one_edge(first, second, head, origin)
        elif not any(definitions.roles.are_equivalent(each, other) for each in (role, ~role) for other in closed):
            closed.append(role)
            step, path = definitions.step(role, origin), made_up(f"{word(role)}_path", 2, role, kind=Path)
            normal.on_named += [Tgd((first(X, Y), step(Y, Z)), (path(X, Z),), origin) for first in (step, path)]
            normal.on_named.append(Tgd((path(X, Y),), (role(X, Y),), origin))
            normal.on_nulls += _on_one_edge(role, role, role, origin)


def _in_pairs(chain: Chain) -> Iterator[tuple[Role, Role, Role]]:
    first = chain.links[0]
    for length, second in enumerate(chain.links[1:], 2):
        start = chain.links[:length]
        head = chain.role if start == chain.links else Role(made_up("_then_".join(map(word, start)), 2, start))
        yield first, second, head
        first = head


def _on_one_edge(first: Role, second: Role, head: Role, origin: Origin) -> Iterator[Tgd]:
    paths = (X, X, X), (X, X, Y), (X, Y, X), (X, Y, Y), (Y, X, X), (Y, X, Y), (Y, Y, X)
    for start, middle, end in paths:
        body = tuple(dict.fromkeys([first(start, middle), second(middle, end)]))
        if head(start, end) not in body:
            yield Tgd(body, (head(start, end),), origin)


def _add_limits(normal: Normal, valued: Sequence[Atom], has_loops: bool) -> None:
    """`valued` has the heads that lead to a constant."""
    definitions, roles = normal.definitions, normal.definitions.roles
    # A null that is merged with another gets its edges, so it comes under the limits of that one too.
    limited = {w: [limit for limit in normal.limits if _meets(Role(w.role), limit, roles)] for w in normal.witnesses}
    members = {limit: [w for w in normal.witnesses if limit in limited[w]] for limit in normal.limits}
    groups = connected_parts(normal.limits, lambda limit: [each for w in members[limit] for each in limited[w]])
    for group in groups:
        witnesses = dict.fromkeys(witness for limit in group for witness in members[limit])
        for limit in group:
            body = [limit.owner(X), limit.role(X, Y), limit.filler(Y)]
            for witness in witnesses:
                role, fitting = Role(witness.role), witness.trigger
                if limit.filler != TOP or role not in roles.below(limit.role):
                    fitting = definitions.some_by_all([role, limit.role], limit.filler, limit.origin)
                definitions.derive(role(X, Y), [fitting(X), *body], limit.origin)
                if has_loops:
                    # A null that is its own neighbour is its parent, which so becomes its own witness.
                    own = (each for each in (*body, limit.role(X, X), limit.filler(X)) if each.predicate != TOP)
                    normal.on_nulls.append(Tgd((role(Y, X), *own), (role(Y, Y),), limit.origin))
            for atom in valued:
                [subject] = variables([atom])
                [value] = neighbours(subject, [atom])
                is_named = isinstance(value, Constant) and not value.is_literal
                if is_named and role_of(atom, subject) in roles.below(limit.role):
                    atoms = (*body, limit.role(X, value), limit.filler(value))
                    known = tuple(each for each in atoms if each.predicate != TOP)
                    normal.on_nulls.append(Tgd(known, (SAME(Y, value),), limit.origin))
                    looped = tuple(each.substitute({Y: X}) for each in known)
                    normal.on_nulls += [Tgd(looped, (SAME(X, value),), limit.origin)] * has_loops


def _meets(role: Role, limit: AtMostOne, roles: Roles) -> bool:
    return role in roles.below(limit.role) or ~role in roles.below(limit.role)
