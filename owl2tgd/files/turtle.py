"""From Turtle, TriG, N-Triples or N-Quads to canonical N-Quads, by pyoxigraph."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from pyoxigraph import RdfFormat, parse, serialize

from owl2tgd.errors import InputError, LimitError
from owl2tgd.files.blank_nodes import relabel
from owl2tgd.files.decoding import as_stream
from owl2tgd.files.document import Document
from owl2tgd.files.mend_turtle import mend_turtle
from owl2tgd.files.nesting import check_nesting, token_too_long
from owl2tgd.files.repairs import Repairs
from owl2tgd.files.syntax import Syntax

BATCH = 10_000

_DIRECTION = re.compile(rb'("@[a-z0-9]+(?:-[a-z0-9]+)*)--(?:ltr|rtl)(?=(?: [^ "\n]+)? \.\n)')
_TRIPLE_TERM = re.compile(rb"^\S+ \S+ <<\(", re.MULTILINE)

# The formats to try in turn, and whether leniently. Each reads its smaller relative too. Only the start of a file was
# looked at, so what began as N-Triples may go on as Turtle.
_AS_TURTLE = ((RdfFormat.TRIG, False), (RdfFormat.TRIG, True))
_AS_LIVE = ((RdfFormat.N_QUADS, False), (RdfFormat.N_QUADS, True))
_AS_LINES = (*_AS_LIVE, (RdfFormat.TRIG, True))


def read_turtle(document: Document, prefixes: dict[str, str]) -> Iterator[bytes]:
    """Blocks of whole lines. Where one attempt fails, the next goes on from the same statement."""
    attempts = _AS_TURTLE if document.syntax is Syntax.TURTLE else _AS_LIVE if document.live else _AS_LINES
    repairs, done = Repairs(document.name), 0
    faults: list[InputError] = []
    for format, lenient in attempts:
        try:
            for block in _after(done, _read(document, prefixes, format, repairs if lenient else None)):
                done += block.count(b"\n")
                if (plain := without_directions(block)) != block:
                    message = "a base direction such as --rtl is not part of RDF 1.1, and is left out of its literal"
                    repairs.warn("direction", document.line_of("--rtl", "--ltr"), message)
                yield plain
            return
        except InputError as error:
            if error.line is None:
                raise
            faults.append(error)
    # The attempt that came furthest has met the real fault.
    fault = max(reversed(faults), key=lambda fault: fault.line or 0)
    raise _blame_statement(fault, document) if document.live else fault


def without_directions(lines: bytes) -> bytes:
    """N-Quads with `"x"@ar--rtl` as `"x"@ar`."""
    return _DIRECTION.sub(rb"\1", lines) if b"@" in lines and (b"--rtl " in lines or b"--ltr " in lines) else lines


def explain(error: SyntaxError | MemoryError, document: Document) -> InputError | LimitError:
    """Put an error of pyoxigraph's parsers in our words."""
    if isinstance(error, MemoryError):
        return token_too_long(document.name)
    cause, hint = re.sub(r"^Parser error [^:]*: ", "", error.msg), None
    if prefix := re.match(r"The prefix (\S*) has not been declared", cause):
        cause, hint = f"unknown prefix {prefix[1]}", "declare it with @prefix"
    elif "LoadDocumentCallback" in cause:
        cause, hint = "the JSON-LD context is remote, and those are never fetched", "put the context in the file"
    else:
        hint = "it may be truncated" if re.search("Unexpected end( of file|$)", cause) else None
        cause = f"invalid {document.syntax.value}: {cause[:200]}"
    return InputError(cause, file=document.name, line=error.lineno, column=error.offset, hint=hint)


def _read(document: Document, prefixes: dict[str, str], format: RdfFormat, repairs: Repairs | None) -> Iterator[bytes]:
    def batches() -> Iterator[bytes]:
        while block := serialize(islice(parser, BATCH), format=RdfFormat.N_QUADS):
            if b"(" in block and b"<<(" in block and _TRIPLE_TERM.search(block):
                cause = "has triple terms (RDF-star or RDF 1.2), which OWL 2 and SPARQL 1.1 do not know"
                raise InputError(cause, file=document.name, hint="write them with rdf:Statement")
            yield block

    is_lines = format == RdfFormat.N_QUADS
    blocks = mend_turtle(document, repairs, has_base=not is_lines) if repairs else document.blocks()
    # Only triple terms nest in N-Quads, and looking for those is far quicker than counting brackets.
    if not is_lines or any(b"<<" in block for block in document.blocks()):
        blocks = check_nesting(blocks, document.name)
    parser = parse(as_stream(blocks), format, base_iri=document.base, lenient=repairs is not None)
    try:
        yield from relabel(batches(), document, all_written=is_lines)
    except (SyntaxError, MemoryError) as error:
        raise explain(error, document) from None
    prefixes.update(sorted(parser.prefixes.items()))


def _after(skipped: int, blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The blocks without their first so many lines."""
    for block in blocks:
        if skipped:
            *passed, block = block.split(b"\n", skipped)
            skipped -= len(passed)
        yield block


def _blame_statement(error: InputError, document: Document) -> InputError:
    """A live graph has no lines, so show the statement in place of the line of its copy."""
    statement = next(islice(document.open(), (error.line or 1) - 1, None), b"").decode().strip()
    cause = error.cause.removeprefix(f"invalid {document.syntax.value}: ")
    return InputError(f"the statement {statement[:300]} is not RDF: {cause}", file=document.name)
