"""Which of the stored graphs a query ranges over. Nothing is ever fetched."""

from collections.abc import Sequence
from dataclasses import dataclass

from owl2tgd.knowledge.request import Request
from rewrite.algebra.nodes import Graphs
from sparql.tree import ParsedQuery


@dataclass(frozen=True, slots=True)
class Dataset:
    """The spellings of the graphs that FROM and FROM NAMED list."""

    default: Sequence[str] = ()
    named: Sequence[str] = ()

    @property
    def graphs(self) -> tuple[Graphs, Graphs]:
        """The default and the named graphs. If it lists none at all, both are all that there are."""
        if not (self.default or self.named):
            return None, None
        return tuple(sorted(set(self.default))), tuple(sorted(set(self.named)))


def read_dataset(parsed: ParsedQuery) -> Dataset:
    clauses = parsed.tree.all("dataset")
    return Dataset(
        [clause.children[-1].constant.text for clause in clauses if not clause.find("NAMED")],
        [clause.children[-1].constant.text for clause in clauses if clause.find("NAMED")],
    )


def select_dataset(parsed: ParsedQuery, given: Dataset | None, request: Request) -> Dataset:
    """The one that is given, or else the query's own. Each graph that the store lacks gets a warning."""
    dataset = given if given and (given.default or given.named) else read_dataset(parsed)
    listed = dict.fromkeys([*dataset.default, *dataset.named])
    stored = set(request.graphs()) if listed else set()
    for name in listed:
        if name not in stored:
            request.warn(f"the data has no graph {name}, so it counts as empty; graphs are never fetched")
    return dataset
