"""Takes a program and gives one graph pattern, in which each use of a derived predicate is a copy of its rules."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from rewrite.errors import LimitError
from rewrite.logic import TRIPLE, Atom, Kind, Predicate, Term, Variable, substitute, variables
from rewrite.names import Names
from rewrite.plan.resolve import reads, unify
from rewrite.program import Program
from sparql.write.flatten import flatten, simplify
from sparql.write.pattern import COPY, FUNCTIONS, Distinct, Group, Part, Triple, Union, Values, distinct, scope
from sparql.write.tabulate import Branch, Branches, tabulate

MAX_TERMS = 2_000_000
MAX_DEPTH = 100
LARGE = 5_000
"""Past this many terms it is worth asking for a program that shares less."""


@dataclass(frozen=True, slots=True)
class Unfolding:
    """A program that is ready to unfold. At most `terms` terms will be written, in groups `depth` deep."""

    program: Program
    branches: Branches
    terms: int
    depth: int

    @property
    def fits(self) -> bool:
        return self.terms <= MAX_TERMS and self.depth <= MAX_DEPTH


def prepare(program: Program, fallback: Callable[[], Program] | None = None) -> Unfolding:
    """Measure the program, and if it is large, an equivalent one from `fallback`. That is taken if much smaller."""
    best = _measure(program)
    if fallback and (best.terms > LARGE or not best.fits):
        other = _measure(fallback())
        if other.fits and (2 * other.terms < best.terms or not best.fits):
            best = other
    if best.fits:
        return best
    excess = f"have over {MAX_TERMS:,} terms" if best.terms > MAX_TERMS else f"nest more than {MAX_DEPTH} patterns deep"
    raise LimitError(
        f"the SPARQL rewriting would {excess}, since SPARQL must repeat a definition wherever it is used; "
        "rewrite to SQL or Datalog, which can share definitions, or split the query"
    )


def _measure(program: Program) -> Unfolding:
    branches = tabulate(flatten(program))
    terms: dict[Predicate, int] = {}
    depths: dict[Predicate, int] = {}
    for predicate, definition in branches.items():
        used = [atom.predicate for branch in definition for atom in branch.body]
        cells = sum(len(branch.head) + len(branch.columns) * len(branch.rows) for branch in definition)
        terms[predicate] = 1 + cells + sum(terms.get(other, other.arity) for other in used)
        depths[predicate] = 1 + max((depths.get(other, 0) for other in used), default=0)
    return Unfolding(program, branches, terms[program.goal], depths[program.goal])


def unfold(unfolding: Unfolding, answer: Sequence[Term], names: Names) -> Group:
    """A pattern that holds when `answer` is a tuple of the goal. It may repeat solutions, and has other variables.

    Those come from `names`, so no two scopes share a name. Engines that disagree on what a subquery or an EXISTS
    sees of its surroundings then agree.
    """
    goal = unfolding.program.goal(*answer)
    return _atom(goal, unfolding.branches, names) or Group((Values(variables([goal]), ()),))


def fresh_variable(wanted: str, names: Names) -> Variable:
    return names.variable(re.sub(r"[^A-Za-z0-9_]+", "_", wanted).strip("_") or "v")


def _atom(atom: Atom, branches: Branches, names: Names) -> Group | None:
    """`None` stands for a pattern that nothing matches."""
    groups = [group for branch in branches[atom.predicate] if (group := _branch(branch, atom, branches, names))]
    if len(groups) <= 1:
        return groups[0] if groups else None
    return Group((Union(tuple(map(_guard_table, groups))),))


def _guard_table(group: Group) -> Group:
    """Virtuoso finds nothing in a union if one of its branches is a bare table."""
    match group:
        case Group([Values(columns)], (), ()) if columns:
            return Group((Distinct(columns, group),))
    return group


def _branch(branch: Branch, call: Atom, branches: Branches, names: Names) -> Group | None:
    unified = unify(branch.head, call.terms)
    if unified is None:
        return None
    inner, outer = unified
    verb = _alternative_verb(branch)
    for variable in variables(branch.body):
        if variable not in inner:
            inner[variable] = fresh_variable(variable.name, names)
    body = simplify([atom.substitute(inner) for atom in branch.body])
    table = _restrict(substitute(branch.columns, inner), branch.rows)
    if body is None or not table.rows:
        return None

    parts: list[Part] = [table] if table.columns and not verb else []
    tests = [atom for atom in body if atom.predicate.kind is Kind.BUILTIN]
    atoms = reads(body)
    for atom in atoms:
        if atom.predicate == TRIPLE:
            verbs = tuple(row[0] for row in table.rows) if verb else (atom.terms[1],)
            parts.append(Triple(atom.terms[0], verbs, atom.terms[2]))
            continue
        group = _atom(atom, branches, names)
        if group is None:
            return None
        # Repeated solutions would multiply in a join.
        if len(atoms) > 1 or parts or outer or group.binds:
            group = distinct(variables([atom]), group)
        parts += group.parts
        tests += group.tests
    binds = (*_binds(body), *_equate(parts, outer))
    return Group(_connected(parts), tuple({test: None for test in tests if test not in binds}), binds)


def _binds(body: Sequence[Atom]) -> Iterator[Atom]:
    """The atoms of functions whose results nothing else binds. The others are tests."""
    bound = set(variables(reads(body)))
    for atom in body:
        if atom.predicate in FUNCTIONS and isinstance(result := atom.terms[-1], Variable) and result not in bound:
            bound.add(result)
            yield atom


def _alternative_verb(branch: Branch) -> bool:
    """Whether the table only lists the properties of a triple, which a path says better."""
    if len(branch.columns) != 1 or branch.columns[0] in branch.head:
        return False
    places = [
        (atom.predicate, position)
        for atom in branch.body
        for position, term in enumerate(atom.terms)
        if term == branch.columns[0]
    ]
    return places == [(TRIPLE, 1)]


def _restrict(terms: Sequence[Term], rows: Iterable[tuple[Term, ...]]) -> Values:
    """The rows that match the terms, over the variables among these."""
    first = {term: terms.index(term) for term in terms if isinstance(term, Variable)}
    matching = (
        row
        for row in rows
        if all(value == (row[first[term]] if term in first else term) for term, value in zip(terms, row, strict=True))
    )
    return Values(tuple(first), tuple({tuple(row[position] for position in first.values()): None for row in matching}))


def _equate(parts: list[Part], equal: dict[Variable, Term]) -> tuple[Atom, ...]:
    """Bind each variable to its equal by a column in one of the parts. Gives the copies that need a BIND instead."""
    copies = []
    fixed = {variable: term for variable, term in equal.items() if not isinstance(term, Variable)}
    for variable, source in equal.items():
        if not isinstance(source, Variable):
            continue
        for index, part in enumerate(parts):
            if isinstance(part, Values) and source in part.columns:
                column = part.columns.index(source)
                parts[index] = Values((*part.columns, variable), tuple((*row, row[column]) for row in part.rows))
                break
        else:
            copies.append(COPY(source, variable))
    if fixed:
        table = parts.pop(0) if parts and isinstance(parts[0], Values) else Values((), ((),))
        assert isinstance(table, Values)
        parts.insert(0, Values((*table.columns, *fixed), tuple((*row, *fixed.values()) for row in table.rows)))
    return tuple(copies)


def _connected(parts: Sequence[Part]) -> tuple[Part, ...]:
    """The parts in an order that spares a cross product to an engine that joins them as written."""
    left = [(part, set(scope(part))) for part in parts]
    bound: set[Variable] = set()
    ordered = []
    while left:
        ranks = [(not shown <= bound, shown.isdisjoint(bound)) for _, shown in left]
        part, shown = left.pop(ranks.index(min(ranks)))
        ordered.append(part)
        bound |= shown
    return tuple(ordered)
