"""Whole queries on a loaded store, beside Oxigraph over the entailed triples, and GRAPH over many graphs."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks import peers
from benchmarks.measure import corpus, isolated, print_table, require_agreement, timed

GRAPHS = 30_000
_QUICK_SECONDS = 0.3
"""A query that takes longer is run twice, and any other seven times."""


def count_rows(store: Any, query: str) -> int:
    """Each term becomes an rdflib term in ours, and a pyoxigraph term in Oxigraph."""
    return sum(1 for _ in map(tuple, store.query(query)))


def best_time(store: Any, query: str) -> tuple[int, float]:
    first = timed(partial(count_rows, store, query))
    again = timed(partial(count_rows, store, query), repeat=1 if first.seconds > _QUICK_SECONDS else 6)
    return first.value, min(first.seconds, again.seconds)


def compare(ontology: Path, data: Path, queries: Sequence[Path]) -> list[tuple[str, float, float]]:
    """Each query's name, our seconds and Oxigraph's."""
    import pyoxigraph as ox

    reasoner, plain, rows = peers.open_reasoner(ontology, data), ox.Store(), []
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "owl2tgd", "materialize", ontology, data]
        with (entailed := Path(folder, "entailed.nt")).open("wb") as file:
            subprocess.run(command, stdout=file, stderr=subprocess.DEVNULL, check=True)
        plain.bulk_load(path=entailed)
    for query in queries:
        (found, ours), (expected, theirs) = (best_time(store, query.read_text()) for store in (reasoner, plain))
        require_agreement(query.name, found, expected)
        rows.append((query.stem, ours, theirs))
    return rows


def print_times(title: str, rows: Sequence[tuple[str, float, float]]) -> None:
    _, ours, theirs = zip(*rows, strict=True)
    summary = ("In total", sum(ours), sum(theirs)), ("Geometric mean", geometric_mean(ours), geometric_mean(theirs))
    cells = ((name, 1000 * own, 1000 * other, other / own) for name, own, other in (*rows, *summary))
    print_table(title, ("Query", "Ours (ms)", "Oxigraph (ms)", "Speed-up"), cells)


def many_graphs(folder: Path) -> None:
    (folder / "ontology.ttl").write_text("<urn:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:B> .")
    (folder / "data.trig").write_text("".join(f"<urn:g{n}> {{ <urn:x{n}> a <urn:A> }}\n" for n in range(GRAPHS)))

    def run(pattern: str) -> int:
        command = [sys.executable, "-m", "owl2tgd", "answer", "ontology.ttl", f"SELECT * {{ {pattern} }}", "data.trig"]
        return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.count(b"\n") - 1

    within, without = (timed(partial(run, each), 5) for each in ("GRAPH ?g { ?x a <urn:B> }", "?x a <urn:B>"))
    require_agreement("GRAPH", [within.value, without.value], [GRAPHS] * 2)
    row = within.seconds, without.seconds, within.seconds / without.seconds
    print_table(f"A class's members in {GRAPHS:,} graphs", ("With GRAPH (s)", "Without (s)", "Ratio"), [row])


def main() -> None:
    lubm, bsbm = corpus() / "lubm", corpus() / "bsbm"
    queries = sorted(lubm.glob("operators/*.rq"))
    print_times("lubm/operators", isolated(compare, lubm / "ontology.owl", lubm / "lubm-10.nt.gz", queries).value)
    rows = isolated(compare, bsbm / "ontology.nt", bsbm / "data.nt.gz", sorted(bsbm.glob("*.rq"))).value
    print_times("BSBM, business intelligence", [row for row in rows if row[0].startswith("bi")])
    print_times("BSBM, explore", [row for row in rows if row[0].startswith("explore")])
    with tempfile.TemporaryDirectory() as folder:
        many_graphs(Path(folder))


if __name__ == "__main__":
    main()
