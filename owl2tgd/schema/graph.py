"""The triples of an ontology other than its facts about individuals: those that it states, and those that it entails.

They are one fixed graph. What a query's constants decide is only how much of it has to be worked out.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING

from owl2tgd.ontology import Ontology
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.subsumption import Subsumption
from owl2tgd.ontology.translate.rules import Distinct
from owl2tgd.schema.classes import Classes
from owl2tgd.schema.horn_hierarchy import simple_part, with_kinship
from owl2tgd.schema.properties import Properties
from owl2tgd.schema.relation import Relation, Terms
from rewrite.algebra.nodes import Graphs
from rewrite.deadline import NEVER, Deadline
from rewrite.graphs import components, undirected
from rewrite.logic import TOP, Kind, Predicate, Triple

if TYPE_CHECKING:
    from rewrite.horn import Horn
    from rewrite.horn.classify import Kinship

Pattern = tuple[Terms, Terms, Terms]

CLASS_VERBS = frozenset({v.SUBCLASS, v.DIRECT_SUBCLASS, v.owl("equivalentClass"), v.owl("disjointWith")})
_ENTAILED = CLASS_VERBS.union(
    [v.SUBPROPERTY, v.DIRECT_SUBPROPERTY, v.rdfs("domain"), v.rdfs("range"), v.SAME_AS, v.DIFFERENT_FROM],
    map(v.owl, ("equivalentProperty", "inverseOf", "propertyDisjointWith")),
)


@dataclass(frozen=True, slots=True)
class View:
    """How a query sees the ontology."""

    stated: bool = False
    """Nothing is entailed."""
    graphs: Graphs = None
    classes: frozenset[str] = frozenset()
    """Those that the data uses, each of which is at least its own subclass."""
    deadline: Deadline = NEVER


class Schema:
    """Keeps its indexes between queries. Each is built when a query first needs it."""

    def __init__(self, ontology: Ontology, horn: "Horn | None" = None) -> None:
        self._ontology, self._horn = ontology, horn
        self._kinship: dict[Predicate, Kinship] | None = None
        self.entails = ontology.is_owl and bool(ontology.classes or ontology.properties or ontology.report.entries)
        """An empty ontology does not, so that it leaves a plain store."""
        self._stated = _Index(lambda: ontology.triples)
        self._derived = _Index(self._derive)
        self._relations = lru_cache(2)(self._make_relations)

    def parts(self, pattern: Pattern, view: View) -> Iterator[tuple[str | None, Iterator[Triple]]]:
        """The triples that fit: those that are listed, under `None`, and those of each entailed relation."""
        subjects, verbs, objects = pattern
        yield None, self._in_graphs(self._stated.select(pattern), view)
        if view.stated or not self._has_axioms(view.graphs):
            return
        yield None, self._derived.select(pattern)
        may_fit = (
            subjects is None or not self._horn or any(each in view.classes or self._is_named(each) for each in subjects)
        )
        for verb in sorted(_ENTAILED.difference(v.DIRECT) if verbs is None else _ENTAILED & verbs):
            if self.entails and may_fit:
                self.classified(view.deadline)
                yield verb, _triples(verb, self._relations(view.classes)[verb].pairs(subjects, objects))

    def triples(self, pattern: Pattern, view: View) -> Iterator[Triple]:
        return (triple for _, part in self.parts(pattern, view) for triple in part)

    def classified(self, deadline: Deadline) -> "Mapping[Predicate, Kinship]":
        """What Horn rules entail of each class. Linear rules need no such step."""
        if self._horn and self._kinship is None:
            from rewrite.horn.classify import classify

            classes = sorted({*self._ontology.classes, TOP}, key=lambda each: each.name)
            self._kinship = classify(self._horn.normal, classes, self._ontology.assertions, deadline)
        return self._kinship or {}

    def _is_named(self, term: str) -> bool:
        """Whether it could be a class or a property, which spares a query about individuals the classification."""
        return (
            term in v.EXTREMES
            or term in self._stated.by(0)
            or term in self._derived.by(0)
            or term in self._stated.by(2)
        )

    def holds(self, triple: Triple, view: View) -> bool:
        subject, verb, value = triple
        return any(self.triples(({subject}, {verb}, {value}), view))

    def uses(self, predicate: Predicate) -> bool:
        return any(self._stated.select(_pattern_of(predicate)))

    def mentions(self, term: str) -> bool:
        return any(term in self._stated.by(position) for position in range(3))

    @cached_property
    def has_anonymous_types(self) -> bool:
        """Whether something is stated to be a member of a class expression."""
        return any(value[0] == "_" for _, _, value in self._stated.by(1).get(v.TYPE, ()))

    def _in_graphs(self, triples: Iterator[Triple], view: View) -> Iterator[Triple]:
        """What the default graph says holds in every graph, unless nothing is entailed."""
        graphs = self._ontology.graphs
        if view.graphs is None or not (graphs or view.stated):
            return triples
        held = [graphs[name] for name in (*view.graphs, *[None] * (not view.stated)) if name in graphs]
        return (triple for triple in (triples if held else ()) if any(triple in each for each in held))

    def _has_axioms(self, graphs: Graphs) -> bool:
        return graphs is None or not self._ontology.graphs or not self._with_axioms.isdisjoint([None, *graphs])

    @cached_property
    def _with_axioms(self) -> set[str | None]:
        axioms = {each for each in self._ontology.triples if each[1] != v.TYPE or each[2] != v.NAMED_INDIVIDUAL}
        return {name for name, triples in self._ontology.graphs.items() if not triples.isdisjoint(axioms)}

    def _derive(self) -> Iterator[Triple]:
        """What the hierarchy makes of annotations and declarations, so that no rule adds to any choice of triples."""
        yield from self._ontology.declarations
        tgds = self._ontology.theory.tgds if self._ontology.triples else ()
        for read in {atom.predicate for tgd in tgds for atom in tgd.body} - {TOP}:
            if not (stated := list(self._stated.select(_pattern_of(read)))):
                continue
            for position in range(read.arity):
                above = (each for each, _ in self._told.implied((read, position)) - self._told.implied())
                for kind in (v.spell(each) for each in above if each.arity == 1 and each.kind is Kind.STORED):
                    yield from ((end, v.TYPE, kind) for each in stated if (end := each[2 * position])[0] != '"')
            for wider, turned in self._told.wider((read, 0)) - {(read, 0)} if read.arity == 2 else ():
                pairs = ((o, s) if turned else (s, o) for s, _, o in stated if wider.kind is Kind.STORED)
                yield from _triples(v.spell(wider), (pair for pair in pairs if pair[0][0] != '"'))

    def _make_relations(self, others: frozenset[str]) -> Mapping[str, Relation]:
        classes = Classes(self._ontology, self._logic, others - self._non_classes)
        same = {name: group for group in components(undirected(self._ontology.same_individuals)) for name in group}
        apart: dict[str, list[Collection[str]]] = {}
        for group in (check.individuals for check in self._ontology.checks if isinstance(check, Distinct)):
            for name in group:
                apart.setdefault(name, []).append(group)

        def different(name: str) -> Iterator[str]:
            return (other for group in apart.get(name, ()) for other in group if other != name)

        return {
            **classes.relations(),
            **self._properties.relations(classes),
            v.SAME_AS: Relation(same, same.__getitem__, lambda name: same.get(name, ())),
            v.DIFFERENT_FROM: Relation(apart, different, different),
        }

    @cached_property
    def _non_classes(self) -> set[str]:
        ontology = self._ontology
        return {*v.KNOWN, *ontology.datatypes, *map(v.spell, ontology.properties)}

    @cached_property
    def _properties(self) -> Properties:
        return Properties(self._ontology, self._logic)

    @cached_property
    def _told(self) -> Subsumption:
        return Subsumption(simple_part(self._ontology.theory) if self._horn else self._ontology.theory)

    @cached_property
    def _logic(self) -> Subsumption:
        if not self._horn:
            return self._told
        return Subsumption(with_kinship(simple_part(self._ontology.theory), self._told, self.classified(NEVER)))


class _Index:
    def __init__(self, make: Callable[[], Iterable[Triple]]) -> None:
        self._all = cache(lambda: tuple(make()))
        self.by = cache(self._by)

    def select(self, pattern: Pattern) -> Iterator[Triple]:
        subjects, verbs, objects = pattern
        found: Iterable[Triple] = self._all()
        if given := [(position, terms) for position in (0, 2, 1) if (terms := pattern[position]) is not None]:
            position, terms = given[0]
            # Most queries name a property that only the data has, and are done with the smallest index.
            is_known = verbs is None or not self.by(1).keys().isdisjoint(verbs)
            found = (triple for term in (terms if is_known else ()) for triple in self.by(position).get(term, ()))
        return (
            (s, p, o)
            for s, p, o in found
            if (subjects is None or s in subjects) and (verbs is None or p in verbs)
            if objects is None or o in objects
        )

    def _by(self, position: int) -> dict[str, list[Triple]]:
        found: dict[str, list[Triple]] = {}
        for triple in self._all():
            found.setdefault(triple[position], []).append(triple)
        return found


def _pattern_of(predicate: Predicate) -> Pattern:
    name = {v.spell(predicate)}
    return (None, {v.TYPE}, name) if predicate.arity == 1 else (None, name, None)


def _triples(verb: str, pairs: Iterable[tuple[str, str]]) -> Iterator[Triple]:
    return ((one, verb, other) for one, other in pairs)
