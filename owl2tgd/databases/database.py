"""What a store needs of a SQL engine: to run a script, and to cancel it."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from owl2tgd.databases.workspace import Workspace
from rewrite.deadline import NEVER, Deadline
from rewrite.output.sql.dialects import Dialect

Stages = Sequence[tuple[str, str]]
"""Temporary tables, each as its quoted name and the statement that gives its rows.

For an engine without recursion a name may come twice, and the second statement is then its recursive step.
"""

_RETRY_SECONDS = 0.02


class Database(ABC):
    dialect: Dialect

    @abstractmethod
    def rows(self, select: str, stages: Stages = (), deadline: Deadline = NEVER) -> Iterator[tuple[Any, ...]]:
        """Make the temporary tables, which no other call may see, and stream the rows of the statement.

        Several threads may call this at once. Failure raises `StoreError`, and the deadline `LimitError`.
        """

    @abstractmethod
    def open_workspace(self) -> Workspace: ...

    @abstractmethod
    def close(self) -> None: ...


@contextmanager
def cancelling(deadline: Deadline, cancel: Callable[[], object]) -> Iterator[None]:
    """Call `cancel` from another thread once the deadline has passed, and turn the failure into its error."""
    deadline.check()
    if deadline.seconds is None:
        yield
        return
    finished, cancelled = threading.Event(), threading.Event()

    def watch() -> None:
        deadline.wait(finished.wait)
        # A request that comes between two statements is lost, so it is repeated.
        while not finished.is_set():
            cancelled.set()
            cancel()
            finished.wait(_RETRY_SECONDS)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except Exception:
        deadline.check()
        raise
    finally:
        finished.set()
        watcher.join()
    if cancelled.is_set():
        # A cancelled stream may simply end, and its rows must not pass for all there are.
        raise deadline.error()


@contextmanager
def holding(lock: "threading.Lock | threading.RLock", deadline: Deadline) -> Iterator[None]:
    """Waiting for the lock counts against the time limit."""
    if not deadline.wait(lambda seconds: lock.acquire(timeout=-1 if seconds is None else seconds)):
        raise deadline.error()
    try:
        yield
    finally:
        lock.release()


def first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0]
