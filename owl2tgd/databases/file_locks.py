"""Looking at a database file without disturbing whoever has it open in this process.

Under POSIX a process loses all its locks on a file when it closes any descriptor of it. The calling program may hold
such locks through SQLite or DuckDB, and without them another process could write under its feet.
"""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

from owl2tgd.errors import StoreError

_HEADER_BYTES = 16

_kept: list[int] = []
_lock = threading.RLock()


def read_header(path: Path) -> bytes:
    """The first bytes of a file. The descriptor that reads them stays open until the file is deleted."""
    try:
        if sys.platform == "win32":
            with path.open("rb") as file:
                return file.read(_HEADER_BYTES)
        return os.pread(_descriptor(path), _HEADER_BYTES, 0)
    except FileNotFoundError:
        raise StoreError(f"{path}: no such database; check the path, or make a store with `owl2tgd load`") from None
    except OSError as error:
        raise StoreError(f"{path}: {error.strerror}; give a database file that you may read") from None


def count_descriptors(status: os.stat_result) -> int:
    """How often this process has the file open, apart from `read_header`, as far as the system tells."""
    count = 0
    with suppress(OSError):
        for descriptor in set(map(int, os.listdir("/dev/fd"))).difference(_kept):
            with suppress(OSError):
                count += os.path.samestat(os.fstat(descriptor), status)
    return count


def _descriptor(path: Path) -> int:
    with _lock:
        for deleted in [each for each in _kept if not os.fstat(each).st_nlink]:
            _kept.remove(deleted)
            os.close(deleted)
        status = path.stat()
        for descriptor in _kept:
            if os.path.samestat(os.fstat(descriptor), status):
                return descriptor
        _kept.append(os.open(path, os.O_RDONLY | os.O_NONBLOCK))
        return _kept[-1]
