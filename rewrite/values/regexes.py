r"""An XPath regular expression to its pieces, and those to the syntax of another engine.

The engines differ from XPath in `.`, `$`, `\w`, `\s` and more, so each class of characters is spelt out.
Beyond XPath, `\b`, lookaround and a leading `(?i)` are taken as Perl has them.
"""

import re
import sys
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from rewrite.deadline import Deadline
from rewrite.values.value import NoValue

_NAME_START = r":A-Z_a-z\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F"
_NAME_START += r"\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF"
_CLASSES = {
    "d": r"\p{Nd}",
    "s": r" \t\n\r",
    "W": r"\p{P}\p{Z}\p{C}",
    "i": _NAME_START,
    "c": _NAME_START + r"\-.0-9\u00B7\u0300-\u036F\u203F\u2040",
}
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_ESCAPE = r"\\[pP]\{[^}]*\}|\\u[0-9A-Fa-f]{4}|\\x[0-9A-Fa-f]{2}|\\."
_TOKEN = re.compile(rf"\\[1-9][0-9]?|{_ESCAPE}|\(\?(?::|<?[=!])|(?:[*+?]|\{{[0-9]+(?:,[0-9]*)?\}})\??|.", re.DOTALL)
_IN_CLASS = re.compile(rf"{_ESCAPE}|-\[|.", re.DOTALL)
_IN_REPLACEMENT = re.compile(r"\\([\\$])|\$([0-9]+)|.", re.DOTALL)
_FIRST_SECONDS = 0.1


@dataclass(frozen=True, slots=True)
class Piece:
    """`kind` is `character`, `class`, `anchor`, `quantifier`, `syntax`, or `perl` for what only Python's engine takes.

    The text is the character itself, or else in the syntax of the `regex` package.
    """

    kind: str
    text: str


@dataclass(frozen=True, slots=True)
class Regex:
    pieces: tuple[Piece, ...]
    flags: str
    compiled: Any

    def search(self, text: str, deadline: Deadline) -> bool:
        return self._in_time(deadline, self.compiled.search, text) is not None

    def replace(self, text: str, replacement: str, deadline: Deadline) -> str:
        if self.search("", deadline):
            raise NoValue
        parts = self.read_replacement(replacement)

        def fill(found: Any) -> str:
            return "".join(part if isinstance(part, str) else found[part] or "" for part in parts)

        return str(self._in_time(deadline, self.compiled.sub, fill, text))

    def read_replacement(self, text: str) -> list[str | int]:
        """Characters and the numbers of groups. A dollar or backslash that XPath would refuse stands for itself."""
        parts: list[str | int] = []
        for found in _IN_REPLACEMENT.finditer(text) if "q" not in self.flags else ():
            digits, rest = found[2] or "", ""
            while len(digits) > 1 and (len(digits) > 9 or int(digits) > max(self.compiled.groups, 9)):
                digits, rest = digits[:-1], digits[-1] + rest
            group = [int(digits)] if digits and int(digits) <= self.compiled.groups else []
            parts += [*group, *rest] if digits else [found[1] or found[0]]
        return list(text) if "q" in self.flags else parts

    def _in_time(self, deadline: Deadline, work: Any, *arguments: object) -> Any:
        """A match cannot be resumed, so it starts again with twice the time, and a deadline is seen in between."""
        seconds = _FIRST_SECONDS
        while True:
            deadline.check()
            try:
                return work(*arguments, timeout=min(seconds, deadline.remaining() or seconds))
            except TimeoutError:
                seconds *= 2


@lru_cache(maxsize=256)
def read_regex(pattern: str, flags: str) -> Regex | None:
    """`None` if the pattern or the flags are invalid.

    >>> [piece.text for piece in read_regex(r"^a[b-z-[q]]+", "").pieces]
    ['^', 'a', '[[b-z]--[q]]', '+']
    """
    import regex

    if "q" not in flags and (inline := re.match(r"\(\?([ismx]+)\)", pattern)):
        pattern, flags = pattern[inline.end() :], flags + inline[1]
    try:
        pieces = tuple([Piece("character", each) for each in pattern] if "q" in flags else _pieces(pattern, flags))
        text = "".join(_in_python(piece, flags) for piece in pieces)
        compiled = regex.compile(text, regex.V1 | (regex.IGNORECASE if "i" in flags else 0))
    except (regex.error, ValueError, OverflowError, RecursionError):
        return None
    return Regex(pieces, flags, compiled) if set(flags) <= set("smixq") else None


