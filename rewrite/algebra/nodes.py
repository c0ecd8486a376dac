"""The operators of section 18 of SPARQL 1.1, and their expressions. Inside a `Match` are sets, and above it bags.

Nodes are equal only to themselves, so that each keeps its place in the query's text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from rewrite.algebra.paths import Walk
from rewrite.algebra.types import Type
from rewrite.logic import Constant, Query, Variable
from rewrite.program import Program
from rewrite.spelling import XSD, literal

TRUE, FALSE = literal("true", XSD + "boolean"), literal("false", XSD + "boolean")

Span = tuple[int, int]
"""Where something starts and ends in the query's text."""

Among = Mapping[Variable, Sequence[Constant]]
"""The only values of some variables that matter."""

Graphs = tuple[str, ...] | None
"""The spellings of the graphs whose union is read, or `None` for all the data."""


@dataclass(frozen=True, slots=True)
class Call:
    """An operator, a function under its name in upper case, or a cast under the spelling of its datatype.

    `ARITHMETIC` works from left to right, with one of its `operators` between each two arguments.
    """

    name: str
    arguments: tuple["Expression", ...] = ()
    start: int = 0
    operators: str = ""


@dataclass(frozen=True, slots=True)
class Exists:
    pattern: "Node"


Expression: TypeAlias = Variable | Constant | Call | Exists


@dataclass(frozen=True, slots=True)
class Aggregate:
    """`COUNT(*)` has no argument, and `COUNT(DISTINCT *)` has the variables in scope."""

    name: str
    arguments: tuple[Expression, ...]
    distinct: bool = False
    is_star: bool = False
    separator: str = " "


@dataclass(frozen=True, slots=True)
class SortKey:
    expression: Expression
    descending: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Match:
    """A basic graph pattern: the certain answers to `query`, joined with `walks`.

    `query.answer` lists the variables that are not existential, each once.
    """

    query: Query
    walks: tuple[Walk, ...] = ()
    visible: tuple[Variable, ...] = ()
    """The variables that the rest of the query uses."""
    loose: tuple[Variable, ...] = ()
    """The ends of walks that would be existential in an atom."""
    certain: bool = False
    """Whether the pattern may have existential variables at all."""
    spans: tuple[Span, ...] = ()
    """The stretches of text that hold the triples, which filters may part."""
    graphs: Graphs = None
    graph: Variable | None = None
    """With this, each of the graphs is read by itself, and the variable has its name."""
    among: Among = field(default_factory=dict)
    """Other answers are left out."""
    context: tuple["Match", ...] = ()
    """An answer that joins with no answer of one of these may be left out."""
    limit: int | None = None
    """Any answers beyond so many may be left out."""
    program: Program | None = None
    """Its goal has a place for each answer variable, and then one for the graph."""
    types: Mapping[Variable, Type] = field(default_factory=dict)
    """A variable that is left out may have any."""

    @property
    def columns(self) -> tuple[Variable, ...]:
        return tuple(term for term in (*self.query.answer, self.graph) if isinstance(term, Variable))


@dataclass(frozen=True, slots=True, eq=False)
class Values:
    columns: tuple[Variable, ...] = ()
    rows: tuple[tuple[Constant | None, ...], ...] = ((),)


@dataclass(frozen=True, slots=True, eq=False)
class Service:
    """A pattern for another endpoint. It can be printed as SPARQL, and not answered."""

    columns: tuple[Variable, ...]
    start: int


@dataclass(frozen=True, slots=True, eq=False)
class Join:
    parts: tuple["Node", ...]


@dataclass(frozen=True, slots=True, eq=False)
class Union:
    parts: tuple["Node", ...]


@dataclass(frozen=True, slots=True, eq=False)
class LeftJoin:
    left: "Node"
    right: "Node"
    conditions: tuple[Expression, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Minus:
    """A solution of `right` counts only if both sides bind one of the `shared` variables."""

    left: "Node"
    right: "Node"
    shared: tuple[Variable, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Filter:
    child: "Node"
    conditions: tuple[Expression, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Extend:
    """Each expression sees the variables of those before it."""

    child: "Node"
    values: tuple[tuple[Variable, Expression], ...]


@dataclass(frozen=True, slots=True, eq=False)
class Graph:
    child: "Node"
    name: Variable | Constant


@dataclass(frozen=True, slots=True, eq=False)
class Closure:
    """The pairs of `start` and `end` that repeating `step` connects, each once. `modifier` is `?`, `*` or `+`.

    The empty path stays at each `start` of `nodes`. Without `nodes`, what this is joined to binds one of the ends.
    """

    step: "Node"
    start: Variable
    end: Variable
    modifier: str
    nodes: "Node | None" = None
    per: tuple[Variable, ...] = ()
    """The variables that stay the same along a path, such as its graph."""


@dataclass(frozen=True, slots=True, eq=False)
class Group:
    """Without keys there is one group, even of no solutions."""

    child: "Node"
    keys: tuple[Variable, ...]
    aggregates: tuple[tuple[Variable, Aggregate], ...]


@dataclass(frozen=True, slots=True, eq=False)
class Order:
    child: "Node"
    keys: tuple[SortKey, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Project:
    child: "Node"
    columns: tuple[Variable, ...]
    star: Span | None = None
    """The `*` that stands for the columns, if one does."""


@dataclass(frozen=True, slots=True, eq=False)
class Distinct:
    child: "Node"


@dataclass(frozen=True, slots=True, eq=False)
class Slice:
    """Solutions are counted apart for each value of the `per` variables."""

    child: "Node"
    offset: int = 0
    limit: int | None = None
    per: tuple[Variable, ...] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Construct:
    """For each solution of the child, each of the `rows` with its variables filled in."""

    child: "Node"
    columns: tuple[Variable, ...]
    rows: tuple[tuple[Variable | Constant, ...], ...]


Unary: TypeAlias = Filter | Extend | Graph | Group | Order | Project | Distinct | Slice | Construct
Node: TypeAlias = Match | Values | Service | Join | Union | LeftJoin | Minus | Closure | Unary


def join(*nodes: Node) -> Node:
    """A join that leaves out the empty pattern, and takes in the parts of other joins."""
    parts = [part for node in nodes for part in (node.parts if isinstance(node, Join) else [node])]
    parts = [part for part in parts if not (isinstance(part, Values) and part.rows == ((),))]
    return Join(tuple(parts)) if len(parts) > 1 else parts[0] if parts else Values()


def extend(node: Node, *values: tuple[Variable, Expression]) -> Node:
    if not values:
        return node
    return Extend(node.child, node.values + values) if isinstance(node, Extend) else Extend(node, values)


def one_of(variable: Variable, values: Sequence[Constant]) -> Values:
    return Values((variable,), tuple((value,) for value in values))
