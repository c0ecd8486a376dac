"""Every store must give the certain answers: on the classic benchmarks, LUBM-1, and random cases.

All cases share one load, each under predicates of its own, and several queries share one statement.
"""

import csv
from contextlib import closing
from functools import cache

import pytest

from owl2tgd import Reasoner
from owl2tgd.files.sources import documents
from owl2tgd.ontology import read_ontology
from owl2tgd.stores import open_store
from owl2tgd.stores.statements import read_statements
from rewrite.compact import Compact
from rewrite.logic import TOP, TYPE, Atom, Constant, Kind, Number, Predicate, Variable
from rewrite.plan import plan
from rewrite.program import Program, Rule
from rewrite.spelling import literal
from sparql.parse import parse_query
from sparql.translate import find_patterns
from tests.oracle.cases import ql_case
from tests.oracle.chase import certain_answers

CLASSIC = "adolena chain lubm-ex path5 path5-x stockexchange university university-x vicodi"


def renamed(atom, stored, derived=""):
    predicate = atom.predicate
    prefix = {Kind.STORED: stored, Kind.DERIVED: derived}.get(predicate.kind, "")
    return Atom(Predicate(prefix + predicate.name, predicate.arity, predicate.kind), atom.terms)


def answers(store, programs):
    """The sorted rows of each program, which comes with the prefix of its stored predicates."""
    width = max(program.goal.arity for _, program in programs)
    goal, rules = Predicate("all", 1 + width, Kind.DERIVED), []
    for number, (stored, program) in enumerate(programs):
        tag, terms = literal(str(number)), [Variable(f"x{n}") for n in range(program.goal.arity)]
        for rule in program.rules:
            head, *body = (renamed(atom, stored, f"q{number}_") for atom in (rule.head, *rule.body))
            rules.append(Rule(head, tuple(body)))
        call = renamed(program.goal(*terms), stored, f"q{number}_")
        rules.append(Rule(goal(tag, *terms, *[tag] * (width - len(terms))), (call,)))
    found = [[] for _ in programs]
    for tag, *row in store.select(Program(tuple(rules), goal)):
        number = int(tag.strip('"'))
        found[number].append(tuple(row[: programs[number][1].goal.arity]))
    return list(map(sorted, found))


def rewritten(folder, queries):
    compact = Compact(read_ontology(folder / "ontology.owl").theory)
    return [plan(compact.rewrite(find_patterns(parse_query(query.read_text()))[0].query)) for query in queries]


def facts_of(folder):
    yield from read_ontology(folder / "ontology.owl").assertions
    for predicate, (subject, value), _ in read_statements(documents(folder / "data.nt")):
        name, terms = (value, [subject]) if predicate == TYPE.text else (predicate, [subject, value])
        yield Predicate(name[1:-1], len(terms))(*map(Constant, terms))


@cache
def random_cases():
    """Cases with answers and numbered nulls. One that reads TOP would see the individuals of the others."""
    cases = {}
    for seed in range(400):
        theory, facts, query = case = ql_case(seed)
        program = plan(Compact(theory).rewrite(query, budget=0))
        has_numbers = any(isinstance(term, Number) for rule in program.rules for term in rule.head.terms)
        if has_numbers and TOP not in program.stored() and (expected := certain_answers(*case)):
            cases[f"case{seed}:"] = facts, program, sorted(expected)
        if len(cases) == 8:
            return cases
    raise AssertionError("too few cases need numbered nulls")


@pytest.fixture(scope="module")
def store(new_target, corpus):
    facts = [renamed(fact, f"{name}:") for name in CLASSIC.split() for fact in facts_of(corpus / "classic" / name)]
    facts += [renamed(fact, prefix) for prefix, (some, _, _) in random_cases().items() for fact in some]
    with closing(open_store(new_target(), write=True)) as store:
        store.load(documents(corpus / "lubm" / "lubm-1.nt.gz"), facts)
        yield store


@pytest.mark.parametrize("name", CLASSIC.split())
def test_classic(store, corpus, name):
    queries = sorted((corpus / "classic" / name).glob("*.rq"))
    programs = rewritten(corpus / "classic" / name, queries)
    found = answers(store, [(f"{name}:", program) for program in programs])
    for query, program, rows in zip(queries, programs, found, strict=True):
        header, *lines = (line.split("\t") for line in query.with_suffix(".tsv").read_text().splitlines())
        positions = [header.index(f"?{column}") for column in program.columns]
        assert rows == sorted(tuple(line[n] for n in positions) for line in lines), query.name


def test_lubm(store, corpus):
    with (corpus / "lubm" / "counts.tsv").open() as file:
        counts = {f"{row['query']}.rq": int(row["lubm-1"]) for row in csv.DictReader(file, delimiter="\t")}
    programs = rewritten(corpus / "lubm", [corpus / "lubm" / name for name in counts])
    assert list(map(len, answers(store, [("", program) for program in programs]))) == list(counts.values())


def test_numbered_nulls(store):
    found = answers(store, [(prefix, program) for prefix, (_, program, _) in random_cases().items()])
    assert found == [expected for _, _, expected in random_cases().values()]


def test_a_check_of_many_disjoint_pairs(new_target, tmp_path):
    prologue = "@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> ."
    ontology, data = tmp_path / "ontology.ttl", tmp_path / "data.ttl"
    pairs = [f":C{one} owl:disjointWith :C{other} ." for one in range(12) for other in range(one)]
    ontology.write_text(" ".join([prologue, *pairs]))
    data.write_text(" ".join([prologue, ":i3 a :C7 .", *(f":i{n} a :C{n} ." for n in range(12))]))
    with Reasoner(ontology, data, db=new_target()) as reasoner:
        assert [sorted(violation.facts) for violation in reasoner.check()] == [[":i3 a :C3", ":i3 a :C7"]]
