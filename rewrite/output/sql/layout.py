"""Where a database keeps its facts, and which SQL values stand for terms."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from rewrite.logic import Constant, Number, Predicate
from rewrite.output.sql.dialects import Dialect

FEW_ROWS = 100
"""More are packed into a string."""


@dataclass(frozen=True, slots=True)
class Scan:
    """The rows of `table` that meet the conditions, with an expression for each argument.

    The expressions take the table's `alias`, which ends in a dot or is empty, from whoever asked for the scan.
    """

    table: str
    columns: tuple[str, ...]
    conditions: tuple[str, ...] = ()
    distinct: bool = True
    """No fact comes twice."""


class Layout(ABC):
    dialect: Dialect

    @property
    def terms(self) -> str | None:
        """The table with the `term` of each `id`, unless a value is the spelling itself."""
        return None

    @abstractmethod
    def scans(self, predicates: Sequence[Predicate], alias: str = "") -> list[Scan]:
        """Scans whose union holds the facts of the stored predicates, which have one arity.

        For a single predicate, no two `distinct` scans have a fact in common.
        """

    @abstractmethod
    def is_individual(self, value: str) -> str:
        """The condition that the value is not a literal."""

    @abstractmethod
    def value(self, term: Constant | Number, *, selected: bool = False) -> str:
        """The term's SQL value, to compare with or to select."""

    @abstractmethod
    def per_graph(self) -> "Layout":
        """The layout in which each predicate but `GRAPH` has one more argument: the named graph that holds the fact."""

    @abstractmethod
    def table_names(self) -> Collection[str]:
        """The names that a definition must not hide."""

    def list_constants(self, constants: Collection[Constant]) -> str:
        """A SELECT of the `id` and `term` of those constants that `terms` lacks."""
        raise NotImplementedError

    def list_facts(self, rows: Sequence[Sequence[Constant | Number | None]], columns: Sequence[str]) -> str:
        """A SELECT that gives the rows."""
        if len(rows) > FEW_ROWS and self.terms is None:
            return self.dialect.table([[str(term) if term else None for term in row] for row in rows], columns)
        null = f"CAST(NULL AS {'BIGINT' if self.terms else self.dialect.text_type})"
        cells = ([null if term is None else self.value(term, selected=True) for term in row] for row in rows)
        return list_values(cells, columns)

    def guard(self, constants: Collection[Constant], width: int) -> str:
        """What follows the last SELECT, of that many columns, to stop it if a constant could pass for another term."""
        return ""

    def matches(self, column: str, term: Constant | Number) -> str:
        """The condition that a column of a scan holds the term."""
        return f"{column} = {self.value(term)}"


def list_values(rows: Iterable[Iterable[str]], columns: Sequence[str]) -> str:
    """In the one form that names its columns in every dialect."""
    lines = ",\n".join(f"  ({', '.join(row)})" for row in rows)
    return f"WITH facts({', '.join(columns)}) AS (VALUES\n{lines})\nSELECT * FROM facts"
