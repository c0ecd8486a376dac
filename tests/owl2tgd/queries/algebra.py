"""Random queries with operators, and their solutions by the definitions of section 18 over the chase.

A query is a tree of tuples that never passes through the parser. It shares no code with `sparql` or `answering`.
"""

from collections import Counter
from itertools import product
from typing import NamedTuple

from rewrite.logic import Query, Variable, variables
from rewrite.spelling import XSD
from tests.oracle.cases import ATTRIBUTES, CLASSES, INDIVIDUALS, LITERALS, ROLES, STRANGER
from tests.oracle.chase import certain_answers

VARIABLES = [Variable(name) for name in "xyzw"]


class Select(NamedTuple):
    """With a `count`, which is DISTINCT or not and a variable or `*`, the columns are the keys. `limit` sorts first."""

    columns: list
    group: list
    distinct: bool = False
    count: tuple | None = None
    limit: int | None = None

    @property
    def outputs(self):
        return self.columns + [Variable("n")] * bool(self.count)


class Draw:
    def __init__(self, random, predicates):
        self.random, self.predicates, self.made = random, predicates or CLASSES, 0

    def select(self, depth, top=True):
        random = self.random
        select = Select(random.sample(VARIABLES[:3], random.randint(1, 2)), self.group(depth), random.random() < 0.3)
        if top and (bound := [part[2] for part in select.group if part[0] == "bind"]):
            select.columns.extend(bound)
        roll = random.random()
        if roll < 0.25 and top:
            count = random.choice([(False, "*"), (False, self.variable()), (True, self.variable())])
            return select._replace(columns=select.columns[: random.randint(0, 1)], count=count)
        return select._replace(limit=random.randint(1, 3)) if roll > 0.8 else select

    def group(self, depth, kinds=None):
        kinds = kinds or ["filter", "filter", "values", "bind", "path"]
        kinds = kinds + ["optional", "optional", "optional", "minus", "union", "group", "select"] * (depth > 0)
        parts = [self.part(kind, depth - 1) for kind in self.random.choices(kinds, k=self.random.randint(0, 2))]
        parts.insert(self.random.randint(0, len(parts)) * (self.random.random() < 0.2), self.part("triples", 0))
        return parts

    def part(self, kind, depth):
        random = self.random
        match kind:
            case "triples":
                return kind, [self.atom() for _ in range(random.choice([1, 1, 2]))]
            case "filter":
                return kind, self.test(2)
            case "values":
                return kind, self.variable(), random.choices([*INDIVIDUALS, *LITERALS, STRANGER, None], k=3)
            case "bind":
                self.made += 1
                return kind, self.term(), Variable(f"b{self.made}")
            case "path":
                return kind, self.variable(), random.choices(ROLES, k=2), random.random() < 0.5, self.term()
            case "union":
                return kind, self.group(depth), self.group(depth)
            case "select":
                return kind, self.select(depth, top=False)
        return kind, self.group(depth)

    def test(self, depth):
        match self.random.choice(
            ["=", "=", "!=", "BOUND", "isIRI"] + ["!", "||", "&&", "EXISTS", "EXISTS"] * (depth > 0)
        ):
            case "=" | "!=" as sign:
                return sign, self.variable(), self.term(constant=0.6)
            case "BOUND" | "isIRI" as name:
                return name, self.variable()
            case "!":
                return "!", self.test(depth - 1)
            case "EXISTS":
                return "EXISTS", [self.part("triples", 0), *[("filter", self.test(0))] * self.random.randint(0, 1)]
            case sign:
                return sign, self.test(depth - 1), self.test(depth - 1)

    def atom(self):
        predicate = self.random.choice(self.predicates)
        rest = [self.variable() if predicate in ATTRIBUTES else self.term()] * (predicate.arity - 1)
        return predicate(self.term(), *rest)

    def term(self, constant=0.1):
        return self.random.choice(INDIVIDUALS) if self.random.random() < constant else self.variable()

    def variable(self):
        return self.random.choices(VARIABLES, [5, 4, 2, 2])[0]


def write(select):
    columns = " ".join(map(str, select.columns))
    head, tail = f"SELECT {'DISTINCT ' * select.distinct}{columns}", ""
    if select.count:
        head += f" (COUNT({'DISTINCT ' * select.count[0]}{select.count[1]}) AS ?n)"
        tail = columns and f"GROUP BY {columns}"
    elif select.limit:
        tail = f"ORDER BY {' '.join(f'STR({column})' for column in select.columns)} LIMIT {select.limit}"
    return f"{head} {_group(select.group)} {tail}"


def _group(parts):
    return f"{{ {' '.join(map(_part, parts))} }}"


def _part(part):
    match part:
        case "triples", atoms:
            forms = {1: "{1} a <{0}> .", 2: "{1} <{0}> {2} ."}
            return " ".join(forms[len(atom.terms)].format(atom.predicate.name, *atom.terms) for atom in atoms)
        case "filter", test:
            return f"FILTER({_test(test)})"
        case "values", variable, terms:
            return f"VALUES {variable} {{ {' '.join(str(term or 'UNDEF') for term in terms)} }}"
        case "bind", term, variable:
            return f"BIND({term} AS {variable})"
        case "path", start, (ahead, back), repeated, end:
            return f"{{ {start} (<{ahead.name}>|^<{back.name}>){'+' * repeated} {end} }}"
        case "union", left, right:
            return f"{_group(left)} UNION {_group(right)}"
        case "select", select:
            return f"{{ {write(select)} }}"
        case kind, group:
            return f"{kind.upper().removeprefix('GROUP')} {_group(group)}"


