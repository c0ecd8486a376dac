"""Each dialect is run on its engine, and must give what the plain evaluator gives."""

from itertools import pairwise

import pytest

from rewrite.errors import InputError, LimitError
from rewrite.logic import TOP, TRIPLE, TYPE, Constant, Kind, Number, Predicate, Variable
from rewrite.mapping.bind import BoundMapping
from rewrite.mapping.model import Assertion, Column, Escape, Mapping, Name, default_mapping
from rewrite.output.sql.dialects import DIALECTS
from rewrite.output.sql.store_layout import term_id
from rewrite.output.sql.text import to_sql
from rewrite.program import Program, Rule
from rewrite.spelling import iri, literal
from tests.oracle.cases import ATTRIBUTES, CLASSES, EX, INDIVIDUALS, ROLES, X, Y, Z
from tests.oracle.evaluate import evaluate, random_program

A, B = CLASSES[:2]
R = ROLES[0]
a, b, c, d = INDIVIDUALS
PREDICATES = [*CLASSES[:2], *ROLES[:2], ATTRIBUTES[0]]
CYCLE = [R(a, b), R(b, c), R(c, a), R(d, a), A(a)]
SEEDS = {"duckdb": 60, "sqlite": 300, "postgres": 60, "spark": 4}

both_forms = pytest.mark.parametrize("views", [False, True], ids=["statement", "views"])


def derived(name, arity):
    return Predicate(name, arity, Kind.DERIVED)


def size(engine, usual, on_spark):
    """Spark has no fixed limits and takes long for each join, so it gets just enough to pass those of its dialect."""
    return on_spark if engine.dialect == "spark" else usual


def fill_store(engine, facts):
    rows = [[iri(fact.predicate.name).text, *map(str, fact.terms)] for fact in facts]
    terms = {term for row in rows for term in (*row, TYPE.text)}
    ids = [list(map(term_id, row)) for row in rows]
    engine.fill("terms", {"id": "BIGINT", "term": "TEXT"}, [(term_id(term), term) for term in terms])
    engine.fill("types", dict.fromkeys(["class", "subject"], "BIGINT"), [row for row in ids if len(row) == 2])
    columns = dict.fromkeys(["property", "subject", "object"], "BIGINT")
    engine.fill("properties", columns, [row for row in ids if len(row) == 3])
    tuples = [(row[0], row[1:]) for row in ids if len(row) not in (2, 3)]
    engine.fill("tuples", {"predicate": "BIGINT", "arguments": "BIGINT[]"}, tuples)


def fill_tables(engine, facts):
    for predicate in PREDICATES:
        rows = [list(map(str, fact.terms)) for fact in facts if fact.predicate == predicate]
        columns = dict.fromkeys(["subject", "object"][: predicate.arity], "TEXT")
        engine.fill(predicate.name.removeprefix(EX), columns, [*rows, *rows[:1], [None] * predicate.arity])


def check(engine, program, facts, **options):
    rows = engine.run(to_sql(program, engine.dialect, **options))
    expected = evaluate(program, facts)
    assert sorted(tuple(row)[: program.goal.arity] for row in rows) == sorted(expected)
    return expected


def check_on_store(engine, rules, facts, **options):
    fill_store(engine, facts)
    assert check(engine, Program(tuple(rules), rules[-1].head.predicate), facts, **options)


def test_random_programs_on_a_store(engine):
    for seed in range(SEEDS[engine.dialect]):
        program, facts = random_program(seed)
        fill_store(engine, facts)
        check(engine, program, facts)
        check(engine, program, facts, views=True)


