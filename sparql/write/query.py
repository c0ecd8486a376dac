"""Takes a parsed query and gives its text with each basic graph pattern replaced by its rewriting."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from rewrite.algebra.nodes import Match, Node, Span
from rewrite.algebra.traverse import matches
from rewrite.errors import InputError
from rewrite.logic import Query, Variable
from rewrite.names import Names
from rewrite.program import Program
from rewrite.spelling import STANDARD_PREFIXES, Prefixes
from sparql.parse import parse_query
from sparql.splice import replace_patterns
from sparql.tree import ParsedQuery
from sparql.write.flatten import as_read
from sparql.write.pattern import Distinct, Group, Triple, distinct, nested, scope
from sparql.write.program import refuse_blank_answers
from sparql.write.shortfalls import path_shortfalls
from sparql.write.surroundings import Surroundings, fit, surroundings
from sparql.write.text import PatternWriter
from sparql.write.unfold import prepare, unfold
from sparql.write.walks import WalkWriter

Rewriter = Callable[[Query], Program]


@dataclass(frozen=True, slots=True)
class RewrittenQuery:
    """`warnings` says where the text may fall short of the certain answers, beyond what its programs say."""

    text: str
    warnings: tuple[str, ...]


def rewrite_query(
    parsed: ParsedQuery,
    root: Node,
    rewrite: Rewriter,
    *,
    fallback: Rewriter | None = None,
    prefixes: Prefixes = STANDARD_PREFIXES,
) -> RewrittenQuery:
    """`fallback` is asked for a pattern whose first program unfolds large. `prefixes` are declared if they are used."""
    patterns = matches(root)
    names = Names(_names_in_use(parsed, patterns))
    places = surroundings(root)
    warnings: list[str] = []
    walks = WalkWriter(rewrite, names, parsed.prefixes, warnings.append)
    writer = PatternWriter(parsed.prefixes, prefixes)
    texts: dict[Match, str] = {}
    stars: dict[Span, str] = {}
    for pattern in patterns:
        start, place = pattern.spans[0][0], places[pattern]
        try:
            group = _rewrite_pattern(pattern, rewrite, fallback, walks)
            if group is None:
                continue
            stars |= _spell_out_star(group, pattern, place)
            texts[pattern] = _indent(writer.inline(fit(group, place)), parsed.text, start)
        except InputError as error:
            raise (error if error.file else parsed.source.error(start, error.cause, error.hint)) from None
        warnings += path_shortfalls([pattern], rewrite)
    prologue = "".join(f"{line}\n" for line in (*_base(parsed), *writer.prologue()))
    text = prologue + replace_patterns(parsed, texts, stars)
    return RewrittenQuery(text if text.endswith("\n") else text + "\n", tuple(dict.fromkeys(warnings)))


def _rewrite_pattern(pattern: Match, rewrite: Rewriter, fallback: Rewriter | None, walks: WalkWriter) -> Group | None:
    """`None` if the user's own text will do."""
    query = pattern.query
    groups = [walks.pattern(walk) for walk in pattern.walks]
    if query.atoms:
        unfolding = prepare(rewrite(query), fallback and partial(fallback, query))
        refuse_blank_answers(unfolding)
        columns = tuple(term for term in query.answer if isinstance(term, Variable))
        groups.insert(0, distinct(columns, unfold(unfolding, columns, walks.names)))
    parts = tuple(part for group in groups for part in group.parts)
    tests = tuple(test for group in groups for test in group.tests)
    triples = (as_read(atom).terms for atom in query.atoms)
    as_typed = {*pattern.walks, *(Triple(terms[0], terms[1:2], terms[-1]) for terms in triples if len(terms) == 3)}
    if not tests and set(parts) == as_typed and len(parts) == len(query.atoms) + len(pattern.walks):
        return None
    return Group(parts, tests)


def _names_in_use(parsed: ParsedQuery, patterns: Sequence[Match]) -> Iterator[str]:
    """All but those of variables that are only ever existential, which a rewriting may so keep."""
    spans = {span for pattern in patterns for span in pattern.spans}
    for node in parsed.tree.walk(closed=("triples",)):
        inside = node.walk() if node.kind == "triples" and (node.start, node.end) not in spans else [node]
        yield from (each.variable.name for each in inside if each.kind == "var")
    for pattern in patterns:
        ends = [end for walk in pattern.walks for end in (walk.subject, walk.object)]
        yield from (term.name for term in (*pattern.query.answer, *ends) if isinstance(term, Variable))


def _spell_out_star(group: Group, pattern: Match, place: Surroundings) -> dict[Span, str]:
    """The variables to put for the query's `*`, if that would otherwise take in variables of the rewriting."""
    leaks = place.in_scope and any(variable not in pattern.visible for part in group.parts for variable in scope(part))
    star, shown = (place.select.star, place.select.columns) if place.select else (None, ())
    if leaks and ((star and not shown) or place.compares_rows):
        raise InputError(
            "no exact SPARQL rewriting exists: * would show the variable that it needs for a blank node or a path",
            hint="name the variables in place of *",
        )
    # rdflib also lists the variables of an EXISTS under *.
    tests = any(isinstance(part, Distinct) and not part.columns for part in nested(group))
    return {star: " ".join(map(str, shown))} if star and shown and (leaks or tests) else {}


def _base(parsed: ParsedQuery) -> list[str]:
    """The rewriting will not be read from where the query was, so it must state a base that came from there."""
    try:
        parse_query(parsed.text, declared=parsed.assumed)
    except InputError:
        return [f"BASE <{parsed.base}>"]
    return []


def _indent(lines: Sequence[str], text: str, offset: int) -> str:
    """The lines, to stand at the offset. Unless they are one, they start a line of their own."""
    before = text[text.rfind("\n", 0, offset) + 1 : offset]
    margin = "\n" + before[: len(before) - len(before.lstrip(" \t"))]
    if len(lines) == 1 or not before.strip():
        return margin.join(lines)
    return "".join(f"{margin}  {line}" for line in lines) + margin