def _test(test):
    match test:
        case "EXISTS", group:
            return f"EXISTS {_group(group)}"
        case name, operand:
            return f"{name}({_test(operand)})"
        case sign, left, right:
            return f"({_test(left)} {sign} {_test(right)})"
    return str(test)


def _mentions(tree):
    """Each occurrence of a variable, but for those that a subquery keeps to itself."""
    if isinstance(tree, Select):
        return tree.outputs
    if isinstance(tree, list | tuple):
        return [variable for branch in tree for variable in _mentions(branch)]
    return [term for term in getattr(tree, "terms", [tree]) if isinstance(term, Variable)]


def _join(left, right):
    return [a | b for a, b in product(left, right) if all(a[name] == b[name] for name in a.keys() & b.keys())]


class Algebra:
    """Solutions are dictionaries of spellings. `uses` counts the mentions in the query, or is `None` if all count."""

    def __init__(self, theory, facts):
        self.theory, self.facts, self.known = theory, facts, {}

    def rows(self, select, certain):
        certain = certain and not (select.count and not select.count[0])
        uses = Counter(_mentions([select.columns, select.group, select.count])) if certain else None
        solutions = self.group(select.group, uses, {})
        rows = [tuple(map(solution.get, select.columns)) for solution in solutions]
        if select.count:
            distinct, counted = select.count
            groups = {} if select.columns else {(): []}
            for number, (row, solution) in enumerate(zip(rows, solutions, strict=True)):
                groups.setdefault(row, []).append(number if counted == "*" else solution.get(counted))
            sizes = {
                key: [v for v in (set(all_) if distinct else all_) if v is not None] for key, all_ in groups.items()
            }
            return [(*key, f'"{len(values)}"^^<{XSD}integer>') for key, values in sizes.items()]
        rows = list(set(rows)) if select.distinct else rows
        return sorted(rows, key=lambda row: [(cell or "").strip('"<>') for cell in row])[: select.limit]

    def group(self, parts, uses, outer, filtered=True):
        solutions = [outer]
        for part in parts:
            solutions = self.step(solutions, part, uses)
        return [solution for solution in solutions if not filtered or self.passes(parts, solution, uses)]

    def passes(self, parts, solution, uses):
        return all(self.holds(part[1], solution, uses) for part in parts if part[0] == "filter")

    def step(self, left, part, uses):
        match part:
            case "triples", atoms:
                inside = Counter(_mentions(atoms))
                answer = tuple(name for name in variables(atoms) if uses is None or uses[name] > inside[name])
                right = [dict(zip(answer, row, strict=True)) for row in self.answers(answer, atoms)]
            case "filter", _:
                return left
            case "values", variable, terms:
                right = [{variable: term.text} if term else {} for term in terms]
            case "bind", term, variable:
                return [a | ({variable: value} if (value := self.value(term, a)) else {}) for a in left]
            case "path", start, (ahead, back), repeated, end:
                ends = tuple(VARIABLES[:2])
                pairs = [*self.answers(ends, [ahead(*ends)]), *self.answers(ends, [back(*ends[::-1])])]
                for _ in range(3 * repeated):
                    pairs = {*pairs, *((a, d) for (a, b), (c, d) in product(pairs, pairs) if b == c)}
                right = [row for a, b in pairs for row in _join([{start: a}], [{end: b}]) if self.value(end, row) == b]
                right = [{name: term for name, term in row.items() if name in VARIABLES} for row in right]
            case "union", first, second:
                right = self.group(first, uses, {}) + self.group(second, uses, {})
            case "select", select:
                rows = self.rows(select, uses is not None)
                right = [{name: term for name, term in zip(select.outputs, row, strict=True) if term} for row in rows]
            case "group", group:
                right = self.group(group, uses, {})
            case "optional", group:
                right = self.group(group, uses, {}, filtered=False)
                return [b for a in left for b in [b for b in _join([a], right) if self.passes(group, b, uses)] or [a]]
            case "minus", group:
                right = self.group(group, uses, {})
                return [a for a in left if not _join([a], [b for b in right if a.keys() & b.keys()])]
        return _join(left, right)

    def answers(self, answer, atoms):
        query = Query(answer, tuple(atoms))
        if query not in self.known:
            self.known[query] = certain_answers(self.theory, self.facts, query)
        return self.known[query]

    def value(self, term, solution):
        return solution.get(term) if isinstance(term, Variable) else term.text

    def holds(self, test, solution, uses):
        """True, False, or None for an error."""
        match test:
            case "EXISTS", group:
                return bool(self.group(group, uses, solution))
            case "BOUND", variable:
                return variable in solution
            case "isIRI", variable:
                return solution[variable][0] == "<" if variable in solution else None
            case "!", operand:
                return {True: False, False: True}.get(self.holds(operand, solution, uses))
            case "=" | "!=" as sign, left, right:
                a, b = self.value(left, solution), self.value(right, solution)
                return (a == b) == (sign == "=") if a and b else None
            case sign, left, right:
                both, decisive = {self.holds(left, solution, uses), self.holds(right, solution, uses)}, sign == "||"
                return decisive if decisive in both else None if None in both else not decisive
