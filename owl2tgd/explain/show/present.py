"""Takes a justification, and gives it as the user is to read it: without made-up predicates, and with nulls named."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from owl2tgd.explain.claim import Birth, Claim, Proof
from owl2tgd.explain.explanation import Explanation
from owl2tgd.explain.proof.match import Match
from owl2tgd.explain.proof.minimise import MOST_ATOMS, Justification
from owl2tgd.explain.proof.rulebook import Rulebook
from owl2tgd.explain.show.account import Implied, Step
from owl2tgd.explain.show.draw import draw
from owl2tgd.explain.show.wording import Wording, class_names, listed
from rewrite.graphs import distances
from rewrite.logic import TOP, TRIPLE, Atom, Constant, Number, Term
from rewrite.names import Names, snake_case

_NO_TREE = f"The facts and axioms suffice, but their proof is not shown, as it takes over {MOST_ATOMS:,} atoms to find."
_NOT_MINIMAL = "Some of these facts or axioms may be needless: the rules are such that this could not be decided."


def present(
    heading: Explanation,
    claim: Claim,
    found: Justification,
    rulebook: Rulebook,
    wording: Wording,
    schema_axioms: Mapping[Atom, Sequence[str]] | None = None,
) -> Explanation:
    """The heading, filled in. `schema_axioms` has those that entail a fact about the schema, where they are known."""
    notes = [_NO_TREE] * (found.proof is None) + [_NOT_MINIMAL] * (not found.is_minimal)
    facts = tuple(wording.atom(fact) for fact in found.facts if not rulebook.is_hidden(fact.predicate))
    axioms = [axiom.axiom for axiom in reversed(found.axioms)]
    axioms += [axiom for fact in found.schema for axiom in (schema_axioms or {}).get(fact, ())]
    filled = replace(
        heading,
        facts=facts,
        axioms=tuple(dict.fromkeys([*axioms, *heading.axioms])),
        minimal=heading.minimal and found.is_minimal,
        notes=(*notes, *heading.notes),
    )
    if (proof := found.proof) is None:
        return filled
    nulls = {
        null: replace(birth, atoms=[atom for atom in birth.atoms if not rulebook.is_hidden(atom.predicate)])
        for null, birth in proof.nulls.items()
    }
    match = {variable: term for variable, term in proof.match.items() if variable in claim.written}
    wording = Wording(wording.prefixes, wording.is_owl, {**wording.labels, **_labels(nulls, match, claim, wording)})
    steps = _Steps(claim, found, proof, rulebook, wording, schema_axioms or {})
    described = {null: wording.null(null, birth.atoms, birth.is_value) for null, birth in nulls.items()}
    visible = (atom for atom in proof.inferences if atom in proof.roots or not rulebook.is_hidden(atom.predicate))
    mentioned = distances(
        (term for atom in visible for term in atom.terms),
        lambda term: [other for atom in nulls[term].atoms for other in atom.terms] if term in nulls else (),
    )
    return replace(
        filled,
        _implied=tuple(Implied(wording.term(null), text) for null, text in described.items() if null in mentioned),
        _roots=steps.roots,
        _steps=tuple(steps.steps),
        _graph=draw(steps.atoms, steps.steps, steps.roots, match, described, wording),
    )


def _labels(nulls: Mapping[Term, Birth], match: Match, claim: Claim, wording: Wording) -> dict[Term, str]:
    """A null is called by the query's variable that it matches, or else after its class or its rule's variable."""
    labels: dict[Term, str] = {term: str(variable) for variable, term in reversed(match.items()) if term in nulls}
    names = Names([*(variable.name for variable in claim.written), *(label[1:] for label in wording.labels.values())])
    for null, birth in nulls.items():
        if null not in labels:
            kind = snake_case([*class_names(birth.atoms), "value" if birth.is_value else "thing"][0])
            labels[null] = (
                f"?{names.claim(kind if wording.is_owl or ' ' in birth.variable.name else birth.variable.name)}"
            )
    return labels


def _depth(atom: Atom) -> tuple[int, bool]:
    """What is said of a null comes after what is said of older terms, and after the edge that leads to it."""
    ages = [term.value for term in atom.terms if isinstance(term, Number)]
    return max(ages, default=-1), bool(ages) and len(atom.terms) == 1


class _Steps:
    """An atom that is not shown hands its axioms and premises on to the steps that use it."""

    def __init__(
        self,
        claim: Claim,
        found: Justification,
        proof: Proof,
        rulebook: Rulebook,
        wording: Wording,
        schema_axioms: Mapping[Atom, Sequence[str]],
    ) -> None:
        self._claim, self._found, self._schema_axioms = claim, found, schema_axioms
        self.steps: list[Step] = []
        self.atoms: list[Atom | None] = []
        """What each step states."""
        handed: dict[Atom, tuple[tuple[str, ...], tuple[int, ...]]] = {}
        roots: dict[Atom, tuple[int, ...]] = {}
        for atom, inference in proof.inferences.items():
            cited = [axiom.axiom] if inference.rule and (axiom := rulebook.axiom(inference.rule)) else []
            axioms = tuple(dict.fromkeys([*(a for each in inference.premises for a in handed[each][0]), *cited]))
            premises = tuple(dict.fromkeys(step for each in inference.premises for step in handed[each][1]))
            if atom.predicate != TRIPLE and not rulebook.is_hidden(atom.predicate):
                step = self._step(atom, wording.atom(atom), axioms, premises, bool(inference.rule))
                axioms, premises = (), self._add(atom, step)
            handed[atom], roots[atom] = (axioms, premises), premises
            made = [null for null in atom.terms if null in proof.nulls and proof.nulls[null].atoms[:1] == [atom]]
            if axioms and made and atom in proof.roots:
                step = Step(f"{wording.term(made[0])} exists", "axiom", f"by {listed(axioms)}", axioms, premises)
                roots[atom] = self._add(None, step)
        self.roots = tuple(dict.fromkeys(step for atom in sorted(proof.roots, key=_depth) for step in roots[atom]))

    def _add(self, atom: Atom | None, step: Step) -> tuple[int]:
        self.atoms.append(atom)
        self.steps.append(step)
        return (len(self.steps) - 1,)

    def _step(self, atom: Atom, text: str, axioms: tuple[str, ...], premises: tuple[int, ...], by_rule: bool) -> Step:
        if axioms:
            return Step(text, "axiom", f"by {listed(axioms)}", axioms, premises)
        if atom in self._claim.supposed:
            return Step(text, "supposed", "supposed")
        if atom in self._found.facts:
            return Step(text, "fact", "stated")
        if atom in self._found.schema:
            axioms = tuple(self._schema_axioms.get(atom, ()))
            return Step(text, "schema", f"by {listed(axioms)}" if axioms else "by the ontology", axioms)
        if by_rule or atom.predicate != TOP:
            return Step(text, "logic", "by the meaning of OWL", (), premises)
        if premises:
            return Step(text, "logic", "as every individual is", (), premises)
        is_named = isinstance(atom.terms[0], Constant)
        return Step(text, "logic", "as it has a name" if is_named else "as there is always an individual")
