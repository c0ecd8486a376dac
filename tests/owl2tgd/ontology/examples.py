"""Short ways to write an ontology, and its answers and violations as the chase finds them."""

import io
import re
from dataclasses import replace

from owl2tgd.consistency.values import value_violations
from owl2tgd.ontology import prepare, read_ontology
from owl2tgd.schema.graph import Schema, View
from rewrite.dlgp import read_dlgp
from rewrite.logic import Constant, Query, Variable, as_fact, as_triple, triple_atom
from rewrite.spelling import STANDARD_PREFIXES, abbreviate, local_name
from tests.oracle.chase import certain_answers, is_consistent

X, Y = Variable("x"), Variable("y")
EX = "http://example.org/"
PREFIXES = {"": EX, "swrl": "http://www.w3.org/2003/11/swrl#", **STANDARD_PREFIXES}
TURTLE = "".join(f"@prefix {prefix}: <{namespace}> . " for prefix, namespace in PREFIXES.items())


def functional(axioms):
    prefixes = "".join(f"Prefix({prefix}:=<{namespace}>) " for prefix, namespace in PREFIXES.items())
    return f"{prefixes}Ontology(\n{axioms}\n)"


def ofn(axioms, **options):
    return read_ontology(io.StringIO(functional(axioms)), **options)


def ttl(triples, **options):
    return read_ontology(io.StringIO(TURTLE + triples), **options)


def facts(triples):
    import pyoxigraph as ox

    return [triple_atom(*map(Constant, map(str, q.triple))) for q in ox.parse(TURTLE + triples, ox.RdfFormat.TURTLE)]


def query(text):
    """A query in DLGP."""
    return read_dlgp(text + " .", prefixes=PREFIXES).queries[0]


def show(atoms):
    def term(value):
        return re.sub(r"^[?:]", "", abbreviate(str(value), PREFIXES))

    return ", ".join(f"{local_name(a.predicate.name)}({','.join(map(term, a.terms))})" for a in atoms)


def rules(ontology):
    theory = ontology.theory
    return [
        *(f"{show(tgd.body)} → {show(tgd.head)}" for tgd in theory.tgds),
        *(f"{show(constraint.body)} → ⊥" for constraint in theory.constraints),
        *(f"key {local_name(key.predicate.name)}[{key.positions[0] + 1}]" for key in theory.keys),
    ]


def outcomes(ontology):
    return [(entry.status.value, str(entry.reason)) for entry in ontology.report.entries]


def schema_facts(ontology, atom, schema=None):
    """The facts of the schema that fit the atom."""
    pattern = tuple({term.text} if hasattr(term, "text") else None for term in as_triple(atom))
    return list(map(as_fact, sorted(set((schema or Schema(ontology)).triples(pattern, View())))))


class Known:
    """`asked` records the queries that were put."""

    def __init__(self, ontology, data=""):
        self.ontology, self.asked = ontology, []
        self.facts = [*ontology.assertions, *(facts(data) if data else ())]
        for test in ontology.value_tests:
            pairs = self.answers(Query((X, Y), (test.attribute(X, Y),)))
            self.facts += [test.passed(Constant(s)) for s, v in pairs if v[0] == '"' and test.space.includes(v)]

    def answers(self, asked):
        self.asked.append(asked)
        return certain_answers(replace(self.ontology.theory, keys=()), self.facts, prepare(self.ontology, asked))

    def ask(self, text):
        return {" ".join(abbreviate(term, PREFIXES) for term in row) for row in self.answers(query(text))}

    def value_violations(self):
        typed = {str(t) for fact in self.facts for t in fact.terms if t.is_literal and str(t).endswith(">")}
        return list(value_violations(self.ontology, self.answers, typed, {fact.predicate for fact in self.facts}))

    def is_consistent(self):
        theory = self.ontology.theory
        keys = tuple(key for key in theory.keys if key.predicate not in theory.attributes)
        return is_consistent(replace(theory, keys=keys), self.facts) and not self.value_violations()
