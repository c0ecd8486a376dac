"""The endpoint store against an Oxigraph server, and against a gateway before it that misbehaves as others do."""

import base64
import json
import socket
import traceback
import urllib.request
from itertools import combinations

import pytest

from owl2tgd.errors import InputError, LimitError, ReasonerWarning, StoreError
from owl2tgd.stores import open_store
from owl2tgd.stores.endpoint.login import PASSWORD, TOKEN, USER
from owl2tgd.stores.endpoint.store import EndpointStore
from rewrite.deadline import Deadline
from rewrite.logic import TYPE, Kind, Predicate, Variable
from rewrite.program import Program, Rule
from rewrite.spelling import iri, literal
from tests.engines import oxigraph_server, serve_data
from tests.gateway import JSON, gateway
from tests.oracle.cases import EX
from tests.oracle.evaluate import evaluate, random_program
from tests.oracle.render import to_ntriples

pytestmark = pytest.mark.filterwarnings("error::owl2tgd.errors.ReasonerWarning")

X, Y = Variable("x"), Variable("y")
A, R = Predicate(EX + "A", 1), Predicate(EX + "r", 2)
ANN = iri(EX + "ann")
SECRET = "s3cret-wörd"


def program(answer, *body):
    goal = Predicate("goal", len(answer), Kind.DERIVED)
    return Program((Rule(goal(*answer), body),), goal)


MEMBERS = program([X], A(X))


def members(number):
    return to_ntriples(A(iri(f"{EX}n{each}")) for each in range(number))


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    for name in (USER, PASSWORD, TOKEN):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="module")
def running():
    with oxigraph_server() as url:
        yield url


@pytest.fixture
def server(running):
    serve_data(running, to_ntriples([A(ANN)]))
    return running


def failure(url, kind=StoreError, **options):
    """All that a user could see of the error."""
    with pytest.raises(kind) as caught:
        list(EndpointStore(url, **options).select(MEMBERS))
    return "".join(traceback.format_exception(caught.value))


def test_random_programs(server):
    store = open_store(server)
    for seed in range(100):
        rules, facts = random_program(seed)
        serve_data(server, to_ntriples(facts))
        assert list(store.select(rules)) == sorted(evaluate(rules, facts)), seed


def test_terms_go_there_and_back(server):
    values = [literal('a "b"\n\\u0041 & c=+%20 é😀'), literal("chat", language="fr-ca"), literal("x", EX + "t")]
    serve_data(server, to_ntriples(R(ANN, value) for value in values))
    store = open_store(server)
    assert set(store.select(program([Y], R(X, Y)))) == {(value.text,) for value in values}
    assert [list(store.select(program([X], R(X, value)))) for value in values] == [[(ANN.text,)]] * 3
    assert store.unknown([ANN.text, f"<{R.name}>", TYPE.text, '"text"']) == {TYPE.text}


def test_limits(server):
    serve_data(server, members(5))
    store = open_store(server)
    assert [len(list(store.select(MEMBERS, limit=limit))) for limit in (0, 2, 9)] == [0, 2, 5]
    assert [list(store.select(program([], A(X)), limit=limit)) for limit in (0, 1)] == [[], [()]]


def test_named_graphs_are_selected_and_never_overlooked_in_silence(server):
    first, second = f"<{EX}g1>", f"<{EX}g2>"
    serve_data(server, members(1).replace(" .", f" {first} .") + members(2).replace(" .", f" {second} ."))
    store = open_store(server)
    assert store.graphs() == [first, second]
    assert [len(list(store.select(MEMBERS, graphs=names))) for names in ([], [first], [first, second])] == [0, 1, 2]
    with pytest.warns(ReasonerWarning, match="named graphs that are not part of its default graph"):
        assert list(store.select(MEMBERS)) == []
    assert len(list(open_store(f"{server}?default-graph-uri={EX}g2").select(MEMBERS))) == 2


def test_graphs_are_selected_whatever_the_servers_default_graph():
    graphs = [f"<{EX}g{number}>" for number in range(3)]
    with oxigraph_server("--union-default-graph") as url:
        serve_data(url, "".join(members(n + 1).replace(" .", f" {graph} .") for n, graph in enumerate(graphs)))
        store = open_store(url)
        assert [len(list(store.select(MEMBERS, graphs=some))) for some in ([], graphs[:1], graphs[:2], None)] == [
            0,
            1,
            2,
            3,
        ]


