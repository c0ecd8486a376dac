"""A store on a server, where other processes may load while this one reads."""

import threading
from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

from owl2tgd.databases.database import Database
from owl2tgd.errors import StoreError
from owl2tgd.files.document import Document
from owl2tgd.stores.id_store import IdStore
from owl2tgd.stores.store import Progress
from rewrite.algebra.nodes import Node
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import Atom, Cells, Predicate, Variable


class SharedStore(IdStore):
    """Each load that adds something makes a new revision. Every reading starts by asking for the latest."""

    def __init__(self, database: Database, name: str, prefix: str = "", *, write: bool) -> None:
        super().__init__(database, prefix)
        self.name, self._write = name, write
        self._lock = threading.Lock()
        self._revision: str | None = None
        self._facts: dict[Predicate, int] = {}
        self._asked_at: dict[str, str] = {}
        self._passed: dict[str, str] = {}
        try:
            if self.exists():
                self._refresh()
            elif not write:
                raise StoreError(f"{name}: no such store; make it with `owl2tgd load`")
        except BaseException:
            database.close()
            raise

    @abstractmethod
    def exists(self) -> bool:
        """Whether a load has finished. What is not a store of this format is refused."""

    @abstractmethod
    def append(self, documents: Sequence[Document], facts: Iterable[Atom], progress: Progress) -> int:
        """As `load`, making the store if it is missing."""

    @abstractmethod
    def read_revision(self, deadline: Deadline) -> str:
        """The latest revision. Statements that start from here on see at least that."""

    @abstractmethod
    def read_sizes(self, deadline: Deadline) -> dict[Predicate, int]:
        """The number of facts of each predicate that has some."""

    @abstractmethod
    def has_passed(self, revision: str, ontology_digest: str) -> bool: ...

    @abstractmethod
    def record_pass(self, revision: str, ontology_digest: str) -> None: ...

    def load(self, documents: Sequence[Document], facts: Iterable[Atom] = (), progress: Progress | None = None) -> int:
        if not self._write:
            raise StoreError(f"{self.name} is open for reading; add data with `owl2tgd load`")
        added = self.append(documents, facts, progress or (lambda _: None))
        self._asked_at.clear()
        self._revision = ""
        return added

    def solutions(self, root: Node, columns: Sequence[Variable], deadline: Deadline = NEVER) -> Iterator[Cells]:
        self._catch_up(deadline)
        return super().solutions(root, columns, deadline)

    def revision(self, deadline: Deadline) -> str:
        return self._catch_up(deadline)

    def predicates(self) -> frozenset[Predicate]:
        self._catch_up()
        return super().predicates()

    def graphs(self) -> list[str]:
        self._catch_up()
        return super().graphs()

    def unknown(self, terms: Collection[str]) -> set[str]:
        self._catch_up()
        return super().unknown(terms)

    def ill_typed_candidates(self, deadline: Deadline = NEVER) -> Iterator[str]:
        self._catch_up(deadline)
        return super().ill_typed_candidates(deadline)

    def is_checked(self, ontology_digest: str) -> bool:
        revision = self._catch_up()
        if self._passed.get(ontology_digest) == revision or self.has_passed(revision, ontology_digest):
            return True
        self._asked_at.setdefault(ontology_digest, revision)
        return False

    def mark_checked(self, ontology_digest: str) -> None:
        """The check covers the revision at which it began, and not what others have loaded since."""
        revision = self._asked_at.pop(ontology_digest, None) or self._revision or self._catch_up()
        self._passed[ontology_digest] = revision
        with suppress(StoreError):
            self.record_pass(revision, ontology_digest)

    def _sizes(self) -> dict[Predicate, int]:
        return self._facts

    def _catch_up(self, deadline: Deadline = NEVER) -> str:
        if self._revision is None:
            # A store that is open for its first load reads as an empty one.
            self.load([])
        return self._refresh(deadline)

    def _refresh(self, deadline: Deadline = NEVER) -> str:
        revision = self.read_revision(deadline)
        if revision != self._revision:
            with self._lock:
                self._facts = self.read_sizes(deadline)
                self.forget()
                self._revision = revision
        return revision
