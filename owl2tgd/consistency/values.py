"""Takes an ontology and a way to answer queries, and gives the violations in the values of the data's literals.

Rules match terms as they are spelled. Whether `"01"^^xsd:int` is 1, or lies in a range, is decided here.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain

from owl2tgd.ontology import Ontology, prepare
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.assemble import emptiness
from owl2tgd.ontology.datatypes import Space, is_ill_typed, value_of
from owl2tgd.ontology.translate.ranges import DataRange, X, Y, subproperties
from owl2tgd.ontology.translate.rules import EMPTY, Apart, Denied, Distinct, SingleValue
from owl2tgd.violation import Violation, violation
from rewrite.graphs import components, grouped, reach, undirected
from rewrite.logic import TRIPLE, Atom, Constant, Key, Kind, Predicate, Query, Row, Variable
from rewrite.spelling import abbreviate, split_literal

Answers = Callable[[Query], Iterable[Row]]
"""Gives the certain answers."""

Candidates = Callable[[Predicate, Space], Collection[str] | None]
"""Gives the stored values of a property that may lie outside a space, if they are known."""

FEW = 20
"""Up to this many terms are looked up one by one. For more, one scan is cheaper."""

_SAME_AS, _DIFFERENT_FROM = v.binary(v.SAME_AS), v.binary(v.DIFFERENT_FROM)


def value_violations(
    ontology: Ontology,
    answers: Answers,
    typed_literals: Iterable[str],
    stored: Collection[Predicate] | None = None,
    candidates: Candidates = lambda *_: None,
) -> Iterator[Violation]:
    """The violations that the theory's constraints miss. `stored` has the predicates with facts, if they are known."""
    if not ontology.is_owl:
        return
    data = _Data(ontology, answers, stored)
    yield from data.ill_typed(typed_literals)
    yield from data.in_empty_predicates()
    denied: dict[Predicate, list[Denied]] = {}
    for check in ontology.checks:
        match check:
            case DataRange():
                yield from data.outside(check, candidates)
            case Apart():
                yield from data.sharing_values(check)
            case SingleValue():
                yield from data.with_several_values(check)
            case Denied(fact):
                denied.setdefault(fact.predicate, []).append(check)
    for predicate, denials in denied.items():
        yield from data.despite(predicate, denials)
    for key in ontology.theory.keys:
        if key.predicate in ontology.theory.attributes:
            yield from data.breaking(key)
    yield from data.same_and_different()


