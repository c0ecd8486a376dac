"""Takes the atoms of a query, and gives the goals that a fact must meet to be news to it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.omitted.bearing import Place
from owl2tgd.ontology.omitted.clauses import SAME
from owl2tgd.ontology.omitted.trial import Blame, Trial, Value, Values
from owl2tgd.ontology.ontology import Ontology
from rewrite.logic import TOP, TRIPLE, TYPE, Atom, Constant, Kind, Predicate, Query, Row, Term, Variable

Fact = tuple[Predicate, Row]

_SUPPOSED = "_:supposed "
"""No data has such a name, as a label holds no space."""
_SAME_AS = v.binary(v.SAME_AS)


@dataclass(frozen=True, slots=True)
class Goal:
    """Without a predicate, any of that arity will do."""

    predicate: Predicate | None
    places: tuple[Place | str, ...]


def data_goals(query: Query) -> Iterator[Goal]:
    uses = Counter(term for atom in query.atoms for term in atom.terms)

    def place(term: Term) -> Place | str:
        if not isinstance(term, Variable):
            return str(term)
        return Place.NAMED if term in query.answer else Place.JOINED if uses[term] > 1 else Place.FREE

    for atom in query.atoms:
        if atom.predicate == TRIPLE:
            subject, verb, value = atom.terms
            if verb == TYPE or isinstance(verb, Variable):
                yield Goal(_named(value, 1), (place(subject),))
            if verb != TYPE:
                yield Goal(_named(verb, 2), (place(subject), place(value)))
        elif atom.predicate != TOP:
            yield Goal(atom.predicate, tuple(map(place, atom.terms)))


def schema_goals(atom: Atom, ontology: Ontology) -> Iterator[tuple[list[Fact], Goal]]:
    """A class lies within another if a supposed member of it must belong to the other, and likewise a property."""
    if atom.predicate == TRIPLE:
        verbs = _INCLUSIONS if isinstance(atom.terms[1], Variable) else [str(atom.terms[1])]
    else:
        verbs = [v.spell(atom.predicate)]
    for verb in (verb for verb in verbs if verb in _INCLUSIONS and len(atom.terms) > 1):
        given, wanted, both_ways = _INCLUSIONS[verb]
        ends = atom.terms[0], atom.terms[-1]
        for sub, sup in (ends, ends[::-1])[: 1 + both_ways]:
            known = ontology.classes if given == 1 else ontology.properties - ontology.annotation_properties
            subs = sorted(known, key=v.spell) if isinstance(sub, Variable) else [_named(sub, given)]
            facts = [(p, tuple(f"{_SUPPOSED}{n} {p.name}" for n in range(given))) for p in subs if p and p in known]
            if facts and not str(sup).startswith(('"', "_")):
                yield facts, Goal(_named(sup, wanted), (Place.SUPPOSED,) * wanted)


_INCLUSIONS = {
    v.rdfs("subClassOf"): (1, 1, False),
    v.owl("equivalentClass"): (1, 1, True),
    v.rdfs("domain"): (2, 1, False),
    v.rdfs("range"): (2, 1, False),
    v.rdfs("subPropertyOf"): (2, 2, False),
    v.owl("equivalentProperty"): (2, 2, True),
    v.owl("inverseOf"): (2, 2, True),
}
"""The arities of the subject and of the object, and whether each includes the other."""


def find_news(trial: Trial, goals: Sequence[Goal]) -> Blame:
    """The axioms behind the first fact that meets a goal which the rules alone do not, if there is such a fact."""
    wanted: dict[Predicate | None, list[Goal]] = {}
    for goal in goals:
        wanted.setdefault(goal.predicate, []).append(goal)
    for predicate, values, blame in trial.added():
        if predicate == SAME and SAME in wanted:
            return blame
        if predicate == SAME and values[0] != values[1] and not trial.had(_SAME_AS, values[::-1]):
            predicate = _SAME_AS
        elif predicate.kind is not Kind.STORED or predicate in (TOP, _SAME_AS):
            continue
        for goal in (*wanted.get(predicate, ()), *wanted.get(None, ())):
            if len(goal.places) == len(values) and _is_news(trial, predicate, values, goal):
                return blame
    return frozenset()


def _is_news(trial: Trial, predicate: Predicate, values: Values, goal: Goal) -> bool:
    pairs = list(zip(values, goal.places, strict=True))
    if not all(_fits(value, place) for value, place in pairs):
        return False
    return not trial.had(predicate, [None if place is Place.FREE else value for value, place in pairs])


def _fits(value: Value, place: Place | str) -> bool:
    match place:
        case Place.NAMED:
            return isinstance(value, str)
        case Place.SUPPOSED:
            return str(value).startswith(_SUPPOSED)
    return isinstance(place, Place) or place == value


def _named(term: Term, arity: int) -> Predicate | None:
    return Predicate(term.text[1:-1], arity) if isinstance(term, Constant) else None
