import io
import json
from itertools import permutations

import pyoxigraph
import pytest

from owl2tgd.errors import InputError, ReasonerWarning
from owl2tgd.files import blank_nodes, json_ld
from owl2tgd.files.imports import read_closure
from owl2tgd.files.rdf import read_nquads
from owl2tgd.files.sources import documents
from rewrite.spelling import literal
from tests.owl2tgd.files.reading import (
    functional,
    manchester,
    obo,
    owlxml,
    rdfxml,
    read,
    read_part,
    read_quads,
    read_string,
)

TURTLE = "@prefix : <http://e/> .\n"
LINE = "<http://e/a> <http://e/b> <http://e/c> .\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TURTLE + "\n:a ex:b :c .", 3, "unknown prefix ex:; declare it with @prefix"),
        (TURTLE + ":a :b :c\n:d :e :f .", 3, "invalid Turtle"),
        (TURTLE + ":a :b [ :c", 2, "it may be truncated"),
        (LINE * 30 + "<http://e/a> <http://e/b> .\n", 31, "invalid N-Triples"),
        ('{"@id": "http://e/a",\n"http://e/b": }', 2, "invalid JSON-LD"),
        (rdfxml("<A>\n</B>"), 3, "invalid XML: mismatched tag"),
        (rdfxml("<A/>")[:-5], 3, "it may be truncated"),
        (rdfxml("<A/>").removesuffix("\n</rdf:RDF>"), 2, "it may be truncated"),
        (rdfxml("<x:A/>"), 2, "unknown XML prefix"),
        ('<?xml version="1.0"\n?>\n' + rdfxml('<A rdf:about="&x;a"/>'), 4, "unknown XML entity"),
        (rdfxml('<A rdf:resource="a"/>'), 2, "write rdf:about"),
        (rdfxml('<A><p rdf:about="a"/></A>'), 2, "write rdf:resource"),
        (rdfxml("<A><p><B/><C/></p></A>"), 2, "can hold only one"),
        (rdfxml("<A>words</A>"), 2, "the text 'words' stands where"),
        (rdfxml('<A><p xml:lang="not a tag">x</p></A>'), 2, "is not a language tag"),
        (owlxml("<SubClasOf/>"), 2, "did you mean SubClassOf?"),
        (owlxml('<SubClassOf>\n<Class IRI="A"/></SubClassOf>'), 3, "SubClassOf ends where it expects a class"),
        (owlxml('<Declaration><Class abbreviatedIRI="ex:A"/></Declaration>'), 2, "unknown prefix ex:"),
        (functional("\nSubClassOf(:A ex:B)"), 3, "unknown prefix ex:"),
        (functional("SubClassOf(:A :B :C)"), 2, "one argument too many"),
        (functional('SubClassOf(:A "B")'), 2, 'expects a class, but found the literal "B"'),
        (functional("SubClassOf(:A :B\nSubClassOf(:B :C)"), 3, "look for a missing bracket"),
        (functional("SubClassOf(:A :B)")[:-1], 3, "it may be truncated"),
        (functional('DataPropertyAssertion(:p :a "x)'), 2, "this quote is never closed"),
        (manchester("Class: A\n  SubClasOf: B"), 3, "'SubClasOf: B' cannot stand here"),
        (manchester("Class: A\n  SubClassOf: ex:B"), 3, "unknown prefix ex:"),
        (obo("[Term]\nid: E:A\nis_a E:B"), 5, "invalid OBO"),
        (obo("[Term]\nid: E:A\nrelationship: E:p"), 5, "relationship has 1 identifiers, but takes 2"),
        (obo('[Term]\nid: E:A\ndef: "open'), 5, "def takes a string in quotes"),
        (obo("[Term]\nid: E:A\nis_obsolete: yes"), 5, "takes true or false"),
        (obo("[Term]\nname: a"), 3, "needs one id"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else None,
)
def test_an_error_has_file_line_and_cause(save, text, line, cause):
    path = save(text)
    with pytest.raises(InputError) as caught:
        read(path)
    assert str(caught.value).startswith(f"{path}:{line}:")
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TURTLE + "<< :a :b :c >> :d :e .", "triple terms"),
        ('{"@context": "http://127.0.0.1:9/context", "@id": "http://e/a"}', "never fetched"),
        ("b(X) :- a(X).", "a DLGP rule file"),
    ],
)
def test_what_cannot_be_taken_as_triples_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        read_string(text)


def test_json_ld_keys_without_an_iri_are_pointed_out():
    text = '{"@id": "http://e/a", "p": "x", "age": 3, "@context": {"p": "http://e/p"}}'
    with pytest.warns(ReasonerWarning, match="1 of 2 statements are left out, as @context gives no IRI for 'age'"):
        assert read_string(text) == {':a :p "x"'}


