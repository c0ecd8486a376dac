"""From RDF/XML to N-Triples, as a stream.

pyoxigraph's reader gets only plain files. It takes a truncated file for a whole one, obeys entities in comments, and
gives no line for an error. It refuses `xml:lang=""`, single-quoted entities and a repeated `rdf:ID`, which real
ontologies have. tests/owl2tgd/files/test_libraries.py tells when that changes. rdflib's reader is several times slower
than this one, which follows section 7 of the RDF/XML specification on top of expat.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import count

from owl2tgd.errors import InputError
from owl2tgd.files import iris, limits
from owl2tgd.files.document import Document
from owl2tgd.files.markup import XML, create_parser, feed, split_name
from owl2tgd.files.nesting import too_deep
from owl2tgd.files.repairs import Repairs
from rewrite.spelling import RDF, literal

_ROOT, _DESCRIPTION, _ITEM, _TYPE, _FIRST, _REST, _NIL = (
    f"<{RDF}{name}>" for name in ("RDF", "Description", "li", "type", "first", "rest", "nil")
)
_KEYWORDS = ("about", "ID", "nodeID", "resource", "datatype", "parseType")
_VOCABULARY = re.compile(
    "Seq|Bag|Alt|Statement|Property|List|XMLLiteral|HTML|JSON|PlainLiteral|langString|CompoundLiteral|nil"
    "|type|subject|predicate|object|value|first|rest|langRange|language|direction|_[1-9][0-9]*"
)
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_IN_ATTRIBUTE = str.maketrans({"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"})


class _Holds(Enum):
    """What an open element may contain."""

    NODES = auto()
    PROPERTIES = auto()
    VALUE = auto()
    MEMBERS = auto()
    MARKUP = auto()
    NOTHING = auto()


@dataclass(slots=True)
class _Element:
    holds: _Holds
    base: str
    language: str = ""
    subject: str = ""
    predicate: str = ""
    datatype: str | None = None
    statement: str | None = None
    """The IRI under which the statement is reified."""
    items: int = 0


def read_rdfxml(document: Document, prefixes: dict[str, str]) -> Iterator[bytes]:
    """Blocks of canonical N-Triples. Adds the document's namespaces to the prefixes."""
    reader = _Reader(document, prefixes)
    for _ in feed(reader.parser, document):
        yield "".join(reader.lines).encode()
        reader.lines.clear()


@lru_cache(maxsize=4096)
def _element_name(name: str) -> str:
    namespace, local, _ = split_name(name)
    if not namespace:
        raise InputError(f"the name {name} has no namespace; give it a prefix, or declare one with xmlns")
    return f"<{iris.escape(namespace + local)}>"


@lru_cache(maxsize=4096)
def _attribute_name(name: str) -> str:
    """A keyword of RDF/XML, a word of XML after `xml:`, or else a property in angle brackets."""
    namespace, local, _ = split_name(name)
    if namespace in (RDF, "") and local in _KEYWORDS:
        return local
    if namespace == XML or (not namespace and local.lower().startswith("xml")):
        return "xml:" + local
    return _TYPE if name == "type" else _element_name(name)


def _absolute(name: str, base: str) -> str:
    """A namespace may be relative, as in `xmlns="#"`."""
    return name if ":" in name else f"<{iris.resolve(name[1:-1], base)}>"


@lru_cache(maxsize=4096)
def _faults(name: str, keys: tuple[str, ...], role: str) -> tuple[tuple[str, str], ...]:
    """The kind and text of a warning for each way in which a root, node or property element breaks the grammar."""
    faults = []
    allowed = {"root": _ROOT, "node": _DESCRIPTION, "property": _ITEM}[role]
    for word in (word[len(RDF) + 1 : -1] for word in (name, *keys) if word.startswith(RDF, 1)):
        if not _VOCABULARY.fullmatch(word) and (f"<{RDF}{word}>" != allowed or allowed in keys):
            faults.append(("word", f"rdf:{word} means nothing here in RDF/XML, and is read as an ordinary name"))
    described = [key for key in keys if key[0] == "<"]
    if role == "root":
        kept, lost = "RDF", [key for key in keys if not key.startswith("xml:")]
    else:
        # Of the attributes that exclude each other, the reader obeys the first.
        rivals = ("ID", "about", "nodeID") if role == "node" else ("parseType", "resource", "nodeID")
        kept, *lost = [key for key in rivals if key in keys] or ["Description" if role == "node" else ""]
        if role == "node":
            lost += [key for key in ("datatype", "parseType") if key in keys]
        elif kept or described:
            lost += [key for key in keys if key == "datatype" or (kept == "parseType" and key in described)]
    if lost:
        one, other = (key if key[0] == "<" else f"rdf:{key}" for key in (lost[0], kept or described[0]))
        faults.append(("conflict", f"{one} cannot stand with {other}, and is left out"))
    return tuple(faults)


