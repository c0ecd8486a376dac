"""Templates for IRIs, blank nodes and literals, from their fixed text and columns. R2RML and `.obda` share them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from owl2tgd.errors import InputError
from rewrite.mapping.model import Column, Escape, Name, Reading, Template
from rewrite.mapping.shapes import escape
from rewrite.spelling import literal

Parts = Sequence[str | Column]

_NOT_IN_IRI = re.compile(r'[\0- <>"{}|^`\\]')
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_IDENTIFIER = re.compile(r'"((?:[^"]|"")+)"|`([^`]+)`|\[([^\]]+)\]|([^".]+)')
_LANGUAGE = re.compile(r"([A-Za-z]{2,3}|[IXix](?=-))(-[A-Za-z0-9]{1,8})*")


def qualified_name(text: str) -> tuple[Name, ...]:
    """The parts of a SQL name.

    >>> qualified_name('shop."Order ""A"" 1.0"')
    (Name(text='shop', delimited=False), Name(text='Order "A" 1.0', delimited=True))
    """
    matches = list(_IDENTIFIER.finditer(text := text.strip()))
    if not matches or ".".join(match[0] for match in matches) != text or min(text) < " ":
        raise InputError(f"{text!r} is not a SQL name", hint='write it as in SQL, such as orders or "Order lines"')
    return tuple(Name(m[4], False) if m[4] else Name(m[2] or m[3] or m[1].replace('""', '"')) for m in matches)


def column(text: str, source: int = 0) -> Column:
    """A source has no two columns of one name, so the name of a table before it says nothing."""
    return Column(qualified_name(text)[-1], source=source)


def split_template(text: str, source: int = 0) -> list[str | Column]:
    """R2RML, section 7.3: names in braces, and a backslash before a brace or backslash that is meant as such."""
    parts: list[str | Column] = []
    for match in re.finditer(r"\{((?:[^{}\\]|\\.)+)\}|((?:[^{}\\]|\\.)+)|.", text, re.DOTALL):
        if not (piece := match[1] or match[2]):
            hint = "write {column}, and a backslash before any other brace or backslash"
            raise InputError(f"the template {text!r} has a stray {match[0]}", hint=hint)
        piece = re.sub(r"\\([{}\\])", r"\1", piece)
        parts.append(column(piece, source) if match[1] else piece)
    return parts


def iri_template(parts: Parts, base: str) -> Template:
    """A relative IRI is put after the base."""
    outline = "".join(check_iri(part) if isinstance(part, str) else "x" for part in parts)
    if not _SCHEME.match(outline) and not base:
        raise InputError(f"{_shown(parts)} gives relative IRIs", hint="start it with a scheme, or declare a base IRI")
    return _joined(["<", "" if _SCHEME.match(outline) else base, *_escaped(parts, Escape.IRI_SAFE), ">"])


def whole_iri(value: Column, base: str) -> Template:
    return "<", replace(value, base=base), ">"


def blank_template(parts: Parts) -> Template:
    """The letter makes the label valid in every syntax, whatever follows."""
    pieces = [escape(part, Escape.LABEL) if isinstance(part, str) else part for part in parts]
    return _joined(["_:b", *_escaped(pieces, Escape.LABEL)])


def literal_template(parts: Parts, datatype: str | None = None, language: str | None = None) -> Template:
    if language is not None and not _LANGUAGE.fullmatch(language):
        raise InputError(f"{language!r} is not a language tag", hint="write it as en or pt-BR")
    pieces = [escape(part, Escape.STRING) if isinstance(part, str) else part for part in parts]
    return _joined(['"', *_escaped(pieces, Escape.STRING), literal("", datatype, language).text[1:]])


def natural_literal(value: Column) -> Template:
    """Its datatype follows from the column's type."""
    return *literal_template([value]), replace(value, reading=Reading.SUFFIX)


def check_iri(text: str) -> str:
    if wrong := _NOT_IN_IRI.search(text):
        raise InputError(f"{wrong[0]!r} in {text!r} cannot be part of an IRI")
    return text


def _escaped(parts: Parts, how: Escape) -> list[str | Column]:
    return [part if isinstance(part, str) else replace(part, escape=how) for part in parts]


def _joined(parts: Iterable[str | Column]) -> Template:
    joined: list[str | Column] = []
    for part in filter(None, parts):
        if isinstance(part, str) and joined and isinstance(joined[-1], str):
            joined[-1] += part
        else:
            joined.append(part)
    return tuple(joined)


def _shown(parts: Parts) -> str:
    return repr("".join(part if isinstance(part, str) else f"{{{part.name.text}}}" for part in parts))
