"""Tables that last from one query to the next, beside a database's own, and that no other process sees."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from rewrite.deadline import Deadline

PREFIX = "owl2tgd_derived_"

_numbers = itertools.count(1)


def new_name() -> str:
    return f"{PREFIX}{next(_numbers)}_"


class Workspace(ABC):
    """One thread at a time may change its tables, and any may read them."""

    is_lost = False
    """Whether its tables are gone, as they are once their connection has failed."""

    @abstractmethod
    def create(self, select: str, deadline: Deadline) -> str:
        """The name of a new table with the rows."""

    @abstractmethod
    def append(self, table: str, other: str, deadline: Deadline) -> None:
        """Add the rows of the other table."""

    @abstractmethod
    def rows(self, select: str, stages: Sequence[tuple[str, str]], deadline: Deadline) -> Iterator[tuple[Any, ...]]:
        """As `Database.rows`, for a statement that may read these tables too."""

    @abstractmethod
    def drop(self, table: str) -> None: ...

    def index(self, table: str, columns: str, deadline: Deadline) -> None:  # noqa: B027
        """For an engine that would otherwise read the whole table at each step of a recursion."""

    def revision(self, deadline: Deadline) -> Hashable:
        """What changes whenever another process may have written to the database."""
        return None

    @abstractmethod
    def close(self) -> None:
        """Drop every table."""
