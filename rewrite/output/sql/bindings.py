"""How SQL holds a variable or the value of an expression, and the relations that hold solutions.

All the columns of a binding are NULL where there is no value. A column's name is used once in a script.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from rewrite.algebra.types import NONE, Type, type_of
from rewrite.logic import Constant, Variable
from rewrite.mapping.shapes import Shape


@dataclass(frozen=True, slots=True)
class Id:
    """The id of a term. One that is `listed` may be that of a constant which the store lacks."""

    column: str
    types: Type
    listed: bool = False


@dataclass(frozen=True, slots=True)
class Spelled:
    column: str
    types: Type


@dataclass(frozen=True, slots=True)
class Typed:
    """A computed value, with a column for each type that it may have. All but one are NULL.

    An IRI, a string or a date is held as its text.
    """

    cases: tuple[tuple[Type, str], ...] = ()

    @property
    def types(self) -> Type:
        return union(each for each, _ in self.cases)


@dataclass(frozen=True, slots=True)
class Template:
    """A term of a mapping, as the values in the holes of its shape. Equal terms have equal values."""

    shape: Shape
    columns: tuple[str, ...]
    types: Type


@dataclass(frozen=True, slots=True)
class Known:
    """A constant within an expression."""

    constant: Constant

    @property
    def types(self) -> Type:
        return type_of(self.constant.text)


Binding = Id | Template | Spelled | Typed
Operand = Binding | Known

NO_VALUE = Typed()


def typed(kind: Type, sql: str | None) -> Typed:
    return Typed(((kind, sql),)) if sql else NO_VALUE


def union(types: Iterable[Type]) -> Type:
    return reduce(or_, types, NONE)


def columns_of(binding: Binding) -> tuple[str, ...]:
    if isinstance(binding, Typed):
        return tuple(column for _, column in binding.cases)
    return binding.columns if isinstance(binding, Template) else (binding.column,)


def with_columns(binding: Binding, columns: Sequence[str]) -> Binding:
    if isinstance(binding, Typed):
        return Typed(tuple(zip((each for each, _ in binding.cases), columns, strict=True)))
    if isinstance(binding, Template):
        return replace(binding, columns=tuple(columns))
    return replace(binding, column=columns[0])


def common_shape(bindings: Iterable[Binding], *, one_column: bool = False) -> Binding:
    """A binding without columns that can hold any of these. Unlike ones meet as spellings."""
    present = [binding for binding in bindings if binding != NO_VALUE]
    types = union(binding.types for binding in present)
    if present and all(isinstance(binding, Id) for binding in present):
        return Id("", types, any(isinstance(binding, Id) and binding.listed for binding in present))
    shapes = {binding.shape if isinstance(binding, Template) else None for binding in present}
    if len(shapes) == 1 and (shape := shapes.pop()) and not (one_column and shape.holes[1:]):
        return Template(shape, ("",) * len(shape.holes), types)
    if all(isinstance(binding, Typed) for binding in present) and not (one_column and len(types) != 1):
        return Typed(tuple((each, "") for each in types))
    return Spelled("", types)


def is_bound(operand: Operand) -> str:
    if isinstance(operand, Known):
        return "TRUE"
    columns = operand.columns[:1] if isinstance(operand, Template) else columns_of(operand)
    return any_of(f"{column} IS NOT NULL" for column in columns) or "FALSE"


def any_of(conditions: Iterable[str | None]) -> str | None:
    return _joined("OR", list(dict.fromkeys(filter(None, conditions))))


def all_of(conditions: Iterable[str]) -> str:
    return _joined("AND", [each for each in dict.fromkeys(conditions) if each != "TRUE"]) or "TRUE"


def first_of(values: Iterable[str | None]) -> str | None:
    some = list(dict.fromkeys(filter(None, values)))
    return f"COALESCE({', '.join(some)})" if some[1:] else next(iter(some), None)


def when(condition: str | None, value: str | None) -> str | None:
    """The value where the condition holds. As everywhere, `None` is what is known to be always NULL or false."""
    if not (condition and value):
        return None
    return value if condition == "TRUE" else f"CASE WHEN {condition} THEN {value} END"


def _joined(word: str, conditions: list[str]) -> str | None:
    """Balanced, as engines limit how deep an expression may be."""
    while len(conditions) > 1:
        groups = (conditions[start : start + 20] for start in range(0, len(conditions), 20))
        conditions = [f"({f' {word} '.join(group)})" for group in groups]
    return next(iter(conditions), None)


@dataclass(frozen=True, slots=True)
class Relation:
    """The solutions in the definition `name`. Only the `optional` variables may be unbound in a row."""

    name: str
    bindings: Mapping[Variable, Binding]
    optional: frozenset[Variable] = frozenset()
    order: tuple[tuple[str, bool], ...] = ()
    """The columns that the solutions are sorted by, each with whether it descends."""

    @property
    def columns(self) -> list[str]:
        return list({column: None for binding in self.bindings.values() for column in columns_of(binding)})

    def binds(self, variable: Variable) -> bool:
        """Whether every row does."""
        return variable in self.bindings and variable not in self.optional

    def only(self, variables: Iterable[Variable]) -> "Relation":
        bindings = {variable: self.bindings[variable] for variable in variables if variable in self.bindings}
        return replace(self, bindings=bindings, optional=self.optional.intersection(bindings))


def order_by(keys: Iterable[tuple[str, bool]]) -> str:
    """An unbound value comes first."""
    first: dict[str, bool] = {}
    for column, descending in keys:
        first.setdefault(column, descending)
    return ", ".join(f"{column} {'DESC NULLS LAST' if down else 'NULLS FIRST'}" for column, down in first.items())
