"""A query or a program to SQL text for a user to run."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from rewrite.algebra.nodes import Graphs, Node
from rewrite.algebra.traverse import matches
from rewrite.errors import InputError, LimitError
from rewrite.logic import TOP, TRIPLE, Predicate, Variable
from rewrite.output.sql.dialects import Dialect, find_dialect
from rewrite.output.sql.draft import Target
from rewrite.output.sql.layout import Layout
from rewrite.output.sql.query.write_query import write_query
from rewrite.output.sql.store_layout import StoreLayout
from rewrite.plan.as_query import as_query
from rewrite.program import Program

if TYPE_CHECKING:
    from rewrite.mapping.bind import BoundMapping

_MAX_COPIES = 5_000


def to_sql(
    query: Program | tuple[Node, Mapping[str, Variable]],
    dialect: str = "duckdb",
    *,
    layout: str = "store",
    mapping: "BoundMapping | None" = None,
    views: bool = False,
) -> str:
    """SQL that spells the answers of a program, or of an algebra and its labelled columns.

    It is one statement, or with `views` one for each definition. The layout `store` is that of `load`. The layout
    `tables` reads the tables of the mapping, or without one, a table named for each predicate.
    """
    root, columns = as_query(query) if isinstance(query, Program) else query
    stored = [p for match in matches(root) if match.program and not match.graph for p in match.program.stored()]
    script = write_query(root, columns, Target(_layouts(layout, find_dialect(dialect), mapping, stored), printed=True))
    if views:
        return ";\n\n".join(script.views()) + ";\n"
    if script.dialect.copies_definitions and script.copies() > _MAX_COPIES:
        raise LimitError(f"{dialect} would expand this statement beyond what it can plan; add --views")
    return script.statement() + ";\n"


def _layouts(
    name: str, dialect: Dialect, mapping: "BoundMapping | None", stored: Sequence[Predicate]
) -> Callable[[Graphs], Layout]:
    if name == "store" and mapping is None:
        return lambda graphs: StoreLayout(dialect, graphs=graphs)
    if name not in ("store", "tables"):
        raise InputError(f"unknown layout {name!r}", hint="choose store or tables")
    if mapping is None and {TOP, TRIPLE} & set(stored):
        raise InputError("this query reads every table, and none is known", hint="list them with --mapping")
    from rewrite.mapping.bind import BoundMapping
    from rewrite.mapping.layout import MappingLayout
    from rewrite.mapping.model import default_mapping

    return partial(MappingLayout, dialect, mapping or BoundMapping(default_mapping(dict.fromkeys(stored)), dialect))
