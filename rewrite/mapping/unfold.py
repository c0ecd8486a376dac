"""A program and the branches of the stored predicates to one union of branches for its goal.

    goal(O, A) :- order(O), <amount>(O, A).      order(O) :- <Order>(O).      order(O) :- <placedBy>(O, C).

becomes `<order/{id}>, "{amount}"^^xsd:integer FROM orders`, if all three are mapped to that table and `id` is its key.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from rewrite.deadline import NEVER, Deadline
from rewrite.logic import INDIVIDUAL, Atom, Kind, Predicate, Term, Variable, variables
from rewrite.mapping.branches import Branch, Builder, Test, fixed
from rewrite.mapping.contain import drop_contained, drop_implied_rows
from rewrite.mapping.join import Join, Relation, packed, prune
from rewrite.mapping.pack import Union, pack, unite
from rewrite.mapping.shapes import SPELLED, can_meet, constant
from rewrite.plan.resolve import reads
from rewrite.program import Program, Rule

_MAX_INLINED_ROWS = 3
"""A longer join is computed by itself, without duplicates, as the program has it."""
_MAX_WIDE_BRANCHES = 256
"""Beyond three arguments, rules that only permute them could make exponentially many."""

Stored = Callable[[Predicate], Sequence[Branch]]


def unfold(program: Program, stored: Stored, max_joins: int, deadline: Deadline = NEVER) -> Union:
    """The union gives each answer once, and has a column for each of its terms."""
    unfolder = _Unfolder(stored, max_joins, deadline)
    for predicate, rules in program.definitions().items():
        unfolder.define(predicate, rules, is_goal=predicate == program.goal)
    goal = program.goal
    union = unite(goal.name, drop_contained(unfolder.branches(goal)), distinct=True, arity=goal.arity)
    union.shapes = tuple(shape if shape.holes else SPELLED for shape in union.shapes)
    union.keys = [tuple(field.column for fields in union.fields() for field in fields)]
    return union


def select(branches: Sequence[Branch], atom: Atom, head: Sequence[Term], tests: Sequence[Atom] = ()) -> list[Branch]:
    """The rule `head :- atom, tests`, where the atom's facts are the branches."""
    if not tests and tuple(head) == atom.terms == variables([atom]):
        return list(branches)
    wanted = [(at, constant(str(term))) for at, term in enumerate(atom.terms) if not isinstance(term, Variable)]
    found = []
    for branch in branches:
        if not all(can_meet(branch.head[at].shape, shape) for at, shape in wanted):
            continue
        builder = Builder()
        terms = {
            t: fixed(str(t)) for a in (*(test.terms for test in tests), head) for t in a if type(t) is not Variable
        }
        for wish, term in zip(atom.terms, builder.add(branch), strict=True):
            earlier = terms.setdefault(wish, term) if isinstance(wish, Variable) else fixed(str(wish))
            if earlier is not term:
                builder.equate(earlier, term)
        for test in tests:
            builder.check(
                Test.INDIVIDUAL if test.predicate == INDIVIDUAL else Test.DIFFERENT, *map(terms.__getitem__, test.terms)
            )
        if built := builder.build([terms[term] for term in head]):
            found.append(drop_implied_rows(built))
    return list(dict.fromkeys(found))


class _Unfolder:
    def __init__(self, stored: Stored, max_joins: int, deadline: Deadline) -> None:
        self._stored, self._max_joins, self._deadline = stored, max_joins, deadline
        self._derived: dict[Predicate, list[Branch]] = {}
        self._uses: dict[object, list[Branch]] = {}

    def branches(self, predicate: Predicate) -> Sequence[Branch]:
        return self._derived[predicate] if predicate.kind is Kind.DERIVED else self._stored(predicate)

    def define(self, predicate: Predicate, rules: Sequence[Rule], *, is_goal: bool) -> None:
        branches = list(dict.fromkeys(branch for rule in rules for branch in self._rule(rule)))
        if not is_goal and any(len(branch.rows) > _MAX_INLINED_ROWS for branch in branches):
            branches = drop_contained(branches)
            long = [branch for branch in branches if len(branch.rows) > _MAX_INLINED_ROWS]
            branches = [b for b in branches if len(b.rows) <= _MAX_INLINED_ROWS] + pack(
                predicate.name, long, always=True
            )
        if not is_goal and predicate.arity > 3 and len(branches) > _MAX_WIDE_BRANCHES:
            branches = pack(predicate.name, branches, spelled=range(predicate.arity), always=True)
        self._derived[predicate] = branches

    def _rule(self, rule: Rule) -> list[Branch]:
        self._deadline.check()
        atoms = list(dict.fromkeys(reads(rule.body)))
        tests = [atom for atom in rule.body if atom.predicate.kind is Kind.BUILTIN]
        if not all(self.branches(atom.predicate) for atom in atoms):
            return []
        if len(atoms) == 1:
            return select(self.branches(atoms[0].predicate), atoms[0], rule.head.terms, tests)
        joined = self._join(rule.head.predicate.name, atoms, [rule.head, *tests])
        return select(joined.branches, Atom(rule.head.predicate, joined.variables), rule.head.terms, tests)

    def _join(self, name: str, atoms: Sequence[Atom], readers: Sequence[Atom]) -> Relation:
        awaited = Counter(variable for atom in (*atoms, *readers) for variable in variables([atom]))
        relations, shapes = prune([self._use(a, tuple(v for v in variables([a]) if awaited[v] > 1)) for a in atoms])
        joined = Relation(name, (), [Branch(())] if all(relation.branches for relation in relations) else [])
        for place, relation in enumerate(_in_order(relations) if joined.branches else ()):
            awaited.subtract(relation.variables)
            kept = tuple(v for v in dict.fromkeys((*joined.variables, *relation.variables)) if awaited[v])
            if any(len(branch.rows) >= self._max_joins for branch in joined.branches):
                joined = packed(joined, shapes, always=True)
            joined = (
                Join(kept, shapes, self._deadline.check)(joined, relation) if place else relation._replace(name=name)
            )
        return joined

    def _use(self, atom: Atom, needed: tuple[Variable, ...]) -> Relation:
        """The atom's facts on the needed variables alone."""
        order = {variable: n for n, variable in enumerate(variables([atom]))}
        key = (
            atom.predicate,
            *(tuple(order.get(t, t) if type(t) is Variable else t for t in ts) for ts in (atom.terms, needed)),
        )
        if key not in self._uses:
            self._uses[key] = drop_contained(select(self.branches(atom.predicate), atom, needed))
        return Relation(atom.predicate.name, needed, self._uses[key])


def _in_order(relations: Sequence[Relation]) -> Iterator[Relation]:
    """Connected ones first. A class comes after the properties, whose rows often imply it."""
    left, bound = list(relations), set[Variable]()
    while left:
        place = min(
            range(len(left)),
            key=lambda n: (bound.isdisjoint(left[n].variables), len(left[n].variables) < 2, len(left[n].branches)),
        )
        bound.update(left[place].variables)
        yield left.pop(place)
