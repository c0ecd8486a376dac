"""Reads lists, property expressions and class expressions from the triples that hold them together."""

import re
from collections.abc import Iterator
from typing import Literal

from owl2tgd.ontology.expressions import (
    And,
    Cardinality,
    Expression,
    Faceted,
    HasSelf,
    HasValue,
    Malformed,
    Namer,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
    in_order,
)
from owl2tgd.ontology.vocabulary import FIRST, NIL, REST, THING, owl, rdfs
from rewrite.errors import InputError, LimitError
from rewrite.spelling import split_literal

MAX_NESTING = 100
MAX_LIST_LENGTH = 1_000_000
MAX_REUSE = 10
FREE_STEPS = 100_000
"""Nodes can be shared, so a few triples can unfold to a huge expression. All expressions and lists together may have
`FREE_STEPS` nodes, and `MAX_REUSE` more for each triple."""

_BOUNDS: dict[str, Literal["min", "max", "exactly"]] = {
    "cardinality": "exactly",
    "minCardinality": "min",
    "maxCardinality": "max",
    "qualifiedCardinality": "exactly",
    "minQualifiedCardinality": "min",
    "maxQualifiedCardinality": "max",
}
_COUNT = re.compile(r"\s*\+?[0-9]{1,18}\s*")
_RESOURCE = rdfs("Resource")

Parts = dict[str, dict[str, list[str]]]
"""The objects of each subject, by property."""


class MalformedError(Exception):
    """The triples do not have the shape that OWL gives this construct."""


class Structures:
    """Remembers which nodes were read, so that the others can be accounted for. `file` is for messages."""

    def __init__(self, parts: Parts, triple_count: int, name: Namer) -> None:
        self.parts = parts
        self.read: set[str] = set()
        self.file: str | None = None
        self._name = name
        self._steps_left = FREE_STEPS + MAX_REUSE * triple_count
        self._open: list[str] = []

    def one(self, node: str, *properties: str) -> str:
        """The node's only value for any of the properties."""
        self.read.add(node)
        parts = self.parts.get(node, {})
        values = [value for part in properties for value in parts.get(part, ())]
        if len(values) != 1:
            raise MalformedError(f"{'more than one' if values else 'no'} {self._name(properties[0])}")
        return values[0]

    def items(self, node: str) -> list[str]:
        items: dict[str, str] = {}
        while node != NIL:
            if node in items:
                cause = f"the RDF list that starts with {self._name(next(iter(items.values())))} is cyclic"
                raise InputError(cause, file=self.file, hint="end it with rdf:nil")
            if len(items) == MAX_LIST_LENGTH:
                raise LimitError(f"{self.file}: an RDF list has more than {MAX_LIST_LENGTH:,} members; split it")
            self._step()
            items[node] = self.one(node, FIRST)
            node = self.one(node, REST)
        return list(items.values())

    def role(self, node: str) -> Role:
        if node[0] == "<":
            return Role(node)
        if node[0] == '"':
            raise MalformedError("a literal in place of a property")
        inverted = self.one(node, owl("inverseOf"))
        if inverted[0] != "<":
            raise MalformedError("the inverse of something other than a named property")
        return Role(inverted, inverse=True)

    def expression(self, node: str) -> Expression:
        if node[0] == "<":
            return THING if node == _RESOURCE else node
        return Malformed(f"the literal {self._name(node)} in place of a class") if node[0] == '"' else self.built(node)

    def expressions(self, node: str) -> tuple[Expression, ...]:
        return in_order([self.expression(item) for item in self.items(node)])

    def built(self, node: str) -> Expression:
        """What the node's constructors describe. OWL 1 allows them on a named class too."""
        if node in self._open:
            hint = "give the class a name, and refer to that"
            raise InputError("a class expression contains itself", file=self.file, hint=hint)
        if len(self._open) == MAX_NESTING:
            raise LimitError(f"{self.file}: a class expression is nested over {MAX_NESTING} deep; name its inner parts")
        self._step()
        self.read.add(node)
        self._open.append(node)
        try:
            found = list(self._descriptions(node))
        except MalformedError as error:
            return Malformed(str(error))
        finally:
            self._open.pop()
        if not found:
            return Malformed("a blank node that describes no class")
        return found[0] if len(found) == 1 else And(in_order(found))

    def _descriptions(self, node: str) -> Iterator[Expression]:
        for part, values in self.parts.get(node, {}).items():
            for value in values:
                match part[part.rfind("#") + 1 : -1]:
                    case "intersectionOf":
                        yield And(self.expressions(value))
                    case "unionOf":
                        yield Or(self.expressions(value))
                    case "complementOf" | "datatypeComplementOf":
                        yield Not(self.expression(value))
                    case "oneOf":
                        yield OneOf(tuple(sorted(set(self.items(value)))))
                    case "onDatatype":
                        yield Faceted(value, self._facets(node))
                    case "someValuesFrom":
                        yield Some(self._restricted(node), self.expression(value))
                    case "allValuesFrom":
                        yield Only(self._restricted(node), self.expression(value))
                    case "hasValue":
                        yield HasValue(self._restricted(node), value)
                    case "hasSelf" if _lexical(value) in ("true", "1"):
                        yield HasSelf(self._restricted(node))
                    case kind if kind in _BOUNDS:
                        yield self._cardinality(node, kind, value)

    def _restricted(self, node: str) -> Role:
        return self.role(self.one(node, owl("onProperty")))

    def _cardinality(self, node: str, kind: str, number: str) -> Cardinality:
        if not _COUNT.fullmatch(_lexical(number)):
            raise MalformedError(f"the cardinality {self._name(number)} is not a natural number")
        fillers = owl("onClass"), owl("onDataRange")
        qualified = "ualified" in kind or any(part in self.parts[node] for part in fillers)
        filler = self.expression(self.one(node, *fillers)) if qualified else THING
        return Cardinality(self._restricted(node), _BOUNDS[kind], int(_lexical(number)), filler)

    def _facets(self, node: str) -> tuple[tuple[str, str], ...]:
        nodes = self.items(self.one(node, owl("withRestrictions")))
        self.read.update(nodes)
        found = ((part, values) for facet in nodes for part, values in self.parts.get(facet, {}).items())
        return tuple(sorted((part, value) for part, values in found for value in values))

    def _step(self) -> None:
        self._steps_left -= 1
        if self._steps_left < 0:
            raise LimitError(
                f"{self.file}: shared blank nodes unfold to expressions over {MAX_REUSE} times the size of the "
                "ontology; give the shared classes names"
            )


def _lexical(term: str) -> str:
    return split_literal(term)[0] if term[0] == '"' else ""
