"""Blocks of triples to atoms and walks. Lists, `[...]`, sequences and inverses are spelt out with fresh variables."""

from collections.abc import Iterable, Iterator

from rewrite.algebra.paths import Chain, Choice, Link, Negated, Path, Repeat, Walk
from rewrite.logic import Atom, Constant, Variable, triple_atom
from rewrite.names import Names
from rewrite.spelling import RDF, iri
from sparql.tree import Node

End = Variable | Constant

_FIRST, _REST, _NIL = (iri(RDF + name) for name in ("first", "rest", "nil"))


def read_triples(blocks: Iterable[Node], names: Names) -> tuple[tuple[Atom, ...], tuple[Walk, ...]]:
    found: list[Atom | Walk] = []
    for block in blocks:
        for statement in block.operands:
            _describe(_node(statement.children[0], found, names), statement, found, names)
    atoms = tuple({part: None for part in found if isinstance(part, Atom)})
    return atoms, tuple(part for part in found if isinstance(part, Walk))


def _node(node: Node, found: list[Atom | Walk], names: Names) -> End:
    if node.term:
        return node.term
    if node.kind == "described":
        subject = names.variable("node")
        _describe(subject, node, found, names)
        return subject
    cells = [names.variable("list") for _ in node.operands]
    rests: list[End] = [*cells[1:], _NIL]
    for cell, member, rest in zip(cells, node.operands, rests, strict=True):
        found += triple_atom(cell, _FIRST, _node(member, found, names)), triple_atom(cell, _REST, rest)
    return cells[0]


def _describe(subject: End, node: Node, found: list[Atom | Walk], names: Names) -> None:
    for property_ in node.all("property"):
        verb, *objects = property_.operands
        for object_ in objects:
            end = _node(object_, found, names)
            found += [triple_atom(subject, verb.term, end)] if verb.term else _follow(subject, _path(verb), end, names)


def _follow(subject: End, path: Path, object_: End, names: Names) -> Iterator[Atom | Walk]:
    match path:
        case Link(verb, backward):
            yield triple_atom(object_, verb, subject) if backward else triple_atom(subject, verb, object_)
        case Chain(parts):
            stops = [subject, *(names.variable("via") for _ in parts[1:]), object_]
            for start, part, end in zip(stops, parts, stops[1:], strict=False):
                yield from _follow(start, part, end, names)
        case _:
            yield Walk(subject, path, object_)


def _path(node: Node, backward: bool = False) -> Path:
    match node.kind:
        case "iri":
            return Link(node.constant, backward)
        case "brackets" | "inverse":
            return _path(node.operands[0], backward != (node.kind == "inverse"))
        case "repeat":
            return Repeat(_path(node.children[0], backward), node.children[1].kind)
        case "negated":
            ahead = Negated(tuple(part.constant for part in node.all("iri")), backward)
            back = Negated(tuple(part.children[1].constant for part in node.all("inverse")), not backward)
            return ahead if not back.properties else Choice((ahead, back)) if ahead.properties else back
    parts = tuple([_path(part, backward) for part in node.operands])
    return Choice(parts) if node.kind == "alternative" else Chain(parts[::-1] if backward else parts)
