"""Takes what the check found, and gives a proof for each violation and each unsatisfiable class or property."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from owl2tgd.consistency.check import constraints
from owl2tgd.errors import LimitError
from owl2tgd.explain.claim import Claim
from owl2tgd.explain.explanation import Explanation
from owl2tgd.explain.find.gather_facts import pin_down
from owl2tgd.explain.prove import Prover, X, Y
from owl2tgd.explain.show.wording import Wording, sentence
from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import Ontology
from owl2tgd.ontology.translate.ranges import DataRange
from owl2tgd.ontology.translate.rules import Apart, Denied, SingleValue
from owl2tgd.violation import Violation
from rewrite.logic import Atom, Constant, Origin, Predicate, Query
from rewrite.plan.resolve import reads


def prove_findings(
    violations: Sequence[Violation], empty: Mapping[Predicate, Origin], request: Request
) -> list[Explanation]:
    """One for each, in order."""
    if not violations and not empty:
        return []
    ontology, prover = request.base.ontology, Prover(request.own())
    wording = Wording(request.base.prefixes, ontology.is_owl, {X: "?x", Y: "?y"})
    claims = _claims(ontology, {each.axiom for each in violations} | {origin.axiom for origin in empty.values()})
    explanations = [_violation(each, claims.get(each.axiom), prover, wording) for each in violations]
    for predicate, origin in empty.items():
        title = f"Any {'member' if predicate.arity == 1 else 'use'} of {wording.predicate(predicate)} violates {origin}"
        heading = Explanation("unsatisfiable", title, axioms=(origin.axiom,))
        claim = replace(claims[origin.axiom], supposed=(predicate(*(X, Y)[: predicate.arity]),))
        explanations.append(prover.explain_from(heading, claim, (), wording) or prover.unproved(heading))
    return explanations


def facts_against(request: Request, axiom: str, individual: Constant) -> Sequence[Atom] | None:
    """A minimal set of stored facts that violate the axiom, near the individual."""
    prover, claim = Prover(request), _claims(request.base.ontology, {axiom})[axiom]
    try:
        found = prover.justify(claim, prover.facts(claim, [individual]))
    except LimitError:
        request.deadline.check()
        return None
    return [fact for fact in found.facts if not prover.rulebook.is_hidden(fact.predicate)] if found else None


def _claims(ontology: Ontology, axioms: set[str]) -> dict[str, Claim]:
    """That the body of one of an axiom's constraints holds. The axiom's own rules come with it."""
    bodies: dict[str, list[Query]] = {}
    for constraint in constraints(ontology):
        if constraint.origin.axiom in axioms:
            bodies.setdefault(constraint.origin.axiom, []).append(Query((), constraint.body))
    own = [rule for rule in ontology.theory.tgds if rule.origin.axiom in bodies]
    return {
        axiom: Claim(tuple(union), rules=tuple(rule for rule in own if rule.origin.axiom == axiom))
        for axiom, union in bodies.items()
    }


def _violation(violation: Violation, claim: Claim | None, prover: Prover, wording: Wording) -> Explanation:
    heading = Explanation("violation", f"Violation of {violation.axiom}", axioms=(violation.axiom,))
    if claim:
        is_traced = not prover.request.needs_solver
        positive = tuple(Query((), tuple(reads(query.atoms))) for query in claim.union)
        if prover.rulebook.ontology.is_horn:
            terms = [term for fact in violation._atoms for term in fact.terms if isinstance(term, Constant)]
            facts = list(violation._atoms) if prover.justify(claim, violation._atoms) else prover.facts(claim, terms)
        else:
            facts = pin_down(violation._atoms, prover.request) if is_traced else prover.facts(Claim(positive))
        if explanation := prover.explain_from(heading, claim, facts, wording):
            return explanation
        if not list(_checked(violation.axiom, prover.rulebook.ontology)):
            return prover.unproved(replace(heading, facts=violation.facts))
    if violation.note:
        heading = replace(heading, notes=(sentence(violation.note),))
    if violation.axiom.startswith("ill-typed"):
        heading = replace(heading, title=f"The data has the {violation.axiom}", axioms=())
    return prover.explain(heading, _about_values(violation, prover), wording)


def _about_values(violation: Violation, prover: Prover) -> Claim:
    """That the facts hold of the properties that the axiom speaks of, each of another one where that can be."""
    checked = list(_checked(violation.axiom, prover.rulebook.ontology))
    choices = []
    for fact in violation._atoms:
        wider = [predicate(*fact.terms) for predicate in checked if predicate.arity == len(fact.terms)]
        choices.append([atom for atom in wider if prover.justify(Claim((Query((), (atom,)),)), [fact])] or [fact])
    atoms = max(product(*choices), key=lambda atoms: len({atom.predicate for atom in atoms}))
    return Claim((Query((), atoms),))


def _checked(axiom: str, ontology: Ontology) -> Iterator[Predicate]:
    yield from (key.predicate for key in ontology.theory.keys if key.origin.axiom == axiom)
    for check in (check for check in ontology.checks if check.origin.axiom == axiom):
        match check:
            case DataRange() | SingleValue():
                yield check.attribute
            case Apart():
                yield from check.attributes
            case Denied():
                yield check.fact.predicate
