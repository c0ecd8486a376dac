"""Takes a query, and follows rules back from its atoms to the unused parts of axioms that could add answers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum, auto

from owl2tgd.ontology.losses import Effect, Loss
from owl2tgd.ontology.vocabulary import AXIOM_PROPERTIES, SAME_AS, binary, rdfs, unary
from rewrite.graphs import grouped, reach
from rewrite.logic import TOP, TRIPLE, TYPE, Constant, Kind, Predicate, Query, Term, Tgd, Theory, Variable


class Place(Enum):
    """What a query asks of one argument of an atom."""

    NAMED = auto()
    JOINED = auto()
    FREE = auto()
    SUPPOSED = auto()
    """An individual that is only supposed, to see what follows for it."""


_Goal = tuple[Predicate, tuple[Place, ...]]
_ABOUT_SCHEMA = frozenset(map(binary, AXIOM_PROPERTIES - {SAME_AS}))
_ABOUT_CLASSES = frozenset(binary(rdfs(name)) for name in ("subClassOf", "domain", "range"))


class Bearing:
    """It errs towards naming a loss. But a limit on successors, which may equate any two individuals, counts only
    where the query depends on its property or on the successors that are implied."""

    def __init__(self, theory: Theory, losses: Sequence[Loss]) -> None:
        self._losses = losses
        self._rules: dict[Predicate, list[Tgd]] = {}
        for tgd in theory.tgds:
            self._rules.setdefault(tgd.head[0].predicate, []).append(tgd)
        self._below = grouped(
            (tgd.head[0].predicate, tgd.body[0].predicate)
            for tgd in theory.tgds
            if tgd.body[0].predicate.arity == 2
            and tgd.body[0].terms[0] != tgd.body[0].terms[1]
            and not tgd.existentials
        )
        self._generators = {tgd.head[0].predicate for tgd in theory.tgds if tgd.existentials}
        self._attributes = theory.attributes
        self._gaining: dict[Predicate, list[int]] = {}
        for index, loss in enumerate(losses):
            for predicate in self._gains(loss):
                self._gaining.setdefault(predicate, []).append(index)

    def _gains(self, loss: Loss) -> Sequence[Predicate]:
        if loss.effect is not Effect.MERGES:
            return loss.gains
        # A named successor takes on all that is known of an implied one that it is merged with.
        below = reach(loss.gains, self._below)
        implied = [predicate for predicate in below if predicate in self._generators]
        if self._attributes.issuperset(loss.gains):
            return [predicate for predicate in below[1:] if predicate.kind is Kind.STORED] if implied else []
        return [*implied, *loss.gains, binary(SAME_AS)]

    def on(self, query: Query) -> list[int]:
        """The positions of the losses, the most direct first."""
        goals = list(dict.fromkeys(self._asked(query)))
        seen = set(goals)
        found: dict[int, None] = {}
        for goal in goals:
            predicate, places = goal
            needed = [need for tgd in self._rules.get(predicate, ()) for need in _before(tgd, places)]
            for index in self._gaining.get(predicate, ()):
                loss = self._losses[index]
                if index not in found and not (loss.effect is Effect.PAIRS and Place.FREE in places):
                    found[index] = None
                    needed += map(_joined, loss.needs)
            goals += [need for need in dict.fromkeys(needed) if need not in seen]
            seen.update(needed)
        general = [index for index, loss in enumerate(self._losses) if loss.effect is Effect.ANYTHING]
        return list(dict.fromkeys([*found, *general])) if query.atoms else []

    def _asked(self, query: Query) -> Iterator[_Goal]:
        uses = Counter(term for atom in query.atoms for term in atom.terms)

        def place(term: Term) -> Place:
            if term in query.answer or not isinstance(term, Variable):
                return Place.NAMED
            return Place.JOINED if uses[term] > 1 else Place.FREE

        for atom in query.atoms:
            if atom.predicate in _ABOUT_CLASSES and isinstance(named := atom.terms[1], Constant):
                yield _joined(unary(named.text))
            elif atom.predicate == TRIPLE or atom.predicate in _ABOUT_SCHEMA:
                arities = (1,) if atom.terms[1] == TYPE else (1, 2)
                known = (*self._gaining, *self._rules)
                yield from (_joined(p) for p in known if p.arity in arities and p.kind is Kind.STORED)
            elif atom.predicate != TOP:
                yield atom.predicate, tuple(map(place, atom.terms))


def _joined(predicate: Predicate) -> _Goal:
    return predicate, (Place.JOINED,) * predicate.arity


def _before(tgd: Tgd, places: Sequence[Place]) -> list[_Goal]:
    """What the rule needs, to derive an atom whose arguments are asked for so."""
    head = tgd.head[0]
    asked = dict(zip(head.terms, places, strict=True))
    nulls = [asked[variable] for variable in tgd.existentials]
    if Place.NAMED in nulls:
        return []
    return [(atom.predicate, tuple(asked.get(term, Place.FREE) for term in atom.terms)) for atom in tgd.body]