class _Reader:
    def __init__(self, document: Document, prefixes: dict[str, str]) -> None:
        self.lines: list[str] = []
        self.parser = create_parser(prefixes)
        self._document = document
        self._open = [_Element(_Holds.NODES, document.base)]
        self._text: list[str] = []
        self._markup: list[tuple[str, dict[str, str]]] = []
        self._numbers = count(1)
        self._repairs = Repairs(document.name)
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.CommentHandler = lambda text: self._keep_in_markup(f"<!--{text}-->")
        self.parser.ProcessingInstructionHandler = lambda *words: self._keep_in_markup(f"<?{' '.join(words).strip()}?>")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._open[-1]
        if len(self._open) + len(self._markup) > limits.NESTING:
            raise too_deep(self._document.name)
        if parent.holds is _Holds.MARKUP:
            self._start_markup(name, attributes)
            return
        if parent.holds is _Holds.NOTHING:
            raise InputError("this property has a value already, and can hold only one")
        if self._text:
            self._expect_space(self._take_text())
        element = _Element(_Holds.PROPERTIES, parent.base, parent.language)
        attributes = {_attribute_name(key): value for key, value in attributes.items()}
        if "xml:base" in attributes:
            element.base = self._resolve(attributes["xml:base"], parent.base)
        if "xml:lang" in attributes:
            element.language = iris.language_tag(attributes["xml:lang"])
        name = _absolute(_element_name(name), element.base)
        if parent.holds is _Holds.PROPERTIES:
            self._check(name, attributes, "property")
            self._start_property(name, attributes, element, parent)
        elif name == _ROOT:
            self._check(name, attributes, "root")
            element.holds = _Holds.NODES
        else:
            self._check(name, attributes, "node")
            self._start_node(name, attributes, element, parent)
        self._open.append(element)

    def _check(self, name: str, attributes: dict[str, str], role: str) -> None:
        for kind, message in _faults(name, tuple(attributes), role):
            self._repairs.warn(kind, self.parser.CurrentLineNumber, message)

    def _start_node(self, name: str, attributes: dict[str, str], element: _Element, parent: _Element) -> None:
        if "resource" in attributes:
            raise InputError("rdf:resource belongs on a property, but a node is expected here; write rdf:about")
        reference = "#" + attributes["ID"] if "ID" in attributes else attributes.get("about")
        element.subject = node = self._node(reference, attributes, element)
        if parent.holds is _Holds.VALUE:
            if parent.datatype:
                message = "rdf:datatype cannot stand on a property that holds a node, and is left out"
                self._repairs.warn("conflict", self.parser.CurrentLineNumber, message)
            self._give_value(parent, node)
            parent.holds = _Holds.NOTHING
        elif parent.holds is _Holds.MEMBERS:
            cell = self._fresh()
            self._give_value(parent, cell)
            self._add(cell, _FIRST, node)
            parent.subject, parent.predicate, parent.statement = cell, _REST, None
        if name != _DESCRIPTION:
            self._add(node, _TYPE, name)
        self._describe(node, attributes, element)

    def _start_property(self, name: str, attributes: dict[str, str], element: _Element, parent: _Element) -> None:
        if "about" in attributes:
            raise InputError("rdf:about belongs on a node, but a property is expected here; write rdf:resource")
        if name == _ITEM:
            parent.items += 1
            name = f"<{RDF}_{parent.items}>"
        element.subject, element.predicate = parent.subject, name
        if "ID" in attributes:
            element.statement = f"<{self._resolve('#' + attributes['ID'], element.base)}>"
        match attributes.get("parseType"):
            case None if "resource" in attributes or "nodeID" in attributes or any(k[0] == "<" for k in attributes):
                node = self._node(attributes.get("resource"), attributes, element)
                self._give_value(element, node)
                self._describe(node, attributes, element)
                element.holds = _Holds.NOTHING
            case None:
                element.holds = _Holds.VALUE
                if "datatype" in attributes:
                    element.datatype = self._resolve(attributes["datatype"], element.base)
            case "Resource":
                node = self._fresh()
                self._give_value(element, node)
                element.subject = node
            case "Collection":
                element.holds = _Holds.MEMBERS
            case _:
                element.holds, element.datatype = _Holds.MARKUP, RDF + "XMLLiteral"

    def _start_markup(self, name: str, attributes: dict[str, str]) -> None:
        """Write a tag of an XML literal in exclusive canonical form: it declares the namespaces that it uses."""
        inherited = self._markup[-1][1] if self._markup else {"xmlns": "", "xmlns:xml": XML}
        used: dict[str, str] = {}

        def qualify(name: str, is_element: bool = False) -> str:
            namespace, local, prefix = split_name(name)
            if prefix or is_element:
                used[f"xmlns:{prefix}".rstrip(":")] = namespace
            return f"{prefix}:{local}" if prefix else local

        tag = qualify(name, is_element=True)
        pairs = [(qualify(key), attributes[key]) for key in sorted(attributes, key=split_name)]
        pairs[:0] = sorted(used.items() - inherited.items())
        written = "".join(f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in pairs)
        self._text.append(f"<{tag}{written}>")
        self._markup.append((tag, inherited | used))

    def _keep_in_markup(self, text: str) -> None:
        if self._open[-1].holds is _Holds.MARKUP:
            self._text.append(text)

    def _characters(self, text: str) -> None:
        holds = self._open[-1].holds
        if holds is _Holds.VALUE:
            self._text.append(text)
        elif holds is _Holds.MARKUP:
            self._text.append(text.translate(_IN_TEXT))
        else:
            self._expect_space(text)

    def _end(self, _name: str) -> None:
        if self._markup:
            self._text.append(f"</{self._markup.pop()[0]}>")
            return
        element = self._open.pop()
        if element.holds is _Holds.VALUE or element.holds is _Holds.MARKUP:
            language = None if element.datatype else element.language
            self._give_value(element, literal(self._take_text(), element.datatype, language).text)
        elif element.holds is _Holds.MEMBERS:
            self._give_value(element, _NIL)

    def _take_text(self) -> str:
        text = "".join(self._text)
        self._text.clear()
        return text

    def _expect_space(self, text: str) -> None:
        if not text.isspace():
            raise InputError(f"the text {text.strip()[:40]!r} stands where RDF/XML allows only elements")

    def _node(self, reference: str | None, attributes: dict[str, str], element: _Element) -> str:
        if reference is not None:
            return f"<{self._resolve(reference, element.base)}>"
        if "nodeID" in attributes:
            return f"_:{self._document.scope}_{iris.blank_label(attributes['nodeID'])}"
        return self._fresh()

    def _fresh(self) -> str:
        return f"_:{self._document.scope}-{next(self._numbers)}"

    def _resolve(self, reference: str, base: str) -> str:
        return iris.resolve(self._repairs.iri(reference, self.parser.CurrentLineNumber), base)

    def _describe(self, node: str, attributes: dict[str, str], element: _Element) -> None:
        for key, value in attributes.items():
            if key == _TYPE:
                self._add(node, key, f"<{self._resolve(value, element.base)}>")
            elif key[0] == "<":
                self._add(node, _absolute(key, element.base), literal(value, None, element.language).text)

    def _give_value(self, element: _Element, value: str) -> None:
        self._add(element.subject, element.predicate, value)
        if element.statement:
            self._add(element.statement, _TYPE, f"<{RDF}Statement>")
            for part, term in ("subject", element.subject), ("predicate", element.predicate), ("object", value):
                self._add(element.statement, f"<{RDF}{part}>", term)

    def _add(self, subject: str, predicate: str, value: str) -> None:
        self.lines.append(f"{subject} {predicate} {value} .\n")
