"""DuckDB engines, and the databases that this process has attached to them.

A process loses its lock on a file as soon as it closes any handle on that file. So each file is attached once, and
readers share that.
"""

import itertools
import os
import shutil
import tempfile
import threading
import weakref
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from owl2tgd.databases.file_locks import count_descriptors, read_header
from owl2tgd.errors import StoreError
from rewrite.output.sql.dialects import DIALECTS

DIALECT = DIALECTS["duckdb"]
IN_USE = "in use by another reader or writer; try again once that is done"

_READ = "(TYPE duckdb, READ_ONLY)"
_WRITE = "(TYPE duckdb, READ_WRITE)"
_CREATE = "(TYPE duckdb, READ_WRITE, STORAGE_VERSION 'v2.0.0')"
"""A later DuckDB would otherwise write files that an earlier one cannot open."""


class Engine:
    """A DuckDB instance that keeps off the network, and spills only into a temporary folder of its own."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="owl2tgd-"))
        self.connection = duckdb.connect(
            config={
                # Trying every order of a longer join takes more time than a selective query does.
                "approximate_join_order_threshold": 8,
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
                "python_enable_replacements": False,
                "temp_directory": str(self.scratch / "spill"),
            }
        )
        weakref.finalize(self, _stop, os.getpid(), self.connection, self.scratch)


@dataclass(slots=True)
class Attachment:
    engine: Engine
    catalog: str
    write: bool
    key: tuple[object, ...]
    file: os.stat_result | None
    users: int = 1


_attached: dict[object, Attachment] = {}
# The garbage collector may detach a database in a thread that is attaching another.
_lock = threading.RLock()
_numbers = itertools.count(1)


def attach(path: Path | None, write: bool) -> Attachment:
    """Open a file, or with `None` a new database in memory."""
    with _lock:
        _close_unused()
        if path is not None and (shared := _attached.get(_identity(path))):
            if write or shared.write:
                raise StoreError(f"{path}: {IN_USE}")
            shared.users += 1
            return shared
        catalog = f"store_{next(_numbers)}"
        if path is None:
            engine, location, options = _shared_engine(os.getpid()), ":memory:", ""
        else:
            options = _options(path, write)
            engine, location = Engine(), str(path.absolute())
        engine.connection.cursor().execute(f"ATTACH {DIALECT.quoted(location)} AS {catalog} {options}")
        key, file = ((os.getpid(), catalog), None) if path is None else (_identity(path), path.stat())
        attachment = Attachment(engine, catalog, write, key, file)
        _attached[attachment.key] = attachment
        return attachment


def detach(attachment: Attachment, process: int) -> None:
    with _lock:
        attachment.users -= 1
        if process == os.getpid():
            _close_unused()


def _close_unused() -> None:
    """A file that the calling program reads too stays attached for as long as it does, or it would lose its lock."""
    for attachment in list(_attached.values()):
        if attachment.users or attachment.key[0] != os.getpid():
            continue
        is_shared = attachment.file and not attachment.write and count_descriptors(attachment.file) > 1
        if not is_shared and _attached.pop(attachment.key, None) is not None:
            # What was committed is in the file or its log, whether or not this last checkpoint succeeds.
            with suppress(duckdb.Error):
                attachment.engine.connection.cursor().execute(f"DETACH {attachment.catalog}")


def is_blank(path: Path) -> bool:
    """Whether nothing is there to lose: no file, or an empty one."""
    return not os.path.exists(path) or (path.is_file() and not path.stat().st_size)


def _options(path: Path, write: bool) -> str:
    if write and is_blank(path):
        if os.path.exists(path):
            path.resolve().unlink()
        return _CREATE
    # DuckDB would take some other files for databases that it can fetch an extension for.
    if read_header(path)[8:12] != b"DUCK":
        raise StoreError(f"{path} is not a DuckDB file; give another path, or for SQLite add --mapping")
    return _WRITE if write else _READ


def _identity(path: Path) -> tuple[object, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return os.getpid(), status.st_dev, status.st_ino


@cache
def _shared_engine(process: int) -> Engine:
    """Starting an engine takes longer than all else that a small store does, so those in memory share one."""
    return Engine()


def _stop(process: int, connection: Connection, scratch: Path) -> None:
    if process == os.getpid():
        connection.close()
        shutil.rmtree(scratch, ignore_errors=True)
