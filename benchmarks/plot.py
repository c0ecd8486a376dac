"""Draws docs/sizes.svg: the size of the rewriting against the size of the query, for each method on the families."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
from matplotlib.ticker import NullLocator, StrMethodFormatter

from benchmarks.measure import ROOT, corpus
from owl2tgd import LimitError
from owl2tgd.ontology import read_ontology
from rewrite.gs.construct import TooManyConditionsError
from rewrite.methods import Method, Rewriter
from rewrite.program import measure
from rewrite.ucq import LIMIT
from sparql.parse import parse_query
from sparql.translate import find_patterns

_STYLES = {"compact": ("#0b6e4f", "o"), "gs": ("#3b5bdb", "s"), "ucq": ("#c2410c", "^")}
_TOP = 1e11


class Point(NamedTuple):
    query_atoms: int
    atoms: float
    is_written: bool


def points(folders: list[Path], method: str) -> Iterator[Point]:
    """Past a method's limit the size is counted where that can be done.

    `gs` counts its conditions, each an atom of the wide encoding. The union for fan-N has 5^N members, each with a head
    and at least N atoms.
    """
    for folder in folders:
        [pattern] = find_patterns(parse_query((folder / "q.rq").read_text()))
        rewriter, size = Rewriter(read_ontology(folder / "ontology.ttl").theory), len(pattern.query.atoms)
        if method == "ucq" and folder.name.startswith("fan") and (members := 5 ** (size // 2)) > LIMIT:
            yield Point(size, members * (size // 2 + 1), False)
            continue
        try:
            yield Point(size, measure(rewriter.rewrite([pattern.query], Method(method, "wide"))).atoms, True)
        except TooManyConditionsError as error:
            yield Point(size, error.conditions, False)
        except LimitError:
            yield Point(size, _TOP, False)
            return


def main() -> None:
    plt.rcParams |= {"svg.hashsalt": "owl2tgd", "svg.fonttype": "none", "font.size": 10}
    figure, panels = plt.subplots(1, 2, figsize=(8.5, 3.2), sharey=True, layout="constrained")
    for panel, family in zip(panels, ("fan", "choice"), strict=True):
        folders = sorted(corpus().glob(f"families/{family}-*"))
        lines = {method: list(points(folders, method)) for method in _STYLES}
        for method, (colour, marker) in _STYLES.items():
            print(family, method, *map(tuple, lines[method]), flush=True)
            written = [point for point in lines[method] if point.is_written]
            panel.plot(
                [p.query_atoms for p in written], [p.atoms for p in written], marker=marker, c=colour, label=method
            )
            known = [point for point in lines[method] if point.atoms != _TOP]
            panel.plot([p.query_atoms for p in known], [p.atoms for p in known], ":", c=colour)
            for point in lines[method][len(written) :]:
                shape = "x" if point.atoms == _TOP else marker
                panel.plot(point.query_atoms, point.atoms, shape, c=colour, mfc="white", clip_on=point.atoms > _TOP)
        panel.set(xscale="log", yscale="log", title=f"{family}-N", xlabel="atoms in the query", ylim=(10, _TOP))
        panel.set_xticks([point.query_atoms for point in lines["compact"]])
        panel.xaxis.set(major_formatter=StrMethodFormatter("{x:.0f}"), minor_locator=NullLocator())
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("atoms in the rewriting")
    panels[0].plot([], [], "s", c="black", mfc="white", label="counted, not written")
    panels[0].plot([], [], "x", c="black", label="gave up, size unknown")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(ROOT / "docs/sizes.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
