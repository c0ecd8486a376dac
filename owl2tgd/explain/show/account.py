"""What is shown of a proof, or of why there is none. All text is in the user's prefixes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, slots=True)
class Step:
    """`premises` are the positions of earlier steps."""

    statement: str
    kind: Literal["fact", "axiom", "schema", "supposed", "logic"]
    reason: str
    axioms: tuple[str, ...] = ()
    premises: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Implied:
    name: str
    description: str


@dataclass(frozen=True, slots=True)
class Finding:
    """What became of one triple pattern."""

    pattern: str
    status: Literal["matched", "unmatched", "conflicting"]
    reason: str


@dataclass(frozen=True, slots=True)
class Dropped:
    axiom: str
    status: str
    reason: str


@dataclass(frozen=True, slots=True)
class Membership:
    """It is `matched` if a triple pattern asks for it."""

    label: str
    axioms: tuple[str, ...]
    stated: bool
    matched: bool


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    label: str
    kind: Literal["named", "literal", "implied", "supposed", "tuple"]
    term: str | None = None
    description: str = ""
    variables: tuple[str, ...] = ()
    layer: int = 0
    classes: tuple[Membership, ...] = ()


@dataclass(frozen=True, slots=True)
class Edge:
    source: str
    target: str
    label: str
    axioms: tuple[str, ...]
    stated: bool
    matched: bool


@dataclass(frozen=True, slots=True)
class Graph:
    nodes: tuple[Node, ...] = ()
    edges: tuple[Edge, ...] = ()


@dataclass(frozen=True, slots=True, repr=False)
class Account:
    """The content of an `Explanation`, as its writers read it."""

    kind: Literal["answer", "non-answer", "violation", "unsatisfiable"]
    title: str
    answer: Mapping[str, str] = field(default_factory=dict, hash=False)
    facts: tuple[str, ...] = ()
    axioms: tuple[str, ...] = ()
    minimal: bool = True
    notes: tuple[str, ...] = ()
    _implied: tuple[Implied, ...] = ()
    _roots: tuple[int, ...] = ()
    _steps: tuple[Step, ...] = ()
    _patterns: tuple[Finding, ...] = ()
    _dropped: tuple[Dropped, ...] = ()
    _graph: Graph = Graph()
