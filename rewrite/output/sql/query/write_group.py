"""GROUP BY and the aggregates. One over an error or an unbound value has no value, but for COUNT and SAMPLE."""

from collections.abc import Callable
from dataclasses import dataclass

from rewrite.algebra.nodes import Aggregate, Call, Expression, Group
from rewrite.algebra.types import FLOATING, NUMBER, Type
from rewrite.logic import Variable
from rewrite.mapping.types import is_value
from rewrite.output.sql.bindings import (
    NO_VALUE,
    Binding,
    Known,
    Operand,
    Relation,
    Spelled,
    Template,
    Typed,
    all_of,
    columns_of,
    common_shape,
    first_of,
    is_bound,
    order_by,
    typed,
    when,
    with_columns,
)
from rewrite.output.sql.draft import Draft
from rewrite.output.sql.sheet import NeedsPython, Sheet, window
from rewrite.output.sql.values.numbers import numbers, promote
from rewrite.output.sql.values.read import text
from rewrite.output.sql.values.spell import convert, settle, spell
from rewrite.output.sql.values.templates import has_least
from rewrite.output.sql.values.write_expression import ExpressionWriter, Unprintable
from rewrite.spelling import XSD, literal

_ZERO = literal("0", XSD + "integer")
_TOTAL, _COUNT = Variable("group total"), Variable("group count")
_ADD = {Type.INTEGER: "integer +", Type.DECIMAL: "decimal +", Type.FLOAT: "double +", Type.DOUBLE: "double +"}

_Finish = Callable[[ExpressionWriter], Binding]
"""Writes an aggregate's value from the columns of the groups."""


def write_group(draft: Draft, rows: Relation, group: Group, writer: Callable[[Relation], ExpressionWriter]) -> Relation:
    keys = rows.only(group.keys)
    grouping = _Grouping(writer(rows), keys.columns, {})
    finishes = [(variable, grouping.aggregate(call)) for variable, call in group.aggregates]
    columns = [*keys.columns, *(f"{sql} AS {name}" for sql, name in grouping.columns.items())]
    # With keys that are never bound there is one group too, but none of no solutions.
    rest = f"GROUP BY {', '.join(keys.columns)}" if keys.columns else "HAVING count(*) > 0" * bool(group.keys)
    name = draft.select(
        "groups", columns or [f"count(*) AS {draft.column('size')}"], grouping.sheet.flush().name, (), rest
    )
    groups = writer(Relation(name, keys.bindings, keys.optional))
    for (variable, finish), (_, call) in zip(finishes, group.aggregates, strict=True):
        groups.sheet.bind(variable, finish(groups), optional=call.name != "COUNT")
    return groups.sheet.flush().only([*group.keys, *(variable for variable, _ in finishes)])


