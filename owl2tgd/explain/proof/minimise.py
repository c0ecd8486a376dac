"""Takes a claim and facts that entail it, and gives a minimal set of facts and axioms that do, with a proof from them.

A first proof narrows the set down, and then each member is left out in turn. Whether the claim still holds is settled
by a small model that refutes it, or by a chase that soon ends, or else by the rewriter.
"""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import cached_property

from owl2tgd.errors import InputError, LimitError
from owl2tgd.explain.claim import Claim, Proof
from owl2tgd.explain.proof.rulebook import Rulebook
from owl2tgd.explain.proof.search import Failure, refutes, search
from owl2tgd.stores import open_store
from owl2tgd.stores.store import Store
from rewrite.deadline import Deadline
from rewrite.logic import Atom, Origin, Theory, spelled_triple
from rewrite.methods import Method, Rewriter
from rewrite.plan import plan
from rewrite.plan.add_facts import add_facts, add_triples
from rewrite.plan.restrict_answers import restrict_answers

MOST_ATOMS = 100_000
"""For a proof, once nothing smaller will do."""
MOST_PATTERNS = 500

_FIRST_TRY, _LATER_TRIES, _MARGIN = 20_000, 200, 2

_Member = Atom | Origin


@dataclass(frozen=True, slots=True)
class Justification:
    """There is no proof if it takes over `MOST_ATOMS` atoms to find."""

    facts: tuple[Atom, ...]
    schema: tuple[Atom, ...]
    axioms: tuple[Origin, ...]
    proof: Proof | None
    is_minimal: bool


def justify(
    claim: Claim, facts: Sequence[Atom], schema: Sequence[Atom], rulebook: Rulebook, deadline: Deadline
) -> Justification | None:
    """None if the facts do not entail the claim. `schema` has what is known of classes and properties."""
    if any(len(query.atoms) > MOST_PATTERNS for query in claim.union):
        raise LimitError(f"a pattern of over {MOST_PATTERNS} triples cannot be explained; explain it in parts")
    with ExitStack() as resources:
        trials = _Trials(claim, facts, schema, rulebook, deadline, resources)
        members = trials.everything
        found: Proof | Failure | None = trials.attempt(members, _FIRST_TRY)
        if found is Failure.GAVE_UP:
            found = trials.search(members, MOST_ATOMS)
        if found is Failure.GAVE_UP:
            raise LimitError(f"no proof was found among the first {MOST_ATOMS:,} atoms that the rules derive")
        if found is Failure.REFUTED:
            return None
        members, proof, is_minimal = _shrink(trials, members, found)
        last = proof or trials.search(members, MOST_ATOMS)
    atoms = [member for member in members if isinstance(member, Atom)]
    return Justification(
        tuple(atom for atom in atoms if atom not in trials.schema),
        tuple(atom for atom in atoms if atom in trials.schema),
        tuple(member for member in members if isinstance(member, Origin)),
        last if isinstance(last, Proof) else None,
        is_minimal,
    )


def is_provable(
    claim: Claim, facts: Sequence[Atom], rulebook: Rulebook, deadline: Deadline, schema: Sequence[Atom] = ()
) -> bool:
    """Whether a proof from the facts is soon found."""
    with ExitStack() as resources:
        trials = _Trials(claim, facts, schema, rulebook, deadline, resources)
        return isinstance(trials.search(trials.everything, _FIRST_TRY), Proof)


def _shrink(trials: "_Trials", members: list[_Member], proof: Proof | None) -> tuple[list[_Member], Proof | None, bool]:
    """Without a proof to go by, halves are left out first, then quarters, and so on."""
    most = _LATER_TRIES
    if proof:
        members = trials.used(proof, members)
        alone = trials.search(members, MOST_ATOMS)
        most += _MARGIN * alone.effort if isinstance(alone, Proof) else 0
    size, is_minimal = len(members), True
    while True:
        size = 1 if proof else (size + 1) // 2 or 1
        blocks = [set(members[start : start + size]) for start in range(0, len(members), size)]
        for block in blocks:
            rest = [member for member in members if member not in block]
            if len(rest) == len(members):
                continue
            found = Failure.REFUTED if trials.refutes(rest) else trials.attempt(rest, most)
            if not isinstance(found, Failure):
                members, proof = trials.used(found, rest) if found else rest, found
            elif found is Failure.GAVE_UP and size == 1:
                is_minimal = False
        if size == 1:
            return members, proof, is_minimal


class _Trials:
    def __init__(
        self,
        claim: Claim,
        facts: Sequence[Atom],
        schema: Sequence[Atom],
        rulebook: Rulebook,
        deadline: Deadline,
        resources: ExitStack,
    ) -> None:
        self._claim, self._rulebook, self._deadline, self._resources = claim, rulebook, deadline, resources
        self._rules = [(rule, rulebook.axiom(rule)) for rule in rulebook.between([*facts, *schema], claim)]
        self.schema = set(schema).difference(facts)
        axioms = dict.fromkeys(axiom for _, axiom in self._rules if axiom)
        self.everything: list[_Member] = list(dict.fromkeys([*reversed(axioms), *facts, *schema]))
        """What is first here is left out first."""

    def attempt(self, members: Sequence[_Member], most: int) -> Proof | Failure | None:
        """None if the claim holds, but no proof was found."""
        found = self.search(members, most)
        return self._decide(members) if found is Failure.GAVE_UP else found

    def search(self, members: Sequence[_Member], most: int) -> Proof | Failure:
        return search(self._claim, *self._spell_out(members), most, self._deadline)

    def refutes(self, members: Sequence[_Member]) -> bool:
        return refutes(self._claim, *self._spell_out(members), _FIRST_TRY, self._deadline)

    def used(self, proof: Proof, members: Sequence[_Member]) -> list[_Member]:
        cited = {self._rulebook.axiom(each.rule) for each in proof.inferences.values() if each.rule}
        return [member for member in members if member in cited or member in proof.inferences]

    def _spell_out(self, members: Sequence[_Member]) -> tuple[Theory, list[Atom], list[Atom]]:
        kept = {None, *members}
        rules = dict.fromkeys([*self._claim.rules, *(rule for rule, axiom in self._rules if axiom in kept)])
        theory = replace(self._rulebook.ontology.theory, tgds=tuple(rules), constraints=(), keys=())
        atoms = [member for member in members if isinstance(member, Atom)]
        return theory, [a for a in atoms if a not in self.schema], [a for a in atoms if a in self.schema]

    def _decide(self, members: Sequence[_Member]) -> Failure | None:
        if self._rulebook.ontology.is_horn:
            return Failure.GAVE_UP
        claim, (theory, facts, schema) = self._claim, self._spell_out(members)
        facts += claim.supposed
        stated = {fact.predicate for fact in (*facts, *schema)}
        try:
            program = Rewriter(theory).rewrite(
                claim.union, Method(), has_facts=stated.__contains__, deadline=self._deadline
            )
        except (InputError, LimitError):
            self._deadline.check()
            return Failure.GAVE_UP
        program = restrict_answers(program, {position: [value] for position, value in enumerate(claim.row)})
        program = plan(add_facts(add_triples(program, list(map(spelled_triple, schema))), facts))
        return None if list(self._empty_store.select(program, deadline=self._deadline)) else Failure.REFUTED

    @cached_property
    def _empty_store(self) -> Store:
        return self._resources.enter_context(closing(open_store()))
