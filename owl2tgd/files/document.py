"""A file that holds an ontology or data, with what is needed to read it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO

from owl2tgd.errors import LimitError
from owl2tgd.files import limits
from owl2tgd.files.decoding import as_stream, survey, to_utf8
from owl2tgd.files.syntax import Syntax, tell_syntax
from owl2tgd.files.unpack import File, read_bytes
from rewrite.spelling import Prefixes


@dataclass(frozen=True)
class Document:
    file: File
    base: str
    syntax: Syntax
    encoding: str
    size: int
    """In bytes, unpacked."""
    copy: object = field(default=None, compare=False, repr=False)
    """Keeps the path alive, where that is a temporary copy of a stream or a live graph."""
    live: bool = False
    """Whether it is the copy of a graph in another library."""
    prefixes: Prefixes = field(default_factory=dict, compare=False, repr=False)
    """Those of a live graph, which its copy cannot hold."""

    @property
    def name(self) -> str:
        return self.file.name

    @property
    def path(self) -> Path:
        return self.file.path

    @property
    def direct(self) -> bool:
        """Whether a database may read the lines itself, as N-Triples in UTF-8."""
        return self.syntax is Syntax.N_TRIPLES and self.encoding == "utf-8"

    @cached_property
    def scope(self) -> str:
        """What keeps this file's blank nodes apart from all others: its `_:x` is spelled `_:{scope}_x`.

        It depends on the content as well as the place, for in a changed file the same label may mean another node.
        """
        digest = hashlib.sha256(self.base.encode())
        for block in self.blocks():
            digest.update(block)
        return "b" + digest.hexdigest()[:16]

    @property
    def is_scoped(self) -> bool:
        """Whether `scope` has been worked out, which takes a pass over the content."""
        return "scope" in vars(self)

    def blocks(self) -> Iterator[bytes]:
        """The content as UTF-8, with no byte-order mark and no CRLF."""
        return to_utf8(read_bytes(self.file), self.encoding)

    def open(self) -> IO[bytes]:
        return as_stream(self.blocks())

    def line_of(self, *texts: str) -> int | None:
        """The first line that has the first of the texts that occurs at all."""
        for wanted in (text.encode(errors="replace") for text in texts):
            line, before = 1, b""
            for block in self.blocks():
                if (at := (before + block).find(wanted)) >= 0:
                    return line - before.count(b"\n") + (before + block).count(b"\n", 0, at)
                line, before = line + block.count(b"\n"), block[-len(wanted) :]
        return None

    def text(self) -> str:
        """The whole content. In a file with no LF at all, CR ends the lines."""
        check_size(self.name, self.size, limits.ONTOLOGY_BYTES)
        text = b"".join(self.blocks()).decode()
        return text if "\n" in text else text.replace("\r", "\n")


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(f"{name}: is over {limit // limits.MIB:,} MiB, the limit for a file that is held in memory")


def examine(file: File, base: str, *, encoding: str | None = None, copy: object = None) -> Document:
    """Find out how a file is encoded and written."""
    encoding, size = survey(file, encoding)
    head = as_stream(to_utf8(read_bytes(file), encoding)).read(limits.MIB).decode(errors="ignore")
    return Document(file, base, tell_syntax(head, file.name), encoding, size, copy)