class _Data:
    def __init__(self, ontology: Ontology, answers: Answers, stored: Collection[Predicate] | None) -> None:
        self._ontology, self._answers, self._stored = ontology, answers, stored

    def ill_typed(self, typed_literals: Iterable[str]) -> Iterator[Violation]:
        own = (str(fact.terms[-1]) for fact in self._ontology.assertions)
        bad = {text for text in chain(typed_literals, own) if text[0] == '"' and is_ill_typed(text)}
        if not bad:
            return
        verb = Variable("p")
        sought = [Constant(text) for text in sorted(bad)] if len(bad) <= FEW else [Y]
        rows = (row for value in sought for row in self._answers(Query((X, verb, value), (TRIPLE(X, verb, value),))))
        holders: dict[tuple[str, str], set[Predicate]] = {}
        for subject, name, value in rows:
            if (
                value in bad
                and v.binary(name) not in self._ontology.annotation_properties
                and name not in v.ANNOTATIONS
            ):
                holders.setdefault((subject, value), set()).add(v.binary(name))
        for (subject, value), predicates in sorted(holders.items(), key=lambda item: item[0]):
            datatype = self._show(f"<{split_literal(value)[1]}>")
            fact = _fact(self._narrowest(predicates), subject, value)
            yield self._violation(f"ill-typed literal {self._show(value)}", [fact], f"{datatype} has no such form")

    def in_empty_predicates(self) -> Iterator[Violation]:
        for predicate in filter(self._has_facts, EMPTY):
            constraint = emptiness(predicate, self._show)
            if constraint not in self._ontology.theory.constraints:
                for row in sorted(self._answers(Query(constraint.body[0].terms, constraint.body))):
                    yield self._violation(constraint.origin.axiom, [_fact(predicate, *row)])

    def outside(self, check: DataRange, candidates: Candidates) -> Iterator[Violation]:
        if not check.space.family or not self._may_hold(check.attribute):
            return
        values = self._doubted(check, candidates)
        if bad := sorted({value for value in values if value[0] == '"' and check.space.excludes(value)}):
            sought = list(map(Constant, bad)) if len(bad) <= FEW else [Y]
            rows = {row for value in sought for row in self._answers(Query((X, value), (check.attribute(X, value),)))}
            wrong = set(bad)
            for fact in self._sources(check.attribute, sorted(row for row in rows if row[1] in wrong)):
                yield self._violation(check.origin.axiom, [fact], "the value lies outside the range")

    def _doubted(self, check: DataRange, candidates: Candidates) -> Iterator[str]:
        """Of a property that gets no value from a rule, only those that the store or the ontology's facts suggest."""
        below = reach([check.attribute], self._below)
        if self._with_fixed_values.isdisjoint(below):
            found = [candidates(predicate, check.space) for predicate in below if self._has_facts(predicate)]
            if None not in found:
                yield from (value for values in found for value in values or ())
                yield from (value for predicate in below for value in self._own_values.get(predicate, ()))
                return
        yield from (value for (value,) in self._answers(Query((Y,), (check.attribute(X, Y),))))

    @cached_property
    def _with_fixed_values(self) -> set[Predicate]:
        heads = (atom for tgd in self._ontology.theory.tgds for atom in tgd.head)
        return {atom.predicate for atom in heads if any(isinstance(term, Constant) for term in atom.terms)}

    @cached_property
    def _own_values(self) -> Mapping[Predicate, Sequence[str]]:
        return grouped((fact.predicate, str(fact.terms[-1])) for fact in self._ontology.assertions)

    def sharing_values(self, check: Apart) -> Iterator[Violation]:
        """Two facts with the very same literal are left to the constraints."""
        attributes = list(filter(self._may_hold, check.attributes))
        seen: dict[tuple[str, Hashable], list[tuple[int, Row]]] = {}
        for index, attribute in enumerate(attributes if len(attributes) > 1 else ()):
            for row in self._pairs(attribute):
                earlier = seen.setdefault((row[0], _meaning(row[1])), [])
                for other, spelled in earlier:
                    if other != index and spelled != row:
                        facts = self._sources(attributes[other], [spelled]) + self._sources(attribute, [row])
                        yield self._violation(check.origin.axiom, facts, "the two literals have the same value")
                earlier.append((index, row))

    def despite(self, predicate: Predicate, denials: Collection[Denied]) -> Iterator[Violation]:
        if predicate in self._ontology.universal or predicate == v.binary(v.TOP_OBJECT):
            yield from (self._violation(denial.origin.axiom, []) for denial in denials)
            return
        subjects = list(dict.fromkeys(denial.fact.terms[0] for denial in denials))
        queries = (
            Query((subject, Y), (predicate(subject, Y),)) for subject in (subjects if len(subjects) <= FEW else [X])
        )
        rows = (row for query in queries for row in self._answers(prepare(self._ontology, query)))
        holding = {(row[0], _meaning(row[1])): row for row in sorted(rows)}
        for denial in denials:
            subject, value = map(str, denial.fact.terms)
            if row := holding.get((subject, _meaning(value))):
                yield self._violation(denial.origin.axiom, self._sources(predicate, [row]))

    def breaking(self, key: Key) -> Iterator[Violation]:
        (position,) = key.positions
        first: dict[Hashable, Row] = {}
        for row in self._pairs(key.predicate) if self._may_hold(key.predicate) else ():
            other = first.setdefault(_meaning(row[position]), row)
            if _meaning(other[1 - position]) != _meaning(row[1 - position]):
                yield self._violation(key.origin.axiom, self._sources(key.predicate, [other, row]))

    def with_several_values(self, check: SingleValue) -> Iterator[Violation]:
        query, first = Query((X, Y), (*check.owner, check.attribute(X, Y))), dict[str, Row]()
        for row in sorted(self._answers(query)) if self._may_hold(check.attribute) else ():
            if check.covers(row[1]) and _meaning((other := first.setdefault(row[0], row))[1]) != _meaning(row[1]):
                yield self._violation(check.origin.axiom, self._sources(check.attribute, [other, row]))

    def same_and_different(self) -> Iterator[Violation]:
        """Outside the Horn profile only stated equalities count, whether the ontology or the data has them."""
        groups = [(c.origin.axiom, c.individuals) for c in self._ontology.checks if isinstance(c, Distinct)]
        stated = {individuals for _, individuals in groups}
        for row in self._pairs(_DIFFERENT_FROM) if self._has_facts(_DIFFERENT_FROM) else ():
            if tuple(sorted(row)) not in stated:
                groups.append((f"{self._show(row[0])} DifferentFrom {self._show(row[1])}", row))
        if not groups:
            return
        links = {*self._ontology.same_individuals}
        links.update((one, other) for one, other in (self._pairs(_SAME_AS) if self._has_facts(_SAME_AS) else ()))
        neighbours = undirected(sorted(links))
        leader = {name: group[0] for group in components(neighbours) for name in group}
        for axiom, individuals in groups:
            first: dict[str, str] = {}
            for name in individuals:
                if (chief := leader.get(name, name)) in first:
                    path = _path(first[chief], name, neighbours)
                    facts = [_fact(_SAME_AS, *(link if link in links else link[::-1])) for link in path]
                    yield self._violation(axiom, facts, "" if facts else "nothing differs from itself")
                first.setdefault(chief, name)

    def _pairs(self, predicate: Predicate) -> list[Row]:
        return sorted(self._answers(Query((X, Y), (predicate(X, Y),))))

    def _has_facts(self, predicate: Predicate) -> bool:
        is_read = predicate.kind is Kind.STORED or self._ontology.is_horn
        return is_read and (self._stored is None or predicate in self._stored)

    def _may_hold(self, attribute: Predicate) -> bool:
        return any(map(self._has_facts, reach([attribute], self._below)))

    def _sources(self, predicate: Predicate, rows: Iterable[Row]) -> list[Atom]:
        """For each pair of the property, the fact of the narrowest property that has it."""
        holders = {row: {predicate} for row in rows}
        for below in filter(self._has_facts, reach([predicate], self._below)[1:]):
            few = [(Constant(subject), Y) for subject in sorted({row[0] for row in holders})]
            for terms in few if len(few) <= FEW else [(X, Y)]:
                for row in holders.keys() & set(self._answers(Query(terms, (below(*terms),)))):
                    holders[row].add(below)
        return [_fact(self._narrowest(predicates), *row) for row, predicates in holders.items()]

    def _narrowest(self, predicates: Collection[Predicate]) -> Predicate:
        def rank(predicate: Predicate) -> tuple[bool, int, str]:
            return (
                not self._has_facts(predicate) or predicate.kind is Kind.FRESH,
                len(reach([predicate], self._below)),
                predicate.name,
            )

        return min(predicates, key=rank)

    @cached_property
    def _below(self) -> dict[Predicate, list[Predicate]]:
        return subproperties(self._ontology.theory.tgds)

    def _show(self, spelling: str) -> str:
        return abbreviate(spelling, self._ontology.prefixes)

    def _violation(self, axiom: str, facts: Iterable[Atom], note: str = "") -> Violation:
        return violation(axiom, tuple(facts), self._ontology.prefixes, note)


def _fact(predicate: Predicate, *spellings: str) -> Atom:
    return predicate(*map(Constant, spellings))


def _meaning(spelling: str) -> Hashable:
    return (spelling[0] == '"' and value_of(spelling)) or spelling


def _path(start: str, end: str, neighbours: dict[str, list[str]]) -> list[tuple[str, str]]:
    """The links of a shortest way between two connected names."""
    order = {name: index for index, name in enumerate(reach([end], neighbours))}
    links = []
    while start != end:
        links.append((start, start := min(neighbours[start], key=order.__getitem__)))
    return links
