"""Tokens to terms: prefixes expanded, IRIs resolved and escapes undone. Literals keep their lexical form."""

import re
from collections.abc import Iterable

from lark import Token

from rewrite.errors import InputError
from rewrite.logic import Constant, Variable
from rewrite.names import Names
from rewrite.spelling import XSD, Prefixes, literal
from sparql.tree import Source

_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)")
_ESCAPED = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_NOT_IN_IRI = re.compile(r'[<>"{}|^`\\\x00-\x20]')
_NOT_IN_NAME = (
    "[^\x00-\x7f\xb7\xc0-\xd6\xd8-\xf6\xf8-\u037d\u037f-\u1fff\u200c\u200d\u203f\u2040\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff]|(?:^[?$]?|^[^:]*:)[\xb7\u0300-\u036f\u203f\u2040]"
)


class Terms:
    """Owns what the prologue declares, and the variables that stand for blank nodes."""

    def __init__(self, source: Source, base: str | None, known: Prefixes) -> None:
        self.base = base
        self.prefixes: dict[str, str] = {}
        self.assumed: dict[str, str] = {}
        self._known = known
        self._source = source
        self._blanks: dict[str | int, Variable] = {}
        self._fresh = Names(re.findall(r"[?$](\w+)", source.text))
        self.names: set[str] = set()

    def declare(self, name: Token, namespace: Token) -> None:
        prefix, _, local = self._name(name).partition(":")
        if local:
            raise self._error(name, f"{name} is not a prefix", f"write {prefix}: and then the IRI")
        self.prefixes[prefix] = self.iri(namespace)

    def variable(self, token: Token) -> Variable:
        name = self._name(token)[1:]
        self.names.add(name)
        return Variable(name)

    def blank(self, token: Token) -> Variable:
        """The variable of a label, or of the bracket that opens a node without one."""
        key = self._name(token) if token.type == "BLANK" else token.start_pos or 0
        if key not in self._blanks:
            self._blanks[key] = self._fresh.variable("node")
            self.names.add(self._blanks[key].name)
        return self._blanks[key]

    def iri(self, token: Token) -> str:
        if token.type == "PNAME":
            prefix, _, local = self._name(token).partition(":")
            if prefix not in self.prefixes:
                if prefix not in self._known:
                    raise self._error(token, f"unknown prefix {prefix}:", self._prefix_hint(prefix))
                self.prefixes[prefix] = self.assumed[prefix] = self._known[prefix]
            return self.prefixes[prefix] + local.replace("\\", "")
        text = self._unescape(token, token[1:-1])
        if _NOT_IN_IRI.search(text):
            raise self._error(token, f"{token} has a character that no IRI may have", "percent-encode it")
        return text if _SCHEME.match(text) else self._resolve(token, text)

    def literal(self, token: Token, datatype: str | None, language: str | None) -> Constant:
        if token.type == "STRING":
            quotes = 3 if token[:3] in ('"""', "'''") else 1
            return literal(self._unescape(token, token[quotes:-quotes]), datatype, language)
        if token.type in ("TRUE", "FALSE"):
            return literal(token.lower(), XSD + "boolean")
        return literal(
            str(token), XSD + ("double" if "e" in token.lower() else "decimal" if "." in token else "integer")
        )

    def _resolve(self, token: Token, relative: str) -> str:
        if self.base is None:
            raise self._error(token, f"{token} is a relative IRI", "write it in full, or declare a BASE")
        # urllib resolves only the schemes that it knows, and drops an empty fragment.
        from pyoxigraph import RdfFormat, parse

        try:
            [quad] = parse(f"<{relative}> a <urn:x> .", RdfFormat.TURTLE, base_iri=self.base)
        except (SyntaxError, ValueError):
            raise self._error(token, f"{token} gives no valid IRI against the base <{self.base}>") from None
        return str(quad.subject)[1:-1]

    def _unescape(self, token: Token, text: str) -> str:
        def character(escape: re.Match[str]) -> str:
            if escape[1] in _ESCAPED:
                return _ESCAPED[escape[1]]
            code = int(escape[1][1:] or "-1", 16)
            if not (0 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF):
                raise self._error(token, f"{escape[0]} is not a valid escape", "write a backslash as \\\\")
            return chr(code)

        return _ESCAPE.sub(character, text) if "\\" in text else text

    def _name(self, token: Token) -> str:
        if not token.isascii() and (found := re.search(_NOT_IN_NAME, token)):
            raise self._error(token, f"the character U+{ord(found[0][-1]):04X} may not stand there in a name")
        return str(token)

    def _prefix_hint(self, prefix: str) -> str:
        if close := closest(prefix, self.prefixes) or closest(prefix, self._known, 0.8):
            return f"did you mean {close}:?"
        return f"declare it with PREFIX {prefix}: <...>"

    def _error(self, token: Token, cause: str, hint: str | None = None) -> InputError:
        return self._source.error(token.start_pos or 0, cause, hint)


def closest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, list(choices), n=1, cutoff=likeness)), None)
