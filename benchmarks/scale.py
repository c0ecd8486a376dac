"""How time and memory grow with the data: renamed copies of LUBM-10, loaded to a DuckDB file and then queried.

`python -m benchmarks.scale 1 2` runs those numbers of copies. Ten take about 1 GB of the temporary folder.
"""

import csv
import gzip
import sys
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from benchmarks.measure import corpus, isolated, print_table, require_agreement

COPIES = (1, 3, 10)
# The other queries name an individual of the original, which no copy has.
GROWING = ("q02", "q06", "q09", "q14")


def write_copy(number: int, path: Path) -> None:
    """Each individual and e-mail address has a university in its name. Copy 0 is the original."""
    suffix = f".copy{number}.edu".encode() if number else b".edu"
    with gzip.open(corpus() / "lubm" / "lubm-10.nt.gz") as original, gzip.open(path, "wb", compresslevel=1) as copy:
        while lines := original.read(1 << 22) + original.readline():
            copy.write(lines.replace(b".edu", suffix).replace(b"lehigh" + suffix, b"lehigh.edu"))


def load(files: Sequence[Path], db: Path) -> int:
    from owl2tgd.files.sources import documents
    from owl2tgd.stores import open_store

    with closing(open_store(db, write=True)) as store:
        return store.load(documents(files))


def answer(db: Path) -> dict[str, int]:
    from owl2tgd import Reasoner, ReasonerWarning

    warnings.simplefilter("ignore", ReasonerWarning)
    lubm = corpus() / "lubm"
    with Reasoner(lubm / "ontology.owl", db=db) as reasoner:
        return {query.stem: len(reasoner.query(query)) for query in sorted(lubm.glob("q*.rq"))}


def count_by_group(db: Path) -> int:
    from owl2tgd import Reasoner, ReasonerWarning

    warnings.simplefilter("ignore", ReasonerWarning)
    lubm = corpus() / "lubm"
    with Reasoner(lubm / "ontology.owl", db=db, check=False) as reasoner:
        return len(reasoner.query(lubm / "operators" / "group-top.rq"))


def main(sizes: Sequence[int] = COPIES) -> None:
    with (corpus() / "lubm" / "counts.tsv").open() as file:
        counts = {row["query"]: int(row["lubm-10"]) for row in csv.DictReader(file, delimiter="\t")}
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"copy-{number}.nt.gz") for number in range(max(sizes))]
        for number, path in enumerate(files):
            write_copy(number, path)
        for copies in sizes:
            db = Path(folder, f"{copies}.duckdb")
            loaded = isolated(load, files[:copies], db)
            answered = isolated(answer, db)
            expected = {query: count * (copies if query in GROWING else 1) for query, count in counts.items()}
            require_agreement(f"{copies} copies", answered.value, expected)
            grouped = isolated(count_by_group, db)
            require_agreement("the grouped count", grouped.value, 10)
            rows.append((copies, loaded, answered, grouped, db.stat().st_size / 2**20))
            db.unlink()
    first_copies, first_load, first_answers, *_ = rows[0]
    print_table(
        "Renamed copies of LUBM-10 in a DuckDB file (growth is time per copy, against the first row)",
        [
            *("Copies", "Triples", "File MB"),
            *("Load s", "Growth", "Peak MB"),
            *("14 queries s", "Growth", "Peak MB"),
            *("Grouped count s", "Peak MB"),
        ],
        (
            [
                *(copies, loaded.value, size),
                *(loaded.seconds, loaded.seconds / first_load.seconds * first_copies / copies, loaded.megabytes),
                *(asked.seconds, asked.seconds / first_answers.seconds * first_copies / copies, asked.megabytes),
                *(grouped.seconds, grouped.megabytes),
            ]
            for copies, loaded, asked, grouped, size in rows
        ),
    )


if __name__ == "__main__":
    main([int(argument) for argument in sys.argv[1:]] or COPIES)
