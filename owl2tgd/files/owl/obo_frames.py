"""From an OBO file to its header and frames, by sections 2 to 4 of OBO 1.4. What OBO 1.2 allows is read too."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from owl2tgd.errors import InputError

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_CLAUSE = re.compile(r"([^\s:\[]+)\s*:\s*(.*)")
_STANZA = re.compile(r"\[\s*(\w+)\s*\]\s*(?:!.*)?")
_QUALIFIER = re.compile(rf"""\s*+((?:[^\s=,{{}}"\\]|\\.)++)\s*=\s*({_QUOTED}|[^\s,{{}}"]++)\s*,?""")
_QUALIFIERS = re.compile(rf"\{{((?:{_QUALIFIER.pattern})++)\s*\}}\s*(?:!.*)?")
_WORD = re.compile(rf'{_QUOTED}|(?:[^\s"\\]|\\.?)(?:[^\s\\]|\\.?)*|"')
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "W": " "}

# Where a value may end. In free text a quote opens nothing, and `!` starts a comment only after a space, as in a URL.
_END_OF_TEXT = re.compile(r"\\.|(\{|(?<!\S)!)")
_END_OF_WORDS = re.compile(rf"\\.|{_QUOTED}|(\{{|(?<!\S)!|!(?=\s|$))")
_TEXT_TAGS = frozenset({"name", "comment", "created_by", "remark", "saved-by", "auto-generated-by", "data-version"})


class Clause(NamedTuple):
    line: int
    tag: str
    value: str
    """As it is written, without qualifiers and comment."""
    qualifiers: dict[str, str]
    source: str

    @property
    def text(self) -> str:
        return unescape(self.value)

    @property
    def words(self) -> list[str]:
        """Identifiers, and strings with their quotes, still escaped."""
        return _WORD.findall(self.value)


class Frame(NamedTuple):
    kind: str
    identifier: str
    clauses: list[Clause]


def read_frames(text: str, name: str) -> tuple[list[Clause], list[Frame]]:
    """Stanzas of one kind and one id are one frame, in which a repeated clause stands once."""
    (_, _, header), *stanzas = _stanzas(text, name)
    merged: dict[tuple[str, str], dict[object, Clause]] = {}
    for kind, line, clauses in stanzas:
        identifiers = [clause for clause in clauses if clause.tag == "id"]
        if len(identifiers) != 1 or len(identifiers[0].words) != 1:
            place = identifiers[-1].line if identifiers else line
            raise InputError(f"invalid OBO: a [{kind}] needs one id, without spaces", file=name, line=place)
        frame = merged.setdefault((kind, identifiers[0].text), {})
        for clause in clauses:
            frame.setdefault((clause.tag, clause.value, *clause.qualifiers.items()), clause)
    return header, [Frame(*key, list(clauses.values())) for key, clauses in merged.items()]


def unescape(text: str) -> str:
    r"""Any character may follow a backslash, and all but a few then stand for themselves.

    >>> unescape(r"Category\:Cryptic\W\{1\}")
    'Category:Cryptic {1}'
    """
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), text) if "\\" in text else text


def _stanzas(text: str, name: str) -> Iterator[tuple[str, int, list[Clause]]]:
    """The kind, line and clauses of the header and then of each stanza."""
    kind, start, clauses = "", 1, list[Clause]()
    for number, line in _lines(text):
        if stanza := _STANZA.fullmatch(line):
            yield kind, start, clauses
            kind, start, clauses = stanza[1], number, []
        elif clause := _CLAUSE.fullmatch(line):
            clauses.append(Clause(number, clause[1], *_split(clause[1], clause[2]), line))
        else:
            cause = f"invalid OBO: {line[:40]!r} cannot stand here"
            raise InputError(cause, file=name, line=number, hint="write each clause on one line, as tag: value")
    yield kind, start, clauses


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Those that say something. In OBO 1.2, a backslash at the end of a line continues it."""
    start, held = 0, ""
    for number, written in enumerate([*re.split("[\n\r\f]", text), ""], 1):
        line = written.strip()
        if held and line and not re.match(r"[\w-]+:\s|\[\w+\]", line):
            line = held[:-1] + written.rstrip()
        else:
            if held:
                yield start, held
            start = number
        held = line if line[:1] != "!" and (len(line) - len(line.rstrip("\\"))) % 2 else ""
        if line[:1] not in "!" and not held:
            yield start, line


def _split(tag: str, rest: str) -> tuple[str, dict[str, str]]:
    """The value and its qualifiers. Braces that hold no qualifiers, or that do not end the line, are part of it."""
    if tag == "owl-axioms":
        return rest, {}
    for found in (_END_OF_TEXT if tag in _TEXT_TAGS else _END_OF_WORDS).finditer(rest):
        value = rest[: found.start()].rstrip() if found[1] else ""
        if found[1] == "!":
            return value, {}
        if found[1] and (block := _QUALIFIERS.fullmatch(rest, found.start())):
            pairs = _QUALIFIER.findall(block[1])
            if tag not in _TEXT_TAGS or all(text[0] == '"' for _, text in pairs):
                return value, {key: unescape(text[1:-1] if text[0] == '"' else text) for key, text in pairs}
    return rest, {}
