"""What keeps the server from starting, and the stores that it starts on."""

import socket
import sys
from contextlib import ExitStack, closing

import pytest

from owl2tgd.cli import main
from tests.engines import oxigraph_server, serve_data
from tests.owl2tgd.server.serving import SLOW, TEACHERS, UNIVERSITY, serving
from tests.servers import postgres_server, wait_until


def refusal(capsys, *arguments):
    status = main(["serve", "--port", "0", *map(str, arguments)])
    return status, capsys.readouterr().err


def test_inconsistent_data(university, samples, capsys):
    files = *university, samples / "university/clash.ttl"
    status, message = refusal(capsys, *files)
    assert status == 1 and "violated: :Staff DisjointWith :Undergraduate" in message and "--no-check" in message
    with serving(*files, "--no-check") as server:
        assert "finn" in server.query(TEACHERS).names
        assert [each["kind"] for each in server.view("check")["explanations"]] == ["violation"]


@pytest.mark.parametrize("name", ["starlette", "uvicorn"])
def test_without_the_extra(university, capsys, monkeypatch, name):
    monkeypatch.setitem(sys.modules, name, None)
    assert refusal(capsys, *university) == (
        2,
        f"error: the server needs {name}; run `pip install '.[server]'` in the clone\n",
    )


def test_a_port_in_use(university, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, message = refusal(capsys, *university, "--port", taken.getsockname()[1])
    assert status == 2 and "choose another --port" in message


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--port", 70000, "no port 70000"),
        ("--max-rows", 0, "--max-rows must be at least 1"),
        ("--timeout", 0, "positive number of seconds"),
        ("--cors", "example.org", "not an origin"),
        ("--allow-host", "https://example.org", "not a host name"),
    ],
)
def test_bad_flags(university, capsys, flag, value, cause):
    status, message = refusal(capsys, *university, flag, value)
    assert status == 2 and cause in message and message.count("\n") == 1


def test_in_front_of_an_endpoint(university):
    with ExitStack() as store:
        url = store.enter_context(oxigraph_server())
        serve_data(url, f"<{UNIVERSITY}dara> <{UNIVERSITY}heads> <{UNIVERSITY}mathematics> .")
        with serving(university[0], "--db", url) as server:
            assert server.query(TEACHERS).names == ["dara"]
            assert server.view("answers", TEACHERS)["inferred"] == 1
            store.close()
            response = server.query(TEACHERS)
            assert response.status == 500 and "cannot be reached" in response.text


def test_rules_of_any_arity(samples):
    query = (samples / "orders/supplied.dlgp").read_text()
    with serving(samples / "orders/orders.dlgp") as server:
        found = server.view("answers", query)
        assert found["count"] > 0 and not found["is_sparql"]
        for row in found["rows"]:
            (proof,) = server.view("proof", query, **dict(zip(found["columns"], row["terms"], strict=True)))[
                "explanations"
            ]
            assert proof["kind"] == "answer" and bool(proof["axioms"]) == row["inferred"]
        assert server.view("answers", server.view("about")["example"])["count"] > 0


def test_on_postgres_while_the_data_changes(university, samples, request):
    postgres = postgres_server(request)
    target = postgres.new_target()
    with serving(*university, "--db", target, "--timeout", 600) as server:
        assert server.query(TEACHERS).names == ["ann", "bob", "cleo", "dara"]
        with closing(server.start_query(SLOW["store"])):
            wait_until(postgres.is_busy)
        wait_until(lambda: not postgres.is_busy())
        assert main(["load", "-q", str(samples / "university/clash.ttl"), "--db", target]) == 0
        response = server.query(TEACHERS)
        assert response.status == 409 and ":Staff DisjointWith :Undergraduate" in response.text
