"""What every reader of a mapping gives: sources of rows, and assertions whose terms are templates over them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto

from rewrite.errors import InputError
from rewrite.logic import GRAPH, TOP, TRIPLE, TYPE, Predicate
from rewrite.spelling import iri, local_name

DEFAULT_GRAPH = iri("http://www.w3.org/ns/r2rml#defaultGraph")
"""A fact with this graph is in no named one."""


class Escape(StrEnum):
    """How a column's text becomes part of a spelling."""

    NONE = auto()
    IRI_SAFE = auto()
    """R2RML, section 7.3: all but the unreserved characters are percent-encoded."""
    DELIMITERS = auto()
    """Only what would end an IRI or one of its segments is percent-encoded."""
    LABEL = auto()
    """Within the label of a blank node."""
    STRING = auto()
    """Within the quotes of a literal."""


class Reading(StrEnum):
    """Which text a column's value has."""

    NATURAL = auto()
    """The canonical lexical form of R2RML, section 10.2."""
    CAST = auto()
    """The database's own cast to text."""
    SUFFIX = auto()
    """What follows the closing quote of the value's natural literal: its datatype, or nothing."""


@dataclass(frozen=True, slots=True)
class Name:
    """A SQL identifier. Unless it is `delimited`, the database may fold its case."""

    text: str
    delimited: bool = True


@dataclass(frozen=True, slots=True)
class Column:
    name: Name
    escape: Escape = Escape.NONE
    reading: Reading = Reading.NATURAL
    source: int = 0
    """Its place among the assertion's sources."""
    base: str = ""
    """What comes before a value that is no absolute IRI."""


Template = tuple[str | Column, ...]
"""A term's spelling, as fixed text and column values. A row with NULL in one of the columns gives no fact."""

Source = tuple[Name, ...] | str
"""The qualified name of a table or view, or the text of a query."""


@dataclass(frozen=True, slots=True)
class Assertion:
    """Each row of the sources is a fact. If the class or property depends on the row, the predicate is `TRIPLE`."""

    label: str
    """What messages call it."""
    sources: tuple[Source, ...]
    predicate: Predicate
    terms: tuple[Template, ...]
    graph: Template | None = None
    joins: tuple[tuple[Column, Column], ...] = ()
    """Columns that are equal, as SQL compares them."""
    where: tuple[tuple[Column, str], ...] = ()
    """Columns with the text that each must have."""
    line: int | None = None

    def columns(self) -> list[Column]:
        parts = (part for template in (*self.terms, self.graph or ()) for part in template)
        compared = (*(column for pair in self.joins for column in pair), *(column for column, _ in self.where))
        return [*(part for part in parts if isinstance(part, Column)), *compared]


@dataclass(frozen=True, slots=True)
class Mapping:
    """A predicate that no assertion gives has no facts."""

    assertions: tuple[Assertion, ...]
    file: str | None = None
    lenient_names: bool = False
    """Whether a name without quotes also finds the column of a table that is spelled just so."""


def as_fact(subject: Template, verb: Template, value: Template) -> tuple[Predicate, tuple[Template, ...]]:
    """The predicate and the terms of a triple.

    >>> as_fact(("<s>",), (TYPE.text,), ("<http://example.org/A>",))[0].name
    'http://example.org/A'
    """
    name, terms = (value, (subject,)) if verb == (TYPE.text,) else (verb, (subject, value))
    match name:
        case (str(text),) if text[0] == "<":
            return Predicate(text[1:-1], len(terms)), terms
    return TRIPLE, (subject, verb, value)


def default_mapping(predicates: Iterable[Predicate]) -> Mapping:
    """A table for each predicate, under its local name, whose columns hold spellings.

    They are `subject` for a class, `subject` and `object` for a property, and else `argument1`, `argument2` and so on.
    """
    assertions = []
    owners: dict[str, Predicate] = {}
    for predicate in predicates:
        if predicate in (TOP, TRIPLE, GRAPH):
            continue
        table, arity = local_name(predicate.name), predicate.arity
        owner = owners.setdefault(table.lower(), predicate)
        if owner != predicate:
            cause = f"<{owner.name}> and <{predicate.name}> would both be read from the table {table}"
            raise InputError(cause, hint="name their tables with --mapping")
        names = ("subject", "object")[:arity] if arity <= 2 else [f"argument{n}" for n in range(1, arity + 1)]
        terms = tuple((Column(Name(name), reading=Reading.CAST),) for name in names)
        assertions.append(Assertion(table, ((Name(table),),), predicate, terms))
    return Mapping(tuple(assertions))
