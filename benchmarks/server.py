"""Sixteen clients on loopback send good, malformed and too-slow queries. Every response is checked, and so is memory.

python -m benchmarks.server [SECONDS]
"""

import http.client
import random
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.measure import corpus, print_table, require_agreement

CLIENTS, SECONDS, TIME_LIMIT = 16, 60, 5
MOST_GROWTH = 1.1
"""Of memory at rest. Under load it rises and falls with the slow queries that happen to be running."""

_FOLDER = "classic/lubm-ex"
_REST_SECONDS = 4
_WARM_UP_QUERIES = 8_000
"""DuckDB's heap grows by some 30 MB over its first 5,000 joins, and then stays level. It does that on its own too."""

_SLOW_EVERY_SECONDS = 30
"""Each client takes its turn with a slow query, so that the load stays even."""

_SHARES = {"good": 5, "good, with ORDER BY": 3, "malformed": 2}
_DIGITS = " ".join(f"VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}" for n in range(11))
_SLOW = {
    "too slow in the store": "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i } LIMIT 1 OFFSET 100000",
    "too slow in its operators": f"SELECT (SUM({'+'.join(f'?v{n}' for n in range(11))}) AS ?sum) {{ {_DIGITS} }}",
}
_HEADERS = {"Content-Type": "application/sparql-query", "Accept": "text/tab-separated-values"}


@dataclass(frozen=True, slots=True)
class Exchange:
    kind: str
    seconds: float
    is_right: bool


@contextmanager
def _serving(folder: Path) -> Iterator[tuple[psutil.Process, int]]:
    command = [sys.executable, "-m", "owl2tgd", "serve", str(folder / "ontology.owl"), str(folder / "data.nt")]
    flags = ["--quiet", "--port", "0", "--timeout", str(TIME_LIMIT)]
    with subprocess.Popen([*command, *flags], stderr=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stderr.readline() if server.stderr else ""
            if not (port := re.search(r":(\d+)/sparql", greeting)):
                sys.exit(f"the server did not start: {greeting}")
            yield psutil.Process(server.pid), int(port[1])
        finally:
            server.terminate()
        require_agreement("the server's log", server.communicate()[1], "")


def _client(seed: int, port: int, cases: Sequence[tuple[str, list[str]]], end: float) -> list[Exchange]:
    """No two queries have the same variables, so a cache that keeps queries would show as growth."""
    chance, exchanges = random.Random(seed), []
    next_slow = time.monotonic() + _SLOW_EVERY_SECONDS * (seed % CLIENTS) / CLIENTS
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=10 * TIME_LIMIT)) as connection:
        while time.monotonic() < end:
            (kind,), (text, rows) = chance.choices(list(_SHARES), list(_SHARES.values())), chance.choice(cases)
            if time.monotonic() >= next_slow:
                kind, next_slow = list(_SLOW)[seed % 2], next_slow + _SLOW_EVERY_SECONDS
                text, status = _SLOW[kind], 504
            elif kind == "malformed":
                text, status = text[: chance.randrange(text.rindex("}"))], 400
            else:
                text, status = text + " ORDER BY ?x0" * (kind != "good"), 200
            text = text.replace("?x", f"?c{seed}q{len(exchanges)}x")
            started = time.monotonic()
            connection.request("POST", "/sparql", text.encode(), _HEADERS)
            response = connection.getresponse()
            lines = response.read().decode().splitlines()
            is_right = response.status == status and (status != 200 or sorted(lines[1:]) == rows)
            if not is_right:
                print(f"{kind}: got {response.status}, {lines[:2]}", file=sys.stderr)
            exchanges.append(Exchange(kind, time.monotonic() - started, is_right))
    return exchanges


def _memory(server: psutil.Process) -> float:
    """In megabytes, without the code of libraries, which processes share."""
    memory = server.memory_info()
    return float(memory.rss - getattr(memory, "shared", 0)) / 2**20


def _load(server: psutil.Process, port: int, seconds: float, first_seed: int) -> tuple[list[Exchange], list[float]]:
    """The exchanges, and samples of memory, of which the last is taken at rest."""
    files = sorted((corpus() / _FOLDER).glob("*.rq"))
    cases = [(file.read_text(), sorted(file.with_suffix(".tsv").read_text().splitlines()[1:])) for file in files]
    end, samples = time.monotonic() + seconds, []
    with ThreadPoolExecutor(CLIENTS) as threads:
        clients = [threads.submit(_client, first_seed + number, port, cases, end) for number in range(CLIENTS)]
        while time.monotonic() < end:
            samples.append(_memory(server))
            time.sleep(0.25)
    time.sleep(_REST_SECONDS)
    return [exchange for client in clients for exchange in client.result()], [*samples, _memory(server)]


def main() -> None:
    seconds = float(sys.argv[1]) if sys.argv[1:] else SECONDS
    with _serving(corpus() / _FOLDER) as (server, port):
        before = cold = _memory(server)
        warm_up: list[Exchange] = []
        while len(warm_up) < _WARM_UP_QUERIES:
            some, (*_, before) = _load(server, port, _SLOW_EVERY_SECONDS, CLIENTS * (len(warm_up) + 1))
            warm_up += some
        exchanges, (*samples, after) = _load(server, port, seconds, 0)

    by_kind = {kind: [each for each in exchanges if each.kind == kind] for kind in (*_SHARES, *_SLOW)}
    print_table(
        f"{CLIENTS} clients for {seconds:g} s on {_FOLDER}, with a time limit of {TIME_LIMIT} s",
        ["Queries", "Sent", "Wrong responses", "Median s", "Longest s"],
        (
            [kind, len(some), sum(not each.is_right for each in some), statistics.median(times), max(times)]
            for kind, some in by_kind.items()
            if (times := [each.seconds for each in some])
        ),
    )
    half = len(samples) // 2
    moments = {
        "at start": [cold],
        f"at rest, after a warm-up of {len(warm_up):,} queries": [before],
        "median of the first half": samples[:half],
        "median of the second half": samples[half:],
        "at rest, afterwards": [after],
    }
    print_table(
        "The server's memory",
        ["When", "MB"],
        ([when, statistics.median_low(some)] for when, some in moments.items()),
    )
    require_agreement("wrong responses", sum(not each.is_right for each in (*warm_up, *exchanges)), 0)
    if after > MOST_GROWTH * before:
        sys.exit("the server's memory grew")


if __name__ == "__main__":
    main()
