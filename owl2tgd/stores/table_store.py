"""A user's own tables as a read-only store, through a mapping."""

import re
import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence

from owl2tgd.databases.database import Database
from owl2tgd.errors import InputError, ReasonerWarning, StoreError
from owl2tgd.files.document import Document
from owl2tgd.mappings.describe import describe
from owl2tgd.ontology.datatypes import Space, lies_within
from owl2tgd.stores.sql_store import SqlStore
from owl2tgd.stores.store import Progress
from rewrite.algebra.nodes import Match, Node
from rewrite.algebra.types import RARE, Type
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import TOP, TRIPLE, Atom, Cells, Predicate, Variable
from rewrite.mapping.branches import Branch
from rewrite.mapping.contain import drop_contained
from rewrite.mapping.layout import MappingLayout
from rewrite.mapping.model import Mapping
from rewrite.mapping.pack import Union, pack
from rewrite.mapping.shapes import literal_suffix, may_be_ill_typed
from rewrite.mapping.types import column_types
from rewrite.mapping.write_select import write_union
from rewrite.mapping.write_values import write_text
from rewrite.names import Names
from rewrite.output.sql.derived import Derived
from rewrite.output.sql.query.write_leaves import numbers_nulls
from rewrite.output.sql.script import Script
from rewrite.spelling import RDF, XSD, split_literal

READ_ONLY = "a mapped database is read-only; leave out the data, or load it into a store of its own"

_IRI = r'<[A-Za-z][A-Za-z0-9+.-]*:[^\0- <>"{}|^`\\]*>'
_LABEL = r"_:\w([\w.-]*[\w-])?"
_TERM = re.compile(rf'{_IRI}|{_LABEL}|"([^"\\\n\r]++|\\[btnfr"\\]|\\u[0-9A-Fa-f]{{4}})*+"(@[A-Za-z0-9-]+|\^\^{_IRI})?')
_PLAIN = re.compile(rf'{_IRI}|"[^"\\\0-\x1f\x7f\ufffe\uffff]*"(\^\^{_IRI})?')
_UNWISE = re.compile("[ |{}^`]")
_RARE = re.compile(r"(\\[^u])|\\u(....)|[\0-\x1f\x7f\ufffe\uffff]")


class TableStore(SqlStore):
    is_mapped = True

    def __init__(self, database: Database, mapping: Mapping) -> None:
        super().__init__(database)
        self._bases = tuple({column.base for each in mapping.assertions for column in each.columns()} - {""})
        try:
            self.mapping = describe(mapping, database)
        except BaseException:
            database.close()
            raise

    def layout(self, graphs: Collection[str] | None) -> MappingLayout:
        return MappingLayout(self.database.dialect, self.mapping, graphs)

    def has_facts(self, predicate: Predicate) -> bool:
        return predicate in (TOP, TRIPLE) or isinstance(predicate, Derived) or bool(self.mapping.branches(predicate))

    def load(self, documents: Sequence[Document], facts: Iterable[Atom] = (), progress: Progress | None = None) -> int:
        raise InputError(READ_ONLY)

    def solutions(self, root: Node, columns: Sequence[Variable], deadline: Deadline = NEVER) -> Iterator[Cells]:
        rows = super().solutions(root, columns, deadline)
        return (tuple([cell and self._checked(cell) for cell in row]) for row in rows)

    def types(self, match: Match, variables: Sequence[Variable], deadline: Deadline) -> dict[Variable, Type]:
        """The rows are looked at only where the templates leave a doubt."""
        assert match.program
        if numbers_nulls(match.program):
            return super().types(match, variables, deadline)
        layout = self.layout(match.graphs)
        goal = (layout.per_graph() if match.graph else layout).unfold(match.program, deadline)
        found = {variable: column_types(goal, match.columns.index(variable)) for variable in variables}
        doubted = [variable for variable, types in found.items() if types & RARE]
        return found | (super().types(match, doubted, deadline) if doubted else {})

    def revision(self, deadline: Deadline) -> Hashable:
        try:
            return self.workspace.revision(deadline)
        except StoreError:
            # A standby has no workspace to ask, so its data counts as new each time.
            return object()

    def predicates(self) -> frozenset[Predicate] | None:
        return self.mapping.predicates

    def graphs(self) -> list[str]:
        return sorted(set(self._terms(self.mapping.graph_names(), NEVER)))

    def unknown(self, terms: Collection[str]) -> set[str]:
        return set()

    def ill_typed_candidates(self, deadline: Deadline = NEVER) -> Iterator[str]:
        """Those that the type of their column proves to be well-typed are left out."""
        doubted = [branch for branch in self.mapping.values() if may_be_ill_typed(branch.head[0].shape)]
        return (value for value in self._terms(doubted, deadline) if value[0] == '"' and value[-1] == ">")

    def outside_candidates(self, predicate: Predicate, space: Space, deadline: Deadline = NEVER) -> list[str] | None:
        """No value can lie outside if the datatypes in the mapping lie within."""
        shapes = {branch.head[-1].shape for branch in self.mapping.branches(predicate)}
        suffixes = {literal_suffix(shape) for shape in shapes if shape.fixed[0][:1] not in ("<", "_")}
        if None in suffixes:
            return None
        kinds = (split_literal(f'""{suffix}') for suffix in suffixes)
        names = {datatype or (RDF + "langString" if tag else XSD + "string") for _, datatype, tag in kinds}
        return [] if all(lies_within(f"<{name}>", space) for name in names) else None

    def _checked(self, value: str) -> str:
        """A column that a template takes as it is may hold anything, and SQL leaves rare characters unescaped."""
        if _PLAIN.fullmatch(value):
            return value
        # A URL is mended as a browser would. Text that was put after the base is a data error, as R2RML says.
        is_url = value[:1] == "<" and not value.startswith(self._bases, 1)
        if is_url and (mended := _UNWISE.sub(lambda match: f"%{ord(match[0]):02X}", value)) != value:
            message = "some URLs in the tables hold a space or one of |{}^`, and are given with it percent-encoded"
            warnings.warn(f"{self.mapping.file}: {message}; a query cannot name them", ReasonerWarning, stacklevel=1)
            value = mended
        if not _TERM.fullmatch(value):
            hint = "a column that gives a whole IRI must hold valid, absolute ones; use a template to encode a part"
            raise InputError(f"the value {value[:200]!r} is not an N-Triples term", file=self.mapping.file, hint=hint)
        return _RARE.sub(lambda match: match[1] or f"\\u{int(match[2], 16) if match[2] else ord(match[0]):04X}", value)

    def _terms(self, branches: Sequence[Branch], deadline: Deadline) -> Iterator[str]:
        """Each shape is asked for by itself, so that its values are made distinct before they are spelled."""
        dialect, names = self.database.dialect, Names(self.mapping.words)
        for packed in pack("terms", drop_contained(branches), always=True):
            [goal] = [row.table for row in packed.rows]
            assert isinstance(goal, Union)
            columns = [field.column for field in goal.fields()[0]]
            definitions = write_union(goal, dialect, names, columns)
            name, text = definitions[-1].name, write_text(goal.shapes[0], columns, dialect)
            stages, select = Script(dialect, tuple(definitions), f"SELECT {text} FROM {name}", (name,)).stages()
            yield from (self._checked(term) for (term,) in self.database.rows(select, stages, deadline))
