"""Takes a claim that holds in a knowledge base, and gives its explanation: gather facts, minimise, present."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from owl2tgd.explain.claim import Claim
from owl2tgd.explain.explanation import Explanation
from owl2tgd.explain.find.gather_facts import read_all, read_near, trace
from owl2tgd.explain.find.gather_near import gather_near
from owl2tgd.explain.proof.minimise import Justification, is_provable, justify
from owl2tgd.explain.proof.rulebook import Rulebook
from owl2tgd.explain.show.present import present
from owl2tgd.explain.show.wording import Wording, listed
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, horn_data, store_program, with_schema
from owl2tgd.ontology import prepare
from owl2tgd.schema.mirror_same_as import SAME_AS, SYMMETRY
from rewrite.algebra.nodes import Among, Graphs, Match
from rewrite.logic import TOP, TRIPLE, Atom, Constant, Predicate, Query, Tgd, Variable, as_fact, from_triple
from rewrite.program import Program
from rewrite.spelling import OWL, RDFS, SESAME

X, Y = Constant("_:supposed x"), Constant("_:supposed y")
"""Individuals of which nothing is known. No data can have them, as a label holds no space."""


class Prover:
    """Serves the claims of one request."""

    def __init__(self, request: Request, graphs: Graphs = None) -> None:
        self.request, self._graphs = request.quiet(), graphs
        self._ontology = request.base.ontology
        self.rulebook = Rulebook(self._ontology)
        self._programs: dict[tuple[Query, ...], Program] = {}

    def explain(self, heading: Explanation, claim: Claim, wording: Wording) -> Explanation:
        facts = self.facts(claim)
        if any(prepare(self._ontology, query) != query for query in claim.union):
            note = "A property that holds between all individuals asks only that they exist, and no axiom is cited."
            heading = replace(heading, notes=(note, *heading.notes))
        if not self._ontology.is_horn and any(a.predicate in (SAME_AS, TRIPLE) for q in claim.union for a in q.atoms):
            claim = replace(claim, rules=(*claim.rules, *[SYMMETRY] * self.request.base.schema.entails))
        union, triples = with_schema(self.request, claim.union, Match(claim.union[0], among=_given(claim)))
        claim, schema = replace(claim, union=tuple(union)), list(map(as_fact, triples))
        return self.explain_from(heading, claim, facts, wording, schema) or self.unproved(heading)

    def unproved(self, heading: Explanation) -> Explanation:
        cause = "an endpoint cannot be asked about its blank nodes, or " * self.request.base.is_endpoint
        note = f"There is no proof, as the facts could not be fetched: {cause}the data changed meanwhile."
        return replace(heading, minimal=False, notes=(note, *heading.notes))

    def explain_from(
        self, heading: Explanation, claim: Claim, facts: Sequence[Atom], wording: Wording, schema: Sequence[Atom] = ()
    ) -> Explanation | None:
        """None if the claim does not follow from the facts."""
        tests = [(test, fact) for test in self._ontology.value_tests for fact in facts if fact.predicate == test.passed]
        for test, fact in tests:
            [subject], value = fact.terms, Variable("value")
            rows = certain_answers(self.request.own(), Query((value,), (test.attribute(subject, value),)))
            passing = min(text for (text,) in rows if text[0] == '"' and test.space.includes(text))
            ground = test.attribute(subject, Constant(passing))
            facts = [*(other for other in facts if other != fact), *self.facts(Claim((Query((), (ground,)),)))]
            claim = replace(claim, rules=(*claim.rules, Tgd((ground,), (fact,), test.origin)))
        if (found := self.justify(claim, facts, schema)) is None:
            return None
        behind = {fact: axioms for fact in found.schema if (axioms := self._axioms_behind(fact)) is not None}
        notes = list(heading.notes)
        if untraced := [wording.atom(fact) for fact in found.schema if fact not in behind]:
            notes.insert(0, f"The ontology states or entails {listed(untraced)}; no axiom is cited for that.")
        if is_mixed := sum(map(bool, [found.axioms, *behind.values()])) > 1:
            notes.insert(0, "Statements about the schema are proved one by one, so an axiom may be needless.")
        heading = replace(heading, notes=tuple(notes), minimal=not is_mixed)
        return present(heading, claim, found, self.rulebook, wording, behind)

    def facts(self, claim: Claim, terms: Sequence[Constant] = ()) -> list[Atom]:
        """Stored ones that entail the claim. Under Horn rules, those near some more `terms` are tried first."""
        if self._ontology.is_horn:
            return self._facts_near(claim, [*terms, *claim.row, *claim.individuals()])
        if claim.union not in self._programs:
            self._programs[claim.union] = store_program(self.request, claim.union)
        program = self._programs[claim.union]
        if self.request.needs_solver:
            return read_all(program, self.request, self._graphs)
        near = read_near(claim, program, self.request, self._graphs)
        if near and is_provable(claim, near, self.rulebook, self.request.deadline):
            return near
        return trace(claim, program, self.request, self._graphs)

    def _facts_near(self, claim: Claim, terms: Sequence[Constant]) -> list[Atom]:
        union, triples = with_schema(self.request, claim.union, Match(claim.union[0], among=_given(claim)))
        claim, schema = replace(claim, union=tuple(union)), list(map(as_fact, triples))
        stored = {*horn_data(self.request, self._graphs).stored, TOP}
        read = {atom.predicate for rule in self.rulebook.between_predicates(stored, claim) for atom in rule.body}
        read.update(from_triple(atom).predicate for query in claim.union for atom in query.atoms)
        wanted = sorted(stored if TRIPLE in read else stored & read, key=lambda each: (each.name, each.arity))

        def suffices(facts: list[Atom]) -> bool:
            return is_provable(claim, facts, self.rulebook, self.request.deadline, schema)

        return gather_near(
            terms, [each for each in wanted if each.arity in (1, 2)], suffices, self.request, self._graphs
        )

    def justify(self, claim: Claim, facts: Sequence[Atom] = (), schema: Sequence[Atom] = ()) -> Justification | None:
        return justify(claim, facts, schema, self.rulebook, self.request.deadline)

    def _axioms_behind(self, fact: Atom) -> list[str] | None:
        """A minimal set for each inclusion that the statement about the schema makes, if it makes any."""
        axioms: list[str] = []
        inclusions = list(_inclusions(fact))
        for premise, conclusion in inclusions:
            if (found := self.justify(Claim((Query((), (conclusion,)),), supposed=(premise,)))) is None:
                return None
            axioms += [axiom.axiom for axiom in reversed(found.axioms)]
        return list(dict.fromkeys(axioms)) if inclusions else None


def _given(claim: Claim) -> Among:
    given = zip(claim.union[0].answer, claim.row, strict=True) if not claim.union[1:] else ()
    return {term: (value,) for term, value in given if isinstance(term, Variable)}


def _inclusions(fact: Atom) -> Iterator[tuple[Atom, Atom]]:
    if len(fact.terms) != 2 or any(str(term)[0] != "<" for term in fact.terms):
        return
    one, other = (str(term)[1:-1] for term in fact.terms)
    classes = Predicate(one, 1)(X), Predicate(other, 1)(X)
    pair, same, inverse = Predicate(one, 2)(X, Y), Predicate(other, 2)(X, Y), Predicate(other, 2)(Y, X)
    yield from {
        RDFS + "subClassOf": [classes],
        SESAME + "directSubClassOf": [classes],
        SESAME + "directSubPropertyOf": [(pair, same)],
        OWL + "equivalentClass": [classes, (classes[1], classes[0])],
        RDFS + "subPropertyOf": [(pair, same)],
        OWL + "equivalentProperty": [(pair, same), (same, pair)],
        OWL + "inverseOf": [(pair, inverse), (inverse, pair)],
        RDFS + "domain": [(pair, classes[1])],
        RDFS + "range": [(pair, Predicate(other, 1)(Y))],
    }.get(fact.predicate.name, ())
