"""The corpus's small cases, each run through the command."""

import pytest

from tests.cases import cases_of, check_case

TOPICS = [
    "horn",
    "input",
    "operators",
    "schema",
]

# Each must fail, so that it leaves this list once it passes.
KNOWN_FAILURES = [
    "input/data-in-another-namespace",
    "input/endpoint-respells-a-number",
    "input/endpoint-with-a-row-cap",
]


@pytest.mark.parametrize("name", [name for topic in TOPICS for name in cases_of(topic)])
def test_case(corpus, name, request):
    if name in KNOWN_FAILURES:
        request.applymarker(pytest.mark.xfail(raises=AssertionError, strict=True))
    check_case(corpus / "cases" / name)
