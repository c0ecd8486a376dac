"""Takes a hierarchy, and gives it as facts, for atoms that have a variable where a class or a property goes.

entailed(X, rdf:type, C) :- triple(X, P, Y), domain(P, C).        domain(:teaches, :Person).
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from rewrite.compact.hierarchy import THING, Node, Shape
from rewrite.compact.views import Views, X, Y
from rewrite.deadline import Deadline
from rewrite.errors import LimitError
from rewrite.logic import INDIVIDUAL, TRIPLE, TYPE, Atom, Constant, Number, Predicate, Term, Variable
from rewrite.program import Rule
from rewrite.spelling import iri

MAX_FACTS = 1_000_000
"""A closed hierarchy can be quadratic, which for a very deep one is more than any store takes in a query."""

_P, _LABEL = Variable("p"), Variable("label")


class Tables:
    def __init__(self, views: Views, deadline: Deadline) -> None:
        self._views, self._hierarchy, self._deadline = views, views.forest.hierarchy, deadline
        self.rules: list[Rule] = []

    def table(self, name: str, arity: int, rows: Iterable[Sequence[Term]]) -> Predicate:
        predicate = self._views.names.predicate(name, arity)
        for row in self._deadline.during(rows):
            self.rules.append(Rule(predicate(*row)))
            if len(self.rules) > MAX_FACTS:
                raise LimitError(
                    f"this query needs more than {MAX_FACTS:,} facts about the hierarchy; "
                    "name its classes and properties, or select the variables next to them"
                )
        return predicate

    def spellings(self, *shapes: Shape) -> dict[Node, Constant]:
        """The name of the class or property of each node of those shapes."""
        return {node: iri(self._hierarchy.predicate(node).name) for node in self._hierarchy.stored_nodes(*shapes)}

    def atom(self, triple: Atom) -> Atom:
        """What holds where the triple is entailed of named terms."""
        subject, verb, value = triple.terms
        return self._types(subject, value) if verb == TYPE else self._triples(subject, verb, value)

    def membership(self, name: str, labels: Mapping[Node, Term]) -> Predicate:
        """A predicate that gives each named member of one of the concepts with that concept's label."""
        member = self._views.names.predicate(name, 2)
        guard = (INDIVIDUAL(X),) if self._hierarchy.two_sorted else ()
        for source, word, body in (
            (Shape.CLASS, "class", (TRIPLE(X, TYPE, _P),)),
            (Shape.DOMAIN, "subject", (TRIPLE(X, _P, Y),)),
            (Shape.RANGE, "object", (TRIPLE(Y, _P, X), *guard)),
            (Shape.LOOP, "loop", (TRIPLE(X, _P, X),)),
        ):
            table = self._closure(f"{name}_by_{word}", source, labels.get)
            self.rules.append(Rule(member(X, _LABEL), (*body, table(_P, _LABEL))))
        for hidden in self._hierarchy.hidden_classes():
            # A hidden class only starts nulls. Its members have their named classes by other facts.
            numbers = (labels.get(node) for node in self._hierarchy.all_above([hidden]))
            read = (self._hierarchy.predicate(hidden)(X),)
            self.rules += [Rule(member(X, number), read) for number in numbers if isinstance(number, Number)]
        rows = [[labels[node]] for node in self._hierarchy.above(THING) if node in labels]
        self.rules.append(
            Rule(member(X, _LABEL), (self._views.thing(X), self.table(f"{name}_of_all", 1, rows)(_LABEL)))
        )
        return member

    def _closure(self, name: str, source: Shape, label: Callable[[Node], Term | None]) -> Predicate:
        """Each predicate of the data with the labels of the nodes above it, but for what the data says itself."""
        hierarchy = self._hierarchy
        rows = (
            (spelling, found)
            for node, spelling in self.spellings(source).items()
            if self._views.has_facts(hierarchy.predicate(node))
            for sup in hierarchy.all_above([node])
            if sup != node and (found := label(sup))
        )
        return self.table(name, 2, rows)

    @cached_property
    def _types(self) -> Predicate:
        types = self.membership("type", self.spellings(Shape.CLASS))
        self.rules.append(Rule(types(X, _LABEL), (TRIPLE(X, TYPE, _LABEL),)))
        return types

    @cached_property
    def _triples(self) -> Predicate:
        entailed, roles = self._views.names.predicate("entailed", 3), self.spellings(Shape.ROLE)
        forward = self._closure("super_property", Shape.ROLE, roles.get)
        backward = self._closure("inverse_super_property", Shape.INVERSE, roles.get)
        self.rules += [
            Rule(entailed(X, _P, Y), (TRIPLE(X, _P, Y),)),
            Rule(entailed(X, _LABEL, Y), (TRIPLE(X, _P, Y), forward(_P, _LABEL))),
            Rule(entailed(X, _LABEL, Y), (TRIPLE(Y, _P, X), backward(_P, _LABEL))),
            Rule(entailed(X, TYPE, Y), (self._types(X, Y),)),
        ]
        if self._hierarchy.looped:
            self.rules.append(Rule(entailed(X, _P, X), (self.membership("loop", self.spellings(Shape.LOOP))(X, _P),)))
        return entailed
