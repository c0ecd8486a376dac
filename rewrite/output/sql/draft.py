"""A script while it is being written, and what it is written for."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

from rewrite.algebra.nodes import Graphs
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import Constant, Predicate
from rewrite.names import Names, snake_case
from rewrite.output.sql.layout import Layout
from rewrite.output.sql.operations import OPERATIONS
from rewrite.output.sql.script import Definition, Script

_QUOTED = re.compile(r'["`][a-z][a-z0-9_]*["`]')


@dataclass(frozen=True, slots=True)
class Target:
    """What the writer knows of a store."""

    layout: Callable[[Graphs], Layout]
    has_facts: Callable[[Predicate], bool] = lambda _: True
    is_stored: Callable[[str], bool] = lambda _: False
    """Tells the spellings that the data is sure to have."""
    printed: bool = False
    """The SQL is to run by itself, with no help from Python."""
    deadline: Deadline = NEVER


class Draft:
    """Owns the names and the definitions. With `steady`, running the script again must give the same rows."""

    def __init__(self, target: Target, *, steady: bool = False) -> None:
        self.target, self.steady = target, steady
        self.layout = target.layout(None)
        self.dialect = self.layout.dialect
        self.operations = OPERATIONS[self.dialect.name]
        self.names = Names([*self.layout.table_names(), "constants", "facts", "members", "reached"])
        self.constants = self.dialect.identifier("constants")
        """The name of the definition with the listed constants that the store lacks."""
        self.definitions: dict[str, Definition] = {self.constants: Definition(self.constants, "", (), False)}
        self.is_random = False
        self._listed: dict[Constant, None] = {}
        self._own: set[str] = set()
        self._count, self._salt = 0, ""

    def column(self, wanted: str) -> str:
        """A new name. The number keeps it from being a keyword."""
        self._count += 1
        return f"{snake_case(wanted)[:30]}_{self._count}"

    def list_constants(self, constants: Iterable[Constant]) -> bool:
        """Make sure that their ids can be spelled, and tell whether the store may lack any."""
        lacking = dict.fromkeys(each for each in constants if not self.target.is_stored(each.text))
        self._listed |= lacking
        return bool(lacking)

    def define(
        self, wanted: str, select: str, *, step: Callable[[str], str] | None = None, **options: Callable[[str], str]
    ) -> str:
        """Add a definition, and give its name. `step` writes a recursive one's further rows from that name."""
        self.target.deadline.check()
        name = self.dialect.identifier(self.names.claim(wanted))
        more = step(name) if step else ""
        self.definitions[name] = Definition(name, select, self._uses(select + more), False, more, **options)
        self._own.add(name)
        return name

    def select(
        self, wanted: str, columns: Sequence[str], source: str, conditions: Sequence[str] = (), rest: str = ""
    ) -> str:
        """Define `SELECT columns FROM source WHERE conditions rest`."""
        return self.define(wanted, self.text(columns, source, conditions, rest))

    def text(self, columns: Sequence[str], source: str, conditions: Sequence[str] = (), rest: str = "") -> str:
        listed = ", ".join(columns := columns or [f"1 AS {self.column('unit')}"])
        lines = ["SELECT " + (listed if len(listed) < 100 else ",\n  ".join(columns)), source and f"FROM {source}"]
        where = "WHERE " + "\n  AND ".join(conditions) if conditions else ""
        return "\n".join(filter(None, [*lines, where, rest]))

    def digest(self, key: str) -> str:
        """A short text that is the same for the same key, and differs from query to query."""
        self._salt = self._salt or "".join(each.select for each in self.definitions.values()) or "none"
        return sha256((self._salt + key).encode(errors="replace")).hexdigest()[:8]

    def share(self, name: str) -> None:
        """Have the definition computed once and by itself, before anything that reads it."""
        self.definitions[name] = replace(self.definitions[name], shared=True)

    def script(self, select: str) -> Script:
        if self._listed:
            listed = self.layout.list_constants(self._listed)
            self.definitions[self.constants] = Definition(self.constants, listed, (), False)
        script = Script(self.dialect, tuple(self.definitions.values()), select, self._uses(select)).needed()
        uses = Counter(name for each in script.definitions if each.name in self._own for name in each.uses)
        uses.update(script.reads)
        shared = (replace(each, shared=True) if uses[each.name] > 1 else each for each in script.definitions)
        return replace(script, definitions=tuple(shared))

    def _uses(self, select: str) -> tuple[str, ...]:
        """A string that looks like a name counts too, which costs only an unread definition."""
        names = (name for name in _QUOTED.findall(select) if name in self.definitions)
        return tuple(name for name in names if name != self.constants or self._listed)
