"""A query under the Horn profile to a nonrecursive program, over the data and what the store has derived."""

import threading
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

from owl2tgd.databases.database import holding
from owl2tgd.errors import InputError, StoreError
from owl2tgd.stores.closure import Closure
from owl2tgd.stores.sql_store import SqlStore
from owl2tgd.stores.store import Progress, Store
from rewrite.algebra.nodes import Graphs
from rewrite.compact import Compact
from rewrite.deadline import NEVER, Deadline
from rewrite.horn import Horn, Split
from rewrite.horn.define import X, Y, word
from rewrite.horn.equality import expand_answers, individuals_of, with_leaders
from rewrite.horn.normalise import Merge
from rewrite.horn.select_rules import is_linear
from rewrite.logic import SAME, TRIPLE, TYPE, Atom, Constant, Hidden, Kind, Number, Predicate, Query, Tgd, Variable
from rewrite.names import Names
from rewrite.output.sql.derived import Derived
from rewrite.plan.add_facts import extend_stored
from rewrite.program import Program, Rule
from rewrite.spelling import iri

_KEPT_CLOSURES, _KEPT_SPLITS = 4, 64
_P, _NAME = Variable("p"), Variable("name")


@dataclass(frozen=True, slots=True)
class Data:
    """The facts that a query is about. `given` has those that the store lacks, and is the same for the same `key`."""

    store: Store
    stored: frozenset[Predicate]
    """The predicates that may have facts."""
    graphs: Graphs
    given: Callable[[], Sequence[Atom]]
    key: Hashable
    progress: Progress | None


@dataclass(frozen=True, slots=True)
class _Closed:
    closure: Closure
    revision: Hashable
    constants: tuple[Constant, ...]

    def predicate(self, name: str, columns: str, number: int | None = None, *, table: str = "") -> Derived:
        size = sum(self.closure.sizes.values()) if number is None else self.closure.sizes[number]
        table = table or self.closure.facts
        return Derived(f"derived#{name}", len(columns), Kind.STORED, table, (*columns,), number, size, self.constants)

    @property
    def leaders(self) -> Derived | None:
        return self.predicate("leader", "ab", table=self.closure.leaders) if self.closure.leaders else None


