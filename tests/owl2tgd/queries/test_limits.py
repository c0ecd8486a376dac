"""The deadline ends any query, and large ones within the stated limits are answered."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from rewrite.deadline import Deadline
from rewrite.errors import LimitError
from sparql.parse.read import MAX_DEPTH
from tests.asking import Asked

ENDLESS = " ".join(f"VALUES ?v{n} {{ {' '.join(map(str, range(100)))} }}" for n in range(8))
BACKTRACKING = r"FILTER REGEX(?text, '^(a|aa|\\1)+\\1$')"


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}",
        f"SELECT * {{ {ENDLESS} }} ORDER BY ?v1",
        f"SELECT * {{ {ENDLESS} }}",
        f"ASK {{ ?s :text ?text {BACKTRACKING} }}",
        "ASK { ?s :text ?text; :pattern ?pattern FILTER REGEX(?text, ?pattern) }",
    ],
    ids=["count", "sort", "stream", "written pattern", "computed pattern"],
)
def test_the_deadline_ends_a_query(query):
    store = Asked(f":a :text '{'a' * 90}!'; :pattern '^(a|aa)+$' .")
    store.deadline = Deadline(0.4)
    with pytest.raises(LimitError, match="time limit"):
        store.ask(query)


@pytest.mark.parametrize("body", [ENDLESS, f"?s :text ?text {BACKTRACKING}"], ids=["join", "pattern"])
def test_other_threads_go_on_until_a_query_is_cancelled(body):
    store = Asked(f":a :text '{'a' * 90}!' .", deadline=Deadline(60, cancelled=threading.Event()))
    with ThreadPoolExecutor() as threads:
        slow = threads.submit(store.ask, f"SELECT (COUNT(*) AS ?n) {{ {body} }}")
        assert all(store.ask("ASK { ?s :text ?text FILTER(STRLEN(?text) > 1) }") for _ in range(3))
        assert not slow.done()
        store.deadline.cancelled.set()
        assert isinstance(slow.exception(timeout=30), LimitError)


@pytest.mark.parametrize(
    "body",
    [
        "{" * (MAX_DEPTH - 5) + "?s :p ?o" + "}" * (MAX_DEPTH - 5),
        "?s :p ?o " + "OPTIONAL { ?s :p ?o " * (MAX_DEPTH // 2 - 3) + "}" * (MAX_DEPTH // 2 - 3),
        "?s :p ?o FILTER" + "(" * (MAX_DEPTH - 5) + "true" + ")" * (MAX_DEPTH - 5),
        "?s :p ?o FILTER(" + "IF(true, " * (MAX_DEPTH - 5) + "true" + ", 0)" * (MAX_DEPTH - 5) + ")",
        "?s :p ?o FILTER(" + "STR(" * (MAX_DEPTH - 5) + "?s" + ")" * (MAX_DEPTH - 5) + ")",
        "?s :p ?o " + "FILTER EXISTS { ?s :p ?o " * (MAX_DEPTH // 3 - 2) + "}" * (MAX_DEPTH // 3 - 2),
        "{ SELECT * " * (MAX_DEPTH // 2 - 3) + "{ ?s :p ?o }" + "}" * (MAX_DEPTH // 2 - 3),
        "?s " + "(" * (MAX_DEPTH // 2 - 4) + ":p" + ")+" * (MAX_DEPTH // 2 - 4) + " ?o",
        "?s :p ?o FILTER(" + "+".join(["STRLEN(STR(?s))"] * 1000) + ")",
        " UNION ".join(["{ ?s :p ?o }"] * 1000),
        "?s :p ?o FILTER(" + "2 * (" * (MAX_DEPTH // 2 - 3) + "1" + ")" * (MAX_DEPTH // 2 - 3) + ")",
    ],
    ids=["groups", "optionals", "brackets", "ifs", "calls", "exists", "selects", "paths", "sum", "union", "products"],
)
def test_large_queries_within_the_limits(body):
    store = Asked(":a :p :b .", deadline=Deadline(15))
    assert store.ask(f"SELECT DISTINCT ?s {{ {body} }}") == [":a"]
