"""Takes a program and facts that the store lacks, and gives a program that reads them as if they were stored."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from rewrite.logic import TOP, TRIPLE, TYPE, Atom, Constant, Kind, Predicate, Row, Table, Triple, Variable, as_triple
from rewrite.names import Names, snake_case
from rewrite.program import Program, Rule

_FEW = 20


def add_facts(program: Program, facts: Iterable[Atom], *, packed: bool = False) -> Program:
    """The arguments of the facts count for `TOP`. If `packed`, many facts of one predicate become a `Table`."""
    added: dict[Predicate, dict[Row, None]] = {predicate: {} for predicate in program.stored()}
    individuals, triples = added.get(TOP), added.get(TRIPLE)
    for fact in facts:
        if fact.predicate in added:
            added[fact.predicate][tuple(map(str, fact.terms))] = None
        if individuals is not None:
            individuals |= {(text,): None for text in map(str, fact.terms) if text[0] != '"'}
        if triples is not None and (triple := as_triple(fact)):
            triples[tuple(map(str, triple))] = None
    return _add_rows(program, added, packed)


def add_triples(program: Program, triples: Collection[Triple], *, packed: bool = False) -> Program:
    """Like `add_facts`, for distinct triples whose terms are no individuals."""
    added: dict[Predicate, list[Row]] = {predicate: [] for predicate in program.stored()}
    classes, properties = ({f"<{p.name}>": rows for p, rows in added.items() if p.arity == n} for n in (1, 2))
    for subject, verb, value in triples:
        if verb == TYPE.text and value in classes:
            classes[value].append((subject,))
        elif verb in properties:
            properties[verb].append((subject, value))
    return _add_rows(program, {**added, TRIPLE: triples} if TRIPLE in added else added, packed)


def extend_stored(program: Program, predicates: Iterable[Predicate], suffix: str) -> tuple[Program, list[Predicate]]:
    """The program with a derived predicate in the place of each stored one, to which rules can be added."""
    names = Names(rule.head.predicate.name for rule in program.rules)
    unions = {p: names.predicate(f"{snake_case(p.name)}_{suffix}", p.arity) for p in predicates}
    rules = [
        replace(rule, body=tuple(Atom(unions.get(atom.predicate, atom.predicate), atom.terms) for atom in rule.body))
        for rule in program.rules
    ]
    rules += [_include(union, predicate) for predicate, union in unions.items()]
    return replace(program, rules=tuple(rules)), list(unions.values())


def _add_rows(program: Program, added: Mapping[Predicate, Collection[Row]], packed: bool) -> Program:
    if not (added := {predicate: rows for predicate, rows in added.items() if rows}):
        return program
    program, unions = extend_stored(program, added, "with_ontology")
    rules = list(program.rules)
    for union, rows in zip(unions, added.values(), strict=True):
        if packed and len(rows) > _FEW:
            rules.append(_include(union, Table(f"{union.name}_rows", union.arity, Kind.LISTED, tuple(rows))))
        else:
            rules += [Rule(union(*map(Constant, row))) for row in rows]
    return replace(program, rules=tuple(rules))


def _include(union: Predicate, part: Predicate) -> Rule:
    terms = [Variable(f"x{position}") for position in range(1, part.arity + 1)]
    return Rule(union(*terms), (part(*terms),))
