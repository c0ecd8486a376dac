"""Paths over a large hierarchy, and how often the warning that answers may be missing is needless."""

import io
import random
import warnings
from collections import Counter
from functools import partial

from benchmarks import peers
from benchmarks.measure import print_table, require_agreement, timed
from benchmarks.real import RealSet, real_sets
from rewrite.logic import TYPE
from rewrite.spelling import OWL, RDFS

CLASSES = 20_000
DEPTH = 8000
_PROLOGUE = f"@prefix : <urn:x:> . @prefix rdfs: <{RDFS}> . @prefix owl: <{OWL}> .\n"


def hierarchy() -> None:
    from owl2tgd import Reasoner

    chooser = random.Random(1)
    lines = (f":C{n} rdfs:subClassOf :C{chooser.randrange(n)}, :C{chooser.randrange(n)} ." for n in range(1, CLASSES))
    reasoner = Reasoner(io.StringIO(_PROLOGUE + "\n".join(lines)))
    queries = (f"SELECT ?c {{ ?c rdfs:subClassOf{star} :C1 }}" for star in ("*", ""))
    path, plain = (timed(partial(peers.count_ours, reasoner, [query]), 5) for query in queries)
    require_agreement("the path", path.value, plain.value)
    row = path.value[0], path.seconds, plain.seconds, path.seconds / plain.seconds
    print_table(f"Subclasses among {CLASSES:,} classes", ("Rows", "With * (s)", "Without (s)", "Ratio"), [row])


def deep_check() -> None:
    """A chain of classes, each disjoint from a sibling."""
    axioms = (
        f":C{n + 1} rdfs:subClassOf :C{n} ; owl:disjointWith :S{n} . :S{n} rdfs:subClassOf :C{n} ."
        for n in range(DEPTH)
    )
    ontology = _PROLOGUE + "\n".join(axioms)
    data = _PROLOGUE + "".join(f":i{n} a :{'CS'[n % 2]}{DEPTH - 1 - 700 * n} ." for n in range(10))

    def run(check: bool) -> int:
        return len(
            peers.open_reasoner(io.StringIO(ontology), io.StringIO(data), check=check).query("SELECT * { ?x a :C0 }")
        )

    checked, unchecked = (timed(partial(run, check), 2) for check in (True, False))
    require_agreement("the chain", [checked.value, unchecked.value], [10, 10])
    row = checked.seconds, unchecked.seconds, checked.seconds / unchecked.seconds
    print_table(f"A hierarchy {DEPTH:,} deep", ("With the check (s)", "Without (s)", "Ratio"), [row])


def outcomes(real: RealSet) -> Counter[tuple[bool, bool]]:
    """For a query on each class and property that has an entailed triple: whether it is complete, and warned."""
    from owl2tgd.results.terms import spell

    wanted: dict[str, set[tuple[str, ...]]] = {}
    for subject, verb, value in real.entailed():
        pattern, row = (f"?x a {value}", (subject,)) if verb == TYPE.text else (f"?x {verb} ?y", (subject, value))
        wanted.setdefault(pattern, set()).add(row)
    reasoner, found = peers.open_reasoner(real.ontology, real.data or None, check=False), Counter[tuple[bool, bool]]()
    for pattern, rows in wanted.items():
        with warnings.catch_warnings(record=True, action="always") as said:
            answers = {tuple(map(spell, row)) for row in reasoner.query(f"SELECT * {{ {pattern} }}")}
        found[rows <= answers, any("may be missing" in str(each.message) for each in said)] += 1
    return found


def needless_warnings() -> None:
    found = {real.name: outcomes(real) for real in real_sets()}
    found["In total"] = sum(found.values(), Counter())
    rows = (
        (name, n.total(), n[False, True] + n[True, True], n[True, True], n[False, False]) for name, n in found.items()
    )
    header = "Set", "Queries", "Warned", "Of those, complete", "Incomplete and not warned"
    print_table("Answers may be missing", header, rows)


def main() -> None:
    hierarchy()
    deep_check()
    needless_warnings()


if __name__ == "__main__":
    main()
