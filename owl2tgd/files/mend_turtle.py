"""From Turtle or N-Quads that the strict parser refused to text that is safe for the lenient one.

The strict parser holds IRIs to RFC 3987 and language tags to BCP 47, which Turtle's grammar does not. The lenient one
takes those, but also lets a string or an IRI that is never closed swallow the lines after it. That is refused here.
"""

import re
from collections.abc import Iterator

from owl2tgd.errors import InputError
from owl2tgd.files import iris
from owl2tgd.files.document import Document
from owl2tgd.files.nesting import split_tokens
from owl2tgd.files.repairs import Repairs

_PLAIN_IRI = re.compile(rb'<[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20"{}|^`\\]*>')
_ESCAPE = re.compile(r"\\u([Dd][89ABab]\w\w)\\u([Dd][C-Fc-f]\w\w)|\\u([0-9A-Fa-f]{4})|\\U(00[01][0-9A-Fa-f]{5})")


def mend_turtle(document: Document, repairs: Repairs, *, has_base: bool) -> Iterator[bytes]:
    """Blocks in which each IRI holds only the characters that an IRI may."""
    line = 1

    def refuse(cause: str, hint: str | None = None) -> InputError:
        return InputError(f"invalid {document.syntax.value}: {cause}", file=document.name, line=line, hint=hint)

    for pieces in split_tokens(document.blocks(), document.name):
        for position, piece in enumerate(pieces):
            if position % 2 == 0:
                if b"<" in piece and (at := piece.replace(b"<<", b"  ").find(b"<")) >= 0:
                    line += piece.count(b"\n", 0, at)
                    raise refuse("this IRI is never closed", "end it with > on its line")
            elif piece.startswith(b"<"):
                if piece.endswith(b">") and not _PLAIN_IRI.fullmatch(piece):
                    written = _ESCAPE.sub(_character, piece[1:-1].decode())
                    if not has_base and not iris.is_absolute(written.strip()):
                        raise refuse(f"<{written[:200]}> is a relative IRI")
                    pieces[position] = f"<{repairs.iri(written, line)}>".encode()
            elif piece[:1] in b"\"'" and piece[:3] != piece[:1] * 3 and (b"\n" in piece or b"\r" in piece):
                raise refuse("this string is never closed", "write a line break in it as \\n")
            line += piece.count(b"\n")
        yield b"".join(pieces)


def _character(escape: re.Match[str]) -> str:
    """An escape of no character stays as it is written."""
    digits = escape[1] + escape[2] if escape[1] else (escape[3] or escape[4]).zfill(8)
    try:
        return bytes.fromhex(digits).decode("utf-16-be" if escape[1] else "utf-32-be")
    except ValueError:
        return escape[0]
