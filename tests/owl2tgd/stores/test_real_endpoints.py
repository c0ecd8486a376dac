"""Whole queries on endpoints that behave as those in wide use do."""

import hashlib
import io
import json
import random
import re
import time
import urllib.request
from urllib.parse import parse_qs

import pyoxigraph as ox
import pytest

from owl2tgd import InconsistentError, LimitError, Reasoner, ReasonerWarning, StoreError
from owl2tgd.ontology.datatypes import is_ill_typed
from owl2tgd.service import Options, Service
from owl2tgd.stores.endpoint.client import USER_AGENT
from owl2tgd.stores.endpoint.login import PASSWORD, USER
from owl2tgd.stores.endpoint.suspects import WELL_FORMED
from rewrite.spelling import XSD, literal
from tests.asking import PROLOGUE
from tests.gateway import gateway

pytestmark = pytest.mark.filterwarnings("error::owl2tgd.errors.ReasonerWarning")

ONTOLOGY = """:Order rdfs:subClassOf :Record .
:items rdfs:range xsd:unsignedByte . :weight rdfs:range xsd:double . :name rdfs:range xsd:string ."""
RECORDS = PROLOGUE + "SELECT ?x { ?x a :Record }"


@pytest.fixture(autouse=True)
def direct(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


def serving(data, change=str, cap=None):
    (store := ox.Store()).load(PROLOGUE + data, ox.RdfFormat.TRIG)

    def respond(request):
        [query] = parse_qs(request.body.decode())["query"]
        result = json.loads(store.query(query).serialize(format=ox.QueryResultsFormat.JSON))
        del result.get("results", {}).get("bindings", [])[cap or 10**9 :]
        request.reply(200, change(json.dumps(result)))

    return respond


def rows(url, query=RECORDS, **options):
    reasoner = Reasoner(io.StringIO(PROLOGUE + ONTOLOGY), db=url, **options)
    return sorted(tuple(map(str, row)) for row in reasoner.query(query))


@pytest.mark.parametrize(
    "pattern",
    [
        'VALUES ?n { "5"^^xsd:int "06"^^xsd:short } ?x :items ?n',
        'BIND("5"^^xsd:int AS ?n) ?x :items ?n',
        '?x :items ?n FILTER sameTerm(?n, "5"^^xsd:int)',
        '?x :items "5"^^xsd:int',
    ],
)
def test_a_respelled_literal_loses_no_row(pattern):
    with gateway(serving(':a :items "5"^^xsd:int . :b :items 7 .')) as front:
        assert rows(front.url, f"{PROLOGUE} SELECT ?x {{ {pattern} }}") == [("http://example.org/a",)]


def test_doubles_that_come_back_as_decimals_are_no_violation():
    data = ':a a :Order ; :weight 1.5e0, 2.5, "INF"^^xsd:double .'
    with gateway(serving(data, lambda text: text.replace("#double", "#decimal"))) as front:
        assert len(rows(front.url)) == 1
    with gateway(serving(data)) as front, pytest.raises(InconsistentError, match="outside the range"):
        rows(front.url)


@pytest.mark.parametrize("fault", [":items 256", ":items -1", ":items 1.5", ':name "x"@en', ':other "x"^^xsd:int'])
def test_the_check_fetches_violations_alone(fault):
    data = ":a a :Order ." + "".join(f':a :items {n} ; :weight {n}e0 ; :name "{n}" .' for n in range(200))
    with gateway(serving(data, cap=50)) as front:
        assert len(rows(front.url)) == 1
    with gateway(serving(f"{data} :b {fault} .", cap=50)) as front, pytest.raises(InconsistentError, match=":b"):
        rows(front.url)


def test_no_usual_form_is_ill_typed():
    chance = random.Random(1)
    numbers = ("".join(chance.choices("0129", k=chance.randint(1, 20))) for _ in range(500))
    forms = [sign + number + end for number in numbers for sign in ("", "-", "+") for end in ("", ".", ".5", "e3")]
    days = (
        f"{year}-{month:02}-{day}" for year in (1900, 2000, 2023, 2024) for month in range(14) for day in range(27, 33)
    )
    forms += [f"{day}T23:59:59{zone}" for day in days for zone in ("", "Z", "+14:30")]
    forms += ["", " a", "a  b", "en-GB", "true", "aF", "-0"]
    for name, form in WELL_FORMED.items():
        usual = [each for each in forms if re.fullmatch(form, each)]
        assert usual and not any(is_ill_typed(literal(each, XSD + name).text) for each in usual), name


def test_a_result_that_is_cut_by_time_in_silence(monkeypatch):
    monkeypatch.setattr("owl2tgd.stores.endpoint.results._SHORTEST_TIME_LIMIT", 0)
    whole, cut = serving(":a a :Order . :b a :Order ."), serving(":a a :Order .")
    with gateway(whole) as front:
        assert len(rows(front.url)) == 2
    with (
        gateway(lambda request: (whole if b"COUNT" in request.body else cut)(request)) as front,
        pytest.raises(StoreError, match="its time limit may have cut"),
    ):
        rows(front.url, check=False)


@pytest.mark.parametrize("pattern", ["GRAPH ?g { ?x a :Order }", "?x :unheardOf :nobody"])
def test_the_timeout_bounds_every_request(pattern):
    with gateway(lambda request: request.server.stopped.wait()) as front, pytest.raises(LimitError):
        rows(front.url, f"{PROLOGUE} SELECT * {{ {pattern} }}", check=False, timeout=0.2)


def test_a_busy_server_is_asked_again_after_its_pause(monkeypatch):
    monkeypatch.setenv(USER_AGENT, "survey/1 (ann@example.org)")
    respond, times = serving(":a a :Order ."), []

    def busy(request):
        times.append(time.monotonic())
        respond(request) if times[1:] else request.reply(429, "", {"Retry-After": "1"})

    with gateway(busy) as front:
        assert len(rows(front.url)) == 1
    assert times[1] - times[0] >= 1
    assert {request.headers["User-Agent"] for request in front.requests} == {"survey/1 (ann@example.org)"}


def test_digest_login(monkeypatch):
    monkeypatch.setenv(USER, "ann")
    respond = serving(":a a :Order .")

    def md5(*parts):
        return hashlib.md5(":".join(parts).encode()).hexdigest()

    def guard(request):
        scheme, _, fields = request.headers["Authorization"].partition(" ")
        if scheme == "Digest":
            said = urllib.request.parse_keqv_list(urllib.request.parse_http_list(fields))
            secret, target = md5("ann", "SPARQL", "right"), md5("POST", request.path)
            if said["response"] == md5(secret, "n1", said["nc"], said["cnonce"], "auth", target):
                return respond(request)
        return request.reply(401, "", {"WWW-Authenticate": 'Digest realm="SPARQL", nonce="n1", qop="auth, auth-int"'})

    with gateway(guard) as front:
        monkeypatch.setenv(PASSWORD, "right")
        assert len(rows(front.url + "?timeout=0")) == 1
        monkeypatch.setenv(PASSWORD, "wrong")
        with pytest.raises(StoreError, match="401"):
            rows(front.url)


def test_the_dataset_goes_in_the_body_and_only_secrets_are_masked():
    with gateway(lambda request: request.reply(500, "waited 100 ms for k3y")) as front:
        with pytest.raises(StoreError, match=r"waited 100 ms for \*\*\*"):
            rows(front.url + "?timeout=0&default-graph-uri=urn%3Ag&api_key=k3y")
        [request] = front.requests
    assert request.path == "/sparql?timeout=0&api_key=k3y"
    assert parse_qs(request.body.decode())["default-graph-uri"] == ["urn:g"]


def test_ill_formed_iris_fail_no_query():
    def spoil(text):
        return text.replace("http://example.org/odd", "odd one")

    data = ':odd a :Order ; :name "x" . :g { :odd a :Order ; :name "x" } :odd { :odd a :Order }'
    with gateway(serving(data, spoil)) as front, pytest.warns(ReasonerWarning) as warned:
        [(name, _)] = rows(
            front.url, PROLOGUE + "SELECT ?x ?n { ?x a :Record OPTIONAL { ?x :name ?n } FILTER BOUND(?n) }"
        )
        assert rows(front.url, PROLOGUE + "SELECT ?g { GRAPH ?g { ?x a :Record } }") == [("http://example.org/g",)]
    assert name.endswith("/odd%20one") and "graphs that no query can name" in str([each.message for each in warned])


def test_each_request_hears_its_warnings():
    with gateway(serving(":g { :a a :Order }")) as front:
        service = Service(io.StringIO(PROLOGUE + ONTOLOGY), Options(db=front.url))
        service.attach(None)
        for heard in [], []:
            list(service.answer(service.read(RECORDS), service.request(heard.append)).rows)
            assert any("not part of its default graph" in each for each in heard)