def test_blank_nodes_of_two_results_are_kept_apart_with_a_warning(server):
    serve_data(server, f"_:a <{R.name}> _:b .\n_:b <{R.name}> _:a .\n")
    store, edges = open_store(server), program([X, Y], R(X, Y))
    [one, other] = store.select(edges)
    assert one == other[::-1] and one[0] != one[1]
    with pytest.warns(ReasonerWarning, match="blank nodes"):
        assert set(one).isdisjoint(next(store.select(edges)))


def test_an_rdf_12_term_is_refused(server):
    for value in ('"a"@en--rtl', f"<<( {ANN} {ANN} {ANN} )>>"):
        serve_data(server, f"{ANN} <{R.name}> {value} .\n")
        with pytest.raises(StoreError, match=r"not an RDF 1\.1 term"):
            open_store(server).select(program([Y], R(X, Y)))


def test_it_is_read_only(server):
    with pytest.raises(InputError, match="read-only"):
        open_store(server).load([], [A(ANN)])


def test_the_servers_errors_are_passed_on(server):
    assert "404 Not Found: POST /nowhere is not supported" in failure(server.replace("query", "nowhere"))
    assert "answered 400 Bad Request: " in failure(server + "?default-graph-uri=relative")


def test_a_server_that_is_down():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "cannot be reached" in failure(f"http://127.0.0.1:{closed.getsockname()[1]}/query")


CLIQUE = to_ntriples(R(iri(f"{EX}n{one}"), iri(f"{EX}n{other}")) for one in range(40) for other in range(40))
SLOW = program([X], *(R(Variable(one), Variable(other)) for one, other in combinations("stuvwxy", 2)))


def test_the_deadline_ends_a_slow_query():
    with oxigraph_server() as url, pytest.raises(LimitError, match=r"time limit of 0\.2 s"):
        serve_data(url, CLIQUE)
        open_store(url).select(SLOW, deadline=Deadline(0.2))


def test_the_servers_own_time_limit_gives_no_partial_result():
    with oxigraph_server("--timeout-s", "1") as url, pytest.raises(StoreError, match="cancelled"):
        serve_data(url, CLIQUE)
        open_store(url).select(SLOW, deadline=Deadline(20))


def test_a_silent_server():
    with gateway(lambda request: request.server.stopped.wait(10)) as front:
        assert "was silent for 0.1 s" in failure(front.url, timeout=0.1)


def test_the_deadline_ends_a_trickle():
    def trickle(request):
        request.reply(200, "", {**JSON, "Content-Length": 10_000})
        while not request.server.stopped.wait(0.02):
            request.wfile.write(b" ")

    with gateway(trickle) as front, pytest.raises(LimitError):
        open_store(front.url).select(MEMBERS, deadline=Deadline(0.2))


@pytest.mark.parametrize("headers", [JSON, {**JSON, "X-SPARQL-MaxRows": "1"}], ids=["silent", "virtuoso"])
@pytest.mark.parametrize("cap", [1, 7, 1000, 1234])
def test_a_cap_on_rows_is_found_out(server, cap, headers):
    with gateway(lambda request: request.forward(server, cap, headers)) as front:
        store = open_store(front.url)
        for number in (cap - 1, cap):
            serve_data(server, members(number))
            assert len(list(store.select(MEMBERS))) == number
        serve_data(server, members(cap + 1))
        assert len(list(store.select(MEMBERS, limit=cap))) == cap
        for limit in (None, cap + 1):
            with pytest.raises(StoreError, match=f"cut the result off after {cap:,} rows"):
                store.select(MEMBERS, limit=limit)


def test_a_server_without_a_cap_evaluates_each_query_once(server):
    with gateway(lambda request: request.forward(server)) as front:
        store = open_store(front.url)
        store.select(MEMBERS)
        store.select(MEMBERS)
    assert [b"DISTINCT" in request.body for request in front.requests] == [True, False, False, True]


EMPTY = '{"head": {"vars": ["x"]}, "results": {"bindings": []}}'


