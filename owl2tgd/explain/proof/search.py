"""Takes a few facts and rules, and gives a shallow proof of a claim, by applying the rules a level at a time."""

from collections.abc import Iterable
from enum import Enum, auto
from itertools import count

from owl2tgd.explain.claim import Birth, Claim, Inference, Proof, needed
from owl2tgd.explain.proof.match import Conjunction, Index, Match, unify
from owl2tgd.explain.proof.rulebook import individuals, spells_out
from rewrite.deadline import Deadline
from rewrite.logic import (
    INDIVIDUAL,
    NAMED,
    TOP,
    TRIPLE,
    Atom,
    Constant,
    Kind,
    Number,
    Predicate,
    Term,
    Tgd,
    Theory,
    Variable,
    as_triple,
    variables,
)
from rewrite.plan.resolve import reads
from rewrite.sorts import split_head, value_nulls

_CLOSE_WATCH = 12
"""The claim is tried at each of this many levels, and from then on whenever the atoms have doubled."""


class Failure(Enum):
    REFUTED = auto()
    GAVE_UP = auto()


def search(
    claim: Claim, theory: Theory, facts: Iterable[Atom], schema: Iterable[Atom], most: int, deadline: Deadline
) -> Proof | Failure:
    """It gives up after deriving `most` atoms. The terms of the `schema` facts do not count as individuals."""
    model = _Model(claim, theory, deadline)
    model.begin(facts, schema)
    most += len(model.inferences)
    tried_at = 0
    for level in count():
        size = len(model.inferences)
        is_last = not model.unused or size > most
        if is_last or level < _CLOSE_WATCH or size > 2 * tried_at:
            tried_at = size
            if proof := model.proof():
                return proof
        if is_last:
            break
        model.advance(most)
    return Failure.GAVE_UP if model.unused else Failure.REFUTED


def refutes(
    claim: Claim, theory: Theory, facts: Iterable[Atom], schema: Iterable[Atom], most: int, deadline: Deadline
) -> bool:
    """Whether the claim fails even in the finite model where each rule uses the same nulls every time."""
    model = _Model(claim, theory, deadline, is_folded=True)
    model.begin(facts, schema)
    most += len(model.inferences)
    while model.unused and len(model.inferences) <= most:
        model.advance(most)
    return not model.unused and model.proof() is None


class _Model:
    """Each atom keeps its first inference. A rule makes its nulls once for each tuple of terms that it passes on."""

    def __init__(self, claim: Claim, theory: Theory, deadline: Deadline, is_folded: bool = False) -> None:
        self.index = Index(deadline)
        self.inferences: dict[Atom, Inference] = {}
        self.unused: list[Atom] = []
        """The atoms that no rule has been applied to yet."""
        self._claim, self._theory, self._deadline, self._is_folded = claim, theory, deadline, is_folded
        self._with_triples = any(atom.predicate == TRIPLE for query in claim.union for atom in query.atoms)
        self._nulls: dict[Term, Birth] = {}
        self._made: dict[Conjunction, Match] = {}
        self._readers: dict[Predicate, list[tuple[Tgd, int]]] = {}
        for rule in theory.tgds:
            for position, atom in enumerate(rule.body):
                self._readers.setdefault(atom.predicate, []).append((rule, position))

    def begin(self, facts: Iterable[Atom], schema: Iterable[Atom]) -> None:
        for term in self._claim.individuals():
            self._add(TOP(term), Inference())
        for fact in sorted([*self._claim.supposed, *facts], key=lambda fact: fact.predicate != TOP):
            self._assert(fact, Inference())
        for fact in schema:
            self._add(fact, Inference())
        for rule in self._theory.tgds:
            for term in individuals(rule):
                self._add(TOP(term), Inference(rule))
            if not rule.body:
                self._apply(rule, {})
        self._add(TOP(self._null(Birth(Variable("thing"), False))), Inference())

    def advance(self, most: int) -> None:
        """Apply the rules to the unused atoms, and stop early once there are too many."""
        level, self.unused = self.unused, []
        for atom in level:
            self._deadline.check()
            for rule, position in self._readers.get(atom.predicate, ()):
                if (start := unify(rule.body[position].terms, atom.terms)) is not None:
                    for match in self.index.every(rule.body[:position] + rule.body[position + 1 :], start):
                        self._apply(rule, match)
                        if len(self.inferences) > most:
                            return

    def proof(self) -> Proof | None:
        for atoms, given in self._claim.goals():
            guards = [INDIVIDUAL(atom.terms[0]) for atom in reads(atoms) if atom.terms and self._theory.two_sorted]
            if (match := self.index.first([*atoms, *guards])) is not None:
                roots = tuple(reads(atom.substitute(match) for atom in atoms))
                inferences = needed(roots, self.inferences)
                used = {term for atom in inferences for term in atom.terms}
                nulls = {null: birth for null, birth in self._nulls.items() if null in used}
                return Proof(given | match, roots, inferences, nulls, len(self.inferences))
        return None

    def _apply(self, rule: Tgd, match: Match) -> None:
        inference = Inference(rule, tuple(atom.substitute(match) for atom in rule.body))
        for piece in split_head(rule) if len(rule.head) > 1 else [rule]:
            head = tuple(atom.substitute(match) for atom in piece.head)
            if variables(head):
                head = self._with_nulls(piece, match)
            elif spells_out(rule):
                for term in dict.fromkeys(head[0].terms):
                    if term in self._nulls and inference.premises[0] in self._nulls[term].atoms:
                        self._nulls[term].atoms.extend(head)
            for atom in head:
                self._assert(atom, inference)

    def _with_nulls(self, piece: Tgd, match: Match) -> Conjunction:
        """The head, with nulls for its existential variables. A value gets none."""
        passed = (match[variable] for variable in variables(piece.head) if variable in match)
        if self._theory.two_sorted and any(map(self.index.is_value, passed)):
            return ()
        head = tuple(atom.substitute(match) for atom in piece.head)
        occasion = piece.head + piece.body if self._is_folded else head
        if occasion not in self._made:
            values = value_nulls(piece, self._theory)
            self._made[occasion] = {v: self._null(Birth(v, v in values)) for v in variables(head)}
            for variable, null in self._made[occasion].items():
                self._nulls[null].atoms.extend(a.substitute(self._made[occasion]) for a in head if variable in a.terms)
        return tuple(atom.substitute(self._made[occasion]) for atom in head)

    def _null(self, birth: Birth) -> Term:
        null = Number(len(self._nulls))
        self._nulls[null] = birth
        if birth.is_value:
            self.index.values.add(null)
        return null

    def _assert(self, atom: Atom, inference: Inference) -> None:
        if self._add(atom, inference):
            for term in atom.terms:
                self._add(TOP(term), Inference(None, (atom,)))

    def _add(self, atom: Atom, inference: Inference) -> bool:
        is_class = len(atom.terms) == 1 and (self._theory.two_sorted or atom.predicate == TOP)
        if atom in self.inferences or (is_class and self.index.is_value(atom.terms[0])):
            return False
        if atom.predicate == TOP and NAMED in self._readers and isinstance(atom.terms[0], Constant):
            self._add(NAMED(*atom.terms), Inference())
        self.inferences[atom] = inference
        self.index.add(atom)
        self.unused.append(atom)
        is_stored = atom.predicate != TOP and atom.predicate.kind is Kind.STORED
        if self._with_triples and is_stored and (terms := as_triple(atom)):
            self._add(TRIPLE(*terms), Inference(None, (atom,)))
        return True
