"""Each tool from files to answers. The imports are inside the functions, so that a fresh process pays for them."""

import gzip
import tempfile
import warnings
from collections.abc import Iterable, Sequence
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


def count_in_oxigraph(store: Any, queries: Sequence[str]) -> Counts:
    """Each term becomes a pyoxigraph term."""
    return [sum(1 for _ in map(tuple, store.query(query))) for query in queries]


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


def as_ntriples(ontology: Path, folder: Path) -> Path:
    """reasonable reads no RDF/XML. The conversion is not timed."""
    import rdflib

    copy = folder / f"{ontology.parent.name}.nt"
    rdflib.Graph().parse(ontology, format="xml").serialize(copy, format="nt", encoding="utf-8")
    return copy


def materialise_with_reasonable(ontology: Path, data: Path) -> Any:
    import reasonable

    reasoner = reasonable.PyReasoner()
    with tempfile.TemporaryDirectory() as folder:
        for name, file in ("ontology.ttl", ontology), ("data.ttl", data):
            (link := Path(folder, name)).symlink_to(file)  # it goes by the name, and knows no .nt
            reasoner.load_file(str(link))
    return _in_oxigraph(reasoner.reason())


def by_reasonable(ontology: Path, data: Path, queries: Sequence[str]) -> Counts:
    _KEPT.append(store := materialise_with_reasonable(ontology, data))
    return count_in_oxigraph(store, queries)


def by_owlrl(ontology: Path, data: Path, queries: Sequence[str]) -> Counts:
    import owlrl
    import rdflib

    graph = rdflib.Graph().parse(ontology, format="xml").parse(data, format="nt")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return count_in_oxigraph(_in_oxigraph(graph), queries)


def _in_oxigraph(triples: Iterable[tuple[Any, Any, Any]]) -> Any:
    """Both materialisers give rdflib terms, and also triples with a literal as subject, which are not RDF."""
    import pyoxigraph as ox
    from rdflib import Literal

    store = ox.Store()
    text = "".join(f"{s.n3()} {p.n3()} {o.n3()} .\n" for s, p, o in triples if not isinstance(s, Literal))
    store.bulk_load(text, ox.RdfFormat.TURTLE, lenient=True)
    return store
