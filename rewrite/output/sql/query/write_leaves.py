"""The relations of a `Match` and of `Values`."""

from dataclasses import replace

from rewrite.algebra.nodes import Match, Values
from rewrite.algebra.types import ANY, Type, type_of
from rewrite.logic import GRAPH, Predicate
from rewrite.output.sql.bindings import Binding, Id, Relation, Spelled, union
from rewrite.output.sql.draft import Draft
from rewrite.output.sql.write_program import write_program


def write_match(draft: Draft, match: Match) -> Relation:
    assert match.program
    target, layout = draft.target, draft.target.layout(match.graphs)

    def has_facts(predicate: Predicate) -> bool:
        return predicate == GRAPH or target.has_facts(replace(predicate, arity=predicate.arity - bool(match.graph)))

    columns = [draft.column(variable.name) for variable in match.columns] or [draft.column("unit")]
    layout = layout.per_graph() if match.graph else layout
    definitions, constants = write_program(match.program, layout, draft.names, columns, has_facts)
    draft.definitions |= {definition.name: definition for definition in definitions}
    listed = bool(layout.terms and match.columns) and draft.list_constants(constants)
    held = zip(match.columns, columns, strict=False)
    bindings = {each: _stored(draft, column, match.types.get(each, ANY), listed) for each, column in held}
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
