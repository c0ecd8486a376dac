"""The W3C query evaluation tests with an empty ontology, and the entailment tests for the QL profile."""

import io

import pyoxigraph as ox
import pytest

from owl2tgd import Reasoner
from owl2tgd.results.terms import spell
from sparql.parse import parse_query
from sparql.scope import target
from tests.servers import postgres_server
from tests.w3c import all_cases, by_value, expected_result, parameters, to_path, up_to_blanks

pytestmark = pytest.mark.filterwarnings("ignore::owl2tgd.ReasonerWarning")

EVALUATION = [case for case in all_cases() if case.kind == "QueryEvaluationTest" and "/entailment/" not in case.name]
ENTAILMENT = [case for case in all_cases() if "QL" in case.profiles]

EXCEPTIONS = {
    "sparql11/cast/cast-decimal": "expects the stored 0E1 to come back as 0.0, where terms stay as written",
    "sparql11/csv-tsv-res/tsv03": "expects the stored 1.0E6 to come back as 1.0e6, where terms stay as written",
}


def parse(case):
    return parse_query(case.query.read_bytes().decode(), base=case.query.as_uri())


def assert_expected(case, parsed, result):
    expected = expected_result(case.result)
    if result.type == "ASK":
        assert result.askAnswer == expected
        return
    if result.type == "SELECT":
        columns = [str(variable) for variable in result.vars]
        rows = [{str(name): spell(term) for name, term in row.items()} for row in result.bindings]
    else:
        columns = "spo"
        rows = [dict(zip(columns, map(spell, triple), strict=True)) for triple in result]
        expected = [dict(zip(columns, triple, strict=True)) for triple in expected]
    computed = {target(node).name for node in parsed.tree.walk() if node.kind == "alias"}
    rows, expected = (
        [{name: by_value(term) if name in computed else term for name, term in row.items()} for row in side]
        for side in (rows, expected)
    )
    if case.lax:
        rows, expected = ([*map(dict, {tuple(sorted(row.items())) for row in side})] for side in (rows, expected))
    assert up_to_blanks(rows) == up_to_blanks(expected)
    if order := parsed.tree.find("order_by"):
        keys = [node.variable.name for node in order.walk() if node.kind == "var"]
        keys = keys if set(keys) <= set(columns) else columns
        assert [_key(row, keys) for row in rows] == [_key(row, keys) for row in expected]


def _key(row, names):
    return ["_" if row.get(name, "-")[0] == "_" else row.get(name) for name in names]


@pytest.fixture(scope="module", params=["duckdb", "postgres"])
def reasoner_over(request, tmp_path_factory):
    """Gives the reasoner with no axioms over some files, or over a graph for each. Neighbouring cases share one."""
    folder, last = tmp_path_factory.mktemp("w3c"), {}

    def over(paths, named):
        if (paths, named) not in last:
            while last:
                last.popitem()[1].close()
            data = list(paths)
            if named:
                quads = (
                    ox.Quad(*quad.triple, ox.NamedNode(path.as_uri()))
                    for path in paths
                    for quad in ox.parse(path=path, base_iri=path.as_uri(), rename_blank_nodes=True)
                )
                ox.serialize(quads, data := folder / "graphs.nq")
            db = postgres_server(request).new_target() if request.param == "postgres" else None
            last[paths, named] = Reasoner(io.StringIO(""), data or io.StringIO(""), db=db, semantics="w3c", check=False)
        return last[paths, named]

    yield over
    for reasoner in last.values():
        reasoner.close()


@pytest.mark.parametrize("case", parameters(sorted(EVALUATION, key=lambda case: case.data + case.graphs), EXCEPTIONS))
def test_evaluation(case, reasoner_over):
    parsed = parse(case)
    text = parsed.text
    listed = [to_path(clause.children[-1].constant.text[1:-1]) for clause in parsed.tree.all("dataset")]
    if case.graphs and not listed:
        # The tests keep the default graph apart from the named ones, where ours is their union.
        clauses = [f"FROM <{path.as_uri()}>" for path in case.data]
        clauses += [f"FROM NAMED <{path.as_uri()}>" for path in case.graphs]
        place = parsed.tree.all("WHERE", "group")[0].start
        text = " ".join([text[:place], *clauses, text[place:]])
    reasoner = reasoner_over(tuple(dict.fromkeys(case.data + case.graphs + listed)), bool(case.graphs or listed))
    assert_expected(case, parsed, reasoner.query(text, base=case.query.as_uri()))


@pytest.mark.parametrize("case", parameters(ENTAILMENT))
def test_entailment(case):
    with Reasoner(case.data, semantics="w3c") as reasoner:
        assert_expected(case, parse(case), reasoner.query(case.query))


def test_the_manifests_are_read_and_exceptions_are_under_three_percent(corpus):
    assert len(EVALUATION) > 500 and len(ENTAILMENT) > 30
    assert EXCEPTIONS.keys() <= {case.name for case in EVALUATION}
    assert len(EXCEPTIONS) <= 0.03 * len(EVALUATION)
