"""The SPARQL 1.1 Protocol, over real connections."""

import io
import json
import socket
from urllib.parse import quote, urlencode

import pytest
import rdflib
from rdflib.query import Result

from tests.owl2tgd.server.serving import PREFIX, TEACHERS, TSV, UNIVERSITY, serving

FORM, DIRECT = "application/x-www-form-urlencoded", "application/sparql-query"
JSON, XML = "application/sparql-results+json", "application/sparql-results+xml"
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")
ASK = quote("ASK {}")
PROFESSORS = PREFIX + "CONSTRUCT WHERE { ?x a :Professor }"


def graph_of(response):
    assert response.status == 200, response.text
    return rdflib.Graph().parse(data=response.text, format=response.headers.get_content_type())


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        (FORM, urlencode({"query": TEACHERS, "format": "ignored"})),
        (f"{FORM}; charset=ISO-8859-1", urlencode({"query": TEACHERS})),
        (DIRECT, TEACHERS),
        ('Application/SPARQL-Query; charset="UTF-8"', f"\ufeff# café\r\n{TEACHERS}".encode()),
        (DIRECT, [TEACHERS[:20].encode(), TEACHERS[20:].encode()]),
    ],
)
def test_post(server, kind, body):
    assert server.send("POST", "/sparql", body, Content_Type=kind, Accept=TSV).names == ["ann", "bob", "cleo", "dara"]


def test_head_has_the_headers_of_get(server):
    got, head = (server.send(method, f"/sparql?query={ASK}") for method in ("GET", "HEAD"))
    assert (head.status, head.text, head.headers["Content-Length"]) == (200, "", str(len(got.text)))


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("", JSON),
        ("*/*", JSON),
        (XML, XML),
        ("TEXT/CSV; charset=utf-8", "text/csv"),
        ("*/*, text/csv", "text/csv"),
        (f"{JSON};q=0.2, {TSV};q=0.9", TSV),
        (f"{JSON};q=0, */*", XML),
        ("text/html, image/gif, *; q=.2, */*; q=.2", JSON),
    ],
)
def test_result_formats(server, accept, expected):
    response = server.query(TEACHERS, Accept=accept)
    assert (response.headers.get_content_type(), response.headers["Vary"]) == (expected, "Accept")
    rows = Result.parse(io.BytesIO(response.text.encode()), content_type=expected)
    assert sorted(str(x) for (x,) in rows) == [UNIVERSITY + name for name in ("ann", "bob", "cleo", "dara")]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("accept", ["*/*", "application/n-triples", "application/rdf+xml", "application/ld+json"])
def test_graph_formats(server, accept):
    text = " <é>&\r\n"
    response = server.query(
        PREFIX + f"CONSTRUCT {{ ?x :note {json.dumps(text)} }} {{ ?x a :Professor }}", Accept=accept
    )
    names = rdflib.Namespace(UNIVERSITY)
    assert response.headers.get_content_type() == accept.replace("*/*", "text/turtle")
    assert set(graph_of(response)) == {(x, names.note, rdflib.Literal(text)) for x in (names.ann, names.dara)}


@pytest.mark.parametrize(
    ("query", "accept", "remedy"),
    [
        (TEACHERS, "text/turtle", JSON),
        (TEACHERS, "*/*;q=0", JSON),
        (PROFESSORS, JSON, "text/turtle"),
        (r'SELECT ("\u0001" AS ?x) {}', XML, JSON),
        (r'CONSTRUCT { <urn:x:a> <urn:x:p> "\u0001" } {}', "application/rdf+xml", "text/turtle"),
        ("CONSTRUCT { <urn:x:a> <http://example.org/1/> 1 } {}", "application/rdf+xml", "text/turtle"),
    ],
)
def test_not_acceptable(server, query, accept, remedy):
    response = server.query(query, Accept=accept)
    assert response.status == 406 and remedy in response.text


