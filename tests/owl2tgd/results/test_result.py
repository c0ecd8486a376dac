"""A result as rdflib code, data frames, owlready2 and a notebook see it."""

import datetime
import pickle
import sys
from decimal import Decimal
from html.parser import HTMLParser

import numpy
import owlready2
import pandas
import pyarrow
import pyoxigraph as ox
import pytest
import rdflib
from rdflib import BNode, Literal, URIRef, Variable

from owl2tgd.errors import InputError
from owl2tgd.results.answers import Solutions, Triples, Truth
from owl2tgd.results.notebook import code_html
from owl2tgd.results.result import Result
from owl2tgd.results.terms import spell
from rewrite.spelling import XSD, literal
from tests.engines import rows_of

EX = "http://example.org/"
ANN = f"<{EX}ann>"


def typed(lexical, datatype):
    return literal(lexical, XSD + datatype).text


def column(*terms):
    return Result(Solutions(("x",), ((term,) for term in terms)))


def test_rows_are_rdflib_rows_and_can_be_read_again():
    result = Result(Solutions(("who", "name"), iter([(ANN, '"Ann"@en'), ("_:b", None), (None, None)])))
    expected = [(URIRef(EX + "ann"), Literal("Ann", lang="en")), (BNode("b"), None), (None, None)]
    assert isinstance(result, rdflib.query.Result)
    assert list(result) == list(result) == expected and len(result) == 3
    first = next(iter(result))
    assert first.who == first["who"] == first[Variable("who")] == first.asdict()["who"] == expected[0][0]
    assert result.bindings[1:] == [{Variable("who"): BNode("b")}, {}]
    assert not column() and list(Result(Solutions((), [(), ()]))) == [(), ()]


@pytest.mark.parametrize("format", ["json", "xml"])
def test_rdflib_serialises_it(format):
    rows = [(ANN,), (typed("007", "integer"),), (None,)]
    text = Result(Solutions(("x",), rows)).serialize(format=format)
    assert rows_of(ox.parse_query_results(text, getattr(ox.QueryResultsFormat, format.upper()))) == rows


def test_literals_stay_as_written_and_quiet(caplog, recwarn):
    terms = [typed("007", "integer"), typed("x", "integer"), typed(" a  b", "token"), typed("yes", "boolean")]
    assert [spell(row.x) for row in column(*terms)] == terms
    assert not caplog.records and not recwarn.list


def test_ask_and_construct():
    assert Result(Truth(True)) and not Result(Truth(False)) and list(Result(Truth(False))) == [False]
    result = Result(Triples([(ANN, ANN, '"x"')] * 2), {"ex": EX})
    assert result.type == "CONSTRUCT" and len(result) == len(result.graph) == 1
    assert 'ex:ann ex:ann "x" .' in result.serialize(format="turtle").decode()
    assert result.to_arrow().to_pylist() == [{"subject": EX + "ann", "predicate": EX + "ann", "object": "x"}]


@pytest.mark.parametrize(
    "answers", [Solutions(("x",), [(typed("007", "integer"),)]), Truth(True), Triples([(ANN,) * 3])]
)
def test_a_result_can_go_to_another_process(answers):
    result = Result(answers)
    before = list(result)
    assert list(pickle.loads(pickle.dumps(result))) == before


NOON = datetime.datetime(2020, 1, 2, 12)


@pytest.mark.parametrize(
    ("terms", "values"),
    [
        ([typed("007", "integer"), typed("-1", "byte")], [7, -1]),
        ([typed("1", "integer"), typed("0.10", "decimal")], [Decimal("1.00"), Decimal("0.10")]),
        ([typed("0.5", "decimal"), typed("-INF", "double"), typed("2", "integer")], [0.5, -float("inf"), 2.0]),
        ([typed("1", "boolean"), typed("false", "boolean")], [True, False]),
        ([typed("2020-01-02", "date")], [NOON.date()]),
        ([typed("2020-01-02T12:00:00", "dateTime")], [NOON]),
        ([typed("2020-01-02T14:00:00+02:00", "dateTime")], [NOON.replace(tzinfo=datetime.UTC)]),
        ([ANN, "_:b", '"Ann"@en', typed("1", "integer")], [EX + "ann", "_:b", "Ann", "1"]),
    ],
)
def test_a_uniform_column_gets_its_type(terms, values):
    found = column(*terms, None).to_arrow()["x"].to_pylist()
    assert [(type(value), value) for value in found] == [(type(value), value) for value in [*values, None]]


@pytest.mark.parametrize(
    "literals",
    [
        [("1", "integer"), ("one", "integer")],
        [("1", "integer"), ("true", "boolean")],
        [("1_000", "integer")],
        [("9" * 30, "integer")],
        [("9" * 5000, "integer")],
        [("9" * 400, "integer"), ("1", "double")],
        [(str(2**53 + 1), "integer"), ("1", "double")],
        [("0." + "1" * 100, "decimal")],
        [("NaN", "decimal")],
        [("2020", "gYear")],
        [("2020-01-02+05:00", "date")],
        [("2020-01-02", "dateTime")],
        [("0001-01-01T00:00:00+05:00", "dateTime")],
        [("2020-01-02T12:00:00.123456789", "dateTime")],
        [("2020-01-02T12:00:00", "dateTime"), ("2020-01-02T12:00:00Z", "dateTime")],
    ],
    ids=lambda literals: literals[0][0][:30],
)
def test_a_column_that_no_type_holds_stays_text(literals):
    result = column(*(typed(*each) for each in literals))
    assert result.to_arrow()["x"].to_pylist() == result.to_pandas()["x"].tolist() == [text for text, _ in literals]


