"""Facts that were derived into a workspace, as further stored predicates beside those of a layout."""

from dataclasses import dataclass, field

from rewrite.logic import Constant, Predicate


@dataclass(frozen=True, slots=True)
class Derived(Predicate):
    """Its facts are the rows of `table` whose `p` is the number, or all rows. Their values are those of the layout."""

    table: str = ""
    columns: tuple[str, ...] = ()
    number: int | None = None
    size: int = 0
    """A table grows, and what was found out about fewer rows does not hold of more."""
    constants: tuple[Constant, ...] = field(default=(), compare=False)
    """The terms of the rows that the store may lack."""

    def __hash__(self) -> int:
        return hash(self.name)
