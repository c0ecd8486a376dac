"""From an OASIS XML catalog, as Protégé writes it, to the place of each ontology that it lists.

Entries are tried in the order of XML Catalogs 1.1, section 7.2.2.
"""

import warnings
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files import iris, limits
from owl2tgd.files.decoding import survey
from owl2tgd.files.document import Document
from owl2tgd.files.markup import create_parser, feed, split_name
from owl2tgd.files.nesting import too_deep
from owl2tgd.files.syntax import Syntax
from owl2tgd.files.unpack import File

PROTEGE_CATALOG = "catalog-v001.xml"

# By element: its kind of entry, the attribute that an IRI is compared with, and the one that has the place.
_ELEMENTS = {
    "uri": ("whole", "name", "uri"),
    "rewriteURI": ("start", "uriStartString", "rewritePrefix"),
    "uriSuffix": ("end", "uriSuffix", "uri"),
    "delegateURI": ("delegate", "uriStartString", "catalog"),
    "system": ("whole", "systemId", "uri"),
    "rewriteSystem": ("start", "systemIdStartString", "rewritePrefix"),
    "systemSuffix": ("end", "systemIdSuffix", "uri"),
    "delegateSystem": ("delegate", "systemIdStartString", "catalog"),
    "nextCatalog": ("next", "", "catalog"),
}


class _Entry(NamedTuple):
    kind: str
    key: str
    place: str
    for_system: bool


class Catalog:
    """A catalog file, and those that it leads to, each read when it is first needed."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._entries = {self._path: _read_entries(path)}

    def locate(self, iri: str) -> str | None:
        """The URL that stands for an IRI."""
        wanted, pending, seen = _normalised(iri), [self._path], set[Path]()
        while pending:
            if (path := pending.pop(0)) in seen:
                continue
            seen.add(path)
            entries = self._entries_of(path)
            for for_system in (False, True):
                if place := _match([entry for entry in entries if entry.for_system == for_system], wanted):
                    return place
            if delegates := _longest_first([e for e in entries if e.kind == "delegate" and wanted.startswith(e.key)]):
                pending = _files(delegates)
            else:
                pending[:0] = _files([entry for entry in entries if entry.kind == "next"])
        return None

    def _entries_of(self, path: Path) -> list[_Entry]:
        if path not in self._entries:
            try:
                self._entries[path] = _read_entries(path)
            except InputError as error:
                self._entries[path] = []
                warnings.warn(f"a catalog is passed over: {error}", ReasonerWarning, stacklevel=2)
        return self._entries[path]


def bare(iri: str) -> str:
    """An ontology's IRI without the final separator, which tools add and drop freely."""
    return iri.rstrip("#/")


def local_path(url: str) -> Path | None:
    """The path of a file: URL on this machine."""
    from urllib.request import url2pathname

    if not url.startswith(("file:///", "file://localhost/")) and (url.startswith("file://") or url[:5] != "file:"):
        return None
    return Path(url2pathname(urlsplit(url).path))


def _normalised(iri: str) -> str:
    """As section 6.3 has identifiers compared."""
    return quote(iri, safe="%/:?#[]@!$&'()*+,;=")


def _match(entries: list[_Entry], iri: str) -> str | None:
    whole = [entry for entry in entries if entry.kind == "whole" and bare(entry.key) == bare(iri)]
    if whole:
        return min(whole, key=lambda entry: entry.key != iri).place
    if starts := _longest_first([entry for entry in entries if entry.kind == "start" and iri.startswith(entry.key)]):
        return starts[0].place + iri[len(starts[0].key) :]
    ends = _longest_first([entry for entry in entries if entry.kind == "end" and iri.endswith(entry.key)])
    return ends[0].place if ends else None


def _longest_first(entries: list[_Entry]) -> list[_Entry]:
    return sorted(entries, key=lambda entry: -len(entry.key))


def _files(entries: list[_Entry]) -> list[Path]:
    return [path.resolve() for entry in entries if (path := local_path(entry.place)) and path.is_file()]


def _read_entries(path: Path) -> list[_Entry]:
    file = File(path, str(path))
    document = Document(file, path.absolute().as_uri(), Syntax.RDF_XML, *survey(file, None))
    entries: list[_Entry] = []
    # For each open element, its base and its namespace. One of another namespace is ignored, with all that it holds.
    opened: list[tuple[str, str | None]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        namespace, element, _ = split_name(name)
        values = {split_name(key)[1]: value for key, value in attributes.items()}
        if not opened and element != "catalog":
            raise InputError("this is not an XML catalog", file=file.name, hint=f"give a file like {PROTEGE_CATALOG}")
        if len(opened) >= limits.NESTING:
            raise too_deep(file.name)
        base, outer = opened[-1] if opened else (document.base, namespace)
        base = _resolve(values.get("base", ""), base)
        opened.append((base, namespace if namespace == outer else None))
        if namespace == outer and element in _ELEMENTS:
            kind, key, place = _ELEMENTS[element]
            if place in values and (key in values or not key):
                wanted = _normalised(values.get(key, ""))
                entries.append(_Entry(kind, wanted, _resolve(values[place], base), key.startswith("system")))

    parser = create_parser({})
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: opened.pop()
    for _ in feed(parser, document):
        pass
    return entries


def _resolve(reference: str, base: str) -> str:
    return iris.resolve(iris.escape(reference.replace("\\", "/")), base)
