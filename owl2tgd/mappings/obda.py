"""Ontop's own mapping language to a mapping: for each assertion an id, a target in a kind of Turtle, and a query.

mappingId  orders
target     :order/{id} a :Order ; :amount {amount}^^xsd:integer .
source     SELECT id, amount FROM orders
"""

import re
import warnings
from collections.abc import Iterator

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.mappings import terms
from rewrite.logic import TYPE
from rewrite.mapping.model import Assertion, Column, Mapping, Template, as_fact
from rewrite.spelling import STANDARD_PREFIXES, XSD, Prefixes, literal

_SECTION = re.compile(r"\[(\w+)Declaration\]\s*(@collection\s*\[\[)?")
_KEYS = ("mappingId", "target", "source")
_HOLE = r"\{[^{}\s][^{}]*\}"
_LOCAL = rf"""(?:{_HOLE}|\\.|[^\s{{}}<>";,.\\^]|\.(?=[\w%/#{{-]))*"""
_TOKEN = re.compile(
    rf"""(?P<iri><(?:{_HOLE}|[^<>{{}}])*>)
    |(?P<string>"(?:\{{"[^{{}}"]+"\}}|[^"\\]|\\.)*")
    |(?P<language>@[\w{{}}-]+)
    |(?P<column>{_HOLE})
    |(?P<name>(?:[^\W\d][\w.-]*)?:{_LOCAL})
    |(?P<number>[+-]?(?:\d*\.)?\d+(?:[eE][+-]?\d+)?)
    |(?P<word>\^\^|\w+|\S)""",
    re.VERBOSE,
)
_ESCAPES = dict(zip("tbnrf", "\t\b\n\r\f", strict=True))


def read_obda(text: str, file: str) -> Mapping:
    prefixes, assertions = dict(STANDARD_PREFIXES), list[Assertion]()
    for line, entry in _entries(text, file, prefixes):
        label = f"the mapping {entry.get('mappingId') or 'without an id'}"
        try:
            if missing := [key for key in _KEYS if not entry.get(key)]:
                raise InputError(f"it has no {missing[0]}")
            for subject, verb, value, graph in _Target(entry["target"], prefixes).quads():
                assertions.append(
                    Assertion(label, (entry["source"],), *as_fact(subject, verb, value), graph, line=line)
                )
        except InputError as error:
            raise InputError(f"{label}: {error.cause}", file=file, line=line, hint=error.hint) from None
    if not assertions:
        raise InputError("there is no mapping", file=file, hint="list them after [MappingDeclaration] @collection [[")
    return Mapping(tuple(assertions), file, lenient_names=True)


def _entries(text: str, file: str, prefixes: dict[str, str]) -> list[tuple[int, dict[str, str]]]:
    """The keys of each assertion, with the line on which it starts. The declared prefixes are added to those given."""
    entries: list[tuple[int, dict[str, str]]] = []
    section = key = ""
    for number, line in enumerate(text.split("\n"), 1):
        word, *rest = line.split(maxsplit=1) or [""]
        value = "".join(rest).strip()
        if not word or (word[0] == ";" and not (key and line[0].isspace())) or (word[0] == "#" and not key):
            continue
        if header := _SECTION.fullmatch(line.strip()):
            section, key = header[1], ""
            if section == "Source":
                message = f"{file}:{number}: [SourceDeclaration] is not used; give the database with --db"
                warnings.warn(message, ReasonerWarning, stacklevel=2)
        elif line.strip() == "]]":
            section = key = ""
        elif section == "Prefix" and word.endswith(":") and len(value.split()) == 1:
            prefixes[word[:-1]] = value.removeprefix("<").removesuffix(">")
        elif (
            section == "Mapping"
            and word in _KEYS
            and not (key == "source" and word in entries[-1][1] and word != _KEYS[0])
        ):
            if not entries or word in entries[-1][1] or word == _KEYS[0]:
                entries.append((number, {}))
            entries[-1][1][key := word] = value
        elif section == "Mapping" and key in _KEYS[1:]:
            entries[-1][1][key] += "\n" + line
        elif section in ("", "Prefix", "Mapping"):
            # The line is not repeated, as it may be part of a [SourceDeclaration] with a password.
            wanted = {"Prefix": "a prefix and its IRI", "Mapping": "mappingId, target or source"}
            raise InputError(f"expected {wanted.get(section, 'a [section]')}", file=file, line=number)
    return entries


