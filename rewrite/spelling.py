"""The one spelling of each constant, which is canonical N-Triples, and its short form for people.

Two constants are the same term exactly when their spellings are equal.
"""

import json
import re
from collections.abc import Mapping

from rewrite.logic import Constant

XSD = "http://www.w3.org/2001/XMLSchema#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"

Prefixes = Mapping[str, str]
"""Namespaces by prefix, without the colon."""

SESAME = "http://www.openrdf.org/schema/sesame#"
STANDARD_PREFIXES: Prefixes = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD}

_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(0x20), 0x7F, 0xFFFE, 0xFFFF)} | {
    ord(character): "\\" + letter for character, letter in zip('\b\t\n\f\r"\\', 'btnfr"\\', strict=True)
}
_LOCAL_NAME = re.compile(r"(\w([\w.-]*[\w-])?)?")


def iri(text: str) -> Constant:
    return Constant(f"<{text}>")


def literal(lexical: str, datatype: str | None = None, language: str | None = None) -> Constant:
    r"""Spell a literal.

    >>> print(literal("two\nlines", XSD + "string"), literal("chat", language="FR"))
    "two\nlines" "chat"@fr
    """
    quoted = f'"{lexical.translate(_ESCAPES)}"'
    if language:
        return Constant(f"{quoted}@{language.lower()}")
    return Constant(quoted if datatype in (None, XSD + "string") else f"{quoted}^^<{datatype}>")


def split_literal(text: str) -> tuple[str, str | None, str | None]:
    """The lexical form, datatype and language of a literal's spelling. A plain string has neither of the last two."""
    end = text.rindex('"')
    lexical = json.loads(text[: end + 1]) if "\\" in text else text[1:end]
    suffix = text[end + 1 :]
    if suffix.startswith("@"):
        return lexical, None, suffix[1:]
    return lexical, suffix[3:-1] or None, None


def abbreviate(text: str, prefixes: Prefixes) -> str:
    """A spelling in the given prefixes, where one fits.

    >>> abbreviate("<http://example.org/ann>", {"": "http://example.org/"})
    ':ann'
    """
    if text[0] == '"' and text[-1] == ">":
        end = text.rindex('"') + 3
        return text[:end] + abbreviate(text[end:], prefixes)
    if text[0] != "<":
        return text
    best, covered = text, 0
    for prefix, namespace in prefixes.items():
        if len(namespace) > covered and text.startswith(namespace, 1):
            local = text[len(namespace) + 1 : -1]
            if _LOCAL_NAME.fullmatch(local):
                best, covered = f"{prefix}:{local}", len(namespace)
    return best


def local_name(name: str) -> str:
    """What follows the last separator of an IRI.

    >>> local_name("http://example.org/uni#Professor")
    'Professor'
    """
    return re.split(r"[#/:]", name.rstrip("#/:"))[-1]
