"""A user's own tables, read through a mapping file."""

import sqlite3
from contextlib import closing

import duckdb
import pytest

from owl2tgd import Reasoner
from owl2tgd.errors import InputError, LimitError, StoreError
from owl2tgd.mappings import read_mapping
from owl2tgd.stores import open_store
from rewrite.deadline import Deadline
from rewrite.logic import TOP, TYPE, Predicate
from rewrite.spelling import iri, literal
from tests.conftest import ROOT
from tests.oracle.cases import EX, X, Y, Z
from tests.owl2tgd.stores.duckdb.test_faults import endless
from tests.owl2tgd.stores.programs import matches, triples
from tests.servers import ctrl_c_once

TABLES = """
CREATE TABLE staff (id INTEGER, "full name" TEXT, role TEXT, age INTEGER, page TEXT);
INSERT INTO staff VALUES (1, 'Ann "A" O''Neil', 'professor', 41, 'http://ann.example/a?b'),
    (2, 'Bob\x01', 'clerk', NULL, NULL), (3, NULL, 'professor', 41, NULL);
CREATE TABLE "order" (teacher INTEGER, course TEXT);
INSERT INTO "order" VALUES (1, 'logic 1/2'), (1, 'logic 1/2'), (2, 'typing'), (NULL, 'art');
CREATE VIEW many AS WITH RECURSIVE n(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM n WHERE n < 300) SELECT n FROM n;
"""
PREFIXES = f'[prefixes]\nex = "{EX}"\n'
MAPPING = f"""{PREFIXES}
[[table]]
name = "staff"
facts = [
    ["ex:name", "ex:staff{{id}}", '"{{full name}}"@en'],
    ["ex:age", "ex:staff{{id}}", '"{{age}}"^^xsd:integer'],
    ["ex:page", "ex:staff{{id}}", "<{{+page}}>"],
]

[[table]]
name = "staff"
where = {{ role = "professor" }}
facts = [["ex:Professor", "ex:staff{{id}}"]]

[[table]]
name = "order"
facts = [["ex:teaches", "ex:staff{{teacher}}", "ex:course/{{course}}"]]
"""
PROFESSOR = Predicate(EX + "Professor", 1)
NAME, AGE, PAGE, TEACHES = (Predicate(EX + name, 2) for name in ("name", "age", "page", "teaches"))
ann, bob = iri(EX + "staff1"), iri(EX + "staff2")


