"""Takes Datalog rules, and derives their facts inside a SQL store, semi-naively, into the tables of a workspace.

Individuals that are the same give way to one of them, their leader. The derived facts are about leaders only, and
include a copy of each stored fact that mentions a follower.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from owl2tgd.databases.workspace import Workspace
from owl2tgd.stores.store import Progress
from rewrite.deadline import NEVER, Deadline
from rewrite.horn.normalise import Merge
from rewrite.horn.operations import Feed, Join, Numbers, Operations, View
from rewrite.horn.select_rules import is_linear
from rewrite.logic import SAME, TOP, Atom, Constant, Predicate, Tgd
from rewrite.output.sql.closing import Statements
from rewrite.output.sql.layout import Layout

_ROUNDS_BEFORE_WALKS = 4
"""Most recursion ends sooner. What goes on is a long path, and is left to one recursive statement."""
_MOVED = "m.a IS NOT NULL OR n.a IS NOT NULL"


@dataclass(frozen=True, slots=True)
class _Round:
    """The joins that are to run, the tables that list them and their feeds, and those that extend their left side."""

    joins: Mapping[int, tuple[Join, int, int]]
    join_table: str
    feed_table: str
    extensions: Sequence[tuple[int, int, View]]
    targets: Mapping[int, set[int]]


class Closure:
    """It is of no use after an error. `given` has the facts that count beside the stored ones."""

    def __init__(
        self,
        workspace: Workspace,
        layout: Layout,
        stored: Collection[Predicate],
        given: Sequence[Atom],
        progress: Progress,
    ) -> None:
        self._space, self._sql, self._progress = workspace, Statements(layout), progress
        self._stored = {each for each in (*stored, TOP) if each.arity in (1, 2)}
        self._given: dict[Predicate, list[Atom]] = {}
        for fact in (fact for fact in given if len(fact.terms) in (1, 2)):
            self._given.setdefault(fact.predicate, []).append(fact)
        terms = {term: None for fact in given for term in fact.terms if isinstance(term, Constant)}
        self._given[TOP] = [TOP(term) for term in terms if not term.is_literal]
        self._deadline = NEVER
        self._tables: set[str] = set()
        self._finished: set[Tgd] = set()
        self._wanted: set[Predicate] = set()
        self._seeded: set[int] = set()
        self.numbers = Numbers()
        self.sizes: dict[int, int] = {}
        """For each relation that has facts, at least how many."""
        self.facts = self._create(self._sql.listed((), "p a b"))
        self.leaders: str | None = None
        """A table of each follower `a` with its leader `b`, if there is any."""

    def equate(self, rules: Sequence[Tgd], merges: Sequence[Merge], deadline: Deadline) -> None:
        """Find all that is the same. This comes first, and once."""
        sql, same, self._deadline = self._sql, self.numbers[SAME], deadline
        links = [[self.numbers[link] for link in merge.links] for merge in merges]
        work = self._extend(rules, (), {same, *(link for each in links for link in each)})
        while self._has_rows(pairs := self._create(sql.equal_pairs(self.facts, same, links))):
            moves = self._connect(pairs)
            changed = self._create(sql.moved(self.facts, moves, _MOVED))
            self.facts = self._replace(self.facts, sql.moved(self.facts, moves, f"NOT ({_MOVED})"))
            self._run(work, self._add(changed))
            self._drop(changed)
            self.leaders = self._compose(self.leaders, moves)
        self._drop(pairs, work.join_table, work.feed_table)
        if self.leaders:
            everything = self._read(sorted({*self._stored, *self._given} - {TOP}, key=lambda p: (p.name, p.arity)))
            itself = f"SELECT {sql.number(same)} AS p, b AS a, b FROM {self.leaders} AS m"
            self._drop(self._add(sql.union([sql.moved(everything, self.leaders, _MOVED), itself]))[0])
        self._progress("")

    def derive(self, rules: Sequence[Tgd], wanted: Collection[Predicate], deadline: Deadline) -> None:
        """See to it that `facts` has what the rules that are not linear add to the wanted predicates."""
        if not (self._wanted.issuperset(wanted) and all(is_linear(rule) or rule in self._finished for rule in rules)):
            self._deadline = deadline
            work = self._extend(rules, wanted, set())
            self._drop(work.join_table, work.feed_table)
            self._progress("")

    def close(self) -> None:
        self._drop(*() if self._space.is_lost else self._tables)

    def _extend(self, rules: Sequence[Tgd], wanted: Collection[Predicate], also_read: set[int]) -> _Round:
        sql, numbers = self._sql, self.numbers
        recursive = [rule for rule in rules if not is_linear(rule)]
        new = [rule for rule in recursive if rule not in self._finished]
        operations = Operations([*filter(is_linear, rules), *new], numbers)
        read = operations.operands | also_read
        kept = read | {numbers[each] for each in (*wanted, *(rule.head[0].predicate for rule in new))}

        sources = {
            n: p for p, n in numbers.items() if isinstance(p, Predicate) and (p in self._stored or p in self._given)
        }
        from_data = operations.feeds(sources, read - self._seeded)
        constants = [(number, constant, constant) for number, constant in operations.constants.items()]
        data = self._read([sources[n] for n in dict.fromkeys(feed[0] for feed in from_data)])
        earlier = dict.fromkeys(numbers[rule.head[0].predicate] for rule in recursive if rule in self._finished)
        starts = (
            (data, from_data),
            (f"({sql.listed(constants, 'p a b')})", operations.feeds(operations.constants, kept)),
            (self.facts, [feed for feed in operations.feeds(earlier, kept) if feed[0] in self.sizes]),
        )
        seeds = sql.union([sql.fed(rows, f"({self._listed(feeds)})") for rows, feeds in starts if feeds])
        self._drop(self._add(f"({sql.moved(seeds, self.leaders)})" if self.leaders else seeds)[0])

        feeds = operations.feeds(operations.joins, kept)
        joins = ((kind, left, right, number) for number, (kind, left, right) in operations.joins.items())
        targets: dict[int, set[int]] = {}
        for source, _, target in feeds:
            targets.setdefault(source, set()).add(target)
        work = _Round(
            operations.joins,
            self._create(sql.listed(joins, "kind l r p")),
            self._create(self._listed(feeds)),
            list(_extensions(operations.joins, feeds)),
            targets,
        )
        self._run(work, None)
        self._finished.update(new)
        self._wanted.update(wanted)
        self._seeded |= read
        return work

    def _run(self, work: _Round, latest: tuple[str, Collection[int]] | None) -> None:
        """Join until nothing is new. Each round joins the `latest` facts with all, or without them all with all."""
        sql = self._sql
        for number in count(1):
            table, changed = latest or (self.facts, self.sizes)
            self._progress(f"reasoning: {sum(self.sizes.values()):,} facts after {number - 1:,} rounds")
            live: dict[tuple[Join, int], list[int]] = {}
            for join, (kind, *sides) in work.joins.items():
                for side in (0, 1) if latest else (0,):
                    if sides[side] in changed and sides[1 - side] in self.sizes and join in work.targets:
                        live.setdefault((kind, side), []).append(join)
            selects = []
            for (kind, side), joins in live.items():
                pair = (table, self.facts) if side == 0 else (self.facts, table)
                left, right = (f"({sql.among(pair[n], {work.joins[j][1 + n] for j in joins})})" for n in (0, 1))
                selects.append(sql.joined(kind, left, right, work.join_table))
            if selects:
                joined = f"(SELECT DISTINCT * FROM {sql.union(selects)} AS u)"
                targets = {target for joins in live.values() for join in joins for target in work.targets[join]}
                walks = work.extensions if number > _ROUNDS_BEFORE_WALKS and sql.layout.dialect.recurses else ()
                found = self._add(f"({sql.fed(joined, work.feed_table)})", targets, walks)
            if latest:
                self._drop(table)
            if not selects:
                return
            latest = found

    def _add(
        self, source: str, relations: Collection[int] = (), extensions: Sequence[tuple[int, int, View]] = ()
    ) -> tuple[str, Collection[int]]:
        """Add the rows, which are of those relations. Give a table of the new ones, and their relations."""
        sql = self._sql
        known = f"({sql.among(self.facts, relations)})" if relations else self.facts
        new = self._create(sql.lacking(source, known))
        sizes = self._count(new)
        if walks := [each for each in extensions if each[0] in sizes and each[1] in self.sizes]:
            hops = self._create(sql.hops(self.facts, walks))
            self._space.index(hops, "a", self._deadline)
            new = self._replace(new, sql.walked(new, hops))
            new = self._replace(new, sql.lacking(new, known))
            sizes = self._count(new)
            self._drop(hops)
        if sizes:
            self._space.append(self.facts, new, self._deadline)
        for relation, size in sizes.items():
            self.sizes[relation] = self.sizes.get(relation, 0) + size
        return new, sizes

    def _connect(self, pairs: str) -> str:
        """The moves to the least term of each connected part. Each turn at least halves what is left to do."""
        sql, moves = self._sql, None
        while True:
            self._progress("reasoning: merging individuals that are the same")
            step = self._create(sql.least_neighbours(pairs))
            while self._rows(sql.unfinished(step)):
                step = self._replace(step, sql.moved_on(step, step))
            moved = sql.moved(pairs, step, columns="")
            pairs = self._replace(pairs, f"SELECT DISTINCT a, b FROM ({moved}) AS e WHERE a <> b")
            moves = self._compose(moves, step)
            if not self._has_rows(pairs):
                self._drop(pairs)
                return moves

    def _compose(self, first: str | None, second: str) -> str:
        if first is None:
            return second
        both = self._replace(first, self._sql.both_moves(first, second))
        self._drop(second)
        return both

    def _read(self, predicates: Sequence[Predicate]) -> str:
        numbers, sql = self.numbers, self._sql
        selects = sql.stored({each: numbers[each] for each in predicates if each in self._stored})
        given = [(numbers[p], fact.terms[0], fact.terms[-1]) for p in predicates for fact in self._given.get(p, ())]
        return sql.union([*selects, sql.listed(given, "p a b")] if given else selects)

    def _listed(self, feeds: Iterable[Feed]) -> str:
        return self._sql.listed(feeds, "p how target")

    def _count(self, table: str) -> dict[int, int]:
        rows = self._rows(f"SELECT p, count(*) FROM {table} AS t GROUP BY p")
        return {int(relation): size for relation, size in rows}

    def _has_rows(self, table: str) -> bool:
        return bool(self._rows(f"SELECT 1 FROM {table} AS t LIMIT 1"))

    def _rows(self, select: str) -> list[tuple[Any, ...]]:
        return list(self._space.rows(select, (), self._deadline))

    def _create(self, select: str) -> str:
        self._tables.add(table := self._space.create(select, self._deadline))
        return table

    def _replace(self, table: str, select: str) -> str:
        new = self._create(select)
        self._drop(table)
        return new

    def _drop(self, *tables: str) -> None:
        for table in tables:
            self._tables.remove(table)
            self._space.drop(table)


def _extensions(joins: Mapping[int, tuple[Join, int, int]], feeds: Iterable[Feed]) -> Iterable[tuple[int, int, View]]:
    """The two sides of each composition whose pairs, or their objects, belong to its left side."""
    for source, view, target in feeds:
        kind, left, right = joins[source]
        if kind is Join.COMPOSE and target == left and view in (View.SAME, View.OBJECT):
            yield left, right, view
