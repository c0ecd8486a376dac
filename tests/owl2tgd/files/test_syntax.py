import pytest

from owl2tgd.errors import InputError
from owl2tgd.files.sources import documents
from owl2tgd.files.syntax import Syntax, tell_syntax
from rewrite.spelling import OWL, RDF
from tests.owl2tgd.files.reading import CAFE, CAFE_FACT, read, read_string


@pytest.mark.parametrize("name", ["a.owl", "a", "a.rdf", "a.txt"])
@pytest.mark.parametrize("syntax", CAFE)
def test_content_tells_the_syntax(save, syntax, name):
    assert documents(save(CAFE[syntax], name))[0].syntax is syntax


@pytest.mark.parametrize("syntax", CAFE)
def test_a_wrong_extension_does_no_harm(save, syntax):
    assert CAFE_FACT in read(save(CAFE[syntax], "a.ttl")) & read(save(CAFE[syntax], "a.nt"))


@pytest.mark.parametrize(
    ("head", "syntax"),
    [
        ("PREFIX : <http://e/>\n:a :b :c .", Syntax.TURTLE),
        ("[] a <http://e/A> .", Syntax.TURTLE),
        ("<a> <b> <c> .", Syntax.TURTLE),
        ("{ <http://e/a> <http://e/b> <http://e/c> }", Syntax.TURTLE),
        ("# <html> Prefix(\n_:a <http://e/b> _:c.", Syntax.N_TRIPLES),
        ('[\n {"@id": "http://e/a"}]', Syntax.JSON_LD),
        ("# a comment\nOntology(<http://e/>)", Syntax.FUNCTIONAL),
        ("Class: <http://e/A>", Syntax.MANCHESTER),
        ("! a comment\n[Term]\nid: E:1", Syntax.OBO),
        (f'<?xml version="1.0"?><!-- <html> --><Ontology xmlns="{OWL}"/>', Syntax.OWL_XML),
        (f'<owl:Ontology xmlns:owl="{OWL}" xmlns:rdf="{RDF}" rdf:about=""/>', Syntax.RDF_XML),
        ("% rules\n@prefix e: <http://e/>\ne:b(X) :- e:a(X).", Syntax.DLGP),
        ("[r1] b(X) :- a(X).", Syntax.DLGP),
        ("! :- a(X), b(X).", Syntax.DLGP),
    ],
)
def test_unusual_openings(head, syntax):
    assert tell_syntax(head, "a.owl") is syntax


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<!DOCTYPE html>\n<html><head><title>404 Not\n Found</title>", 'an HTML page titled "404 Not Found"'),
        ("\n\n<HTML><BODY>Moved</BODY></HTML>", "an HTML page"),
        ('<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"/>', "an HTML page"),
        ("<Error><Code>AccessDenied</Code></Error>", "XML with the root element <Error>"),
        ("PREFIX : <http://e/>\nSELECT * { ?s ?p ?o }", "a SPARQL query"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00", "a Git LFS pointer"),
        ("```json\n{}\n```", "a Markdown code fence"),
        ("// exported\n{}", "a comment that neither JSON nor Turtle allows"),
        (b"a.ttl".ljust(257, b"\0") + b"ustar\0", "a tar archive"),
        (b"%PDF-1.7\n%\xe2\xe3", "a PDF document"),
        (b"SQLite format 3\0\x10\0", "a database, not text; pass it with --db"),
    ],
)
def test_what_is_no_ontology_is_called_what_it_is(save, content, cause):
    path = save(content)
    with pytest.raises(InputError, match=cause) as caught:
        documents(path)
    assert caught.value.file == str(path)


def test_turtle_that_starts_like_n_triples_is_read_once_with_its_blank_nodes_intact():
    label = "_:0123456789abcdef0123"
    lines = [f'{label} <http://e/p> "{number}" .\n' for number in range(12_000)]
    facts = read_string("".join(lines) + f"{label} <http://e/q> 1, 2 .")
    assert len(facts) == 12_002
    assert len({fact.split()[0] for fact in facts}) == 1
