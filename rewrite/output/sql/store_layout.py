"""The tables that `load` writes, in which a term is a 64-bit id computed from its spelling.

    terms(id, term)                            types(class, subject)
    properties(property, subject, object)      quads(graph, predicate, subject, object)
    tuples(predicate, arguments)

`types` and `properties` hold each triple once, whatever graphs it is in. `quads` says which are in named graphs.
`tuples` holds the facts whose arity is neither 1 nor 2.
"""

import re
import textwrap
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from hashlib import md5

from rewrite.errors import InputError
from rewrite.logic import GRAPH, TOP, TRIPLE, TYPE, Constant, Number, Predicate
from rewrite.output.sql.derived import Derived
from rewrite.output.sql.dialects import Dialect
from rewrite.output.sql.layout import FEW_ROWS, Layout, Scan, list_values
from rewrite.spelling import iri, local_name

TABLES = ("terms", "types", "properties", "quads", "tuples")
FIRST_ID = 2**32
"""The values below stand for themselves: they are the numbers of a rewriting."""
ID_RANGE = 2**63 - FIRST_ID


def term_id(spelling: str) -> int:
    """The id of a term in every store, now and in later releases. That of a literal is negative.

    >>> term_id("<http://example.org/ann>"), term_id('"Ann"')
    (160193333946799300, -4253350629562680126)
    """
    digest = md5(spelling.encode(errors="surrogatepass"), usedforsecurity=False).digest()
    magnitude = (int.from_bytes(digest[:8], "little") >> 1) % ID_RANGE + FIRST_ID
    return -magnitude if spelling[0] == '"' else magnitude


def term_ids(spellings: Iterable[str]) -> dict[int, str]:
    """The terms of one query by their ids, which must differ."""
    ids: dict[int, str] = {}
    for spelling in spellings:
        if (other := ids.setdefault(term_id(spelling), spelling)) != spelling:
            raise InputError(same_id(other, spelling))
    return ids


def same_id(first: str, second: str) -> str:
    return f"the terms {first[:200]} and {second[:200]} have the same id in a store; rename one of them"


