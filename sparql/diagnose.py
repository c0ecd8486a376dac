"""What is wrong with a query that parses: the part that cannot be evaluated, and variables that never get a value."""

from collections.abc import Collection, Iterator

from rewrite.logic import Variable
from rewrite.spelling import abbreviate
from rewrite.values.casts import CASTS
from sparql.parse.terms import closest
from sparql.scope import group_keys, in_scope, target
from sparql.tree import Node, ParsedQuery


def refuse_unsupported(parsed: ParsedQuery) -> None:
    """SERVICE, and functions other than the casts."""
    for node in parsed.tree.walk(closed=("triples",)):
        if node.kind == "service":
            hint = "rewrite the query to SPARQL, which keeps it, and run that on a store that federates"
            raise parsed.source.error(node.start, "SERVICE is not supported when answering", hint)
        if node.kind == "call" and node.children[0].kind == "iri":
            name, *arguments = node.operands
            if node.find("DISTINCT") or len(arguments) != 1 or name.constant.text not in CASTS:
                shown = abbreviate(name.constant.text, parsed.prefixes)
                cause = f"unknown function {shown} of {len(arguments)} argument{'s' * (len(arguments) != 1)}"
                raise parsed.source.error(node.start, cause, "use the functions of SPARQL 1.1 and its casts")


def never_bound(parsed: ParsedQuery, fixed: Collection[Variable]) -> Iterator[str]:
    """A warning for each variable that is read where it can have no value."""
    nodes = [parsed.tree, *parsed.tree.walk(closed=("template", "triples"))]
    bound = {*fixed, *(target(node) for node in nodes if node.kind == "alias")}
    bound.update(variable for node in nodes if node.kind in ("triples", "values") for variable in in_scope(node))
    bound.update(name.variable for node in nodes if node.kind == "graph" for name in node.all("var"))
    nodes += [node for template in parsed.tree.all("template") for node in template.walk()]
    unbound = {node.variable: node for node in reversed(nodes) if node.kind == "var" and node.term not in bound}
    for node in sorted(unbound.values(), key=lambda node: node.start):
        close = closest(str(node.term), sorted(map(str, bound)))
        yield str(parsed.source.error(node.start, f"nothing binds {node.term}", close and f"did you mean {close}?"))
    for select in (node for node in nodes if node.kind == "select" and node.find("having")):
        for node in _read_too_soon(select):
            cause = f"{node.term} has no value in HAVING, which comes before SELECT"
            yield str(parsed.source.error(node.start, cause, "repeat its expression"))


def _read_too_soon(select: Node) -> list[Node]:
    late = {target(alias) for alias in select.children[0].all("alias")}
    late -= {*in_scope(select.all("group")[0]), *group_keys(select)}
    return [node for node in select.all("having")[0].walk(closed=("group",)) if node.term in late]
