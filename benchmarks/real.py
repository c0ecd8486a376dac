"""The sets of `real/` in the corpus: ontologies in wide use, with data and the triples that others entail."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import corpus


@dataclass(frozen=True, slots=True)
class RealSet:
    name: str
    ontology: list[Path]
    data: list[Path]

    def entailed(self) -> set[tuple[str, ...]]:
        """As we spell them."""
        from owl2tgd.files.rdf import Notes, read_triples
        from owl2tgd.files.sources import documents

        [document] = documents(corpus() / "real" / self.name / "entailed.nt.gz")
        return set(read_triples(document, Notes())[None])


def real_sets() -> Iterator[RealSet]:
    for folder in sorted(path.parent for path in corpus().glob("real/*/entailed.nt.gz")):
        ontology, data = (sorted(folder.glob(f"{part}/*.*")) for part in ("ontology", "data"))
        yield RealSet(folder.name, [each for each in ontology if each.suffix != ".xml"], data)
