"""The W3C query syntax tests."""

import pytest

from rewrite.errors import InputError
from sparql.parse import parse_query
from sparql.splice import replace_patterns
from sparql.translate import find_patterns
from tests.w3c import all_cases, parameters


def cases(kind):
    return parameters(case for case in all_cases() if case.kind.startswith(kind))


@pytest.mark.parametrize("case", cases("PositiveSyntax"))
def test_accepts(case):
    text = case.query.read_bytes().decode()
    parsed = parse_query(text, base=case.query.as_uri())
    assert replace_patterns(parsed, {}) == text
    replaced = replace_patterns(parsed, dict.fromkeys(find_patterns(parsed), "{}"))
    assert find_patterns(parse_query(replaced, base=parsed.base)) == []


@pytest.mark.parametrize("case", cases("NegativeSyntax"))
def test_refuses(case):
    with pytest.raises(InputError) as refusal:
        parse_query(case.query.read_bytes().decode(), base=case.query.as_uri())
    assert refusal.value.line and refusal.value.column


def test_the_manifests_are_read(corpus):
    assert len(cases("PositiveSyntax")) > 200 and len(cases("NegativeSyntax")) > 80
