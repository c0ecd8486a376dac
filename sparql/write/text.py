"""Takes graph patterns and gives their SPARQL text, as lines."""

import re
from collections.abc import Iterable, Sequence

from rewrite.algebra.paths import Chain, Choice, Link, Negated, Path, Repeat, Walk
from rewrite.errors import InputError
from rewrite.logic import INDIVIDUAL, NEQ, TYPE, Atom, Number, Term, Variable
from rewrite.names import Names
from rewrite.spelling import STANDARD_PREFIXES, Prefixes, iri
from sparql.write.pattern import (
    FUNCTIONS,
    INDIVIDUAL_IF_SEEN,
    AnyGraph,
    Distinct,
    Group,
    Part,
    Triple,
    Union,
    Unit,
    Values,
)
from sparql.write.terms import ABSOLUTE_IRI, TermWriter

NUMBERS = "urn:x-owl2tgd:number:"
"""A number is written as an IRI in this namespace, which data must not use, so that it equals no numeral."""

BLANKS = "urn:x-owl2tgd:blank:"
"""Likewise a blank node, which in a query would be a variable."""

NO_PROPERTY = iri("urn:x-owl2tgd:no-property")
"""Stands where a path needs a property and has none."""

_WIDTH = 100
_MOST_INDENTED = 100
"""The lines of the longest block to indent. Margins would be half of a deeply nested query."""

_TESTS = {INDIVIDUAL: "!isLiteral({})", INDIVIDUAL_IF_SEEN: "COALESCE(!isLiteral({}), true)", NEQ: "!sameTerm({}, {})"}
_ESCAPE = re.compile(r"\\\\([uU])|\\u([0-9A-F]{4})|\\.")


class PatternWriter:
    """Writes in the `declared` prefixes, and in those `offered`, of which it remembers the ones that it used.

    With `graphs`, each triple is matched in any of them. A server's own choice of default graph would override FROM.
    """

    def __init__(self, declared: Prefixes, offered: Prefixes = STANDARD_PREFIXES, graphs: Sequence[Term] = ()) -> None:
        self._graphs = graphs
        # Of two prefixes for one namespace, rdflib knows only the later.
        by_namespace = {namespace: prefix for prefix, namespace in declared.items()}
        names = Names(declared)
        for prefix, namespace in (*offered.items(), ("n", NUMBERS)):
            if namespace not in by_namespace and (prefix not in declared or namespace == NUMBERS):
                by_namespace[namespace] = names.claim(prefix)
        self._terms = TermWriter({prefix: namespace for namespace, prefix in by_namespace.items()})
        self._declared = declared
        self._used: set[str] = set()
        self._written: dict[Term, str] = {}

    def prologue(self) -> list[str]:
        """The declarations that the text written so far lacks."""
        lacking = sorted(self._used - self._declared.keys())
        return [f"PREFIX {prefix}: <{self._terms.prefixes[prefix]}>" for prefix in lacking]

    def term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return str(term)
        if term not in self._written:
            text = self._terms.write(_spelling(term))
            name = text[text.rfind('"') + 1 :].removeprefix("^^")
            if name and name[0] not in "<@":
                self._used.add(name.partition(":")[0])
            self._written[term] = _ESCAPE.sub(_portable_escape, text)
        return self._written[term]

    def _verb(self, term: Term) -> str:
        return "a" if term == TYPE else self.term(term)

    def group(self, group: Group) -> list[str]:
        """What stands between the group's braces."""
        lines = [line for part in group.parts for line in self._part(part)]
        lines += [f"BIND({self._call(bind)} AS {bind.terms[-1]})" for bind in group.binds]
        return lines + [f"FILTER({self._test(test)})" for test in group.tests]

    def inline(self, group: Group) -> list[str]:
        """The group as it can stand among others, which its filters must not reach."""
        lines = self.group(group)
        return _braces(lines) if group.tests or not lines else lines

    def _part(self, part: Part) -> list[str]:
        match part:
            case Triple(subject, verbs, value):
                *others, last = map(self._verb, verbs)
                pieces = [f"{self.term(subject)} ", *(f"{verb}|" for verb in others), f"{last} {self.term(value)} ."]
                in_graphs = [_braces(_fill(pieces), f"GRAPH {self.term(graph)} ") for graph in self._graphs]
                return _union(in_graphs) if in_graphs else _fill(pieces)
            case Walk(subject, path, value):
                return [f"{self.term(subject)} {self._path(path)} {self.term(value)} ."]
            case AnyGraph(name):
                return [f"GRAPH {name} {{ }}"]
            case Unit():
                return ["{ FILTER(true) }"]
            case Values(columns, ()):
                # rdflib fails on a VALUES without rows, and ignores FILTER(false).
                return _braces([*self._values(columns, [["UNDEF"] * len(columns)]), "FILTER(1 = 0)"])
            case Values(columns, rows):
                return self._values(columns, [[self.term(term) for term in row] for row in rows])
            case Union(groups):
                return _union([self.group(group) for group in groups])
            case Distinct((), group):
                return _enclose(_braces(self.group(group), "FILTER EXISTS "))
            case Distinct(columns, group):
                return _enclose(_braces(self.group(group), f"SELECT DISTINCT {' '.join(map(str, columns))} WHERE "))

    def _path(self, path: Path) -> str:
        match path:
            case Link(verb, backward):
                return "^" * backward + self._verb(verb)
            case Negated(excluded, backward):
                return f"{'^' * backward}!({'|'.join(map(self._verb, excluded or [NO_PROPERTY]))})"
            case Chain(parts) | Choice(parts):
                return f"({('/' if isinstance(path, Chain) else '|').join(map(self._path, parts))})"
            case Repeat(Chain() | Choice() | Link(backward=False) as part, modifier):
                return self._path(part) + modifier
            case _:
                return f"({self._path(path.part)}){path.modifier}"

    def _values(self, columns: Sequence[Variable], rows: Sequence[Sequence[str]]) -> list[str]:
        if not columns:
            return []
        form = "{}" if len(columns) == 1 else "({})"
        cells = [form.format(" ".join(row)) + " " for row in rows]
        return _fill([f"VALUES {form.format(' '.join(map(str, columns)))} {{ ", *cells, "}"])

    def _call(self, atom: Atom) -> str:
        return FUNCTIONS[atom.predicate].format(*map(self.term, atom.terms[:-1]))

    def _test(self, test: Atom) -> str:
        if test.predicate in FUNCTIONS:
            return f"{self._call(test)} = {self.term(test.terms[-1])}"
        return _TESTS[test.predicate].format(*map(self.term, test.terms))


