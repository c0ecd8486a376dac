"""A user's own tables, with a mapping that says how their rows become facts. Values are the terms' spellings."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from rewrite.errors import InputError
from rewrite.logic import GRAPH, TOP, TRIPLE, TYPE, Constant, Number, Predicate
from rewrite.output.sql.dialects import Dialect
from rewrite.output.sql.layout import Layout, Scan
from rewrite.spelling import iri, local_name

_ESCAPE = re.compile(r"\\(?:u(?!0000)([0-9A-F]{4})|.)")
_IRI_ESCAPES = {character: f"%{ord(character):02X}" for character in '% "<>\\^`{|}/#?\t\n\r'}
_TEXT_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t", "\b": "\\b", "\f": "\\f"}


@dataclass(frozen=True, slots=True)
class Column:
    """A column's value as text: as it is, escaped as part of an IRI, or escaped as the inside of a literal."""

    name: str
    escape: Literal["none", "iri", "text"] = "none"


Template = tuple[str | Column, ...]
"""A spelling, as fixed text and column values. A row with NULL in one of the columns gives no fact."""


@dataclass(frozen=True, slots=True)
class Source:
    """Each row of the table that has the `where` values is a fact. `table` is a name, after any schema."""

    table: tuple[str, ...]
    arguments: tuple[Template, ...]
    where: tuple[tuple[str, str], ...] = ()

    def columns(self) -> list[str]:
        return list({part.name: None for parts in self.arguments for part in parts if isinstance(part, Column)})


TableMapping = Mapping[Predicate, Sequence[Source]]
"""A predicate that is left out has no facts."""


def default_mapping(predicates: Iterable[Predicate]) -> TableMapping:
    """A table for each predicate, under its local name, whose columns hold spellings.

    They are `subject` for a class, `subject` and `object` for a property, and else `argument1`, `argument2` and so on.
    """
    mapping: dict[Predicate, list[Source]] = {}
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
        mapping[predicate] = [Source((table,), tuple((Column(name),) for name in names))]
    return mapping


@dataclass(frozen=True)
class TableLayout(Layout):
    dialect: Dialect
    mapping: TableMapping

    def scans(self, predicates: Sequence[Predicate], alias: str = "") -> list[Scan]:
        scans: list[Scan] = []
        for predicate in predicates:
            if predicate == TOP:
                scans += self._individuals(alias)
            elif predicate == TRIPLE:
                scans += self._triples(alias)
            else:
                scans += [self._scan(source, alias) for source in self.mapping.get(predicate, ())]
        return list(dict.fromkeys(scans))

    def value(self, term: Constant | Number, *, selected: bool = False) -> str:
        return self.dialect.string(str(term))

    def matches(self, column: str, term: Constant | Number) -> str:
        """Rare control characters are left as they are in a column's text, which keeps the SQL short."""
        raw = _ESCAPE.sub(lambda match: chr(int(match[1], 16)) if match[1] else match[0], str(term))
        if raw == str(term):
            return super().matches(column, term)
        return f"{column} IN ({self.value(term)}, {self.dialect.string(raw)})"

    def is_individual(self, value: str) -> str:
        return f"substr({value}, 1, 1) <> '\"'"

    def per_graph(self) -> Layout:
        return TableLayout(self.dialect, {})

    def table_names(self) -> Collection[str]:
        return [source.table[-1].lower() for sources in self.mapping.values() for source in sources]

    def _individuals(self, alias: str) -> Iterable[Scan]:
        for sources in self.mapping.values():
            for scan in (self._scan(source, alias) for source in sources):
                for column in scan.columns:
                    yield Scan(scan.table, (column,), (*scan.conditions, self.is_individual(column)), distinct=False)

    def _triples(self, alias: str) -> Iterable[Scan]:
        for predicate, sources in self.mapping.items():
            name = self.value(iri(predicate.name))
            for scan in (self._scan(source, alias) for source in sources if predicate.arity in (1, 2)):
                rest = (self.value(TYPE), name) if predicate.arity == 1 else (name, scan.columns[1])
                yield Scan(scan.table, (scan.columns[0], *rest), scan.conditions, distinct=False)

    def _scan(self, source: Source, alias: str) -> Scan:
        quoted = self.dialect.identifier
        # SQLite reads a quoted name that is no column as a string, unless the name is qualified.
        alias = alias or f"{quoted(source.table[-1])}."
        conditions = [f"{alias}{quoted(name)} IS NOT NULL" for name in source.columns()]
        conditions += [f"{self._text(Column(name), alias)} = {self.dialect.string(v)}" for name, v in source.where]
        columns = (" || ".join(self._text(part, alias) for part in parts) for parts in source.arguments)
        return Scan(".".join(map(quoted, source.table)), tuple(columns), tuple(conditions), distinct=False)

    def _text(self, part: str | Column, alias: str) -> str:
        string = self.dialect.string
        if isinstance(part, str):
            return string(part)
        text = f"CAST({alias}{self.dialect.identifier(part.name)} AS {self.dialect.text_type})"
        for character, escaped in {"none": {}, "iri": _IRI_ESCAPES, "text": _TEXT_ESCAPES}[part.escape].items():
            text = f"replace({text}, {string(character)}, {string(escaped)})"
        return text
