"""The examples and counts in docs/sparql.md."""

import re

import pytest

from owl2tgd import Reasoner
from owl2tgd.results.terms import spell
from rewrite.spelling import STANDARD_PREFIXES, abbreviate
from tests.conftest import ROOT
from tests.owl2tgd.queries.test_w3c import ENTAILMENT, EVALUATION, EXCEPTIONS
from tests.w3c import all_cases

MANUAL = (ROOT / "docs" / "sparql.md").read_text(encoding="utf-8")
PREFIXES = {"": "http://example.org/university#", **STANDARD_PREFIXES}
PAGES = MANUAL + (ROOT / "docs" / "schema.md").read_text(encoding="utf-8")
EXAMPLES = [
    ((re.match(r"`--semantics (\w+)`", section) or [0, "certain"])[1], query.replace("\\|", "|"), answers)
    for section in re.split(r"\n#+ ", PAGES)
    for query, answers in re.findall(r"\| `((?:SELECT|DESCRIBE) .*?)` \| (.*?) \|", section)
]


@pytest.fixture(scope="module")
def university(samples):
    with Reasoner(samples / "university" / "university.owl", samples / "university" / "people.ttl") as reasoner:
        yield reasoner


@pytest.mark.filterwarnings("error:(?!.*only through an implied individual):owl2tgd.ReasonerWarning")
@pytest.mark.parametrize(("semantics", "query", "answers"), EXAMPLES)
def test_examples(university, semantics, query, answers):
    result = university.query(query, semantics=semantics, prefixes=PREFIXES)
    lines = [" ".join(abbreviate(spell(term), PREFIXES) for term in row) for row in result]
    assert sorted(re.sub(r'"(\d+)"\^\^xsd:integer', r"\1", line) for line in lines) == re.findall("`(.*?)`", answers)


def test_every_example_is_found():
    assert len(EXAMPLES) == PAGES.count("| `SELECT") + PAGES.count("| `DESCRIBE") > 10


def test_conformance(corpus):
    text = " ".join(MANUAL.split())
    assert f"All {sum('Syntax' in case.kind for case in all_cases())} query syntax tests" in text
    assert f"all {len(ENTAILMENT)} entailment tests" in text
    assert f"{len(EVALUATION) - len(EXCEPTIONS)} of the {len(EVALUATION)} evaluation tests" in text
    assert re.findall(r"\| `(sparql1.*?)`", text) == list(EXCEPTIONS)
