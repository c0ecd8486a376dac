"""Takes the tuple that a user names, with each term as a query would have it, and gives its constants."""

import re
from collections.abc import Mapping

from owl2tgd.errors import InputError
from rewrite.dlgp.terms import NOT_IN_IRI
from rewrite.logic import Constant, Variable
from rewrite.spelling import Prefixes, iri
from sparql.parse import parse_query

_URL = re.compile(r"(https?|urn|file|mailto):\S+")
_BLANK_NODE = re.compile(r"_:\S+")
_BARE_NAME = re.compile(r"(?!true$|false$)[a-z]\w*")


def read_tuple(answer: Mapping[str, str], prefixes: Prefixes, is_owl: bool) -> dict[Variable, Constant]:
    """
    >>> print(*read_tuple({"x": ":ann", "?n": "'Ann'@EN"}, {"": "urn:"}, True).values())
    <urn:ann> "Ann"@en
    """
    return {Variable(name.lstrip("?$")): _term(name, text.strip(), prefixes, is_owl) for name, text in answer.items()}


def _term(name: str, text: str, prefixes: Prefixes, is_owl: bool) -> Constant:
    if _BLANK_NODE.fullmatch(text) or (text[:1] + text[-1:] == "<>" and not NOT_IN_IRI.search(text[1:-1])):
        return Constant(text)
    is_url = _URL.fullmatch(text) and text.partition(":")[0] not in prefixes and not NOT_IN_IRI.search(text)
    if is_url or (not is_owl and _BARE_NAME.fullmatch(text)):
        return iri(text)
    start, cause = "ASK { ?s ?p ", "it is not one RDF term"
    try:
        for node in parse_query(f"{start}{text}\n}}", declared=prefixes).tree.walk():
            if (node.start, node.end) == (len(start), len(start + text)) and isinstance(node.term, Constant):
                return node.term
    except InputError as error:
        cause = error.cause if "prefix" in error.cause and ":" in text else cause
    example = f"{next((p for p in prefixes if p not in ('rdf', 'rdfs', 'owl', 'xsd')), '')}:name"
    hint = f'write it as {example}, <iri>, _:label, "text" or a number'
    raise InputError(f"cannot read {text!r} as the value of ?{name.lstrip('?$')}: {cause}", hint=hint)
