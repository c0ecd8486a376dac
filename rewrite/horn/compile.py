"""Takes a Horn theory once, then queries, and splits the work on each between recursion and the compact rewriter."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from rewrite.deadline import NEVER, Deadline
from rewrite.graphs import distances
from rewrite.horn.define import Definitions, X, Y, made_up
from rewrite.horn.gaps import Gap, Gaps
from rewrite.horn.generators import describe_nulls
from rewrite.horn.normalise import Merge, Normal, Witness, normalise
from rewrite.horn.roll_up import roll_up
from rewrite.horn.saturate import IT, Saturation, saturate
from rewrite.horn.select_rules import able_to_fire, by_head, is_linear, leading_to
from rewrite.logic import SAME, TOP, TRIPLE, TYPE, Hidden, Kind, Origin, Predicate, Query, Tgd, Theory

HasFacts = Callable[[Predicate], bool]


@dataclass(frozen=True, slots=True)
class Split:
    """The certain answers are those of `union` under the linear `theory`, over the data and what `rules` derive.

    `derived` maps each predicate that the theory reads such facts from to the one that the rules know them by.
    """

    union: tuple[Query, ...]
    theory: Theory
    rules: tuple[Tgd, ...]
    derived: dict[Predicate, Predicate]
    gaps: tuple[Gap, ...]


@dataclass(frozen=True, slots=True)
class _Saturated:
    saturation: Saturation
    rules: dict[Predicate, list[Tgd]]
    gaps: Gaps


class Horn:
    """
    >>> from rewrite.dlgp import read_dlgp
    >>> theory, _, union, _ = read_dlgp("hot(X) :- dish(X), has(X, Y), chili(Y).  ?(X) :- hot(X).")
    >>> [len(rule.body) for rule in Horn(theory).split(union).rules]
    [2, 2]
    """

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self._done: _Saturated | None = None

    @cached_property
    def normal(self) -> Normal:
        return normalise(self.theory)

    def equalities(self, has_facts: HasFacts, deadline: Deadline = NEVER) -> tuple[list[Tgd], list[Merge]]:
        """The merges that can apply, and the rules that lead to them or to `SAME`."""
        links = [link for merge in self.normal.merges for link in merge.links]
        known = self._saturated(deadline).rules
        possible = able_to_fire(leading_to([SAME, *links], known), has_facts)
        heads = by_head(possible)
        merges = [merge for merge in self.normal.merges if all(link in heads for link in merge.links)]
        return leading_to([SAME, *(link for merge in merges for link in merge.links)], heads), merges

    def possible(self, has_facts: HasFacts, deadline: Deadline = NEVER) -> set[Predicate]:
        """The predicates that rules may derive of named individuals."""
        rules = [rule for own in self._saturated(deadline).rules.values() for rule in own]
        return {rule.head[0].predicate for rule in able_to_fire(rules, has_facts)}

    def gaps(self, deadline: Deadline = NEVER) -> Gaps:
        return self._saturated(deadline).gaps

    def split(self, union: Sequence[Query], has_facts: HasFacts = lambda _: True, deadline: Deadline = NEVER) -> Split:
        base = self._saturated(deadline)
        definitions = self.normal.definitions.branch()
        union = tuple(roll_up(query, base.gaps.is_far, definitions) for query in union)
        asked = self._asked(union, base)
        saturation, added = base.saturation, list(definitions.rules)
        depends = leading_to(asked, _with(self._normal_rules, definitions.rules))
        if definitions.rules:
            saturation = self._saturate_again(depends, deadline)
            own = {rule.head[0].predicate for rule in definitions.rules}
            added += [rule for rule in saturation.rules if rule.head[0].predicate in own]
        nulls = describe_nulls(union, saturation, deadline)
        goals = [*asked, *(rule.head[0].predicate for rule in nulls.roots)]
        rules = leading_to(goals, _with(base.rules, [*added, *nulls.roots]))
        rules = able_to_fire(rules, lambda predicate: predicate.kind is Kind.STORED and has_facts(predicate))
        rules = leading_to(goals, by_head(rules))
        derived = {readable(each): each for each in _derived(rules, goals)}
        linear = [*filter(is_linear, rules), *nulls.linear, *self.of_everything]
        linear += [copy_rule(hidden, fresh) for hidden, fresh in derived.items() if hidden != fresh]
        theory = Theory(tuple(linear), (), (), self.theory.two_sorted, self.theory.attributes | nulls.attributes)
        return Split(union, theory, tuple(rules), derived, self._gaps(union, depends, definitions, base))

    def _saturated(self, deadline: Deadline) -> _Saturated:
        if self._done is None:
            normal = self.normal
            saturation = saturate(normal.definitions.rules, normal.on_nulls, normal.witnesses, normal, deadline)
            rules = dict.fromkeys([*normal.definitions.rules, *normal.on_named, *saturation.rules])
            self._done = _Saturated(saturation, by_head(rules), Gaps(normal, saturation))
        return self._done

    @cached_property
    def _normal_rules(self) -> dict[Predicate, list[Tgd]]:
        """With the rules that make nulls, to tell what a predicate depends on."""
        normal = self.normal
        making = (Tgd((each.trigger(X),), (each.role(X, Y),), each.origin) for each in normal.witnesses)
        return by_head([*normal.definitions.rules, *making])

    def _asked(self, union: Sequence[Query], base: _Saturated) -> list[Predicate]:
        atoms = [atom for query in union for atom in query.atoms if atom.predicate.kind is not Kind.BUILTIN]
        arities = {n for a in atoms if a.predicate == TRIPLE for n in ((1,) if a.terms[1] == TYPE else (1, 2))}
        every = (each for each in base.rules if each.kind is Kind.STORED and each.arity in arities) if arities else ()
        return list(dict.fromkeys([*(atom.predicate for atom in atoms), *every]))

    def _saturate_again(self, depends: Sequence[Tgd], deadline: Deadline) -> Saturation:
        """With the classes of one query, and only the rules that they depend on."""
        normal, read = self.normal, {atom.predicate for rule in depends for atom in rule.body + rule.head}
        rules = [rule for rule in depends if not rule.existentials]
        witnesses = [witness for witness in normal.witnesses if witness.role in read]
        # The classes follow each chain by themselves, but the query's other atoms may rest on what `on_nulls` derives.
        on_nulls = [rule for rule in normal.on_nulls if rule.head[0].predicate in read]
        return saturate(rules, on_nulls, witnesses, normal, deadline)

    def _gaps(
        self, union: Sequence[Query], depends: Sequence[Tgd], definitions: Definitions, base: _Saturated
    ) -> tuple[Gap, ...]:
        return tuple(base.gaps.of(union, depends, definitions)) if self.normal.witnesses else ()

    @cached_property
    def of_everything(self) -> list[Tgd]:
        """What holds of an individual of which nothing is known, as linear rules: the data need not mention it."""
        normal, origin = self.normal, Origin("what holds of every individual")
        if not any(rule.body == (TOP(X),) for rule in normal.definitions.rules):
            return []
        anything = Witness(made_up("anything", 1), made_up("to_anything", 2), False, origin)
        found = saturate(normal.definitions.rules, normal.on_nulls, [*normal.witnesses, anything], normal, NEVER)
        facts = found.contexts[anything.trigger].facts
        atoms = (found.atoms[number] for number, conditions in facts.items() if not conditions[0])
        heads = (atom.substitute({IT: X}) for atom in atoms if {*atom.terms} == {IT} and atom.predicate != TOP)
        return [Tgd((TOP(X),), (head,), origin) for head in heads]


def _with(rules: dict[Predicate, list[Tgd]], added: Iterable[Tgd]) -> dict[Predicate, list[Tgd]]:
    return rules | {head: [*rules.get(head, ()), *more] for head, more in by_head(added).items()}


def _derived(rules: Sequence[Tgd], goals: Iterable[Predicate]) -> list[Predicate]:
    """The nearest predicates above the heads of the rules that are not linear, of those that a rewriting can read."""
    asked, supers = set(goals), dict[Predicate, list[Predicate]]()
    for rule in filter(is_linear, rules):
        supers.setdefault(rule.body[0].predicate, []).append(rule.head[0].predicate)
    heads = (rule.head[0].predicate for rule in rules if not is_linear(rule))
    reached = distances(heads, lambda each: () if each.kind is Kind.STORED else supers.get(each, ()))
    return [each for each in reached if each.kind is Kind.STORED or each in asked]


def readable(predicate: Predicate) -> Predicate:
    return predicate if predicate.kind is Kind.STORED else Hidden(predicate.name, predicate.arity)


def copy_rule(source: Predicate, target: Predicate) -> Tgd:
    terms = (X, Y)[: source.arity]
    return Tgd((source(*terms),), (target(*terms),), Origin("what is derived of named individuals"))
