"""Takes explanations, and gives them as text: each statement above those that it follows from, its reason beside it."""

from collections.abc import Iterable, Iterator, Sequence

from owl2tgd.explain.show.account import Account, Step
from owl2tgd.explain.show.wording import counted
from owl2tgd.results.readable import harmless

_WIDEST_COLUMN = 72
_DEEPEST = 12


def to_text(explanations: Iterable[Account]) -> str:
    return "\n\n".join("\n".join(map(harmless, _lines(each))).rstrip("\n") for each in explanations)


def _lines(explanation: Account) -> Iterator[str]:
    facts, axioms = counted(len(explanation.facts), "fact"), counted(len(explanation.axioms), "axiom")
    sources = [count for count in (facts, axioms) if not count.startswith("no")]
    yield explanation.title + (f", by {' and '.join(sources)}." if sources else ".")
    blocks = [
        [f"{each.name} is implied: {each.description}." for each in explanation._implied],
        _columns(list(_tree(explanation._steps, explanation._roots)) or _flat(explanation)),
        _columns([(each.pattern, each.reason) for each in explanation._patterns]),
        [f"{each.status.capitalize()}: {each.axiom} ({each.reason})" for each in explanation._dropped],
        list(explanation.notes),
    ]
    for block in filter(None, blocks):
        yield ""
        yield from (f"  {line}" for line in block)


def _flat(explanation: Account) -> list[tuple[str, str]]:
    return [(fact, "stated") for fact in explanation.facts] + [(axiom, "axiom") for axiom in explanation.axioms]


def _tree(steps: Sequence[Step], roots: Sequence[int]) -> Iterator[tuple[str, str]]:
    """A step's premises are shown once. A branch that gets too deep goes on as a tree of its own."""
    shown: set[int] = set()
    stack = [(root, "", "", 0) for root in reversed(roots)]
    while stack:
        position, lead, indent, depth = stack.pop()
        step = steps[position]
        if position in shown and step.premises:
            yield lead + step.statement, "shown above"
        elif depth == _DEEPEST and step.premises:
            yield lead + step.statement, "shown below"
            stack.insert(sum(not entry[3] for entry in stack), (position, "", "", 0))
        else:
            shown.add(position)
            yield lead + step.statement, step.reason
            for number, premise in enumerate(reversed(step.premises)):
                branch, trunk = ("├─ ", "│  ") if number else ("└─ ", "   ")
                stack.append((premise, indent + branch, indent + trunk, depth + 1))


def _columns(rows: Sequence[tuple[str, str]]) -> list[str]:
    width = max((len(left) for left, _ in rows if len(left) <= _WIDEST_COLUMN), default=0)
    return [f"{left:{width}}   {right}" for left, right in rows]
