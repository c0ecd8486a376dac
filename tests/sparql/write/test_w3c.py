"""Under axioms that add nothing to the data, the rewriting of each W3C test query gives what the query itself does."""

import pyoxigraph as ox
import pytest

from rewrite.compact import Compact
from rewrite.logic import Origin, Predicate, Tgd, Theory, Variable
from sparql.parse import parse_query
from sparql.translate import translate
from sparql.write.query import rewrite_query
from tests.w3c import all_cases, read_quads, up_to_blanks

UNREAD = "sparql10/expr-builtin/case-insensitive-booleans"
"""Oxigraph does not read the query itself."""


def rewrite(query):
    """Each class and property gets an empty one below it, so that no pattern stays as it is."""
    named = [atom.predicate for atom in query.atoms if atom.predicate.arity < 3] or [Predicate("urn:some", 2)]
    terms = Variable("x"), Variable("y")
    heads = [predicate(*terms[: predicate.arity]) for predicate in named]
    tgds = (
        Tgd((Predicate(head.predicate.name + "-empty", len(head.terms))(*head.terms),), (head,), Origin(""))
        for head in heads
    )
    return Compact(Theory(tuple(tgds), two_sorted=True)).rewrite(query)


def outcome(result):
    if isinstance(result, ox.QueryBoolean):
        return bool(result)
    if isinstance(result, ox.QueryTriples):
        return up_to_blanks([dict(zip("spo", map(str, triple), strict=True)) for triple in set(result)])
    columns = sorted(variable.value for variable in result.variables)
    return columns, up_to_blanks([{name: str(row[name]) for name in columns if row[name]} for row in result])


@pytest.mark.usefixtures("corpus")
def test_the_rewriting_means_the_same():
    changed = 0
    for case in all_cases():
        if case.kind != "QueryEvaluationTest" or case.name == UNREAD:
            continue
        parsed = parse_query(case.query.read_text(), base=case.query.as_uri())
        text = rewrite_query(parsed, translate(parsed, "w3c").root, rewrite).text
        if any(node.kind == "service" for node in parsed.tree.walk()):
            continue
        store = ox.Store()
        for path in (*case.data, *case.graphs):
            graph = ox.NamedNode(path.as_uri()) if path in case.graphs else ox.DefaultGraph()
            store.extend(ox.Quad(*quad.triple, graph) for quad in read_quads(path))
        before, after = (outcome(store.query(each, base_iri=case.query.as_uri())) for each in (parsed.text, text))
        assert before == after, (case.name, text)
        changed += "-empty" in text
    assert changed > 300