@pytest.mark.parametrize("streamed_from", [0, 1000])
def test_json_ld_keys_may_come_in_any_order(monkeypatch, streamed_from):
    monkeypatch.setattr(json_ld, "_STREAM_FROM_BYTES", streamed_from)
    pairs = {"@context": {"@vocab": "http://e/"}, "@type": "A", "@id": "http://e/a", "p": "x"}.items()
    for order in permutations(pairs):
        assert read_string(json.dumps(dict(order))) == {":a rdf:type :A", ':a :p "x"'}


def test_graphs_are_kept_in_data_and_merged_in_an_ontology():
    text = TURTLE + ':g { :a :p "x y" } :a :p :b .'
    graphs = [str(quad.graph_name) for quad in read_quads(documents(io.StringIO(text))[0])]
    assert graphs == ["<http://e/g>", "DEFAULT"]
    assert read_string(text) == {':a :p "x y"', ":a :p :b"}


def test_every_reader_spells_a_literal_alike():
    value = 'a "b" \\ _:c .\n\t\x7f\x85 é 😀 <&>'
    quoted = value.replace("\\", "\\\\").replace('"', '\\"')
    markup = value.replace("&", "&amp;").replace("<", "&lt;")
    individual = '<DataProperty IRI="p"/><NamedIndividual IRI="a"/>'
    for text in (
        f'{TURTLE}:a :p """{quoted}"""@EN-gb .',
        json.dumps({"@id": "http://e/a", "http://e/p": {"@value": value, "@language": "EN-gb"}}),
        rdfxml(f'<A rdf:about="a"><p xml:lang="EN-gb">{markup}</p></A>'),
        owlxml(
            f'<DataPropertyAssertion>{individual}<Literal xml:lang="EN-gb">{markup}</Literal></DataPropertyAssertion>'
        ),
        functional(f'DataPropertyAssertion(:p :a "{quoted}"@EN-gb)'),
        manchester(f'Individual: a Facts: p "{quoted}"@EN-gb'),
    ):
        assert f":a :p {literal(value, language='en-gb')}" in read_string(text), text


def test_numbers_are_kept_as_written():
    assert read_string(TURTLE + ":a :p 01, 1.50 .") == {':a :p "01"^^xsd:integer', ':a :p "1.50"^^xsd:decimal'}


@pytest.mark.parametrize(
    "text",
    [
        TURTLE + "_:x :p [], ( 1 ) .",
        '{"@id": "_:x", "http://e/p": {"http://e/q": 1}}',
        rdfxml('<A rdf:nodeID="x"><p><B/></p></A>'),
        functional("ClassAssertion(ObjectSomeValuesFrom(:p :A) _:x)"),
    ],
)
def test_blank_nodes_are_the_same_each_time_and_apart_between_files(save, text):
    def nodes(path):
        return [term for triple in read_closure(path).parts[0].triples for term in triple if term[0] == "_"]

    first, second = save(text, "a"), save(text, "b")
    assert nodes(first) == nodes(first)
    assert len(set(nodes(first))) > 1
    assert set(nodes(first)).isdisjoint(nodes(second))


def test_blank_nodes_keep_their_numbers_when_these_move_to_disk(monkeypatch):
    text = TURTLE + "[ :p " + ", ".join(["[ :q 1 ]"] * 6000) + " ] ."
    in_memory = read_string(text)
    monkeypatch.setattr(blank_nodes, "_IN_MEMORY", 100)
    assert read_string(text) == in_memory


def test_a_rule_in_a_data_file_is_pointed_out():
    text = functional("DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x))))")
    with pytest.warns(ReasonerWarning, match="1 axioms have no RDF form and are left out, such as DLSafeRule"):
        list(read_nquads(documents(io.StringIO(text))[0]))


@pytest.mark.parametrize("text", [TURTLE, rdfxml(""), functional(""), manchester("")])
def test_prefixes_are_kept(text):
    assert read_part(text).prefixes[""] == "http://e/"


def test_every_file_of_the_corpus_is_read_as_pyoxigraph_reads_it(corpus):
    def canonical(quads):
        dataset = pyoxigraph.Dataset(quads)
        if len(dataset) < 2000:
            dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
            return set(dataset)
        # Telling blank nodes apart takes too long here.
        return sorted(str(["_" if isinstance(t, pyoxigraph.BlankNode) else str(t) for t in q.triple]) for q in dataset)

    paths = sorted(path for end in ("owl", "rdf", "ofn") for path in corpus.rglob(f"*.{end}"))
    paths = [path for path in paths if not path.is_relative_to(corpus / "cases")]  # Some are faulty on purpose.
    assert len(paths) > 150
    for [document] in map(documents, paths):
        ours = list(read_quads(document))
        assert ours, document.name
        if document.syntax.name == "RDF_XML":
            theirs = pyoxigraph.parse(path=document.path, format=pyoxigraph.RdfFormat.RDF_XML, base_iri=document.base)
            assert canonical(ours) == canonical(theirs), document.name
