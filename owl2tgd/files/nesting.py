"""Refuse brackets that nest too deep, before a native parser recurses into them."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

from owl2tgd.errors import LimitError
from owl2tgd.files import limits

# Strings, IRIs and comments, whose brackets do not count. One that the block cuts off matches up to its end.
_OPAQUE = rb"""
    \"\"\" [^"\\]* (?: (?: \\.? | "(?!"") ) [^"\\]* )* (?: \"\"\" | \Z )
  | ''' [^'\\]* (?: (?: \\.? | '(?!'') ) [^'\\]* )* (?: ''' | \Z )
  | " [^"\\]* (?: \\.? [^"\\]* )* (?: " | \Z )
  | ' [^'\\]* (?: \\.? [^'\\]* )* (?: ' | \Z )
  | < (?<!<<) [^<>%b]* (?: > | \Z )
  | \# [^\r\n]*
  | \\.?
"""
# An IRI may have a space in it by mistake, but where angles are comparisons a space shows that it is none.
_TOKEN = re.compile(b"(" + _OPAQUE % rb"\r\n" + b")", re.VERBOSE | re.DOTALL)
_TOKEN_AMID_COMPARISONS = re.compile(b"(" + _OPAQUE % rb"\s" + b")", re.VERBOSE | re.DOTALL)
_STEPS = dict.fromkeys(b"([{<", 1) | dict.fromkeys(b")]}>", -1)
_OTHER_BYTES = bytes(byte for byte in range(256) if byte not in _STEPS)


def too_deep(name: str) -> LimitError:
    return LimitError(f"{name}: nests more than {limits.NESTING:,} levels deep, which is the limit")


def token_too_long(name: str) -> LimitError:
    return LimitError(
        f"{name}: has a literal or IRI of over {limits.TOKEN_BYTES // limits.MIB} MiB, which is the limit; "
        "look for a quote that is never closed"
    )


def check_nesting(blocks: Iterable[bytes], name: str, *, angles: bool = True) -> Iterator[bytes]:
    """Pass on blocks of Turtle, JSON or the like, each once it is known to stay within the limit.

    Angles are brackets in Turtle, around a triple term, but comparisons in Manchester syntax.
    """
    ignored = _OTHER_BYTES if angles else _OTHER_BYTES + b"<>"
    depth = 0
    for pieces in split_tokens(blocks, name, angles=angles):
        brackets = b"".join(pieces[::2]).translate(None, ignored)
        depths = list(accumulate(map(_STEPS.__getitem__, brackets), initial=depth))
        if max(depths) > limits.NESTING:
            raise too_deep(name)
        depth = depths[-1]
        yield b"".join(pieces)


def split_tokens(blocks: Iterable[bytes], name: str, *, angles: bool = True) -> Iterator[list[bytes]]:
    """The text in pieces, of which every second is a whole string, IRI, comment or escape."""
    token, held = _TOKEN if angles else _TOKEN_AMID_COMPARISONS, b""
    rest = iter(blocks)
    for block in rest:
        # A long token is scanned again with each block, so the blocks grow with it.
        while len(block) < min(len(held), limits.TOKEN_BYTES + 1 - len(held)) and (more := next(rest, b"")):
            block += more
        pieces, held = token.split(held + block), b""
        # The last token may go on in the next block.
        if len(pieces) > 1 and not pieces[-1]:
            *pieces, held, _ = pieces
        if len(held) > limits.TOKEN_BYTES:
            raise token_too_long(name)
        yield pieces
    yield [b"", held, b""] if held else []
