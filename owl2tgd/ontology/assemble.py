"""Takes the triples of an ontology and its imports, and runs the passes that make an `Ontology` of them."""

from collections.abc import Iterable, Sequence
from functools import cache
from heapq import nsmallest
from itertools import filterfalse

from owl2tgd.files.imports import Closure
from owl2tgd.ontology import axioms as ax
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.expressions import Namer
from owl2tgd.ontology.losses import Effect, Loss, Reason
from owl2tgd.ontology.ontology import Ontology
from owl2tgd.ontology.parse.parse_triples import Parsed, parse_triples
from owl2tgd.ontology.parse.signature import Signature, find_signature
from owl2tgd.ontology.report import EXAMPLES, Entry, Group, Report, Status
from owl2tgd.ontology.top_properties import joins_with_all, spread_top
from owl2tgd.ontology.translate.implied_values import add_value_rules
from owl2tgd.ontology.translate.ranges import DataRange, Ranges, X, Y, bounding_space
from owl2tgd.ontology.translate.rules import AUXILIARY, EMPTY, Check, Rules, SingleValue
from owl2tgd.ontology.translate.translate_axioms import translate_axioms
from owl2tgd.ontology.vocabulary import owl
from rewrite.graphs import grouped, reach
from rewrite.logic import TOP, Atom, Constant, Constraint, Kind, Origin, Predicate, Theory, Triple, as_fact
from rewrite.spelling import STANDARD_PREFIXES, abbreviate

_INDIVIDUAL = owl("NamedIndividual")


def assemble(closure: Closure, profile: str) -> Ontology:
    prefixes = {**STANDARD_PREFIXES, **closure.prefixes}
    name = cache(lambda spelling: abbreviate(spelling, prefixes))
    files = {triple: part.document.name for part in closure.parts[::-1] for triple in part.triples}
    parsed = parse_triples(files, name)
    signature = find_signature(parsed)
    rules, entries = translate_axioms(parsed.axioms, signature, name, profile)
    is_horn = profile == "horn"
    if is_horn:
        add_value_rules(rules)
    lost = (Loss(Reason.UNCONVERTED, effect=Effect.ANYTHING),)
    for part in closure.parts:
        origins = (Origin(text or kind, part.document.name) for kind, text in part.unconverted)
        entries += [Entry(origin, Status.DROPPED, Reason.UNCONVERTED, lost) for origin in origins]

    auxiliary = _define_auxiliaries(rules)
    rules.name_individuals(sorted(subject for subject, _, kind in parsed.declarations if kind == _INDIVIDUAL))
    stated, notes = _split_assertions(parsed, signature, rules.facts)
    facts = dict.fromkeys(map(as_fact, stated))
    implied = tuple(fact for fact in dict.fromkeys(rules.facts) if fact not in facts)
    theory, universal = spread_top(_theory(rules, (*facts, *implied), name))
    plain = [
        _group(Status.USED, "assertion", stated, name),
        _group(Status.USED, "annotation, which queries can match", notes, name),
        _group(Status.WITHOUT_EFFECT, "declaration", parsed.declarations, name),
        _group(Status.WITHOUT_EFFECT, "annotation on an axiom", parsed.remarks, name),
        _group(Status.WITHOUT_EFFECT, "expression in no axiom", parsed.unused, name),
    ]
    return Ontology(
        theory,
        tuple(facts),
        prefixes,
        frozenset(map(v.unary, signature.classes)),
        frozenset(map(v.binary, signature.properties)),
        Report(entries, plain, theory, tuple(rules.value_tests)),
        (*closure.warnings, *(joins_with_all(theory, universal) if is_horn else ())),
        implied=implied,
        triples=tuple(filterfalse(set(stated).__contains__, files)),
        graphs=_graphs(closure),
        annotation_properties=frozenset(map(v.binary, filter(signature.is_annotation, signature.properties))),
        datatypes={datatype: bounding_space(datatype, signature.definitions)[0] for datatype in signature.datatypes},
        universal=universal,
        auxiliary=auxiliary,
        checks=tuple(c for c in rules.checks if is_horn or not _is_on_witness(c)),
        value_tests=tuple(rules.value_tests),
        declarations=_declarations(parsed, signature),
        same_individuals=tuple(sorted((a.first, a.second) for a in parsed.axioms if isinstance(a, ax.SameIndividual))),
        signature=signature,
        is_horn=is_horn,
    )


