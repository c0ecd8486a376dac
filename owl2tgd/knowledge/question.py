"""A query as text or as a file, in SPARQL or DLGP, to its parsed form."""

import os
import re
from pathlib import Path
from typing import IO, TypeAlias

from owl2tgd.errors import InputError
from owl2tgd.files.sources import read_text
from owl2tgd.knowledge.base import KnowledgeBase, Warn
from rewrite.logic import Query
from rewrite.spelling import Prefixes
from sparql.parse import parse_query
from sparql.tree import ParsedQuery

QuerySource: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]
"""A string is the query's text, and never names a file."""

Question: TypeAlias = ParsedQuery | tuple[Query, ...]
"""SPARQL, or a union of conjunctive queries from DLGP."""

_DLGP_QUERY = re.compile(r"(?:^|[.>\]\n])[ \t]*\?\s*(?:\([^()]*\)\s*)?:-")
_SPARQL_START = re.compile(r"(?:\s|#[^\n]*\n)*+(?:PREFIX|BASE|SELECT|ASK|CONSTRUCT|DESCRIBE)\b(?!\()", re.IGNORECASE)


def read_question(
    source: QuerySource,
    base: KnowledgeBase,
    warn: Warn,
    *,
    charset: str | None = None,
    declared: Prefixes | None = None,
    base_iri: str | None = None,
) -> Question:
    """The query may use the `declared` prefixes without declaring them."""
    file = None
    if isinstance(source, str):
        text = source
    elif isinstance(source, os.PathLike):
        text, file = read_text(source, encoding=charset), os.fsdecode(source)
        base_iri = base_iri or Path(source).resolve().as_uri()
    elif hasattr(source, "read"):
        text, name = read_text(source, encoding=charset), getattr(source, "name", None)
        file = "standard input" if name == "<stdin>" else name if isinstance(name, str) else None
    else:
        raise InputError(f"a query cannot be of type {type(source).__name__}", hint="pass its text, or a pathlib.Path")
    is_dlgp = (file or "").endswith((".dlgp", ".dlgp.gz")) or _DLGP_QUERY.search(text)
    if _SPARQL_START.match(text) or not is_dlgp:
        return parse_query(text, file=file, base=base_iri, prefixes=base.prefixes, declared=declared)
    return _read_union(text, file or "query", base, warn, declared or {})


def require_certain(semantics: str) -> None:
    """For a DLGP query."""
    if semantics == "w3c":
        raise InputError(f"the semantics {semantics} is for SPARQL, and a DLGP query has its certain answers only")


def _read_union(text: str, file: str, base: KnowledgeBase, warn: Warn, declared: Prefixes) -> tuple[Query, ...]:
    from rewrite.dlgp import read_union

    theory, facts, queries, _ = read_union(text, file, prefixes={**base.prefixes, **declared})
    known = base.ontology.theory
    given = {rule.origin.axiom for rules in (theory.tgds, theory.constraints, theory.keys) for rule in rules}
    given -= {rule.origin.axiom for rules in (known.tgds, known.constraints, known.keys) for rule in rules}
    if given or not set(facts) <= set(base.ontology.assertions):
        warn(f"{file}: only its queries are read; give the file as ontology or data too, for its rules and facts")
    return queries
