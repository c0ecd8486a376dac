"""Collects what the axioms translate to, and notes of each axiom what was kept and what was lost."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.datatypes import ALL, Space
from owl2tgd.ontology.expressions import Role
from owl2tgd.ontology.losses import Effect, Loss, Reason, UnusableError
from owl2tgd.ontology.parse.signature import Signature
from owl2tgd.ontology.translate.ranges import DataRange, ValueTest, X, Y
from rewrite.logic import TOP, Atom, Constant, Constraint, Key, Kind, Origin, Predicate, Term, Tgd, Variable
from rewrite.names import Names

Body = tuple[Atom, ...]
"""A conjunction of atoms about `X`."""

Z = Variable("z")
EVERYTHING: Body = (TOP(X),)
EMPTY = (v.unary(v.NOTHING), v.binary(v.BOTTOM_OBJECT), v.binary(v.BOTTOM_DATA))
AUXILIARY = "urn:owl2tgd:"

MOST_PAIRWISE = 12
"""Disjointness among more members than this is checked half against half, which takes linear size."""

_EMPTY_NAMES = frozenset(predicate.name for predicate in EMPTY)


@dataclass(frozen=True, slots=True)
class Apart:
    """No subject has the same value for two of the properties."""

    attributes: tuple[Predicate, ...]
    origin: Origin


@dataclass(frozen=True, slots=True)
class Distinct:
    """The spellings stand for different individuals."""

    individuals: tuple[str, ...]
    origin: Origin


@dataclass(frozen=True, slots=True)
class Denied:
    fact: Atom
    origin: Origin


@dataclass(frozen=True, slots=True)
class SingleValue:
    """Whatever satisfies `owner` has at most one value of the property in the space."""

    owner: Body
    attribute: Predicate
    space: Space
    origin: Origin

    def covers(self, spelling: str) -> bool:
        return spelling[0] == '"' and (self.space == ALL or self.space.includes(spelling))


Check = DataRange | Apart | Distinct | Denied | SingleValue
"""A condition on data that no constraint can state."""


class Rules:
    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.tgds: list[Tgd] = []
        self.constraints: list[Constraint] = []
        self.keys: list[Key] = []
        self.facts: list[Atom] = []
        self.checks: list[Check] = []
        self.value_tests: list[ValueTest] = []
        self.members: dict[Predicate, tuple[str, ...]] = {}
        self.attributes = {v.binary(name) for name in signature.data - v.EXTREMES if signature.is_attribute(name)}
        self._names = Names()
        self._classes: dict[str, Atom] = {}
        self.begin(Origin(""))

    def begin(self, origin: Origin) -> None:
        """What follows comes from this axiom."""
        self.origin = origin
        self.kept = False
        self.losses: list[Loss] = []
        self.idle_because = "always true"

    def count(self) -> int:
        return len(self.tgds) + len(self.constraints) + len(self.keys)

    def member(self, name: str) -> Atom:
        if name not in self._classes:
            if self.signature.is_data_range(name) and name not in self.signature.classes:
                raise UnusableError(Loss(Reason.MIXED))
            self._classes[name] = v.unary(name)(X)
        return self._classes[name]

    def edge(self, role: Role, source: Term, target: Term) -> Atom:
        if role.name in v.SYNTAX:
            effect = Effect.ANYTHING if role.name in (v.TYPE, v.SAME_AS) else Effect.ATOMS
            raise UnusableError(Loss(Reason.RESERVED, effect=effect))
        if role.name == v.TOP_DATA:
            raise UnusableError(Loss(Reason.RESERVED, effect=Effect.ANYTHING))
        if role.inverse and self.signature.is_attribute(role.name):
            raise UnusableError(Loss(Reason.MIXED))
        return v.binary(role.name)(*((target, source) if role.inverse else (source, target)))

    def fresh(self, wanted: str, arity: int) -> Predicate:
        return Predicate(self._names.claim(wanted), arity, Kind.FRESH)

    def auxiliary(self, wanted: str) -> Predicate:
        """A class of our own that, unlike a fresh one, has facts."""
        return Predicate(AUXILIARY + self._names.claim(wanted), 1)

    def derive(self, body: Body, head: Atom) -> None:
        if head.predicate.name in _EMPTY_NAMES:
            self.forbid(body)
        elif head not in body and not is_impossible(body):
            if len(body) == 1 and body[0].terms == (Y, X):
                body, head = (body[0].predicate(X, Y),), head.substitute({X: Y, Y: X})
            self.tgds.append(Tgd(body, (head,), self.origin))
            self.kept = True

    def forbid(self, body: Body) -> None:
        if not is_impossible(body):
            self.constraints.append(Constraint(tuple(dict.fromkeys(body)), self.origin))
            self.kept = True

    def separate(self, members: Sequence[Sequence[Atom]], terms: tuple[Term, ...]) -> None:
        """No terms satisfy two members, each of which is a union of atoms."""
        if len(members) > MOST_PAIRWISE:
            self._halve(members, terms)
            return
        for one, other in combinations(members, 2):
            for first in one:
                for second in other:
                    self.forbid(conjoin([first, second]) if len(terms) == 1 else (first, second))

    def _halve(self, members: Sequence[Sequence[Atom]], terms: tuple[Term, ...]) -> None:
        unions = list(members)
        while len(unions) > 1:
            merged: list[Sequence[Atom]] = []
            for one, other in zip(unions[::2], unions[1::2], strict=False):
                self.separate([one, other], terms)
                if len(unions) > 2:
                    merged.append([self.fresh("disjoint_group", len(terms))(*terms)])
                    for atom in (*one, *other):
                        self.derive((atom,), merged[-1][0])
            unions = merged + unions[len(unions) // 2 * 2 :]

    def state(self, fact: Atom) -> None:
        self.facts.append(fact)
        self.kept = True

    def name_individuals(self, spellings: Iterable[str]) -> None:
        self.facts += [TOP(Constant(spelling)) for spelling in spellings if spelling[0] != '"']

    def check(self, check: Check) -> None:
        self.checks.append(check)
        self.kept = True

    def key(self, role: Role) -> None:
        """The role is functional."""
        self.keys.append(Key(self.edge(Role(role.name), X, Y).predicate, (int(role.inverse),), self.origin))
        self.kept = True


def is_impossible(body: Body) -> bool:
    return any(atom.predicate.name in _EMPTY_NAMES for atom in body)


def conjoin(atoms: Iterable[Atom]) -> Body:
    """The atoms as conditions on `X` alone, which share no other variable.

    >>> edge = Predicate("r", 2)
    >>> print(*conjoin([edge(X, Y), TOP(X), edge(Y, X), edge(X, Y)]))
    r(?x, ?y) r(?y2, ?x)
    """
    plain = (
        atom.substitute({term: Y for term in atom.terms if isinstance(term, Variable) and term != X}) for atom in atoms
    )
    body: list[Atom] = []
    edges = 0
    for atom in dict.fromkeys(plain):
        edges += Y in atom.terms
        if atom.predicate != TOP:
            body.append(atom.substitute({Y: Variable(f"y{edges}")}) if edges > 1 else atom)
    return tuple(body) or EVERYTHING
