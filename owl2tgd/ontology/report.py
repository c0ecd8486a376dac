"""What became of each axiom: used, partly used, without effect on answers, or dropped."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from owl2tgd.ontology.axioms import Axiom
from owl2tgd.ontology.losses import Loss
from owl2tgd.ontology.omitted.bearing import Bearing
from owl2tgd.ontology.translate.ranges import ValueTest
from rewrite.logic import Origin, Query, Theory

EXAMPLES = 3


class Status(StrEnum):
    USED = "used"
    PARTLY_USED = "partly used"
    WITHOUT_EFFECT = "without effect"
    DROPPED = "dropped"


@dataclass(frozen=True, slots=True)
class Entry:
    origin: Origin
    status: Status
    reason: str
    losses: tuple[Loss, ...] = ()
    axiom: Axiom | None = None
    """Kept where there are losses."""


@dataclass(frozen=True, slots=True)
class Group:
    status: Status
    reason: str
    count: int
    examples: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Omission:
    """An axiom, and the reason why the part of it that matters to some query is not used."""

    axiom: str
    status: Status
    reason: str

    def __str__(self) -> str:
        return f"{self.axiom} ({self.reason})"


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """`entries` has each logical axiom. Assertions, declarations and annotations are only counted, in `plain`."""

    entries: Sequence[Entry]
    plain: Sequence[Group]
    theory: Theory
    value_tests: Sequence[ValueTest] = ()

    @cached_property
    def omitted(self) -> list[Entry]:
        """The axioms that are dropped or partly used."""
        return [entry for entry in self.entries if entry.losses]

    @cached_property
    def groups(self) -> list[Group]:
        """Each axiom is counted once, under the first of its reasons."""
        members: dict[tuple[Status, str], list[str]] = {}
        for entry in self.entries:
            members.setdefault((entry.status, entry.reason), []).append(entry.origin.axiom)
        groups = [Group(*key, len(axioms), tuple(axioms[:EXAMPLES])) for key, axioms in members.items()]
        groups += [group for group in self.plain if group.count]
        return sorted(groups, key=lambda group: (list(Status).index(group.status), -group.count, group.reason))

    def count(self, status: Status | None = None) -> int:
        return sum(group.count for group in self.groups if status in (None, group.status))

    def summary(self) -> str | None:
        """One line with the main reasons, or `None` if no axiom is dropped or partly used."""
        if not self.omitted:
            return None
        parts: list[str] = []
        for status in filter(self.count, (Status.DROPPED, Status.PARTLY_USED)):
            count = self.count(status)
            subject = f"{count:,}" if parts else f"{count:,} of {_axioms(self.count())}"
            reasons = [group.reason.partition(", which")[0] for group in self.groups if group.status is status]
            main = "; ".join(reasons if len(reasons) <= EXAMPLES else [*reasons[: EXAMPLES - 1], "others"])
            parts.append(f"{subject} {'is' if count == 1 else 'are'} {status} ({main})")
        return f"{' and '.join(parts)}; `owl2tgd translate --report` shows them"

    def text(self) -> str:
        lines = [f"{_axioms(self.count())}: " + ", ".join(f"{self.count(status):,} {status}" for status in Status)]
        width = len(f"{self.count():,}")
        for status in filter(self.count, Status):
            lines += ["", status.capitalize()]
            for group in (group for group in self.groups if group.status is status):
                lines.append(f"  {group.count:>{width},}  {group.reason}")
                lines += [" " * (width + 6) + _printable(example) for example in group.examples]
        return "\n".join(lines) + "\n"

    def json(self) -> str:
        """The counts and groups of the text, and in full the axioms that are dropped or partly used."""
        document = {
            "axioms": self.count(),
            "counts": {status: self.count(status) for status in Status},
            "groups": [
                {"status": group.status, "reason": group.reason, "count": group.count, "examples": group.examples}
                for group in self.groups
            ],
            "omitted": [
                {
                    "axiom": entry.origin.axiom,
                    "file": entry.origin.file,
                    "status": entry.status,
                    "reasons": list(dict.fromkeys(loss.reason for loss in entry.losses)),
                }
                for entry in self.omitted
            ],
        }
        return json.dumps(document, ensure_ascii=False, indent=2) + "\n"

    def bearing_on(self, query: Query, *, values: bool = True) -> list[Omission]:
        """The axioms whose unused parts could add answers to the query, the most direct first.

        Without `values`, the data's literals are not looked at, so the axioms that test them count as well.
        """
        if not self.omitted and (values or not self.value_tests):
            return []
        found: dict[str, Omission] = {}
        for index in self._bearing.on(query):
            entry, loss = self._losses[index]
            if entry.losses or not values:
                found.setdefault(entry.origin.axiom, Omission(entry.origin.axiom, entry.status, loss.reason))
        return list(found.values())

    @cached_property
    def _losses(self) -> list[tuple[Entry, Loss]]:
        reason = "tests the datatype of a value, which a rewriting alone cannot"
        return [(entry, loss) for entry in self.omitted for loss in entry.losses] + [
            (Entry(test.origin, Status.PARTLY_USED, reason), Loss(reason, (test.passed,), (test.attribute,)))
            for test in self.value_tests
        ]

    @cached_property
    def _bearing(self) -> Bearing:
        return Bearing(self.theory, [loss for _, loss in self._losses])


def _axioms(count: int) -> str:
    return f"{count:,} axiom{'' if count == 1 else 's'}"


def _printable(text: str, most: int = 200) -> str:
    shown = text if len(text) <= most else text[: most - 3] + "..."
    return "".join(letter if letter.isprintable() else " " for letter in shown)
