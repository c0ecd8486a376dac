"""Documents and facts to a frame of statements: `predicate`, `arguments` and `graph`, as spellings.

The driver copies N-Triples to the store's folder unread, and the executors parse it. Other syntaxes cannot be split,
so the driver parses them and writes *records*: lines of the graph, the predicate and the arguments, between tabs.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from pyspark.sql import DataFrame, Row

from owl2tgd.files.document import Document
from owl2tgd.files.syntax import Syntax
from owl2tgd.stores.canonical import BLANK_NODE, IRI, LITERAL
from owl2tgd.stores.spark.database import Spark
from owl2tgd.stores.spark.jobs import Jobs
from owl2tgd.stores.statements import Statement, read_statements
from owl2tgd.stores.store import Progress
from rewrite.logic import Atom

_FILE_BYTES = 32 << 20

_NOT_STRING = "(?<!#string>|#langString>|#dirLangString>)"
# Java would recurse for each repetition of a group, were it not possessive.
_PLAIN = rf"\A(?:{IRI}|{BLANK_NODE}) {IRI} (?:{IRI}|{BLANK_NODE}|{LITERAL}){_NOT_STRING} \.\z".replace(")*", ")*+")
_IS_PLAIN = f"value RLIKE {Spark.dialect.quoted(_PLAIN)}"
_SCOPED = "if(startswith({0}, '_'), concat('_:', split(file, '-')[1], '_', substr({0}, 3)), {0})"
_FROM_LINE = (
    "f[1] AS predicate",
    f"array({_SCOPED.format('f[0]')}, {_SCOPED.format('left(f[2], length(f[2]) - 2)')}) AS arguments",
    "CAST(NULL AS STRING) AS graph",
)
_FROM_RECORD = ("f[1] AS predicate", "slice(f, 3, size(f) - 2) AS arguments", "nullif(f[0], '') AS graph")


class Staging:
    """The files of one load, in a scratch folder that the executors can read."""

    def __init__(self, spark: Spark, jobs: Jobs, scratch: str, progress: Progress) -> None:
        self._spark, self._jobs, self._scratch, self._progress = spark, jobs, scratch, progress
        self._parts: list[DataFrame] = []

    def statements(self, documents: Sequence[Document], facts: Iterable[Atom]) -> DataFrame | None:
        """`None` if there is nothing to read."""
        split = [document for document in documents if document.syntax is Syntax.N_TRIPLES]
        others = [document for document in documents if document.syntax is not Syntax.N_TRIPLES]
        self._add_records("records", read_statements(others, facts))
        # These have a syntax error, which only the driver can place, or are Turtle that starts like N-Triples.
        self._add_records("reread", read_statements(self._add_lines(split)))
        return self._jobs.run(self._union) if self._parts else None

    def _union(self) -> DataFrame:
        first, *rest = self._parts
        for part in rest:
            first = first.union(part)
        return first

    def _add_records(self, name: str, statements: Iterator[Statement]) -> None:
        lines = ("\t".join((graph or "", predicate, *terms)).encode() + b"\n" for predicate, terms, graph in statements)
        size = 0
        for number, content in enumerate(_whole_lines(lines)):
            self._write(f"{name}/{number}", content)
            size += content.count(b"\n")
            self._progress(f"{size:,} statements read")
        if size:
            self._parts.append(self._jobs.run(lambda: _from_records(self._read(name))))

    def _add_lines(self, documents: Sequence[Document]) -> list[Document]:
        """Give back the documents that the executors could not parse."""
        size = 0
        for position, document in enumerate(documents):
            for number, content in enumerate(_whole_lines(document.blocks())):
                self._write(f"lines/{position}-{document.scope if b'_:' in content else ''}-{number}", content)
                size += len(content)
                self._progress(f"{document.name}: {size:,} bytes handed to the executors")
        return [documents[position] for position in self._jobs.run(self._parse_lines)] if size else []

    def _parse_lines(self) -> list[int]:
        lines = self._read("lines").selectExpr("value", "_metadata.file_name AS file")
        unusual = lines.where(f"NOT ({_IS_PLAIN} OR value = '' OR startswith(value, '#'))")
        failed: list[int] = []
        if not unusual.isEmpty():
            parsed = self._spark.session.createDataFrame(
                unusual.rdd.mapPartitions(_parser()), "value STRING, file STRING"
            )
            parsed.write.parquet(self._spark.folder.url(f"{self._scratch}/parsed"))
            parsed = self._spark.session.read.schema(parsed.schema).parquet(self._pattern("parsed"))
            position = "CAST(split(file, '-')[0] AS INT)"
            failed = sorted(row[0] for row in parsed.where("value IS NULL").selectExpr(position).distinct().collect())
            if failed:
                is_sound = f"{position} NOT IN ({', '.join(map(str, failed))})"
                lines, parsed = lines.where(is_sound), parsed.where(is_sound)
            self._parts.append(_from_records(parsed))
        self._parts.append(
            lines.where(_IS_PLAIN).selectExpr("split(value, ' ', 3) AS f", "file").selectExpr(*_FROM_LINE)
        )
        return failed

    def _write(self, name: str, content: bytes) -> None:
        self._jobs.run(partial(self._spark.folder.write, f"{self._scratch}/{name}", content))

    def _read(self, name: str) -> DataFrame:
        return self._spark.session.read.text(self._pattern(name))

    def _pattern(self, name: str) -> str:
        return self._spark.folder.pattern(f"{self._scratch}/{name}")


def _from_records(records: DataFrame) -> DataFrame:
    return records.selectExpr(r"split(value, '\t') AS f").selectExpr(*_FROM_RECORD)


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    pending = bytearray()
    for block in blocks:
        pending += block
        if len(pending) >= _FILE_BYTES and b"\n" in block:
            end = pending.rindex(b"\n") + 1
            yield bytes(pending[:end])
            del pending[:end]
    if pending:
        yield bytes(pending)


def _parser() -> Callable[[Iterable[Row]], Iterator[tuple[str | None, str]]]:
    """A nested function is sent to the executors whole, so that they need only pyoxigraph, and not this package."""

    def parse_lines(rows: Iterable[Row]) -> Iterator[tuple[str | None, str]]:
        from pyoxigraph import DefaultGraph, RdfFormat, Triple, parse

        for file, lines in itertools.groupby(rows, lambda row: row[1]):
            start = f"_:{file.split('-')[1]}_"
            try:
                for line, _ in lines:
                    for quad in parse(line, RdfFormat.N_QUADS):
                        if isinstance(quad.object, Triple) or getattr(quad.object, "direction", None):
                            raise SyntaxError
                        graph = "" if isinstance(quad.graph_name, DefaultGraph) else quad.graph_name
                        terms = map(str, (graph, quad.predicate, quad.subject, quad.object))
                        yield "\t".join(start + term[2:] if term.startswith("_") else term for term in terms), file
            except (SyntaxError, MemoryError):
                yield None, file

    return parse_lines
