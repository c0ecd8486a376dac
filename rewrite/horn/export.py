"""A query under Horn rules to one program that runs on any data: with recursion, or where that can be, without."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rewrite.compact import Compact
from rewrite.deadline import Deadline
from rewrite.errors import InputError
from rewrite.graphs import strong_components
from rewrite.horn.compile import Horn, copy_rule, readable
from rewrite.horn.define import Path, X, Y, Z, word
from rewrite.horn.normalise import Merge
from rewrite.horn.select_rules import is_linear
from rewrite.logic import (
    INDIVIDUAL,
    SAME,
    TOP,
    TRIPLE,
    Atom,
    Hidden,
    Kind,
    Origin,
    Predicate,
    Query,
    Tgd,
    Variable,
    as_triple,
)
from rewrite.names import Names
from rewrite.program import Program, Rule, numbered


def recursive_program(horn: Horn, union: Sequence[Query], deadline: Deadline) -> Program:
    """Each predicate of the data gets a derived twin, which the rules and equality add to."""
    split, (equalities, merges) = horn.split(union, deadline=deadline), horn.equalities(lambda _: True, deadline)
    program = Compact(split.theory).rewrite(split.union, deadline=deadline)
    rules = [*(split.rules if split.derived else ()), *equalities, *map(_merging, merges)]
    names, twins = Names(rule.head.predicate.name for rule in program.rules), dict[Predicate, Predicate]()

    def twin(atom: Atom) -> Atom:
        predicate = split.derived.get(atom.predicate, atom.predicate)
        if predicate.kind in (Kind.DERIVED, Kind.BUILTIN):
            return atom
        if predicate not in twins:
            is_stored = predicate.kind is Kind.STORED
            twins[predicate] = names.predicate(f"{'entailed_' * is_stored}{word(predicate)}", predicate.arity)
        return twins[predicate](*atom.terms)

    written = [replace(rule, body=tuple(map(twin, rule.body))) for rule in program.rules]
    written += [
        Rule(twin(rule.head[0]), (*map(twin, rule.body), *_guards(rule)), rule.origin.axiom)
        for rule in dict.fromkeys(rules)
    ]
    same = twin(SAME(X, Y)).predicate
    written += [Rule(same(Y, X), (same(X, Y), INDIVIDUAL(Y))), Rule(same(X, Z), (same(X, Y), same(Y, Z)))]
    for predicate, own in twins.items():
        written += _twin_rules(predicate, own, same, twins.get(TRIPLE))
    return replace(program, rules=tuple(written))


def _merging(merge: Merge) -> Tgd:
    keys = [Variable(f"key{n}") for n, _ in enumerate(merge.links, 1)]
    body = tuple(link(term, key) for link, key in zip(merge.links, keys, strict=True) for term in (X, Y))
    return Tgd(body, (SAME(X, Y),), merge.origin)


def _guards(rule: Tgd) -> Iterator[Atom]:
    """A literal is in no class, and is the same as nothing else."""
    head = rule.head[0]
    terms = head.terms if head.predicate == SAME else head.terms[:1] if len({*head.terms}) == 1 else ()
    known = {atom.terms[0] for atom in rule.body if len(atom.terms) == 1}
    return (INDIVIDUAL(term) for term in terms if isinstance(term, Variable) and term not in known)


def _twin_rules(predicate: Predicate, twin: Predicate, same: Predicate, triple: Predicate | None) -> Iterator[Rule]:
    terms = [Variable(f"x{n}") for n in range(1, predicate.arity + 1)]
    if predicate.kind is Kind.STORED and not isinstance(predicate, Hidden):
        yield Rule(twin(*terms), (predicate(*terms),))
        if triple and predicate not in (TOP, TRIPLE):
            yield Rule(triple(*as_triple(predicate(*terms)) or ()), (twin(*terms),))
    for at in () if predicate == SAME else (0, 2) if predicate == TRIPLE else range(predicate.arity):
        yield Rule(twin(*terms[:at], Y, *terms[at + 1 :]), (twin(*terms), same(terms[at], Y)))


def flat_program(horn: Horn, union: Sequence[Query], deadline: Deadline, *, steps: bool = False) -> Program:
    """It ignores `owl:sameAs` in the data. With `steps`, the query's one atom gives the steps of a transitive role."""
    equalities, merges = horn.equalities(lambda each: each != SAME, deadline)
    if causes := [each.origin for each in merges] + [r.origin for r in equalities if r.head[0].predicate == SAME]:
        raise _refusal(causes[0])
    split = horn.split(union, deadline=deadline)
    rules = _steps_only(split.rules) if steps else split.rules
    joins = [rule for rule in rules if not is_linear(rule)]
    if joins and any(atom.predicate == TRIPLE for query in union for atom in query.atoms):
        raise _refusal(joins[0].origin)
    heads = {readable(rule.head[0].predicate): rule.head[0].predicate for rule in joins}
    copies = [copy_rule(hidden, fresh) for hidden, fresh in heads.items() if hidden != fresh]
    compact = Compact(replace(split.theory, tgds=(*split.theory.tgds, *copies)))

    def rewrite(queries: Sequence[Query]) -> Program:
        return compact.rewrite(queries, has_facts=lambda p: p in heads or not isinstance(p, Hidden), deadline=deadline)

    extras = {
        each: Predicate(f"derived_{word(own)}_{n}", own.arity, Kind.DERIVED)
        for n, (each, own) in enumerate(heads.items())
    }
    program = rewrite(split.union)
    written, origins = list(program.rules), dict[Predicate, Origin]()
    for number, rule in enumerate(joins):
        body = numbered(rewrite([Query(rule.head[0].terms, (*rule.body, *_guards(rule)))]), number)
        terms, extra = (X, Y)[: body.goal.arity], extras[readable(rule.head[0].predicate)]
        written += [*body.rules, Rule(extra(*terms), (body.goal(*terms),))]
        origins[body.goal] = rule.origin
    written = [
        Rule(rule.head, tuple(extras.get(a.predicate, a.predicate)(*a.terms) for a in rule.body)) for rule in written
    ]
    for predicate, extra in extras.items():
        terms = (X, Y)[: extra.arity]
        written += [] if isinstance(predicate, Hidden) else [Rule(extra(*terms), (predicate(*terms),))]
    _refuse_cycles(written, program.goal, origins)
    return replace(program, rules=tuple(written))


def _steps_only(rules: Sequence[Tgd]) -> list[Tgd]:
    """Without the rules of transitivity, if no other join could tell."""
    kept = [rule for rule in rules if not isinstance(rule.head[0].predicate, Path)]
    return kept if all(map(is_linear, kept)) else list(rules)


def _refuse_cycles(rules: Iterable[Rule], goal: Predicate, origins: dict[Predicate, Origin]) -> None:
    reads: dict[Predicate, list[Predicate]] = {}
    for rule in rules:
        reads.setdefault(rule.head.predicate, []).extend(atom.predicate for atom in rule.body)
    for group in strong_components([goal], lambda each: reads.get(each, ())):
        if len(group) > 1:
            causes = [origins[each] for each in group if each in origins]
            raise _refusal(next((each for each in causes if each.file), causes[0]))


def _refusal(origin: Origin) -> InputError:
    cause = f"this query needs {origin}, by a recursion that this language cannot express"
    return InputError(cause, hint="use --to datalog, or `owl2tgd answer`")
