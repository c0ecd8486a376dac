"""Query text to a `ParsedQuery`, or to an error that gives line and column."""

import re
from typing import Any

from lark import Token, Tree, UnexpectedCharacters, UnexpectedToken

from rewrite.errors import LimitError
from rewrite.logic import TYPE, Constant, Variable
from rewrite.spelling import RDF, SESAME, STANDARD_PREFIXES, Prefixes, iri
from sparql.parse.diagnose import diagnose
from sparql.parse.grammar import parser
from sparql.parse.pasted import with_plain_spaces
from sparql.parse.terms import Terms
from sparql.parse.validate import validate
from sparql.tree import Node, ParsedQuery, Source

MAX_LENGTH = 1_000_000
MAX_DEPTH = 128

_SURROGATE = re.compile("[\ud800-\udfff]")


def parse_query(
    text: str,
    *,
    file: str | None = None,
    base: str | None = None,
    prefixes: Prefixes | None = None,
    declared: Prefixes | None = None,
) -> ParsedQuery:
    """Parse and check a query.

    It may use these prefixes without declaring them, of which the earlier win: those `declared` by the caller, then
    rdf:, rdfs:, owl: and xsd:, then the ontology's `prefixes`, then sesame:.

    >>> parse_query("ASK { ?x a ex:Cat }", prefixes={"ex": "http://example.org/"}).assumed
    {'ex': 'http://example.org/'}
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(f"{file or 'query'}: the query has {len(text):,} characters, and the limit is {MAX_LENGTH:,}")
    source = Source(text.removeprefix("\ufeff"), file)
    if found := _SURROGATE.search(source.text):
        raise source.error(found.start(), "the query is not valid Unicode", "encode it as UTF-8")
    source = with_plain_spaces(source)
    try:
        parsed: Any = parser().parse(source.text)
    except (UnexpectedCharacters, UnexpectedToken) as failure:
        raise diagnose(source, failure) from None
    terms = Terms(source, base, {"sesame": SESAME, **(prefixes or {}), **STANDARD_PREFIXES, **(declared or {})})
    *prologue, form = parsed.children
    for declaration in prologue:
        if declaration.data == "base":
            terms.base = terms.iri(declaration.children[1])
        else:
            terms.declare(*declaration.children[1:])
    tree = _convert(form, terms, source, 0)
    validate(tree, source)
    return ParsedQuery(source, tree, terms.base, terms.prefixes, terms.assumed, frozenset(terms.names))


def _convert(tree: Any, terms: Terms, source: Source, depth: int) -> Node:
    if isinstance(tree, Token):
        return Node(tree.upper(), tree.start_pos or 0, tree.end_pos or 0)
    kind, parts = str(tree.data), tree.children
    if term := _term(kind, parts, terms):
        last: Any = parts[-1].children[0] if isinstance(parts[-1], Tree) else parts[-1]
        return Node("iri" if kind in ("type", "nil") else kind, parts[0].start_pos, last.end_pos, (), term)
    if depth > MAX_DEPTH:
        raise LimitError(str(source.error(_start(tree), f"the query nests over {MAX_DEPTH} levels deep", "flatten it")))
    children = tuple([_convert(part, terms, source, depth + 1) for part in parts])
    return Node(kind, children[0].start, children[-1].end, children)


def _term(kind: str, parts: list[Any], terms: Terms) -> Variable | Constant | None:
    match kind:
        case "var":
            return terms.variable(parts[0])
        case "iri":
            return iri(terms.iri(parts[0]))
        case "type":
            return TYPE
        case "nil":
            return iri(RDF + "nil")
        case "blank":
            return terms.blank(parts[0])
        case "literal":
            datatype = terms.iri(parts[2].children[0]) if len(parts) == 3 else None
            return terms.literal(parts[0], datatype, parts[1][1:] if len(parts) == 2 else None)
    return None


def _start(tree: Any) -> int:
    while isinstance(tree, Tree):
        tree = tree.children[0]
    return int(tree.start_pos)
