"""From the bytes of a file to UTF-8: find the encoding, and end lines with LF."""

import codecs
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import IO, Any

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files.unpack import File, packing, read_bytes

# UTF-32 goes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UNMARKED = {
    rb"([^\0]\0\0\0){2}": "utf-32-le",
    rb"(\0\0\0[^\0]){2}": "utf-32-be",
    rb"[^\0]\0.[^\0]*\0": "utf-16-le",
    rb"\0[^\0][^\0]*\0[^\0]": "utf-16-be",
}
_BINARY = {
    rb"%PDF-": "a PDF document",
    rb"\$HDT": "an HDT file",
    rb"PAR1": "a Parquet file",
    rb"SQLite format 3\0|.{8}DUCK[^ -~]": "a database",
    rb"\x89PNG|\xff\xd8\xff": "an image",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")
_ENCODING_HINT = "save it as UTF-8, or name its encoding with --charset"


def survey(file: File, fallback: str | None) -> tuple[str, int]:
    """Read a file through, and give its encoding and unpacked size.

    The fallback is for a file that neither marks its encoding nor is UTF-8. Without one, that is Windows-1252.
    """
    fallback = fallback and _codec(fallback, None)
    head = next(read_bytes(file), b"")
    marked = _marked_encoding(head, file.name)
    try:
        return marked or "utf-8", _measure(file, marked or "utf-8")
    except _UndecodableError as error:
        if fallback and not (marked or "").startswith("utf"):
            return fallback, _measure(file, fallback)
        # Windows-1252 would garble the sound characters of a UTF-8 file that has one bad byte.
        if marked or any(map(_UTF8_SEQUENCE.search, read_bytes(file))):
            raise
        size = _measure(file, "cp1252")
        warnings.warn(
            f"{file.name}:{error.line}: {error.cause}, so the file is read as Windows-1252; "
            f"if that is wrong, {_ENCODING_HINT}",
            ReasonerWarning,
            stacklevel=2,
        )
        return "cp1252", size


def to_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    r"""Transcode, drop the byte-order mark and turn CRLF into LF.

    >>> b"".join(to_utf8([b"caf\xe9\r", b"\n"], "cp1252")).decode()
    'café\n'
    """
    if encoding != "utf-8":
        blocks = (text.encode() for text in codecs.iterdecode(blocks, encoding))
    held = b""
    for block in blocks:
        if held or b"\r" in block:
            block = (held + block).replace(b"\r\n", b"\n")
            block, held = (block[:-1], b"\r") if block.endswith(b"\r") else (block, b"")
        yield block
    yield held


def as_stream(blocks: Iterable[bytes]) -> IO[bytes]:
    """Blocks as a binary file, which takes a block only when it has handed out the one before."""
    return io.BufferedReader(_BlockReader(blocks))


class _BlockReader(io.RawIOBase):
    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


class _UndecodableError(InputError):
    """The bytes do not fit the encoding that was tried."""


def _marked_encoding(head: bytes, name: str) -> str | None:
    if inner := packing(head):
        raise InputError(f"the file is compressed twice, and has {inner} inside", file=name, hint="unpack it once")
    if re.match(rb".{257}ustar[\0 ]", head, re.DOTALL):
        raise InputError("the file is a tar archive", file=name, hint="unpack it, and give the folder")
    for magic, kind in _BINARY.items():
        if re.match(magic, head, re.DOTALL):
            hint = "pass it with --db" if kind == "a database" else "check the path"
            raise InputError(f"this is {kind}, not text", file=name, hint=hint)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for pattern, encoding in _UNMARKED.items():
        if re.match(pattern, head[:16], re.DOTALL):
            return encoding
    if declaration := _DECLARATION.match(head):
        declared = _codec(declaration[1].decode(), name)
        # The declaration was just read as single bytes, so one that says UTF-16 is left over from an earlier save.
        if not declared.startswith(("utf", "ascii")):
            return declared
    return None


def _codec(label: str, name: str | None) -> str:
    try:
        # Python also calls some things encodings that are not character sets.
        if "escape" in label.lower() or not "a".encode(label):
            raise LookupError
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {label}", file=name, hint="use a name such as utf-8 or cp1251") from None
    return codecs.lookup(label).name


def _measure(file: File, encoding: str) -> int:
    decoder = codecs.getincrementaldecoder(encoding)()
    size = 0
    try:
        for block in read_bytes(file):
            size += len(block)
            if not (encoding == "utf-8" and block.isascii() and not decoder.getstate()[0]):
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        offset = size - len(error.object) + error.start
        cause = f"byte 0x{error.object[error.start]:02X} is not valid in {encoding.removesuffix('-sig').upper()}"
        raise _UndecodableError(cause, file=file.name, line=_line_at(file, offset), hint=_ENCODING_HINT) from None
    except UnicodeError as error:
        raise InputError(str(error), file=file.name, hint=_ENCODING_HINT) from None
    return size


def _line_at(file: File, offset: int) -> int:
    line = 1
    for block in read_bytes(file):
        line += block.count(b"\n", 0, offset)
        offset -= len(block)
        if offset <= 0:
            break
    return line
