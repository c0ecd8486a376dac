"""Takes an inclusion between class expressions, and adds the Horn rules for it, whose bodies are trees about `X`.

    Dish and (has some Chili) SubClassOf Hot      Dish(x), has(x, y), Chili(y) → Hot(x)
    Person SubClassOf mother max 1                Person(x), mother(x, y), mother(x, z) → sameAs(y, z)

`rewrite.horn` takes these.
"""

from collections.abc import Iterable, Sequence
from itertools import count, product
from math import prod

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.datatypes import ALL, only_value
from owl2tgd.ontology.expressions import (
    And,
    Expression,
    HasSelf,
    HasValue,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
)
from owl2tgd.ontology.losses import Loss, Reason, UnusableError
from owl2tgd.ontology.translate.ranges import DataRange, ValueTest, X, Y
from owl2tgd.ontology.translate.rules import EVERYTHING, Body, Rules, SingleValue, Z
from owl2tgd.ontology.translate.translate_classes import Inclusions, identifier, is_everything
from rewrite.logic import NAMED, SAME, TOP, Atom, Constant, Term, Variable, variables

_MOST_CASES = 16
"""An intersection of unions with more cases than this gets a class for each union."""


class HornInclusions(Inclusions):
    def __init__(self, rules: Rules) -> None:
        super().__init__(rules, intersections=True)

    def chain(self, links: Sequence[Role], role: Role) -> None:
        rules = self.rules
        if any(rules.signature.is_attribute(link.name) for link in links[:-1]):
            raise UnusableError(Loss(Reason.MIXED))
        if any(link.name == v.TOP_OBJECT for link in links):
            super().chain(links, role)
        elif role.name != v.TOP_OBJECT:
            stops = [X, *(_variable(n) for n in range(1, len(links))), Z]
            rules.derive(tuple(map(rules.edge, links, stops, stops[1:])), rules.edge(role, X, Z))

    def transitive(self, role: Role) -> None:
        self.chain([role, role], role)

    def same(self, one: str, other: str) -> None:
        self.rules.state(SAME(Constant(one), Constant(other)))

    def identify(self, expression: Expression, roles: Sequence[Role]) -> None:
        if not roles:
            super().identify(expression, roles)
            return
        keys = [Variable(f"key{n}" if n > 1 else "key") for n in range(1, len(roles) + 1)]
        for body in self._as_one(self._left(expression, v.THING), expression):
            halves = _apart([(body, X), (body, Z)])
            edges = [self.rules.edge(role, term, key) for role, key in zip(roles, keys, strict=True) for term in (X, Z)]
            objects = [key for role, key in zip(roles, keys, strict=True) if role.name in self._signature.objects]
            self.rules.derive((*halves, *edges, *map(NAMED, (X, Z, *objects))), SAME(X, Z))

    def at_most_one(self, role: Role) -> None:
        self._at_most_one([EVERYTHING], Some(role))

    def _at_most_one(self, bodies: Sequence[Body], some: Some) -> None:
        rules, role, filler = self.rules, some.role, some.filler
        if role.inverse and self._signature.is_attribute(role.name):
            # OWL 2 DL forbids this, but FOAF and others use it for a key.
            self.identify(v.THING, [~role])
            return
        of_values = self._signature.has_values(role, filler)
        space, exact = self._bounds(role, filler) if of_values else (ALL, True)
        if not exact or role.name == v.TOP_OBJECT:
            self._lose_limit(role)
            return
        fillers = [EVERYTHING] if of_values else self._as_one(self._left(filler, v.THING), filler)
        for body, inner in product(bodies, fillers):
            owner = _apart([(body, X)], start=2)
            if space == ALL:
                atoms = _apart([(body, X), (inner, Y), (inner, Z)], start=2)
                rules.derive((*atoms, rules.edge(role, X, Y), rules.edge(role, X, Z)), SAME(Y, Z))
            if not role.inverse and role.name not in self._signature.objects and inner == EVERYTHING:
                rules.check(SingleValue(owner, rules.edge(role, X, Y).predicate, space, rules.origin))

    def _conjoin(self, bodies: Iterable[Body]) -> Body:
        return _apart((body, X) for body in dict.fromkeys(bodies)) or EVERYTHING

    def _left(self, expression: Expression, sup: Expression) -> list[Body]:
        rules = self.rules
        match expression:
            case And(operands):
                unions = [self._left(operand, sup) for operand in operands]
                if prod(map(len, unions)) > _MOST_CASES:
                    unions = list(map(self._as_one, unions, operands))
                return [self._conjoin(bodies) for bodies in product(*unions)]
            case Some(Role(v.TOP_OBJECT)) | HasValue(Role(v.TOP_OBJECT)):
                pass
            case Some(role, OneOf(members)):
                return [body for member in members for body in self._left(HasValue(role, member), sup)]
            case Some(role, filler) if not self._signature.has_values(role, filler):
                return [_next_to(rules.edge(role, X, Y), body) for body in self._left(filler, sup)]
            case HasValue(role, value):
                rules.name_individuals([value])
                return [(self._with_value(role, value),)]
            case HasSelf(role):
                return [(rules.edge(role, X, X),)]
        return super()._left(expression, sup)

    def _with_value(self, role: Role, value: str) -> Atom:
        """A number or a date has many spellings, so it takes a look at each literal."""
        rules = self.rules
        edge = rules.edge(role, X, Constant(value))
        if (space := only_value(value)) is None:
            return edge
        if (role, value) not in self._auxiliaries:
            self._auxiliaries[role, value] = passed = rules.auxiliary(identifier(HasValue(role, value)))
            rules.value_tests.append(ValueTest(edge.predicate, space, passed, rules.origin))
            rules.derive((edge,), passed(X))
        return self._auxiliaries[role, value](X)

    def conclude(self, bodies: Sequence[Body], expression: Expression) -> None:
        rules = self.rules
        match expression:
            case _ if not bodies or is_everything(expression):
                pass
            case Some(role, OneOf((value,))) | HasValue(role, value):
                rules.name_individuals([value])
                self._derive(bodies, rules.edge(role, X, Constant(value)))
            case HasSelf(role):
                self._derive(bodies, rules.edge(role, X, X))
            case OneOf((member,)) if member[0] != '"':
                rules.name_individuals([member])
                self._derive(bodies, SAME(X, Constant(member)))
            case Only(role, filler) if EVERYTHING not in bodies and role.name != v.TOP_OBJECT:
                self._only(bodies, role, filler)
            case Or(operands) if len(operands) > 1 and sum(not isinstance(each, Not) for each in operands) <= 1:
                denied = And(tuple(each.operand for each in operands if isinstance(each, Not)))
                rest = next((each for each in operands if not isinstance(each, Not)), v.NOTHING)
                self.conclude([self._conjoin(pair) for pair in product(bodies, self._left(denied, rest))], rest)
            case _:
                super().conclude(bodies, expression)

    def _only(self, bodies: Sequence[Body], role: Role, filler: Expression) -> None:
        rules = self.rules
        if not self._signature.has_values(role, filler):
            self.conclude([_next_to(rules.edge(role, Y, X), body, edge_last=True) for body in bodies], filler)
        elif (space := self._space(role, filler)) != ALL:
            restricted = rules.fresh(identifier(Only(role, filler)), 2)
            rules.attributes.add(restricted)
            for body in bodies:
                rules.derive((*_apart([(body, X)], start=2), rules.edge(role, X, Y)), restricted(X, Y))
            rules.check(DataRange(restricted, space, rules.origin))

    def _derive(self, bodies: Sequence[Body], head: Atom) -> None:
        for body in bodies:
            self.rules.derive(body, head)

    def _as_one(self, bodies: list[Body], expression: Expression) -> list[Body]:
        """At most one body, which each of them implies."""
        if len(bodies) < 2:
            return bodies
        member = self.rules.fresh(identifier(expression), 1)(X)
        self._derive(bodies, member)
        return [(member,)]


def _variable(number: int) -> Variable:
    return Variable(f"y{number}") if number > 1 else Y


def _apart(bodies: Iterable[tuple[Body, Term]], start: int = 1) -> Body:
    """The atoms of the bodies, each with its term for `X`, and with its other variables numbered from `start`."""
    numbers, atoms = count(start), list[Atom]()
    for body, root in bodies:
        renaming = {each: root if each == X else _variable(next(numbers)) for each in variables(body)}
        atoms += [atom.substitute(renaming) for atom in body if atom.predicate != TOP]
    return tuple(dict.fromkeys(atoms))


def _next_to(edge: Atom, body: Body, *, edge_last: bool = False) -> Body:
    """That the body holds at the end `Y` of the edge."""
    atoms = _apart([(body, Y)], start=2)
    return (*atoms, edge) if edge_last else (edge, *atoms)
