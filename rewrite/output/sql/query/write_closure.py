"""A closure to a recursive SELECT, which starts from an end that is bound if there is one."""

from collections.abc import Callable, Sequence

from rewrite.algebra.nodes import Closure, Node
from rewrite.output.sql.bindings import NO_VALUE, Relation, common_shape, with_columns
from rewrite.output.sql.draft import Draft
from rewrite.output.sql.query.write_joins import copy, write_join
from rewrite.output.sql.sheet import Sheet
from rewrite.output.sql.values.spell import convert
from rewrite.output.sql.values.write_expression import Unprintable
from rewrite.output.sql.write_select import indent


def write_closure(
    draft: Draft, node: Closure, known: Sequence[Relation], write: Callable[[Node], Relation]
) -> Relation:
    """Only the solutions that agree with each `known` relation matter. The nearest comes first."""
    edges = write(node.step)
    ways = ((node.start, node.end), (node.end, node.start))
    given, (start, end) = next(((r, way) for r in known for way in ways if r.binds(way[0])), (None, ways[0]))
    starts = given and copy(draft, given.only(each for each in (start, *node.per) if given.binds(each)), distinct=True)
    if node.nodes or not starts or not all(map(starts.binds, node.per)):
        own = write(node.nodes) if node.nodes else edges
        first = own.bindings.get(node.start if node.nodes else start, NO_VALUE)
        own = copy(draft, Relation(own.name, {**own.only(node.per).bindings, start: first}), distinct=True)
        starts = write_join(draft, own, starts) if starts else own

    from_starts, from_edges = Sheet(draft, starts), Sheet(draft, edges)
    held = [(from_starts, start), (from_edges, start), (from_edges, end)]
    held += [(sheet, each) for each in node.per for sheet in (from_starts, from_edges)]
    bindings = [sheet.relation.bindings.get(variable, NO_VALUE) for sheet, variable in held]
    shapes = [common_shape(bindings[:3], one_column=True)] * 3 + [common_shape(bindings[3:], one_column=True)] * len(
        held[3:]
    )
    begun, source, target, *graphs = (
        sheet.column(convert(sheet, binding, shape)[0])
        for (sheet, _), binding, shape in zip(held, bindings, shapes, strict=True)
    )
    origin, here, moved = draft.column(start.name), draft.column(end.name), draft.column("moved")
    per = [draft.column(each.name) for each in node.per]
    flag = [moved] * (node.modifier != "*")

    listed = zip([begun, begun, *graphs[::2], "0"], [origin, here, *per, *flag], strict=False)
    base = draft.text([f"{sql} AS {name}" for sql, name in listed], from_starts.flush().name)
    base = base.replace("SELECT", "SELECT DISTINCT", 1)
    on = " AND ".join(f"{one} = {other}" for one, other in zip([source, *graphs[1::2]], [here, *per], strict=True))
    edge_name = from_edges.flush().name

    def step(reached: str) -> str:
        columns = [origin, f"{target} AS {here}", *per, *(f"1 AS {each}" for each in flag)]
        return draft.text(columns, f"{reached} JOIN {edge_name} ON {on}", [f"{moved} = 0"] * (node.modifier == "?"))

    if node.modifier == "?":
        stays = draft.define("stays", base)
        name = draft.define("path", f"SELECT * FROM {stays}\nUNION ALL\n{step(stays)}")
    elif draft.dialect.recurses:
        recursion = indent(f"{base}\nUNION\n{step('reached')}")
        name = draft.define("path", f"WITH RECURSIVE reached AS (\n{recursion})\nSELECT * FROM reached")
    elif draft.target.printed:
        raise Unprintable(f"a path with {node.modifier}", draft.dialect.name)
    else:
        draft.share(edge_name)
        name = draft.define("path", base, step=step)
    if flag:
        select = draft.text([origin, here, *per], name, [f"{moved} = 1"] * (node.modifier == "+"))
        name = draft.define("path", select.replace("SELECT", "SELECT DISTINCT", 1) if node.modifier == "?" else select)
    found = zip((start, end, *node.per), (*shapes[:2], *shapes[3::2]), (origin, here, *per), strict=True)
    return Relation(name, {variable: with_columns(shape, [column]) for variable, shape, column in found})
