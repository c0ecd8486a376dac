"""The interface of a store: it holds facts and evaluates programs, and knows nothing of any ontology."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import Self

from owl2tgd.files.document import Document
from owl2tgd.ontology.datatypes import Space
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import Atom, Predicate, Row
from rewrite.program import Program

Progress = Callable[[str], None]
"""Takes a short line on how far a load has come."""


class Store(ABC):
    """Every method but `load` and `close` may be called from several threads at once."""

    is_mapped = False
    """Whether the facts are read from a user's own tables."""

    records_checks = False
    """Whether `mark_checked` has any effect."""

    @abstractmethod
    def load(self, documents: Sequence[Document], facts: Iterable[Atom] = (), progress: Progress | None = None) -> int:
        """Add the documents and facts, all or nothing, and give the number of facts that are new."""

    @abstractmethod
    def select(
        self,
        program: Program,
        *,
        graphs: Collection[str] | None = None,
        limit: int | None = None,
        deadline: Deadline = NEVER,
    ) -> Iterator[Row]:
        """The goal's tuples, each once, over the union of the named `graphs` (spellings), or else over all facts.

        The program's constants need not occur in the store. A true goal of arity 0 gives one empty row.
        """

    @abstractmethod
    def predicates(self) -> frozenset[Predicate] | None:
        """The predicates that have facts, or `None` where that is not known."""

    @abstractmethod
    def graphs(self) -> list[str]:
        """The spellings of the graph names, sorted."""

    @abstractmethod
    def unknown(self, terms: Collection[str]) -> set[str]:
        """Those of the spellings that no fact mentions, as far as the store can tell."""

    @abstractmethod
    def ill_typed_candidates(self, deadline: Deadline = NEVER) -> Iterator[str]:
        """The spellings of typed literals, among them all whose form their datatype does not have."""

    def outside_candidates(self, predicate: Predicate, space: Space, deadline: Deadline = NEVER) -> list[str] | None:
        """Values of the property, among them all outside the space, if that is cheaper than to list every value."""
        return None

    def serving(self, deadline: Deadline, warn: Callable[[str], None]) -> Self:
        """The store as one request sees it. What takes no deadline of its own keeps to this one."""
        return self

    def can_name(self, term: str) -> bool:
        """Whether a program can ask for a term that the store has given."""
        return True

    def respelled(self, literals: Collection[str]) -> dict[str, str]:
        """The spellings that those literals would have as the store's own, where they may be others."""
        return {}

    def revision(self, deadline: Deadline) -> Hashable:
        """What changes with the data."""
        return None

    def is_checked(self, ontology_digest: str) -> bool:
        """Whether the present data is known to be consistent with that ontology."""
        return False

    def mark_checked(self, ontology_digest: str) -> None:  # noqa: B027
        """Remember, where the store can, that the present data is consistent with that ontology."""

    @abstractmethod
    def close(self) -> None: ...