@dataclass(frozen=True, slots=True)
class _Grouping:
    rows: ExpressionWriter
    keys: list[str]
    columns: dict[str, str]
    """The name of each of SQL's own aggregates."""

    @property
    def sheet(self) -> Sheet:
        return self.rows.sheet

    def aggregate(self, call: Aggregate) -> _Finish:
        sheet = self.sheet
        if call.is_star:
            compared = sheet.relation.only(each for each in call.arguments if isinstance(each, Variable)).columns
            size = self._count(self._is_first(compared) if call.distinct else "TRUE")
            return lambda _: typed(Type.INTEGER, size)
        operand = self.rows.operand(call.arguments[0])
        is_sure = isinstance(argument := call.arguments[0], Variable) and sheet.relation.binds(argument)
        if call.name == "COUNT" and not call.distinct:
            size = self._count("TRUE" if is_sure else is_bound(operand))
            return lambda _: typed(Type.INTEGER, size)
        if call.name in ("COUNT", "SAMPLE", "MIN", "MAX"):
            result = self._of_terms(call.name, operand)
            return lambda _: result
        counted = self._is_first(columns_of(self._single(operand))) if call.distinct else "TRUE"
        mark, columns = sheet.mark(), dict(self.columns)
        try:
            return (
                self._concatenate(call, operand, counted)
                if call.name == "GROUP_CONCAT"
                else self._add(call, operand, counted, is_sure)
            )
        except NeedsPython:
            if sheet.draft.target.printed:
                raise Unprintable(f"this {call.name}", sheet.draft.dialect.name) from None
        sheet.restore(mark)
        for sql in self.columns.keys() - columns.keys():
            del self.columns[sql]
        return self._in_python(call, operand, counted)

    def _column(self, sql: str, wanted: str) -> str:
        if sql not in self.columns:
            self.columns[sql] = self.sheet.draft.column(wanted)
        return self.columns[sql]

    def _count(self, condition: str) -> str:
        return self._column("count(*)" if condition == "TRUE" else f"count({when(condition, '1')})", "count")

    def _is_first(self, columns: list[str] | tuple[str, ...]) -> str:
        return f"{self.sheet.row_number([*self.keys, *columns])} = 1"

    def _single(self, operand: Operand) -> Binding:
        """The operand in one column, which `min` takes."""
        binding = settle(self.sheet, operand)
        is_spelled = binding.types is Type.BOOLEAN or (isinstance(binding, Template) and not has_least(binding))
        shape = Spelled("", binding.types) if is_spelled else common_shape([binding], one_column=True)
        return with_columns(shape, [self.sheet.column(convert(self.sheet, binding, shape)[0])])

    def _of_terms(self, name: str, operand: Operand) -> Binding:
        sheet, single = self.sheet, self._single(operand)
        [column] = columns_of(single)
        if name == "COUNT":
            return typed(Type.INTEGER, self._column(f"count(DISTINCT {column})", "count"))
        if name == "SAMPLE":
            return with_columns(single, [self._column(f"min({column})", "sample")])
        if single.types in NUMBER and _holds_value(single):
            extreme = f"{name.lower()}({column})"
        else:
            order = order_by((key, name == "MAX") for key in [*self.rows.sort_keys(operand), column])
            extreme = f"min({sheet.column(f'first_value({column}) OVER ({window(self.keys, order)})', name)})"
        return with_columns(single, [self._column(f"CASE WHEN count({column}) = count(*) THEN {extreme} END", name)])

    def _add(self, call: Aggregate, operand: Operand, counted: str, is_sure: bool) -> _Finish:
        """SUM or AVG. The numbers of each type are added up apart, and their sums are then promoted."""
        sheet, found = self.sheet, numbers(self.sheet, operand)
        sums = {
            kind: self._column(
                sheet.apply("ordered sum" if kind is Type.DOUBLE else "sum", when(counted, sql) or ""), "sum"
            )
            for kind, sql in found.items()
        }
        for kind in found:
            for narrower in (each for each in found if each.value < kind.value):
                promote(sheet, "0", narrower, kind)  # Whether the dialect can, while there is a way back.
        is_number = (
            is_sure and isinstance(operand, Template) and operand.types is Type.INTEGER and _holds_value(operand)
        )
        size, valid = self._count(counted), self._count("TRUE" if is_number else is_bound(Typed(tuple(found.items()))))
        is_valid, may_be_empty = f"{valid} = {self._count('TRUE')}", not self.keys

        def finish(groups: ExpressionWriter) -> Binding:
            cases = {Type.INTEGER: when(f"{size} = 0", "0")} if may_be_empty else {}
            for kind in sums:
                total = sums[kind]
                for narrower in (each for each in sums if each.value < kind.value):
                    part = promote(
                        groups.sheet,
                        f"COALESCE({sums[narrower]}, 0)",
                        narrower,
                        Type.DOUBLE if kind in FLOATING else kind,
                    )
                    total = groups.sheet.apply(_ADD[kind], total, part)
                is_widest = all_of([is_valid, *(f"{sums[each]} IS NULL" for each in sums if each.value > kind.value)])
                total = groups.sheet.apply("to float", total) if kind is Type.FLOAT else total
                cases[kind] = first_of([when(is_widest, total), cases.get(kind)])
            result = Typed(tuple((kind, sql) for kind, sql in cases.items() if sql))
            return result if call.name == "SUM" else _average(groups, result, size)

        return finish

    def _concatenate(self, call: Aggregate, operand: Operand, counted: str) -> _Finish:
        string = text(self.sheet, operand, ~Type.BLANK)
        if Known(literal(call.separator)).types is Type.ESCAPED:
            raise NeedsPython
        whole = self._listing(string, call.separator, counted)
        return lambda _: typed(Type.STRING, whole)

    def _in_python(self, call: Aggregate, operand: Operand, counted: str) -> _Finish:
        terms = self._listing(spell(self.sheet, operand), "\t", counted)
        arguments: tuple[Expression, ...] = (_TOTAL, *[literal(call.separator)] * (call.name == "GROUP_CONCAT"))

        def finish(groups: ExpressionWriter) -> Binding:
            groups.sheet.bind(_TOTAL, typed(Type.STRING, terms))
            result = groups.binding(Call(call.name, arguments))
            assert isinstance(result, Spelled)
            return Spelled(result.column, result.types | operand.types & Type.ESCAPED)

        return finish

    def _listing(self, string: str | None, separator: str, counted: str) -> str:
        """The texts of a group in one, in the order of the solutions if they have one."""
        sheet = self.sheet
        if not string:
            return self._column("CASE WHEN count(*) = 0 THEN '' END", "text")
        string = sheet.column(sheet.apply("by code point", string), "text")
        order = order_by([*sheet.relation.order, (string, False)])
        whole = sheet.apply("concatenate", when(counted, string) or "", sheet.draft.dialect.string(separator), order)
        return self._column(f"CASE WHEN count({string}) = count(*) THEN COALESCE({whole}, '') END", "text")


def _holds_value(binding: Binding) -> bool:
    return isinstance(binding, Typed) or (isinstance(binding, Template) and is_value(binding.shape))


def _average(groups: ExpressionWriter, total: Binding, size: str) -> Binding:
    if total == NO_VALUE:
        return total
    groups.sheet.bind(_TOTAL, total)
    groups.sheet.bind(_COUNT, typed(Type.INTEGER, size))
    quotient = Call("ARITHMETIC", (_TOTAL, _COUNT), operators="/")
    return groups.binding(Call("IF", (_COUNT, quotient, _ZERO)))
