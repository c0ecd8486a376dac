"""Takes normal rules and classes, and gives the classes that each implies: one more context for each class."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rewrite.deadline import Deadline
from rewrite.horn.define import X, Y
from rewrite.horn.normalise import Normal, Witness
from rewrite.horn.saturate import ALWAYS, IT, Context, Saturation, saturate
from rewrite.logic import Atom, Kind, Origin, Predicate, Tgd


@dataclass(frozen=True, slots=True)
class Kinship:
    above: tuple[Predicate, ...]
    """The stored classes that hold of every member, the class itself among them."""
    clash: Origin | None
    """An axiom that any member would violate."""


def classify(
    normal: Normal, classes: Sequence[Predicate], facts: Iterable[Atom], deadline: Deadline
) -> dict[Predicate, Kinship]:
    """The `facts` give their classes to the individuals that the rules name."""
    origin = Origin("the class hierarchy")
    probes = [
        Witness(Predicate(f"any {n}", 1, Kind.FRESH), Predicate(f"to any {n}", 2, Kind.FRESH), False, origin)
        for n in range(len(classes))
    ]
    starts = [Tgd((probe.role(X, Y),), (each(Y),), origin) for probe, each in zip(probes, classes, strict=True)]
    rules = [*normal.definitions.rules, *starts]
    saturation = saturate(rules, normal.on_nulls, [*normal.witnesses, *probes], normal, deadline)
    contexts = {each: saturation.contexts[probe.trigger] for probe, each in zip(probes, classes, strict=True)}
    known = {
        saturation.numbers.get(implied(*fact.terms), -1)
        for fact in facts
        if fact.predicate in contexts
        for implied in _classes(contexts[fact.predicate], saturation, set())
    }
    found = {}
    for each, context in deadline.during(contexts.items()):
        own = {number for number, conditions in context.consequences.items() if ALWAYS in conditions}
        implied = _classes(context, saturation, known | own if own else known)
        clash = next((normal.clashes[other] for other in implied if other in normal.clashes), None)
        found[each] = Kinship(tuple(other for other in implied if other.kind is Kind.STORED), clash)
    return found


def _classes(context: Context, saturation: Saturation, known: set[int]) -> list[Predicate]:
    holding = (number for number, conditions in context.facts.items() if any(map(known.issuperset, conditions)))
    return [atom.predicate for atom in map(saturation.atoms.__getitem__, holding) if atom.terms == (IT,)]
