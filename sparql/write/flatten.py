"""Takes a program and gives its definitions over `TRIPLE` alone, with each hierarchy flattened to one level."""

from collections.abc import Mapping, Sequence
from functools import partial

from rewrite.errors import InputError
from rewrite.logic import (
    INDIVIDUAL,
    NEQ,
    TOP,
    TRIPLE,
    TYPE,
    Atom,
    Kind,
    Number,
    Predicate,
    Variable,
    as_triple,
    is_literal,
    variables,
)
from rewrite.plan.resolve import outline, reads, resolve
from rewrite.program import Program, Rule
from sparql.write.terms import ABSOLUTE_IRI

Definitions = Mapping[Predicate, Sequence[Rule]]
"""A predicate comes after those it uses, the goal last."""

_MOST_INLINED = 100_000
"""Inlining can multiply rules. Past this many it stops, and the estimate of the size decides."""

_S, _P, _O = Variable("subject"), Variable("property"), Variable("object")
_NAMED = Predicate("named individual", 1, Kind.DERIVED)
_NAMED_RULES = (
    Rule(_NAMED(_S), (TRIPLE(_S, _P, _O),)),
    Rule(_NAMED(_O), (TRIPLE(_S, _P, _O), NEQ(_P, TYPE), INDIVIDUAL(_O))),
)


def flatten(program: Program) -> Definitions:
    """Drop the rules that cannot fire, and replace each rule that only passes on a view by that view's rules."""
    flat: dict[Predicate, list[Rule]] = {_NAMED: list(_NAMED_RULES)}
    views = {_NAMED}
    for predicate, rules in program.definitions().items():
        kept: dict[object, Rule] = {}
        for rule in rules:
            found = [Rule(rule.head, tuple(map(as_read, rule.body)))]
            match reads(found[0].body):
                case [atom] if atom.predicate in views and len(kept) + len(flat[atom.predicate]) <= _MOST_INLINED:
                    found = list(
                        filter(None, map(partial(resolve, found[0], found[0].body.index(atom)), flat[atom.predicate]))
                    )
                case atoms if any(atom.predicate != TRIPLE and not flat[atom.predicate] for atom in atoms):
                    continue
            for head, body in ((each.head, simplify(each.body)) for each in found):
                if body is not None:
                    kept.setdefault(outline(Rule(head, body)), Rule(head, body))
        flat[predicate] = list(kept.values())
        if all(len(reads(rule.body)) <= 1 for rule in flat[predicate]):
            views.add(predicate)
    return flat


def simplify(body: Sequence[Atom]) -> tuple[Atom, ...] | None:
    """The body without the tests that always pass, or `None` if no RDF graph matches it."""
    subjects = {atom.terms[0] for atom in body if atom.predicate == TRIPLE}
    kept: dict[Atom, None] = {}
    for atom in body:
        terms = atom.terms
        if atom.predicate == TRIPLE:
            if any(isinstance(term, Number) for term in terms) or is_literal(terms[0]) or is_literal(terms[1]):
                return None
        elif atom.predicate == INDIVIDUAL:
            if is_literal(terms[0]):
                return None
            if terms[0] in subjects or not variables([atom]):
                continue
        elif atom.predicate == NEQ:
            if terms[0] == terms[1]:
                return None
            if not variables([atom]):
                continue
        kept[atom] = None
    return tuple(kept)


def as_read(atom: Atom) -> Atom:
    """The atom as SPARQL reads it from a graph."""
    predicate = atom.predicate
    if predicate == TOP:
        return _NAMED(*atom.terms)
    if predicate == TRIPLE or predicate.kind in (Kind.DERIVED, Kind.BUILTIN):
        return atom
    if predicate.arity not in (1, 2):
        cause = f"it has {predicate.arity} arguments, and RDF holds only classes and properties"
    elif not ABSOLUTE_IRI.fullmatch(predicate.name):
        cause = "its name is not an absolute IRI"
    else:
        return TRIPLE(*as_triple(atom) or ())
    raise InputError(f"SPARQL cannot read the predicate {predicate.name}: {cause}", hint="rewrite to SQL or Datalog")