@pytest.mark.parametrize(
    ("status", "body", "headers", "message"),
    [
        (200, EMPTY, {**JSON, "X-SQL-State": "S1TAT"}, "only part of the result"),
        (206, EMPTY, JSON, "only part of the result"),
        (500, "java.util.concurrent.TimeoutException\n\tat", {}, "reached its own time limit"),
        (200, EMPTY[:-3] + "java.util.concurrent.TimeoutException", JSON, "reached its own time limit"),
        (429, "", {"Retry-After": "3600"}, "asks for a pause of 3,600 s"),
        (503, "", {"Retry-After": "Thu, 01 Jan 2015 00:00:00 GMT"}, "answered 503"),
        (200, EMPTY, {**JSON, "Content-Length": 999}, "closed the connection before the result was complete"),
        (200, "5\r\n{}", {**JSON, "Transfer-Encoding": "chunked"}, "closed the connection"),
        (200, EMPTY[:-3] + "\nTimeoutException", JSON, "cut short or is not JSON, ending in: {"),
        (200, '{"error": 1}', JSON, "not the result of a SELECT"),
        (200, EMPTY.replace("[]", '[{"x": 1}]'), JSON, "a row that does not fit"),
        (200, "<html>Welcome</html>", {"Content-Type": "text/html"}, "sent text/html instead of SPARQL results"),
        (500, "<html><style>p{}</style><p>Out of\n memory &amp; \x1b[2J", {}, "Error: Out of memory & \\u001B[2J"),
        (413, "", {}, "longer than the server accepts"),
    ],
)
def test_a_bad_reply_is_an_error(status, body, headers, message):
    with gateway(lambda request: request.reply(status, body, headers)) as front:
        assert message in failure(front.url)


@pytest.mark.parametrize("rows", [[], [{"__ASK_RETVAL": {"type": "typed-literal", "value": "1"}}]])
def test_ask_as_virtuoso_answers_it(rows):
    body = json.dumps({"head": {"vars": ["__ASK_RETVAL"]}, "results": {"bindings": rows}})
    with gateway(lambda request: request.reply(200, body)) as front:
        assert list(open_store(front.url).select(program([], A(X)), graphs=[ANN.text])) == [()] * len(rows)


BASIC = "Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode()


@pytest.mark.parametrize(
    ("variables", "header"), [({USER: "ann", PASSWORD: SECRET}, BASIC), ({TOKEN: "t0k"}, "Bearer t0k")]
)
def test_credentials_come_from_the_environment(server, monkeypatch, variables, header):
    def guard(request):
        request.forward(server) if request.headers["Authorization"] == header else request.reply(401)

    with gateway(guard) as front:
        assert f"401 Unauthorized; set {USER} and {PASSWORD}, or {TOKEN}" in failure(front.url)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        assert list(open_store(front.url).select(MEMBERS)) == [(ANN.text,)]


@pytest.mark.parametrize("quote", [str, json.dumps, urllib.request.quote, "<html>{}".format])
@pytest.mark.parametrize("password", [SECRET, 's3cret <a> "b"  &amp;'])
def test_no_message_holds_a_secret(monkeypatch, quote, password):
    monkeypatch.setenv(USER, "ann")
    monkeypatch.setenv(PASSWORD, password)

    def echo(request):
        request.reply(403, quote(f"refused {password} in {request.headers['Authorization']} at {request.path}"))

    with gateway(echo) as front:
        text = failure(front.url + "?key=k3y")
    assert "refused" in text
    assert not any(secret in text for secret in ("s3cret", "k3y", front.requests[0].headers["Authorization"][6:20]))


def test_credentials_in_the_wrong_place_are_refused_unseen(server, monkeypatch):
    text = failure(server.replace("//", "//ann:s3cret@"), InputError)
    assert "holds credentials" in text and "s3cret" not in text
    monkeypatch.setenv(TOKEN, "s3cret\nX-Other: 1")
    text = failure(server, InputError)
    assert TOKEN in text and "s3cret" not in text


def test_credentials_do_not_follow_a_redirect_elsewhere(server, monkeypatch):
    monkeypatch.setenv(TOKEN, "t0k")
    with (
        gateway(lambda request: request.forward(server)) as other,
        gateway(lambda request: request.reply(307, "", {"Location": other.url})) as front,
    ):
        assert list(open_store(front.url).select(MEMBERS)) == [(ANN.text,)]
    assert {request.headers["Authorization"] for request in front.requests} == {"Bearer t0k"}
    assert {request.headers["Authorization"] for request in other.requests} == {None}


def test_a_redirect_must_end_at_an_http_url(tmp_path):
    for location, message in (("/sparql", "more than 5 times"), (tmp_path.as_uri(), "not an HTTP URL")):
        with gateway(lambda request, location=location: request.reply(302, "", {"Location": location})) as front:
            assert message in failure(front.url)


@pytest.mark.parametrize("url", ["http://", "http://127.0.0.1:port/query", "http://[::1/query"])
def test_a_bad_url_is_refused(url):
    with pytest.raises(InputError, match="URL is not valid"):
        open_store(url)
