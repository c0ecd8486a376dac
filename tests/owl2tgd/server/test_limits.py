"""Each limit is an error with its cause, and a query that is given up stops."""

import signal
from contextlib import ExitStack, closing

import pytest

from tests.owl2tgd.server.serving import PREFIX, SLOW, TEACHERS, read, serving
from tests.servers import wait_until

DIRECT = {"Content_Type": "application/sparql-query"}


@pytest.fixture(scope="module")
def strict(university):
    limits = ["--max-rows", 4, "--max-result-bytes", 2000, "--max-request-bytes", 1000, "--max-queries", 2]
    with serving(*university, *limits, "--timeout", 600) as server:
        yield server


@pytest.fixture(scope="module")
def hasty(university):
    with serving(*university, "--timeout", 1) as server:
        yield server


@pytest.fixture(scope="module")
def patient(university):
    with serving(*university, "--timeout", 600) as server:
        yield server


def test_the_limits_are_stated(strict):
    assert "600 s, 4 rows and 2,000 bytes for a result, 1,000 bytes for a request, 2 queries at once" in strict.greeting


@pytest.mark.parametrize("form", ["SELECT ?x", "CONSTRUCT { ?x a :Named }"])
def test_rows(strict, form):
    assert strict.query(f"{PREFIX}{form} {{ ?x :name ?n }} LIMIT 4", Accept="*/*").status == 200
    response = strict.query(f"{PREFIX}{form} {{ ?x :name ?n }} LIMIT 5", Accept="*/*")
    assert response.status == 422 and response.text.startswith("the result has more than 4 rows")


def test_rows_within_a_query_do_not_count(strict):
    assert strict.query(PREFIX + "SELECT (STR(COUNT(*)) AS ?all) { ?x :name ?n }").rows == ['"6"']


def test_result_bytes(strict):
    response = strict.query(f'SELECT (CONCAT(?a, ?a, ?a, ?a) AS ?b) {{ BIND("{"a" * 600}" AS ?a) }}')
    assert response.status == 422 and "more than 2,000 bytes" in response.text


def test_a_long_result_arrives_whole(server):
    digits = " ".join(f"VALUES ?v{n} {{ {' '.join(f'<urn:digit:{d}>' for d in range(12))} }}" for n in range(4))
    response = server.query(f"SELECT * {{ {digits} }}")
    assert len(set(response.rows)) == 12**4 and int(response.headers["Content-Length"]) == len(response.text) > 2**20


def test_request_bytes(strict):
    assert strict.send("POST", "/sparql", "ASK {}".ljust(1000), **DIRECT).status == 200
    for body in ("ASK {}".ljust(1001), "ASK {}".ljust(5_000_000), [b"ASK {}", b" " * 1000]):
        response = strict.send("POST", "/sparql", body, **DIRECT)
        assert response.status == 413 and "more than 1,000 bytes" in response.text
    assert strict.send("POST", "/sparql", Content_Length="5000", Expect="100-continue", **DIRECT).status == 413
    assert strict.query("ASK {}".ljust(1001)).status == 414


def test_a_long_url_within_the_limit(server):
    assert server.query(TEACHERS.ljust(500_000)).names == ["ann", "bob", "cleo", "dara"]


def test_a_body_that_never_ends(hasty):
    assert hasty.send("POST", "/sparql", "ASK", Content_Length="6", **DIRECT).status == 408


@pytest.mark.parametrize("kind", SLOW)
def test_a_slow_query_is_cancelled(hasty, kind):
    response = hasty.send("POST", "/sparql", SLOW[kind], **DIRECT)
    assert response.status == 504 and "time limit of 1 s" in response.text
    wait_until(hasty.is_idle)


@pytest.mark.parametrize("kind", SLOW)
def test_a_slow_query_blocks_no_other_and_ends_with_its_client(patient, kind):
    with closing(patient.start_query(SLOW[kind])):
        patient.work(0.5)
        assert patient.query(TEACHERS + " ORDER BY ?x").names == ["ann", "bob", "cleo", "dara"]
        assert not patient.is_idle()
    wait_until(patient.is_idle)


def test_many_slow_queries_leave_time_for_another(patient):
    with ExitStack() as clients:
        for _ in range(8):
            clients.callback(patient.start_query(SLOW["operators"]).close)
        patient.work(1)
        assert patient.query(TEACHERS + " ORDER BY ?x").names == ["ann", "bob", "cleo", "dara"]


def test_queries_at_once(strict):
    with closing(strict.start_query(SLOW["operators"])), closing(strict.start_query(SLOW["operators"])):
        strict.work(0.3)
        response = strict.query("ASK {}")
        assert (response.status, response.headers["Retry-After"]) == (503, "1") and "2 queries at once" in response.text
        assert strict.send("GET", "/").status == 200
    wait_until(lambda: strict.query("ASK {}").status == 200)


def test_an_interrupt_cancels_what_runs(university):
    with serving(*university, "--timeout", 600) as server, closing(server.start_query(SLOW["operators"])) as client:
        server.work(0.5)
        server.process.send_signal(signal.SIGINT)
        assert read(client).text == "the server is stopping\n"
        assert server.process.wait(30) == 0
