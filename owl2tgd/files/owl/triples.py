"""From OWL constructs, as a reader opens and closes them, to N-Triples.

Annotations on axioms mean nothing, and are left out. A property or datatype that is used but never declared gets a
declaration, since triples alone would not tell its kind.
"""

from difflib import get_close_matches
from itertools import count, pairwise
from typing import NamedTuple

from owl2tgd.errors import InputError
from owl2tgd.files import iris, limits
from owl2tgd.files.document import Document
from owl2tgd.files.nesting import too_deep
from owl2tgd.files.owl.constructs import CONSTRUCTS, ENTITIES, EXTENSIONS, ROLES, Construct, Shape
from owl2tgd.files.repairs import Repairs
from owl2tgd.files.syntax import Syntax
from rewrite.spelling import OWL, RDF, RDFS, XSD, literal

GROUP = ""
"""Brackets without a name, whose members belong to the construct around them."""

_TYPE = f"<{RDF}type>"
_BUILT_IN = tuple(f"<{namespace}" for namespace in (OWL, RDF, RDFS, XSD))
_IMPLIED = {
    "o": "ObjectProperty",
    "h": "ObjectProperty",
    "d": "DataProperty",
    "a": "AnnotationProperty",
    "r": "Datatype",
}
_ALL_DISJOINT = {
    "c": "AllDisjointClasses",
    "o": "AllDisjointProperties",
    "d": "AllDisjointProperties",
    "i": "AllDifferent",
}


class Term(NamedTuple):
    sort: str
    text: str
    """Its spelling. For an inverse, that of the property which it inverts."""


