"""Each command through a mapping, the first mapping of a database, and mistakes."""

import shlex

import duckdb
import pytest

from tests.cases import run_command

ODD = """CREATE TABLE "Order Line" ("no {1}" INTEGER, "it's" TEXT, PRIMARY KEY ("no {1}", "it's"));
CREATE TABLE log (line INTEGER, code TEXT, FOREIGN KEY (line, code) REFERENCES "Order Line" ("no {1}", "it's"));
INSERT INTO "Order Line" VALUES (1, 'a/b'); INSERT INTO log VALUES (1, 'a/b'), (1, 'a/b');"""


@pytest.fixture
def library(databases, samples):
    folder = samples / "library"
    target = databases.create((folder / "library.sql").read_text())
    return folder, ["--db", target, "--mapping", folder / "library.obda"]


def test_the_sample(library):
    folder, flags = library
    ontology, query = folder / "library.ttl", folder / "authored.rq"
    titles = ['"Beowulf"', '"Emma"', '"Frankenstein"', '"Persuasion"']
    assert run_command("answer", ontology, query, *flags) == (0, "\n".join(["?title", *titles, ""]), "")
    assert run_command("check", ontology, *flags).status == 0
    assert ":book0-4 a :Book" in run_command("explain", ontology, query, "--answer", 'title="Beowulf"', *flags).out
    triples = run_command("materialize", ontology, *flags).out.splitlines()
    assert len(triples) == len(set(triples)) == 21
    assert "DISTINCT" not in run_command("rewrite", ontology, "SELECT * { ?b :title ?t }", "--to", "sql", *flags).out


def test_two_commands_to_a_first_answer(databases, tmp_path):
    target = databases.create(ODD)
    made = run_command("bootstrap", "--db", target, folder=tmp_path)
    assert made.status == 0 and "correct-horse" not in made.err
    _, *words = shlex.split(made.err.splitlines()[-1].replace(" URL ", f" {target} "))
    first = run_command(*words, folder=tmp_path)
    assert "<http://example.org/db/Order%20Line/no%20%7B1%7D=1;it%27s=a%2Fb>" in first.out and not first.err
    words[2] = "SELECT (COUNT(*) AS ?n) { ?entry <http://example.org/db/log#ref-line;code> ?line ; log:code ?code }"
    assert run_command(*words, folder=tmp_path).out.split()[1].strip('"')[0] == "2"
    again = run_command("bootstrap", "--db", target, folder=tmp_path)
    assert again.status == 2 and "exists already" in again.err


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("FROM book", "FROM books", "the mapping books: the database rejects its query"),
        ("{title}", "{titel}", 'the mapping books: its query has no column titel; did you mean "title"?'),
        (":Book", "lib:Book", "the mapping books: unknown prefix lib:"),
        ("FROM book", "FROM book; DROP TABLE book", "the mapping books: "),
    ],
)
def test_a_mistake_is_reported_with_its_place(library, databases, right, wrong, cause):
    folder, flags = library
    flags[-1] = databases.write("wrong.obda", flags[-1].read_text().replace(right, wrong))
    ran = run_command("answer", folder / "library.ttl", "ASK {}", *flags)
    assert ran.status == 2 and f"wrong.obda:9: {cause}" in ran.err and "correct-horse" not in ran.err
    assert databases.run(flags[1], "SELECT count(*) FROM book") == [(4,)]


@pytest.mark.parametrize("name", ["people.csv", "people.parquet"])
def test_a_file_as_a_table(tmp_path, name):
    duckdb.sql(f"COPY (SELECT 7 AS id, 'Ann' AS name) TO '{tmp_path / name}'")
    (tmp_path / "empty.ttl").write_text("")
    (tmp_path / "m.ttl").write_text(
        f"""@prefix rr: <http://www.w3.org/ns/r2rml#> . <urn:m> rr:logicalTable [ rr:tableName '"{name}"' ] ;
        rr:subjectMap [ rr:template "urn:{{id}}" ] ;
        rr:predicateObjectMap [ rr:predicate <urn:name> ; rr:objectMap [ rr:column "name" ] ] ."""
    )
    ran = run_command("materialize", tmp_path / "empty.ttl", "--mapping", tmp_path / "m.ttl")
    assert ran.out == '<urn:7> <urn:name> "Ann" .\n'


def test_a_url_with_a_space_is_mended_with_a_warning(sqlite, tmp_path):
    target = sqlite.create("CREATE TABLE t (url TEXT); INSERT INTO t VALUES ('http://example.org/a b|c');")
    obda = "[MappingDeclaration] @collection [[\nmappingId t\ntarget <{url}> a <urn:A> .\nsource SELECT * FROM t\n]]"
    flags = "--db", target, "--mapping", sqlite.write("m.obda", obda)
    ran = run_command("materialize", sqlite.write("o.ttl", "<urn:A> a <urn:B> ."), *flags)
    assert "<http://example.org/a%20b%7Cc> " in ran.out and "percent-encoded" in ran.err
