"""Terms, atoms, tgds, constraints and conjunctive queries: what every rewriter is fed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum, auto


@dataclass(frozen=True, slots=True)
class Variable:
    """The name is free text. Each output makes it legal and keeps different names apart."""

    name: str

    def __hash__(self) -> int:
        # Much of a rewriter's time goes here, and the default would build a tuple first.
        return hash(self.name)

    def __str__(self) -> str:
        return f"?{self.name}"


@dataclass(frozen=True, slots=True)
class Constant:
    """A data value in its one spelling (see `rewrite.spelling`): `<iri>`, `_:label` or a quoted literal."""

    text: str

    @property
    def is_literal(self) -> bool:
        return self.text[0] == '"'

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class Number:
    """A natural number that a rewriter brings in. It differs from every data value, numerals included."""

    value: int

    def __str__(self) -> str:
        return str(self.value)


Term = Variable | Constant | Number
Row = tuple[str, ...]
"""The spellings of a fact's or an answer's constants."""
Triple = tuple[str, str, str]
Cells = tuple[str | None, ...]
"""The spellings of a solution, with `None` where a variable is unbound."""


def is_literal(term: Term | None) -> bool:
    return isinstance(term, Constant) and term.is_literal


class Kind(StrEnum):
    STORED = auto()
    """May have facts in the data. The name is an IRI without its brackets."""
    FRESH = auto()
    """Made up for some tgds. It never occurs in data, so no rewriting reads it."""
    DERIVED = auto()
    """Defined by the rules of a program. The name is a readable identifier."""
    LISTED = auto()
    """Has its facts with it: see `Table`."""
    BUILTIN = auto()
    """A test on terms that other atoms bind."""


@dataclass(frozen=True, slots=True)
class Predicate:
    name: str
    arity: int
    kind: Kind = Kind.STORED

    def __hash__(self) -> int:
        return hash(self.name)

    def __call__(self, *terms: Term) -> "Atom":
        return Atom(self, terms)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Table(Predicate):
    """Many facts at once, which no pass has to look at one by one. Only SQL is written for such a predicate."""

    rows: tuple[Row, ...] = ()


class Hidden(Predicate):
    """A stored predicate whose name is no IRI, so that no triple mentions it."""

    __slots__ = ()


TYPE = Constant("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>")

TOP = Predicate("http://www.w3.org/2002/07/owl#Thing", 1)
"""Holds of every individual, named or implied, and there is at least one.

A program that reads it gets the named ones: each argument of a stored fact that is not a literal.
"""

TRIPLE = Predicate("any triple", 3)
"""Ranges over predicates: `R(s, o)` is `TRIPLE(s, <R>, o)` and `A(s)` is `TRIPLE(s, TYPE, <A>)`.

