"""Seeded tables and mappings, with the facts that they give by a plain reading of R2RML, row by row."""

import re
from itertools import product
from random import Random
from typing import NamedTuple
from urllib.parse import quote

from rewrite.logic import TYPE, Constant, Kind, Predicate, Variable, variables
from rewrite.program import Program, Rule
from rewrite.spelling import XSD, iri, literal
from tests.oracle.cases import ATTRIBUTES, CLASSES, EX, ROLES

CODES = ["a", "b", "c", "A", "1", "01", "-1", "a1", "1/2", "a b", "it's", "1-", "é", "%41", "", '"\\\n\x01']
NODES = [
    *["<{id}>", "<{id}>", "<{ref}>", "<{ref}>", "<{code}>", "<{code}>", "<{n}>", "<a>", "<1>", "<a{n}>"],
    *["<{n}/{id}>", "<{code}/{n}>", "<{code}{n}>", "<{n}{id}>", "<{code}-{n}>", "<{n}-{ref}>", "<{+url}>"],
    *["_:{id}", "_:{code}"],
]
VALUES = ["{n}", "{code}", '"{n}"', '"{code}"@en', '"{code}{n}"', '"{code}"^^xsd:integer', '"1"']
CONDITIONS = {
    "": lambda row: True,
    " WHERE n = 1": lambda row: row["n"] == 1,
    " WHERE n > 0": lambda row: (row["n"] or 0) > 0,
    " WHERE ref IS NULL OR n = 2": lambda row: row["ref"] is None or row["n"] == 2,
    " WHERE id = n": lambda row: row["id"] is not None and row["id"] == row["n"],
    " WHERE abs(n) = 1": lambda row: row["n"] in (1, -1),
}


class Case(NamedTuple):
    script: str
    obda: str
    facts: list


def random_case(seed, kind):
    random = Random(f"mapping {seed}")
    tables, script = {}, []
    for name in ("t1", "t2", "t3"):
        has_key, has_unique = random.random() < 0.7, random.random() < 0.3
        parent = random.choice([None, *(other for other in tables if tables[other][1])])
        ignores_case = not has_unique and kind != "postgres" and random.random() < 0.3
        ids = random.sample(range(-1, 6), 5) if has_key else random.choices([None, 1, 2, 3], k=5)
        codes = random.sample(CODES, 5) if has_unique else random.choices(CODES[: random.choice([5, 16])], k=5)
        refs = [row["id"] for row in tables[parent][0]] if parent else range(4)
        rows = [
            {
                "id": id,
                "code": None if random.random() < 0.15 else code,
                "ref": random.choice([None, *refs]),
                "n": random.choice([None, -1, 1, 1, 2]),
                "url": random.choice([None, EX + "a", EX + "1", EX + "1/2", EX + "A", EX + "r", TYPE.text[1:-1]]),
            }
            for id, code in zip(ids, codes, strict=True)
        ]
        rows += rows[:1] * (not has_key and not has_unique)
        tables[name] = rows, has_key
        script.append(
            f"CREATE TABLE {name} (id INTEGER{' PRIMARY KEY' * has_key}, code TEXT{' UNIQUE' * has_unique}"
            f"{' COLLATE NOCASE' * ignores_case}, ref INTEGER{f' REFERENCES {parent} (id)' if parent else ''},"
            f" n INTEGER, url TEXT); INSERT INTO {name} VALUES {', '.join(map(_values, rows))};"
        )
    entries, facts = [], []
    nodes = random.sample(NODES, random.choice([3, 6, len(NODES)]))
    for number in range(random.choice([6, 12, 30])):
        source, rows = _source(random, tables)
        predicate = random.choice([*CLASSES[:2], *ROLES[:2], *ROLES[:2], ATTRIBUTES[0]])
        rest = ("a", f"<{predicate.name[len(EX) :]}>") if predicate.arity == 1 else (f"<{predicate.name[len(EX) :]}>",)
        rest += (random.choice(VALUES if predicate in ATTRIBUTES else nodes),) * (predicate.arity - 1)
        if seed % 4 == 0 and random.random() < 0.15:
            rest = random.choice([("a", "<{code}>"), ("<{+url}>", "<{code}>")])
        triple = (random.choice(nodes), *rest)
        target = " ".join(term.replace("<", f"<{EX}").replace(EX + "{+", "{") for term in triple)
        entries.append(f"mappingId m{number}\ntarget {target} .\nsource {source}\n")
        for subject, verb, value in filter(all, ([_term(term, row) for term in triple] for row in rows)):
            is_class = verb == TYPE
            name = Predicate((value if is_class else verb).text[1:-1], 2 - is_class)
            facts.append(name(subject) if is_class else name(subject, value))
    return Case("\n".join(script), "[MappingDeclaration] @collection [[\n" + "\n".join(entries) + "]]\n", facts)


def random_join(seed):
    """A longer join than `random_program` has, so that unions must be packed."""
    random = Random(f"join {seed}")
    terms, body = [Variable("x0")], []
    for number in range(1, random.randint(3, 7)):
        predicate = random.choice([*CLASSES[:2], *ROLES[:2], *ROLES[:2], ATTRIBUTES[0]])
        pair = [random.choice(terms), random.choice([*terms, *[Variable(f"x{number}")] * 8])]
        body.append(predicate(*(pair if predicate in ATTRIBUTES else random.sample(pair, 2))[: predicate.arity]))
        terms = list(variables(atom for atom in body if atom.predicate not in ATTRIBUTES)) or terms
    answer = [variable for variable in variables(body) if random.random() < 0.5]
    goal = Predicate("goal", len(answer), Kind.DERIVED)
    return Program((Rule(goal(*answer), tuple(body)),), goal)


def _source(random, tables):
    one, other = random.choices(list(tables), k=2)
    if random.random() < 0.15:
        pairs = product(tables[one][0], tables[other][0])
        rows = [{**a, "code": b["code"], "n": b["n"]} for a, b in pairs if a["ref"] == b["id"] is not None]
        return f"SELECT a.id, b.code, a.ref, b.n, a.url FROM {one} a JOIN {other} AS b ON a.ref = b.id", rows
    condition = random.choice(["", "", "", *CONDITIONS])
    return f"SELECT * FROM {one}{condition}", list(filter(CONDITIONS[condition], tables[one][0]))


def _values(row):
    texts = (
        "NULL" if v is None else str(v) if type(v) is int else "'" + v.replace("'", "''") + "'" for v in row.values()
    )
    return f"({', '.join(texts)})"


def _term(template, row):
    if template == "a":
        return TYPE
    if any(row[name] is None for name in re.findall(r"\{\+?(\w+)\}", template)):
        return None
    if template == "<{+url}>":
        return iri(row["url"])
    if template[0] == "<":
        return iri(
            EX + template[1:-1].format(**{k: quote(str(v), safe="").replace("%C3%A9", "é") for k, v in row.items()})
        )
    if template[0] == "_":
        return Constant("_:b" + quote(template[2:].format(**row), safe="").replace("%", "."))
    if template[0] == "{":
        return literal(template.format(**row), XSD + "integer" if template == "{n}" else None)
    text, suffix = template[1:].split('"')
    return literal(text.format(**row), XSD + "integer" if "^" in suffix else None, "en" if "@" in suffix else None)
