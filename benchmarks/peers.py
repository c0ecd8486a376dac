"""Each tool from files to answers. The imports are inside the functions, so that a fresh process pays for them."""

import gzip
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

Counts = list[int]

_KEPT: list[object] = []
"""Freeing a peer's store must not count towards its time."""


def silence() -> None:
    from owl2tgd import ReasonerWarning

    warnings.simplefilter("ignore", ReasonerWarning)


def open_reasoner(ontology: Any, data: Any = None, **options: Any) -> Any:
    from owl2tgd import Reasoner

    silence()
    return Reasoner(ontology, data, **options)


def count_ours(reasoner: Any, queries: Sequence[str]) -> Counts:
    """Each term becomes an rdflib term."""
    return [sum(1 for _ in reasoner.query(query)) for query in queries]


def by_owl2tgd(ontology: Path, data: Path, queries: Sequence[str], profile: str = "ql") -> Counts:
    return count_ours(open_reasoner(ontology, data, profile=profile), queries)


def materialise_with_sparq(both: Path) -> Any:
    """It loads one file, so the ontology and the data are joined beforehand, which is not timed."""
    import sparq

    _KEPT.append(graph := sparq.Graph.load(both, "ntriples"))
    graph.reason("owl")
    return graph


def by_sparq(both: Path, queries: Sequence[str]) -> Counts:
    """Each term becomes one of its own."""
    graph = materialise_with_sparq(both)
    return [len(graph.query(query).rows) for query in queries]


def joined(files: Sequence[Path], copy: Path) -> Path:
    """The triples of all the files, as N-Triples."""
    from owl2tgd.files.rdf import Notes, read_triples
    from owl2tgd.files.sources import documents

    with copy.open("wb") as out:
        for file in files:
            if file.suffix == ".nt":
                out.write(file.read_bytes())
                continue
            graphs = read_triples(*documents(file), Notes()).values()
            out.write("".join(f"{' '.join(triple)} .\n" for graph in graphs for triple in graph).encode())
    return copy


def load_in_oxigraph(data: Path) -> None:
    import pyoxigraph as ox

    _KEPT.append(store := ox.Store())
    if data.suffix == ".gz":
        with gzip.open(data) as file:
            store.bulk_load(file, ox.RdfFormat.N_TRIPLES)
    else:
        store.bulk_load(path=data)
