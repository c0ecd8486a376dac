"""Takes an ontology, and tells which of its rules can lead from some facts to a claim, and which axiom each cites."""

from collections.abc import Iterable, Iterator

from owl2tgd.explain.claim import Claim
from owl2tgd.ontology import Ontology
from owl2tgd.ontology.translate.ranges import X, Y
from owl2tgd.ontology.translate.rules import Z
from owl2tgd.ontology.vocabulary import TOP_OBJECT, binary
from rewrite.graphs import distances
from rewrite.logic import NAMED, SAME, TOP, TRIPLE, Atom, Constant, Kind, Origin, Predicate, Tgd, Theory, from_triple

_EVERY_PAIR = binary(TOP_OBJECT)
_EQUALITY = Origin("equality")


def individuals(rule: Tgd) -> list[Constant]:
    """Those that the rule names."""
    terms = (term for atom in rule.body + rule.head for term in atom.terms)
    return [term for term in terms if isinstance(term, Constant) and not term.is_literal]


def spells_out(rule: Tgd) -> bool:
    """Whether the rule says what a made-up predicate means."""
    return len(rule.body) == 1 and rule.body[0].predicate.kind is Kind.FRESH


def _equality(theory: Theory) -> Iterator[Tgd]:
    """Whatever holds of an individual holds of each that is the same."""
    yield Tgd((SAME(X, Y),), (SAME(Y, X),), _EQUALITY)
    for predicate in {atom.predicate: None for tgd in theory.tgds for atom in tgd.body + tgd.head} | {SAME: None}:
        yield from congruence(predicate) if predicate not in (TOP, NAMED) else ()


def congruence(predicate: Predicate) -> Iterator[Tgd]:
    terms = (X, Y)[: predicate.arity]
    for at, term in enumerate(terms):
        yield Tgd((predicate(*terms), SAME(term, Z)), (predicate(*terms[:at], Z, *terms[at + 1 :]),), _EQUALITY)


class Rulebook:
    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self._readers: dict[Predicate, list[Tgd]] = {}
        for rule in (*ontology.theory.tgds, *(_equality(ontology.theory) if ontology.is_horn else ())):
            # A rule that names an individual has an effect even if it never fires.
            acts_alone = not rule.body or (not ontology.is_owl and individuals(rule))
            read = rule.body[:1] if rule.origin is _EQUALITY else rule.body
            for predicate in [TOP] if acts_alone else dict.fromkeys(atom.predicate for atom in read):
                self._readers.setdefault(predicate, []).append(rule)

    def is_hidden(self, predicate: Predicate) -> bool:
        """Whether the predicate was made up in translating an axiom."""
        return self.ontology.is_owl and (predicate.kind is Kind.FRESH or predicate in self.ontology.auxiliary)

    def axiom(self, rule: Tgd) -> Origin | None:
        """None for a rule that only spells out what a made-up predicate means, which several axioms may share."""
        if not self.ontology.is_owl:
            return rule.origin
        if rule.origin is _EQUALITY:
            return None
        head = rule.head[0].predicate
        defines = spells_out(rule) or head in self.ontology.auxiliary or head == _EVERY_PAIR
        return None if defines else rule.origin

    def between(self, facts: Iterable[Atom], claim: Claim) -> list[Tgd]:
        """The rules on the chains from a fact's predicate to one of the claim, those nearest to the facts first.

        A made-up predicate on the way is spelled out in full, so that a null is known by its class.
        """
        return self.between_predicates((fact.predicate for fact in facts), claim)

    def between_predicates(self, given: Iterable[Predicate], claim: Claim) -> list[Tgd]:
        known = [TOP, *given, *(fact.predicate for fact in claim.supposed)]
        known += [atom.predicate for rule in claim.rules for atom in rule.head]
        reached = distances(known, lambda p: [a.predicate for rule in self._readers.get(p, ()) for a in rule.head])
        rules = list(dict.fromkeys(rule for predicate in reached for rule in self._readers.get(predicate, ())))
        rules = [rule for rule in rules if all(a.predicate in reached or a.predicate == NAMED for a in rule.body)]
        if self.ontology.is_horn and SAME in reached:
            rules += [rule for each in reached if each not in self._readers for rule in congruence(each)]
        sources: dict[Predicate, list[Predicate]] = {}
        for rule in (*rules, *claim.rules):
            for atom in rule.head:
                sources.setdefault(atom.predicate, []).extend(premise.predicate for premise in rule.body)
        asked = [from_triple(atom).predicate for atoms, _ in claim.goals() for atom in atoms]
        wanted = distances(asked, lambda predicate: sources.get(predicate, ()))
        return [
            rule
            for rule in rules
            if TRIPLE in wanted
            or any(atom.predicate in wanted for atom in rule.head)
            or (TOP in wanted and individuals(rule))
            or (spells_out(rule) and rule.body[0].predicate in wanted)
        ]
