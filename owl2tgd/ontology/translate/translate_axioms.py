"""Takes axioms, and gives their rules and an entry in the report for each."""

from collections.abc import Mapping
from dataclasses import replace

from owl2tgd.ontology import axioms as ax
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.expressions import Namer, OneOf, Or, Role
from owl2tgd.ontology.losses import Loss, Reason, UnusableError, implication
from owl2tgd.ontology.parse.signature import Signature
from owl2tgd.ontology.report import Entry, Status
from owl2tgd.ontology.translate.ranges import X, Y
from owl2tgd.ontology.translate.rules import EVERYTHING, Apart, Denied, Distinct, Rules
from owl2tgd.ontology.translate.translate_classes import Inclusions
from owl2tgd.ontology.translate.translate_horn import HornInclusions
from rewrite.logic import Constant, Origin, Predicate

# These come first, as `p some D` on the left is plain `p some rdfs:Literal` where the range of p lies within D.
_FIRST = (ax.SubProperty, ax.EquivalentProperties, ax.Range)


def translate_axioms(
    axioms: Mapping[ax.Axiom, str], signature: Signature, name: Namer, profile: str
) -> tuple[Rules, list[Entry]]:
    """Takes each axiom with its file. The order of the rules depends on neither the axioms' order nor their syntax."""
    rules = Rules(signature)
    inclusions = HornInclusions(rules) if profile == "horn" else Inclusions(rules, profile == "dl-lite")
    entries = []
    for axiom, file in sorted(axioms.items(), key=lambda item: (not isinstance(item[0], _FIRST), item[0].show(str))):
        rules.begin(Origin(axiom.show(name), file))
        written = rules.count()
        try:
            _translate(axiom, inclusions)
        except UnusableError as error:
            rules.losses.append(replace(error.loss, gains=_mentioned(axiom)))
        if rules.losses:
            status = Status.PARTLY_USED if rules.kept else Status.DROPPED
            losses = tuple(dict.fromkeys(rules.losses))
            entries.append(Entry(rules.origin, status, losses[0].reason, losses, axiom))
        elif rules.kept:
            how = "translated to rules" if rules.count() > written else "applied to the data directly"
            entries.append(Entry(rules.origin, Status.USED, how))
        else:
            entries.append(Entry(rules.origin, Status.WITHOUT_EFFECT, rules.idle_because))
    return rules, entries


def horn_uses_more(entry: Entry, signature: Signature) -> bool:
    """Whether the Horn profile loses less of an axiom than the profile that made the entry."""
    if entry.axiom is None:
        return False
    _, [other] = translate_axioms({entry.axiom: ""}, signature, str, "horn")
    return not {loss.reason for loss in entry.losses} <= {loss.reason for loss in other.losses}


def _translate(axiom: ax.Axiom, inclusions: Inclusions) -> None:
    rules, signature = inclusions.rules, inclusions.rules.signature
    match axiom:
        case ax.SubClass(sub, sup):
            inclusions.include(sub, sup)
        case ax.EquivalentClasses(first, second):
            if first != second and signature.meaning(first) == signature.meaning(second):
                rules.kept = True
            else:
                inclusions.include(first, second)
                inclusions.include(second, first)
        case ax.DisjointClasses(members):
            inclusions.separate(members)
        case ax.DisjointUnion(whole, members):
            inclusions.separate(members)
            inclusions.include(Or(members), whole)
            inclusions.include(whole, Or(members))
        case ax.SubProperty(narrow, wide) | ax.PropertyChain((narrow,), wide):
            _include(narrow, wide, rules)
        case ax.EquivalentProperties(one, other):
            _include(one, other, rules)
            _include(other, one, rules)
        case ax.PropertyChain(links, wide):
            inclusions.chain(links, wide)
        case ax.DisjointProperties(roles):
            edges = [rules.edge(role, X, Y) for role in roles]
            rules.separate([[edge] for edge in edges], (X, Y))
            if len(valued := [edge.predicate for edge in edges if _may_have_values(edge.predicate.name, rules)]) > 1:
                rules.check(Apart(tuple(valued), rules.origin))
        case ax.Domain(role) | ax.Range(role) if signature.is_annotation(role.name):
            rules.idle_because = "domain or range of an annotation property"
        case ax.Domain(role, expression):
            if expression != v.THING:
                inclusions.conclude([(rules.edge(role, X, Y),)], expression)
        case ax.Range(role, expression):
            inclusions.restrict(role, expression)
        case ax.Characteristic(role, trait):
            _characterise(role, trait, inclusions)
        case ax.HasKey(expression, roles):
            inclusions.identify(expression, roles)
        case ax.ClassAssertion(individual, expression):
            rules.name_individuals([individual])
            inclusions.include(OneOf((individual,)), expression)
        case ax.NegativeAssertion(subject, role, value):
            rules.name_individuals([subject, value])
            rules.check(Denied(rules.edge(role, Constant(subject), Constant(value)), rules.origin))
        case ax.SameIndividual(left, right):
            rules.name_individuals([left, right])
            if left != right:
                inclusions.same(left, right)
        case ax.DifferentIndividuals(individuals):
            rules.name_individuals(individuals)
            rules.check(Distinct(individuals, rules.origin))
        case ax.SwrlRule(body, head):
            rules.losses.append(implication(Reason.RULE, body, head))
        case ax.Stray():
            raise UnusableError(Loss(Reason.MALFORMED))


def _mentioned(axiom: ax.Axiom) -> tuple[Predicate, ...]:
    """Each name of the axiom, as a class and as a property: one that makes no sense may have been meant to give any."""
    names: dict[str, str] = {}
    axiom.show(lambda spelling: names.setdefault(spelling, spelling))
    return tuple(kind(name) for name in names if name[0] == "<" and name != v.THING for kind in (v.unary, v.binary))


def _may_have_values(iri: str, rules: Rules) -> bool:
    return f"<{iri}>" in rules.signature.data or f"<{iri}>" not in rules.signature.objects


def _include(sub: Role, sup: Role, rules: Rules) -> None:
    if sup.name not in (v.TOP_OBJECT, v.TOP_DATA):
        if sub.inverse != sup.inverse and any(rules.signature.is_attribute(role.name) for role in (sub, sup)):
            raise UnusableError(Loss(Reason.MIXED))
        sub, sup = (~sub, ~sup) if sub.inverse else (sub, sup)
        rules.derive((rules.edge(sub, X, Y),), rules.edge(sup, X, Y))


def _characterise(role: Role, trait: str, inclusions: Inclusions) -> None:
    rules = inclusions.rules
    if trait.endswith("Functional"):
        inclusions.at_most_one(role if trait == "Functional" else ~role)
        return
    if rules.signature.is_attribute(role.name):
        raise UnusableError(Loss(Reason.MIXED))
    edge = rules.edge(role, X, Y).predicate
    match trait:
        case "Symmetric":
            rules.derive((edge(X, Y),), edge(Y, X))
        case "Asymmetric":
            rules.forbid((edge(X, Y), edge(Y, X)))
        case "Reflexive":
            rules.derive(EVERYTHING, edge(X, X))
        case "Irreflexive":
            rules.forbid((edge(X, X),))
        case "Transitive" if role.name not in v.EXTREMES:
            inclusions.transitive(role)
