"""What the tests of this folder share: short ways to read a source, and one fact in each syntax."""

import io
import re
from pathlib import Path

import pyoxigraph as ox

from owl2tgd.files.imports import read_closure
from owl2tgd.files.rdf import Notes, read_nquads, read_triples
from owl2tgd.files.sources import documents
from owl2tgd.files.syntax import Syntax
from rewrite.spelling import OWL, RDF, RDFS, STANDARD_PREFIXES, abbreviate

ZOO = Path(__file__).parent / "zoo"
PREFIXES = {**STANDARD_PREFIXES, "": "http://e/"}

CAFE = {
    Syntax.TURTLE: f"@prefix : <http://e/> .\n# é\n:Café <{RDFS}subClassOf> :Place .\n",
    Syntax.N_TRIPLES: f"<http://e/Café> <{RDFS}subClassOf> <http://e/Place> .\n",
    Syntax.N_QUADS: f"<http://e/Café> <{RDFS}subClassOf> <http://e/Place> <http://e/g> .\n",
    Syntax.JSON_LD: f'{{\n"@id": "http://e/Café",\n"{RDFS}subClassOf": {{"@id": "http://e/Place"}}}}\n',
    Syntax.RDF_XML: f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:s="{RDFS}">\n<rdf:Description rdf:about="http://e/Café">\n'
    '<s:subClassOf rdf:resource="http://e/Place"/></rdf:Description></rdf:RDF>\n',
    Syntax.OWL_XML: f'<Ontology xmlns="{OWL}">\n'
    '<SubClassOf><Class IRI="http://e/Café"/><Class IRI="http://e/Place"/></SubClassOf></Ontology>\n',
    Syntax.FUNCTIONAL: "Prefix(:=<http://e/>)\nOntology(\n# é\nSubClassOf(:Café :Place))\n",
    Syntax.MANCHESTER: "Prefix: : <http://e/>\nOntology:\nClass: Café\n  SubClassOf: Place\n",
    Syntax.OBO: "format-version: 1.2\nidspace: E http://e/\n\n[Term]\nid: E:Café\nis_a: E:Place\n",
}
CAFE_FACT = ":Café rdfs:subClassOf :Place"


def shorten(triples):
    """Triples as short lines, with the part of a blank node's label that names its document left out."""
    return {" ".join(re.sub("^_:b[0-9a-f]{16}", "_:", abbreviate(term, PREFIXES)) for term in t) for t in triples}


def read(source, **options):
    return shorten(
        triple
        for each in documents(source, **options)
        for triples in read_triples(each, Notes()).values()
        for triple in triples
    )


def read_string(text):
    return read(io.StringIO(text))


def read_part(text):
    return read_closure(io.StringIO(text)).parts[0]


def logic(text):
    """The triples of axioms, without declarations and annotations."""
    noise = r"oboInOwl|rdfs:(label|comment)|owl:(Ontology|Class|ObjectProperty|DatatypeProperty|NamedIndividual)"
    return {fact for fact in read_string(text) if not re.search(noise, fact)}


def shapes(text):
    """Those triples, with all blank nodes alike."""
    return sorted(" ".join("_" if word[:2] == "_:" else word for word in fact.split()) for fact in logic(text))


def rdfxml(body, doctype=""):
    """A document whose body starts on line 2."""
    return f'{doctype}<rdf:RDF xmlns:rdf="{RDF}" xmlns="http://e/" xmlns:e="http://e/" xml:base="http://e/">\n{body}\n</rdf:RDF>'


def owlxml(body, doctype=""):
    """A document whose body starts on line 2."""
    return f'{doctype}<Ontology xmlns="{OWL}" xml:base="http://e/">\n{body}\n</Ontology>'


def functional(body):
    """A document whose body starts on line 2."""
    return f"Prefix(:=<http://e/>) Ontology(\n{body}\n)"


def manchester(body):
    """A document whose body starts on line 2."""
    return f"Prefix: : <http://e/> Ontology:\n{body}\n"


def obo(body):
    """A document whose body starts on line 3."""
    return f"format-version: 1.2\nidspace: E http://e/\n{body}\n"


def read_quads(document):
    return [quad for block in read_nquads(document) for quad in ox.parse(block, ox.RdfFormat.N_QUADS, lenient=True)]
