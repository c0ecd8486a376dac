"""Step 4. Takes the contexts and a query, and gives linear tgds for the nulls, with only what it can ask of them.

A generator is a witness whose parent meets some conditions. For a query about `has(X, Y), mild(Y)`:

    has_mild(X) :- needs_topping(X), childs_meal(X).                   Datalog, on the named individuals
    has_mild(X) → ∃Z g(X, Z)    g(X, Y) → has(X, Y)    g(X, Y) → mild(Y)    linear

A match with n atoms on nulls rests on n conditions at most, so larger unions of conditions are never made.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from rewrite.deadline import Deadline
from rewrite.graphs import connected_parts, distances
from rewrite.horn.budget import MOST_GENERATORS, refusal
from rewrite.horn.define import X, Y, Z, made_up, neighbours, word
from rewrite.horn.saturate import ALWAYS, IT, PARENT, Condition, Context, Saturation, about_x
from rewrite.logic import TOP, TRIPLE, TYPE, Atom, Constant, Kind, Origin, Predicate, Query, Term, Tgd, variables

_Reasons = dict[Context, dict[Condition, None]]


@dataclass(frozen=True, slots=True)
class Generators:
    linear: Sequence[Tgd] = ()
    roots: Sequence[Tgd] = ()
    """Datalog rules for the classes of the named individuals at which the linear tgds start."""
    attributes: frozenset[Predicate] = frozenset()


@dataclass(frozen=True, slots=True)
class _Demand:
    """Of the parts of a query that may lie on nulls: their atoms, and the most that one part has."""

    atoms: Sequence[Atom]
    most_atoms: int
    depth: int | None
    """How far below a named individual a match may reach. A part with no named term may lie anywhere."""


def describe_nulls(union: Sequence[Query], saturation: Saturation, deadline: Deadline) -> Generators:
    demand = _demand(union, saturation)
    if not demand.atoms:
        return Generators()
    is_asked = _asker(demand.atoms)
    numbers = {number for number, atom in enumerate(saturation.atoms) if IT in atom.terms and is_asked(atom)}
    asked = {context: [n for n in context.facts if n in numbers] for context in saturation.contexts.values()}
    if demand.depth is None:
        useful = above([context for context, facts in asked.items() if facts], saturation)
    else:
        useful = [c for c, facts in asked.items() if any(PARENT in saturation.atoms[n].terms for n in facts)]
    reasons = _reasons({context: asked[context] for context in useful}, demand.depth, saturation, deadline)
    roots = _unions(reasons, demand.most_atoms)
    return _write(roots, reasons, asked, demand.depth == 1, saturation, deadline)


def above(contexts: Iterable[Context], saturation: Saturation) -> list[Context]:
    """The contexts, and those whose nulls may have a descendant in one of them."""
    parents: dict[Context, list[Context]] = {}
    for context in saturation.contexts.values():
        for child, _ in saturation.children(context):
            parents.setdefault(child, []).append(context)
    return list(distances(contexts, lambda context: parents.get(context, ())))


def _demand(union: Sequence[Query], saturation: Saturation) -> _Demand:
    held = {saturation.atoms[number].predicate for context in saturation.contexts.values() for number in context.facts}
    atoms: list[Atom] = []
    sizes, depths, is_floating = [0], [0], False
    for query in union if held else ():
        reads = [atom for atom in query.atoms if atom.predicate.kind is not Kind.BUILTIN]
        named = {*query.answer, *(term for a in reads if a.predicate not in (*held, TRIPLE) for term in a.terms)}
        nulls: list[Term] = [variable for variable in variables(reads) if variable not in named]
        for part in connected_parts(nulls, lambda term: neighbours(term, reads)):  # noqa: B023
            own = [atom for atom in reads if not set(part).isdisjoint(atom.terms)]
            ends = (atom.terms[::2] if _may_be_edge(atom) else atom.terms[:1] for atom in own if len(atom.terms) == 3)
            is_floating |= any(set(part).issuperset(each) or len(each) == 2 for each in ends if each[0] in part)
            is_floating |= all(set(part).issuperset(atom.terms) for atom in own)
            atoms += own
            sizes.append(len(own))
            depths.append(len(part))
    return _Demand(atoms, max(sizes), None if is_floating else max(depths))


def _may_be_edge(triple: Atom) -> bool:
    return triple.terms[1] != TYPE


def _asker(atoms: Sequence[Atom]) -> Callable[[Atom], bool]:
    predicates = {atom.predicate for atom in atoms}
    triples = [atom for atom in atoms if atom.predicate == TRIPLE]
    arities = {1} if triples else set()
    arities |= {2} if any(map(_may_be_edge, triples)) else set()

    def is_asked(fact: Atom) -> bool:
        predicate = fact.predicate
        if predicate == TOP or Constant in map(type, fact.terms):
            return False
        return predicate in predicates or (predicate.kind is Kind.STORED and predicate.arity in arities)

    return is_asked


def _reasons(
    asked: dict[Context, list[int]], depth: int | None, saturation: Saturation, deadline: Deadline
) -> _Reasons:
    """For each context, the conditions on the parent under which one asked fact holds of the null, or below it."""
    reasons: _Reasons = {
        context: dict.fromkeys([ALWAYS, *(each for number in facts for each in context.facts[number])])
        for context, facts in asked.items()
    }
    new, level = {context: list(found) for context, found in reasons.items()}, 1
    while new and level != depth:
        latest, new, level = new, {}, level + 1
        for context in deadline.during(reasons):
            for child, triggers in saturation.children(context):
                for reason in latest.get(child, ()):
                    for choice in product(triggers, *(_supports(n, context, saturation) for n in sorted(reason))):
                        if (union := ALWAYS.union(*choice)) not in reasons[context]:
                            reasons[context][union] = None
                            new.setdefault(context, []).append(union)
                            _check_size(len(reasons[context]), reasons)
    return reasons


def _supports(number: int, context: Context, saturation: Saturation) -> Sequence[Condition]:
    """The conditions under which the null meets one condition of its child."""
    if PARENT not in saturation.atoms[number].terms:
        return [frozenset([number])]
    own = saturation.on_child(number)
    return () if own is None else context.facts.get(own, ())


def _unions(reasons: _Reasons, most: int) -> list[tuple[Context, Condition]]:
    roots: list[tuple[Context, Condition]] = []
    for context, single in reasons.items():
        unions = dict(single)
        for _ in range(most - 1):
            size = len(unions)
            for union in list(unions):
                unions.update(dict.fromkeys(union | reason for reason in single))
                _check_size(len(roots) + len(unions), reasons)
            if len(unions) == size:
                break
        roots += [(context, union) for union in unions]
    return roots


def _check_size(size: int, reasons: _Reasons) -> None:
    if size > MOST_GENERATORS + len(reasons):
        blame: Counter[Origin] = Counter()
        for context, found in reasons.items():
            blame[context.witness.origin] += len(found)
        raise refusal(f"{MOST_GENERATORS:,} kinds of implied individual for this query", blame)


def _write(
    roots: Sequence[tuple[Context, Condition]],
    reasons: _Reasons,
    asked: dict[Context, list[int]],
    is_shallow: bool,
    saturation: Saturation,
    deadline: Deadline,
) -> Generators:
    atoms = saturation.atoms
    relevant = {context: sorted(ALWAYS.union(*found)) for context, found in reasons.items()}

    def holds(context: Context, met: Condition, conditions: Iterable[Condition]) -> bool:
        return any(map(met.issuperset, conditions))

    def children(state: tuple[Context, Condition]) -> list[tuple[Context, Condition]]:
        context, met = state
        return [
            (child, frozenset(n for n in relevant[child] if holds(context, met, _supports(n, context, saturation))))
            for child, triggers in (() if is_shallow else saturation.children(context))
            if child in reasons and holds(context, met, triggers)
        ]

    def start(context: Context, met: Condition) -> Predicate:
        meaning = sorted(str(atoms[number]) for number in met)
        return made_up(f"has_{word(context.witness.role)}", 1, context.witness.trigger.name, meaning)

    linear: list[Tgd] = []
    edges: dict[object, Predicate] = {}
    attributes = set()
    states = list(roots)
    seen = set(states)
    for context, met in deadline.during(states):
        witness, below = context.witness, children((context, met))
        states += [state for state in below if state not in seen]
        seen.update(below)
        _check_size(len(states), reasons)
        facts = [atoms[n] for n in sorted(asked[context]) if holds(context, met, context.facts[n])]
        facts += [start(*state)(IT) for state in below]
        if (key := (witness.is_value, *facts)) not in edges:
            edges[key] = edge = made_up(word(witness.role), 2, len(edges))
            linear += [Tgd((edge(X, Y),), (fact.substitute({PARENT: X, IT: Y}),), witness.origin) for fact in facts]
            attributes |= {edge} if witness.is_value else set()
        linear.append(Tgd((start(context, met)(X),), (edges[key](X, Z),), witness.origin))
    rules = [
        Tgd((c.witness.trigger(X), *about_x(atoms[n] for n in sorted(met))), (start(c, met)(X),), c.witness.origin)
        for c, met in roots
    ]
    return Generators(linear, rules, frozenset(attributes))
