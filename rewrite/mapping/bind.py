"""A mapping and a view of each of its sources to the branches of each stored predicate."""

import difflib
import re
from collections.abc import Collection, Sequence
from collections.abc import Mapping as Lookup
from functools import cached_property

from rewrite.errors import InputError
from rewrite.logic import INDIVIDUAL, NEQ, TOP, TRIPLE, TYPE, Constant, Predicate, Variable
from rewrite.mapping.branches import Branch, Builder, Field, Row, Term, fixed, tidy
from rewrite.mapping.catalog import DATATYPES, Place, SqlType, Table, TableColumn, View, find_name, fold, qualified
from rewrite.mapping.contain import drop_contained, drop_implied_rows
from rewrite.mapping.model import DEFAULT_GRAPH, Assertion, Column, Mapping, Reading, Source, Template
from rewrite.mapping.shapes import Hole, Shape, hole
from rewrite.mapping.unfold import select
from rewrite.mapping.write_values import column_field
from rewrite.output.sql.dialects import Dialect
from rewrite.spelling import iri, literal

_S, _P, _O, _G = (Variable(name) for name in "spog")

Graphs = Collection[str] | None
"""The spellings of named graphs, or `None` for all facts."""


class BoundMapping:
    """A source without a view must be a table, of which nothing is then known."""

    def __init__(self, mapping: Mapping, dialect: Dialect, views: Lookup[Source, View] | None = None) -> None:
        self.dialect, self.file, self.views = dialect, mapping.file, dict(views or {})
        self._facts: dict[Predicate, list[Branch]] = {}
        self._quads: dict[Predicate, list[Branch]] = {}
        """With the graph as one more term."""
        self._found: dict[tuple[Predicate, bool], list[Branch]] = {}
        for assertion in mapping.assertions:
            for source in assertion.sources:
                if source not in self.views and not isinstance(source, str):
                    self.views[source] = View((Table(qualified(source, dialect)),), None)
        bound = ((assertion, _Binder(assertion, mapping, self).branch()) for assertion in mapping.assertions)
        self.assertions = [(assertion, branch) for assertion, branch in bound if branch]
        for assertion, branch in self.assertions:
            predicate = assertion.predicate
            self._facts.setdefault(predicate, []).append(tidy(branch._replace(head=branch.head[: predicate.arity])))
            if assertion.graph:
                atom = predicate(*(Variable(f"x{n}") for n in range(predicate.arity)), _G)
                named = select([branch], atom, atom.terms, [NEQ(_G, DEFAULT_GRAPH)])
                self._quads.setdefault(predicate, []).extend(named)

    @cached_property
    def predicates(self) -> frozenset[Predicate] | None:
        """Those that may have facts, or `None` if the rows decide."""
        return None if TRIPLE in self._facts else frozenset(self._facts)

    @cached_property
    def words(self) -> frozenset[str]:
        """Each word that could be the name of a table which a source reads."""
        tables = {table.sql for view in self.views.values() for table in view.tables}
        return frozenset(re.findall(r"\w+", " ".join(tables).lower()))

    def branches(self, predicate: Predicate, graphs: Graphs = None) -> list[Branch]:
        if graphs is None:
            return self._read(predicate, in_graphs=False)
        terms = [Variable(f"x{n}") for n in range(predicate.arity)]
        quads = self.quads(predicate)
        return [b for name in sorted(graphs) for b in select(quads, predicate(*terms, Constant(name)), terms)]

    def quads(self, predicate: Predicate) -> list[Branch]:
        """The facts in named graphs, each with its graph last."""
        return self._read(predicate, in_graphs=True)

    def values(self) -> list[Branch]:
        """Every term of every fact."""
        heads = (b._replace(head=(term,)) for branches in self._facts.values() for b in branches for term in b.head)
        return list(dict.fromkeys(map(tidy, heads)))

    def graph_names(self) -> list[Branch]:
        return [tidy(b._replace(head=b.head[-1:])) for branches in self._quads.values() for b in branches]

    def _read(self, predicate: Predicate, *, in_graphs: bool) -> list[Branch]:
        if (key := (predicate, in_graphs)) not in self._found:
            found = _gather(predicate, self._quads if in_graphs else self._facts, (_G,) * in_graphs)
            self._found[key] = drop_contained(found)
        return self._found[key]


