"""From what a user passes (paths, folders, standard input, open files, live graphs) to documents or text."""

import os
import re
import sys
import warnings
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import GeneratorType
from typing import IO, Any, TypeAlias
from urllib.parse import quote

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files import limits
from owl2tgd.files.decoding import survey, to_utf8
from owl2tgd.files.document import Document, check_size, examine
from owl2tgd.files.live import snapshot
from owl2tgd.files.syntax import Syntax
from owl2tgd.files.unpack import BLOCK_BYTES, File, members, read_bytes, unpacked_name, unreadable

Source: TypeAlias = object
"""A path, a folder, "-", an open file, a live graph or ontology, a Document, or a list of these."""

_EXTENSIONS = re.compile(r"\.(json|jsonld|n3|nq|nquads|nt|ntriples|obo|ofn|omn|owl|owx|rdfs?|trig|ttl|turtle|xml)$")
_STANDARD_INPUT = "standard input"


class Copy:
    """A temporary file that holds what can be read only once. It is deleted with this object."""

    def __init__(self, blocks: Iterable[bytes], name: str) -> None:
        import tempfile

        try:
            with tempfile.NamedTemporaryFile(prefix="owl2tgd-", delete=False) as file:
                self.path = Path(file.name)
                weakref.finalize(self, self.path.unlink, missing_ok=True)
                file.writelines(blocks)
        except OSError as error:
            raise InputError(f"cannot be copied to a temporary file: {error.strerror or error}", file=name) from None


def documents(source: Source, *, encoding: str | None = None) -> list[Document]:
    """The documents of a source, in a fixed order. The encoding is for files that are not UTF-8 and do not say so."""
    if isinstance(source, Document):
        return [source]
    if isinstance(source, GeneratorType | set | frozenset):
        # `Path.glob` and sets give their files in no fixed order.
        members = list(source)
        source = sorted(members, key=str) if all(isinstance(m, str | os.PathLike) for m in members) else members
    if isinstance(source, list | tuple):
        return [document for member in source for document in documents(member, encoding=encoding)]
    if live := snapshot(source):
        copy = Copy(live.blocks, live.name)
        document = examine(File(copy.path, live.name), Path.cwd().as_uri() + "/", copy=copy)
        return [replace(document, syntax=Syntax.N_QUADS, live=True, prefixes=live.prefixes)]
    source = _with_home(source)
    if isinstance(source, str | os.PathLike) and source not in ("", "-") and os.path.isdir(source):
        return [document for path in _folder(Path(source)) for document in documents(path, encoding=encoding)]
    path, name, kept = _on_disk(source)
    place = path if kept is None else Path(name)
    base = place.resolve().as_uri() if os.path.isfile(place) else Path.cwd().as_uri() + "/"
    found = [examine(*each, encoding=encoding, copy=kept) for each in _with_bases(File(path, name), base)]
    for document in found:
        if document.size < 100 and not document.text().strip():
            warnings.warn(f"{document.name}: the file is empty", ReasonerWarning, stacklevel=2)
    return found


def read_text(source: Source, *, encoding: str | None = None) -> str:
    """The text of a query or a mapping, from a path, "-" or an open file, with LF line ends."""
    path, name, _kept = _on_disk(_with_home(source))
    encoding, size = survey(File(path, name), encoding)
    check_size(name, size, limits.TEXT_BYTES)
    return b"".join(to_utf8(read_bytes(File(path, name)), encoding)).decode().replace("\r", "\n")


def looks_readable(path: Path) -> bool:
    """Whether a file found in a folder is named like an ontology or data."""
    return _is_named_readable(path.name) and os.path.isfile(path)


def _is_named_readable(name: str) -> bool:
    name = unpacked_name(name.rpartition("/")[2]).lower()
    return bool(_EXTENSIONS.search(name)) and not name.startswith((".", "catalog-v"))


