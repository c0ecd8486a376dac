"""Our own mapping language, in TOML, to a mapping. A value's text is the database's own cast.

[prefixes]
uni = "http://example.org/uni#"

[[table]]
name = "staff"
where = { role = "professor" }
facts = [["uni:Professor", "uni:staff{id}"], ["uni:name", "uni:staff{id}", '"{name}"']]
"""

import re
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from owl2tgd.errors import InputError
from owl2tgd.mappings.terms import check_iri
from rewrite.logic import TYPE, Predicate
from rewrite.mapping.model import Assertion, Column, Escape, Mapping, Name, Reading, Template
from rewrite.mapping.shapes import escape
from rewrite.spelling import STANDARD_PREFIXES, Prefixes, literal

_PLACEHOLDER = re.compile(r"\{(\+?)([^{}]+)\}")
_LITERAL = re.compile(r'"(?P<text>.*)"(@(?P<language>[A-Za-z]+(-[A-Za-z0-9]+)*)|\^\^(?P<datatype>[^"]+))?', re.DOTALL)
_KINDS: dict[type, str] = {str: "a string", list: "an array", dict: "a section"}


def read_toml(text: str, file: str) -> Mapping:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"the mapping is not TOML: {error}", file=file) from None
    assertions: list[Assertion] = []
    label = ""
    try:
        _check_keys(document, ("prefixes", "table"))
        declared = _get(document, "prefixes", dict, {})
        prefixes = {**STANDARD_PREFIXES, **{prefix: _get(declared, prefix, str) for prefix in declared}}
        for number, table in enumerate(_get(document, "table", list), 1):
            assertions += _read_table(table, prefixes, label := f"table {number}")
    except InputError as error:
        raise InputError(f"{label}: {error.cause}" if label else error.cause, file=file, hint=error.hint) from None
    return Mapping(tuple(_with_valid_labels(assertions)), file)


def _read_table(table: Any, prefixes: Prefixes, label: str) -> Iterator[Assertion]:
    _check_keys(table, ("name", "schema", "where", "facts"))
    name = tuple(map(Name, filter(None, (_get(table, "schema", str, ""), _get(table, "name", str)))))
    where = _get(table, "where", dict, {})
    if not name or any(type(value) not in (str, int) for value in where.values()):
        raise InputError("the name must not be empty, and each value under where must be a string or an integer")
    conditions = tuple((_column(column), str(value)) for column, value in where.items())
    for fact in _get(table, "facts", list):
        if not (isinstance(fact, list) and fact and all(isinstance(part, str) for part in fact)):
            raise InputError(f"{fact!r} is not a fact", hint='write a predicate and its terms, as ["ex:A", "ex:{id}"]')
        predicate = Predicate(_fixed_iri(fact[0], prefixes), len(fact) - 1)
        if predicate.name == TYPE.text[1:-1]:
            raise InputError(f"{fact[0]} cannot be mapped", hint="make the class the predicate, and add where")
        if predicate.arity in (1, 2) and _LITERAL.fullmatch(fact[1]):
            raise InputError(f"a literal cannot be the subject of {fact[0]}", hint="give an IRI first")
        terms = tuple(_template(term, prefixes) for term in fact[1:])
        assertion = Assertion(label, (name,), predicate, terms, where=conditions)
        if any(min(each.text, default=" ") < " " for each in (*name, *(c.name for c in assertion.columns()))):
            raise InputError("the name of a table or column holds a control character")
        yield assertion


def _column(name: str, how: Escape = Escape.NONE) -> Column:
    return Column(Name(name), how, Reading.CAST)


def _template(term: str, prefixes: Prefixes) -> Template:
    if placeholder := _PLACEHOLDER.fullmatch(term):
        return (_column(placeholder[2]),)
    if match := _LITERAL.fullmatch(term):
        datatype = match["datatype"] and _fixed_iri(match["datatype"], prefixes)
        return _parts('"', match["text"], literal("", datatype, match["language"]).text[1:], Escape.STRING)
    if term.startswith("_:"):
        return _parts("_:", term[2:], "", Escape.LABEL)
    return _parts("<", _expand(term, prefixes), ">", Escape.DELIMITERS)


def _parts(opening: str, text: str, closing: str, how: Escape) -> Template:
    pieces = _PLACEHOLDER.split(text)
    fixed = [escape(piece, how) if how is Escape.STRING else check_iri(piece) for piece in pieces[::3]]
    if how is Escape.LABEL:
        # As in an IRI, a delimiter of the template differs from one in a value.
        fixed = [re.sub(r"\.(?=2[35F]|3F)", ".x", escape(piece, how)) for piece in fixed]
    fixed[0] = opening + fixed[0]
    fixed[-1] += closing
    parts: list[str | Column] = [fixed[0]]
    for plus, column, following in zip(pieces[1::3], pieces[2::3], fixed[1:], strict=True):
        parts += [_column(column, Escape.NONE if plus and how is not Escape.LABEL else how), following]
    return tuple(filter(None, parts))


def _with_valid_labels(assertions: list[Assertion]) -> list[Assertion]:
    """Not every output takes a label that starts with a digit. If one might, all get a letter first."""

    def lettered(term: Template) -> Template:
        return ("_:b" + term[0][2:], *term[1:]) if isinstance(term[0], str) and term[0][:2] == "_:" else term

    starts = (term[0] for assertion in assertions for term in assertion.terms)
    if not any(isinstance(start, str) and re.match("_:(?![A-Za-z_])", start) for start in starts):
        return assertions
    return [replace(assertion, terms=tuple(map(lettered, assertion.terms))) for assertion in assertions]


def _fixed_iri(name: str, prefixes: Prefixes) -> str:
    return check_iri(_expand(name, prefixes))


def _expand(name: str, prefixes: Prefixes) -> str:
    if name.startswith("<") and name.endswith(">"):
        return name[1:-1]
    prefix, colon, local = name.partition(":")
    if not colon:
        raise InputError(f"{name!r} is not a term", hint='write <iri>, prefix:name or "text", with {column} inside')
    if prefix not in prefixes:
        raise InputError(f"unknown prefix {prefix}:", hint="declare it under [prefixes], or write the IRI in <>")
    return prefixes[prefix] + local


def _check_keys(section: Any, allowed: Collection[str]) -> None:
    if not isinstance(section, dict):
        raise InputError("each table must be a [[table]] section")
    for key in section:
        if key not in allowed:
            raise InputError(f"unknown key {key!r}", hint=f"the keys here are {', '.join(allowed)}")


def _get(section: dict[str, Any], key: str, kind: type, default: object = None) -> Any:
    value = section.get(key, default)
    if not isinstance(value, kind):
        raise InputError(f"{key} must be given as {_KINDS[kind]}")
    return value
