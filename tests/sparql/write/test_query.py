"""Whole queries: the rewriting on a plain store gives what the reasoner answers, and keeps the user's text."""

import io
import warnings
from collections import Counter

import pyoxigraph as ox
import pytest

from owl2tgd import InputError, Reasoner, ReasonerWarning
from owl2tgd.cli import main
from tests.engines import on_oxigraph, on_rdflib, oxigraph_server, rows_of, serve_data

pytestmark = pytest.mark.filterwarnings("error::owl2tgd.ReasonerWarning")

PROLOGUE = "PREFIX : <http://example.org/>\n"
TURTLE = (
    PROLOGUE + "PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
)
ONTOLOGY = """
:Professor rdfs:subClassOf :Person, [ a owl:Restriction ; owl:onProperty :teaches ; owl:someValuesFrom :Course ] .
:Student rdfs:subClassOf :Person ; owl:disjointWith :Professor ; rdfs:label "student" .
:teaches a owl:ObjectProperty ; rdfs:domain :Person ; rdfs:range :Course ; owl:inverseOf :taughtBy .
:advises a owl:ObjectProperty ; rdfs:subPropertyOf :knows ; rdfs:domain :Professor ; rdfs:range :Student .
:knows a owl:ObjectProperty . :likes a owl:ObjectProperty ; rdfs:subPropertyOf :knows .
:name a owl:DatatypeProperty . :nickname a owl:DatatypeProperty ; rdfs:subPropertyOf :name .
:dean a :Professor .
"""
DATA = """
:g1 { :ann a :Professor, :Person ; :name "Ann" ; :nickname "Ann", "Annie" ; :advises :eli ; :knows :eli .
      :bob :teaches :logic, :algebra ; :name "Bob" ; :likes :ann . }
:g2 { :logic :taughtBy :bob, :cleo . :eli :likes :bob ; :nickname "E" . :finn a :Student . }
"""


def quads(trig):
    return ox.serialize(ox.parse(TURTLE + trig, ox.RdfFormat.TRIG), format=ox.RdfFormat.N_QUADS).decode()


@pytest.fixture(scope="module")
def reasoner():
    with Reasoner(io.StringIO(TURTLE + ONTOLOGY), io.StringIO(quads(DATA))) as made:
        yield made


def rewrite(reasoner, query, **options):
    return reasoner.rewrite(PROLOGUE + query, **options).to_sparql()


QUERIES = [
    "SELECT ?x { ?x :teaches ?c }",
    "SELECT * { ?x :teaches ?c }",
    "SELECT * { ?x :teaches [] ; :name ?class }",
    "SELECT * { ?x :name [] }",
    "SELECT * { { SELECT * { [] :knows ?y } } ?y a :Person }",
    "SELECT * { :ann a :Person }",
    "SELECT * { ?x a :Student . :ann :teaches [] }",
    "SELECT ?x { ?x :teaches ?c FILTER(?c != :logic) ?x a :Person }",
    "SELECT * { ?x a :Person OPTIONAL { ?x :name ?n OPTIONAL { ?x :teaches ?c } } }",
    "SELECT * { { ?x a :Person } UNION { ?x :teaches [] } }",
    "SELECT * { ?x a :Person MINUS { ?x :teaches [] } }",
    "SELECT ?x { ?x a :Person FILTER NOT EXISTS { ?x :teaches ?c } }",
    "SELECT * { ?x a :Person BIND(EXISTS { ?x :teaches [] } AS ?busy) }",
    "SELECT * { ?x :name ?n BIND(STRLEN(?n) AS ?length) ?x :knows ?y } VALUES ?x { :ann :eli }",
    "SELECT ?x (COUNT(*) AS ?n) { ?x :teaches [] } GROUP BY ?x HAVING (COUNT(*) > 0)",
    "SELECT (COUNT(DISTINCT ?x) AS ?n) { ?x :teaches ?c }",
    "SELECT (COUNT(DISTINCT *) AS ?n) { ?x :knows ?y }",
    "SELECT ?x { ?x a :Person } ORDER BY DESC(?x) LIMIT 2 OFFSET 1",
    "SELECT * { :ann ?p ?o }",
    "SELECT * { ?x a ?c FILTER isIRI(?x) }",
    "SELECT ?p { :dean ?p [] }",
    "SELECT * { ?c rdfs:subClassOf :Person OPTIONAL { ?c rdfs:label ?label } }",
    "SELECT ?x ?c { ?x a ?c . ?c rdfs:subClassOf :Person }",
    "SELECT * { ?x :knows+ ?y }",
    "SELECT DISTINCT * { :eli :knows* ?y }",
    "SELECT * { :bob :knows? ?y }",
    "SELECT * { ?x a :Professor ; :knows* ?y }",
    "SELECT * { ?x a :Professor ; :likes? ?y }",
    "SELECT * { ?x :knows|:likes ?y }",
    "SELECT * { ?x :knows/:name ?n }",
    "SELECT * { ?x (:knows/:name)|:name ?n }",
    "SELECT * { :bob !(:name|a) ?y }",
    "SELECT * { GRAPH ?g { ?x a :Person } }",
    "SELECT * { GRAPH ?g { ?x :knows ?y OPTIONAL { ?x :name ?n } } }",
    "SELECT * { GRAPH :g2 { ?x :teaches [] } }",
    "ASK { :ann :teaches [ a :Course ] }",
    "ASK { :finn :teaches [] }",
    "CONSTRUCT WHERE { ?x :knows ?y }",
    "CONSTRUCT { ?x a :Teacher } { ?x :teaches ?c }",
]


