"""The same facts in each engine that runs our SQL."""

import sqlite3
from contextlib import closing

import pyoxigraph as ox
import pytest

from tests.asking import PROLOGUE, Asked
from tests.servers import ON_SPARK, postgres_server, spark_cluster

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


@pytest.fixture(scope="module", params=["duckdb", "postgres", "sqlite", pytest.param("spark", marks=ON_SPARK)])
def engine(request):
    return request.param


@pytest.fixture(scope="module")
def open_with(engine, request, tmp_path_factory):
    """A function from Turtle data and an ontology to a store in the engine."""
    opened = []

    def open_one(data, ontology=""):
        if engine == "sqlite":
            opened.append(Asked(None, ontology, **_as_table(data, tmp_path_factory.mktemp("sqlite"))))
        else:
            server = {"postgres": postgres_server, "spark": spark_cluster}.get(engine)
            opened.append(Asked(data, ontology, db=server and server(request).new_target()))
        return opened[-1]

    yield open_one
    for store in opened:
        store.close()


def _as_table(data, folder):
    rows = [tuple(map(str, quad.triple)) for quad in ox.parse(PROLOGUE + data, ox.RdfFormat.TURTLE)]
    with closing(sqlite3.connect(folder / "triples.db")) as connection, connection:
        connection.execute("CREATE TABLE triples (s TEXT, p TEXT, o TEXT)")
        connection.executemany("INSERT INTO triples VALUES (?, ?, ?)", rows)
    sections = {
        f"where = {{ p = '{p}', o = '{o}' }}\nfacts = [['{o}', '{{s}}']]"
        if p == TYPE
        else f"where = {{ p = '{p}' }}\nfacts = [['{p}', '{{s}}', '{{o}}']]"
        for _, p, o in rows
    }
    (folder / "mapping.toml").write_text("".join(f"[[table]]\nname = 'triples'\n{each}\n" for each in sorted(sections)))
    return {"db": folder / "triples.db", "mapping": folder / "mapping.toml"}
