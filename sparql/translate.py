"""A syntax tree to the algebra, by section 18.2 of SPARQL 1.1. What comes after needs to know nothing of scoping."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from rewrite.algebra import nodes as n
from rewrite.algebra.describe import DESCRIBED, TRIPLE_COLUMNS
from rewrite.algebra.infer import bound
from rewrite.algebra.nodes import Aggregate, Call, Expression, extend, join
from rewrite.algebra.traverse import matches
from rewrite.logic import Atom, Constant, Term, Variable, as_triple, variables
from rewrite.names import Names
from rewrite.spelling import split_literal
from sparql import scope
from sparql.expressions import Expressions, conjuncts
from sparql.patterns import Uses, count_uses, read_pattern
from sparql.tree import Node, ParsedQuery
from sparql.triples import read_triples

SEMANTICS = ("certain", "w3c", "stated")


@dataclass(frozen=True, slots=True)
class Translation:
    """`root` gives the `columns`: those selected, a triple for CONSTRUCT, a resource for DESCRIBE, and none for ASK."""

    root: n.Node
    columns: tuple[Variable, ...]
    where: n.Node
    """The solutions of the WHERE clause, joined with the closing VALUES."""


def translate(
    parsed: ParsedQuery,
    semantics: str = "certain",
    *,
    fixed: Mapping[Variable, Constant] | None = None,
    keep: Collection[Variable] = (),
) -> Translation:
    """The `fixed` variables have their values throughout. Neither they nor those to `keep` are ever existential.

    >>> from sparql.parse import parse_query
    >>> root = translate(parse_query("SELECT ?x { ?x <urn:teaches> ?c FILTER(?n > 1) ?x <urn:rank> ?n }")).root
    >>> print(type(root).__name__, type(root.child).__name__, *root.child.child.query.answer)
    Project Filter ?x ?n
    """
    form, kept = parsed.tree, (*(fixed or ()), *keep)
    query = _Query(parsed, count_uses(form, semantics == "certain", kept), Names(parsed.names), fixed or {}, kept)
    where = join(query.where(form), _row(query.fixed))
    solutions, columns = query.modify(form, where), tuple(scope.projected(form))
    root: n.Node
    match form.kind:
        case "ask":
            root = n.Slice(solutions, 0, 1)
        case "construct":
            root, columns = query.construct(form, solutions), TRIPLE_COLUMNS
        case "describe":
            listed = tuple(dict.fromkeys(node.constant for node in form.all("iri")))
            found = n.Construct(solutions, (DESCRIBED,), tuple((column,) for column in columns))
            resources = n.Union((n.one_of(DESCRIBED, listed), found))
            root, columns = n.Distinct(n.Filter(resources, (_is_node(DESCRIBED),))), (DESCRIBED,)
        case _:
            root = solutions
    return Translation(root, columns, join(where, *map(_values, form.all("values"))))


def find_patterns(parsed: ParsedQuery, semantics: str = "certain") -> list[n.Match]:
    """The basic graph patterns outside SERVICE, in the order of the text."""
    return matches(translate(parsed, semantics).root)


@dataclass(frozen=True, slots=True)
class _Query:
    """One query or subquery. `computed` gives the variable that holds each aggregate, once the groups are made."""

    parsed: ParsedQuery
    uses: Uses
    names: Names
    fixed: Mapping[Variable, Constant]
    kept: Collection[Variable]
    computed: Mapping[Node, Variable] = field(default_factory=dict)

    def where(self, form: Node) -> n.Node:
        return self._filtered(group) if (group := form.find("group")) else n.Values()

    def modify(self, form: Node, node: n.Node) -> n.Node:
        """Sections 18.2.4 and 18.2.5."""
        query = self
        if scope.is_grouped(form):
            node, query = self._grouped(form, node)
        if having := [query._read(test) for clause in form.all("having") for test in clause.operands]:
            node = n.Filter(node, tuple(each for test in having for each in conjuncts(test)))
        node = join(node, *map(_values, form.all("values")))
        head = form.find("projection") or form
        if aliases := tuple(map(query._alias, head.all("alias"))):
            node = n.Extend(node, aliases)
        if order := form.find("order_by"):
            node = n.Order(node, tuple(map(query._sort_key, order.operands)))
        if form.kind != "construct":
            star = head.find("*")
            node = n.Project(node, tuple(scope.projected(form)), (star.start, star.end) if star else None)
        node = n.Distinct(node) if head.find("DISTINCT") else node
        start, stop = scope.window(form)
        return n.Slice(node, start, None if stop is None else stop - start) if start or stop is not None else node

    def construct(self, form: Node, solutions: n.Node) -> n.Node:
        template = form.all("template", "group")[0]
        atoms, _ = read_triples(template.all("triples"), self.names)
        written = {node.variable for node in template.walk() if node.kind == "var"}
        blanks = {each: self.names.variable("new") for each in variables(atoms) if each not in written}
        solutions = extend(solutions, *((blank, Call("BNODE", start=-i)) for i, blank in enumerate(blanks.values(), 1)))
        rows = tuple(_triple(atom.substitute(dict[Variable, Term](blanks))) for atom in atoms)
        subject, verb, value = TRIPLE_COLUMNS
        valid = _is_node(subject), Call("ISIRI", (verb,)), Call("BOUND", (value,))
        return n.Distinct(n.Filter(n.Construct(solutions, TRIPLE_COLUMNS, rows), valid))

    def _filtered(self, group: Node) -> n.Node:
        node, conditions = self._group(group)
        return n.Filter(node, conditions) if conditions else node

    def _group(self, group: Node) -> tuple[n.Node, tuple[Expression, ...]]:
        """Section 18.2.2.6: the pattern, and the conditions of the filters that stand directly in it."""
        patterns = {blocks[0]: blocks for blocks in scope.basic_patterns(group)}
        node: n.Node = n.Values()
        for part in group.operands:
            match part.kind:
                case "triples" if part in patterns:
                    node = join(node, self._with_fixed(read_pattern(patterns[part], self.uses, self.names)))
                case "group":
                    node = join(node, self._filtered(part))
                case "union":
                    node = join(node, n.Union(tuple([self._filtered(branch) for branch in part.operands])))
                case "optional":
                    node = n.LeftJoin(node, *self._group(part.children[1]))
                case "minus":
                    right = self._filtered(part.children[1])
                    shown = set(scope.in_scope(part.children[1]))
                    node = n.Minus(node, right, tuple(variable for variable in bound(node) if variable in shown))
                case "graph":
                    name, inner = part.operands
                    assert name.term
                    node = join(node, self._with_fixed(n.Graph(self._filtered(inner), name.term)))
                case "service":
                    node = join(node, n.Service(tuple(scope.in_scope(part)), part.start))
                case "bind":
                    node = extend(node, self._alias(part.children[1]))
                case "values":
                    node = join(node, _values(part))
                case "select":
                    query = replace(self, uses=count_uses(part, self.uses.certain, self.kept), computed={})
                    node = join(node, query.modify(part, query.where(part)))
        return node, tuple(each for part in group.all("filter") for each in conjuncts(self._read(part.children[1])))

    def _grouped(self, form: Node, node: n.Node) -> tuple[n.Node, "_Query"]:
        keys: list[Variable] = []
        for key in (key.bare for clause in form.all("group_by") for key in clause.operands):
            keys.append(scope.target(key) if key.kind in ("var", "alias") else self.names.variable("key"))
            if key.kind != "var":
                node = extend(node, (keys[-1], self._read(key.children[1] if key.kind == "alias" else key)))
        calls = {call: self._aggregate(call, form) for call in scope.aggregates(form)}
        calls |= {each: Aggregate("SAMPLE", (self._read(each),)) for each in scope.ungrouped(form)}
        holders = {call: self.names.variable(call.name.lower()) for call in dict.fromkeys(calls.values())}
        group = n.Group(node, tuple(dict.fromkeys(keys)), tuple((holder, call) for call, holder in holders.items()))
        return group, replace(self, computed={written: holders[call] for written, call in calls.items()})

    def _aggregate(self, call: Node, form: Node) -> Aggregate:
        head, distinct = call.children[0], call.find("DISTINCT") is not None
        if call.find("*"):
            return Aggregate("COUNT", tuple(scope.in_scope(form.all("group")[0])) if distinct else (), distinct, True)
        if head.kind == "iri":
            return Aggregate(head.constant.text, tuple(map(self._read, call.operands[1:])), distinct)
        argument, *separator = call.operands
        aggregate = Aggregate(head.kind, (self._read(argument),), distinct)
        return replace(aggregate, separator=split_literal(separator[0].constant.text)[0]) if separator else aggregate

    def _sort_key(self, key: Node) -> n.SortKey:
        if key.kind != "direction":
            return n.SortKey(self._read(key))
        return n.SortKey(self._read(key.children[1]), key.find("DESC") is not None)

    def _alias(self, alias: Node) -> tuple[Variable, Expression]:
        return scope.target(alias), self._read(alias.children[1])

    def _read(self, expression: Node) -> Expression:
        return Expressions(self._special, self.parsed.base).read(expression)

    def _special(self, node: Node) -> Expression | None:
        if node.kind == "exists":
            return n.Exists(self._filtered(node.children[-1]))
        return self.computed.get(node) or (self.fixed.get(node.variable) if node.kind == "var" else None)

    def _with_fixed(self, node: n.Node) -> n.Node:
        return join(_row({each: self.fixed[each] for each in bound(node) if each in self.fixed}), node)


def _values(node: Node) -> n.Values:
    rows = [row.children[1:-1] for row in node.all("row")] or [(cell,) for cell in node.all("iri", "literal", "UNDEF")]
    cells = tuple(tuple(cell.constant if cell.term else None for cell in row) for row in rows)
    return n.Values(tuple(column.variable for column in node.all("var")), cells)


def _row(values: Mapping[Variable, Constant]) -> n.Values:
    return n.Values(tuple(values), (tuple(values.values()),))


def _is_node(variable: Variable) -> Expression:
    return Call("!", (Call("ISLITERAL", (variable,)),))


def _triple(atom: Atom) -> tuple[Variable | Constant, ...]:
    return tuple(term for term in as_triple(atom) or () if isinstance(term, Variable | Constant))
