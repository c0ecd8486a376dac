"""From a file, plain or compressed, to a stream of its bytes. The first bytes tell how it is packed."""

import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from owl2tgd.errors import InputError, LimitError
from owl2tgd.files import limits

if TYPE_CHECKING:
    from zipfile import ZipFile

BLOCK_BYTES = 1 << 18

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    # pzstd starts with a frame that is to be skipped.
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "zip": rb"PK(\x03\x04|\x05\x06)",
}
_EXTENSION = re.compile(r"\.(gz|bz2|xz|zstd?|zip)$", re.IGNORECASE)
_READ_AHEAD = 1 << 14
_AGAIN = "copy or download it again"


@dataclass(frozen=True, slots=True)
class File:
    path: Path
    name: str
    """What messages call it."""
    member: str | None = None
    """Which file of a zip archive is meant, where that holds several."""


def packing(head: bytes) -> str | None:
    """How a file that starts so is packed, if it is."""
    return next((kind for kind, magic in _MAGIC.items() if re.match(magic, head)), None)


def unpacked_name(name: str) -> str:
    """A file's name without the extension of its packing.

    >>> unpacked_name("people.ttl.bz2")
    'people.ttl'
    """
    return _EXTENSION.sub("", name)


def read_bytes(file: File) -> Iterator[bytes]:
    """The unpacked content. Every block but the last is full."""
    with _opened(file) as (stream, kind):
        if kind == "zip":
            yield from _unzip(stream, file)
        elif kind:
            size = 0
            for block in _gunzip(stream) if kind == "gzip" else _decompress(stream, _decompressor(kind)):
                size += len(block)
                _check_growth(size, stream.tell(), file.name)
                yield block
        else:
            yield from _blocks(stream)


def members(file: File) -> list[str]:
    """The names in a zip archive, in order, without folders and hidden files. Any other file has none."""
    with _opened(file) as (stream, kind):
        return _visible(_archive(stream, file)) if kind == "zip" else []


def unreadable(name: str, error: OSError) -> InputError:
    hint = _likely_path(Path(name)) if isinstance(error, FileNotFoundError) else None
    return InputError(f"cannot be read: {(error.strerror or str(error)).lower()}", file=name, hint=hint)


def _likely_path(path: Path) -> str:
    from difflib import get_close_matches

    try:
        names = sorted(entry.name for entry in islice(path.parent.iterdir(), 10_000))
    except OSError:
        names = []
    close = get_close_matches(path.name, names, 1, cutoff=0.8)
    return f"did you mean {path.with_name(close[0])}?" if close and close[0] != path.name else "check the path"


@contextmanager
def _opened(file: File) -> Iterator[tuple[IO[bytes], str | None]]:
    """The open file and its packing. What goes wrong while it is read becomes an `InputError`."""
    kind = None
    try:
        with file.path.open("rb") as stream:
            kind = packing(stream.peek(16))
            yield stream, kind
    except EOFError:
        raise InputError(f"the {kind} file is truncated", file=file.name, hint=_AGAIN) from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            raise unreadable(file.name, error) from None
        # These are named, not imported, since a plain file needs none of their modules.
        if isinstance(error, OSError | zlib.error) or type(error).__name__ in ("LZMAError", "ZstdError", "BadZipFile"):
            raise InputError(f"the {kind} file is damaged ({error})", file=file.name, hint=_AGAIN) from None
        raise


def _check_growth(size: int, packed: int, name: str) -> None:
    if size > max(limits.UNPACKED_ALLOWANCE, limits.UNPACKED_RATIO * packed):
        raise LimitError(
            f"{name}: expands to over {limits.UNPACKED_RATIO} times its compressed size, "
            "which is the limit; if you trust it, unpack it first"
        )


def _blocks(stream: Any) -> Iterator[bytes]:
    return iter(lambda: stream.read(BLOCK_BYTES), b"")


def _gunzip(stream: IO[bytes]) -> Iterator[bytes]:
    import gzip

    with gzip.open(stream) as unpacked:
        yield from _blocks(unpacked)


def _decompressor(kind: str) -> Callable[[], Any]:
    if kind == "bzip2":
        from bz2 import BZ2Decompressor

        return BZ2Decompressor
    if kind == "xz":
        from lzma import LZMADecompressor

        return LZMADecompressor
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    # Large dumps are made with `zstd --long`, whose window is past the default bound.
    window = zstd.DecompressionParameter.window_log_max
    return lambda: zstd.ZstdDecompressor(options={window: window.bounds()[1]})


def _decompress(stream: IO[bytes], start: Callable[[], Any]) -> Iterator[bytes]:
    """Read each of the streams that follow one another. `bz2.open` and `lzma.open` pass over a damaged later one."""
    decompressor, block = start(), b""
    while True:
        if decompressor.eof:
            packed = decompressor.unused_data.lstrip(b"\0")
            while not packed and (more := stream.read(_READ_AHEAD)):
                packed = more.lstrip(b"\0")
            if not packed:
                break
            decompressor = start()
        elif not decompressor.needs_input:
            packed = b""
        elif not (packed := stream.read(_READ_AHEAD)):
            raise EOFError
        block += decompressor.decompress(packed, BLOCK_BYTES - len(block))
        if len(block) == BLOCK_BYTES:
            yield block
            block = b""
    if block:
        yield block


def _archive(stream: IO[bytes], file: File) -> "ZipFile":
    from zipfile import ZipFile

    try:
        archive = ZipFile(stream)
    except (NotImplementedError, ValueError) as error:
        raise InputError(f"the zip file cannot be read ({error})", file=file.name, hint="unpack it first") from None
    names = archive.namelist()
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("this is an office document, not text", file=file.name, hint="check the path")
    if len(set(names)) < len(names):
        raise InputError("the zip file has two files of one name", file=file.name, hint="unpack it first")
    # No member gives more bytes than it declares.
    _check_growth(sum(entry.file_size for entry in archive.infolist()), stream.seek(0, 2), file.name)
    return archive


def _visible(archive: "ZipFile") -> list[str]:
    return sorted(name for name in archive.namelist() if not re.search(r"(^|/)(\.(?!\.?/)|__MACOSX/)|/$", name))


def _unzip(stream: IO[bytes], file: File) -> Iterator[bytes]:
    archive = _archive(stream, file)
    names = [file.member] if file.member else _visible(archive)
    if len(names) != 1:
        raise InputError(f"the zip file holds {len(names):,} files, and one is wanted here", file=file.name)
    entry = archive.getinfo(names[0])
    if entry.flag_bits & 1:
        raise InputError("the zip file has a password", file=file.name, hint="unpack it first")
    try:
        unpacked = archive.open(entry)
    except NotImplementedError as error:
        raise InputError(f"the zip file cannot be read ({error})", file=file.name, hint="unpack it first") from None
    with unpacked:
        yield from _blocks(unpacked)
