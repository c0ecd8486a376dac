"""An ontology once it is translated."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from owl2tgd.ontology.datatypes import Space
from owl2tgd.ontology.parse.signature import Signature
from owl2tgd.ontology.report import Report
from owl2tgd.ontology.translate.ranges import DataRange, ValueTest
from owl2tgd.ontology.translate.rules import Check
from owl2tgd.ontology.vocabulary import TOP_OBJECT, binary
from rewrite.logic import Atom, Origin, Predicate, Theory, Triple
from rewrite.spelling import Prefixes


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Ontology:
    theory: Theory
    stated: tuple[Atom, ...]
    """The facts about individuals, as they are written."""
    prefixes: Prefixes
    classes: frozenset[Predicate]
    properties: frozenset[Predicate]
    report: Report
    warnings: tuple[str, ...] = ()
    is_owl: bool = True
    implied: tuple[Atom, ...] = ()
    """The further facts about individuals that axioms come to."""
    triples: tuple[Triple, ...] = ()
    """All that is written but those facts: axioms, declarations and annotations. They make nothing an individual."""
    graphs: Mapping[str | None, frozenset[Triple]] = field(default_factory=dict)
    """If the files have named graphs, all the triples of each, and under `None` those of the default graph."""
    annotation_properties: frozenset[Predicate] = frozenset()
    datatypes: Mapping[str, Space] = field(default_factory=dict)
    universal: frozenset[Predicate] = frozenset()
    """The ontology's properties that hold between all individuals."""
    auxiliary: frozenset[Predicate] = frozenset()
    """Classes that stand for expressions. They have facts, but are no answer to any query."""
    checks: tuple[Check, ...] = ()
    value_tests: tuple[ValueTest, ...] = ()
    declarations: tuple[Triple, ...] = ()
    """What kind each name is of that has no declaration, as told from its use."""
    same_individuals: tuple[tuple[str, str], ...] = ()
    signature: Signature = field(default_factory=Signature)
    is_horn: bool = False
    """Whether the theory is for `rewrite.horn`, with no unique names."""

    @property
    def assertions(self) -> tuple[Atom, ...]:
        return self.stated + self.implied

    @property
    def outside_theory(self) -> tuple[Origin, ...]:
        """The axioms that are used, but that the theory alone does not fully express."""
        checks = (check for check in self.checks if not isinstance(check, DataRange) or check.space.family)
        origins = [check.origin for check in checks] + [test.origin for test in self.value_tests]
        if self.universal:
            origins += [tgd.origin for tgd in self.theory.tgds if tgd.body[0].predicate == binary(TOP_OBJECT)]
        return tuple(dict.fromkeys(origins))
