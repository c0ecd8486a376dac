"""What the proof of one answer costs on LUBM-10, against answering the query, and how many rows it reads."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.measure import corpus, print_table, require_agreement, timed
from owl2tgd import ReasonerWarning
from owl2tgd.results.answers import Solutions
from owl2tgd.service import Options, Service
from rewrite.logic import Row


def main() -> None:
    folder = corpus() / "lubm"
    with warnings.catch_warnings(action="ignore", category=ReasonerWarning):
        service = Service(folder / "ontology.owl", Options(check=False))
        service.attach(folder / "lubm-10.nt.gz")
        header = ["Query", "Answers", "Facts", "Axioms", "Rows read", "Explain, ms", "Explain / answer"]
        print_table("One explanation on LUBM-10", header, (_row(service, q) for q in sorted(folder.glob("q*.rq"))))
    service.base.close()


def _row(service: Service, query: Path) -> list[object]:
    question, store = service.read(query), service.base.store

    def answers() -> list[dict[str, str]]:
        found = service.answer(question, service.request())
        assert isinstance(found, Solutions)
        return [dict(zip(found.variables, map(str, row), strict=True)) for row in found.rows]

    answered = timed(answers, repeat=3)
    last = answered.value[-1] if answered.value else {}
    explained = timed(lambda: service.explain(service.request(), question, last), repeat=3)
    [explanation] = explained.value
    require_agreement(query.name, explanation.kind, "answer" if last else "non-answer")

    read: list[Row] = []
    select = store.select

    def counted(*arguments: Any, **options: Any) -> Iterator[Row]:
        read.extend(rows := list(select(*arguments, **options)))
        return iter(rows)

    with patch.object(store, "select", counted):
        service.explain(service.request(), question, last)
    sizes = len(answered.value), len(explanation.facts), len(explanation.axioms), len(read)
    return [query.stem, *sizes, 1000 * explained.seconds, explained.seconds / answered.seconds]


if __name__ == "__main__":
    main()
