"""Takes a query for an rdflib graph, and gives it with its literals spelled as rdflib has respelled the graph's.

rdflib stores `2.5e0` as `"2.5"^^xsd:double`. Its own processor does the same to a query, and so still finds the triple.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from rdflib import Literal

from owl2tgd.files.live import rdflib_spelling
from owl2tgd.results.terms import to_rdflib
from rewrite.logic import Constant
from sparql.tree import Node, ParsedQuery


def respell_constants(query: ParsedQuery, unknown: Callable[[Collection[str]], set[str]]) -> ParsedQuery:
    """`unknown` gives those spellings that no fact has. A literal changes only to a spelling that the data has."""
    typed = {node.constant.text for node in query.tree.walk() if node.kind == "literal"}
    forms = {
        text: form
        for text, term in to_rdflib(text for text in typed if text.endswith(">")).items()
        if isinstance(term, Literal)
        and term.value is not None
        and (form := rdflib_spelling(Literal(str(term), datatype=term.datatype))) != text
    }
    absent = unknown(list(forms.values())) if forms else set()
    respelled = {Constant(text): Constant(form) for text, form in forms.items() if form not in absent}

    def convert(node: Node) -> Node:
        if node.kind == "literal":
            return replace(node, term=respelled.get(node.constant, node.constant))
        return replace(node, children=tuple(map(convert, node.children))) if node.children else node

    return replace(query, tree=convert(query.tree)) if respelled else query
