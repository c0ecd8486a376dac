"""From an ontology's source to its triples and those of everything that it imports."""

import os
import re
import warnings
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from urllib.parse import unquote

from owl2tgd.errors import Error, InputError, LimitError, ReasonerWarning
from owl2tgd.files import limits
from owl2tgd.files.catalog import PROTEGE_CATALOG, Catalog, bare, local_path
from owl2tgd.files.document import Document
from owl2tgd.files.rdf import Notes, read_triples
from owl2tgd.files.sources import Source, documents, looks_readable
from rewrite.logic import Triple
from rewrite.spelling import OWL, RDF, RDFS, XSD, Prefixes

_TYPE, _ONTOLOGY, _IMPORTS, _VERSION = f"<{RDF}type>", f"<{OWL}Ontology>", f"<{OWL}imports>", f"<{OWL}versionIRI>"
# Importing these adds nothing: their meaning is built in.
_BUILT_IN = frozenset(map(bare, (OWL, RDF, RDFS, XSD)))
_OBO_LIBRARY = "http://purl.obolibrary.org/obo/"
_HEADER = re.compile(rb"Ontology|^ontology:", re.MULTILINE)
_TRIPLES_OF_A_HEADER = 10_000


@dataclass(frozen=True, slots=True)
class Part:
    """One document of an ontology."""

    document: Document
    graphs: dict[str | None, list[Triple]]
    prefixes: Prefixes
    unconverted: list[tuple[str, str]]
    """The kind and text of each axiom that was read but has no triples."""

    @property
    def triples(self) -> list[Triple]:
        return list(chain.from_iterable(self.graphs.values()))


@dataclass(frozen=True, slots=True)
class Closure:
    parts: list[Part]
    warnings: list[str]

    @property
    def prefixes(self) -> Prefixes:
        """Those of all parts. Where they disagree, the earlier part wins."""
        merged: dict[str, str] = {}
        for part in self.parts:
            merged |= {prefix: namespace for prefix, namespace in part.prefixes.items() if prefix not in merged}
        return merged


def read_closure(
    source: Source, *, catalog: str | os.PathLike[str] | None = None, fetch: bool = False, encoding: str | None = None
) -> Closure:
    """Read an ontology, then its imports breadth first, each once. An import that is not found is a warning."""
    finder = _Finder(None if catalog is None else Catalog(Path(catalog)), fetch, encoding)
    given = {(each.path.resolve(), each.file.member): each for each in documents(source, encoding=encoding)}
    parts = list(map(_read, given.values()))
    roots = list(parts)
    places = {part.document.base for part in parts}
    known = set(_BUILT_IN).union(places, *map(_names, parts))
    missing: dict[str, str] = {}
    for part in parts:
        for iri in (value[1:-1] for _, predicate, value in part.triples if predicate == _IMPORTS):
            if bare(iri) in known or bare(iri) in missing:
                continue
            found = finder.find(iri, part.document, roots[0].document)
            if isinstance(found, str):
                missing[bare(iri)] = f"{part.document.name}: the import <{iri}> is left out, as {found}"
                continue
            known |= {bare(iri), *_names(found)}
            if found.document.base not in places:
                places.add(found.document.base)
                parts.append(found)
    return Closure(parts, [message for iri, message in missing.items() if iri not in known])


def _read(document: Document, enough: int | None = None) -> Part:
    notes = Notes()
    graphs = read_triples(document, notes, enough)
    return Part(document, graphs, notes.prefixes, notes.unconverted)


def _names(part: Part) -> set[str]:
    """The IRIs and version IRIs of the ontologies that a part holds."""
    declared = {s for s, predicate, o in part.triples if o == _ONTOLOGY and predicate == _TYPE}
    # OWL 1 files declare what they import as ontologies too, without holding them.
    imported = {o for _, predicate, o in part.triples if predicate == _IMPORTS}
    versions = {o for _, predicate, o in part.triples if predicate == _VERSION}
    importing = {s for s, predicate, _ in part.triples if predicate == _IMPORTS}
    held = declared if part.document.live else (declared - imported) | importing
    names = {bare(name[1:-1]) for name in held | versions if name[0] == "<"}
    # The OBO library publishes each ontology under both extensions, and OBO files import the one that ends in .obo.
    return names | {name.removesuffix(".owl") + ".obo" for name in names if name.startswith(_OBO_LIBRARY)}


def _folder(document: Document) -> Path | None:
    if document.copy is None:
        return document.path.parent
    place = local_path(document.base)
    return place.parent if place and place.is_file() else None


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _end(iri: str) -> str:
    return unquote(bare(iri).rpartition("/")[2])


def _candidates(iri: str, folder: Path) -> tuple[list[Path], list[Path]]:
    """The files of a folder that may hold an ontology, and those among them that are named like the IRI."""
    files, end = sorted(filter(looks_readable, folder.glob("*"))), _end(iri)
    return files, [path for path in files if end in (path.name, path.name.partition(".")[0], path.stem)]


def _holds(document: Document, word: bytes) -> bool:
    return any(word in before[-len(word) :] + block for before, block in pairwise(chain([b""], document.blocks())))


