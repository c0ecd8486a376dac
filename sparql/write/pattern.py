"""The graph patterns that programs become."""

from collections.abc import Iterator
from dataclasses import dataclass

from rewrite.algebra.paths import Walk
from rewrite.logic import Atom, Kind, Predicate, Term, Variable, variables

PUSH = Predicate("push", 3, Kind.BUILTIN)
"""The third term is the second, a stack of numbers that each end in a dot, with the first in place of its top."""

PEEK = Predicate("peek", 2, Kind.BUILTIN)
"""The second term is the top of the first, without its dot. An empty stack has the empty top."""

COPY = Predicate("copy", 2, Kind.BUILTIN)

FUNCTIONS = {PUSH: 'CONCAT({}, STRAFTER({}, "."))', PEEK: 'STRBEFORE({}, ".")', COPY: "{}"}
"""The built-ins that can bind their last term, each with the expression that gives it."""

INDIVIDUAL_IF_SEEN = Predicate("individual if seen", 1, Kind.BUILTIN)
"""`INDIVIDUAL`, but true where an engine hides the variable from the test."""


@dataclass(frozen=True, slots=True)
class Triple:
    """Several verbs make an alternative path."""

    subject: Term
    verbs: tuple[Term, ...]
    object: Term


@dataclass(frozen=True, slots=True)
class Values:
    """The rows differ."""

    columns: tuple[Variable, ...]
    rows: tuple[tuple[Term, ...], ...]


@dataclass(frozen=True, slots=True)
class Union:
    groups: tuple["Group", ...]


@dataclass(frozen=True, slots=True)
class Distinct:
    """The group's solutions as a set, over the columns alone. With no columns, it tests that there is one."""

    columns: tuple[Variable, ...]
    group: "Group"


@dataclass(frozen=True, slots=True)
class AnyGraph:
    """Binds the variable to the name of each graph."""

    name: Variable


@dataclass(frozen=True, slots=True)
class Unit:
    """The one solution that binds nothing."""


Part = Triple | Walk | Values | Union | Distinct | AnyGraph | Unit


@dataclass(frozen=True, slots=True)
class Group:
    """A join of parts. Each of `binds`, an atom of a function, then binds a new variable, and `tests` filter."""

    parts: tuple[Part, ...] = ()
    tests: tuple[Atom, ...] = ()
    binds: tuple[Atom, ...] = ()


def scope(part: Part) -> tuple[Variable, ...]:
    """The variables that the part shows to its neighbours."""
    match part:
        case Triple(subject, verbs, value):
            return tuple(term for term in (subject, *verbs, value) if isinstance(term, Variable))
        case Walk(subject, _, value):
            return tuple(term for term in (subject, value) if isinstance(term, Variable))
        case AnyGraph(name):
            return (name,)
        case Unit():
            return ()
        case Values(columns) | Distinct(columns):
            return columns
        case Union(groups):
            bound = (variable for group in groups for inner in group.parts for variable in scope(inner))
            return (*bound, *variables(bind for group in groups for bind in group.binds))


def nested(group: Group) -> Iterator[Part]:
    """The group's parts at every depth."""
    for part in group.parts:
        yield part
        for inner in part.groups if isinstance(part, Union) else [part.group] if isinstance(part, Distinct) else []:
            yield from nested(inner)


def distinct(columns: tuple[Variable, ...], group: Group) -> Group:
    """The group's solutions as a set over the columns, by a subquery only where they are not that already."""

    def is_set(part: Part) -> bool:
        repeats = isinstance(part, Union) or (isinstance(part, Triple) and len(part.verbs) > 1)
        return not repeats and set(scope(part)) <= set(columns)

    # A BIND stays inside a subquery: rdflib lets it overwrite what a neighbouring pattern has bound.
    return group if not group.binds and all(map(is_set, group.parts)) else Group((Distinct(columns, group),))
