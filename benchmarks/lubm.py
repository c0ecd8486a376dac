"""LUBM-10 from files to answers, beside a materialiser and beside a store that does not reason."""

import csv
import gzip
import shutil
import tempfile
from pathlib import Path

from benchmarks import peers
from benchmarks.measure import Measured, corpus, isolated, print_table, require_agreement
from rewrite.spelling import split_literal

NEEDS_TRANSITIVITY = "q11"


def queries_and_counts(size: str) -> tuple[dict[str, str], dict[str, int]]:
    folder = corpus() / "lubm"
    with (folder / "counts.tsv").open() as file:
        counts = {row["query"]: int(row[size]) for row in csv.DictReader(file, delimiter="\t")}
    return {name: (folder / f"{name}.rq").read_text() for name in counts}, counts


def unpacked(size: str, folder: Path) -> Path:
    with gzip.open(corpus() / "lubm" / f"{size}.nt.gz") as packed, (folder / f"{size}.nt").open("wb") as plain:
        shutil.copyfileobj(packed, plain)
    return folder / f"{size}.nt"


def require_peer_agreement(peer: str, found: list[int], expected: dict[str, int]) -> int:
    """Gives the peer's count for the query that needs an axiom outside OWL 2 QL."""
    counts = dict(zip(expected, found, strict=True))
    require_agreement(peer, counts | {NEEDS_TRANSITIVITY: 0}, expected)
    return counts[NEEDS_TRANSITIVITY]


def _row(work: str, peer: str, ours: Measured[object], theirs: Measured[object]) -> tuple[object, ...]:
    return work, peer, ours.seconds, theirs.seconds, ours.seconds / theirs.seconds, ours.megabytes, theirs.megabytes


def compare(folder: Path) -> None:
    ontology, packed = corpus() / "lubm/ontology.owl", corpus() / "lubm/lubm-10.nt.gz"
    texts, expected = queries_and_counts("lubm-10")
    queries, data = list(texts.values()), unpacked("lubm-10", folder)
    ours, from_gzip = (isolated(peers.by_owl2tgd, ontology, file, queries, repeat=5) for file in (data, packed))
    require_agreement("owl2tgd", [ours.value, from_gzip.value], [list(expected.values())] * 2)
    materialised = isolated(peers.by_sparq, peers.joined([ontology, data], folder / "both.nt"), queries, repeat=5)
    beyond = require_peer_agreement("sparq-rdf", materialised.value, expected)
    whole, loading = "Files to 14 answers, with the check", "Oxigraph, only loading"
    rows = [
        _row(whole, "sparq-rdf", ours, materialised),
        _row(whole, loading, ours, isolated(peers.load_in_oxigraph, data, repeat=2)),
        _row("The same from gzip", loading, from_gzip, isolated(peers.load_in_oxigraph, packed, repeat=2)),
    ]
    print_table("LUBM-10", ("Work", "Peer", "Ours (s)", "Peer (s)", "Ratio", "Ours (MB)", "Peer (MB)"), rows)
    completeness(folder, beyond)


def completeness(folder: Path, beyond: int) -> None:
    """On classic/, where queries have existential variables, against the expected answers."""
    certain = found = incomplete = 0
    for ontology in sorted(corpus().glob("classic/*/ontology.owl")):
        data = ontology.with_name("data.nt")
        graph = peers.materialise_with_sparq(peers.joined([ontology, data], folder / "both.nt"))
        reasoner = peers.open_reasoner(ontology, data)
        for query in ontology.parent.glob("*.rq"):
            header, *lines = query.with_suffix(".tsv").read_text().splitlines()
            expected, names = set(lines), header.replace("?", "").split()
            require_agreement(str(query), {"\t".join(t.n3() for t in row) for row in reasoner.query(query)}, expected)
            theirs = {tuple(row[name].value for name in names) for row in graph.query(query.read_text()).rows}
            met = sum(tuple(map(_value, line.split("\t"))) in theirs for line in expected)
            certain, found, incomplete = certain + len(expected), found + met, incomplete + (met < len(expected))
    rows = [
        ("Certain answers found, over the 64 queries of classic/", certain, found),
        ("Of those queries, answered incompletely", 0, incomplete),
        ("Answers to LUBM-10's q11, which needs transitivity", 0, beyond),
    ]
    print_table("Completeness", ("", "owl2tgd", "sparq-rdf"), rows)


def _value(spelling: str) -> str:
    return split_literal(spelling)[0] if spelling[0] == '"' else spelling[1:-1]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        compare(Path(folder))


if __name__ == "__main__":
    main()
