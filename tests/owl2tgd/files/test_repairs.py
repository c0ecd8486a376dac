"""What a grammar allows is read. What is repaired or left out gets one warning, with its place."""

import json
import re

import pytest

from owl2tgd import Reasoner
from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.ontology import read_ontology
from rewrite.spelling import OWL, RDF, RDFS
from tests.owl2tgd.files.reading import functional, manchester, obo, owlxml, rdfxml, read, read_string

pytestmark = pytest.mark.filterwarnings("error")

TURTLE = "@prefix : <http://e/> .\n"
LINE = "<http://e/a> <http://e/b> <http://e/c> .\n"


def with_one_warning(source, message):
    with pytest.warns(ReasonerWarning, match=message) as caught:
        facts = read(source)
    assert len(caught) == 1
    return facts


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (TURTLE + ":z a :A .\n<http://e/x y> a :A .\n<http://e/u v> a :A .", 3),
        (TURTLE + "<\thttp://e/x\\u0020y > a :A .", 2),
        ("\n@prefix n: <http://e/x > . @base <http://e/> .\n<x y> a <A> .", 2),
        (LINE + f"<http://e/x y> <{RDF}type> <http://e/A> <http://e/g> .\n", 2),
        ('{"@context": {"@base": "http://e/"},\n"@id": "x y", "@type": "A"}', 2),
        (rdfxml('<A rdf:about="x y"/><A rdf:about="u v"/>'), 2),
        (owlxml('<ClassAssertion><Class IRI="A"/><NamedIndividual IRI="x y"/></ClassAssertion>'), 2),
        (functional("ClassAssertion(:A <http://e/x y>) ClassAssertion(:A <http://e/u v>)"), 2),
        (manchester("Individual: <http://e/x y> Types: A"), 2),
        (
            obo("[Instance]\nid: E:x\\Wy\ninstance_of: E:A"),
            4,
        ),
    ],
)
def test_a_space_in_an_iri_is_repaired_in_every_syntax(save, text, line):
    facts = with_one_warning(save(text), f"owl:{line}: .* is not a valid IRI, and is read as")
    assert "<http://e/x%20y> rdf:type :A" in facts


def test_many_repaired_iris_are_no_deep_nesting(save):
    text = TURTLE + "".join(f"<http://e/o#a's {n}> a :A .\n" for n in range(1100))
    assert len(with_one_warning(save(text), ":2: ")) == 1100


def test_what_turtle_allows_and_stricter_standards_do_not_is_read_as_it_is():
    text = TURTLE + ':a :p "x"@es-a, "y"@Scientific-Name, <http://e/100%>, <http://e/[1]#a#b>, "\\uD83D\\uDE00" .'
    values = ['"x"@es-a', '"y"@scientific-name', "<http://e/100%>", "<http://e/[1]#a#b>", '"😀"']
    assert read_string(text) == {f":a :p {value}" for value in values}


def test_a_blank_node_stays_one_across_a_second_attempt():
    numbers = ", ".join(map(str, range(12_000)))
    facts = read_string(f'{TURTLE}[] :p 1 . [ :p {numbers}, "x"@es-a ] .')
    assert (len(facts), len({fact.split()[0] for fact in facts})) == (12_002, 2)


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        (':a :p "x .\n:b :p y" .', "this string is never closed"),
        ("<http://e/a <http://e/b> :p :c .", "this IRI is never closed"),
        (":a :p <http://e/a .\n:b :p http://e/c> .", "this IRI is never closed"),
        (":a :p :b :c :d .", "invalid Turtle"),
    ],
)
def test_leniency_swallows_no_mistake(save, rest, cause):
    with pytest.raises(InputError, match=f"owl:3:.*{cause}"):
        read(save(f'{TURTLE}:a :p "x"@es-a .\n{rest}'))


@pytest.mark.parametrize(
    ("written", "value", "places"),
    [('"x"@es-a', '"x"@es-a', []), ("<urn:x y>", "<urn:x%20y>", ["2001"]), ('"x"@ar--rtl', '"x"@ar', ["2001"])],
)
def test_a_large_file_is_read_as_a_small_one_is(save, recwarn, written, value, places):
    data = save(LINE * 2000 + f"<http://e/a> <http://e/p> {written} .\n", "a.nt")
    with Reasoner(save(TURTLE), data) as reasoner:
        assert [row.o.n3() for row in reasoner.query("SELECT ?o { :a :p ?o }")] == [value]
    assert re.findall(r"a\.nt:(\d+)", " ".join(str(each.message) for each in recwarn)) == places


