"""Takes an inclusion between class expressions, and adds the rules for as much of it as the profile can say.

The left side becomes a union of bodies that implies it, and the right side heads that it implies, so each is sound.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from math import prod

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.datatypes import ALL, Space
from owl2tgd.ontology.expressions import (
    And,
    Cardinality,
    Expression,
    HasSelf,
    HasValue,
    Malformed,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
    show,
)
from owl2tgd.ontology.losses import Effect, Loss, Reason, UnusableError, implication
from owl2tgd.ontology.translate.ranges import DataRange, Ranges, ValueTest, X, Y, bounding_space
from owl2tgd.ontology.translate.rules import EVERYTHING, Body, Rules, Z, conjoin, is_impossible
from rewrite.logic import TOP, Atom, Constant, Predicate
from rewrite.names import snake_case

MOST_CASES = 10_000
"""How many bodies an intersection of unions may multiply out to."""

_LONGEST_NAME = 60
_NOT_ON_THE_LEFT: dict[type, Reason] = {
    Some: Reason.QUALIFIED,
    Not: Reason.COMPLEMENT,
    Only: Reason.UNIVERSAL,
    Cardinality: Reason.CARDINALITY,
    HasValue: Reason.VALUE,
    HasSelf: Reason.SELF,
}


class Inclusions:
    """`intersections` allows those on the left, and keys."""

    def __init__(self, rules: Rules, intersections: bool) -> None:
        self.rules, self._intersections = rules, intersections
        self._signature = rules.signature
        self._witnesses: dict[Some, tuple[Predicate, list[Loss]]] = {}
        self._auxiliaries: dict[object, Predicate] = {}
        self._ranges: Ranges | None = None

    def include(self, sub: Expression, sup: Expression) -> None:
        if sub == sup or is_everything(sup):
            return
        if isinstance(sub, str) and isinstance(sup, str):
            self.rules.derive((self.rules.member(sub),), self.rules.member(sup))
        elif isinstance(sub, OneOf):
            self._assert(sub, sup)
        elif isinstance(sub, Some) and sup == v.NOTHING and not self._signature.has_values(sub.role, sub.filler):
            self._forbid([(self.rules.edge(sub.role, Y, X),)], sub.filler)
        else:
            self.conclude(self._left(sub, sup), sup)

    def separate(self, members: Sequence[Expression]) -> None:
        """The members are pairwise disjoint."""
        unions = [self._left(member, v.NOTHING) for member in members]
        self.rules.separate([[body[0] for body in union if len(body) == 1] for union in unions], (X,))
        if not any(len(body) > 1 for union in unions for body in union):
            return
        if not self._intersections:
            self.rules.losses.append(Loss(Reason.INTERSECTION))
            return
        for one, other in combinations(unions, 2):
            for first, second in product(one, other):
                if len(first + second) > 2:
                    self.rules.forbid(self._conjoin([first, second]))

    def restrict(self, role: Role, filler: Expression) -> None:
        """The filler is a range of the role."""
        if not self._signature.has_values(role, filler):
            self.conclude([(self.rules.edge(role, Y, X),)], filler)
            return
        space = self._space(role, filler)
        if space != ALL:
            self.rules.check(DataRange(self.rules.edge(role, X, Y).predicate, space, self.rules.origin))
        if space.opaque and not space.family:
            self.rules.kept, self.rules.idle_because = False, "datatype outside OWL 2, whose values are not checked"

    def at_most_one(self, role: Role) -> None:
        if self._intersections:
            self.rules.key(role)
        else:
            # The purpose of an inverse-functional property is to identify what the data names twice.
            effect = Effect.ANYTHING if role.inverse else Effect.MERGES
            self.rules.losses.append(Loss(Reason.FUNCTIONAL, (v.binary(role.name),), effect=effect))

    def chain(self, links: Sequence[Role], role: Role) -> None:
        self.rules.losses.append(implication(Reason.CHAIN, links, [role]))

    def transitive(self, role: Role) -> None:
        edge = v.binary(role.name)
        self.rules.losses.append(Loss(Reason.TRANSITIVITY, (edge,), (edge,), Effect.PAIRS))

    def identify(self, expression: Expression, roles: Sequence[Role]) -> None:
        """The roles are a key of the expression."""
        needs = implication(Reason.KEY, [expression, *map(Some, roles)], []).needs
        self.rules.losses.append(Loss(Reason.KEY, needs=needs, effect=Effect.ANYTHING))

    def same(self, one: str, other: str) -> None:
        self.rules.losses.append(Loss(Reason.EQUALITY, effect=Effect.ANYTHING))

    def _assert(self, individuals: OneOf, expression: Expression) -> None:
        named = [Constant(member) for member in individuals.members]
        if any(individual.is_literal for individual in named):
            raise UnusableError(Loss(Reason.MIXED))
        for part in _conjuncts(expression):
            if isinstance(part, str):
                facts = [self.rules.member(part).predicate(individual) for individual in named]
            elif isinstance(part, HasValue):
                facts = [self.rules.edge(part.role, individual, Constant(part.value)) for individual in named]
            elif isinstance(part, HasSelf):
                facts = [self.rules.edge(part.role, individual, individual) for individual in named]
            else:
                facts = []
                self.conclude(self._left(individuals, part), part)
            for fact in facts:
                self.rules.state(fact)

    def _left(self, expression: Expression, sup: Expression) -> list[Body]:
        """Bodies that each imply the expression. `sup` is what a part that is left out would have led to."""
        rules = self.rules
        match expression:
            case v.NOTHING | OneOf(()):
                return []
            case str():
                return [(rules.member(expression),)]
            case Or(operands):
                return list(dict.fromkeys(body for operand in operands for body in self._left(operand, sup)))
            case And(operands):
                unions = [self._left(operand, sup) for operand in operands]
                if prod(map(len, unions)) <= MOST_CASES:
                    return [self._conjoin(bodies) for bodies in product(*unions)]
                reason = Reason.TOO_LARGE
            case Not(Not(operand)):
                return self._left(operand, sup)
            case Cardinality(role, "min", 1, filler):
                return self._left(Some(role, filler), sup)
            case _ if is_everything(expression):
                return [EVERYTHING]
            case Some(role, filler) if self._signature.has_values(role, filler):
                space, exact = self._bounds(role, filler)
                if exact:
                    return [(self._has_value_in(role, space, expression),)]
                reason = Reason.DATA_RANGE
            case Some(role, filler) if is_everything(filler):
                return [(rules.edge(role, X, Y),)]
            case Some(_, v.NOTHING):
                return []
            case OneOf(members) if not self._signature.is_data_range(expression):
                if expression not in self._auxiliaries:
                    self._auxiliaries[expression] = rules.auxiliary(f"is_{identifier(expression)}")
                    rules.members[self._auxiliaries[expression]] = members
                return [(self._auxiliaries[expression](X),)]
            case Malformed():
                reason = Reason.MALFORMED
            case _:
                reason = _NOT_ON_THE_LEFT.get(type(expression), Reason.MIXED)
        rules.losses.append(implication(reason, [expression], [sup]))
        return []

    def _has_value_in(self, role: Role, space: Space, expression: Expression) -> Atom:
        rules = self.rules
        edge = rules.edge(role, X, Y)
        if space == ALL and edge.predicate in rules.attributes:
            return edge
        if self._ranges is None:
            self._ranges = Ranges([check for check in rules.checks if isinstance(check, DataRange)], rules.tgds)
        if space != ALL and self._ranges.of(edge.predicate) <= space:
            return edge
        if (role, space) not in self._auxiliaries:
            self._auxiliaries[role, space] = passed = rules.auxiliary(identifier(expression))
            rules.value_tests.append(ValueTest(edge.predicate, space, passed, rules.origin))
        return self._auxiliaries[role, space](X)

    def conclude(self, bodies: Sequence[Body], expression: Expression) -> None:
        """Whatever satisfies one of the bodies belongs to the expression."""
        rules = self.rules
        if not bodies or is_everything(expression):
            return
        match expression:
            case v.NOTHING | OneOf(()) | Or(()):
                self._forbid(bodies, v.THING)
            case str():
                head = rules.member(expression)
                for body in self._narrow([body for body in bodies if head not in body], expression):
                    rules.derive(body, head)
            case And(operands):
                for operand in operands:
                    self.conclude(bodies, operand)
            case Or((operand,)) | Not(Not(operand)):
                self.conclude(bodies, operand)
            case Not(operand):
                self._forbid(bodies, operand)
            case Some():
                self._some(self._narrow(bodies, expression), expression)
            case Only(role, filler) if EVERYTHING in bodies:
                self.restrict(role, filler)
            case Only(role, v.NOTHING):
                self._forbid(bodies, Some(role))
            case Cardinality():
                self._count(bodies, expression)
            case HasSelf(role) if EVERYTHING in bodies:
                rules.derive(EVERYTHING, rules.edge(role, X, X))
            case HasSelf(role):
                self.conclude(bodies, And((Some(role), Some(~role))))
                self._lose(Reason.SELF, bodies, expression)
            case HasValue(role, value):
                rules.name_individuals([value])
                self.conclude(bodies, Some(role, v.LITERAL if value[0] == '"' else v.THING))
                self._lose(Reason.VALUE, bodies, expression)
            case OneOf(members) if not self._signature.is_data_range(expression):
                rules.name_individuals(members)
                merged = tuple(atom.predicate for body in bodies for atom in body)
                rules.losses.append(Loss(Reason.ENUMERATION, merged, effect=Effect.MERGES))
            case _:
                reasons = {Or: Reason.UNION, Only: Reason.UNIVERSAL, Malformed: Reason.MALFORMED}
                self._lose(reasons.get(type(expression), Reason.MIXED), bodies, expression)

    def _count(self, bodies: Sequence[Body], cardinality: Cardinality) -> None:
        role, number = cardinality.role, cardinality.number
        some = Some(role, cardinality.filler)
        if cardinality.bound != "max" and number > 0:
            self.conclude(bodies, some)
            # One successor matches whatever several do, as a query cannot ask that implied individuals differ.
            self.rules.losses += [Loss(Reason.CARDINALITY)] if number > 1 else []
        if cardinality.bound == "min":
            return
        if number == 0:
            self._forbid(bodies, some)
        elif number == 1:
            self._at_most_one(bodies, some)
        else:
            self._lose_limit(role)

    def _at_most_one(self, bodies: Sequence[Body], some: Some) -> None:
        if EVERYTHING in bodies and is_everything(some.filler):
            self.at_most_one(some.role)
        else:
            self._lose_limit(some.role)

    def _lose_limit(self, role: Role) -> None:
        self.rules.losses.append(Loss(Reason.CARDINALITY, (v.binary(role.name),), effect=Effect.MERGES))

    def _conjoin(self, bodies: Iterable[Body]) -> Body:
        return conjoin(atom for body in bodies for atom in body)

    def _some(self, bodies: Sequence[Body], some: Some) -> None:
        rules = self.rules
        if not bodies:
            return
        edge = rules.edge(some.role, X, Y)
        of_values = self._signature.has_values(some.role, some.filler)
        if is_everything(some.filler) and of_values == (edge.predicate in rules.attributes):
            for body in bodies:
                if edge not in body:
                    rules.derive(body, edge.substitute({Y: Z}))
            return
        # The witness is the fresh part of the role that leads to the filler. Its own rules are written once.
        before, constraints = len(rules.losses), len(rules.constraints)
        space = self._space(some.role, some.filler) if of_values else ALL
        witness, losses = self._witnesses.get(some) or (rules.fresh(identifier(some), 2), None)
        for body in bodies:
            rules.derive(body, witness(X, Z))
        if losses is not None:
            rules.losses += losses
            return
        rules.derive((witness(X, Y),), edge)
        if of_values:
            rules.attributes.add(witness)
            rules.check(DataRange(witness, space, rules.origin))
        else:
            self.conclude([(witness(Y, X),)], some.filler)
        # A clash in a shared witness would be blamed on the first axiom that needed it.
        if space == ALL and len(rules.constraints) == constraints:
            self._witnesses[some] = witness, rules.losses[before:]

    def _forbid(self, bodies: Sequence[Body], expression: Expression) -> None:
        for body, other in product(bodies, self._left(expression, v.NOTHING)):
            both = self._conjoin([body, other])
            if self._intersections or len(both) <= 2:
                self.rules.forbid(both)
            else:
                self.rules.losses.append(Loss(Reason.INTERSECTION))

    def _narrow(self, bodies: Sequence[Body], expression: Expression) -> list[Body]:
        """The bodies that the profile allows in a tgd."""
        possible = [body for body in bodies if not is_impossible(body)]
        if self._intersections:
            return possible
        if wide := [body for body in possible if len(body) > 1]:
            self._lose(Reason.INTERSECTION, wide, expression)
        return [body for body in possible if len(body) == 1]

    def _lose(self, reason: Reason, bodies: Sequence[Body], expression: Expression) -> None:
        loss = implication(reason, [], [expression])
        needs = {atom.predicate: None for body in bodies for atom in body if atom.predicate != TOP}
        self.rules.losses.append(Loss(reason, loss.gains, (*needs, *loss.needs)))

    def _bounds(self, role: Role, filler: Expression) -> tuple[Space, bool]:
        signature = self._signature
        is_class = filler in signature.classes and not signature.is_data_range(filler)
        if is_class or role.inverse or role.name not in signature.data:
            raise UnusableError(Loss(Reason.MIXED))
        return bounding_space(filler, signature.definitions)

    def _space(self, role: Role, filler: Expression) -> Space:
        space, exact = self._bounds(role, filler)
        if not exact:
            self.rules.losses.append(Loss(Reason.DATA_RANGE))
        return space


def is_everything(expression: Expression) -> bool:
    match expression:
        case str():
            return expression in (v.THING, v.LITERAL)
        case And(operands):
            return all(map(is_everything, operands))
        case Or(operands):
            return any(map(is_everything, operands))
        case Only(_, filler):
            return is_everything(filler)
        case Not(v.NOTHING) | Cardinality(_, "min", 0):
            return True
    return False


def _conjuncts(expression: Expression) -> Iterator[Expression]:
    if isinstance(expression, And):
        for operand in expression.operands:
            yield from _conjuncts(operand)
    else:
        yield expression


def identifier(expression: Expression) -> str:
    """A readable name for the expression.

    >>> identifier(Some(Role("<urn:teaches>"), "<urn:GraduateCourse>"))
    'teaches_some_graduate_course'
    """
    text = show(expression, lambda name: snake_case(name[1:-1]) if name[0] == "<" else "value")
    return snake_case(text)[:_LONGEST_NAME].rstrip("_")
