"""Sorts an ontology's triples into logical axioms, declarations and assertions, leaving none out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from owl2tgd.ontology import axioms as ax
from owl2tgd.ontology import vocabulary as v
from owl2tgd.ontology.expressions import Expression, Namer, Role, in_order
from owl2tgd.ontology.parse.structures import MalformedError, Parts, Structures
from owl2tgd.ontology.vocabulary import owl, swrl
from rewrite.graphs import components
from rewrite.logic import Triple
from rewrite.spelling import OWL, RDF, XSD, local_name

_INVERSE_OF = owl("inverseOf")
_ANNOTATED = owl("annotatedSource"), owl("annotatedProperty"), owl("annotatedTarget")
_FACETS = frozenset({f"<{RDF}langRange>"}) | {
    f"<{XSD}{name}>"
    for name in (
        *("minInclusive", "maxInclusive", "minExclusive", "maxExclusive", "totalDigits", "fractionDigits"),
        *("length", "minLength", "maxLength", "pattern"),
    )
}


@dataclass(slots=True)
class Parsed:
    axioms: dict[ax.Axiom, str] = field(default_factory=dict)
    """Each with its file."""
    declarations: list[Triple] = field(default_factory=list)
    assertions: list[Triple] = field(default_factory=list)
    """Facts and annotations. Only the signature tells them apart."""
    remarks: list[Triple] = field(default_factory=list)
    """Annotations on axioms and expressions."""
    unused: list[Triple] = field(default_factory=list)
    """One triple of each expression that no axiom refers to."""


def parse_triples(triples: Mapping[Triple, str], name: Namer) -> Parsed:
    """Takes each triple with the name of its file."""
    parts: Parts = {}
    statements: dict[Triple, str] = {}
    for triple, file in triples.items():
        if _is_part(*triple):
            parts.setdefault(triple[0], {}).setdefault(triple[1], []).append(triple[2])
        else:
            statements[triple] = file
    structures = Structures(parts, len(triples), name)
    for triple, file in list(_annotated(statements, structures)):
        statements.setdefault(triple, file)

    parsed = Parsed()
    for triple, file in statements.items():
        structures.file = file
        try:
            axiom = _axiom(triple, structures, name)
        except MalformedError as error:
            axiom = ax.Stray(triple, str(error))
        if axiom:
            parsed.axioms.setdefault(axiom, file)
        elif triple[1] == v.TYPE and triple[2] in v.DECLARATIONS:
            if triple[0][0] == "<" or triple[2] in (owl("Ontology"), owl("NamedIndividual")):
                parsed.declarations.append(triple)
        elif triple[1] != v.TYPE or not (triple[2] in v.NODE_TYPES or triple[2].startswith(v.SWRL, 1)):
            parsed.assertions.append(triple)

    def file_of(node: str) -> str:
        part, values = next(iter(parts[node].items()))
        return triples[node, part, values[0]]

    for node in parts:
        if node[0] == "<" and not v.CONSTRUCTORS.isdisjoint(parts[node]):
            structures.file = file_of(node)
            parsed.axioms.setdefault(ax.EquivalentClasses(node, structures.built(node)), structures.file)
    _account_for_nodes(parsed, structures, file_of)
    parsed.axioms = _join_equivalences(parsed.axioms)
    return parsed


def _is_part(subject: str, verb: str, value: str) -> bool:
    if verb in v.PARTS or verb.startswith(v.SWRL, 1):
        return True
    return subject[0] == "_" and (verb in _FACETS or (verb == _INVERSE_OF and value[0] == "<"))


def _annotated(statements: Mapping[Triple, str], structures: Structures) -> Iterator[tuple[Triple, str]]:
    """The axioms that annotations are about. They may have a copy of a blank node, or be stated nowhere else."""
    for (node, verb, kind), file in statements.items():
        if verb == v.TYPE and kind == owl("Axiom"):
            try:
                source, relation, target = (structures.one(node, part) for part in _ANNOTATED)
            except MalformedError:
                continue
            if source[0] != '"' and relation[0] == "<" and not _is_part(source, relation, target):
                yield (source, relation, target), file


def _axiom(triple: Triple, read: Structures, name: Namer) -> ax.Axiom | None:
    subject, verb, value = triple
    if verb == v.TYPE:
        return _typing(subject, value, read, name)
    if verb not in v.AXIOM_PROPERTIES:
        _check_spelling(verb, name)
        return None
    match verb[verb.rindex("#") + 1 : -1]:
        case "subClassOf":
            return ax.SubClass(read.expression(subject), read.expression(value))
        case "equivalentClass":
            return ax.EquivalentClasses(read.expression(subject), read.expression(value))
        case "disjointWith":
            return ax.DisjointClasses(in_order([read.expression(subject), read.expression(value)]))
        case "disjointUnionOf":
            return ax.DisjointUnion(read.expression(subject), read.expressions(value))
        case "subPropertyOf":
            return ax.SubProperty(read.role(subject), read.role(value))
        case "propertyChainAxiom":
            return ax.PropertyChain(tuple(map(read.role, read.items(value))), read.role(subject))
        case "equivalentProperty":
            return ax.EquivalentProperties(*sorted([read.role(subject), read.role(value)]))
        case "inverseOf":
            return _inverses(read.role(subject), read.role(value))
        case "propertyDisjointWith":
            return ax.DisjointProperties(tuple(sorted([read.role(subject), read.role(value)])))
        case "domain":
            return ax.Domain(read.role(subject), read.expression(value))
        case "range":
            return ax.Range(read.role(subject), read.expression(value))
        case "hasKey":
            return ax.HasKey(read.expression(subject), tuple(sorted(map(read.role, read.items(value)))))
        case "sameAs":
            return ax.SameIndividual(*_individuals([subject, value]))
        case _:
            return ax.DifferentIndividuals(_individuals([subject, value]))


def _typing(node: str, kind: str, read: Structures, name: Namer) -> ax.Axiom | None:
    if kind[0] != "<":
        return ax.ClassAssertion(node, read.expression(kind))
    if kind in v.TRAITS:
        return ax.Characteristic(read.role(node), v.TRAITS[kind])
    if kind not in v.NODE_TYPES:
        _check_spelling(kind, name)
        return None
    read.read.add(node)
    match local_name(kind[1:-1]):
        case "AllDisjointClasses":
            return ax.DisjointClasses(read.expressions(read.one(node, owl("members"))))
        case "AllDisjointProperties":
            return ax.DisjointProperties(tuple(sorted(map(read.role, read.items(read.one(node, owl("members")))))))
        case "AllDifferent":
            members = read.one(node, owl("members"), owl("distinctMembers"))
            return ax.DifferentIndividuals(_individuals(read.items(members)))
        case "NegativePropertyAssertion":
            (subject,) = _individuals([read.one(node, owl("sourceIndividual"))])
            value = read.one(node, owl("targetIndividual"), owl("targetValue"))
            return ax.NegativeAssertion(subject, read.role(read.one(node, owl("assertionProperty"))), value)
        case "Imp":
            return ax.SwrlRule(_swrl_atoms(node, "body", read), _swrl_atoms(node, "head", read))
    return None


def _inverses(first: Role, second: Role) -> ax.EquivalentProperties:
    names = sorted([first.name, second.name])
    return ax.EquivalentProperties(Role(names[0]), Role(names[1], inverse=first.inverse == second.inverse))


def _individuals(terms: list[str]) -> tuple[str, ...]:
    if any(term[0] == '"' for term in terms):
        raise MalformedError("a literal in place of an individual")
    return tuple(sorted(terms))


def _swrl_atoms(rule: str, side: str, read: Structures) -> tuple[Expression | Role, ...]:
    found: list[Expression | Role] = []
    for atom in read.items(read.one(rule, swrl(side))):
        read.read.add(atom)
        parts = read.parts.get(atom, {})
        found += map(read.expression, parts.get(swrl("classPredicate"), ()))
        found += map(read.role, parts.get(swrl("propertyPredicate"), ()))
        for arguments in parts.get(swrl("arguments"), ()):
            read.items(arguments)
    return tuple(found)


def _check_spelling(term: str, name: Namer) -> None:
    if v.is_misspelt(term):
        meant = _closest(local_name(term[1:-1]).lower(), term.startswith(OWL, 1))
        raise MalformedError(f"there is no {name(term)}" + (f"; did you mean {name(meant)}?" if meant else ""))


@cache
def _closest(word: str, prefer_owl: bool) -> str | None:
    from difflib import get_close_matches

    known = sorted(v.KNOWN, key=lambda term: (term.startswith(OWL, 1) == prefer_owl, term))
    terms = {local_name(term[1:-1]).lower(): term for term in known}
    return next((terms[match] for match in get_close_matches(word, terms, n=1, cutoff=0.8)), None)


def _account_for_nodes(parsed: Parsed, structures: Structures, file_of: Callable[[str], str]) -> None:
    """Set apart what is said about the nodes of axioms, and find a place for the nodes that no axiom has used."""
    parts, read = structures.parts, structures.read
    notes = {node for node in parts if _ANNOTATED[0] in parts[node]}
    targets = (target for node in notes for target in parts[node].get(_ANNOTATED[2], ()))
    read |= _reachable((target for target in targets if target in parts and target[0] == "_"), parts)

    stated, parsed.assertions = parsed.assertions, []
    for triple in stated:
        syntactic = triple[0] in read and (triple[0][0] == "_" or triple[0] in notes)
        (parsed.remarks if syntactic else parsed.assertions).append(triple)

    unread = {node: of_node for node, of_node in parts.items() if node not in read}
    inner = {value for of_node in unread.values() for values in of_node.values() for value in values}
    loose = _reachable([node for node, of_node in unread.items() if not set(of_node) <= {v.FIRST, v.REST}], unread)
    for node, of_node in unread.items():
        triples = [(node, part, value) for part, values in of_node.items() for value in values]
        if node not in loose:
            parsed.assertions += triples  # A list that is the value of a fact or an annotation.
        elif node[0] == "_" and not (v.CONSTRUCTORS | {_INVERSE_OF}).isdisjoint(of_node):
            parsed.unused += [] if node in inner else [min(triples)]
        elif node not in inner:
            parsed.axioms[ax.Stray(min(triples), "part of no axiom")] = file_of(node)


def _reachable(starts: Iterable[str], parts: Parts) -> set[str]:
    found = set(starts)
    pending = list(found)
    while pending:
        for values in parts[pending.pop()].values():
            new = {value for value in values if value in parts and value[0] == "_"} - found
            found |= new
            pending += new
    return found


def _join_equivalences(axioms: dict[ax.Axiom, str]) -> dict[ax.Axiom, str]:
    """Pair each member of a set of equivalents with its first name.

    RDF writes such a set as a chain of pairs in any order, and a link outside the profile must not break the chain.
    """
    joined: dict[ax.Axiom, str] = {}
    classes: dict[Expression, dict[Expression, str]] = {}
    roles: dict[Role, dict[Role, str]] = {}
    for axiom, file in axioms.items():
        match axiom:
            case ax.EquivalentClasses(first, second) if first != second:
                classes.setdefault(first, {})[second] = classes.setdefault(second, {})[first] = file
            case ax.EquivalentProperties(one, other) if one != other and not (one.inverse or other.inverse):
                roles.setdefault(one, {})[other] = roles.setdefault(other, {})[one] = file
            case _:
                joined[axiom] = file
    for expressions in components(classes):
        hub, *others = in_order(expressions)
        joined |= {ax.EquivalentClasses(hub, member): min(classes[member].values()) for member in others}
    for properties in components(roles):
        main, *rest = sorted(properties)
        joined |= {ax.EquivalentProperties(main, role): min(roles[role].values()) for role in rest}
    return joined
