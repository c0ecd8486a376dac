"""Takes linear rules in normal form, and gives their compositions: the rules that chains of them amount to."""

from collections.abc import Iterable, Iterator, Sequence

from rewrite.deadline import Deadline
from rewrite.errors import LimitError
from rewrite.logic import INDIVIDUAL, Atom, Kind, Origin, Term, Tgd, Variable, is_literal
from rewrite.ucq.coding import Coded, CodedRule, Coding
from rewrite.ucq.unify import apply, unify

MOST_ATTEMPTS = 1_000_000
"""There are polynomially many compositions if the arity is bounded, and may be exponentially many if not."""

Composition = tuple[Coded, Coded, frozenset[int]]
"""The body atom, the head atom and the guarded variables. Variables are numbered in order, so equal rules are equal."""

Chain = tuple[Tgd, ...]


def relational(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
    """The atoms that take a tuple of the chase sequence, as tests do not."""
    return tuple(dict.fromkeys(atom for atom in atoms if atom.predicate.kind is not Kind.BUILTIN))


def is_linear(tgd: Tgd) -> bool:
    return len(relational(tgd.body)) == 1


class Chains:
    def __init__(self, tgds: Sequence[Tgd], deadline: Deadline) -> None:
        self._coding, self._deadline, self._attempts = Coding(lambda position: True), deadline, 0
        self._rules = {tgd: self._coding.rule(tgd) for tgd in tgds if is_linear(tgd)}
        self._deriving: dict[int, list[tuple[Tgd, CodedRule]]] = {}
        for tgd, rule in self._rules.items():
            self._deriving.setdefault(rule.head[0][0], []).append((tgd, rule))

    def ending_in(self, last: Iterable[Tgd], *, keep_nulls: bool) -> dict[Composition, Chain]:
        """Each composition with a shortest chain. Unless `keep_nulls`, no null of an earlier rule reaches the head."""
        found: dict[Composition, Chain] = {}
        for tgd in last:
            rule = self._rules[tgd]
            found.setdefault(_canonical(rule.body[0], rule.head[0], rule.guards), (tgd,))
        queue = list(found)
        for composition in queue:
            for tgd, longer in self._extensions(composition, keep_nulls):
                if longer not in found:
                    found[longer] = (tgd, *found[composition])
                    queue.append(longer)
        return found

    def as_tgd(self, composition: Composition, chain: Chain) -> Tgd:
        def term(number: int) -> Term:
            return self._coding.constants[number] if number < 0 else Variable(f"x{number + 1}")

        if len(chain) == 1:
            return chain[0]
        body, head = (self._coding.predicates[coded[0]](*map(term, coded[1:])) for coded in composition[:2])
        guards = (INDIVIDUAL(term(number)) for number in sorted(composition[2]))
        return Tgd((body, *guards), (head,), Origin("; ".join(dict.fromkeys(tgd.origin.axiom for tgd in chain))))

    def _extensions(self, composition: Composition, keep_nulls: bool) -> Iterator[tuple[Tgd, Composition]]:
        body, head, guards = composition
        earlier = self._deriving.get(body[0], ())
        self._attempts += len(earlier)
        self._deadline.check()
        if self._attempts > MOST_ATTEMPTS:
            raise LimitError(f"composing the linear rules passed its limit of {MOST_ATTEMPTS:,} steps")
        for tgd, rule in earlier:
            if (unifier := unify(body, rule.head[0], {})) is None:
                continue
            derived, guarded = apply(head[1:], unifier), apply((*guards, *rule.guards), unifier)
            others = apply(rule.frontier, unifier) + (() if keep_nulls else derived)
            if any(null < 0 or null in others for null in apply(rule.existentials, unifier)):
                continue
            if not any(self._is_literal(number) for number in guarded):
                source = (rule.body[0][0], *apply(rule.body[0][1:], unifier))
                yield tgd, _canonical(source, (head[0], *derived), guarded)

    def _is_literal(self, number: int) -> bool:
        return is_literal(self._coding.constants.get(number))


def _canonical(body: Coded, head: Coded, guards: Iterable[int]) -> Composition:
    numbers: dict[int, int] = {}
    first, second = (
        (atom[0], *[term if term < 0 else numbers.setdefault(term, len(numbers)) for term in atom[1:]])
        for atom in (body, head)
    )
    return first, second, frozenset([numbers[term] for term in guards if term >= 0 and term in body[1:]])
