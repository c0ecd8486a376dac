"""A user's own tables as a read-only store."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain

from owl2tgd.errors import InputError, StoreError
from owl2tgd.files.document import Document
from owl2tgd.stores.database import Database, first_line
from owl2tgd.stores.sql_store import SqlStore
from owl2tgd.stores.store import Progress
from rewrite.algebra.nodes import Node
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import TOP, TRIPLE, Atom, Cells, Kind, Predicate, Variable
from rewrite.output.sql.table_layout import TableLayout, TableMapping
from rewrite.program import Program, Rule

READ_ONLY = "--layout tables is read-only; leave out the data, or load it into a store of its own"

_IRI = r'<[^ \t\n\r<>"{}|^`\\]*>'
_TERM = re.compile(rf'{_IRI}|_:\S+|"([^"\\\n\r]++|\\[btnfr"\\]|\\u[0-9A-F]{{4}})*+"(@[A-Za-z0-9-]+|\^\^{_IRI})?')
_CONTROL = re.compile("[\0-\x1f\x7f\ufffe\uffff]")


class TableStore(SqlStore):
    def __init__(self, database: Database, mapping: TableMapping, file: str) -> None:
        super().__init__(database)
        self._mapping = mapping
        try:
            self._check_tables(file)
        except BaseException:
            database.close()
            raise

    def layout(self, graphs: Collection[str] | None) -> TableLayout:
        return TableLayout(self.database.dialect, self._mapping if graphs is None else {})

    def has_facts(self, predicate: Predicate) -> bool:
        return predicate in self._mapping or predicate in (TOP, TRIPLE)

    def load(self, documents: Sequence[Document], facts: Iterable[Atom] = (), progress: Progress | None = None) -> int:
        raise InputError(READ_ONLY)

    def solutions(self, root: Node, columns: Sequence[Variable], deadline: Deadline = NEVER) -> Iterator[Cells]:
        rows = super().solutions(root, columns, deadline)
        return (tuple([cell and _spelling(cell) for cell in row]) for row in rows)

    def predicates(self) -> frozenset[Predicate]:
        return frozenset(self._mapping)

    def graphs(self) -> list[str]:
        return []

    def unknown(self, terms: Collection[str]) -> set[str]:
        return set()

    def typed_literals(self, deadline: Deadline = NEVER) -> Iterator[str]:
        goal = Predicate("literal", 1, Kind.DERIVED)
        rules = []
        for predicate, sources in self._mapping.items():
            terms = [Variable(f"x{n}") for n in range(predicate.arity)]
            for position, term in enumerate(terms):
                starts = (source.arguments[position][0] for source in sources)
                if any(not isinstance(start, str) or start[0] == '"' for start in starts):
                    rules.append(Rule(goal(term), (predicate(*terms),)))
        values = self.select(Program(tuple(rules), goal), deadline=deadline)
        return (value for (value,) in values if value[0] == '"' and value[-1] == ">")

    def _check_tables(self, file: str) -> None:
        """A misspelt name is reported at once, and not by whichever query first reads it."""
        columns: dict[tuple[str, ...], set[str]] = {}
        for source in chain.from_iterable(self._mapping.values()):
            columns.setdefault(source.table, set()).update(source.columns(), dict(source.where))
        quoted = self.database.dialect.identifier
        list(self.database.rows("SELECT 1"))
        for table, names in columns.items():
            selected = ", ".join(["1", *(f"t.{quoted(name)}" for name in sorted(names))])
            try:
                list(self.database.rows(f"SELECT {selected} FROM {'.'.join(map(quoted, table))} AS t WHERE 1 = 0"))
            except StoreError as error:
                cause = f"cannot read the table {'.'.join(table)}: {first_line(error.__cause__ or error)}"
                raise InputError(cause, file=file, hint="check its name and columns") from None


def _spelling(value: str) -> str:
    """The layout leaves rare control characters as they are."""
    if not _TERM.fullmatch(value):
        hint = 'in the mapping, write <{+column}> for a whole IRI, prefix:{column} for a part, or "{column}" for text'
        raise InputError(f"the value {value[:80]!r} is not an N-Triples term", hint=hint)
    return _CONTROL.sub(lambda match: f"\\u{ord(match[0]):04X}", value)
