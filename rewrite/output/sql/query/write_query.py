"""The algebra, with a program in each `Match`, to a script whose last SELECT spells the solutions."""

from collections.abc import Mapping
from dataclasses import replace

from rewrite.algebra import nodes as n
from rewrite.algebra.traverse import all_expressions, walk
from rewrite.logic import GRAPH, TOP, TRIPLE, Constant, Variable
from rewrite.output.sql.bindings import NO_VALUE, Id, Relation, order_by
from rewrite.output.sql.draft import Draft, Target
from rewrite.output.sql.query.write_modifiers import write_slice
from rewrite.output.sql.query.write_operators import OperatorWriter
from rewrite.output.sql.script import Script
from rewrite.output.sql.sheet import Sheet
from rewrite.output.sql.values.spell import spell
from rewrite.output.sql.values.templates import spell_result
from rewrite.output.sql.write_program import constants_of
from rewrite.output.sql.write_select import indent
from rewrite.spelling import iri

_FEW_LOOKUPS = 2


def write_query(root: n.Node, columns: Mapping[str, Variable], target: Target, *, below: int | None = None) -> Script:
    """The columns come under their labels. With none, there is a 1 for each solution.

    With `below`, a `Slice` at the root takes only the solutions whose first id is less.
    """
    for steady in (False, True):
        draft = Draft(target, steady=steady)
        if below is not None and isinstance(root, n.Slice):
            rows = OperatorWriter(draft).write(root.child)
            first = next(iter(rows.bindings), None)
            is_first = first and rows.binds(first) and isinstance(rows.bindings[first], Id) and not rows.order
            relation = write_slice(draft, rows, root, (f"{rows.columns[0]} < {below}",) if is_first else ())
        else:
            relation = OperatorWriter(draft).write(root)
        script = draft.script(_spelled(draft, relation, columns, root))
        # What Python computes from is read twice, so random values must then come from Python too.
        if not (draft.is_random and any(each.compute for each in script.definitions)):
            break
    return replace(script, is_ordered=bool(relation.order) or isinstance(root, n.Slice))


def constants_in(root: n.Node, *, predicates: bool = False) -> list[Constant]:
    """The terms whose ids the SQL may hold, without or with the names of predicates."""
    found = [each for each in all_expressions(root) if isinstance(each, Constant)]
    for node in walk(root):
        if isinstance(node, n.Match) and node.program:
            read = [each for each in node.program.stored() if predicates and each not in (TOP, TRIPLE, GRAPH)]
            found += [*(iri(each.name) for each in read), *constants_of(node.program.rules)]
            found += map(Constant, node.graphs or ())
        elif isinstance(node, n.Values | n.Construct):
            found += [cell for row in node.rows for cell in row if isinstance(cell, Constant)]
    return list(dict.fromkeys(found))


def _spelled(draft: Draft, relation: Relation, columns: Mapping[str, Variable], root: n.Node) -> str:
    """SQL that is run gives its rows in an order that only the data decides."""
    sheet, printed = Sheet(draft, relation), draft.target.printed
    bindings = [relation.bindings.get(variable, NO_VALUE) for variable in columns.values()]
    ids = list({binding.column: None for binding in bindings if isinstance(binding, Id)})
    if len(ids) > _FEW_LOOKUPS and draft.dialect.scans_terms:
        condition = f"id IN (SELECT {sheet.apply('each', ', '.join(ids))} FROM {relation.name})"
        sheet.terms = draft.select("spellings", ["id", "term"], str(sheet.terms), [condition])
    terms = [sheet.column(spell_result(sheet, binding) or spell(sheet, binding), "term") for binding in bindings]
    source = sheet.flush().name
    keys = [
        *relation.order,
        *((column, False) for column in relation.columns if not printed or isinstance(root, n.Slice)),
    ]
    keys = keys if terms else []
    held = list(dict.fromkeys([*terms, *(column for column, _ in keys)]))
    if guard := printed and draft.layout.guard(constants_in(root, predicates=True), len(held)):
        source = f"(\n{indent(draft.text(held or ['1 AS holds'], source) + guard)})"
    labelled = [f"{term} AS {draft.dialect.identifier(label)}" for term, label in zip(terms, columns, strict=True)]
    order = order_by((f"{'' if relation.order else draft.dialect.unindexed}a.{key}", down) for key, down in keys)
    return draft.text(
        labelled or ["holds" if guard else "1 AS holds"], f"{source} AS a", rest=order and f"ORDER BY {order}"
    )
