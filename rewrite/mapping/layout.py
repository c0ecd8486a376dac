"""A user's own tables as a layout: a program unfolds into their columns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from rewrite.deadline import NEVER, Deadline
from rewrite.logic import GRAPH, Constant, Number, Predicate, Table, Variable
from rewrite.mapping.bind import BoundMapping, Graphs
from rewrite.mapping.branches import Branch, Field, Row, Term, Value, fixed
from rewrite.mapping.catalog import SqlType
from rewrite.mapping.catalog import Table as Source
from rewrite.mapping.contain import drop_contained
from rewrite.mapping.pack import Union
from rewrite.mapping.shapes import SPELLED
from rewrite.mapping.unfold import select, unfold
from rewrite.mapping.write_select import Writer
from rewrite.output.sql.derived import Derived
from rewrite.output.sql.dialects import Dialect
from rewrite.output.sql.layout import Layout, Scan
from rewrite.output.sql.write_select import indent
from rewrite.program import Program

_MOST_BRANCHES = 500
"""More facts than this are one table of spellings, which no index of a user's table can be joined with."""


@dataclass(frozen=True)
class MappingLayout(Layout):
    dialect: Dialect
    mapping: BoundMapping
    graphs: Graphs = None
    by_graph: bool = False

    def unfold(self, program: Program, deadline: Deadline = NEVER) -> Union:
        return unfold(program, self._branches, self.dialect.max_joins, deadline)

    def value(self, term: Constant | Number, *, selected: bool = False) -> str:
        return self.dialect.string(str(term))

    def scans(self, predicates: Sequence[Predicate], alias: str = "") -> list[Scan]:
        """Of the spellings. Only recursion, and programs that number their nulls, read the tables so."""
        if not (branches := drop_contained(branch for each in predicates for branch in self._branches(each))):
            return []
        columns = [f"c{n}" for n in range(predicates[0].arity)]
        union = Union("", shapes=(SPELLED,) * len(columns), members=tuple(branches))
        select = Writer(self.dialect).union(union, columns)
        return [Scan(f"(\n{indent(select)})", tuple(alias + column for column in columns), distinct=False)]

    def is_individual(self, value: str) -> str:
        return f"substr({value}, 1, 1) <> '\"'"

    def per_graph(self) -> "MappingLayout":
        return replace(self, by_graph=True)

    def table_names(self) -> Collection[str]:
        return self.mapping.words

    def _branches(self, predicate: Predicate) -> Sequence[Branch]:
        if isinstance(predicate, Table):
            return self._listed(predicate)
        if isinstance(predicate, Derived):
            number = () if predicate.number is None else (("p", str(predicate.number)),)
            return [_spelled_rows(predicate.table, predicate.columns, *number)]
        if predicate == GRAPH:
            return self._in_graphs(self.mapping.graph_names(), predicate)
        if self.by_graph:
            return self._in_graphs(self.mapping.quads(replace(predicate, arity=predicate.arity - 1)), predicate)
        return self.mapping.branches(predicate, self.graphs)

    def _in_graphs(self, branches: Sequence[Branch], predicate: Predicate) -> Sequence[Branch]:
        """Those facts whose last term is one of the graphs."""
        if self.graphs is None:
            return branches
        terms = [Variable(f"x{n}") for n in range(predicate.arity - 1)]
        atoms = (predicate(*terms, Constant(name)) for name in sorted(self.graphs))
        return [branch for atom in atoms for branch in select(branches, atom, atom.terms)]

    def _listed(self, table: Table) -> list[Branch]:
        if len(table.rows) <= _MOST_BRANCHES:
            return [Branch(tuple(map(fixed, row))) for row in table.rows]
        columns = tuple(f"c{n}" for n in range(table.arity))
        return [_spelled_rows(f"({self.dialect.table(table.rows, columns)})", columns)]


def _spelled_rows(sql: str, columns: tuple[str, ...], *given: tuple[str, str]) -> Branch:
    """The rows of a table of our own that have the `given` values."""
    values: list[tuple[str, Value]] = [*given, *((name, n) for n, name in enumerate(columns))]
    cells = tuple(sorted((Field(name, SqlType.TEXT), value) for name, value in values))
    source = Source(sql, keys=[tuple(name for name, _ in values)])
    return Branch(tuple(Term(SPELLED, (n,)) for n in range(len(columns))), (Row(source, cells),))