def _gather(wanted: Predicate, given: Lookup[Predicate, Sequence[Branch]], graph: tuple[Variable, ...]) -> list[Branch]:
    """A triple is a fact of its class or property, and each term of a fact but a literal is a `TOP`."""
    found, triples = list(given.get(wanted, ())), given.get(TRIPLE, ())
    if wanted not in (TOP, TRIPLE):
        if wanted.arity in (1, 2):
            name, terms = iri(wanted.name), (_S, _O)[: wanted.arity]
            rest = (TYPE, name) if wanted.arity == 1 else (name, _O)
            found += select(triples, TRIPLE(_S, *rest, *graph), (*terms, *graph))
        return found
    for predicate, branches in given.items():
        xs, name = [Variable(f"x{n}") for n in range(predicate.arity)], iri(predicate.name)
        atom = predicate(*xs, *graph)
        if wanted == TOP and predicate == TRIPLE:
            found += select(branches, atom, (xs[0], *graph))
            found += select(branches, atom, (xs[2], *graph), [INDIVIDUAL(xs[2]), NEQ(xs[1], TYPE)])
        elif wanted == TOP:
            found += (branch for x in xs for branch in select(branches, atom, (x, *graph), [INDIVIDUAL(x)]))
        elif predicate.arity in (1, 2):
            found += select(branches, atom, (xs[0], *((name, xs[1]) if xs[1:] else (TYPE, name)), *graph))
    return found


class _Binder:
    """Makes the branch of one assertion."""

    def __init__(self, assertion: Assertion, mapping: Mapping, bound: BoundMapping) -> None:
        self._assertion, self._mapping, self._dialect = assertion, mapping, bound.dialect
        self._views = [bound.views[source] for source in assertion.sources]
        self._builder = Builder()
        self._cells: dict[tuple[int, int], dict[Field, int]] = {}
        self._present: dict[tuple[int, int], set[str]] = {}

    def branch(self) -> Branch | None:
        assertion, builder = self._assertion, self._builder
        head = [self._term(template) for template in (*assertion.terms, *filter(None, [assertion.graph]))]
        for column, text in assertion.where:
            builder.equate(self._term((column,)), fixed(text))
        for one, other in assertion.joins:
            self._join(one.source, self._place(one), other.source, self._place(other))
        for source, view in enumerate(self._views):
            for left, right in view.equal:
                self._join(source, left, source, right)
            for place, text in view.values:
                builder.unify(self._cell(source, place, Field(place[1].name, place[1].type)), text)
        for source, view in enumerate(self._views):
            for number, table in enumerate(view.tables):
                cells = tuple(sorted(self._cells.get((source, number), {}).items()))
                tests = frozenset(test for at, test in view.tests if at == number)
                builder.rows.append(Row(table, cells, frozenset(self._present.get((source, number), ())), tests))
        built = builder.build(head)
        return built and drop_implied_rows(built)

    def _term(self, template: Template) -> Term:
        texts, holes, values = [""], list[Hole](), []
        for part in template:
            if isinstance(part, str):
                texts[-1] += part
                continue
            place = self._place(part)
            if part.reading is Reading.SUFFIX and place[1].type is not SqlType.UNKNOWN:
                texts[-1] += literal("", DATATYPES.get(place[1].type)).text[2:]
                continue
            field = column_field(place[1], part, self._dialect)
            values.append(self._cell(part.source, place, field))
            holes.append(hole(field.type, part.escape))
            texts.append("")
        return Term(Shape(tuple(texts), tuple(holes)), tuple(values))

    def _join(self, source: int, place: Place, other_source: int, other: Place) -> None:
        fields = [column_field(column, None, self._dialect) for _, column in (place, other)]
        if fields[0].type is not fields[1].type or any(field.sql != "{}" for field in fields):
            fields = [Field(field.column, SqlType.OTHER, identifies=False) for field in fields]
        self._builder.unify(self._cell(source, place, fields[0]), self._cell(other_source, other, fields[1]))

    def _cell(self, source: int, place: Place, field: Field) -> int:
        number, column = place
        if column.nullable:
            self._present.setdefault((source, number), set()).add(column.name)
        cells = self._cells.setdefault((source, number), {})
        if field not in cells:
            cells[field] = self._builder.variable()
        return cells[field]

    def _place(self, column: Column) -> Place:
        view, name = self._views[column.source], column.name
        lenient = self._mapping.lenient_names or isinstance(self._assertion.sources[column.source], str)
        names = list(view.known_names if view.columns is None else view.columns)
        found = find_name(name, names, self._dialect, lenient=lenient)
        if view.columns is None:
            return 0, TableColumn(found or fold(name, self._dialect), SqlType.UNKNOWN)
        if found is not None:
            return view.columns[found]
        close = [each for each in names if each.lower() == name.text.lower()]
        close = close or difflib.get_close_matches(name.text, names, 1)
        hint = f"did you mean {self._dialect.identifier(close[0])}?" if close else f"it has {', '.join(names)}"
        source = self._assertion.sources[column.source]
        what = "its query" if isinstance(source, str) else f"the table {'.'.join(part.text for part in source)}"
        cause = f"{self._assertion.label}: {what} has no column {name.text}"
        raise InputError(cause, file=self._mapping.file, line=self._assertion.line, hint=hint)
