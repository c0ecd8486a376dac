"""The Horn profile from files to answers, beside two materialisers, and on data that could cost its square."""

import csv
import io
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import peers
from benchmarks.lubm import unpacked
from benchmarks.measure import Measured, corpus, isolated, print_table, require_agreement, timed
from benchmarks.real import RealSet, real_sets

Triples = list[tuple[str, ...]]


def lubm(folder: Path) -> None:
    with (corpus() / "lubm/counts-full.tsv").open() as file:
        counts = {row["query"]: int(row["lubm-10"]) for row in csv.DictReader(file, delimiter="\t")}
    queries = [(corpus() / "lubm" / f"{name}.rq").read_text() for name in counts]
    ontology, data = corpus() / "lubm/ontology-full.owl", unpacked("lubm-10", folder)
    ours = isolated(peers.by_owl2tgd, ontology, data, queries, "horn", repeat=3)
    theirs = isolated(peers.by_sparq, peers.joined([ontology, data], folder / "both.nt"), queries, repeat=3)
    require_agreement("owl2tgd", ours.value, list(counts.values()))
    complete = sum(found == count for found, count in zip(theirs.value, counts.values(), strict=True))
    row = ours.seconds, theirs.seconds, ours.seconds / theirs.seconds, ours.megabytes, theirs.megabytes, complete
    header = "Ours (s)", "sparq-rdf (s)", "Ratio", "Ours (MB)", "sparq-rdf (MB)", "Its complete queries"
    print_table("LUBM-10 with the full ontology, from files to 14 answers", header, [row])


def by_owl2tgd(real: RealSet) -> Triples:
    from owl2tgd.service import Options, Service

    peers.silence()
    service = Service(real.ontology, Options(profile="horn", check=False))
    service.attach(real.data or None)
    return list(service.materialize(service.request()))


def by_reasonable(both: Path) -> Triples:
    import reasonable

    reasoner = reasonable.PyReasoner()
    reasoner.load_file(str(both))
    return [tuple(term.n3() for term in triple) for triple in reasoner.reason()]


def by_sparq(both: Path) -> Triples:
    rows = peers.materialise_with_sparq(both).query("SELECT ?s ?p ?o { ?s ?p ?o }").rows
    return [tuple(f"<{row[name].value}>" for name in "spo") for row in rows]


def _share(run: Measured[Triples], wanted: set[tuple[str, ...]]) -> str:
    """Each tool writes literals in its own way, so the triples that have one are left out."""
    plain = {triple for triple in wanted if triple[2][0] != '"'}
    return f"{len(plain.intersection(run.value)) / len(plain):.0%}"


def real(folder: Path) -> None:
    rows = []
    for each in real_sets():
        both = peers.joined([*each.ontology, *each.data], folder / "both.ttl")
        ours = isolated(by_owl2tgd, each, repeat=2)
        require_agreement(each.name, (wanted := each.entailed()) - set(ours.value), set())
        runs = ours, isolated(by_reasonable, both, repeat=2), isolated(by_sparq, both, repeat=2)
        rows.append((each.name, *(cell for run in runs for cell in (run.seconds, _share(run, wanted)))))
    header = ("Set", "Ours (s)", "Found", "reasonable (s)", "Found", "sparq-rdf (s)", "Found")
    print_table("From files to all entailed triples", header, rows)


def galen() -> None:
    from owl2tgd import LimitError

    opened = timed(partial(peers.open_reasoner, corpus() / "galen/ontology.owl", profile="horn", check=False))
    rows: list[tuple[object, ...]] = [("Reading", opened.seconds, "")]

    def outcome(query: str) -> str:
        try:
            return f"{len(opened.value.query(query)):,} rows"
        except LimitError:
            return "Refused"

    queries = {path.stem: path.read_text() for path in sorted(corpus().glob("galen/*.rq"))}
    for name, query in (queries | {"All subclasses": "SELECT * { ?a rdfs:subClassOf ?b FILTER isIRI(?b) }"}).items():
        run = timed(partial(outcome, query))
        rows.append((name, run.seconds, run.value))
    print_table("Galen", ("Work", "Time (s)", "Outcome"), rows)


def squares() -> None:
    def run(axioms: str, verb: str, size: int, query: str) -> int:
        data = "".join(f"<urn:{n}> {verb} <urn:{n + 1}> .\n" for n in range(size - 1))
        return len(peers.open_reasoner(io.StringIO(axioms), io.StringIO(data), profile="horn").query(query))

    owl, rows = "http://www.w3.org/2002/07/owl#", []
    for name, size, axioms, verb in (
        ("A transitive chain, from one end", 100_000, f"<urn:p> a <{owl}TransitiveProperty> .", "<urn:p>"),
        ("Individuals that are all the same, from one", 10_000, f"<urn:p> a <{owl}ObjectProperty> .", f"<{owl}sameAs>"),
    ):
        query = f"SELECT ?y {{ <urn:0> {verb} ?y }}"
        tenth, whole = (timed(partial(run, axioms, verb, each, query)) for each in (size // 10, size))
        require_agreement(name, whole.value >= size - 1, True)
        rows.append((name, size, whole.seconds, whole.seconds / tenth.seconds))
    print_table("Long chains", ("Data", "Individuals", "Time (s)", "Against a tenth of them"), rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        lubm(Path(folder))
        real(Path(folder))
    galen()
    squares()


if __name__ == "__main__":
    main()
