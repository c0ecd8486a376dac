"""The SELECTs that close a store's facts under `horn.operations`. A fact is a relation `p` and a pair `a`, `b`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from rewrite.horn.operations import Join, View
from rewrite.logic import TOP, TRIPLE, TYPE, Constant, Number, Predicate, Term, Variable
from rewrite.output.sql.layout import Layout
from rewrite.spelling import iri

_MOST_SCANS = 30
"""More predicates than this are read in one pass over all triples."""


@dataclass(frozen=True, slots=True)
class Statements:
    """A `source` is a table's name, or a SELECT in brackets."""

    layout: Layout

    def number(self, number: int) -> str:
        return self.layout.value(Number(int(number)), selected=True)

    def listed(self, rows: Iterable[Sequence[int | Term]], columns: str) -> str:
        terms = [[_value(each) for each in row] for row in rows]
        if not terms:
            null = f"CAST(NULL AS {'BIGINT' if self.layout.terms else self.layout.dialect.text_type})"
            return f"SELECT {', '.join(f'{null} AS {name}' for name in columns.split())} WHERE 1 = 0"
        return f"SELECT * FROM ({self.layout.list_facts(terms, columns.split())}) AS listed"

    def stored(self, predicates: Mapping[Predicate, int]) -> list[str]:
        """SELECTs for the facts that the store has of the predicates, under their numbers."""
        together = [each for each in predicates if each != TOP] if len(predicates) > _MOST_SCANS else []
        selects = []
        for predicate in [each for each in predicates if each == TOP] if together else predicates:
            for scan in self.layout.scans([predicate], "t."):
                columns = f"{self.number(predicates[predicate])} AS p, {scan.columns[0]} AS a, {scan.columns[-1]} AS b"
                selects.append(f"SELECT {columns} FROM {scan.table} AS t{_where(scan.conditions)}")
        kind = self.layout.value(TYPE)
        for arity, name, last, test in (1, "o", "s", "="), (2, "v", "o", "<>"):
            if names := [(iri(each.name), predicates[each]) for each in together if each.arity == arity]:
                selects.append(
                    f"SELECT n.p, t.s AS a, t.{last} AS b FROM ({self._triples()}) AS t "
                    f"JOIN ({self.listed(names, 'name p')}) AS n ON n.name = t.{name} WHERE t.v {test} {kind}"
                )
        return selects

    def union(self, selects: Sequence[str]) -> str:
        """A source with the rows of all."""
        width = self.layout.dialect.max_unions
        while len(selects) > width:
            selects = [
                f"SELECT * FROM {self.union(selects[n : n + width])} AS u" for n in range(0, len(selects), width)
            ]
        return "(" + "\nUNION ALL ".join(selects or [self.listed((), "p a b")]) + ")"

    def joined(self, kind: Join, left: str, right: str, joins: str) -> str:
        """The table `joins` has the columns `kind`, `l`, `r` and `p`."""
        tests = {Join.COMPOSE: ["r.a = l.b"], Join.MEET: ["r.a = l.a", "r.b = l.b"], Join.PAIR: []}[kind]
        where = _where([f"j.kind = {self.number(kind)}", "l.p = j.l", "r.p = j.r", *tests])
        return f"SELECT j.p, l.a, r.b FROM {left} AS l, {joins} AS j, {right} AS r{where}"

    def fed(self, source: str, feeds: str) -> str:
        """The source `feeds` has the columns `p`, `how` and `target`."""
        same, inverse, _, object_, loop = map(self.number, View)
        first = f"CASE WHEN f.how IN ({inverse}, {object_}) THEN s.b ELSE s.a END"
        second = f"CASE WHEN f.how IN ({same}, {object_}) THEN s.b ELSE s.a END"
        return (
            f"SELECT f.target AS p, {first} AS a, {second} AS b FROM {source} AS s JOIN {feeds} AS f ON f.p = s.p "
            f"WHERE (f.how <> {loop} OR s.a = s.b) "
            f"AND (f.how IN ({same}, {inverse}) OR {self.layout.is_individual(first)})"
        )

    def among(self, source: str, relations: Iterable[int]) -> str:
        return f"SELECT p, a, b FROM {source} AS s WHERE p IN ({', '.join(map(self.number, sorted(relations)))})"

    def lacking(self, source: str, known: str) -> str:
        """The rows that are not known, each once."""
        if self.layout.dialect.name == "sqlite":
            # It would scan the known rows again for each row.
            return f"SELECT p, a, b FROM {source} AS n EXCEPT SELECT p, a, b FROM {known} AS k"
        absent = f"NOT EXISTS (SELECT 1 FROM {known} AS k WHERE k.p = n.p AND k.a = n.a AND k.b = n.b)"
        return f"SELECT DISTINCT p, a, b FROM {source} AS n WHERE {absent}"

    def hops(self, facts: str, extensions: Iterable[tuple[int, int, View]]) -> str:
        """For each relation that extends itself by another, the pairs of that other one."""
        listed = self.listed(extensions, "l r how")
        return f"SELECT e.l AS p, e.how, f.a, f.b FROM {facts} AS f JOIN ({listed}) AS e ON e.r = f.p"

    def walked(self, start: str, hops: str) -> str:
        """The rows of `start`, and all that any number of hops make of them."""
        first = f"CASE WHEN h.how = {self.number(View.SAME)} THEN w.a ELSE h.b END"
        step = f"SELECT w.p, {first}, h.b FROM walk AS w JOIN {hops} AS h ON h.p = w.p AND h.a = w.b"
        step += f" WHERE h.how = {self.number(View.SAME)} OR {self.layout.is_individual('h.b')}"
        return f"WITH RECURSIVE walk(p, a, b) AS (SELECT p, a, b FROM {start} UNION {step}) SELECT * FROM walk"

    def equal_pairs(self, facts: str, same: int, merges: Sequence[Sequence[int]]) -> str:
        """Pairs `a`, `b` of different individuals, enough to connect all that the facts make the same."""
        selects = [f"SELECT a, b FROM {facts} AS s WHERE p = {self.number(same)}"]
        if single := [links[0] for links in merges if len(links) == 1]:
            selects.append(f"SELECT a, min(a) OVER (PARTITION BY p, b) AS b FROM {self._of_individuals(facts, single)}")
        for links in (links for links in merges if len(links) > 1):
            others = "".join(
                f" JOIN {facts} AS k{n} ON k{n}.p = {self.number(link)} AND k{n}.a = s.a"
                for n, link in enumerate(links[1:])
            )
            keys = ", ".join(["s.b", *(f"k{n}.b" for n in range(len(links) - 1))])
            first = self._of_individuals(facts, links[:1])
            selects.append(f"SELECT s.a, min(s.a) OVER (PARTITION BY {keys}) AS b FROM {first}{others}")
        tests = ["a <> b", *map(self.layout.is_individual, "ab")]
        return f"SELECT DISTINCT a, b FROM {self.union(selects)} AS e{_where(tests)}"

    def least_neighbours(self, pairs: str) -> str:
        """A table of moves, like the next three: the term `a` gives way to `b`."""
        both = f"(SELECT a, b FROM {pairs} AS e UNION ALL SELECT b, a FROM {pairs} AS e)"
        return f"SELECT a, min(b) AS b FROM {both} AS e WHERE b < a GROUP BY a"

    def moved_on(self, moves: str, further: str) -> str:
        return f"SELECT m.a, COALESCE(n.b, m.b) AS b FROM {moves} AS m LEFT JOIN {further} AS n ON n.a = m.b"

    def unfinished(self, moves: str) -> str:
        return f"SELECT m.a, m.b FROM {moves} AS m JOIN {moves} AS n ON n.a = m.b LIMIT 1"

    def both_moves(self, first: str, second: str) -> str:
        return f"{self.moved_on(first, second)} UNION ALL SELECT a, b FROM {second} AS s"

    def moved(self, source: str, moves: str, where: str = "", columns: str = "s.p, ") -> str:
        """The source with its terms moved. The condition may ask whether `m.a` and `n.a` are NULL, as they stayed."""
        return (
            f"SELECT {columns}COALESCE(m.b, s.a) AS a, COALESCE(n.b, s.b) AS b FROM {source} AS s "
            f"LEFT JOIN {moves} AS m ON m.a = s.a LEFT JOIN {moves} AS n ON n.a = s.b{_where([where] if where else [])}"
        )

    def _of_individuals(self, facts: str, relations: Sequence[int]) -> str:
        return f"({self.among(facts, relations)} AND {self.layout.is_individual('a')}) AS s"

    def _triples(self) -> str:
        selects = [
            f"SELECT {scan.columns[0]} AS s, {scan.columns[1]} AS v, {scan.columns[2]} AS o "
            f"FROM {scan.table} AS t{_where(scan.conditions)}"
            for scan in self.layout.scans([TRIPLE], "t.")
        ]
        return f"SELECT * FROM {self.union(selects)} AS u" if selects else self.listed((), "s v o")


def _value(item: int | Term) -> Constant | Number:
    assert not isinstance(item, Variable)
    return Number(int(item)) if isinstance(item, int) else item


def _where(conditions: Sequence[str]) -> str:
    return f" WHERE {' AND '.join(conditions)}" if conditions else ""