class _Finder:
    """Looks for imports. It remembers the catalogs and the neighbouring files that it has read."""

    def __init__(self, catalog: Catalog | None, fetch: bool, encoding: str | None) -> None:
        self._catalog, self._fetch, self._encoding = catalog, fetch, encoding
        self._catalogs: dict[Path, Catalog | None] = {}
        self._neighbours: dict[Path, set[str]] = {}
        self._headers: dict[Path, set[str]] = {}
        self._faults: dict[Path, str] = {}
        self._downloads = 0

    def find(self, iri: str, importer: Document, root: Document) -> Part | str:
        """The imported ontology, or why there is none."""
        folders = list(dict.fromkeys(filter(None, map(_folder, (root, importer)))))
        catalogs = [self._catalog, *map(self._catalog_of, folders)]
        listed = list(filter(None, (catalog.locate(iri) for catalog in catalogs if catalog)))
        # A downloaded ontology has no say over which local files are read.
        places = [*listed, iri] if importer.base.startswith("file:") else listed
        for path in filter(None, map(local_path, places)):
            if os.path.isfile(path):
                return self._read(path)
        for folder in folders:
            if neighbour := self._neighbour(iri, folder):
                return self._read(neighbour)
        url = next((place for place in [*listed, iri] if place.startswith(("http://", "https://"))), None)
        if url and self._fetch:
            return self._download(url)
        if listed and (absent := local_path(listed[0])):
            return f"the catalog's file {absent} does not exist"
        remedy = ", or allow a download with --fetch-imports" if url else ""
        cause = f"no local file holds it{self._near_miss(iri, folders)}"
        return f"{cause}; put it in the same folder, or list it in a file for --catalog{remedy}"

    def _read(self, path: Path) -> Part:
        return _read(self._document(_shown(path)))

    def _document(self, path: Path) -> Document:
        document, *others = documents(path, encoding=self._encoding)
        if others:
            raise InputError("an import must be one file, and this holds several", file=str(path), hint="unpack it")
        return document

    def _catalog_of(self, folder: Path) -> Catalog | None:
        if folder not in self._catalogs:
            path = folder / PROTEGE_CATALOG
            self._catalogs[folder] = Catalog(path) if path.is_file() else None
        return self._catalogs[folder]

    def _neighbour(self, iri: str, folder: Path) -> Path | None:
        """The file that declares the IRI, or else one that is named like its end and declares no ontology."""
        files, alike = _candidates(iri, folder)
        # However a file abbreviates the IRI, it holds its last word. Looking for that is far quicker than parsing.
        word = max(re.findall("[A-Za-z0-9]+", _end(iri).partition(".")[0]), key=len, default="").encode()
        ordered = list(dict.fromkeys(alike + files))
        for position, path in enumerate(ordered):
            if bare(iri) in self._declared(path, None if path in alike else word):
                rest = (other for other in ordered[position + 1 :] if not other.samefile(path))
                if rivals := [other.name for other in rest if bare(iri) in self._declared_early(other, word)]:
                    warnings.warn(
                        f"{_shown(path)} is taken for the import <{iri}>, which {' and '.join(rivals[:3])} "
                        "also declares; to choose, import a version IRI, or list the file in a catalog",
                        ReasonerWarning,
                        stacklevel=2,
                    )
                return path
        return next((path for path in alike if path.name == _end(iri) and not self._neighbours[path]), None)

    def _declared(self, path: Path, word: bytes | None) -> set[str]:
        """What a file is the ontology of, if it holds the word."""
        if path not in self._neighbours and (names := self._look_into(path, word)) is not None:
            self._neighbours[path] = names
        return self._neighbours.get(path, set())

    def _declared_early(self, path: Path, word: bytes) -> set[str]:
        """The same, from the start of the file alone. An import that is found must not cost a reading of the folder."""
        if path in self._neighbours:
            return self._neighbours[path]
        if path not in self._headers and (names := self._look_into(path, word, _TRIPLES_OF_A_HEADER)) is not None:
            self._headers[path] = names
        return self._headers.get(path, set())

    def _look_into(self, path: Path, word: bytes | None, enough: int | None = None) -> set[str] | None:
        """`None` if the file is not worth parsing for the word. It may be any file, so its faults do not matter yet."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                if word is not None and path.stat().st_size > limits.NEIGHBOUR_BYTES:
                    return None
                document = self._document(path)
                if word is not None and not (_holds(document, word) and any(map(_HEADER.search, document.blocks()))):
                    return None
                return _names(_read(document, enough))
            except Error as error:
                self._faults[path] = str(error)
                return set()

    def _near_miss(self, iri: str, folders: list[Path]) -> str:
        """Why a file that is named like the import was not taken."""
        for path in (path for folder in folders for path in _candidates(iri, folder)[1]):
            if path in self._faults:
                return f" ({self._faults[path]})"
            names = sorted(self._neighbours[path])
            return f" ({path.name} " + (f"is the ontology <{names[0]}>)" if names else "declares no ontology)")
        return ""

    def _download(self, url: str) -> Part | str:
        from owl2tgd.files.download import download

        self._downloads += 1
        if self._downloads > limits.DOWNLOADS:
            raise LimitError(f"{url}: the imports need over {limits.DOWNLOADS} downloads, which is the limit")
        try:
            return _read(download(url))
        except InputError as error:
            return error.cause if error.line is None else f"line {error.line} of the download is wrong: {error.cause}"