@dataclass(frozen=True)
class StoreLayout(Layout):
    """The tables' names follow `prefix`, such as a schema and a dot. With `graphs`, only those graphs are read."""

    dialect: Dialect
    prefix: str = ""
    graphs: Collection[str] | None = None

    @property
    def terms(self) -> str:
        return f"{self.prefix}terms"

    def scans(self, predicates: Sequence[Predicate], alias: str = "") -> list[Scan]:
        if derived := [each for each in predicates if isinstance(each, Derived)]:
            stored = [each for each in predicates if not isinstance(each, Derived)]
            return [*(self.scans(stored, alias) if stored else ()), *self._derived(derived, alias)]
        if GRAPH in predicates:
            return [Scan(f"{self.prefix}quads", (f"{alias}graph",), self._in_graphs(alias), distinct=False)]
        types, properties = self._triples()
        subject, object_, class_ = f"{alias}subject", f"{alias}object", f"{alias}class"
        arity = predicates[0].arity
        if TOP in predicates:
            return self._individuals(alias)
        scans = []
        if TRIPLE in predicates:
            scans.append(Scan(types, (subject, self.value(TYPE, selected=True), class_)))
            scans.append(Scan(properties, (subject, f"{alias}property", object_)))
        names = [iri(predicate.name) for predicate in predicates if predicate != TRIPLE]
        if arity == 2 and TYPE in names:
            scans.append(Scan(types, (subject, class_)))
            names.remove(TYPE)
        if not names:
            return scans
        distinct = len(names) == 1
        if arity == 1:
            scans.append(Scan(types, (subject,), (self._among(class_, names),), distinct))
        elif arity == 2:
            scans.append(Scan(properties, (subject, object_), (self._among(f"{alias}property", names),), distinct))
        elif self.graphs is None:
            array = f"{alias}arguments"
            items = tuple(self.dialect.array_item.format(array=array, index=i, ordinal=i + 1) for i in range(arity))
            length = f"COALESCE({self.dialect.array_length.format(array=array)}, 0) = {arity}"
            scans.append(
                Scan(f"{self.prefix}tuples", items, (self._among(f"{alias}predicate", names), length), distinct)
            )
        return scans

    def value(self, term: Constant | Number, *, selected: bool = False) -> str:
        written = self.dialect.bigint.format(_number(term)) if selected else str(_number(term))
        return written if isinstance(term, Number) else f"{written} /* {_label(term)} */"

    def is_individual(self, value: str) -> str:
        return f"{value} >= 0"

    def per_graph(self) -> Layout:
        return _PerGraph(self.dialect, self.prefix, self.graphs)

    def list_facts(self, rows: Sequence[Sequence[Constant | Number | None]], columns: Sequence[str]) -> str:
        if len(rows) <= FEW_ROWS or not self.dialect.packed_column:
            return super().list_facts(rows, columns)
        lists = (",".join([str(_number(t)) if t else "NULL" for t in terms]) for terms in zip(*rows, strict=True))
        packed = (self.dialect.packed_column.format(ids=ids) for ids in lists)
        return "SELECT " + ",\n  ".join(f"{ids} AS {name}" for ids, name in zip(packed, columns, strict=True))

    def list_constants(self, constants: Collection[Constant]) -> str:
        lacking = f"WHERE NOT EXISTS (SELECT 1 FROM {self.terms} AS t WHERE t.id = CAST(facts.id AS BIGINT))"
        if len(constants) > FEW_ROWS:
            packed = self.dialect.table([(str(term_id(c.text)), c.text) for c in constants], ("id", "term"))
            return f"SELECT CAST(id AS BIGINT) AS id, term FROM ({packed}) AS facts {lacking}"
        rows = ((self.dialect.bigint.format(term_id(c.text)), self.dialect.string(c.text)) for c in constants)
        return f"{list_values(rows, ('id', 'term'))} {lacking}"

    def guard(self, constants: Collection[Constant], width: int) -> str:
        if not constants:
            return ""
        ids = ", ".join(map(str, term_ids(constant.text for constant in constants)))
        spellings = ",\n    ".join(self.dialect.string(constant.text) for constant in constants)
        failure = self.dialect.fail.format(message="'a term of this query has the same id as ' || term")
        columns = [f"CAST({failure} AS {self.dialect.text_type if width else 'INTEGER'})", *["NULL"] * (width - 1)]
        return (
            "\n/* The rest gives no rows. It fails if one of the ids above stands for another term in this store. */"
            f"\nUNION ALL SELECT {', '.join(columns)}\nFROM {self.prefix}terms"
            f"\nWHERE id IN ({ids})\n  AND term NOT IN (\n    {spellings})"
        )

    def table_names(self) -> Collection[str]:
        return TABLES

    def _derived(self, predicates: Sequence[Derived], alias: str) -> Iterator[Scan]:
        numbers: dict[tuple[str, tuple[str, ...]], list[int | None]] = {}
        for predicate in predicates:
            numbers.setdefault((predicate.table, predicate.columns), []).append(predicate.number)
        for (table, columns), wanted in numbers.items():
            conditions = () if None in wanted else (f"{alias}p IN ({', '.join(map(str, wanted))})",)
            yield Scan(table, tuple(alias + column for column in columns), conditions, len(predicates) == 1)

    def _triples(self) -> tuple[str, str]:
        if self.graphs is None:
            return f"{self.prefix}types", f"{self.prefix}properties"
        [graphs] = self._in_graphs("")
        source = f"FROM {self.prefix}quads WHERE {graphs} AND predicate"
        return (
            f"(SELECT DISTINCT object AS class, subject {source} = {self.value(TYPE)})",
            f"(SELECT DISTINCT predicate AS property, subject, object {source} <> {self.value(TYPE)})",
        )

    def _in_graphs(self, alias: str) -> tuple[str, ...]:
        if self.graphs is None:
            return ()
        return (self._among(f"{alias}graph", [*map(Constant, sorted(self.graphs))]) if self.graphs else "1 = 0",)

    def _individuals(self, alias: str) -> list[Scan]:
        types, properties = self._triples()
        places = [(types, "subject"), (properties, "subject"), (properties, "object")]
        if self.graphs is None:
            places.append((f"({self.dialect.array_items.format(table=f'{self.prefix}tuples')})", "item"))
        return [Scan(table, (alias + c,), (self.is_individual(alias + c),), distinct=False) for table, c in places]

    def _among(self, column: str, names: Sequence[Constant]) -> str:
        if len(names) == 1:
            return self.matches(column, names[0])
        return f"{column} IN (\n" + textwrap.indent(",\n".join(map(self.value, names)), "    ") + ")"


class _PerGraph(StoreLayout):
    def scans(self, predicates: Sequence[Predicate], alias: str = "") -> list[Scan]:
        if GRAPH in predicates:
            return super().scans(predicates, alias)
        graph, verb, subject, object_ = (alias + column for column in ("graph", "predicate", "subject", "object"))
        own = [replace(predicate, arity=predicate.arity - 1) for predicate in predicates]
        names = [iri(predicate.name) for predicate in own]

        def scan(columns: tuple[str, ...], *conditions: str, distinct: bool = len(own) == 1) -> Scan:
            return Scan(f"{self.prefix}quads", (*columns, graph), (*conditions, *self._in_graphs(alias)), distinct)

        if TOP in own:
            is_value = f"{verb} <> {self.value(TYPE)}", self.is_individual(object_)
            return [scan((subject,), distinct=False), scan((object_,), *is_value, distinct=False)]
        if TRIPLE in own:
            return [scan((subject, verb, object_))]
        if own[0].arity == 1:
            return [scan((subject,), self.matches(verb, TYPE), self._among(object_, names))]
        return [scan((subject, object_), self._among(verb, names))] if own[0].arity == 2 else []


def _number(term: Constant | Number) -> int:
    return term.value if isinstance(term, Number) else _recent_id(term.text)


_recent_id = lru_cache(maxsize=4096)(term_id)


def _label(constant: Constant) -> str:
    """A reminder of what an id stands for, with no character that could end a comment or start a parameter."""
    text = constant.text
    text = text[1 : text.rindex('"')] if constant.is_literal else local_name(text.strip("<>"))
    return re.sub(r"[^\w.-]+", " ", text[:40]).strip()
