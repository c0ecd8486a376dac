"""An expression to an operand on a sheet: in SQL where the dialect is exact, and else through Python."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rewrite.algebra.nodes import Call, Exists, Expression, Node
from rewrite.algebra.result_types import result_types
from rewrite.algebra.types import Type
from rewrite.errors import InputError
from rewrite.logic import Constant, Variable
from rewrite.output.sql.bindings import (
    NO_VALUE,
    Binding,
    Id,
    Known,
    Operand,
    Spelled,
    all_of,
    any_of,
    common_shape,
    is_bound,
    typed,
    with_columns,
)
from rewrite.output.sql.sheet import NeedsPython, Sheet
from rewrite.output.sql.values import numbers, strings, times
from rewrite.output.sql.values.casts import cast
from rewrite.output.sql.values.compare import equal, is_matched_as_term, ordered, same_term, sort_keys, truth
from rewrite.output.sql.values.read import parse, tell, text
from rewrite.output.sql.values.spell import convert, null, settle, spell
from rewrite.values.casts import CASTS
from rewrite.values.compare import sort_key
from rewrite.values.functions import FRESH, evaluate
from rewrite.values.value import read


class Unprintable(InputError):
    """Only Python computes this part of a query. `start` is its place in the text, if it has one."""

    def __init__(self, part: str, dialect: str, start: int | None = None) -> None:
        hint = "use `answer`, which computes it in Python, another --dialect, or --to sparql"
        super().__init__(f"{dialect} cannot compute {part} as SPARQL does", hint=hint)
        self.start = start


@dataclass(frozen=True, slots=True)
class ExpressionWriter:
    sheet: Sheet
    exists: Callable[[Sheet, Node], str]
    """Writes the condition that a pattern has a solution which agrees with the row."""

    def binding(self, expression: Expression) -> Binding:
        return settle(self.sheet, self.operand(expression))

    def condition(self, expression: Expression) -> str:
        """NULL for an error."""
        test = Call("&&", (expression,), expression.start if isinstance(expression, Call) else 0)
        return truth(self.sheet, self.operand(test)) or null(self.sheet, Type.BOOLEAN)

    def sort_keys(self, operand: Operand) -> list[str]:
        sheet, mark = self.sheet, self.sheet.mark()
        try:
            return sort_keys(sheet, operand)
        except NeedsPython:
            sheet.restore(mark)
        if sheet.draft.target.printed:
            raise Unprintable("this order", sheet.draft.dialect.name)
        key = sheet.computed([spell(sheet, operand)], lambda terms: terms[0] and sort_key(read(terms[0])))
        return [sheet.column(sheet.apply("by code point", key), "key")]

    def operand(self, expression: Expression) -> Operand:
        sheet = self.sheet
        match expression:
            case Variable():
                return sheet.relation.bindings.get(expression, NO_VALUE)
            case Constant():
                return Known(expression)
            case Exists(pattern):
                return typed(Type.BOOLEAN, self.exists(sheet, pattern))
        mark = sheet.mark()
        arguments = [self.operand(argument) for argument in expression.arguments]
        try:
            result = self._call(expression, arguments)
            if sheet.draft.target.printed or not sheet.is_deep or expression.name in FRESH:
                return result
        except NeedsPython:
            if sheet.draft.target.printed:
                raise Unprintable(_describe(expression), sheet.draft.dialect.name, expression.start) from None
        if expression.name in FRESH:
            return self._fresh(expression, [self._in_python(each, Type.STRING) for each in expression.arguments])
        sheet.restore(mark)
        return self._in_python(expression, result_types(expression.name, [each.types for each in arguments]))

    def _in_python(self, expression: Expression, types: Type) -> Binding:
        sheet, deadline = self.sheet, self.sheet.draft.target.deadline
        given = list(dict.fromkeys(_given(expression)))

        def compute(terms: list[str]) -> str | None:
            deadline.check()
            return evaluate(expression, dict(zip(given, terms, strict=False)), deadline)

        term = sheet.computed([spell(sheet, self.operand(part)) for part in given], compute)
        if types is Type.BOOLEAN:
            return typed(types, f"({term} LIKE '\"true%')")
        return Spelled(term, types)

    def _call(self, call: Call, arguments: list[Operand]) -> Operand:
        sheet, name = self.sheet, call.name
        match name:
            case "BOUND":
                return typed(Type.BOOLEAN, f"({is_bound(arguments[0])})")
            case "!" | "&&" | "||":
                tests = [truth(sheet, each) or null(sheet, Type.BOOLEAN) for each in arguments]
                joined = f"(NOT {tests[0]})" if name == "!" else all_of(tests) if name == "&&" else any_of(tests)
                return typed(Type.BOOLEAN, joined)
            case "IF":
                test = sheet.let(truth(sheet, arguments[0]) or null(sheet, Type.BOOLEAN), "test")
                return self._choose([test, f"NOT {test}"], arguments[1:])
            case "COALESCE":
                return self._choose(None, arguments)
            case "IN":
                return typed(Type.BOOLEAN, self._among(arguments[0], arguments[1:]))
            case "TYPE":
                return typed(Type.INTEGER, tell(sheet, arguments[0]))
        if not all(each.types for each in arguments):
            return NO_VALUE
        match name:
            case "ARITHMETIC":
                total = arguments[0]
                for sign, operand in zip(call.operators, arguments[1:], strict=True):
                    total = numbers.calculate(sheet, sign, total, operand)
                    if sheet.is_deep and not sheet.draft.target.printed:
                        raise NeedsPython
                return total
            case "=" | "SAMETERM":
                return typed(Type.BOOLEAN, (equal if name == "=" else same_term)(sheet, *arguments))
            case "<" | ">" | "<=" | ">=":
                return typed(Type.BOOLEAN, ordered(sheet, name, *arguments))
            case "+" | "-":
                return numbers.signed(sheet, name, *arguments)
            case "ABS" | "FLOOR" | "CEIL" | "ROUND":
                return numbers.rounded(sheet, name, *arguments)
            case _ if name in (*times.FIELDS, "SECONDS", "TZ", "TIMEZONE"):
                return times.field(sheet, name, *arguments)
            case _ if name in CASTS:
                return cast(sheet, CASTS[name], *arguments)
            case _ if name in FRESH:
                return self._fresh(call, arguments)
            case _ if name in strings.FUNCTIONS:
                return strings.FUNCTIONS[name](sheet, *arguments)
        raise NeedsPython

    def _choose(self, tests: Sequence[str] | None, operands: Sequence[Operand]) -> Binding:
        """The first of the operands whose test holds, or without tests, that has a value."""
        sheet = self.sheet
        bindings = [settle(sheet, operand) for operand in operands]
        shape = common_shape(bindings)
        rows = [[sheet.let(sql) for sql in convert(sheet, binding, shape)] for binding in bindings]
        tests = tests or [is_bound(with_columns(shape, row)) for row in rows]
        columns = (zip(tests, column, strict=True) for column in zip(*rows, strict=True))
        cases = [f"CASE {' '.join(f'WHEN {test} THEN {sql}' for test, sql in column)} END" for column in columns]
        return with_columns(shape, [sheet.let(case) for case in cases])

    def _among(self, sought: Operand, listed: Sequence[Operand]) -> str:
        sheet, layout = self.sheet, self.sheet.draft.layout
        terms = [
            each for each in listed if isinstance(each, Known) and sought.types and is_matched_as_term(sought, each)
        ]
        others = (each for each in listed if not (isinstance(each, Known) and each in terms))
        tests = [equal(sheet, sought, each) or null(sheet, Type.BOOLEAN) for each in others]
        if terms and isinstance(sought, Id):
            tests.append(f"({sought.column} IN ({', '.join(layout.value(each.constant) for each in terms)}))")
        elif terms:
            tests.append(f"({spell(sheet, sought)} IN ({', '.join(spell(sheet, each) for each in terms)}))")
        return any_of(tests) or "FALSE"

    def _fresh(self, call: Call, arguments: Sequence[Operand]) -> Binding:
        sheet, draft = self.sheet, self.sheet.draft
        if call.name == "NOW":
            return typed(Type.DATE_TIME, sheet.apply("NOW"))
        if call.name == "BNODE":
            return self._blank(call, arguments)
        if draft.steady:
            import uuid

            make = random.random if call.name == "RAND" else uuid.uuid4
            made = sheet.computed([sheet.apply("spell integer", sheet.number_solutions())], lambda _: str(make()))
            made = parse(sheet, made, Type.DOUBLE) if call.name == "RAND" else made
        else:
            draft.is_random = True
            made = sheet.fresh(sheet.apply("RAND" if call.name == "RAND" else "STRUUID"), "random")
            draft.share(sheet.flush().name)
        if call.name == "UUID":
            return typed(Type.IRI, f"('urn:uuid:' || {made})")
        return typed(Type.DOUBLE if call.name == "RAND" else Type.STRING, made)

    def _blank(self, call: Call, arguments: Sequence[Operand]) -> Binding:
        """The label starts with a digest of the SQL so far, which keeps it apart from those of the data."""
        sheet = self.sheet
        row = sheet.number_solutions()
        start = sheet.draft.digest(f"{row} {'' if arguments else call.start}")
        label = f"'_:new{start}_' || {sheet.apply('spell integer', row)}"
        if not arguments:
            return Spelled(f"({label})", Type.BLANK)
        name = text(sheet, arguments[0], Type.STRING)
        return Spelled(f"({label} || '_' || {sheet.apply('digest', name)})", Type.BLANK) if name else NO_VALUE


def _given(expression: Expression) -> Iterator[Expression]:
    """The parts that Python takes from SQL."""
    stack = [expression]
    while stack:
        if isinstance(part := stack.pop(), Call) and part.name not in FRESH:
            stack += part.arguments
        elif not isinstance(part, Constant):
            yield part


def _describe(call: Call) -> str:
    if call.name in CASTS:
        return f"the cast to xsd:{CASTS[call.name]}"
    return "this arithmetic" if call.name == "ARITHMETIC" else f"this {call.name}"