class TripleWriter:
    """Keeps the open constructs on a stack, and writes each as it closes, so that nothing recurses."""

    def __init__(self, document: Document, unconverted: list[tuple[str, str]]) -> None:
        self._document, self.unconverted = document, unconverted
        self.repairs = Repairs(document.name)
        self._open: list[tuple[str, list[Term]]] = []
        self._lines: list[str] = []
        self._numbers = count(1)
        self._ontology = ""
        self._declared: dict[tuple[str, str], bool] = {}

    @property
    def depth(self) -> int:
        return len(self._open)

    def name_ontology(self, iri: str | None = None, version: str | None = None) -> None:
        if self._ontology and not iri:
            return
        self._ontology = f"<{iri}>" if iri else self._fresh()
        self._add(self._ontology, _TYPE, f"<{OWL}Ontology>")
        if version:
            self._add(self._ontology, f"<{OWL}versionIRI>", f"<{version}>")

    def resolve(self, reference: str, line: int | None) -> str:
        """The IRI of a reference on that line of the document."""
        return iris.resolve(self.repairs.iri(reference, line), self._document.base)

    def anonymous(self, label: str) -> Term:
        return Term("anonymous", f"_:{self._document.scope}_{iris.blank_label(label.removeprefix('_:'))}")

    def open(self, kind: str) -> None:
        if self.depth >= limits.NESTING:
            raise too_deep(self._document.name)
        self._open.append((kind, []))
        if kind not in CONSTRUCTS and not (kind == GROUP and self.depth > 1) and self._open[0][0] not in EXTENSIONS:
            likely = "".join(f"; did you mean {name}?" for name in get_close_matches(kind, CONSTRUCTS, 1))
            raise InputError(f"{kind or '('} is not a construct of OWL 2{likely}")

    def add(self, term: Term) -> None:
        if self._open:
            self._open[-1][1].append(term)
        else:
            raise InputError(f"expected an axiom, but found {_describe(term)}")

    def close(self) -> None:
        outermost = self._open[0][0]
        kind, terms = self._open.pop()
        if outermost in EXTENSIONS:
            text = terms[0].text if kind in ENTITIES and terms else f"{kind}({' '.join(term.text for term in terms)})"
            if self._open:
                self.add(Term("text", text))
            else:
                self.unconverted.append((kind, text))
        elif kind == GROUP:
            self._open[-1][1].extend(terms)
        elif result := self._write(kind, CONSTRUCTS[kind], terms):
            self.add(result)
        elif self._open and kind != "Annotation":
            raise InputError(f"{kind} cannot stand inside {self._open[-1][0]}; look for a missing bracket")

    def take(self) -> bytes:
        """The lines written since the last call."""
        block = "".join(self._lines).encode()
        self._lines.clear()
        return block

    def finish(self) -> bytes:
        """The last lines, which declare what the file only uses."""
        # Manchester syntax does not tell a property's kind by its use, so there py-horned-owl has only guessed.
        guessed = self._document.syntax is Syntax.MANCHESTER
        for (name, entity), written in self._declared.items():
            if not written and not (guessed and entity != "AnnotationProperty"):
                self._add(name, _TYPE, ENTITIES[entity])
        return self.take()

    def _write(self, kind: str, construct: Construct, terms: list[Term]) -> Term | None:
        """Write a construct's triples. An expression gives the term that stands for it, and an axiom gives None."""
        for role, term in zip(_roles(kind, construct.signature, terms), terms, strict=True):
            if role in _IMPLIED and term.text[0] == "<" and not term.text.startswith(_BUILT_IN):
                self._declared.setdefault((term.text, _IMPLIED[role]), False)
        first, word = terms[0], f"<{construct.word}>"
        match construct.shape:
            case Shape.ENTITY:
                return Term(kind, first.text)
            case Shape.INVERSE:
                return Term("IRI" if first.sort == "inverse" else "inverse", first.text)
            case Shape.CHAIN:
                return Term("chain", self._list(self._spell(terms)))
            case Shape.COMPLEMENT | Shape.COLLECTION | Shape.FACETS:
                return self._write_boolean(construct, self._spell(terms), is_data=kind.startswith("Data"))
            case Shape.RESTRICTION | Shape.CARDINALITY:
                return self._write_restriction(construct, self._spell(terms))
            case Shape.DECLARATION:
                self._declared[first.text, first.sort] = True
                self._add(first.text, _TYPE, ENTITIES[first.sort])
            case Shape.ASSERTION:
                subject, value = terms[:0:-1] if first.sort == "inverse" else terms[1:]
                self._add(subject.text, first.text, value.text)
            case Shape.LINKS if first.sort == "chain":
                self._add(self._spell(terms)[1], f"<{OWL}propertyChainAxiom>", first.text)
            case Shape.LINKS if kind == "InverseObjectProperties" and first.sort == "inverse":
                # A second owl:inverseOf on the expression's node could not be told from the first.
                self._add(first.text, f"<{OWL}equivalentProperty>", self._spell(terms[1:])[0])
            case _:
                self._write_axiom(construct, word, self._spell(terms))
        return None

    def _write_boolean(self, construct: Construct, parts: list[str], *, is_data: bool) -> Term:
        node = self._node(ENTITIES["Datatype" if is_data else "Class"])
        if construct.shape is Shape.FACETS:
            if len(parts) % 2 == 0 or any(facet[0] != "<" for facet in parts[1::2]):
                raise InputError("DatatypeRestriction takes a datatype, then facets that each have a value")
            self._add(node, f"<{OWL}onDatatype>", parts[0])
            facets = list(zip(parts[1::2], parts[2::2], strict=True))
            parts = [self._fresh() for _ in facets]
            for part, (facet, value) in zip(parts, facets, strict=True):
                self._add(part, facet, value)
        self._add(node, f"<{construct.word}>", parts[0] if construct.shape is Shape.COMPLEMENT else self._list(parts))
        return Term("data range" if is_data else "class expression", node)

    def _write_restriction(self, construct: Construct, parts: list[str]) -> Term:
        node, word = self._node(f"<{OWL}Restriction>"), construct.word
        if construct.signature == "d*r" and len(parts) > 2:
            self._add(node, f"<{OWL}onProperties>", self._list(parts[:-1]))
            self._add(node, f"<{word}>", parts[-1])
            return Term("class expression", node)
        if construct.shape is Shape.RESTRICTION:
            on, value = [*parts, literal("true", XSD + "boolean").text][:2]
        else:
            on, value = parts[1], literal(parts[0], XSD + "nonNegativeInteger").text
            if len(parts) == 3:
                word = word.replace("Cardinality", "QualifiedCardinality").replace("#card", "#qualifiedCard")
                self._add(node, f"<{OWL}{'onClass' if 'c' in construct.signature else 'onDataRange'}>", parts[2])
        self._add(node, f"<{OWL}onProperty>", on)
        self._add(node, f"<{word}>", value)
        return Term("class expression", node)

    def _write_axiom(self, construct: Construct, word: str, parts: list[str]) -> None:
        match construct.shape:
            case Shape.IMPORT:
                self._add(self._ontology, word, parts[0])
            case Shape.ANNOTATION if not self._open:
                self._add(self._ontology, *parts)
            case Shape.DISJOINT if len(parts) > 2:
                node = self._node(f"<{OWL}{_ALL_DISJOINT[construct.signature[0]]}>")
                self._add(node, f"<{OWL}members>", self._list(parts))
            case Shape.LINKS if construct.signature == "c+" and len(parts) > 2:
                # No link runs through an expression, for one outside the profile would cut the others apart.
                names = [part for part in parts if part[0] == "<"] or parts[:1]
                others = [(names[0], part) for part in parts if part[0] != "<" and part != names[0]]
                for left, right in [*pairwise(names), *others]:
                    self._add(left, word, right)
            case Shape.LINKS | Shape.DISJOINT:
                for left, right in pairwise(parts):
                    self._add(left, word, right)
            case Shape.LISTING:
                self._add(parts[0], word, self._list(parts[1:]))
            case Shape.CHARACTERISTIC:
                self._add(parts[0], _TYPE, word)
            case Shape.MEMBERSHIP:
                self._add(parts[1], word, parts[0])
            case Shape.DENIAL:
                node = self._node(f"<{OWL}NegativePropertyAssertion>")
                self._add(node, f"<{OWL}assertionProperty>", parts[0])
                self._add(node, f"<{OWL}sourceIndividual>", parts[1])
                self._add(node, word, parts[2])

    def _spell(self, terms: list[Term]) -> list[str]:
        return [self._node(text, f"<{OWL}inverseOf>") if sort == "inverse" else text for sort, text in terms]

    def _list(self, members: list[str]) -> str:
        cells = [*(self._fresh() for _ in members), f"<{RDF}nil>"]
        for member, (cell, rest) in zip(members, pairwise(cells), strict=True):
            self._add(cell, f"<{RDF}first>", member)
            self._add(cell, f"<{RDF}rest>", rest)
        return cells[0]

    def _node(self, value: str, predicate: str = _TYPE) -> str:
        self._add(node := self._fresh(), predicate, value)
        return node

    def _fresh(self) -> str:
        return f"_:{self._document.scope}-{next(self._numbers)}"

    def _add(self, subject: str, predicate: str, value: str) -> None:
        self._lines.append(f"{subject} {predicate} {value} .\n")


def _roles(kind: str, signature: str, terms: list[Term]) -> str:
    """The letter of each argument, if they fit the signature."""
    roles = signature.rstrip("?+")
    if "*" in signature:
        repeated, last = signature.split("*")
        roles = repeated * max(1, len(terms) - 1) + last
    elif signature[-1] == "+":
        roles = roles.ljust(len(terms), roles[-1])
    elif signature[-1] == "?" and len(terms) < len(roles):
        roles = roles[:-1]
    for role, term in zip(roles, terms, strict=False):
        if term.sort not in ROLES[role][1]:
            raise InputError(f"{kind} expects {ROLES[role][0]}, but found {_describe(term)}")
    if len(terms) < len(roles):
        raise InputError(f"{kind} ends where it expects {ROLES[roles[len(terms)]][0]}")
    if len(terms) > len(roles):
        raise InputError(f"{kind} has one argument too many: {_describe(terms[len(roles)])}")
    return roles


def _describe(term: Term) -> str:
    return f"the {term.sort} {'that ends here' if term.text.startswith('_:') else term.text[:100]}"