def _with_bases(file: File, base: str) -> list[tuple[File, str]]:
    """The file itself, or the members of a zip archive of several, which is read as a folder is."""
    inside = members(file)
    if len(inside) < 2:
        return [(file, base)]
    readable = list(filter(_is_named_readable, inside))
    if not readable:
        raise InputError("the zip file holds no RDF or OWL file", file=file.name, hint="unpack it, and name the files")
    _warn_of_skipped(file.name, [name for name in inside if not _is_named_readable(name)], "unpack it")
    return [(File(file.path, f"{file.name}/{name}", name), f"{base.rstrip('/')}/{quote(name)}") for name in readable]


def _warn_of_skipped(place: str, skipped: list[str], remedy: str) -> None:
    if skipped:
        names = ", ".join(skipped[:5]) + (f" and {len(skipped) - 5} more" if len(skipped) > 5 else "")
        message = f"{place}: skipped {names}, as not named like RDF or OWL files; to read one, {remedy}"
        warnings.warn(message, ReasonerWarning, stacklevel=4)


def _with_home(source: Source) -> Source:
    """Expand `~`, as no shell does that for a caller in Python."""
    if isinstance(source, str | os.PathLike) and (name := os.fsdecode(source))[:1] == "~" and not os.path.exists(name):
        return os.path.expanduser(name)
    return source


def _folder(folder: Path) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise unreadable(error.filename, error)

    found: list[Path] = []
    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        links = [name for name in folders if Path(parent, name).is_symlink()]
        found += [Path(parent, name) for name in files + links if not name.startswith(".")]
    readable = sorted(filter(looks_readable, found))
    if not readable:
        raise InputError("the folder holds no RDF or OWL file", file=str(folder), hint="name the files themselves")
    skipped = [str(path.relative_to(folder)) for path in sorted(set(found).difference(readable))]
    _warn_of_skipped(str(folder), skipped, "name it")
    return readable


def _on_disk(source: Source) -> tuple[Path, str, Copy | None]:
    """A file that can be read more than once, its name for messages, and what keeps it alive."""
    if isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise InputError("is closed", file=_STANDARD_INPUT)
        name, stream = _STANDARD_INPUT, getattr(sys.stdin, "buffer", sys.stdin)
    elif isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        if os.path.isfile(name):
            return Path(name).absolute(), name, None
        with _open_special(name) as pipe:
            copy = Copy(_drain(pipe, name), name)
        return copy.path, name, copy
    elif hasattr(source, "read"):
        label = getattr(source, "name", None)
        name, stream = label if label and isinstance(label, str) else "the open file", source
    else:
        raise InputError(
            f"cannot read a value of type {type(source).__name__}",
            hint="pass a path, an open file, an rdflib graph, a pyoxigraph store or an owlready2 ontology",
        )
    copy = Copy(_drain(stream, name), name)
    return copy.path, name, copy


def _open_special(name: str) -> IO[bytes]:
    """Open a pipe, such as the shell's <(command), or say why the name is no file."""
    if name.startswith(("http://", "https://")):
        raise InputError("is a URL, not a file", file=name, hint="download it first")
    if not name or "\n" in name or "\0" in name:
        raise InputError(f"{name[:40]!r} is not a path", hint="to pass content from Python, wrap it in io.StringIO")
    try:
        return open(name, "rb")
    except OSError as error:
        raise unreadable(name, error) from None


def _drain(stream: IO[Any], name: str) -> Iterator[bytes]:
    """Read to the end, and go back to the start where the stream allows that, so that it can be passed again."""
    start = None
    with suppress(AttributeError, OSError, ValueError):
        start = stream.tell() if stream.seekable() else None
    try:
        block = stream.read(BLOCK_BYTES)
        if isinstance(block, str):
            # The text is decoded already. The mark overrules any encoding that an XML declaration names.
            block = "\ufeff" + block.removeprefix("\ufeff")
        while block:
            yield block.encode() if isinstance(block, str) else block
            block = stream.read(BLOCK_BYTES)
        if start is not None:
            with suppress(OSError):
                stream.seek(start)
    except UnicodeError as error:
        raise InputError(f"cannot be read as text: {error}", file=name, hint="open it in binary mode") from None
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"cannot be read: {error}", file=name) from None
