"""Give the blank nodes in N-Quads labels that are the same from run to run, and apart from other documents'."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from owl2tgd.files.document import Document
from owl2tgd.files.syntax import Syntax

if TYPE_CHECKING:
    import sqlite3

# A label is outside any literal if it starts its line, or if no quote follows it there.
_LABEL = re.compile(rb'_:(?:(?<![^\n]_:)|(?<= _:)(?=[^"\n]*\n))([^ ]+)')
# pyoxigraph labels each `[]` with 128 random bits.
_RANDOM = re.compile(rb"[0-9a-f]{16,32}")
_WRITTEN = re.compile(rb"_:([0-9a-f]{16,32})")
_IN_MEMORY = 1_000_000


def relabel(blocks: Iterable[bytes], document: Document, *, all_written: bool) -> Iterator[bytes]:
    """Turn `_:x` into `_:{scope}_x`, and a random label into `_:{scope}-{number}` in order of appearance."""
    # Where a file that began as N-Triples is read on as Turtle, its labels must keep the spelling that they had.
    mixed = not all_written and document.syntax in (Syntax.N_TRIPLES, Syntax.N_QUADS)
    written = {label for line in document.open() for label in _WRITTEN.findall(line)} if mixed else set()
    with closing(_Numbers()) as numbers:
        for block in blocks:
            if b"_" in block and b"_:" in block:  # One byte is far quicker to look for than two.
                pieces = _LABEL.split(block)
                start = f"_:{document.scope}".encode()
                labels = {
                    label: b"%s_%s" % (start, label)
                    if all_written or label in written or not _RANDOM.fullmatch(label)
                    else b"%s-%d" % (start, numbers.of(label))
                    for label in dict.fromkeys(pieces[1::2])
                }
                pieces[1::2] = map(labels.__getitem__, pieces[1::2])
                block = b"".join(pieces)
            yield block


class _Numbers:
    """Numbers labels as they come. Past a million they move to a temporary file, as data may exceed memory."""

    def __init__(self) -> None:
        self._recent: dict[bytes, int] = {}
        self._count = 0
        self._disk: sqlite3.Connection | None = None

    def of(self, label: bytes) -> int:
        if number := self._recent.get(label):
            return number
        if self._disk and (row := self._disk.execute("SELECT n FROM numbers WHERE label = ?", (label,)).fetchone()):
            return int(row[0])
        if len(self._recent) >= _IN_MEMORY:
            self._spill()
        self._count += 1
        self._recent[label] = self._count
        return self._count

    def _spill(self) -> None:
        import sqlite3

        self._disk = self._disk or sqlite3.connect("", check_same_thread=False)
        self._disk.execute("CREATE TABLE IF NOT EXISTS numbers (label PRIMARY KEY, n) WITHOUT ROWID")
        self._disk.executemany("INSERT INTO numbers VALUES (?, ?)", sorted(self._recent.items()))
        self._recent.clear()

    def close(self) -> None:
        if self._disk:
            self._disk.close()
