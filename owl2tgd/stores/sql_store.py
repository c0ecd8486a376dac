"""The algebra to rows on any SQL engine, whatever the layout of its tables."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import cast

from owl2tgd.databases.database import Database
from owl2tgd.databases.workspace import PREFIX, Workspace
from owl2tgd.stores.store import Store
from rewrite.algebra import nodes as n
from rewrite.algebra.types import NONE, Type
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import Cells, Predicate, Row, Variable
from rewrite.output.sql.draft import Target
from rewrite.output.sql.layout import Layout
from rewrite.output.sql.query.write_query import write_query
from rewrite.output.sql.script import Script
from rewrite.plan.as_query import as_query
from rewrite.program import Program

_MAX_SORTED = 5_000


class SqlStore(Store):
    """Unless a query orders them, rows come in the order of their values, which is the same from run to run.

    So a higher limit only adds rows at the end. A short result without one is sorted by its spellings, to be read.
    """

    def __init__(self, database: Database) -> None:
        self.database = database
        self._workspace: Workspace | None = None

    @property
    def workspace(self) -> Workspace:
        if self._workspace is None or self._workspace.is_lost:
            self._close_workspace()
            self._workspace = self.database.open_workspace()
        return self._workspace

    @abstractmethod
    def layout(self, graphs: Collection[str] | None) -> Layout: ...

    @abstractmethod
    def has_facts(self, predicate: Predicate) -> bool:
        """False only if the predicate is sure to be empty."""

    def is_stored(self, term: str) -> bool:
        """True only if the data is sure to have the term."""
        return False

    def solutions(self, root: n.Node, columns: Sequence[Variable], deadline: Deadline = NEVER) -> Iterator[Cells]:
        """Those columns of the solutions of a compiled query. Nothing else leaves the database."""
        target = Target(self.layout, self.has_facts, self.is_stored, deadline=deadline)
        labelled = {f"c{place}": variable for place, variable in enumerate(columns, 1)}

        def run(script: Script) -> Iterator[Row]:
            stages, select = script.computed(run).stages()
            is_derived = any(PREFIX in each for each in (select, *(body for _, body in stages)))
            return (self._workspace if is_derived and self._workspace else self.database).rows(select, stages, deadline)

        script = write_query(root, labelled, target)
        if not columns:
            return (() for _ in run(script))
        if not script.is_ordered:
            return _sorted_if_short(run(script))
        # A bound does not reach into temporary tables, so it would save little.
        if isinstance(root, n.Slice) and root.limit and not script.stages()[0]:
            for bound in self.bounds(root.offset + root.limit):
                if (sample := write_query(root, labelled, target, below=bound)).definitions == script.definitions:
                    break
                if len(rows := list(run(sample))) == root.limit:
                    return iter(rows)
        return run(script)

    def select(
        self,
        program: Program,
        *,
        graphs: Collection[str] | None = None,
        limit: int | None = None,
        deadline: Deadline = NEVER,
    ) -> Iterator[Row]:
        match, _ = as_query(program, None if graphs is None else tuple(graphs))
        root = match if limit is None else n.Slice(match, 0, min(limit, 10**18))
        return cast(Iterator[Row], self.solutions(root, match.columns, deadline))

    def types(self, match: n.Match, variables: Sequence[Variable], deadline: Deadline) -> dict[Variable, Type]:
        """The types that those variables have in the answers."""
        holders = [Variable(f"type of {variable.name}") for variable in variables]
        told = n.extend(match, *zip(holders, (n.Call("TYPE", (each,)) for each in variables), strict=True))
        found = dict.fromkeys(variables, NONE)
        for row in self.solutions(n.Distinct(n.Project(told, tuple(holders))), holders, deadline):
            for variable, number in zip(variables, row, strict=True):
                found[variable] |= Type(int(number.split('"')[1])) if number else NONE
        return found

    def bounds(self, limit: int) -> Iterable[int]:
        """Rising values below which that many rows are likely to start, so that the other rows need not be computed."""
        return ()

    def close(self) -> None:
        self._close_workspace()
        self.database.close()

    def _close_workspace(self) -> None:
        workspace, self._workspace = self._workspace, None
        if workspace:
            workspace.close()


def _sorted_if_short(rows: Iterator[Cells]) -> Iterator[Cells]:
    first = list(islice(rows, _MAX_SORTED + 1))
    yield from first if len(first) > _MAX_SORTED else sorted(first, key=lambda row: [cell or "" for cell in row])
    yield from rows