def _braces(lines: Sequence[str], opening: str = "") -> list[str]:
    """The lines in braces, on one line where they fit."""
    if len(lines) <= 2 and len(joined := " ".join([f"{opening}{{", *map(str.strip, lines), "}"])) <= _WIDTH:
        return [joined]
    margin = "  " if len(lines) <= _MOST_INDENTED else ""
    return [f"{opening}{{", *(margin + line for line in lines), "}"]


def _union(blocks: Sequence[Sequence[str]]) -> list[str]:
    return [line for index, block in enumerate(blocks) for line in _braces(block, "UNION " if index else "")]


def _enclose(lines: Sequence[str]) -> list[str]:
    """One block in further braces, which take no lines of their own."""
    enclosed = [f"{{ {lines[0]}", *lines[1:]]
    enclosed[-1] += " }"
    return enclosed


def _fill(pieces: Iterable[str]) -> list[str]:
    """The pieces in lines of moderate length. A piece is never broken."""
    lines = [""]
    for piece in pieces:
        if lines[-1] and len(lines[-1]) + len(piece) > _WIDTH:
            lines[-1:] = [lines[-1].rstrip(), "  "]
        lines[-1] += piece
    return lines


def _spelling(term: Term) -> str:
    if isinstance(term, Number):
        return f"<{NUMBERS}{term.value}>"
    text = str(term)
    if text[0] == "_":
        text = f"<{BLANKS}{text[2:]}>"
    if text[-1] == ">" and not ABSOLUTE_IRI.fullmatch(
        text, text.rfind('"^^<') + 4 if text[0] == '"' else 1, len(text) - 1
    ):
        raise InputError(f"SPARQL cannot name {text}, which needs an absolute IRI", hint="rewrite to SQL or Datalog")
    return text


def _portable_escape(found: re.Match[str]) -> str:
    r"""SPARQL expands `\u` before it reads strings, even after a backslash, and rdflib reads up to eight digits."""
    if found[1]:
        return f"\\\\\\U{ord(found[1]):08X}"
    return f"\\U0000{found[2]}" if found[2] else found[0]
