"""The public result of `explain`."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from owl2tgd.explain.show.account import Account
from owl2tgd.explain.show.write_dot import to_dot
from owl2tgd.explain.show.write_text import to_text


@dataclass(frozen=True, slots=True, repr=False)
class Explanation(Account):
    """Why a tuple is an answer or is not, why an axiom is violated, or why a class can have no member.

    `facts` and `axioms` suffice, and none of them can be spared if `minimal`. `notes` say what is not explained.
    `str` gives the proof as a tree, and `to_dict` gives all of it as the command's JSON has it.
    """

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = json.loads(json.dumps(asdict(self)))
        return {name.lstrip("_"): value for name, value in plain.items()}

    def to_dot(self) -> str:
        """The match as a picture, in Graphviz's language."""
        return to_dot([self])

    def __str__(self) -> str:
        return to_text([self])

    def __repr__(self) -> str:
        return f"<Explanation: {self.title}>"


def to_json(explanations: Iterable[Explanation]) -> str:
    return json.dumps({"explanations": [each.to_dict() for each in explanations]}, indent=2, ensure_ascii=False)
