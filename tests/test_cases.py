"""The corpus's small cases, each run through the command."""

import pytest

from tests.cases import cases_of, check_case

TOPICS = [
    "horn",
    "input",
    "operators",
    "schema",
]


@pytest.mark.parametrize("name", [name for topic in TOPICS for name in cases_of(topic)])
def test_case(corpus, name):
    check_case(corpus / "cases" / name)