def test_random_programs_on_a_table_for_each_predicate(engine):
    for seed in range(1000, 1000 + SEEDS[engine.dialect] // 2):
        program, facts = random_program(seed)
        fill_tables(engine, facts)
        check(
            engine,
            program,
            facts,
            layout="tables",
            mapping=BoundMapping(default_mapping(PREDICATES), DIALECTS[engine.dialect]),
            views=seed % 2 == 0,
        )


@both_forms
def test_a_join_longer_than_the_engine_allows(engine, views):
    path = [Variable(f"x{n}") for n in range(size(engine, 81, 15))]
    body = tuple(R(*pair) for pair in pairwise(path))
    check_on_store(engine, [Rule(derived("goal", 2)(path[0], path[-1]), body)], CYCLE, views=views)


def test_more_answer_columns_than_the_engine_can_join(engine):
    path = [Variable(f"x{n}") for n in range(size(engine, 70, 12))]
    body = tuple(R(*pair) for pair in pairwise(path))
    check_on_store(engine, [Rule(derived("goal", len(path))(*path), body)], CYCLE)


def test_a_union_wider_than_the_engine_allows(engine):
    goal = derived("goal", 2)
    rules = [Rule(goal(X, iri(f"{EX}n{n}")), (A(X),)) for n in range(size(engine, 520, 5))]
    check_on_store(engine, rules, CYCLE)


def test_thousands_of_facts_and_of_subclasses(engine):
    table, view, goal = derived("table", 2), derived("view", 1), derived("goal", 2)
    rules = [Rule(table(INDIVIDUALS[n % 4], literal(str(n)))) for n in range(1500)]
    rules += [Rule(view(X), (Predicate(f"{EX}C{n}", 1)(X),)) for n in range(1500)]
    rules.append(Rule(goal(X, Y), (table(X, Y), view(X))))
    check_on_store(engine, rules, [*CYCLE, Predicate(f"{EX}C1499", 1)(b)])


def ladder(height):
    """Each step reads the one below twice, so a copy for each use would be exponential."""
    steps = [R, *(derived(f"step_{n}", 2) for n in range(height))]
    return [Rule(upper(X, Z), (lower(X, Y), lower(Y, Z))) for lower, upper in pairwise(steps)]


def test_definitions_that_are_used_twice_are_not_copied(engine):
    check_on_store(engine, ladder(size(engine, 24, 7)), CYCLE, views=True)
    if engine.dialect in ("duckdb", "postgres"):
        check_on_store(engine, ladder(24), CYCLE)
    else:
        with pytest.raises(LimitError, match="add --views"):
            check_on_store(engine, ladder(24), CYCLE)


def test_long_names_that_differ_late_and_names_of_tables_and_keywords(engine):
    names = ["x" * 300 + "a", "x" * 300 + "b", "X" * 300 + "a", "types", "terms", "select", "facts", 'a"b`c', "名前"]
    steps = [R, *(derived(name, 2) for name in names)]
    rules = [Rule(upper(X, Z), (lower(X, Y), R(Y, Z))) for lower, upper in pairwise(steps)]
    fill_store(engine, CYCLE)
    for views in (False, True):
        assert check(engine, Program(tuple(rules), steps[-1], ("order", 'a"b`c')), CYCLE, views=views)


def test_text_stays_text(engine):
    texts = ["'; DROP TABLE terms; --", "*/ 1 /*", "\\'", "%s ? $1 :x ${y} {z}", "a\nb\0;\n\n", "😀\u2028"]
    stored, absent = [literal(text) for text in texts], [literal(text + "'") for text in texts]
    goal = derived("goal", 2)
    rules = [Rule(goal(X, other), (R(X, value),)) for value, other in zip(stored, absent, strict=True)]
    facts = [R(a, value) for value in stored]
    check_on_store(engine, rules, facts)
    fill_tables(engine, facts)
    assert check(engine, Program(tuple(rules), goal), facts, layout="tables")


@pytest.mark.parametrize("answer", [(), (X, X)])
def test_a_term_with_the_id_of_another_stops_the_statement(engine, answer):
    fill_store(engine, CYCLE)
    engine.fill("terms", {"id": "BIGINT", "term": "TEXT"}, [(term_id(b.text), "<twin>"), (term_id(a.text), a.text)])
    goal = derived("goal", len(answer))
    with pytest.raises(Exception, match="same id as <twin>"):
        engine.run(to_sql(Program((Rule(goal(*answer), (R(X, b),)),), goal), engine.dialect))


def test_facts_of_any_arity(engine):
    flag, unset, wide = Predicate(EX + "flag", 0), Predicate(EX + "unset", 0), Predicate(EX + "r", 3)
    goal = derived("goal", 1)
    facts = [flag(), wide(a, b, b), wide(b, c, literal("1")), Predicate(EX + "r", 4)(d, d, d, d), R(c, c)]
    check_on_store(engine, [Rule(goal(X), (R(X, X), unset())), Rule(goal(X), (wide(X, Y, Y), flag()))], facts)
    check_on_store(engine, [Rule(goal(X), (TOP(X),))], facts)


def test_numbers_differ_from_numerals(engine):
    number, goal = derived("number", 1), derived("goal", 1)
    rules = [Rule(number(Number(1))), Rule(number(b)), Rule(goal(X), (R(X, Y), number(Y)))]
    check_on_store(engine, rules, [R(a, b), R(c, literal("1"))])


def test_column_values_are_escaped_into_terms(engine):
    engine.fill("people", {"id": "TEXT", "name": "TEXT"}, [("a b/%", 'say "hi"\\\n\t'), ("x", None)])
    terms = (f"<{EX}", Column(Name("id"), Escape.IRI_SAFE), ">"), ('"', Column(Name("name"), Escape.STRING), '"@en')
    mapping = BoundMapping(Mapping((Assertion("people", ((Name("people"),),), R, terms),)), DIALECTS[engine.dialect])
    goal = derived("goal", 2)
    program = Program((Rule(goal(X, Y), (R(X, Y), R(X, Z), TOP(X))),), goal)
    facts = [R(Constant(f"<{EX}a%20b%2F%25>"), literal('say "hi"\\\n\t', language="en"))]
    assert check(engine, program, facts, layout="tables", mapping=mapping)


def test_a_hierarchy_is_one_list_for_each_table():
    person, student, goal = derived("person", 1), derived("student", 1), derived("goal", 1)
    rules = [Rule(student(X), (A(X),)), Rule(student(X), (R(X, Y),)), Rule(person(X), (student(X),))]
    rules += [Rule(person(X), (B(X),)), Rule(person(X), (ROLES[1](X, Y),)), Rule(goal(X), (person(X),))]
    sql = to_sql(Program(tuple(rules), goal))
    assert (sql.count("FROM types"), sql.count("FROM properties")) == (1, 1)


@pytest.mark.parametrize(
    ("body", "options", "message"),
    [
        (A(X), {"dialect": "oracle"}, "choose one of duckdb, postgres, sqlite, spark"),
        (A(X), {"layout": "wide"}, "unknown layout"),
        (TRIPLE(X, Y, Z), {"layout": "tables"}, "list them with --mapping"),
        (Predicate("http://other.example/a", 1)(X), {"layout": "tables"}, "both be read from the table"),
    ],
)
def test_refusals(body, options, message):
    goal = derived("goal", 1)
    with pytest.raises(InputError, match=message):
        to_sql(Program((Rule(goal(X), (body, A(X))),), goal), **options)
