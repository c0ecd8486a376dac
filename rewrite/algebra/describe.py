"""The triples that DESCRIBE gives: those with a resource as subject, and those of the blank nodes that they reach."""

from dataclasses import replace

from rewrite.algebra import nodes as n
from rewrite.logic import TRIPLE, Constant, Query, Variable

# No variable of a query has a space in its name.
TRIPLE_COLUMNS = Variable("triple subject"), Variable("triple predicate"), Variable("triple object")
DESCRIBED = Variable("described resource")
TRIPLES = n.Match(Query(TRIPLE_COLUMNS, (TRIPLE(*TRIPLE_COLUMNS),)))


def own_triples(subjects: tuple[Constant, ...]) -> n.Node:
    return replace(TRIPLES, among={TRIPLE_COLUMNS[0]: subjects})


def all_triples(resources: n.Node) -> n.Node:
    """In one statement, at the price of reading every triple that has a blank node as its object."""
    subject, verb, _ = TRIPLE_COLUMNS
    edges = n.Match(Query((DESCRIBED, subject), (TRIPLE(DESCRIBED, verb, subject),)))
    reached = n.Closure(n.Filter(edges, (n.Call("ISBLANK", (subject,)),)), DESCRIBED, subject, "*")
    return n.join(n.Distinct(n.Project(n.join(resources, reached), (subject,))), TRIPLES)
