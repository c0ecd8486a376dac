"""What was found about missing answers is kept while the data stays the same, and no longer."""

import sqlite3
from contextlib import closing

import pytest

from owl2tgd.databases.postgres import workspace
from owl2tgd.ontology.omitted.trial import Trial
from tests.asking import Asked
from tests.owl2tgd.advice.test_missing import warning
from tests.owl2tgd.mappings.databases import Databases
from tests.servers import postgres_server

ONTOLOGY = ":partOf a owl:TransitiveProperty ."
PARTS = "?(X,Y) :- :partOf(X,Y)"
SCRIPT = "CREATE TABLE part (id TEXT PRIMARY KEY, whole TEXT); INSERT INTO part VALUES ('wheel', 'axle');"
MAPPING = """[PrefixDeclaration]\n: http://example.org/\n[MappingDeclaration] @collection [[
mappingId parts\ntarget :{id} :partOf :{whole} .\nsource SELECT * FROM part\n]]"""


@pytest.fixture
def trials(monkeypatch):
    """Those that have been started."""
    started, start = [], Trial.__init__
    monkeypatch.setattr(Trial, "__init__", lambda self, *rest: (started.append(self), start(self, *rest))[1])
    return started


@pytest.mark.parametrize("kind", ["duckdb", "postgres"])
def test_a_loaded_store(kind, request, tmp_path, trials):
    target = postgres_server(request).new_target() if kind == "postgres" else tmp_path / "kg.duckdb"
    Asked(":wheel :partOf :axle .", db=target).close()
    with closing(Asked(None, ONTOLOGY, db=target)) as store:
        assert not warning(store.service, PARTS) and not warning(store.service, PARTS)
        assert len(trials) == 1
        if kind == "postgres":
            Asked(":axle :partOf :car .", db=target).close()
            assert "transitivity" in warning(store.service, PARTS)


@pytest.mark.parametrize("kind", ["sqlite", "postgres", "standby"])
def test_a_users_tables(kind, request, tmp_path, monkeypatch, trials):
    if kind == "standby":
        monkeypatch.setattr(workspace, "MAY_STAGE", "SELECT false")
    databases = Databases("sqlite" if kind == "sqlite" else "postgres", request, tmp_path)
    target, insert = databases.create(SCRIPT), "INSERT INTO part VALUES ('axle', 'car')"
    with closing(Asked(None, ONTOLOGY, db=target, mapping=databases.write("m.obda", MAPPING))) as store:
        assert not warning(store.service, PARTS) and not warning(store.service, PARTS)
        if kind == "sqlite":
            assert len(trials) == 1
            with closing(sqlite3.connect(target)) as connection, connection:
                connection.execute(insert)
        else:
            databases.run(target, insert)
        assert "transitivity" in warning(store.service, PARTS)