@pytest.mark.parametrize("semantics", ["certain", "w3c"])
@pytest.mark.parametrize("query", QUERIES)
def test_both_routes_agree(reasoner, query, semantics):
    with warnings.catch_warnings(action="ignore", category=ReasonerWarning):
        result = reasoner.query(PROLOGUE + query, semantics=semantics)
        text = rewrite(reasoner, query, semantics=semantics)
    columns = [str(variable) for variable in result.vars or ()]
    for engine in (on_oxigraph, on_rdflib) if semantics == "certain" else (on_oxigraph,):
        rows = engine(quads(DATA), text, columns)
        assert Counter(rows) == Counter(rows_of(result)), (engine.__name__, text)
    if result.type == "SELECT":
        assert sorted(variable.value for variable in ox.Store().query(text).variables) == sorted(columns)


def test_the_users_text_is_kept(reasoner):
    before = "# Who is known?\nprefix my: <http://example.org/>\nselect ?y  # just them\nwhere {\n\t"
    after = '\n\tfilter (?y != my:nobody && "?x my:knows ?y" != "}")\n}\norder by ?y\n'
    text = reasoner.rewrite(before + "?x my:knows ?y" + after).to_sparql()
    assert text.startswith(before) and text.endswith(after)
    assert "my:likes" in text and "<" not in text.removeprefix(before)


def test_a_pattern_that_needs_no_reasoning_is_left_alone(reasoner):
    query = "SELECT * { ?x :likes ?y ;\n  :nickname  ?n . }\n"
    assert rewrite(reasoner, query) == PROLOGUE + query


def test_service_is_kept_as_it_is(reasoner):
    service = "SERVICE <urn:elsewhere> { ?x a :Person }"
    text = rewrite(reasoner, f"SELECT * {{ ?x :knows ?y {service} }}")
    assert service in text and ":likes" in text


def test_a_relative_iri_keeps_its_meaning(reasoner, tmp_path):
    (tmp_path / "q.rq").write_text(PROLOGUE + "SELECT ?x { ?x :knows <friend> FILTER(?x != <friend>) }")
    data = f"<urn:a> <http://example.org/likes> <{(tmp_path / 'friend').as_uri()}> ."
    assert on_oxigraph(data, reasoner.rewrite(tmp_path / "q.rq").to_sparql()) == [("<urn:a>",)]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT * { ?x a+ ?y }", "a path repeats stored triples"),
        ("SELECT * { ?x (rdfs:subClassOf|:knows)+ ?y }", "the ontology itself states"),
    ],
)
def test_what_has_no_exact_rewriting_is_refused_with_its_place(reasoner, query, cause):
    with pytest.raises(InputError, match=f"query:2:12: no exact SPARQL rewriting exists.*{cause}"):
        rewrite(reasoner, query)


def test_a_path_that_may_reach_implied_individuals_has_a_warning(reasoner):
    with pytest.warns(ReasonerWarning, match="named individuals only"):
        rewrite(reasoner, "SELECT ?x { ?x :teaches|:likes ?y }")


def test_an_endpoint_gives_the_same_answers(reasoner, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with oxigraph_server("--union-default-graph") as url, Reasoner(io.StringIO(TURTLE + ONTOLOGY), db=url) as remote:
        serve_data(url, quads(DATA))
        for query in QUERIES:
            with warnings.catch_warnings(action="ignore", category=ReasonerWarning):
                there, here = (Counter(rows_of(each.query(PROLOGUE + query))) for each in (remote, reasoner))
            assert there == here, query


@pytest.mark.parametrize(("extra", "violated"), [("", 0), (":eli :advises :finn .", 1), (":bob :advises :dean .", 1)])
def test_the_check_as_sparql(tmp_path, capsys, extra, violated):
    (tmp_path / "ontology.ttl").write_text(TURTLE + ONTOLOGY)
    assert main(["check", str(tmp_path / "ontology.ttl"), "--to", "sparql"]) == 0
    text = capsys.readouterr().out
    for engine in (on_oxigraph, on_rdflib):
        assert engine(quads(DATA + extra), text) == [('":Professor DisjointWith :Student"',)] * violated
