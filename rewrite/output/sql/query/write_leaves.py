"""The relations of a `Match` and of `Values`."""

from dataclasses import replace

from rewrite.algebra.nodes import Match, Values
from rewrite.algebra.types import ANY, Type, type_of
from rewrite.logic import GRAPH, Constant, Number, Predicate, Variable
from rewrite.mapping.shapes import SPELLED
from rewrite.mapping.types import column_types
from rewrite.output.sql.bindings import Binding, Id, Relation, Spelled, Template, columns_of, union
from rewrite.output.sql.draft import Draft
from rewrite.output.sql.layout import Layout
from rewrite.output.sql.write_program import write_program
from rewrite.program import Program


def write_match(draft: Draft, match: Match) -> Relation:
    layout = draft.target.layout(match.graphs)
    layout = layout.per_graph() if match.graph else layout
    assert match.program
    is_unfolded = not layout.terms and not numbers_nulls(match.program)
    return (_from_columns if is_unfolded else _from_scans)(draft, match, layout)


def numbers_nulls(program: Program) -> bool:
    """Such a program has many levels of wide joins, which an engine could not plan if they were unfolded."""
    heads = (rule.head.terms for rule in program.rules)
    return any(Number in (kinds := set(map(type, terms))) and Constant not in kinds for terms in heads)


def _from_scans(draft: Draft, match: Match, layout: Layout) -> Relation:
    def has_facts(predicate: Predicate) -> bool:
        own = replace(predicate, arity=predicate.arity - bool(match.graph))
        return predicate == GRAPH or draft.target.has_facts(own)

    assert match.program
    columns = [draft.column(variable.name) for variable in match.columns] or [draft.column("unit")]
    definitions, constants = write_program(match.program, layout, draft.names, columns, has_facts)
    draft.definitions |= {definition.name: definition for definition in definitions}
    listed = bool(layout.terms and match.columns) and draft.list_constants(constants)
    held = zip(match.columns, columns, strict=False)
    bindings = {each: _stored(draft, column, match.types.get(each, ANY), listed) for each, column in held}
    return Relation(definitions[-1].name, bindings)


def _from_columns(draft: Draft, match: Match, layout: Layout) -> Relation:
    from rewrite.mapping.layout import MappingLayout
    from rewrite.mapping.write_select import write_union

    assert match.program and isinstance(layout, MappingLayout)
    goal = layout.unfold(match.program, draft.target.deadline)
    bindings: dict[Variable, Binding] = {}
    for place, (variable, shape) in enumerate(zip(match.columns, goal.shapes, strict=True)):
        columns = tuple(draft.column(variable.name) for _ in shape.holes)
        types = column_types(goal, place)
        types = types & match.types.get(variable, ANY) or types or Type.IRI
        bindings[variable] = Spelled(columns[0], types) if shape == SPELLED else Template(shape, columns, types)
    names = [column for binding in bindings.values() for column in columns_of(binding)]
    definitions = write_union(goal, draft.dialect, draft.names, names)
    draft.definitions |= {definition.name: definition for definition in definitions}
    return Relation(definitions[-1].name, bindings)


def write_values(draft: Draft, values: Values) -> Relation:
    cells = dict(zip(values.columns, zip(*values.rows, strict=True), strict=False))
    if not (bound := {variable: terms for variable, terms in cells.items() if any(terms)}):
        unit = draft.column("unit")
        rows = draft.dialect.table([[""]] * len(values.rows), [unit]) if values.rows[1:] else f"SELECT 1 AS {unit}"
        return Relation(draft.define("listed", rows if values.rows else f"{rows} WHERE 1 = 0"), {})
    columns = [draft.column(variable.name) for variable in bound]
    name = draft.define("listed", draft.layout.list_facts(list(zip(*bound.values(), strict=True)), columns))
    bindings = {}
    for (variable, terms), column in zip(bound.items(), columns, strict=True):
        constants = list(filter(None, dict.fromkeys(terms)))
        listed = bool(draft.layout.terms) and draft.list_constants(constants)
        bindings[variable] = _stored(draft, column, union(type_of(each.text) for each in constants), listed)
    return Relation(name, bindings, frozenset(variable for variable, terms in bound.items() if not all(terms)))


def _stored(draft: Draft, column: str, types: Type, listed: bool) -> Binding:
    return Id(column, types, listed) if draft.layout.terms else Spelled(column, types)