class Recursion:
    """Keeps what it has derived for as long as the data stays the same. Threads take turns."""

    def __init__(self, horn: Horn) -> None:
        self.horn = horn
        self._lock = threading.RLock()
        self._closed: dict[Hashable, _Closed] = {}
        self._splits: dict[Hashable, Split] = {}
        self._equal: tuple[frozenset[Predicate], tuple[list[Tgd], list[Merge]]] | None = None

    def split(self, union: Sequence[Query], stored: frozenset[Predicate] | None, deadline: Deadline) -> Split:
        with holding(self._lock, deadline):
            if (key := (*union, stored)) not in self._splits:
                if len(self._splits) == _KEPT_SPLITS:
                    self._splits.clear()
                self._splits[key] = self.horn.split(union, lambda each: stored is None or each in stored, deadline)
            return self._splits[key]

    def program(self, union: Sequence[Query], data: Data, also: Collection[Predicate], deadline: Deadline) -> Program:
        """The program reads those predicates `also`, whose facts take no part in recursion."""
        with holding(self._lock, deadline):
            try:
                return self._program(union, data, data.stored.union(also), deadline)
            except BaseException:
                self._forget(data.key)
                raise

    def followers(self, names: Collection[Constant], data: Data, deadline: Deadline) -> dict[Constant, Constant]:
        """Those of the individuals that give way to another which is the same, each with that one."""
        with holding(self._lock, deadline):
            try:
                closed = self._equated(data, deadline)
            except BaseException:
                self._forget(data.key)
                raise
        if not (names and closed and (leaders := closed.leaders)):
            return {}
        asked, goal = Predicate("asked", 1, Kind.DERIVED), Predicate("leader", 2, Kind.DERIVED)
        rules = (Rule(goal(X, Y), (leaders(X, Y), asked(X))), *(Rule(asked(name)) for name in names))
        return {Constant(a): Constant(b) for a, b in data.store.select(Program(rules, goal), deadline=deadline)}

    def _program(self, union: Sequence[Query], data: Data, read: Collection[Predicate], deadline: Deadline) -> Program:
        leaders = self.followers(individuals_of(union), data, deadline)
        split = self.split([with_leaders(query, leaders) for query in union], data.stored, deadline)
        closed = self._closed.get(data.key)
        if recursive := [rule for rule in split.rules if not is_linear(rule)]:
            closed = closed or self._open(data, recursive[0])
            closed.closure.derive(split.rules, split.derived.values(), deadline)
        found = {each: closed.closure.numbers.get(own) for each, own in split.derived.items()} if closed else {}
        if closed and closed.leaders:
            found |= {each: closed.closure.numbers.get(each) for each in (*data.stored, SAME)}
        derived = {each: n for each, n in found.items() if closed and n is not None and n in closed.closure.sizes}
        program = Compact(split.theory).rewrite(
            split.union, has_facts=lambda each: each in read or each in derived, deadline=deadline
        )
        if not closed:
            return program
        program = _reading(program, derived, read, closed)
        return expand_answers(program, union, closed.leaders) if closed.leaders else program

    def _equated(self, data: Data, deadline: Deadline) -> _Closed | None:
        """The closure of the present data, if there is one or equality needs one."""
        known = self._closed.get(data.key)
        if known and isinstance(data.store, SqlStore) and known.revision == _revision(data.store, deadline):
            return known
        self._forget(data.key)
        rules, merges = self._equalities(data.stored, deadline)
        if not (rules or merges or (SAME in data.stored and isinstance(data.store, SqlStore))):
            return None
        closed = self._open(data, merges[0] if merges else rules[0] if rules else None)
        closed.closure.equate(rules, merges, deadline)
        return closed

    def _equalities(self, stored: frozenset[Predicate], deadline: Deadline) -> tuple[list[Tgd], list[Merge]]:
        if self._equal is None or self._equal[0] != stored:
            self._equal = stored, self.horn.equalities(stored.__contains__, deadline)
        return self._equal[1]

    def _open(self, data: Data, cause: Tgd | Merge | None) -> _Closed:
        if not isinstance(store := data.store, SqlStore):
            raise InputError(
                f"{cause and cause.origin} needs recursion, and an endpoint has no place for the facts that it derives",
                hint="load the data into a store, or use --profile ql",
            )
        while len(self._closed) >= _KEPT_CLOSURES:
            self._forget(next(key for key in self._closed if key != (None, True)))
        given, revision = data.given(), _revision(store, NEVER)
        atoms = chain(given, *(tgd.head + tgd.body for tgd in self.horn.theory.tgds))
        named = {term.text for atom in atoms for term in atom.terms if isinstance(term, Constant)}
        layout, progress = store.layout(data.graphs), data.progress or (lambda _: None)
        closure = Closure(store.workspace, layout, list(filter(store.has_facts, data.stored)), given, progress)
        self._closed[data.key] = _Closed(closure, revision, tuple(map(Constant, sorted(store.unknown(named)))))
        return self._closed[data.key]

    def _forget(self, key: Hashable) -> None:
        if closed := self._closed.pop(key, None):
            with suppress(StoreError):
                closed.closure.close()


def _revision(store: SqlStore, deadline: Deadline) -> Hashable:
    return store.workspace, store.revision(deadline)


def _reading(
    program: Program, derived: dict[Predicate, int], stored: Collection[Predicate], closed: _Closed
) -> Program:
    """The program with the derived facts beside the stored ones."""
    read = [each for each in program.stored() if each in derived or (each == TRIPLE and derived)]
    program, unions = extend_stored(program, read, "or_derived")
    rules = [
        rule for rule in program.rules if not any(_is_only_derived(a.predicate, derived, stored) for a in rule.body)
    ]
    for predicate, union in zip(read, unions, strict=True):
        if predicate == TRIPLE:
            rules += _triples(union, derived, closed, Names(rule.head.predicate.name for rule in program.rules))
        else:
            terms = (X, Y)[: predicate.arity]
            facts = closed.predicate(word(predicate), "ab"[: predicate.arity], derived[predicate])
            rules.append(Rule(union(*terms), (facts(*terms),)))
    return replace(program, rules=tuple(rules))


def _is_only_derived(predicate: Predicate, derived: Collection[Predicate], stored: Collection[Predicate]) -> bool:
    return predicate in derived and predicate not in stored


def _triples(union: Predicate, derived: dict[Predicate, int], closed: _Closed, names: Names) -> Iterator[Rule]:
    facts = closed.predicate("facts", "pab")(_P, X, Y)
    for arity, head in (1, union(X, TYPE, _NAME)), (2, union(X, _NAME, Y)):
        named = names.predicate("name_of", 2)
        yield Rule(head, (facts, named(_P, _NAME)))
        for predicate, number in derived.items():
            if predicate.arity == arity and not isinstance(predicate, Hidden):
                yield Rule(named(Number(number), iri(predicate.name)))