In a query it matches entailed atoms, other than those of `TOP`. A program that reads it gets the stored facts.
"""

GRAPH = Predicate("any graph", 1)
"""The names of the stored graphs. No rewriter takes it."""


SAME = Predicate("http://www.w3.org/2002/07/owl#sameAs", 2)
"""To `rewrite.horn`, the two terms stand for one individual. To the other rewriters it is a predicate like any."""

NAMED = Predicate("named", 1, Kind.FRESH)
"""Holds of constants and not of nulls. Only a rule that derives `SAME` may read it."""

INDIVIDUAL = Predicate("individual", 1, Kind.BUILTIN)
"""The term is not a literal."""

NEQ = Predicate("neq", 2, Kind.BUILTIN)
"""The two terms differ."""


@dataclass(frozen=True, slots=True)
class Atom:
    predicate: Predicate
    terms: tuple[Term, ...]

    def substitute(self, mapping: Mapping[Variable, Term]) -> "Atom":
        return Atom(self.predicate, substitute(self.terms, mapping))

    def __str__(self) -> str:
        return f"{self.predicate.name}({', '.join(map(str, self.terms))})"


def triple_atom(subject: Term, verb: Variable | Constant, object_: Term) -> Atom:
    """The atom that matches a triple.

    >>> x, cat = Variable("x"), Constant("<urn:Cat>")
    >>> print(triple_atom(x, TYPE, cat), triple_atom(x, Variable("p"), cat))
    urn:Cat(?x) any triple(?x, ?p, <urn:Cat>)
    """
    if verb == TYPE and isinstance(object_, Constant) and object_.text[0] == "<":
        return Predicate(object_.text[1:-1], 1)(subject)
    if verb == TYPE or isinstance(verb, Variable):
        return TRIPLE(subject, verb, object_)
    return Predicate(verb.text[1:-1], 2)(subject, object_)


def from_triple(atom: Atom) -> Atom:
    """An atom of `TRIPLE` with the property or class that it names as its predicate. Any other stays as it is."""
    match atom.terms:
        case [subject, Constant(text) as verb, value] if atom.predicate == TRIPLE and text[0] == "<":
            return triple_atom(subject, verb, value)
    return atom


def as_triple(atom: Atom) -> tuple[Term, Term, Term] | None:
    """The subject, property and object that `triple_atom` makes the atom of. An atom of another arity has none."""
    name = Constant(f"<{atom.predicate.name}>")
    match atom.terms:
        case [subject]:
            return subject, TYPE, name
        case [subject, value]:
            return subject, name, value
        case [subject, verb, value] if atom.predicate == TRIPLE:
            return subject, verb, value
    return None


def spelled_triple(fact: Atom) -> Triple:
    """Of a fact with one or two arguments, or of `TRIPLE`."""
    subject, verb, value = map(str, as_triple(fact) or ())
    return subject, verb, value


def as_fact(triple: Triple) -> Atom:
    subject, verb, value = map(Constant, triple)
    return triple_atom(subject, verb, value)


def substitute(terms: Iterable[Term], mapping: Mapping[Variable, Term]) -> tuple[Term, ...]:
    return tuple([mapping.get(term, term) if isinstance(term, Variable) else term for term in terms])


def variables(atoms: Iterable[Atom]) -> tuple[Variable, ...]:
    """The variables of the atoms, each once, in order of appearance."""
    return tuple({term: None for atom in atoms for term in atom.terms if isinstance(term, Variable)})


@dataclass(frozen=True, slots=True)
class Origin:
    """The axiom that a rule came from, as its author would read it. Rules of one axiom have equal origins."""

    axiom: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        return self.axiom


@dataclass(frozen=True, slots=True)
class Tgd:
    """body → ∃ head. The head's variables that the body lacks are existential."""

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    origin: Origin

    @property
    def existentials(self) -> tuple[Variable, ...]:
        bound = variables(self.body)
        return tuple(variable for variable in variables(self.head) if variable not in bound)


@dataclass(frozen=True, slots=True)
class Constraint:
    """body → ⊥."""

    body: tuple[Atom, ...]
    origin: Origin


@dataclass(frozen=True, slots=True)
class Key:
    """Two atoms of the predicate that agree at these positions, counted from 0, are equal. Names are unique."""

    predicate: Predicate
    positions: tuple[int, ...]
    origin: Origin


@dataclass(frozen=True, slots=True)
class Theory:
    """Positive rules, and the constraints and keys that data may violate.

    A `two_sorted` theory, as one from OWL is, tells individuals from values. The values are the literals, and the
    nulls made in the second position of one of the `attributes`. No unary atom holds of a value, no null is made
    for one, and no query atom matches with one in its first position.
    """

    tgds: tuple[Tgd, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    keys: tuple[Key, ...] = ()
    two_sorted: bool = False
    attributes: frozenset[Predicate] = frozenset()


@dataclass(frozen=True, slots=True)
class Query:
    """A conjunctive query. Variables outside `answer` are existential, and may match nulls.

    The answer may repeat a variable or hold a constant. With no atoms the query is true. Its constants that are not
    literals count as named individuals, whether the data has them or not.
    """

    answer: tuple[Term, ...]
    atoms: tuple[Atom, ...]
