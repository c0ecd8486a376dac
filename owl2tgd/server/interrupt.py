"""Stops a computation that has run on past its deadline, by raising an exception in its thread as Ctrl-C would.

The stores watch the deadline themselves. Parsing and rewriting look at it only now and then, which for
a query of thousands of patterns can be minutes apart.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from traceback import walk_stack
from typing import TypeVar

T = TypeVar("T")

_OURS = ("owl2tgd.", "sparql.", "rewrite.")
_HOLDING = ("importlib", "owl2tgd.databases", "owl2tgd.stores", "owl2tgd.solver", "owl2tgd.service")
"""These take locks or connections, and an exception at a wrong moment could leave one taken."""


class Interrupted(BaseException):
    """No `except Exception` on the way may swallow it."""


class Interruptible:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._thread: int | None = None

    def run(self, work: Callable[[], T]) -> T:
        """`Interrupted` comes out of this call or not at all."""
        self._thread = threading.get_ident()
        try:
            return work()
        finally:
            with self._lock:
                self._thread = None

    def interrupt(self) -> None:
        """Has effect once, and only at a safe moment, so it should be tried until the work ends."""
        if self._thread is None:
            return
        with self._lock:
            if self._thread is not None and _only_computes(self._thread):
                thread, self._thread = self._thread, None
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Interrupted))


def _only_computes(thread: int) -> bool:
    modules = (str(frame.f_globals.get("__name__")) for frame, _ in walk_stack(sys._current_frames()[thread]))
    return not next(name for name in modules if name.startswith(_OURS + _HOLDING)).startswith(_HOLDING)
