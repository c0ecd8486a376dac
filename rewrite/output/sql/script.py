"""Named SELECTs that build on each other, and the ways to run them: at once, in stages, or as views."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from rewrite.output.sql.dialects import Dialect
from rewrite.output.sql.write_select import indent

_MAX_NESTING = 40
_MAX_SELECTS = 800
"""DuckDB binds each definition of a statement one level deeper than the one before, and stops at 1,000."""


@dataclass(frozen=True, slots=True)
class Definition:
    """`name` is quoted. A `shared` definition is to be computed once, and not planned anew at each use."""

    name: str
    select: str
    uses: tuple[str, ...]
    """The name of each definition that this one reads, as often as it does."""
    shared: bool
    step: str = ""
    """For an engine without recursion: the further rows that the newest ones give, which it reads under `name`."""
    compute: Callable[[str], str] | None = None
    """`select` then gives arguments, and the definition stands for the table of each `argument` and its `result`."""


@dataclass(frozen=True, slots=True)
class Script:
    """Each definition reads only earlier ones. `select` gives spellings, or for a true goal of arity 0 one row."""

    dialect: Dialect
    definitions: tuple[Definition, ...]
    select: str
    reads: tuple[str, ...]
    """The definitions that `select` names."""
    is_ordered: bool = False
    """The query decides the order of the rows, or gives a page of them."""

    def statement(self) -> str:
        """Everything as one statement."""
        uses = self._uses()
        parts = []
        for definition in self.definitions:
            hint = self.dialect.inlined if uses[definition.name] > 1 else ""
            hint = self.dialect.materialized if definition.shared else hint
            parts.append(f"{definition.name} AS {hint}(\n{indent(definition.select)})")
        return "WITH\n" + ",\n".join(parts) + "\n" + self.select if parts else self.select

    def stages(self) -> tuple[list[tuple[str, str]], str]:
        """Temporary tables to make first, each as its name and a statement that gives its rows, and the last statement.

        There are only as many as keep each statement shallow, and small when its definitions are copied in.
        A name that comes twice has a recursive step as its second statement.
        """
        tables = self._tables()
        staged = (definition for definition in self.definitions if definition.name in tables)
        stages = [(d.name, self._part(body, d.uses, tables)) for d in staged for body in (d.select, d.step) if body]
        return stages, self._part(self.select, self.reads, tables)

    def computed(self, run: Callable[["Script"], Iterable[tuple[str, ...]]]) -> "Script":
        """The script with each table that Python computes filled in. `run` gives the rows of a script."""
        done: list[Definition] = []
        for definition in self.definitions:
            if compute := definition.compute:
                arguments = Script(self.dialect, tuple(done), definition.select, definition.uses).needed()
                rows = [(argument, compute(argument)) for (argument,) in list(run(arguments))]
                definition = Definition(definition.name, self.dialect.table(rows, ("argument", "result")), (), True)
            done.append(definition)
        return replace(self, definitions=tuple(done))

    def needed(self, given: Iterable[str] = ()) -> "Script":
        """Only the definitions that the last SELECT rests on, if those `given` are tables."""
        tables = set(given)
        needed = set(self.reads) - tables
        for definition in reversed(self.definitions):
            if definition.name in needed:
                needed |= set(definition.uses) - tables
        return replace(self, definitions=tuple(d for d in self.definitions if d.name in needed))

    def views(self) -> list[str]:
        """A statement for each definition, then the SELECT. What is shared becomes a table, as views are copied."""
        tables = self._tables()
        create = {False: self.dialect.create_view, True: self.dialect.create_table}
        return [create[d.name in tables].format(name=d.name, body=d.select) for d in self.definitions] + [self.select]

    def copies(self) -> int:
        """How many SELECTs there are if each use of a definition is replaced by a copy."""
        sizes: dict[str, int] = {}
        for definition in self.definitions:
            sizes[definition.name] = 1 + sum(sizes[name] for name in definition.uses)
        return max(sizes.values(), default=0)

    def _uses(self) -> Counter[str]:
        return Counter(name for definition in self.definitions for name in definition.uses)

    def _tables(self) -> set[str]:
        sizes: dict[str, int] = {}
        depths: dict[str, int] = {}
        uses = self._uses()
        tables = set()
        for definition in self.definitions:
            if sum(sizes[name] for name in set(definition.uses)) > _MAX_SELECTS:
                tables.update(large := [name for name in definition.uses if sizes[name] > 1])
                sizes |= dict.fromkeys(large, 0)
            size = 1 + sum(sizes[name] for name in definition.uses)
            depth = 1 + max((depths[name] for name in definition.uses), default=0)
            repeated = size * (uses[definition.name] - 1) if definition.shared else 0
            if definition.step or depth > _MAX_NESTING or repeated > self.dialect.max_repeated:
                tables.add(definition.name)
                size = depth = 0
            sizes[definition.name], depths[definition.name] = size, depth
        return tables | self._read_across(tables)

    def _read_across(self, tables: set[str]) -> set[str]:
        """The shared definitions that more than one stage would compute."""
        found: set[str] = set()
        stages = defaultdict(set, {name: {""} for name in self.reads})
        for definition in reversed(self.definitions if tables else ()):
            name = definition.name
            if definition.shared and len(stages[name]) > 1:
                found.add(name)
            for used in definition.uses:
                stages[used] |= {name} if name in tables or name in found else stages[name]
        return found

    def _part(self, select: str, uses: tuple[str, ...], tables: set[str]) -> str:
        return replace(self, select=select, reads=uses).needed(tables).statement()
