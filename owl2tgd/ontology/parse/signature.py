"""Tells what each name stands for: by its declarations, or where it has none, by its use."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from owl2tgd.ontology import axioms as ax
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.datatypes import is_datatype
from owl2tgd.ontology.expressions import (
    And,
    Cardinality,
    Expression,
    Faceted,
    HasSelf,
    HasValue,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
    in_order,
)
from owl2tgd.ontology.parse.parse_triples import Parsed
from owl2tgd.ontology.vocabulary import owl
from rewrite.graphs import components, reach, undirected


@dataclass(slots=True)
class Signature:
    """Sets of spellings. A name may be in several, and a property need be of no kind."""

    classes: set[str] = field(default_factory=set)
    datatypes: set[str] = field(default_factory=set)
    properties: set[str] = field(default_factory=set)
    objects: set[str] = field(default_factory=lambda: {v.TOP_OBJECT, v.BOTTOM_OBJECT})
    data: set[str] = field(default_factory=lambda: {v.TOP_DATA, v.BOTTOM_DATA})
    annotations: set[str] = field(default_factory=lambda: set(v.ANNOTATIONS))
    in_axioms: set[str] = field(default_factory=set)
    """The properties that some axiom mentions."""
    definitions: dict[str, Expression] = field(default_factory=dict)
    """Of the ontology's own datatypes."""

    def meaning(self, expression: Expression) -> Expression:
        return self.definitions.get(expression, expression) if isinstance(expression, str) else expression

    def is_attribute(self, name: str) -> bool:
        return name in self.data and name not in self.objects

    def is_annotation(self, name: str) -> bool:
        return name in self.annotations and name not in self.objects and name not in self.data

    def is_data_range(self, expression: Expression) -> bool:
        match expression:
            case str():
                return expression in self.datatypes or is_datatype(expression)
            case And(operands) | Or(operands):
                return any(map(self.is_data_range, operands))
            case Not(operand):
                return self.is_data_range(operand)
            case OneOf(members):
                return any(member[0] == '"' for member in members)
        return isinstance(expression, Faceted)

    def has_values(self, role: Role, filler: Expression) -> bool:
        """Whether a restriction or range is about data values."""
        return self.is_attribute(role.name) or self.is_data_range(filler)


def find_signature(parsed: Parsed) -> Signature:
    signature = Signature()
    kinds = {
        **dict.fromkeys(v.CLASS_TYPES, signature.classes),
        **dict.fromkeys(v.DATATYPE_TYPES, signature.datatypes),
        **dict.fromkeys(v.ANNOTATION_TYPES, signature.annotations),
        owl("ObjectProperty"): signature.objects,
        owl("DatatypeProperty"): signature.data,
    }
    for name, _, kind in parsed.declarations:
        if kind in kinds:
            kinds[kind].add(name)
        if kind in v.PROPERTY_TYPES:
            signature.properties.add(name)
    _define_datatypes(parsed.axioms, signature)
    uses = _Uses(signature)
    for axiom in parsed.axioms:
        uses.axiom(axiom)
    for _, verb, value in parsed.assertions:
        if verb == v.TYPE:
            uses.expression(value)
        else:
            signature.properties.add(verb)
            (uses.with_literals if value[0] == '"' else uses.with_individuals).add(verb)
    signature.properties |= signature.in_axioms
    uses.settle()
    signature.classes -= v.EXTREMES
    signature.properties -= v.EXTREMES
    return signature


def _define_datatypes(axioms: Iterable[ax.Axiom], signature: Signature) -> None:
    """In a set of equivalent data ranges, the ontology's own names stand for the first of the others."""
    pairs = ((axiom.first, axiom.second) for axiom in axioms if isinstance(axiom, ax.EquivalentClasses))
    for group in components(undirected(pairs)):
        if any(map(signature.is_data_range, group)):
            names = [member for member in group if isinstance(member, str) and not is_datatype(member)]
            meaning = in_order(set(group).difference(names) or names)[0]
            signature.datatypes.update(names)
            signature.definitions |= {name: meaning for name in names if name != meaning}


class _Uses:
    """Collects the names in axioms, and the evidence on the kind of each undeclared property."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.data: set[str] = set()
        self.objects: set[str] = set()
        self.with_literals: set[str] = set()
        self.with_individuals: set[str] = set()
        self.links: list[tuple[str, str]] = []

    def axiom(self, axiom: ax.Axiom) -> None:
        match axiom:
            case ax.SubClass(one, other) | ax.EquivalentClasses(one, other):
                self.expression(one)
                self.expression(other)
            case ax.DisjointClasses(members):
                self._parts(members)
            case ax.DisjointUnion(whole, members):
                self._parts((whole, *members))
            case ax.SubProperty(first, second) | ax.EquivalentProperties(first, second):
                self._parts((first, second))
                self.links.append((first.name, second.name))
            case ax.PropertyChain(links, sup):
                self._parts((*links, sup))
            case ax.DisjointProperties(roles):
                self._parts(roles)
                self.links += [(roles[0].name, role.name) for role in roles[1:]]
            case ax.Domain(role, expression):
                self._parts((role, expression))
            case ax.Range(role, filler):
                self._restriction(role, filler)
            case ax.Characteristic(role, trait):
                self._parts([role])
                if not trait.endswith("Functional"):
                    self.objects.add(role.name)
            case ax.HasKey(expression, roles):
                self._parts((expression, *roles))
            case ax.ClassAssertion(_, expression):
                self.expression(expression)
            case ax.NegativeAssertion(_, role, value):
                self.expression(HasValue(role, value))
            case ax.SwrlRule(body, head):
                self._parts(body + head)

    def expression(self, expression: Expression) -> None:
        match expression:
            case str():
                if self.signature.is_data_range(expression):
                    self.signature.datatypes.add(expression)
                elif expression[0] == "<":
                    self.signature.classes.add(expression)
            case And(operands) | Or(operands):
                self._parts(operands)
            case Not(operand):
                self.expression(operand)
            case Some(role, filler) | Only(role, filler) | Cardinality(role, _, _, filler):
                self._restriction(role, filler)
            case HasValue(role, value):
                self._parts([role])
                (self.data if value[0] == '"' else self.objects).add(role.name)
            case HasSelf(role):
                self._parts([role])
                self.objects.add(role.name)

    def _parts(self, parts: Iterable[Expression | Role]) -> None:
        for part in parts:
            if not isinstance(part, Role):
                self.expression(part)
                continue
            self.signature.in_axioms.add(part.name)
            if part.inverse:
                self.objects.add(part.name)

    def _restriction(self, role: Role, filler: Expression) -> None:
        self._parts([role])
        if self.signature.is_data_range(filler):
            self.data.add(role.name)
            self.signature.datatypes.update([filler] if isinstance(filler, str) else ())
        elif filler != v.THING and not self.signature.is_attribute(role.name):
            self.objects.add(role.name)
            self.expression(filler)

    def settle(self) -> None:
        """Declarations count first, then axioms, then related properties, and last the ontology's own facts."""
        signature = self.signature
        undeclared = signature.properties - signature.objects - signature.data - signature.annotations
        signature.data |= self.data & undeclared
        signature.objects |= self.objects & undeclared
        undeclared -= self.data | self.objects
        neighbours = {name: undeclared.intersection(others) for name, others in undirected(self.links).items()}
        signature.objects.update(reach(signature.objects, neighbours))
        signature.data.update(reach(signature.data, neighbours))
        undeclared -= signature.objects | signature.data
        literal_only = (self.with_literals - self.with_individuals) & undeclared
        signature.data.update(undeclared.intersection(reach(literal_only, neighbours)))
