"""From a document in any syntax to its RDF statements."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files import limits
from owl2tgd.files.document import Document, check_size
from owl2tgd.files.nesting import token_too_long
from owl2tgd.files.syntax import Syntax
from rewrite.logic import Triple

_SMALL_BYTES = 50_000


@dataclass(slots=True)
class Notes:
    """What a document holds besides statements. It is filled in as they are read."""

    prefixes: dict[str, str] = field(default_factory=dict)
    unconverted: list[tuple[str, str]] = field(default_factory=list)
    """The kind and text of each axiom that has no statements."""


def read_nquads(document: Document, notes: Notes | None = None) -> Iterator[bytes]:
    """Blocks of whole lines of canonical N-Quads, in which each term has its one spelling. Lines may repeat."""
    return filter(None, _read_unnoted(document) if notes is None else _read_noted(document, notes))


def read_triples(document: Document, notes: Notes, enough: int | None = None) -> dict[str | None, list[Triple]]:
    """The spellings of all statements, or of `enough` from the start, by their graph. `None` is the default graph."""
    check_size(document.name, document.size, limits.ONTOLOGY_BYTES)
    graphs: dict[str | None, list[Triple]] = {None: []}
    shared = {}.setdefault  # type: ignore[var-annotated]
    for block in read_nquads(document, notes):
        for line in block.decode().split(" .\n")[:-1]:
            subject, predicate, value = line.split(" ", 2)
            triples = graphs[None]
            if (end := value.find(" ", value.rfind('"') + 1)) > 0:
                value, triples = value[:end], graphs.setdefault(value[end + 1 :], [])
            triples.append((shared(subject, subject), shared(predicate, predicate), shared(value, value)))
        if enough is not None and sum(map(len, graphs.values())) >= enough:
            break
    return graphs


def _read_unnoted(document: Document) -> Iterator[bytes]:
    if document.syntax is Syntax.RDF_XML and document.size > _SMALL_BYTES:
        from owl2tgd.files.plain_rdfxml import read_plain

        if (yield from read_plain(document)):
            return
    yield from _read_noted(document, notes := Notes())
    if notes.unconverted:
        message = f"{document.name}: {len(notes.unconverted):,} axioms have no RDF form and are left out"
        warnings.warn(f"{message}, such as {notes.unconverted[0][1][:200]}", ReasonerWarning, stacklevel=2)


def _read_noted(document: Document, notes: Notes) -> Iterator[bytes]:
    notes.prefixes.update(document.prefixes)
    match document.syntax:
        case Syntax.DLGP:
            raise InputError("this is a DLGP rule file, not RDF", file=document.name, hint="give it as the ontology")
        case Syntax.RDF_XML:
            from owl2tgd.files.rdfxml import read_rdfxml

            blocks = read_rdfxml(document, notes.prefixes)
        case Syntax.OWL_XML | Syntax.FUNCTIONAL | Syntax.MANCHESTER | Syntax.OBO:
            blocks = _read_axioms(document, notes)
        case Syntax.JSON_LD:
            from owl2tgd.files.json_ld import read_json_ld

            blocks = read_json_ld(document, notes.prefixes)
        case Syntax.TURTLE | Syntax.N_TRIPLES | Syntax.N_QUADS:
            from owl2tgd.files.turtle import read_turtle

            blocks = read_turtle(document, notes.prefixes)
    for block in blocks:
        # The readers of XML and OWL take a literal of any length, but what reads their statements does not.
        if len(block) > limits.TOKEN_BYTES and max(map(len, block.split(b"\n"))) > limits.TOKEN_BYTES:
            raise token_too_long(document.name)
        yield block


def _read_axioms(document: Document, notes: Notes) -> Iterator[bytes]:
    from owl2tgd.files.owl import functional, owlxml, triples

    writer = triples.TripleWriter(document, notes.unconverted)
    if document.syntax is Syntax.OWL_XML:
        yield from owlxml.read_owlxml(document, notes.prefixes, writer)
    elif document.syntax is Syntax.FUNCTIONAL:
        yield from functional.read_functional(document.text(), document, notes.prefixes, writer)
    elif document.syntax is Syntax.OBO:
        from owl2tgd.files.owl.obo import read_obo

        yield from read_obo(document, notes.prefixes, writer)
    else:
        from owl2tgd.files.owl.manchester import read_manchester

        yield from read_manchester(document, notes.prefixes, writer)
    yield writer.finish()
