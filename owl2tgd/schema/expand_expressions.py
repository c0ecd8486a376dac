"""Replace each class expression that stands as a type by what it says of its members.

?x a [ owl:onProperty :teaches ; owl:someValuesFrom :Course ]    becomes    ?x :teaches [ a :Course ]
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod

from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.vocabulary import owl
from rewrite.errors import LimitError
from rewrite.logic import TOP, TRIPLE, TYPE, Atom, Constant, Query, Term, Variable, substitute, triple_atom, variables
from rewrite.names import Names
from rewrite.spelling import RDF, XSD, local_name, split_literal

MOST_ALTERNATIVES = 256

_SAME = v.binary("<the same term>")
_KINDS = frozenset(map(v.unary, v.CLASS_TYPES))

Conjunctions = list[tuple[Atom, ...]]


class _Unknown(Exception):
    """No union of conjunctive queries says what the expression does."""


@dataclass(frozen=True, slots=True)
class Expanded:
    union: tuple[Query, ...]
    nodes: frozenset[Variable] = frozenset()
    """The variables that stood for the expressions and their parts."""
    is_whole: bool = True
    """False if an expression is left as it is written."""


def typed_expressions(atoms: Collection[Atom]) -> list[Atom]:
    """The atoms whose class the other atoms describe as an expression."""
    typed = [atom for atom in atoms if atom.predicate == TRIPLE and atom.terms[1] == TYPE]
    built = {atom.terms[0] for atom in atoms if typed and v.spell(atom.predicate) in v.CONSTRUCTORS}
    return [atom for atom in typed if isinstance(atom.terms[2], Variable) and atom.terms[2] in built]


def expand_expressions(query: Query) -> Expanded:
    """An expression whose node is part of the answer is asked for as it is written."""
    parts: list[Conjunctions] = []
    used, nodes, is_whole = set[Atom](), set[Variable](), True
    names = Names(each.name for each in variables(query.atoms))
    for atom in typed_expressions(query.atoms):
        reader = _Reader(query.atoms, names, {atom})
        try:
            found = reader.members(atom.terms[0], atom.terms[2])
        except _Unknown:
            is_whole = is_whole and atom.terms[2] in query.answer
            continue
        if reader.nodes.isdisjoint([*query.answer, *variables(set(query.atoms) - reader.used)]):
            parts.append(found)
            used |= reader.used
            nodes |= reader.nodes
    if not parts:
        return Expanded((query,), is_whole=is_whole)
    rest = tuple(atom for atom in query.atoms if atom not in used)
    union = (each for atoms in _conjoin([[rest], *parts]) for each in _equate(Query(query.answer, atoms)))
    return Expanded(tuple(union), frozenset(nodes), is_whole)


@dataclass(frozen=True, slots=True)
class _Reader:
    atoms: Sequence[Atom]
    names: Names
    used: set[Atom]
    nodes: set[Variable] = field(default_factory=set)

    def members(self, member: Term, node: Term) -> Conjunctions:
        if not any(v.spell(atom.predicate) in v.CONSTRUCTORS for atom in self._about(node)):
            return [(self._triple(member, TYPE, node),)]
        match self._parts(node):
            case {"intersectionOf": head, **rest} if not rest:
                return _conjoin([self.members(member, each) for each in self._items(head)])
            case {"unionOf": head, **rest} if not rest:
                return [atoms for each in self._items(head) for atoms in self.members(member, each)]
            case {"oneOf": head, **rest} if not rest:
                return [(TOP(member), _SAME(member, each)) for each in self._items(head)]
            case {"onProperty": role, **rest}:
                return self._restriction(member, role, rest)
        raise _Unknown

    def _restriction(self, member: Term, role: Term, parts: dict[str, Term]) -> Conjunctions:
        other = self.names.variable("filler")
        filler = parts.get("someValuesFrom") or parts.get("onClass") or parts.get("onDataRange")
        match sorted(parts.items()):
            case [("hasValue", value)]:
                return [(self._edge(member, role, value),)]
            case [("hasSelf", flag)] if _lexical(flag) in ("true", "1"):
                return [(self._edge(member, role, member),)]
            case [("someValuesFrom", _)]:
                pass
            case [("minCardinality", least)] if _lexical(least) == "1":
                pass
            case [("minQualifiedCardinality", least), ("onClass" | "onDataRange", _)] if _lexical(least) == "1":
                pass
            case _:
                raise _Unknown
        edge: Conjunctions = [(self._edge(member, role, other),)]
        if filler is None or str(filler) == v.LITERAL:
            return edge
        if str(filler).startswith((XSD, RDF), 1):
            raise _Unknown
        return _conjoin([edge, self.members(other, filler)])

    def _edge(self, subject: Term, role: Term, value: Term) -> Atom:
        if any(v.spell(atom.predicate) == owl("inverseOf") for atom in self._about(role)):
            return self._edge(value, self._parts(role)["inverseOf"], subject)
        return self._triple(subject, role, value)

    def _items(self, cell: Term) -> list[Term]:
        items = []
        while str(cell) != v.NIL:
            if (parts := self._parts(cell)).keys() != {"first", "rest"}:
                raise _Unknown
            items.append(parts["first"])
            cell = parts["rest"]
        return items

    def _parts(self, node: Term) -> dict[str, Term]:
        """What is said of the node, by the local names of OWL and RDF."""
        atoms = [atom for atom in self._about(node) if atom.predicate not in _KINDS]
        parts = {local_name(atom.predicate.name): atom.terms[-1] for atom in atoms}
        is_syntax = all(v.spell(atom.predicate) in v.PARTS | {owl("inverseOf")} for atom in atoms)
        if not isinstance(node, Variable) or node in self.nodes or len(parts) < len(atoms) or not is_syntax:
            raise _Unknown
        self.nodes.add(node)
        self.used.update(self._about(node))
        return parts

    def _about(self, node: Term) -> list[Atom]:
        return [atom for atom in self.atoms if isinstance(node, Variable) and atom.terms[:1] == (node,)]

    def _triple(self, subject: Term, verb: Term, value: Term) -> Atom:
        if not (isinstance(verb, Variable) or (isinstance(verb, Constant) and verb.text[0] == "<")):
            raise _Unknown
        return triple_atom(subject, verb, value)


def _lexical(term: Term) -> str | None:
    return split_literal(term.text)[0] if isinstance(term, Constant) and term.is_literal else None


def _conjoin(parts: Sequence[Conjunctions]) -> Conjunctions:
    if prod(map(len, parts)) > MOST_ALTERNATIVES:
        raise LimitError(f"the class expressions of a pattern have over {MOST_ALTERNATIVES} alternatives; use UNION")
    return [tuple({atom: None for atoms in choice for atom in atoms}) for choice in product(*parts)]


def _equate(query: Query) -> Iterator[Query]:
    """The query with one term for those that it says are the same, unless they cannot be."""
    while same := next((atom for atom in query.atoms if atom.predicate == _SAME), None):
        one, other = sorted(same.terms, key=lambda term: not isinstance(term, Variable))
        if one != other and not isinstance(one, Variable):
            return
        mapping = {one: other} if isinstance(one, Variable) else {}
        atoms = tuple(atom.substitute(mapping) for atom in query.atoms if atom != same)
        query = Query(substitute(query.answer, mapping), atoms)
    yield query