def _is_on_witness(check: Check) -> bool:
    """Only the Horn profile can merge an implied value with a literal."""
    return isinstance(check, DataRange) and check.attribute.kind is Kind.FRESH


def _define_auxiliaries(rules: Rules) -> frozenset[Predicate]:
    """Keep the auxiliary classes that some rule reads, and give the enumerated ones their members."""
    if not rules.members and not rules.value_tests:
        return frozenset()
    bodies = [tgd.body for tgd in rules.tgds] + [constraint.body for constraint in rules.constraints]
    bodies += [check.owner for check in rules.checks if isinstance(check, SingleValue)]
    read = frozenset(atom.predicate for body in bodies for atom in body if atom.predicate.name.startswith(AUXILIARY))
    rules.value_tests = [test for test in rules.value_tests if test.passed in read]
    for predicate, members in rules.members.items():
        rules.facts += [(predicate if predicate in read else TOP)(Constant(member)) for member in members]
    return read


def _theory(rules: Rules, facts: Iterable[Atom], name: Namer) -> Theory:
    tgds, constraints = rules.tgds, rules.constraints
    if stated := [check for check in rules.checks if isinstance(check, DataRange)]:
        ranges = Ranges(stated, tgds)
        constraints += ranges.clashes
        tgds += [tgd for test in rules.value_tests for tgd in ranges.sure_to_pass(test)]
    asserted = {fact.predicate for fact in facts}
    constraints += [emptiness(predicate, name) for predicate in EMPTY if predicate in asserted]
    return Theory(tuple(tgds), tuple(constraints), tuple(rules.keys), True, frozenset(rules.attributes))


def emptiness(predicate: Predicate, name: Namer) -> Constraint:
    """That `owl:Nothing` or a bottom property holds of nothing."""
    return Constraint((predicate(*(X, Y)[: predicate.arity]),), Origin(f"{name(v.spell(predicate))} is empty"))


def _split_assertions(parsed: Parsed, signature: Signature, facts: Iterable[Atom]) -> tuple[list[Triple], list[Triple]]:
    """The statements about individuals, and the annotations on everything else."""
    entities = signature.classes | signature.properties | signature.datatypes | v.EXTREMES
    entities |= {subject for subject, _, kind in parsed.declarations if kind != _INDIVIDUAL}
    declared = {subject for subject, _, kind in parsed.declarations if kind in v.LOGICAL_PROPERTY_TYPES}
    # A property that no axiom mentions, and that is not declared to be more, can only annotate an entity.
    logical = (declared | signature.in_axioms | {v.TYPE}) - (signature.annotations - signature.objects - signature.data)
    individuals = {str(term) for fact in facts for term in fact.terms}
    individuals |= {
        term for s, verb, o in parsed.assertions if verb in logical for term in (s, o)[: 1 + (verb != v.TYPE)]
    }
    parts = grouped((s, o) for s, _, o in parsed.assertions if o[0] == "_" and o not in individuals)
    annotated = set(reach(entities - individuals, parts))
    stated: list[Triple] = []
    notes: list[Triple] = []
    for triple in sorted(parsed.assertions):
        (notes if triple[0] in annotated else stated).append(triple)
    return stated, notes


def _graphs(closure: Closure) -> dict[str | None, frozenset[Triple]]:
    found: dict[str | None, list[Triple]] = {}
    for part in closure.parts if any(len(part.graphs) > 1 for part in closure.parts) else ():
        for graph, triples in part.graphs.items():
            found.setdefault(graph, []).extend(triples)
    return {graph: frozenset(triples) for graph, triples in found.items()}


def _declarations(parsed: Parsed, signature: Signature) -> tuple[Triple, ...]:
    declared = {subject for subject, _, kind in parsed.declarations if kind != _INDIVIDUAL}
    kinds = {"Class": signature.classes, "ObjectProperty": signature.objects, "DatatypeProperty": signature.data}
    return tuple((name, v.TYPE, owl(kind)) for kind, names in kinds.items() for name in names - declared - v.EXTREMES)


def _group(status: Status, reason: str, triples: Sequence[Triple], name: Namer) -> Group:
    examples = (" ".join(map(name, triple)) for triple in nsmallest(EXAMPLES, triples))
    return Group(status, reason, len(triples), tuple(examples))
