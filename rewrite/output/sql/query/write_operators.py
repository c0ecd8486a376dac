"""A node of the algebra to the relation that holds its solutions."""

from collections.abc import Sequence
from dataclasses import replace

from rewrite.algebra import nodes as n
from rewrite.algebra.infer import exposed, read_by, required_by
from rewrite.algebra.nodes import Expression, Node
from rewrite.algebra.types import Type
from rewrite.logic import Constant, Variable
from rewrite.output.sql.bindings import NO_VALUE, Relation, all_of, typed
from rewrite.output.sql.draft import Draft
from rewrite.output.sql.query.write_closure import write_closure
from rewrite.output.sql.query.write_group import write_group
from rewrite.output.sql.query.write_joins import carried, copy, has_match, stack, write_join, write_union
from rewrite.output.sql.query.write_leaves import write_match, write_values
from rewrite.output.sql.query.write_modifiers import write_distinct, write_slice
from rewrite.output.sql.sheet import Sheet
from rewrite.output.sql.values.write_expression import ExpressionWriter

Known = tuple[Relation, ...]
"""Relations that the solutions will be joined with, the nearest first. A closure starts from their values."""


class OperatorWriter:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._given: dict[Node, Relation] = {}
        """The relations that some `Values` stand for."""

    def write(self, node: Node, known: Known = ()) -> Relation:
        draft = self._draft
        match node:
            case n.Match():
                return write_match(draft, node)
            case n.Values():
                return copy(draft, self._given[node]) if node in self._given else write_values(draft, node)
            case n.Join(parts):
                joined = self.write(parts[0], known)
                for part in parts[1:]:
                    joined = write_join(draft, joined, self.write(part, (joined, *known)))
                return joined
            case n.Union(parts):
                return write_union(draft, [self.write(part, known) for part in parts])
            case n.LeftJoin():
                left = self.write(node.left, known)
                return self._left_join(left, self.write(node.right, (left,)), node.conditions)
            case n.Minus():
                sheet = Sheet(draft, self.write(node.left, known))
                return self._where(
                    sheet, [f"NOT {has_match(sheet, self.write(node.right, (sheet.relation,)), node.shared)}"]
                )
            case n.Filter():
                return self._filter(self.write(node.child, known), node.conditions)
            case n.Extend():
                return self._extend(self.write(node.child, known), node.values)
            case n.Closure():
                return write_closure(draft, node, known, self.write)
            case n.Group():
                return write_group(draft, self.write(node.child), node, self._expressions)
            case n.Order():
                writer = self._expressions(self.write(node.child))
                keys = [
                    (c, key.descending) for key in node.keys for c in writer.sort_keys(writer.operand(key.expression))
                ]
                return replace(writer.sheet.flush(), order=tuple(keys))
            case n.Project():
                return self.write(node.child, tuple(each.only(node.columns) for each in known)).only(node.columns)
            case n.Distinct():
                return write_distinct(draft, self.write(node.child, known))
            case n.Slice():
                return write_slice(draft, self.write(node.child), node)
            case n.Construct():
                return self._construct(self.write(node.child), node)
        raise AssertionError(f"{type(node).__name__} is gone before SQL is written")

    def _expressions(self, relation: Relation) -> ExpressionWriter:
        return ExpressionWriter(Sheet(self._draft, relation), self._exists)

    def _where(self, sheet: Sheet, conditions: Sequence[str]) -> Relation:
        rows = sheet.flush()
        return replace(rows, name=self._draft.select("filtered", carried(rows), rows.name, conditions))

    def _filter(self, relation: Relation, conditions: Sequence[Expression]) -> Relation:
        writer = self._expressions(relation)
        passed = self._where(writer.sheet, [all_of(map(writer.condition, conditions))]).only(relation.bindings)
        return replace(passed, optional=passed.optional.difference(*map(required_by, conditions)))

    def _extend(self, relation: Relation, values: Sequence[tuple[Variable, Expression]]) -> Relation:
        writer = self._expressions(relation)
        for variable, value in values:
            is_sure = isinstance(value, Constant) or (
                isinstance(value, Variable) and writer.sheet.relation.binds(value)
            )
            writer.sheet.bind(variable, writer.binding(value), optional=not is_sure)
            if writer.sheet.is_deep:
                writer.sheet.flush()
        return writer.sheet.flush().only([*relation.bindings, *(variable for variable, _ in values)])

    def _construct(self, relation: Relation, node: n.Construct) -> Relation:
        writer, rows = self._expressions(relation), []
        for row in node.rows:
            bindings = dict(zip(node.columns, map(writer.binding, row), strict=True))
            cells = zip(node.columns, row, strict=True)
            rows.append(
                (writer.sheet, bindings, [c for c, t in cells if isinstance(t, Variable) and not relation.binds(t)])
            )
        return stack(self._draft, rows) if rows else self.write(n.Values(rows=()))

    def _left_join(self, left: Relation, right: Relation, conditions: Sequence[Expression]) -> Relation:
        """A condition that reads the left side is tested on a join with its distinct values, which stand for it."""
        outside = {c: [v for v in read_by(c) if v in left.bindings and not right.binds(v)] for c in conditions}
        if own := [condition for condition in conditions if not outside[condition]]:
            right = self._filter(right, own)
        if not (others := [condition for condition in conditions if outside[condition]]):
            return write_join(self._draft, left, right, outer=True)
        sheet, wanted = Sheet(self._draft, left), {variable for each in others for variable in outside[each]}
        seed, keys = self._seed(sheet, [each for each in left.bindings if each in wanted or each in right.bindings])
        passed = self._filter(write_join(self._draft, seed, right), others).only([*keys, *right.bindings])
        return write_join(self._draft, sheet.flush(), passed, outer=True).only([*left.bindings, *right.bindings])

    def _exists(self, sheet: Sheet, pattern: Node) -> str:
        """Where joining afterwards would not do, the pattern is evaluated from the distinct values of the row."""
        outer, open_ = sheet.relation, exposed(pattern)
        if not (needed := [variable for variable in outer.bindings if variable in open_]):
            return has_match(sheet, self.write(pattern, (sheet.written,)))
        seed, keys = self._seed(sheet, needed)
        self._given[given := n.Values(tuple(seed.bindings), ())] = seed
        found = self.write(_seeded(pattern, given))
        condition = has_match(sheet, found.only(each for each in found.bindings if each in keys or each not in needed))
        sheet.relation = sheet.relation.only(outer.bindings)
        return condition

    def _seed(self, sheet: Sheet, variables: Sequence[Variable]) -> tuple[Relation, list[Variable]]:
        """The distinct values of the variables, and variables that are never unbound and tell those rows apart."""
        keys = [each for each in variables if sheet.relation.bindings[each] != NO_VALUE]
        held = keys
        if not all(map(sheet.relation.binds, keys)):
            rank = f"dense_rank() OVER (ORDER BY {', '.join(sheet.relation.only(keys).columns)})"
            keys = [Variable(f"key {self._draft.column('of')}")]
            sheet.bind(keys[0], typed(Type.INTEGER, rank), optional=False)
        return copy(self._draft, sheet.flush().only([*held, *keys]), distinct=True), keys


def _seeded(node: Node, given: n.Values) -> Node:
    """The pattern with the given values in place from the start, as EXISTS substitutes them."""

    def if_exposed(part: Node) -> Node:
        return part if exposed(part).isdisjoint(given.columns) else _seeded(part, given)

    match node:
        case n.Filter() | n.Extend():
            return replace(node, child=_seeded(node.child, given))
        case n.LeftJoin() | n.Minus():
            return replace(node, left=_seeded(node.left, given), right=if_exposed(node.right))
        case n.Union(parts):
            return n.Union(tuple(_seeded(part, given) for part in parts))
        case n.Join(parts):
            return n.Join((_seeded(parts[0], given), *map(if_exposed, parts[1:])))
    return n.Join((given, node))
