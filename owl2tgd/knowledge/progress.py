"""A line of progress for work that cannot tell how far it has come."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from owl2tgd.stores.store import Progress

_SECONDS = 0.5


@contextmanager
def ticking(progress: Progress | None, what: str) -> Iterator[None]:
    """Show what is being done, and for how long."""
    if progress is None:
        yield
        return
    finished, started = threading.Event(), time.monotonic()

    def tick() -> None:
        while not finished.wait(_SECONDS):
            progress(f"{what}: {time.monotonic() - started:.0f} s")

    (thread := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        progress("")
