"""A query's text with some of its patterns replaced."""

from collections.abc import Mapping

from rewrite.algebra.nodes import Match, Span
from sparql.tree import Node, ParsedQuery


def replace_patterns(
    parsed: ParsedQuery, patterns: Mapping[Match, str], others: Mapping[Span, str] | None = None
) -> str:
    """The query's text with a graph pattern in place of each pattern's triples, and new text for any other spans.

    >>> from sparql.parse import parse_query
    >>> from sparql.translate import find_patterns
    >>> parsed = parse_query("ask { ?x a ?c . filter(?x != ?y) ?y a ?c }  # two of a kind")
    >>> replace_patterns(parsed, {pattern: "{ ... }" for pattern in find_patterns(parsed)})
    'ask { { ... } filter(?x != ?y)  }  # two of a kind'
    """
    new = dict(others or {})
    for pattern, replacement in patterns.items():
        new |= dict.fromkeys(pattern.spans, "") | {pattern.spans[0]: replacement}
    tree, text = parsed.tree, parsed.text
    if patterns and tree.kind == "construct" and not tree.find("template"):
        # In CONSTRUCT WHERE the pattern is the template too, and must stay as that.
        [group] = tree.all("group")
        new[tree.children[0].start, tree.children[0].end] = f"CONSTRUCT {text[group.start : group.end]}"
    prologue = "".join(f"PREFIX {prefix}: <{namespace}>\n" for prefix, namespace in parsed.assumed.items())
    return prologue + text[: tree.start] + _splice(tree, new, text) + text[tree.end :]


def _splice(node: Node, new: Mapping[Span, str], text: str) -> str:
    """All that is not replaced stays as it was typed."""
    pieces, position = list[str](), node.start
    for child in node.children:
        replacement = new.get((child.start, child.end))
        pieces += text[position : child.start], _splice(child, new, text) if replacement is None else replacement
        position = child.end
    return "".join(pieces) + text[position : node.end]
