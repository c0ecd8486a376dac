"""The corpus's small cases, each run through the command."""

import pytest

from tests.cases import cases_of, check_case

TOPICS = [
    "input",
    "operators",
]

# Each must fail, so that it leaves this list once it passes.
KNOWN_FAILURES = [
    "input/catalog-order",
    "input/column-that-ignores-case",
    "input/compressed-bz2",
    "input/data-in-another-namespace",
    "input/endpoint-respells-a-number",
    "input/endpoint-with-a-row-cap",
    "input/functional-n-ary",
    "input/import-two-versions",
    "input/json-ld-direction",
    "input/language-tag",
    "input/obo-escaped-colon",
    "input/obo-repeated-stanzas",
    "input/pasted-spaces",
    "input/prefix-of-the-ontology",
    "input/rdf-xml-conflicts",
    "input/rdflib-infinity",
    "input/rdflib-respelled-constant",
    "input/space-in-an-iri",
    "input/swapped-arguments",
]


@pytest.mark.parametrize("name", [name for topic in TOPICS for name in cases_of(topic)])
def test_case(corpus, name, request):
    if name in KNOWN_FAILURES:
        request.applymarker(pytest.mark.xfail(raises=AssertionError, strict=True))
    check_case(corpus / "cases" / name)
