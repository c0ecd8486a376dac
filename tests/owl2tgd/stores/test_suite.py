"""What every store must do. Each store is loaded once and asked little, since a statement on Spark takes seconds."""

from contextlib import closing

import pytest

from owl2tgd.stores import open_store
from rewrite.logic import TOP, TRIPLE, TYPE, Predicate
from rewrite.plan.add_facts import add_facts
from rewrite.spelling import XSD, iri, literal
from tests.oracle.cases import EX, X, Y
from tests.owl2tgd.stores.programs import matches, numbered, triples, written

R, SAYS, KNOWS, IN = (Predicate(EX + name, 2) for name in ("r", "says", "knows", "in"))
CITY, ROUTE, OPEN = Predicate(EX + "City", 1), Predicate(EX + "route", 3), Predicate(EX + "open", 0)
a, b, g, h = (iri(EX + name) for name in "abgh")
LITERALS = [
    *map(literal, ["", " ", "a  b .", 'it\'s "x" \\', "two\nlines\r\t", "nul\0\x01\x7f", "😀\u2028é", "\\N", "_:x"]),
    literal("x" * 100_000),
    literal("e\u0301"),
    literal("chat", language="fr"),
    *(literal(lexical, XSD + "integer") for lexical in ("1", "01", "+1", "one")),
    literal("1.0E0", XSD + "double"),
]
FILES = {
    "plain.nt": numbered(2000) + f"_:x <{KNOWS.name}> _:y .\n_:y <{KNOWS.name}> _:x .\n",
    "literals.nt": "".join(f"{a} <{SAYS.name}> {value} .\n" for value in LITERALS),
    "other.ttl": f'@prefix : <{EX}> . _:x :knows _:y . :a a :City ; :says "chat"@FR .',
    "graphs.trig": f"@prefix : <{EX}> . :a :in :a . :g {{ :a :in :b . :b a :City }} :h {{ :a :in :b . :b :in :b }}",
    "facts.dlgp": f'@prefix e: <{EX}> e:route(e:a, e:b, "far"). e:route(e:b, e:b, e:only). e:City(e:a).',
}
FACTS = 2002 + len(LITERALS) + 2 + 4 + 2 + 1


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    return [document for name, text in FILES.items() for document in written(folder / name, text)]


@pytest.fixture(scope="module")
def store(new_target, sources):
    with closing(open_store(new_target(), write=True)) as store:
        assert store.load(sources, [OPEN()]) == FACTS
        yield store


def test_a_load_appends_and_keeps_no_duplicates(new_target, sources, tmp_path):
    with closing(open_store(new_target(), write=True)) as store:
        assert store.load(sources[:1], [OPEN()]) == 2003
        store.mark_checked("ontology")
        assert store.is_checked("ontology")
        assert not store.is_checked("another")
        assert CITY not in store.predicates()
        assert store.load([*sources, *written(tmp_path / "more.nt", numbered(10, 1995))], [OPEN()]) == FACTS - 2003 + 5
        assert not store.is_checked("ontology")
        assert len(list(store.select(matches(R(X, Y))))) == 2005
        assert list(store.select(matches(CITY(X)))) == [(a.text,), (b.text,)]


def test_literals_come_back_as_written(store):
    assert sorted(store.select(matches(SAYS(a, X)))) == sorted((value.text,) for value in LITERALS)


def test_literals_match_as_terms(store):
    assert list(store.select(matches(*(SAYS(a, value) for value in LITERALS)))) == [()]
    assert list(store.select(matches(SAYS(a, literal("001", XSD + "integer"))))) == []


def test_typed_literals(store):
    assert sorted(store.ill_typed_candidates()) == sorted(value.text for value in LITERALS if value.text.endswith(">"))


def test_blank_nodes_of_different_files_stay_apart(store):
    rows = list(store.select(matches(KNOWS(X, Y))))
    assert (len(rows), len({node for row in rows for node in row})) == (3, 4)


def test_named_graphs(store):
    assert store.graphs() == [g.text, h.text]
    assert len(list(store.select(matches(IN(X, Y))))) == 3
    shared, city = (a.text, f"<{IN.name}>", b.text), (b.text, TYPE.text, f"<{CITY.name}>")
    assert triples(store, graphs=[g.text]) == [shared, city]
    assert list(store.select(matches(IN(X, Y)), graphs=[g.text, h.text])) == [(a.text, b.text), (b.text, b.text)]
    assert triples(store, graphs=[]) == []


def test_facts_of_any_arity(store):
    assert list(store.select(matches(ROUTE(a, X, Y), OPEN()))) == [(b.text, '"far"')]
    assert list(store.select(matches(TOP(iri(EX + "only"))))) == [()]


def test_what_the_store_mentions(store):
    assert store.predicates() == {R, SAYS, KNOWS, IN, CITY, ROUTE, OPEN}
    assert store.unknown([a.text, f"<{CITY.name}>", f"<{EX}nobody>", '"far"', '"near"']) == {f"<{EX}nobody>", '"near"'}


def test_a_program_may_state_facts_about_terms_that_the_store_lacks(store):
    program = matches(CITY(X), TRIPLE(X, TYPE, Y))
    program = add_facts(program, [CITY(iri(EX + "new")), CITY(a)])
    assert [x for x, _ in store.select(program)] == [a.text, b.text, f"<{EX}new>"]


def test_a_higher_limit_only_adds_rows(store):
    few, more = triples(store, limit=3), triples(store, limit=20)
    assert (few, len(set(more))) == (more[:3], 20)