@pytest.fixture(scope="module", params=["duckdb", "sqlite"])
def database(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "school.db"
    with closing((duckdb if request.param == "duckdb" else sqlite3).connect(path)) as connection:
        (connection.execute if request.param == "duckdb" else connection.executescript)(TABLES)
    content = path.read_bytes()
    yield path
    assert path.read_bytes() == content


@pytest.fixture
def mapped(database, tmp_path):
    def mapped(text=MAPPING):
        (tmp_path / "school.toml").write_text(text)
        return closing(open_store(database, layout="tables", mapping=tmp_path / "school.toml"))

    return mapped


def test_rows_become_facts(mapped):
    with mapped() as store:
        assert list(store.select(matches(PROFESSOR(X), NAME(X, Y), TEACHES(X, Z)))) == [
            (ann.text, '"Ann \\"A\\" O\'Neil"@en', f"<{EX}course/logic%201%2F2>")
        ]
        assert list(store.select(matches(PAGE(ann, X)))) == [("<http://ann.example/a?b>",)]
        assert list(store.ill_typed_candidates()) == []
        assert len(list(store.select(matches(TOP(X))))) == 6
        assert len(triples(store)) == 9
        assert (ann.text, TYPE.text, f"<{PROFESSOR.name}>") in triples(store)
        assert len(triples(store, limit=2)) == 2
        assert list(store.select(matches(Predicate(EX + "Unmapped", 1)(X)))) == []


def test_a_control_character_is_the_same_in_answers_and_queries(mapped):
    name = literal("Bob\x01", language="en")
    with mapped() as store:
        assert list(store.select(matches(NAME(bob, X)))) == [(name.text,)]
        assert list(store.select(matches(NAME(X, name)))) == [(bob.text,)]


@pytest.mark.parametrize(("right", "wrong"), [('"order"', '"orders"'), ("{course}", "{curse}"), ("role =", "rule =")])
def test_a_wrong_name_is_reported_at_once(mapped, right, wrong):
    with pytest.raises(
        InputError, match=rf"school\.toml: table \d: .*{wrong.strip('{}= ').strip(chr(34))}.*did you mean"
    ):
        mapped(MAPPING.replace(right, wrong))


@pytest.mark.parametrize("term", ["{role}", "<{+full name}>"])
def test_a_value_that_is_no_term_is_refused(mapped, term):
    with mapped(MAPPING.replace("<{+page}>", term)) as store, pytest.raises(InputError, match="not an N-Triples term"):
        list(store.select(matches(PAGE(X, Y))))


def test_the_deadline_and_ctrl_c_cancel_the_statement(mapped):
    text = PREFIXES + '[[table]]\nname = "many"\nfacts = [["ex:r", "ex:{n}", "ex:{n}"]]'
    with mapped(text) as store, pytest.raises(LimitError, match="time limit"):
        list(store.select(endless(), deadline=Deadline(0.2)))
    with mapped(text) as store:
        soon = Deadline(0.3)
        with ctrl_c_once(lambda: soon.remaining() == 0):
            list(store.select(endless()))


def test_nothing_can_be_loaded(mapped, database):
    with mapped() as store, pytest.raises(InputError, match="read-only"):
        store.load([])
    with pytest.raises(InputError, match="read-only"):
        open_store(database, write=True, layout="tables")
    with pytest.raises(InputError, match="--mapping"):
        open_store(database, layout="tables")
    with pytest.raises(StoreError, match="--mapping"):
        open_store(database)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[table]\n", "not TOML.*line 3"),
        ("", "table must be given as an array"),
        ('[[table]]\nname = "t"\nfact = []', "table 1: unknown key 'fact'"),
        ('[[table]]\nname = "t"\nfacts = ["ex:A"]', "is not a fact"),
        ('[[table]]\nname = "t"\nfacts = [["no:A", "ex:a"]]', "unknown prefix no:"),
        ('[[table]]\nname = "t"\nfacts = [["ex:A", "id"]]', "'id' is not a term"),
        ('[[table]]\nname = "t"\nfacts = [["ex:A", "ex:{id"]]', "cannot be part of an IRI"),
        ('[[table]]\nname = "t"\nfacts = [["ex:A", \'"{id}"\']]', "literal cannot be"),
        ('[[table]]\nname = "t"\nfacts = [["rdf:type", "ex:{a}", "ex:{b}"]]', "make the class the predicate"),
        ('[[table]]\nname = "t"\nwhere = { a = 1.5 }\nfacts = []', "a string or an integer"),
        ('[[table]]\nname = "t\\nu"\nfacts = [["ex:A", "ex:a"]]', "control character"),
    ],
)
def test_a_bad_mapping(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(PREFIXES + text)
    with pytest.raises(InputError, match=rf"bad\.toml: .*{message}"):
        read_mapping(tmp_path / "bad.toml")


def test_the_mapping_in_the_manual(tmp_path):
    (tmp_path / "school.toml").write_text(
        (ROOT / "docs" / "mappings.md").read_text().split("```toml")[1].split("```")[0]
    )
    with closing(sqlite3.connect(tmp_path / "school.sqlite")) as connection:
        connection.executescript("""
            CREATE TABLE staff AS SELECT 1 AS id, 'Ann' AS name, 'professor' AS role;
            CREATE TABLE teaching AS SELECT 2 AS teacher, 'logic' AS course""")
    uni = "http://example.org/uni#"
    (tmp_path / "school.dlgp").write_text(f"<{uni}teaches>(X, Y) :- <{uni}Professor>(X).")
    with Reasoner(
        tmp_path / "school.dlgp", db=tmp_path / "school.sqlite", mapping=tmp_path / "school.toml"
    ) as reasoner:
        found = reasoner.query(f"SELECT ?x {{ ?x <{uni}teaches> ?y }}")
        assert [str(x) for (x,) in found] == [uni + "staff1", uni + "staff2"]