class _Target:
    def __init__(self, text: str, prefixes: Prefixes) -> None:
        self._prefixes = prefixes
        self._tokens = [(match.lastgroup or "", match[0]) for match in _TOKEN.finditer(text)][::-1]

    def quads(self) -> Iterator[tuple[Template, Template, Template, Template | None]]:
        while self._tokens:
            if self._take("GRAPH", "graph"):
                graph = self._term("graph")
                self._expect("{")
                while not self._take("}"):
                    yield from ((*triple, graph) for triple in self._triples())
                self._take(".")
            else:
                yield from ((*triple, None) for triple in self._triples())

    def _triples(self) -> Iterator[tuple[Template, Template, Template]]:
        subject = self._term("subject")
        while True:
            verb = (TYPE.text,) if self._take("a") else self._term("predicate")
            yield subject, verb, self._term("object")
            while self._take(","):
                yield subject, verb, self._term("object")
            if not self._take(";") or self._peek() in (".", "}", ""):
                break
        if self._peek() not in ("}", ""):
            self._expect(".")

    def _term(self, place: str) -> Template:
        kind, text = self._tokens.pop() if self._tokens else ("", "the end")
        if kind == "name" and text.startswith("_:") and place in ("subject", "object"):
            return terms.blank_template(_parts(text[2:]))
        if kind in ("iri", "name"):
            match _parts(self._expand(kind, text)):
                case [Column() as whole]:
                    return terms.whole_iri(whole, "")
                case parts:
                    return terms.iri_template(parts, "")
        if place == "object" and kind in ("string", "column"):
            return self._literal(_parts(text[1:-1] if kind == "string" else text), is_bare=kind == "column")
        if place == "object" and (kind == "number" or text.lower() in ("true", "false")):
            name = (
                "boolean"
                if kind == "word"
                else "double"
                if "e" in text.lower()
                else "decimal"
                if "." in text
                else "integer"
            )
            return (literal(text.lower() if kind == "word" else text, XSD + name).text,)
        hint = f"for an IRI, write <{text}>" if kind == "column" else None
        raise InputError(f"expected the {place} in the target, and found {text}", hint=hint)

    def _literal(self, parts: terms.Parts, *, is_bare: bool) -> Template:
        if self._peek().startswith("@"):
            return terms.literal_template(parts, language=self._tokens.pop()[1][1:])
        if self._take("^^"):
            match self._term("datatype"):
                case (str(datatype),):
                    return terms.literal_template(parts, datatype[1:-1])
            raise InputError("a datatype cannot come from a column")
        return (
            terms.natural_literal(parts[0])
            if is_bare and isinstance(parts[0], Column)
            else terms.literal_template(parts)
        )

    def _expand(self, kind: str, text: str) -> str:
        prefix, _, local = text.partition(":")
        if kind == "name" and prefix not in self._prefixes:
            raise InputError(f"unknown prefix {prefix}:", hint="declare it under [PrefixDeclaration]")
        return text[1:-1] if kind == "iri" else self._prefixes[prefix] + local

    def _peek(self) -> str:
        return self._tokens[-1][1] if self._tokens else ""

    def _take(self, *texts: str) -> bool:
        return self._peek() in texts and bool(self._tokens.pop())

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise InputError(f"expected {text} in the target, and found {self._peek() or 'the end'}")


def _parts(text: str) -> list[str | Column]:
    """Turtle's escapes come first, and leave those of the template."""

    def unescape(match: re.Match[str]) -> str:
        if len(code := match[1]) > 1:
            return re.sub(r"[{}\\]", r"\\\g<0>", chr(int(code[1:], 16)))
        return match[0] if code in "{}\\" else _ESCAPES.get(code, code)

    return terms.split_template(re.sub(r"\\(u[0-9A-Fa-f]{4}|U000[0-9A-Fa-f]{5}|.)", unescape, text))
