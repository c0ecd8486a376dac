"""DISTINCT, OFFSET and LIMIT. Where the query leaves the order open, that of the columns' values decides."""

from dataclasses import replace

from rewrite.algebra.nodes import Slice
from rewrite.output.sql.bindings import Relation, order_by
from rewrite.output.sql.draft import Draft
from rewrite.output.sql.query.write_joins import carried
from rewrite.output.sql.sheet import Sheet

_LARGEST_LIMIT = 2**31 - 1


def steady_order(relation: Relation) -> str:
    """An order in which only equal solutions tie."""
    return order_by([*relation.order, *((column, False) for column in relation.columns)])


def write_distinct(draft: Draft, relation: Relation) -> Relation:
    if not (relation.order and relation.columns):
        select = draft.text(relation.columns, relation.name).replace("SELECT", "SELECT DISTINCT", 1)
        return replace(relation, name=draft.define("unique", select), order=())
    sheet, first = Sheet(draft, relation), draft.column("first")
    columns = [*relation.columns, f"min({sheet.row_number(order=steady_order(relation))}) AS {first}"]
    name = draft.select("unique", columns, sheet.flush().name, rest=f"GROUP BY {', '.join(relation.columns)}")
    return replace(relation, name=name, order=((first, False),))


def write_slice(draft: Draft, relation: Relation, node: Slice, conditions: tuple[str, ...] = ()) -> Relation:
    order = steady_order(relation)
    if not node.per and node.limit is not None and node.offset + node.limit <= _LARGEST_LIMIT:
        rest = f"{order and f'ORDER BY {order} '}LIMIT {node.limit}{f' OFFSET {node.offset}' * bool(node.offset)}"
        return replace(relation, name=draft.select("page", carried(relation), relation.name, conditions, rest))
    sheet = Sheet(draft, relation)
    row = sheet.row_number(relation.only(node.per).columns, order)
    kept = [f"{row} > {node.offset}", *([] if node.limit is None else [f"{row} <= {node.offset + node.limit}"])]
    return replace(relation, name=draft.select("page", carried(relation), sheet.flush().name, kept))
