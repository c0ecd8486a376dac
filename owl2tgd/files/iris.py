"""From IRIs, blank node labels and language tags as files write them to ones that N-Triples can spell."""

import re

from owl2tgd.errors import InputError
from rewrite.spelling import STANDARD_PREFIXES, Prefixes

_FORBIDDEN = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


def escape(iri: str) -> str:
    """Percent-encode the characters that no IRI may hold.

    >>> escape("http://example.org/Café Society")
    'http://example.org/Café%20Society'
    """
    return _FORBIDDEN.sub(lambda match: f"%{ord(match[0]):02X}", iri)


def is_absolute(reference: str) -> bool:
    return bool(_SCHEME.match(reference))


def resolve(reference: str, base: str) -> str:
    """Make an escaped reference absolute.

    >>> resolve("../b#c", "app://example.org/x/y/z")
    'app://example.org/x/b#c'
    """
    if _SCHEME.match(reference):
        return reference
    if reference[:1] in ("", "#"):
        return base.partition("#")[0] + reference
    import pyoxigraph

    # urljoin resolves only against the schemes that it knows, and pyoxigraph has no call for this but its parser.
    turtle = f"@base <{base}> . <{reference}> a <> ."
    return str(next(pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE, lenient=True)).subject)[1:-1]


def blank_label(text: str) -> str:
    """A label that N-Triples allows, for any text. No two texts get the same one.

    >>> blank_label("node.1")
    'node_2e_1'
    """
    return re.sub(r"[^A-Za-z0-9]", lambda match: f"_{ord(match[0]):x}_", text) or "_"


def expand(name: str, prefixes: Prefixes) -> str:
    """The IRI of a prefixed name in an OWL syntax, where the standard prefixes need no declaration."""
    prefix, local = name.split(":", 1) if ":" in name else ("", name)
    namespace = prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
    if namespace is None:
        raise InputError(f"unknown prefix {prefix}: in {name[:100]}", hint="declare it with Prefix")
    return namespace + escape(re.sub(r"\\(.)", r"\1", local) if "\\" in local else local)


def language_tag(text: str) -> str:
    """A language tag that N-Triples allows, or nothing for nothing. Java's `en_US` is taken for `en-US`."""
    if not re.fullmatch(r"([A-Za-z]+([-_][A-Za-z0-9]+)*)?", text):
        raise InputError(f"{text[:40]!r} is not a language tag")
    return text.replace("_", "-")