@lru_cache(maxsize=256)
def code_points(class_: str, ignore_case: bool) -> tuple[tuple[int, int], ...]:
    """The first and last character of each range that a class holds."""
    import regex

    found = regex.finditer(f"(?V1{'i' * ignore_case}-f){class_}+", _all_characters())
    return tuple((run.start(), run.end() - 1) for run in found)


@cache
def _all_characters() -> str:
    import array

    return array.array("I", range(sys.maxunicode + 1)).tobytes().decode("utf-32", "surrogatepass")


def _in_python(piece: Piece, flags: str) -> str:
    if piece.kind == "anchor":
        return f"(?m:{piece.text})" if "m" in flags else {"^": r"\A", "$": r"\Z"}[piece.text]
    return _escaped(piece.text) if piece.kind == "character" else piece.text


def _pieces(pattern: str, flags: str) -> list[Piece]:
    pieces: list[Piece] = []
    place = 0
    while found := _TOKEN.match(pattern, place):
        token, place = found[0], found.end()
        if token == "[":
            text, place = _class(pattern, place)
            pieces.append(Piece("class", text))
        elif token[0] in "*+?" or (token[0] == "{" and token[1:]):
            if not pieces or (pieces[-1].kind not in ("character", "class", "perl") and pieces[-1].text != ")"):
                raise ValueError(token)
            pieces.append(Piece("quantifier", token))
        elif not ("x" in flags and token in " \t\n\r"):
            pieces.append(_piece(token, flags))
    return pieces


def _piece(token: str, flags: str) -> Piece:
    if token == ".":
        return Piece("class", r"[\x00-\U0010FFFF]" if "s" in flags else r"[^\n\r]")
    if token in ("^", "$"):
        return Piece("anchor", token)
    if token in ("(", "(?:", ")", "|"):
        return Piece("syntax", token)
    if token.startswith("(?") or re.fullmatch(r"\\([bB]|[1-9][0-9]?)", token):
        return Piece("perl", token)
    return _member(token)


def _member(token: str) -> Piece:
    """One character, or an escape that stands for a class."""
    if token[0] != "\\":
        return Piece("character", token)
    letter = token[1:2]
    if token[2:3] == "{":
        return Piece("class", re.sub(r"\{Is", "{Block=", token))
    if letter in _CLASSES or letter.swapcase() in _CLASSES:
        return Piece("class", f"[{_CLASSES[letter]}]" if letter in _CLASSES else f"[^{_CLASSES[letter.swapcase()]}]")
    if token[2:]:
        return Piece("character", chr(int(token[2:], 16)))
    if not letter or (letter.isalnum() and letter not in _CONTROLS):
        raise ValueError(token)
    return Piece("character", _CONTROLS.get(letter, letter))


def _class(pattern: str, place: int) -> tuple[str, int]:
    """The class that starts after a bracket, and where it ends."""
    text = "[^" if pattern.startswith("^", place) else "["
    place += len(text) - 1
    may_start_range = False
    while found := _IN_CLASS.match(pattern, place):
        token, place = found[0], found.end()
        if token == "-[":
            subtracted, place = _class(pattern, place)
            if not pattern.startswith("]", place):
                break
            return f"[{text}]--{subtracted}]", place + 1
        if token == "]" and text not in ("[", "[^"):
            return text + "]", place
        if token == "-" and may_start_range and not pattern.startswith("]", place):
            text, may_start_range = text + "-", False
        else:
            member = _member(token)
            may_start_range = member.kind == "character" and not re.search(r"(?<!\\)-$", text)
            text += _escaped(member.text) if member.kind == "character" else member.text
    raise ValueError(pattern)


def _escaped(character: str) -> str:
    return character if character.isalnum() else f"\\U{ord(character):08X}"
