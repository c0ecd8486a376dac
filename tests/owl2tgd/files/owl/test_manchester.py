import pytest

from tests.owl2tgd.files.reading import functional, logic, manchester, read_part, read_string, shapes


@pytest.mark.parametrize(
    ("frames", "axioms"),
    [
        ("Class: A SubClassOf: B that p some C", "SubClassOf(:A ObjectIntersectionOf(:B ObjectSomeValuesFrom(:p :C)))"),
        ('Individual: a Facts: p "this that other"', 'DataPropertyAssertion(:p :a "this that other")'),
        ("Individual: a Facts: p 1.5f", 'DataPropertyAssertion(:p :a "1.5"^^xsd:float)'),
    ],
)
def test_what_py_horned_owl_lacks_is_made_good(frames, axioms):
    assert shapes(manchester(frames)) == shapes(functional(axioms))
    assert read_part(manchester(frames)).unconverted == []


def test_a_rule_is_reported_and_never_misread():
    text = manchester("Rule: A(?x) -> B(?x)")
    assert [kind for kind, _ in read_part(text).unconverted] == ["DLSafeRule"]
    assert logic(text) == set()


def test_a_data_property_is_not_declared_an_object_property():
    facts = read_string(manchester("DataProperty: p Class: A SubClassOf: p min 1"))
    assert {fact for fact in facts if fact.startswith(":p ")} == {":p rdf:type owl:DatatypeProperty"}
