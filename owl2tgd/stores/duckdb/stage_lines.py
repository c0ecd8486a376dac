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

_BATCH_BYTES = 20 << 20
_NO_DELIMITER = "\x01"
_TRIPLE_TERM = re.compile(rb'(?<![^\r\n])[^"\r\n]*<<')

_ID = f"((md5_number_upper({{0}}) >> 1)::BIGINT % {ID_RANGE} + {FIRST_ID})"
# One statement, since a table of the text would cost as much again as to split it.
# With inner joins, DuckDB would build its hash tables from the lines, whose number it cannot estimate.
_STAGE = f"""
INSERT INTO {{staged}}.rows
WITH lines AS MATERIALIZED (
    SELECT f[1] AS subject, coalesce(f[2], '') AS predicate, CASE
        WHEN len(f) = 4 AND f[4] = '.' THEN f[3]
        WHEN len(f) > 4 AND f[-1] = '.' THEN line[length(f[1]) + length(f[2]) + 3 : -3]
        ELSE '' END AS rest
    FROM (SELECT line, string_split(line, ' ') AS f FROM read_csv({{path}}, columns = struct_pack(line := 'TEXT'),
        auto_detect = false, header = false, delim = '{_NO_DELIMITER}', quote = '', escape = '', compression = 'none',
        hive_partitioning = false, max_line_size = {{size}}, buffer_size = {{size}}))
    WHERE line IS NOT NULL),
pieces AS (
    SELECT piece, bit_or(place) AS places FROM (
        SELECT subject AS piece, 1 AS place FROM lines
        UNION ALL SELECT predicate, 2 FROM lines
        UNION ALL SELECT rest, 4 FROM lines)
    GROUP BY piece),
ids AS MATERIALIZED (
    SELECT piece, places, term, {_ID.format("term")} * if(term ^@ '"', -1, 1) AS id, graph,
        coalesce({_ID.format("graph")}, 0) AS graph_id
    FROM ({{terms}}))
SELECT id, NULL, NULL, NULL, term FROM ids
UNION ALL SELECT DISTINCT graph_id, NULL, NULL, NULL, graph FROM ids WHERE graph IS NOT NULL
UNION ALL SELECT s.id, p.id, o.id, o.graph_id, NULL FROM lines
LEFT JOIN (FROM ids WHERE places & 1 > 0) s ON s.piece = subject
LEFT JOIN (FROM ids WHERE places & 2 > 0) p ON p.piece = predicate
LEFT JOIN (FROM ids WHERE places & 4 > 0) o ON o.piece = rest
"""
_HAS_BLANKS = "the batch has blank nodes"
_IS_PLAIN = f"""CASE
    WHEN piece ^@ '<' THEN regexp_full_match(piece, {DIALECT.quoted(IRI)})
    WHEN piece ^@ '_' THEN places & 2 = 0 AND regexp_full_match(piece, {DIALECT.quoted(BLANK_NODE)})
    ELSE places = 4 AND regexp_full_match(piece, {DIALECT.quoted(LITERAL)})
        AND NOT (piece LIKE '%>' AND regexp_matches(piece, '#(string|langString|dirLangString)>$')) END"""
_WITH_GRAPHS = """
SELECT piece, places, nullif(regexp_extract(piece, ' ([^ "]+)$', 1), '') AS graph,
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
    is_clean: bool
    """Whether it lacks what DuckDB would pass over, such as a byte-order mark or a delimiter that ends a line."""


def batches(documents: Sequence[Document], folder: Path, to_parse: Collection[Document]) -> Iterator[Batch]:
    paths = (folder / f"{number}.nq" for number in itertools.count())
    for document in documents:
        raw = document.direct and document not in to_parse
        for blocks in _whole_lines(document.blocks() if raw else read_nquads(document)):
            with (path := next(paths)).open("wb") as file:
                file.writelines(blocks)
            is_odd = raw and any(byte in block for block in blocks for byte in (_NO_DELIMITER.encode(), b"\0", b"\r"))
            yield Batch(document, path, raw, blocks[0].startswith((b"<", b"_")) and not is_odd)


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[list[bytes]]:
    pending, size = list[bytes](), 0
    for block in filter(None, blocks):
        size += len(block)
        if size >= _BATCH_BYTES and (end := block.rfind(b"\n") + 1):
            yield [*pending, block[:end]]
            pending, size = [block[end:]] if block[end:] else [], len(block) - end
        else:
            pending.append(block)
    if pending:
        yield pending


def stage_batch(session: Session, staged: str, batch: Batch) -> int:
    """Add the batch's terms and quads to the staged rows, and give its size."""
    size = batch.path.stat().st_size
    if not (batch.raw and batch.is_clean and _stage_raw(session, staged, batch)):
        if batch.raw:
            batch.path.write_bytes(_parse(batch))
        _stage(session, staged, batch.path, _WITH_GRAPHS)
    batch.path.unlink()
    return size


def _stage(session: Session, staged: str, path: Path, terms: str) -> None:
    size = max(path.stat().st_size + 16, 1024)
    session.run(_STAGE.format(staged=staged, path=DIALECT.quoted(str(path)), size=size, terms=terms))


def _stage_raw(session: Session, staged: str, batch: Batch) -> bool:
    """Stages nothing unless all lines are plain. The scope is worked out only once a blank node needs it."""
    is_scoped = batch.document.is_scoped
    while True:
        blank = (
            f"{DIALECT.quoted(f'_:{batch.document.scope}_')} || piece[3:]" if is_scoped else f"error('{_HAS_BLANKS}')"
        )
        term = f"CASE WHEN NOT {_IS_PLAIN} THEN error('unusual') WHEN piece ^@ '_' THEN {blank} ELSE piece END"
        try:
            _stage(session, staged, batch.path, f"SELECT *, {term} AS term, NULL::TEXT AS graph FROM pieces")
        except duckdb.InvalidInputException as error:
            if is_scoped or _HAS_BLANKS not in str(error):
                return False
            is_scoped = True
        else:
            return True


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
