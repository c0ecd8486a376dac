"""What an ontology entails of properties, as a relation for each property that can say it."""

from collections.abc import Iterable, Mapping
from functools import cache, cached_property, partial

from owl2tgd.ontology import Ontology
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.datatypes import ALL, Space
from owl2tgd.ontology.subsumption import Side, Subsumption, flip
from owl2tgd.ontology.translate.ranges import DataRange, Ranges
from owl2tgd.ontology.translate.rules import EMPTY
from owl2tgd.schema.classes import Classes
from owl2tgd.schema.relation import Relation, nearest

_BOTTOMS = tuple(map(v.spell, EMPTY[1:]))


class Properties:
    def __init__(self, ontology: Ontology, logic: Subsumption) -> None:
        self._ontology, self._logic = ontology, logic
        self._own = set(map(v.spell, ontology.properties - ontology.annotation_properties))
        self._names = {(v.binary(name), 0): name for name in (*self._own, v.TOP_OBJECT, v.TOP_DATA, *_BOTTOMS)}
        self._above = cache(self._told_above)

    def relations(self, classes: Classes) -> Mapping[str, Relation]:
        named = set(self._names.values())
        everything = named.union(map(v.spell, self._ontology.annotation_properties))
        return {
            v.SUBPROPERTY: Relation(everything, self._superproperties),
            v.DIRECT_SUBPROPERTY: Relation(everything.difference(_BOTTOMS), self._parents),
            v.owl("equivalentProperty"): Relation(named, partial(self._equivalents, position=0)),
            v.owl("inverseOf"): Relation(named, partial(self._equivalents, position=1)),
            v.owl("propertyDisjointWith"): Relation(named, self._disjoint, self._disjoint),
            v.rdfs("domain"): Relation(self._own, lambda name: classes.containing((v.binary(name), 0))),
            v.rdfs("range"): Relation(self._own, partial(self._ranges_of, classes)),
        }

    def _superproperties(self, name: str) -> Iterable[str]:
        role = v.binary(name), 0
        return self._named(self._alike[self._has_values(role)]) if role in self._logic.empty else self._above(name)

    def _told_above(self, name: str) -> set[str]:
        """An annotation property is below no top property."""
        role = v.binary(name), 0
        wider = self._wider(role) if role in self._names else self._logic.wider(role)
        known = self._ontology.annotation_properties
        return self._named(wider).union(v.spell(each) for each, turned in wider if each in known and not turned)

    def _parents(self, name: str) -> set[str]:
        return nearest(name, self._above, lambda one: [each for each in self._above(one) if one in self._above(each)])

    def _equivalents(self, name: str, position: int) -> Iterable[str]:
        role, empty = (v.binary(name), position), self._logic.empty
        if position and self._has_values(role):
            return ()
        if role in empty:
            return self._named(empty & self._alike[self._has_values(role)])
        return self._named(other for other in self._wider(role) if other in empty or role in self._wider(other))

    def _disjoint(self, name: str) -> set[str]:
        role, logic = (v.binary(name), 0), self._logic
        if role not in self._names:
            return set()
        others = self._alike[self._has_values(role)]
        apart = logic.opposed(role).union(logic.disjoint(role, others))
        if self._has_values(role):
            own = self._ranges.of(role[0])
            apart.update(*(roles for space, roles in self._by_range.items() if (own & space).is_empty))
        else:
            apart.update(map(flip, logic.disjoint(flip(role), self._turned)))
        return self._named(apart & others)

    def _ranges_of(self, classes: Classes, name: str) -> Iterable[str]:
        role = v.binary(name), 1
        if not self._has_values(role):
            return classes.containing(role)
        datatypes = {v.LITERAL: ALL, **self._ontology.datatypes}
        return [datatype for datatype, space in datatypes.items() if self._ranges.of(role[0]) <= space]

    def _wider(self, role: Side) -> set[Side]:
        top = v.binary(v.TOP_DATA if self._has_values(role) else v.TOP_OBJECT)
        return self._logic.wider(role) | self._logic.wider((top, 0)) | self._logic.wider((top, 1))

    def _has_values(self, role: Side) -> bool:
        return role[0] in self._ontology.theory.attributes or v.spell(role[0]) in (v.TOP_DATA, v.BOTTOM_DATA)

    def _named(self, roles: Iterable[Side]) -> set[str]:
        return {name for role in roles if (name := self._names.get(role))}

    @cached_property
    def _alike(self) -> dict[bool, set[Side]]:
        """The properties with values, and those with individuals."""
        return {kind: {role for role in self._names if self._has_values(role) == kind} for kind in (False, True)}

    @cached_property
    def _turned(self) -> set[Side]:
        return set(map(flip, self._alike[False]))

    @cached_property
    def _by_range(self) -> dict[Space, list[Side]]:
        found: dict[Space, list[Side]] = {}
        for role in self._alike[True]:
            found.setdefault(self._ranges.of(role[0]), []).append(role)
        return found

    @cached_property
    def _ranges(self) -> Ranges:
        stated = [check for check in self._ontology.checks if isinstance(check, DataRange)]
        return Ranges(stated, self._ontology.theory.tgds)
