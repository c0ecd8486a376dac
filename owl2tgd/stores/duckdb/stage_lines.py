"""Batches of N-Quads lines to staged ids, within DuckDB.

N-Triples files go to DuckDB unparsed. It cuts each line at its spaces, and takes the batch only if every piece is a
valid term in its one spelling. Any other batch goes through the parser first, as other syntaxes do.
"""

import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb

from owl2tgd.databases.duckdb.attach import DIALECT
from owl2tgd.databases.duckdb.session import Session
from owl2tgd.files.blank_nodes import relabel
from owl2tgd.files.document import Document
from owl2tgd.files.rdf import read_nquads
from owl2tgd.stores.canonical import BLANK_NODE, IRI, LITERAL
from rewrite.output.sql.store_layout import FIRST_ID, ID_RANGE

_BATCH_BYTES = 12 << 20
_NO_DELIMITER = "\x01"
_TRIPLE_TERM = re.compile(rb'(?<![^\r\n])[^"\r\n]*<<')

_SPLIT = """
CREATE OR REPLACE TEMPORARY TABLE lines AS
SELECT f[1] AS subject, coalesce(f[2], '') AS predicate, CASE
    WHEN len(f) = 4 AND f[4] = '.' THEN f[3]
    WHEN len(f) > 4 AND f[-1] = '.' THEN line[length(f[1]) + length(f[2]) + 3 : -3]
    ELSE '' END AS rest
FROM (SELECT line, string_split(line, ' ') AS f FROM read_csv({path}, columns = {{line: 'TEXT'}}, auto_detect = false,
    header = false, delim = '{delimiter}', quote = '', escape = '', compression = 'none', hive_partitioning = false,
    max_line_size = {size}, buffer_size = {size}))
WHERE line IS NOT NULL;

CREATE OR REPLACE TEMPORARY TABLE pieces AS
SELECT piece, bit_or(place) AS places FROM (
    SELECT subject AS piece, 1 AS place FROM lines
    UNION ALL SELECT predicate, 2 FROM lines
    UNION ALL SELECT rest, 4 FROM lines)
GROUP BY piece
"""
_UNUSUAL = f"""
SELECT 1 FROM pieces WHERE NOT CASE
    WHEN piece ^@ '<' THEN regexp_full_match(piece, {DIALECT.quoted(IRI)})
    WHEN piece ^@ '_' THEN places & 2 = 0 AND regexp_full_match(piece, {DIALECT.quoted(BLANK_NODE)})
    ELSE places = 4 AND regexp_full_match(piece, {DIALECT.quoted(LITERAL)})
        AND NOT (piece LIKE '%>' AND regexp_matches(piece, '#(string|langString|dirLangString)>$')) END
LIMIT 1
"""
_ID = f"((md5_number_upper({{0}}) >> 1)::BIGINT % {ID_RANGE} + {FIRST_ID})"
_ENCODE = f"""
CREATE OR REPLACE TEMPORARY TABLE ids AS
SELECT piece, term, {_ID.format("term")} * if(term ^@ '"', -1, 1) AS id, graph, {_ID.format("graph")} AS graph_id
FROM ({{terms}});

INSERT INTO {{staged}}.terms
SELECT id, term FROM ids UNION ALL SELECT DISTINCT graph_id, graph FROM ids WHERE graph IS NOT NULL;

INSERT INTO {{staged}}.quads
SELECT s.id, p.id, o.id, coalesce(o.graph_id, 0)
FROM lines JOIN ids s ON s.piece = subject JOIN ids p ON p.piece = predicate JOIN ids o ON o.piece = rest
"""
_SCOPED = "SELECT piece, if(piece ^@ '_', {scope} || piece[3:], piece) AS term, NULL::TEXT AS graph FROM pieces"
_WITH_GRAPHS = """
SELECT piece, nullif(regexp_extract(piece, ' ([^ "]+)$', 1), '') AS graph,
    if(graph IS NULL, piece, piece[: -length(graph) - 2]) AS term
FROM pieces
"""


class NotLinesError(Exception):
    """A document that began as N-Triples cannot be read batch by batch: it has a fault, needs repair or is Turtle."""

    def __init__(self, document: Document) -> None:
        self.document = document


@dataclass(frozen=True, slots=True)
class Batch:
    """A temporary file of whole lines: `raw` as the document has them, or else as the parser wrote them."""

    document: Document
    path: Path
    raw: bool
    scope: str = ""
    """That of the document, where a raw batch may have blank nodes."""


def batches(documents: Sequence[Document], folder: Path, to_parse: Collection[Document]) -> Iterator[Batch]:
    paths = (folder / f"{number}.nq" for number in itertools.count())
    for document in documents:
        raw = document.direct and document not in to_parse
        for lines in _whole_lines(document.blocks() if raw else read_nquads(document)):
            path = next(paths)
            path.write_bytes(lines)
            yield Batch(document, path, raw, document.scope if raw and b"_:" in lines else "")


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytearray]:
    pending = bytearray()
    for block in blocks:
        end = block.rfind(b"\n") + 1 if len(pending) + len(block) >= _BATCH_BYTES else 0
        if end:
            pending += block[:end]
            yield pending
            pending = bytearray()
        pending += block[end:]
    if pending:
        yield pending


def stage_batch(session: Session, staged: str, batch: Batch) -> int:
    """Add the batch's terms and quads to the staged ones, and give the number of its statements."""
    if batch.raw and _split_raw(session, batch.path):
        terms = _SCOPED.format(scope=DIALECT.quoted(f"_:{batch.scope}_"))
    else:
        if batch.raw:
            batch.path.write_bytes(_parse(batch))
        _split(session, batch.path)
        terms = _WITH_GRAPHS
    batch.path.unlink()
    [(count,)] = session.run(_ENCODE.format(terms=terms, staged=staged))
    return int(count)


def _split(session: Session, path: Path) -> None:
    size = max(path.stat().st_size + 16, 1024)
    session.run(_SPLIT.format(path=DIALECT.quoted(str(path)), delimiter=_NO_DELIMITER, size=size))


def _split_raw(session: Session, path: Path) -> bool:
    """Whether the lines are all plain. DuckDB would pass over a byte-order mark, or a delimiter that ends a line."""
    lines = path.read_bytes()
    if not lines.startswith((b"<", b"_")) or _NO_DELIMITER.encode() in lines or b"\0" in lines or b"\r" in lines:
        return False
    del lines
    try:
        _split(session, path)
    except duckdb.InvalidInputException:
        return False
    return not session.run(_UNUSUAL)


def _parse(batch: Batch) -> bytes:
    from pyoxigraph import RdfFormat, parse, serialize

    from owl2tgd.files.turtle import without_directions

    lines = batch.path.read_bytes()
    if b"<<" in lines and _TRIPLE_TERM.search(lines):
        raise NotLinesError(batch.document)
    try:
        lines = serialize(parse(lines, RdfFormat.N_QUADS), format=RdfFormat.N_QUADS) or b""
    except (SyntaxError, MemoryError):
        raise NotLinesError(batch.document) from None
    if without_directions(lines) != lines:
        raise NotLinesError(batch.document)
    return b"".join(relabel([lines], batch.document, all_written=True))
