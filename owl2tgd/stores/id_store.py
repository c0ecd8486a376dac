"""Reading the tables that `load` writes, on any SQL engine. `rewrite.output.sql.store_layout` describes them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from owl2tgd.databases.database import Database
from owl2tgd.errors import StoreError
from owl2tgd.stores.sql_store import SqlStore
from rewrite.algebra.nodes import Match, Node
from rewrite.algebra.types import NODE, NONE, Type
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import GRAPH, TOP, TRIPLE, TYPE, Cells, Kind, Predicate, Variable
from rewrite.output.sql.derived import Derived
from rewrite.output.sql.layout import FEW_ROWS
from rewrite.output.sql.query.write_query import constants_in
from rewrite.output.sql.store_layout import FIRST_ID, ID_RANGE, StoreLayout, same_id, term_ids
from rewrite.plan.as_query import as_query
from rewrite.plan.type_matches import goal_types
from rewrite.program import Program, Rule

FORMAT_VERSION = 1

_SMALL_STORE = 50_000
_REMEMBERED_TERMS = 5_000
"""A server's memory must not grow with the queries that it is sent."""
_FACTS_PER_ROW = (50, 2_500)
_ALWAYS_READ = (TOP, TRIPLE, Predicate(TYPE.text[1:-1], 2))


def check_format(version: str | None, store: str) -> None:
    """Refuse a database whose table `owl2tgd` records no version, or one that this release cannot read."""
    if version is None or not version.isdecimal():
        raise StoreError(
            f"{store} is not an owl2tgd store; load into a new one, or read it with --layout tables and --mapping"
        )
    if int(version) != FORMAT_VERSION:
        raise StoreError(f"{store} has format {version}, and this release reads {FORMAT_VERSION}; upgrade owl2tgd")


def collision(first: str, second: str) -> StoreError:
    return StoreError(same_id(first, second))


class IdStore(SqlStore):
    """`prefix` comes before each table's name. A subclass adds `load`, and calls `forget` once the data has changed."""

    records_checks = True

    def __init__(self, database: Database, prefix: str = "") -> None:
        super().__init__(database)
        self.prefix = prefix
        self._counted: dict[Predicate, int] | None = None
        self._is_known: dict[str, bool] = {}
        self._types: dict[tuple[Predicate, int], Type] = {}

    def forget(self) -> None:
        self._counted = None
        self._is_known, self._types = {}, {}

    def layout(self, graphs: Collection[str] | None) -> StoreLayout:
        return StoreLayout(self.database.dialect, self.prefix, graphs)

    def has_facts(self, predicate: Predicate) -> bool:
        return isinstance(predicate, Derived) or predicate in _ALWAYS_READ or predicate in self._sizes()

    def is_stored(self, term: str) -> bool:
        return self._is_known.get(term, False)

    def solutions(self, root: Node, columns: Sequence[Variable], deadline: Deadline = NEVER) -> Iterator[Cells]:
        self._look_up([constant.text for constant in constants_in(root)], deadline)
        return super().solutions(root, columns, deadline)

    def types(self, match: Match, variables: Sequence[Variable], deadline: Deadline) -> dict[Variable, Type]:
        """Each stored predicate is looked through once. Where indexes may make the pattern the cheaper, that is."""
        assert match.program
        known = self._types

        def stored(predicate: Predicate, place: int) -> Type:
            if predicate == GRAPH:
                return NODE
            predicate = replace(predicate, arity=predicate.arity - bool(match.graph))
            if (predicate, place) not in known and self.has_facts(predicate):
                terms, goal = [Variable(f"x{n}") for n in range(predicate.arity)], Predicate("term", 1, Kind.DERIVED)
                column, _ = as_query(Program((Rule(goal(terms[place]), (predicate(*terms),)),), goal))
                [known[predicate, place]] = SqlStore.types(self, column, column.columns, deadline).values()
            return known.get((predicate, place), NONE)

        if not self.database.dialect.scans_terms and sum(self._sizes().values()) > _SMALL_STORE:
            return super().types(match, variables, deadline)
        return {each: goal_types(match.program, match.columns.index(each), stored) for each in variables}

    def bounds(self, limit: int) -> Iterable[int]:
        """Ids are spread evenly, so a bound on them takes the same share of every class and property."""
        facts = sum(self._sizes().values())
        samples = [limit * factor for factor in _FACTS_PER_ROW] if facts > _SMALL_STORE else []
        return [FIRST_ID + ID_RANGE * sample // facts for sample in samples if sample < facts // 8]

    def predicates(self) -> frozenset[Predicate]:
        return frozenset(self._sizes())

    def graphs(self) -> list[str]:
        select = f"SELECT term FROM {self.prefix}terms WHERE id IN (SELECT graph FROM {self.prefix}quads)"
        return sorted(term for (term,) in self.database.rows(select))

    def unknown(self, terms: Collection[str]) -> set[str]:
        return {term for term, is_known in self._look_up(terms, NEVER).items() if not is_known}

    def ill_typed_candidates(self, deadline: Deadline = NEVER) -> Iterator[str]:
        select = f"SELECT term FROM {self.prefix}terms WHERE id < 0 AND term LIKE '%>' ORDER BY term"
        return (term for (term,) in self.database.rows(select, deadline=deadline))

    def _sizes(self) -> dict[Predicate, int]:
        if self._counted is None:
            length = self.database.dialect.array_length.format(array="arguments")
            rows = self.database.rows(
                f"""SELECT term, arity, facts FROM (
                      SELECT class AS id, 1 AS arity, count(*) AS facts FROM {self.prefix}types GROUP BY 1
                      UNION ALL SELECT property, 2, count(*) FROM {self.prefix}properties GROUP BY 1
                      UNION ALL SELECT predicate, COALESCE({length}, 0), count(*) FROM {self.prefix}tuples GROUP BY 1, 2
                    ) AS used JOIN {self.prefix}terms AS t ON t.id = used.id"""
            )
            self._counted = {Predicate(term[1:-1], arity): facts for term, arity, facts in rows if term[0] == "<"}
        return self._counted

    def _look_up(self, terms: Iterable[str], deadline: Deadline) -> dict[str, bool]:
        """Whether the store has each term. None may share its id with another, here or in the store."""
        spellings = term_ids(terms)
        cached = self._is_known
        found = {term: cached.get(term, False) for term in spellings.values()}
        if new := [str(number) for number, term in spellings.items() if term not in cached]:
            ids = ", ".join(new)
            if len(new) > FEW_ROWS:
                ids = f"SELECT CAST(id AS BIGINT) FROM ({self.database.dialect.table([*zip(new)], ['id'])}) AS ids"
            select = f"SELECT id, term FROM {self.prefix}terms WHERE id IN ({ids})"
            for number, term in self.database.rows(select, deadline=deadline):
                if term != spellings[number]:
                    raise collision(term, spellings[number])
                found[term] = True
            self._is_known = cached | found if len(cached) < _REMEMBERED_TERMS else found
        return found