@pytest.mark.parametrize(
    ("method", "path", "kind", "body", "status", "cause"),
    [
        ("GET", "/sparql?query=ASK+%7B", None, None, 400, "query:1:"),
        ("GET", "/sparql?query=", None, None, 400, "query"),
        ("GET", "/sparql?qeury=x", None, None, 400, "no queries"),
        ("GET", f"/sparql?query={ASK}&query={ASK}", None, None, 400, "2 queries"),
        ("GET", "/sparql?query=%FF", None, None, 400, "UTF-8"),
        ("GET", f"/sparql?query={ASK}&named-graph-uri=a%3E%20b", None, None, 400, "not an IRI"),
        ("GET", "/sparql?update=CLEAR+ALL", None, None, 403, "read-only"),
        ("POST", f"/sparql?query={ASK}", DIRECT, "ASK {}", 400, "2 queries"),
        ("POST", "/sparql", FORM, "ASK {}", 400, DIRECT),
        ("POST", "/sparql", FORM, "update=CLEAR+ALL", 403, "read-only"),
        ("POST", "/sparql", "application/sparql-update", "CLEAR ALL", 403, "read-only"),
        ("POST", "/sparql", DIRECT, "INSERT DATA { <a:a> <a:b> <a:c> }", 400, "pdate"),
        ("POST", "/sparql", DIRECT, "?(X) :- p(X).", 400, "query:1:"),
        ("POST", "/sparql", DIRECT, "ASK { ?x a no:Course }", 400, "unknown prefix no:"),
        ("POST", "/sparql?semantics=plain", DIRECT, "ASK {}", 400, "semantics must be one of"),
        ("POST", "/sparql", DIRECT, "ASK " + "{" * 500 + "}" * 500, 422, "nests"),
        ("POST", "/sparql", DIRECT, "ASK {}".encode("utf-16"), 400, "UTF-8"),
        ("POST", "/sparql", f"{DIRECT}; charset=UTF-16", "ASK {}".encode("utf-16-le"), 415, "UTF-8"),
        ("POST", "/sparql", "text/plain", "ASK {}", 415, DIRECT),
        ("POST", "/sparql", None, "ASK {}", 415, DIRECT),
        ("POST", "/page/answers", "application/json", '{"query": 1}', 400, "not JSON of the form"),
        ("POST", "/page/answers", "application/json", "[" * 5000, 400, "not JSON of the form"),
        ("POST", "/page/answers", "application/json", r'{"query": "\ud800", "answer": {}}', 400, "Unicode"),
        ("PUT", "/sparql", DIRECT, "ASK {}", 405, "GET, HEAD, POST"),
        ("GET", "/query", None, None, 404, "/sparql"),
        ("GET", "/page/../app.py", None, None, 404, "/sparql"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors(server, method, path, kind, body, status, cause):
    response = server.send(method, path, body, **({"Content_Type": kind} if kind else {}))
    assert (response.status, response.headers["Content-Type"]) == (status, "text/plain; charset=utf-8")
    assert cause in response.text


def test_warnings_come_in_a_header_of_their_own_request(server):
    for _ in range(2):
        (warning,) = server.query(PREFIX + "ASK { ?x :teachés ?y }").warnings
        assert ":teachés; did you mean :teaches?" in warning
        assert server.query(TEACHERS).warnings == []


def test_warnings_that_do_not_fit_are_counted(server):
    response = server.query(f"ASK {{ {' '.join(f'?x <urn:{n}:{chr(0x1F600) * 9}> ?y .' for n in range(40))} }}")
    header, (*shown, rest) = response.headers["Owl2tgd-Warnings"], response.warnings
    assert header.isascii() and header.isprintable() and len(header) < 3100
    assert shown and rest.startswith(f"and {40 - len(shown)} more")


def test_a_request_reads_no_file_and_opens_no_connection(server, tmp_path):
    file, everything = tmp_path / "secret.ttl", "?x <urn:x:secret> ?y"
    file.write_text("<urn:x:a> <urn:x:secret> 1 .")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for name in (file.as_uri(), f"http://127.0.0.1:{listener.getsockname()[1]}/data"):
            responses = [
                server.query(f"SELECT * FROM <{name}> {{ {everything} }}"),
                server.query(f"SELECT * FROM NAMED <{name}> {{ GRAPH ?g {{ {everything} }} }}"),
                server.query(f"SELECT * {{ {everything} }}", [("default-graph-uri", name)]),
                server.query(f"SELECT * {{ GRAPH <{name}> {{ {everything} }} }}", [("named-graph-uri", name)]),
            ]
            assert all(each.rows == [] and "never fetched" in each.warnings[0] for each in responses)
            for pattern in ("SERVICE <%s> {}", "SERVICE SILENT <%s> {}", "FILTER EXISTS { SERVICE <%s> {} }"):
                query = f"ASK {{ {pattern % name} }}"
                assert "SERVICE is not supported" in server.query(query).text
                for view in ("answers", "proof"):
                    body = json.dumps({"query": query, "answer": {}})
                    assert server.send("POST", f"/page/{view}", body, Content_Type="application/json").status == 400
            assert server.query(f"LOAD <{name}>").status == 400
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    (tmp_path / "query.rq").write_text("ASK {}")
    assert server.query(str(tmp_path / "query.rq")).status == 400
    body = json.dumps({"query": str(tmp_path / "query.rq"), "answer": {}})
    assert server.send("POST", "/page/answers", body, Content_Type="application/json").status == 400


def test_service_description(server):
    graph = graph_of(server.send("GET", "/sparql"))
    service = graph.value(None, rdflib.RDF.type, SD.Service)
    assert graph.value(service, SD.endpoint) == rdflib.URIRef(f"{server.url}/sparql")
    assert list(graph.objects(service, SD.supportedLanguage)) == [SD.SPARQL11Query]
    assert "30 s, 1,000,000 rows" in graph.value(service, rdflib.RDFS.comment)
    assert graph.value(service, SD.defaultEntailmentRegime) is None
    assert graph.isomorphic(graph_of(server.send("GET", "/sparql", Accept="application/rdf+xml")))


def test_datasets_in_a_database_file(university, tmp_path):
    data = tmp_path / "graphs.trig"
    data.write_text(PREFIX + ":zed a :Lecturer . :g1 { :ann a :Professor } :g2 { :bob a :Lecturer }")
    g1, g2, staff = f"{UNIVERSITY}g1", f"{UNIVERSITY}g2", PREFIX + "SELECT ?x %s { ?x a :Staff }"
    in_graphs = PREFIX + "SELECT ?x { GRAPH ?g { ?x a :Staff } }"
    with serving(university[0], data, "--db", tmp_path / "kg.duckdb", "--semantics", "w3c") as server:
        assert server.query(staff % "").names == ["ann", "bob", "zed"]
        assert server.query(staff % "FROM :g2").names == ["bob"]
        assert server.query(staff % "FROM :g2", [("default-graph-uri", g1)]).names == ["ann"]
        assert server.query(staff % "", [("default-graph-uri", g1), ("default-graph-uri", g2)]).names == ["ann", "bob"]
        assert server.query(staff % "", [("named-graph-uri", g1)]).names == []
        assert server.query(in_graphs, [("named-graph-uri", g2)]).names == ["bob"]
        path = f"/sparql?named-graph-uri={quote(g1)}"
        assert server.send("POST", path, in_graphs, Content_Type=DIRECT, Accept=TSV).names == ["ann"]
        assert server.query(TEACHERS).names == []
        graph = graph_of(server.send("GET", "/sparql"))
        assert sorted(map(str, graph.objects(None, SD.name))) == [g1, g2]
        assert (None, SD.defaultEntailmentRegime, rdflib.URIRef("http://www.w3.org/ns/entailment/OWL-Direct")) in graph