def test_an_unbound_cell_leaves_integers_exact_in_pandas():
    frame = column(typed(str(2**62 + 1), "integer"), None).to_pandas()
    assert frame["x"].dtype == "Int64" and frame["x"][0] == 2**62 + 1 and frame["x"][1] is pandas.NA


def test_terms_lose_nothing():
    terms = [ANN, f'"{EX}ann"', '"a"@en', typed("007", "integer"), None]
    assert column(*terms).to_arrow(terms=True)["x"].to_pylist() == terms


def test_frames_without_rows_or_columns():
    assert column().to_arrow().schema == pyarrow.schema({"x": pyarrow.string()})
    assert Result(Solutions((), [()])).to_pandas().shape == (1, 0)
    assert Result(Truth(True)).to_pandas().to_dict("list") == {"ask": [True]}


def test_a_missing_library_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match=r"pandas is not installed.*\.\[frames\]"):
        column().to_pandas()


@pytest.fixture
def ontology():
    world = owlready2.World()
    made = world.get_ontology(EX)
    with made:
        type("Person", (owlready2.Thing,), {})("ann")
        type("knows", (owlready2.ObjectProperty,), {})
    yield made
    world.close()


def test_owlready_entities(ontology):
    def dump():
        return list(ontology.world.graph.db.iterdump())

    before = dump()
    result = column(ANN, f"<{EX}Person>", f"<{EX}knows>", f"<{EX}bob>", typed("07", "integer"), '"Ann"@en', '"a"', None)
    found = [value for (value,) in result.to_owlready(ontology)]
    assert found[:4] == [ontology.ann, ontology.Person, ontology.knows, URIRef(EX + "bob")]
    assert found[4:] == [7, owlready2.locstr("Ann", "en"), "a", None] and found[5].lang == "en"
    assert result.to_owlready(ontology.world) == result.to_owlready(ontology) and dump() == before
    with pytest.raises(InputError, match="World or Ontology, not str"):
        result.to_owlready("uni.owl")


def test_values_are_spelled(ontology):
    spellings = {
        ANN: [URIRef(EX + "ann"), ox.NamedNode(EX + "ann"), ontology.ann],
        f"<{EX}Person>": [ontology.Person],
        f"<{EX}knows>": [ontology.knows],
        "_:b": [BNode("b"), ox.BlankNode("b")],
        '"a\\n"': ["a\n", Literal("a\n", datatype=XSD + "string")],
        '"a"@en': [Literal("a", lang="EN"), ox.Literal("a", language="en"), owlready2.locstr("a", "en")],
        typed("7", "integer"): [7, numpy.int64(7), Literal(7)],
        typed("true", "boolean"): [True, numpy.True_],
        typed("100", "decimal"): [Decimal("1E2")],
        typed("0.5", "double"): [0.5, numpy.float64(0.5), numpy.float32(0.5)],
        typed("-INF", "double"): [-float("inf")],
        typed("2020-01-02T12:00:00", "dateTime"): [NOON, pandas.Timestamp(NOON)],
        typed("2020-01-02", "date"): [NOON.date()],
    }
    for spelling, values in spellings.items():
        assert [spell(value) for value in values] == [spelling] * len(values)


@pytest.mark.parametrize(
    "value", [None, [1], Variable("x"), URIRef("ann"), URIRef("urn:a> . <b"), "\ud800", pandas.NaT]
)
def test_what_is_no_term_is_refused(value):
    with pytest.raises(InputError, match="RDF term"):
        spell(value)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text)


MARKUP = "</td></pre><img src=x onerror=alert(1)>&amp;"


def test_labels_stay_text_in_a_notebook():
    page = Page(Result(Solutions(("x", "y"), [(ANN, literal(MARKUP).text), ("<urn:b>", None)]), {"": EX})._repr_html_())
    assert page.tags == {"table", "thead", "tbody", "tr", "th", "td", "p"}
    assert page.texts == ["x", "y", ":ann", f'"{MARKUP}"', "<urn:b>", "2 rows"]
    code = Page(code_html(f"{MARKUP}\n  second\n"))
    assert (code.tags, code.texts) == ({"pre"}, [f"{MARKUP}\n  second"])


def test_a_notebook_says_what_it_leaves_out():
    page = Page(column(*[literal("x" * 5000).text] * 1200)._repr_html_())
    assert len(page.texts) == 52 and page.texts[-1] == "1,200 rows, of which the first 50 are shown"
    assert page.texts[1].endswith("x…") and len(page.texts[1]) < 1100
    assert Page(code_html("p.\n" * 201)).texts[-1] == "201 lines, of which the first 200 are shown"
    assert Page(Result(Truth(False))._repr_html_()).texts == ["false"]
