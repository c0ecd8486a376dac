"""Takes a query, and gives the reasons why it may have fewer answers than its author expects."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from owl2tgd.advice.horn import horn_advice, horn_gaps
from owl2tgd.knowledge.base import KnowledgeBase
from owl2tgd.knowledge.near_misses import near_twins
from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import vocabulary
from owl2tgd.schema.expand_direct_types import with_plain_types
from owl2tgd.schema.expand_expressions import expand_expressions
from rewrite.algebra.nodes import Among
from rewrite.logic import TOP, TRIPLE, Constant, Kind, Predicate, Query, Variable
from rewrite.program import Program, Rule
from rewrite.spelling import RDF, Prefixes, abbreviate, iri, local_name

if TYPE_CHECKING:
    from owl2tgd.advice.missing import Gaps

_GAPS: "WeakKeyDictionary[KnowledgeBase, Gaps]" = WeakKeyDictionary()
_NAMED_AXIOMS = 3
_SEARCHED_INDIVIDUALS = 5000
_STANDARD = "http://www.w3.org/"
_AS_WRITTEN = (
    "answers may be missing, as a class expression is matched only where it is stated as a type; members are found for "
    "intersections, unions, enumerations, owl:hasValue, owl:hasSelf, and some values from a class"
)
_ROLES = {1: "a class", 2: "a property"}


def warn_of_doubts(
    request: Request, union: Sequence[Query], *, answering: bool, among: Among | None = None, whole: bool = True
) -> None:
    """Unless the query is `answering` now, its rewriting may run on any data. It reads the `whole` data, or graphs."""
    if request.internal or not request.doubts:
        return
    for message in _doubts(request, union, answering):
        request.warn(message)
    if request.stated:
        return
    expanded = [expand_expressions(with_plain_types(query)) for query in union]
    if request.base.ontology.is_owl and not all(each.is_whole for each in expanded):
        request.warn(_AS_WRITTEN)
    fixed = {variable: values[0] for variable, values in (among or {}).items() if len(values) == 1}
    asked = [Query(q.answer, tuple(a.substitute(fixed) for a in q.atoms)) for each in expanded for q in each.union]
    for message in _omissions(request.base, asked, answering, whole):
        request.warn(message)
    for cause in horn_gaps(request, asked, answering=answering):
        request.warn(f"answers may be missing, as {cause}")
    if not request.needs_solver and (request.method.encoding or request.method.steps or request.on_witness):
        request.warn(f"only gs takes --steps, --encoding and --show-witness, and the method is {request.method_name}")


def _doubts(request: Request, union: Sequence[Query], answering: bool) -> Iterator[str]:
    base, prefixes = request.base, request.all_prefixes
    atoms = [atom for query in union for atom in query.atoms]
    predicates = list({atom.predicate: None for atom in atoms if atom.predicate.kind is Kind.STORED})
    unknown = [predicate for predicate in predicates if not _is_known(predicate, request)]
    yield from (_unknown_predicate(predicate, base, prefixes) for predicate in unknown)
    if not unknown and (twin := _in_other_namespace(predicates, base)) and not near_twins(predicates[:1], [twin]):
        yield f"the ontology has no effect here: it says <{twin.name}> where query and data say <{predicates[0].name}>"
    names = {term.text: None for atom in atoms for term in atom.terms if isinstance(term, Constant)}
    if answering:
        yield from unknown_names(request, names, prefixes)


def _omissions(base: KnowledgeBase, union: Sequence[Query], answering: bool, whole: bool) -> Iterator[str]:
    """A printed rewriting may run on any data, so every axiom that can reach the query counts."""
    report = base.ontology.report
    if not answering:
        dropped = {each.axiom: str(each) for query in union for each in report.bearing_on(query, values=False)}
    elif report.omitted or equates_individuals(base):
        from owl2tgd.advice.missing import Gaps

        missing = _GAPS.setdefault(base, Gaps(base.ontology)).find(union, Request(base, lambda _: None), whole=whole)
        dropped = {entry.origin.axiom: f"{entry.origin} ({entry.reason})" for entry in missing.axioms}
        if missing.links and not base.ontology.is_horn:
            yield "answers may be missing, as the data has owl:sameAs links, which only --profile horn uses"
    else:
        return
    if dropped:
        more = len(dropped) - _NAMED_AXIOMS
        rest = f"; and {more:,} more, which `owl2tgd translate --report` lists" if more > 0 else ""
        named = "; ".join(islice(dropped.values(), _NAMED_AXIOMS))
        rest += horn_advice(base.ontology, (entry for entry in report.omitted if entry.origin.axiom in dropped))
        yield f"answers may be missing, as the rules leave out {named}{rest}"


def equates_individuals(base: KnowledgeBase) -> bool:
    """Whether the data says that two names mean the same, which no rule makes use of."""
    is_plain = base.has_data and base.ontology.is_owl and not base.ontology.is_horn
    return is_plain and vocabulary.binary(vocabulary.SAME_AS) in (base.predicates() or ())


def unknown_names(request: Request, terms: Collection[str], prefixes: Prefixes) -> Iterator[str]:
    """A message for each IRI among the spellings that occurs nowhere."""
    base = request.base
    if missing := _missing([term for term in terms if term[0] == "<"], request):
        known = list(_some_individuals(base))
        yield from (f"{_where(base)} {abbreviate(n, prefixes)}{_suggestion(n, known, prefixes)}" for n in missing)


def _where(base: KnowledgeBase) -> str:
    return "neither the ontology nor the data mentions" if base.has_data else "the ontology does not mention"


def _declared(base: KnowledgeBase) -> tuple[frozenset[Predicate], ...]:
    ontology, stored = base.ontology, base.predicates() if base.has_data else None
    return ontology.classes, ontology.properties, ontology.annotation_properties, stored or frozenset()


def _is_known(predicate: Predicate, request: Request) -> bool:
    base, name = request.base, iri(predicate.name).text
    if predicate in (TOP, TRIPLE) or name in vocabulary.KNOWN or predicate.name.startswith(RDF):
        return True
    if any(predicate in each for each in _declared(base)) or base.schema.uses(predicate):
        return True
    return base.has_data and base.predicates() is None and not request.store.unknown([name])


def _in_other_namespace(predicates: Sequence[Predicate], base: KnowledgeBase) -> Predicate | None:
    """If the ontology has none of the predicates, but each local name, its predicate for the first."""
    own = base.ontology.classes, base.ontology.properties
    if not predicates or any(p in each or p.name.startswith(_STANDARD) for p in predicates for each in own):
        return None
    twins = {(local_name(p.name), p.arity): p for p in sorted(chain(*own), key=lambda p: p.name)}
    found = [twins.get((local_name(predicate.name), predicate.arity)) for predicate in predicates]
    return found[0] if all(found) else None


def _unknown_predicate(predicate: Predicate, base: KnowledgeBase, prefixes: Prefixes) -> str:
    name, declared = iri(predicate.name).text, set(chain(*_declared(base)))
    shown = abbreviate(name, prefixes)
    if arities := sorted(other.arity for other in declared if other.name == predicate.name):
        used, meant = (_ROLES.get(n, f"a predicate of arity {n}") for n in (predicate.arity, arities[0]))
        return f"the query uses {shown} as {used}, but it is {meant}"
    known = [iri(other.name).text for other in declared if other.arity == predicate.arity]
    known += vocabulary.KNOWN if vocabulary.is_misspelt(name) else ()
    return f"{_where(base)} {shown}{_suggestion(name, known, prefixes)}"


def _missing(names: Collection[str], request: Request) -> list[str]:
    base, ontology = request.base, request.base.ontology
    missing = request.store.unknown(names) - vocabulary.KNOWN - {vocabulary.NIL} if names else set()
    if missing:
        missing -= {iri(predicate.name).text for predicate in chain(*_declared(base))}
        missing = {name for name in missing if not base.schema.mentions(name)}
        atoms = chain(ontology.assertions, *(tgd.body + tgd.head for tgd in ontology.theory.tgds))
        missing -= {str(term) for atom in atoms for term in atom.terms}
    return sorted(missing)


def _some_individuals(base: KnowledgeBase) -> Iterator[str]:
    yield from (iri(predicate.name).text for predicate in chain(*_declared(base)))
    yield from (str(term) for fact in base.ontology.assertions[:_SEARCHED_INDIVIDUALS] for term in fact.terms)
    if not base.is_external:
        x, goal = Variable("x"), Predicate("individual", 1, Kind.DERIVED)
        rows = base.store.select(Program((Rule(goal(x), (TOP(x),)),), goal), limit=_SEARCHED_INDIVIDUALS)
        yield from (name for (name,) in rows)


def _suggestion(name: str, known: Collection[str], prefixes: Prefixes) -> str:
    """The nearest local name, so that a wrong namespace is caught as well as a slip."""
    from difflib import SequenceMatcher, get_close_matches

    by_local_name: dict[str, list[str]] = {}
    for other in sorted(known):
        if other[0] == "<":
            by_local_name.setdefault(local_name(other[1:-1]).lower(), []).append(other)
    close = get_close_matches(local_name(name[1:-1]).lower(), by_local_name, n=1, cutoff=0.7)
    if not close:
        return ""
    best = max(by_local_name[close[0]][:100], key=lambda other: SequenceMatcher(None, name, other).ratio())
    return f"; did you mean {abbreviate(best, prefixes)}?"
