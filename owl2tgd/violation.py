"""What the check finds."""

from dataclasses import dataclass, field

from rewrite.logic import Atom
from rewrite.spelling import Prefixes, abbreviate, iri


@dataclass(frozen=True, slots=True)
class Violation:
    """An axiom, and stored facts that together contradict it. There are none if the ontology does so alone."""

    axiom: str
    facts: tuple[str, ...]
    note: str = ""
    _atoms: tuple[Atom, ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        return "\n  ".join([self.axiom, *self.facts, *([f"({self.note})"] if self.note else [])])


def violation(axiom: str, facts: tuple[Atom, ...], prefixes: Prefixes, note: str = "") -> Violation:
    return Violation(axiom, tuple(show_fact(fact, prefixes) for fact in facts), note, facts)


def show_fact(fact: Atom, prefixes: Prefixes) -> str:
    """A fact as Turtle would have it, or as an atom if its arity is not 1 or 2."""
    name = abbreviate(iri(fact.predicate.name).text, prefixes)
    match [abbreviate(str(term), prefixes) for term in fact.terms]:
        case [member]:
            return f"{member} a {name}"
        case [subject, value]:
            return f"{subject} {name} {value}"
        case terms:
            return f"{name}({', '.join(terms)})"