def test_a_base_direction_is_dropped(save):
    value = {"@value": 'x"@ar--rtl .', "@language": "AR", "@direction": "rtl"}
    assert read_string(json.dumps({"@id": "http://e/a", "http://e/p": value})) == {':a :p "x\\"@ar--rtl ."@ar'}
    assert with_one_warning(save(TURTLE + ':g { :a :p "x"@ar--rtl }'), ":2: a base direction") == {':a :p "x"@ar'}


def test_a_bad_language_tag_in_json_ld_costs_only_the_tag(save):
    values = [{"@value": "x", "@language": "en_US"}, {"@value": "y", "@language": "no tag"}]
    text = json.dumps({"@id": "http://e/a", "http://e/p": values})
    assert with_one_warning(save(text), ":1: 'no tag' is not a language tag") == {':a :p "x"@en-us', ':a :p "y"'}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<A rdf:about="a" rdf:ID="b"/>', "rdf:about cannot stand with rdf:ID"),
        ('<A rdf:about="a" rdf:nodeID="b"/>', "rdf:nodeID cannot stand with rdf:about"),
        ('<A rdf:parseType="Resource"/>', "rdf:parseType cannot stand with rdf:Description"),
        ('<A><p rdf:parseType="Resource" rdf:resource="a"/></A>', "rdf:resource cannot stand with rdf:parseType"),
        ('<A><p rdf:parseType="Collection" e:q="x"/></A>', "<http://e/q> cannot stand with rdf:parseType"),
        ('<A><p rdf:resource="a" rdf:nodeID="b"/></A>', "rdf:nodeID cannot stand with rdf:resource"),
        ('<A><p rdf:resource="a" rdf:datatype="d"/></A>', "rdf:datatype cannot stand with rdf:resource"),
        ('<A><p e:q="a" rdf:datatype="d"/></A>', "rdf:datatype cannot stand with <http://e/q>"),
        ('<A><p rdf:datatype="d"><B/></p></A>', "rdf:datatype cannot stand on a property that holds a node"),
        ('<A rdf:About="a"/>', "rdf:About means nothing here"),
        ("<A><rdf:Description/></A>", "rdf:Description means nothing here"),
        ("<rdf:li/>", "rdf:li means nothing here"),
    ],
)
def test_what_rdfxml_forbids_is_named(save, body, message):
    with_one_warning(save(rdfxml(f"{body}\n{body}")), f"owl:2: {message}")


@pytest.mark.parametrize(
    ("text", "fact"),
    [
        ('<A xmlns="http://e/"><p>x</p></A>', '_:-1 :p "x"'),
        (f'<Ontology xmlns="{OWL}" xmlns:s="{RDFS}"><s:label>x</s:label></Ontology>', '_:-1 rdfs:label "x"'),
        (f'<e:Body xmlns:e="http://e/" xmlns:r="{RDF}" r:about="http://e/a"/>', ":a rdf:type :Body"),
    ],
)
def test_rdfxml_needs_no_rdf_element(save, text, fact):
    assert fact in read(save(text, "a.rdf"))


def test_an_xml_literal_keeps_comments_and_escapes_as_canonical_xml_does():
    text = rdfxml('<A rdf:about="a"><p rdf:parseType="Literal"><b xmlns="" c="&gt;&#9;"/><!--d--><?e f?></p></A>')
    assert r':a :p "<b c=\">&#x9;\"></b><!--d--><?e f?>"^^rdf:XMLLiteral' in read_string(text)


def test_a_comment_may_stand_between_any_two_tokens_of_the_functional_syntax():
    tokens = 'Prefix ( : = <http://e/> ) Ontology ( <http://e/o> DataPropertyAssertion ( :p :a "1" ^^ xsd:int ) '
    tokens += 'DataPropertyAssertion ( :p :a "#" @en ) HasKey ( :A ( ) ( :p ) ) )'
    plain = read_string(tokens)
    assert {':a :p "1"^^xsd:int', ':a :p "#"@en'} < plain
    assert read_string(tokens.replace(" ", ' # ( "note\n')) == plain


def test_a_restriction_on_several_data_properties_is_read_and_reported(save):
    ontology = read_ontology(save(functional("SubClassOf(:A DataAllValuesFrom(:d :e xsd:int)) SubClassOf(:A :B)")))
    assert len(ontology.report.omitted) == 1
    assert any(tgd.head[0].predicate.name == "http://e/B" for tgd in ontology.theory.tgds)
