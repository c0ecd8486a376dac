"""The same data in three syntaxes: reading it and loading it, beside pyoxigraph's parser."""

import tempfile
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

import pyoxigraph as ox

from benchmarks.lubm import unpacked
from benchmarks.measure import print_table, require_agreement, timed
from owl2tgd.files.rdf import read_nquads
from owl2tgd.files.sources import documents
from owl2tgd.stores import open_store

STATEMENTS = 300_000
_PREFIXES = {"ub": "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"}


def parse(path: Path) -> int:
    return (ox.serialize(ox.parse(path=path), format=ox.RdfFormat.N_TRIPLES) or b"").count(b"\n")


def read(path: Path) -> int:
    return sum(block.count(b"\n") for block in read_nquads(*documents(path)))


def load(path: Path) -> int:
    with closing(open_store()) as store:
        return store.load(documents(path))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        whole, rows = unpacked("lubm-10", Path(folder)), []
        files = {
            name: Path(folder, f"data.{end}")
            for name, end in (("N-Triples", "nt"), ("Turtle", "ttl"), ("RDF/XML", "rdf"))
        }
        for path in files.values():
            ox.serialize(islice(ox.parse(path=whole), STATEMENTS), path, prefixes=_PREFIXES)
        files["RDF/XML with a DTD"] = with_dtd = Path(folder, "dtd.rdf")
        with_dtd.write_bytes(files["RDF/XML"].read_bytes().replace(b"<rdf:RDF", b"<!DOCTYPE rdf:RDF><rdf:RDF", 1))
        for name, path in files.items():
            theirs, ours, loaded = (timed(partial(work, path), 3) for work in (parse, read, load))
            require_agreement(name, [theirs.value, ours.value], [STATEMENTS] * 2)
            rows.append((name, theirs.seconds, ours.seconds, ours.seconds / theirs.seconds, loaded.seconds))
    header = "Syntax", "pyoxigraph (s)", "Our reader (s)", "Ratio", "Our whole load (s)"
    print_table(f"{STATEMENTS:,} statements of LUBM", header, rows)


if __name__ == "__main__":
    main()
