"""Each row of the tables in docs/owl.md."""

import re

import pytest

from tests.conftest import ROOT
from tests.owl2tgd.ontology.examples import ofn, outcomes, rules


def rows():
    for section in (ROOT / "docs" / "owl.md").read_text(encoding="utf-8").split("\n## "):
        profile = "dl-lite" if section.startswith("`--profile dl-lite`") else "ql"
        for line in re.findall(r"^\| `\w+\(.*", section, re.MULTILINE):
            axiom, outcome, written, *reason = (cell.strip() for cell in line.strip("|").split("|"))
            yield pytest.param(profile, axiom.strip("`"), outcome, re.findall("`(.*?)`", written), reason, id=axiom)


@pytest.mark.parametrize(("profile", "axiom", "outcome", "expected", "reason"), list(rows()))
def test_row(profile, axiom, outcome, expected, reason):
    ontology = ofn(axiom, profile=profile)
    assert rules(ontology) == expected
    assert {status for status, _ in outcomes(ontology)} == {outcome} or (
        outcome == "used" and len(ontology.assertions) == 1
    )
    assert reason in ([], [why for _, why in outcomes(ontology)])


def test_the_tables_are_found():
    assert len(list(rows())) > 80
