"""What an ontology entails between classes, as a relation for each property that can say it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, cached_property, partial

from owl2tgd.ontology import Ontology
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.subsumption import NOTHING, THING, Side, Subsumption
from owl2tgd.schema.relation import Relation, nearest
from rewrite.graphs import grouped, reach


class Classes:
    """Those of the ontology, and the `others` that only data uses."""

    def __init__(self, ontology: Ontology, logic: Subsumption, others: Iterable[str]) -> None:
        self._ontology, self._logic = ontology, logic
        sides = [THING, NOTHING, *((each, 0) for each in (*ontology.classes, *map(v.unary, others)))]
        self._names = {side: v.spell(side[0]) for side in sides}
        self.sides = {name: side for side, name in self._names.items()}
        self._peers = cache(lambda name: self._above(name) & self._below(name))

    def relations(self) -> Mapping[str, Relation]:
        named = self.sides
        return {
            v.SUBCLASS: Relation({*named, *self._anonymous_parents}, self._superclasses, self._subclasses),
            v.DIRECT_SUBCLASS: Relation(
                named, partial(self._nearest, self._above), partial(self._nearest, self._below)
            ),
            v.owl("equivalentClass"): Relation(named, self._equivalents, self._equivalents),
            v.owl("disjointWith"): Relation(named, self._disjoint, self._disjoint),
        }

    def containing(self, concept: Side) -> Iterable[str]:
        """The classes that every member of the concept is in."""
        above = self._logic.above(concept)
        return self.sides if NOTHING in above else self._named(above)

    def _superclasses(self, name: str) -> set[str]:
        """A class is also below each expression that is stated to be above one of its superclasses."""
        named = set(self.containing(self.sides[name])) if name in self.sides else set()
        if not self._anonymous_parents:
            return named
        starts = self._above(name) if named else [name]
        stated = reach((b for a in starts for b in self._anonymous_parents.get(a, ())), self._anonymous_parents)
        ends = () if named else self.sides.keys() & stated
        return named.union(stated, *(self._above(each) - {v.NOTHING} for each in ends))

    def _subclasses(self, name: str) -> set[str]:
        named = self._below(name) | self._empty if name in self.sides else set()
        starts = self._below(name) if named else [name]
        stated = reach((a for b in starts for a in self._anonymous_children.get(b, ())), self._anonymous_children)
        below = {*stated}.union(*(self._below(each) for each in stated if each in self.sides))
        return named.union(each for each in below - named if name in self._superclasses(each))

    def _nearest(self, beyond: Callable[[str], set[str]], name: str) -> set[str]:
        """`owl:Nothing` has no place in a tree of classes."""
        if name not in self.sides or name == v.NOTHING:
            return set()
        return nearest(name, lambda each: beyond(each) - {v.NOTHING}, self._peers) - {v.NOTHING}

    def _equivalents(self, name: str) -> set[str]:
        if name not in self.sides:
            return set()
        return self._empty if name in self._empty else self._peers(name)

    def _disjoint(self, name: str) -> set[str]:
        return self._named(self._logic.disjoint(self.sides[name], self._names)) if name in self.sides else set()

    def _above(self, name: str) -> set[str]:
        """This and `_below` go by the rules alone, so that an unsatisfiable class keeps its place."""
        return self._named(self._logic.implied(self.sides[name]))

    def _below(self, name: str) -> set[str]:
        return self._named(self._logic.implying(self.sides[name], self._names.keys()))

    def _named(self, sides: Iterable[Side]) -> set[str]:
        return {name for side in sides if (name := self._names.get(side))}

    @cached_property
    def _empty(self) -> set[str]:
        return set(self.sides) if THING in self._logic.empty else self._named(self._logic.empty)

    @cached_property
    def _anonymous_parents(self) -> dict[str, list[str]]:
        return grouped(self._anonymous_inclusions())

    @cached_property
    def _anonymous_children(self) -> dict[str, list[str]]:
        return grouped((parent, child) for child, parent in self._anonymous_inclusions())

    def _anonymous_inclusions(self) -> Iterator[tuple[str, str]]:
        return ((s, o) for s, verb, o in self._ontology.triples if verb == v.SUBCLASS and "_" in (s[0], o[0]))
