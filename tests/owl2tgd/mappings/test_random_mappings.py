"""The answers through a mapping are those over the triples that it gives."""

import os
from contextlib import closing

from owl2tgd.mappings import read_mapping
from owl2tgd.mappings.describe import describe_blindly
from owl2tgd.stores import open_store
from rewrite.output.sql.dialects import DIALECTS
from rewrite.output.sql.text import to_sql
from rewrite.plan import plan
from tests.oracle.evaluate import evaluate, random_program
from tests.owl2tgd.mappings.random_mappings import random_case, random_join

SEEDS = {"duckdb": 2, "sqlite": 24, "postgres": 4}
SCALE = int(os.environ.get("OWL2TGD_SWEEP", 1))


def test_random_programs(databases):
    answered = 0
    for seed in range(SEEDS[databases.kind] * SCALE):
        script, obda, facts = random_case(seed, databases.kind)
        with closing(open_store(databases.create(script), mapping=databases.write("m.obda", obda))) as store:
            for number in range(8 * seed, 8 * seed + 8):
                program = random_program(number)[0] if number % 2 else random_join(number)
                expected = sorted(evaluate(program, facts))
                assert sorted(store.select(plan(program) if number % 3 else program)) == expected, (seed, number)
                answered += bool(expected)
    assert answered >= SEEDS[databases.kind]


def test_sql_that_is_printed_with_and_without_a_database(databases):
    for seed in range(100, 100 + (4 if databases.kind == "sqlite" else 1) * SCALE):
        script, obda, facts = random_case(seed, databases.kind)
        target, file = databases.create(script), databases.write("m.obda", obda)
        mapping = describe_blindly(read_mapping(file), DIALECTS[databases.kind])
        with closing(open_store(target, mapping=file)) as store:
            known = store.mapping
        for number in range(3 * seed, 3 * seed + 3):
            program = random_program(number)[0]
            for sql in (to_sql(program, databases.kind, mapping=each) for each in (mapping, known)):
                rows = [row[: program.goal.arity] for row in databases.run(target, sql)]
                assert sorted(rows) == sorted(evaluate(program, facts)), (seed, number)
