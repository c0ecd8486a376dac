"""Takes an axiom that the rules do not use in full, and gives clauses that derive at least what it does.

    Pump SubClassOf feeds only (Tank or Valve)    becomes    Pump(x), feeds(x, y) → Tank(y) ∨ Valve(y)

What only rules data out gives no clause. Clauses never add an answer: they tell whether one may be missing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count, product
from math import prod

from owl2tgd.ontology import axioms as ax
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.expressions import (
    And,
    Cardinality,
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
from owl2tgd.ontology.parse.signature import Signature
from rewrite.logic import NEQ, TOP, Atom, Constant, Kind, Predicate, Term, Variable

SAME = Predicate("same", 2, Kind.FRESH)
"""The two are one individual."""
Atoms = tuple[Atom, ...]

_MOST_CASES = 256
_MOST_COUNTED = 3
_X, _Y, _Z = Variable("x"), Variable("y"), Variable("z")


@dataclass(frozen=True, slots=True)
class Clause:
    """Where the body holds, one of the heads does. Variables that the body lacks are existential."""

    body: Atoms
    heads: tuple[Atoms, ...]
    exact: bool = True
    """False if the body may hold where the axiom does not apply."""


@dataclass(frozen=True, slots=True)
class _Body:
    atoms: Atoms = ()
    exact: bool = True

    def __add__(self, other: "_Body") -> "_Body":
        return _Body(self.atoms + other.atoms, self.exact and other.exact)


class OpaqueError(Exception):
    """No clauses say what the axiom derives."""


class ClauseWriter:
    """Keeps the variables and the made-up classes of different axioms apart."""

    def __init__(self, signature: Signature) -> None:
        self._signature, self._numbers = signature, count()

    def clauses(self, axiom: ax.Axiom) -> list[Clause]:
        found = list(dict.fromkeys(self._axiom(axiom)))
        if any(atom.predicate == v.binary(v.TYPE) for clause in found for atom in clause.body):
            raise OpaqueError
        return found

    def _axiom(self, axiom: ax.Axiom) -> Iterator[Clause]:
        match axiom:
            case ax.SubClass(sub, sup):
                yield from self._holds(_Body(), Or((Not(sub), sup)), _X)
            case ax.EquivalentClasses(first, second):
                yield from self._axiom(ax.SubClass(first, second))
                yield from self._axiom(ax.SubClass(second, first))
            case ax.DisjointUnion(whole, members):
                yield from self._axiom(ax.EquivalentClasses(whole, Or(members)))
                yield from self._axiom(ax.DisjointClasses(members))
            case ax.DisjointClasses(members):
                for pair in combinations(members, 2):
                    yield from self._holds(_Body(), Not(And(pair)), _X)
            case ax.Domain(role, expression):
                yield from self._holds(_Body((_edge(role, _X, _Y),)), expression, _X)
            case ax.Range(role, expression):
                yield from self._holds(_Body(), Only(role, expression), _X)
            case ax.ClassAssertion(individual, expression):
                yield from self._holds(_Body(), expression, Constant(individual))
            case ax.SubProperty(narrow, wide):
                yield from self._axiom(ax.PropertyChain((narrow,), wide))
            case ax.EquivalentProperties(one, other):
                yield from self._axiom(ax.SubProperty(one, other))
                yield from self._axiom(ax.SubProperty(other, one))
            case ax.PropertyChain(links, wide):
                stops = [Variable(f"x{n}") for n in range(len(links) + 1)]
                yield Clause(tuple(map(_edge, links, stops, stops[1:])), ((_edge(wide, stops[0], stops[-1]),),))
            case ax.Characteristic(role, "Transitive"):
                yield from self._axiom(ax.PropertyChain((role, role), role))
            case ax.Characteristic(role, "Functional" | "InverseFunctional" as trait):
                yield from self._holds(_Body(), Cardinality(role if trait == "Functional" else ~role, "max", 1), _X)
            case ax.SameIndividual(left, right):
                yield Clause((), ((SAME(Constant(left), Constant(right)),),))
            case ax.HasKey(expression, roles):
                shared = [(role, self._variable()) for role in roles]
                edges = _Body((*(_edge(role, x, y) for role, y in shared for x in (_X, _Z)), NEQ(_X, _Z)))
                ones, others = (self._bodies(expression, x) for x in (_X, _Z))
                for this, that in product(ones or [_Body((TOP(_X),), False)], others or [_Body((TOP(_Z),), False)]):
                    yield _clause(edges + this + that, [(SAME(_X, _Z),)])
            case _:
                raise OpaqueError

    def _holds(self, body: _Body, expression: Expression, x: Term) -> Iterator[Clause]:
        """Clauses that make the expression true of `x` wherever the body holds."""
        expression = _push_negation(expression)
        if isinstance(expression, And):
            for operand in expression.operands:
                yield from self._holds(body, operand, x)
            return
        conditions, options = [[body]], []
        for option in _disjuncts(expression):
            bodies = self._bodies(Not(option), x)
            if bodies is None or prod(map(len, conditions)) * len(bodies) > _MOST_CASES:
                options.append(option)
            else:
                conditions.append(bodies)
        for limit in (option for option in options[: len(options) > 1] if isinstance(option, Cardinality)):
            # Whatever has no successor is within any upper limit.
            conditions += [self._bodies(Some(limit.role), x) or []] if limit.bound == "max" else []
        for parts in product(*conditions) if options else ():
            yield from self._one_of(sum(parts, _Body()), options, x)

    def _one_of(self, body: _Body, options: Sequence[Expression], x: Term) -> Iterator[Clause]:
        if isinstance(x, Variable) and not any(x in atom.terms for atom in body.atoms):
            body += _Body((TOP(x),))
        match options:
            case [And() as option]:
                yield from self._holds(body, option, x)
            case [Only(role, filler)]:
                if not self._signature.has_values(role, filler):
                    y = self._variable()
                    yield from self._holds(body + _Body((_edge(role, x, y),)), filler, y)
            case [Cardinality(role, "max", most, filler)]:
                ends = [self._variable() for _ in range(min(most + 1, _MOST_COUNTED))]
                found = self._bodies(Some(role, filler), x)
                apart = _Body(tuple(NEQ(*pair) for pair in combinations(ends, 2)), most < _MOST_COUNTED)
                fillers = (self._successors(role, filler if found else v.THING, x, y) or [] for y in ends)
                for parts in product(*fillers) if most else ():
                    whole = sum(parts, body) + apart + _Body((), bool(found))
                    yield _clause(whole, [(SAME(*pair),) for pair in combinations(ends, 2)])
            case _:
                more: list[Clause] = []
                yield _clause(body, [head for option in options for head in self._heads(option, x, more)])
                yield from more

    def _heads(self, expression: Expression, x: Term, more: list[Clause]) -> list[Atoms]:
        """The ways to make the expression true. A class is made up for what atoms cannot say, and defined in `more`."""
        match expression:
            case str():
                return [(v.unary(expression)(x),)]
            case HasValue(role, value):
                return [(_edge(role, x, Constant(value)),)]
            case HasSelf(role):
                return [(_edge(role, x, x),)]
            case OneOf(members):
                return [(SAME(x, Constant(member)),) for member in members]
            case Some(role, filler):
                y = self._variable()
                if filler == v.THING or self._signature.has_values(role, filler):
                    return [(_edge(role, x, y),)]
                return [(_edge(role, x, y), *head) for head in self._heads(_push_negation(filler), y, more)]
            case Cardinality(role, "min", least, filler):
                # As many as a limit on their number is checked for.
                ends = (self._heads(Some(role, filler), x, more) for _ in range(min(least, _MOST_COUNTED)))
                return [sum(heads, ()) for heads in product(*ends)]
            case And() | Or() | Not() | Only() | Cardinality():
                made_up = Predicate(f"part {next(self._numbers)}", 1, Kind.FRESH)
                if not isinstance(expression, Not):
                    more += self._holds(_Body((made_up(_X),)), expression, _X)
                return [(made_up(x),)]
        raise OpaqueError

    def _bodies(self, expression: Expression, x: Term) -> list[_Body] | None:
        """Conjunctions of which one holds wherever the expression does, or `None` if it depends on what is absent."""
        match _push_negation(expression):
            case v.THING:
                return [_Body((TOP(x),))]
            case v.NOTHING:
                return []
            case str(name):
                return [_Body((v.unary(name)(x),))]
            case HasValue(role, value) if value[0] != '"' or value[-1] != ">":
                return [_Body((_edge(role, x, Constant(value)),))]
            case HasValue(role):
                # Other spellings may have the same value.
                return [_Body((_edge(role, x, self._variable()),), False)]
            case HasSelf(role):
                return [_Body((_edge(role, x, x),))]
            case OneOf(members):
                return [_Body((SAME(x, Constant(member)),)) for member in members]
            case Some(role, filler):
                return self._successors(role, filler, x, self._variable())
            case And(operands) | Or(operands) as whole:
                unions = [union for operand in operands if (union := self._bodies(operand, x)) is not None]
                if len(unions) == len(operands) and isinstance(whole, Or):
                    return [body for union in unions for body in union]
                if len(unions) == len(operands) and prod(map(len, unions)) <= _MOST_CASES:
                    return [sum(parts, _Body()) for parts in product(*unions)]
        return None

    def _successors(self, role: Role, filler: Expression, x: Term, y: Variable) -> list[_Body] | None:
        edge = _Body((_edge(role, x, y),))
        if filler in (v.THING, v.LITERAL):
            return [edge]
        bodies = [_Body((), False)] if self._signature.has_values(role, filler) else self._bodies(filler, y)
        return None if bodies is None else [edge + body for body in bodies]

    def _variable(self) -> Variable:
        return Variable(f"y{next(self._numbers)}")


def _clause(body: _Body, heads: Sequence[Atoms]) -> Clause:
    bound = {term for atom in body.atoms if atom.predicate not in (TOP, NEQ) for term in atom.terms}
    atoms = (atom for atom in body.atoms if atom.predicate != TOP or atom.terms[0] not in bound)
    return Clause(tuple(dict.fromkeys(atoms)), tuple(heads), body.exact)


def _edge(role: Role, source: Term, target: Term) -> Atom:
    if role.name in (v.TOP_OBJECT, v.TOP_DATA):
        raise OpaqueError
    return v.binary(role.name)(*((target, source) if role.inverse else (source, target)))


def _disjuncts(expression: Expression) -> Iterator[Expression]:
    if isinstance(expression, Or):
        for operand in expression.operands:
            yield from _disjuncts(_push_negation(operand))
    else:
        yield expression


def _push_negation(expression: Expression) -> Expression:
    """The same class, with a complement at the top only around a name, a value, a loop or an enumeration."""
    match expression:
        case Cardinality(role, "exactly", number, filler):
            return And((Cardinality(role, "min", number, filler), Cardinality(role, "max", number, filler)))
        case Cardinality(_, "min", 0) | Not(v.NOTHING):
            return v.THING
        case Cardinality(role, "min", 1, filler):
            return Some(role, filler)
        case Cardinality(role, "max", 0, filler):
            return Only(role, Not(filler))
        case Not(operand):
            match _push_negation(operand):
                case v.THING:
                    return v.NOTHING
                case v.NOTHING:
                    return v.THING
                case Not(inner):
                    return inner
                case And(operands) | Or(operands) as whole:
                    return (Or if isinstance(whole, And) else And)(tuple(map(Not, operands)))
                case Some(role, filler) | Only(role, filler) as whole:
                    return (Only if isinstance(whole, Some) else Some)(role, _push_negation(Not(filler)))
                case Cardinality(role, "min", number, filler):
                    return Cardinality(role, "max", number - 1, filler)
                case Cardinality(role, _, number, filler):
                    return _push_negation(Cardinality(role, "min", number + 1, filler))
    return expression
