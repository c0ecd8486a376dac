"""An XPath regular expression in the syntax of an engine, where that gives the same matches in good time."""

import re

from rewrite.values.regexes import Piece, Regex, code_points

_CODES = {"re2": "\\x{{{:X}}}", "java": "\\x{{{:X}}}", "postgres": "\\U{:08X}"}
_ANCHORS = {
    "re2": {"^": "^", "$": "$", "m^": "(?m:^)", "m$": "(?m:$)"},
    "java": {"^": "\\A", "$": "\\z", "m^": "(?dm:^)", "m$": "(?dm:$)"},
    "postgres": {"^": "^", "$": "$", "m^": "(?<![^\\n])", "m$": "(?![^\\n])"},
}
_PLAIN_CLASS = re.compile(r"\[\^?(?:[A-Za-z0-9]-[A-Za-z0-9]|[A-Za-z0-9]|\\[nrt])+\]")
_MOST_REPEATS = 255
_MOST_RANGES = 5_000
_MOST_BACKTRACKING = 2
"""Nothing can stop Java's engine, so it gets only patterns whose work is a small power of the text's length."""


def write_regex(regex: Regex, syntax: str | None) -> str | None:
    r"""`None` if Python must do the matching.

    >>> from rewrite.values.regexes import read_regex
    >>> print(write_regex(read_regex(r"^a\s.$", "i"), "java"), write_regex(read_regex("(a+)+b", ""), "java"))
    \A[Aa][\x{9}-\x{A}\x{D}\x{20}][^\n\r]\z None
    """
    if syntax is None or any(piece.kind == "perl" or piece.text == "\0" for piece in regex.pieces):
        return None
    quantifiers = [piece.text for piece in regex.pieces if piece.kind == "quantifier"]
    repeats = 1
    for quantifier in quantifiers:
        repeats *= max(1, 1, *map(int, re.findall("[0-9]+", quantifier)))
    if repeats > _MOST_REPEATS or (syntax == "java" and _may_backtrack(regex)):
        return None
    text = "".join(_piece(piece, regex.flags, syntax) for piece in regex.pieces)
    return None if text.count("-") * repeats > _MOST_RANGES or "[]" in text else text


def write_replacement(parts: list[str | int], syntax: str | None) -> str | None:
    if any(isinstance(part, int) and part > 9 for part in parts) or "\0" in parts:
        return None
    if syntax == "java":
        return "".join(
            f"${part}" if isinstance(part, int) else f"\\{part}" if part.isascii() else part for part in parts
        )
    return "".join(f"\\{part}" if isinstance(part, int) else part.replace("\\", "\\\\") for part in parts)


def _may_backtrack(regex: Regex) -> bool:
    choices = [piece for piece in regex.pieces if piece.kind == "quantifier" or piece == Piece("syntax", "|")]
    pairs = zip(regex.pieces, regex.pieces[1:], strict=False)
    nested = any(one == Piece("syntax", ")") and other.kind == "quantifier" for one, other in pairs)
    return nested or len(choices) > 10 or sum(piece.text[0] in "*+{" for piece in choices) > _MOST_BACKTRACKING


def _piece(piece: Piece, flags: str, syntax: str) -> str:
    def character(code: int) -> str:
        return chr(code) if chr(code).isalnum() and code < 128 else _CODES[syntax].format(code)

    ignore_case, text = "i" in flags, piece.text
    if piece.kind == "anchor":
        return _ANCHORS[syntax]["m" * ("m" in flags) + text]
    if piece.kind == "character":
        cases = {each for each in (text, text.lower(), text.upper()) if len(each) == 1} if ignore_case else {text}
        listed = "".join(character(ord(each)) for each in sorted(cases))
        return f"[{listed}]" if len(cases) > 1 else listed
    if piece.kind != "class" or text == r"[^\n\r]" or (_PLAIN_CLASS.fullmatch(text) and not ignore_case):
        return text
    ranges = ((max(first, 1), last) for first, last in code_points(text, ignore_case) if last)
    return f"[{''.join(character(a) if a == b else f'{character(a)}-{character(b)}' for a, b in ranges)}]"
