"""Queries through a mapping, beside SQL written by hand and the size of Ontop's SQL. It starts a PostgreSQL server."""

import csv
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import peers
from benchmarks.measure import corpus, print_table, require_agreement, timed
from tests.owl2tgd.mappings.databases import script_of
from tests.servers import PostgresServer, start_postgres


def create(server: PostgresServer, script: str) -> str:
    target = server.new_target()
    server.run(f"CREATE SCHEMA {target.partition('?schema=')[2]}; {script}", target)
    server.run("VACUUM ANALYZE")
    return target


def copy_to_sqlite(server: PostgresServer, target: str, script: str, path: Path) -> None:
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript("\n".join(line for line in script.splitlines() if line.startswith("CREATE TABLE")))
        for table in ("customer", "orders"):
            rows = server.run(f"SELECT * FROM {table}", target)
            connection.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows)
        for table, column in (("orders", "customer"), ("orders", "amount"), ("customer", "name")):
            connection.execute(f"CREATE INDEX by_{column} ON {table} ({column})")
        connection.execute("ANALYZE")


def shop_rows(engine: str, target: object, run: Callable[[str], Any]) -> Iterator[tuple[object, ...]]:
    folder = corpus() / "mapped" / "shop"
    reasoners = [
        peers.open_reasoner(folder / "ontology.ttl", db=target, mapping=folder / f"mapping.{kind}")
        for kind in ("obda", "toml")
    ]
    yield engine, "The check", "", "", *(1000 * timed(each.check).seconds for each in reasoners), ""
    for query in sorted(folder.glob("*.rq")):
        sql = query.with_suffix(".sql").read_text()
        by_hand = timed(lambda: len(run(sql).fetchall()), 3)  # noqa: B023
        ours = [timed(partial(peers.count_ours, each, [query.read_text()]), 3) for each in reasoners]
        require_agreement(query.stem, [each.value for each in ours], [[by_hand.value]] * 2)
        allowed = 2 * by_hand.seconds + 0.02 + 1e-5 * by_hand.value
        times = [1000 * each.seconds for each in (by_hand, *ours)]
        yield engine, query.stem, by_hand.value, *times, max(each.seconds for each in ours) / allowed


def shop(server: PostgresServer, folder: Path) -> None:
    script = (corpus() / "mapped/shop/data.sql").read_text().replace("VACUUM ANALYZE;", "")
    target = create(server, script)
    copy_to_sqlite(server, target, script, path := folder / "shop.sqlite")
    with server.connect(target) as postgres, closing(sqlite3.connect(path)) as sqlite:
        rows = [*shop_rows("PostgreSQL", target, postgres.execute), *shop_rows("SQLite", path, sqlite.execute)]
    header = "Database", "Query", "Rows", "By hand (ms)", ".obda (ms)", "TOML (ms)", "Share of the allowance"
    print_table("mapped/shop, with an allowance of twice the SQL by hand, 20 ms, and 10 µs a row", header, rows)


def npd(server: PostgresServer) -> None:
    from owl2tgd.sql_form import SqlForm

    folder, ontology = corpus() / "mapped" / "npd", corpus() / "npd" / "ontology.owl"
    options = {"db": create(server, script_of(folder)), "mapping": folder / "mapping.obda"}
    opened = timed(partial(peers.open_reasoner, ontology, **options))
    reasoner, rows = opened.value, []
    check = timed(reasoner.check)
    reasoner = peers.open_reasoner(ontology, check=False, **options)
    write = SqlForm("postgres", **options).writer()
    with (folder / "expected" / "counts.tsv").open() as file:
        for known in csv.DictReader(file, delimiter="\t"):
            query = (corpus() / "npd" / f"q{known['query']}.rq").read_text()
            sql = timed(lambda: reasoner.rewrite(query)._write_sql(write))  # noqa: B023
            answered = timed(partial(peers.count_ours, reasoner, [query]))
            rows.append((known["query"], sql.seconds, answered.seconds, len(sql.value), int(known["ontop_sql_bytes"])))
    rows.append(("In total", *(sum(column) for column in list(zip(*rows, strict=True))[1:])))
    print_table("NPD in PostgreSQL", ("Query", "Compiled (s)", "Answered (s)", "SQL (bytes)", "Ontop's"), rows)
    print_table("Before NPD's first answer", ("Opening (s)", "The check (s)"), [(opened.seconds, check.seconds)])


def main() -> None:
    with start_postgres() as server, tempfile.TemporaryDirectory() as folder:
        shop(server, Path(folder))
        npd(server)


if __name__ == "__main__":
    main()
