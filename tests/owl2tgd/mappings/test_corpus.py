"""NPD and LUBM through their mappings, against Ontop's rows."""

import gzip
import re
import warnings

import pytest

from owl2tgd import Reasoner
from tests.owl2tgd.mappings.databases import Databases, script_of


def value(text):
    """Ontop abbreviates numbers and leaves some strings without quotes, so only the values are compared."""
    text = re.sub(r'^"(.*)"(\^\^<.*>|@[\w-]+)?$|^<(.*)>$', lambda m: m[1] if m[3] is None else m[3], text, flags=re.S)
    try:
        return f"{float(text):.9g}"
    except ValueError:
        return text.replace('\\"', '"')


def differing(reasoner, queries, expected):
    """The names of the queries whose rows are not Ontop's."""
    wrong = []
    for query in queries:
        [path] = expected.glob(f"{query.stem.lstrip('q')}.tsv*")
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
            header, *lines = (line.rstrip("\n").split("\t") for line in file)
        with warnings.catch_warnings(action="ignore"):
            result = reasoner.query(query)
        found = {
            tuple(value("" if row[name[1:]] is None else f'"{row[name[1:]]}"') for name in header) for row in result
        }
        wrong += [query.stem] * (found != {tuple(map(value, line)) for line in lines})
    return wrong


def test_npd(corpus, request, tmp_path):
    folder, queries = corpus / "mapped" / "npd", sorted(corpus.glob("npd/q*.rq"))
    target = Databases("postgres", request, tmp_path).create(script_of(folder))
    assert len(queries) == 31
    for mapping in ("mapping.obda", "mapping.r2rml.ttl"):
        with warnings.catch_warnings(action="ignore"):
            reasoner = Reasoner(corpus / "npd" / "ontology.owl", db=target, mapping=folder / mapping, check=False)
        with reasoner:
            assert differing(reasoner, queries, folder / "expected") == [], mapping


@pytest.mark.parametrize("mapping", ["mapping.obda", "mapping.r2rml.ttl"])
def test_lubm(corpus, request, tmp_path, mapping):
    folder = corpus / "mapped" / "lubm"
    target, queries = Databases("postgres", request, tmp_path).create(script_of(folder)), sorted(folder.glob("*/*.rq"))
    with warnings.catch_warnings(action="ignore"):
        reasoner = Reasoner(folder / "ontology.owl", db=target, mapping=folder / mapping)
    with reasoner:
        assert len(queries) == 14 and differing(reasoner, queries, folder / "expected") == []
