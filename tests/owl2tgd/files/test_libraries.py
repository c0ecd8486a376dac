"""The faults of libraries for which this project has readers of its own. When one is mended, think of dropping that."""

import pyhornedowl
import pyoxigraph
import pytest

from tests.owl2tgd.files.reading import functional, obo, owlxml, rdfxml


def oxigraph(text):
    return [str(quad.subject) for quad in pyoxigraph.parse(text, pyoxigraph.RdfFormat.RDF_XML)]


def test_pyoxigraph_misreads_rdfxml_in_silence():
    assert oxigraph(rdfxml('<A rdf:about="a"/>').removesuffix("</rdf:RDF>")) == ["<http://e/a>"]
    doctype = '<!DOCTYPE r [<!ENTITY h "http://e/"><!-- <!ENTITY h "http://old/"> -->]>'
    assert oxigraph(rdfxml('<A rdf:about="&h;a"/>', doctype)) == ["<http://old/a>"]


@pytest.mark.parametrize(
    "text",
    [
        rdfxml('<A><p xml:lang="">x</p></A>'),
        rdfxml('<A rdf:ID="a"/><B rdf:ID="a"/>'),
        rdfxml("<A/>", "<!DOCTYPE r [<!ENTITY h 'http://e/'>]>"),
    ],
)
def test_pyoxigraph_refuses_real_rdfxml_and_gives_no_line(text):
    with pytest.raises(SyntaxError) as caught:
        oxigraph(text)
    assert caught.value.lineno is None


def test_py_horned_owl_refuses_entities_and_garbles_cdata():
    text = owlxml('<Declaration><Class IRI="&h;A"/></Declaration>', '<!DOCTYPE r [<!ENTITY h "http://e/">]>')
    with pytest.raises(ValueError, match="UnrecognizedEntity"):
        pyhornedowl.open_ontology_from_string(text, "owx")
    parts = '<DataProperty IRI="http://e/p"/><NamedIndividual IRI="http://e/a"/><Literal><![CDATA[x]]></Literal>'
    text = owlxml(f"<DataPropertyAssertion>{parts}</DataPropertyAssertion>")
    assert "CDATA" in str(pyhornedowl.open_ontology_from_string(text, "owx").get_axioms()[0])


def test_py_horned_owl_loses_axioms_in_its_triples():
    text = functional("Import(<http://e/other>) DisjointClasses(:A :B :C)")
    written = pyhornedowl.open_ontology_from_string(text, "ofn").save_to_string("rdf")
    assert oxigraph(written) == ["<http://e/A>", "<http://e/A>"]


def test_py_horned_owl_refuses_or_misreads_valid_obo():
    with pytest.raises(ValueError, match="line_col"):
        pyhornedowl.open_ontology_from_string(obo("[Term]\nid: E:A\nxref: http://e/Category\\:Cryptic"), "obo")
    twice = obo("[Term]\nid: E:A\nintersection_of: E:B\n\n[Term]\nid: E:A\nintersection_of: E:C")
    axioms = pyhornedowl.open_ontology_from_string(twice, "obo").get_axioms()
    assert sum("EquivalentClasses" in str(axiom) for axiom in axioms) == 2
