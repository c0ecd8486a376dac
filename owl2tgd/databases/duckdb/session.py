"""A connection whose statements Ctrl-C can stop. DuckDB seldom looks for signals, so it gets its own thread."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection as Connection

_Result = TypeVar("_Result")
_ROWS_PER_FETCH = 20_000
_RETRY_SECONDS = 0.02


class Session:
    """For one thread at a time. Its temporary tables and any open transaction end with it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._worker = ThreadPoolExecutor(1)

    def run(self, sql: str) -> list[tuple[Any, ...]]:
        """Run statements, and give the rows of the last."""
        return self._call(lambda: self._connection.execute(sql).fetchall())

    def stream(self, sql: str) -> Iterator[tuple[Any, ...]]:
        rows = self._call(lambda: self._connection.execute(sql).fetchmany(_ROWS_PER_FETCH))
        while rows:
            yield from rows
            rows = self._call(lambda: self._connection.fetchmany(_ROWS_PER_FETCH))

    def commit(self) -> None:
        """Ctrl-C comes too late for a commit that has begun, and would only hide whether it took effect."""
        future = self._worker.submit(self._connection.commit)
        try:
            future.result()
        except KeyboardInterrupt:
            future.result()

    def interrupt(self) -> None:
        self._connection.interrupt()

    def close(self) -> None:
        self._worker.shutdown()
        self._connection.close()

    def _call(self, work: Callable[[], _Result]) -> _Result:
        if threading.current_thread() is not threading.main_thread():
            return work()
        future = self._worker.submit(work)
        try:
            return future.result()
        finally:
            # A request that comes between two statements is lost, so it is repeated.
            while not future.done():
                self.interrupt()
                wait([future], _RETRY_SECONDS)
