from rewrite.output.sql.dialects import DIALECTS
from rewrite.output.sql.script import Definition, Script


def test_a_shared_definition_is_computed_by_one_stage_only():
    definitions = (
        Definition("drawn", "SELECT random() AS r", (), shared=True),
        Definition("walk", "SELECT r FROM drawn", ("drawn",), shared=False, step="SELECT r FROM walk"),
    )
    script = Script(DIALECTS["duckdb"], definitions, "SELECT * FROM walk JOIN drawn USING (r)", ("walk", "drawn"))
    stages, last = script.stages()
    assert [name for name, _ in stages] == ["drawn", "walk", "walk"]
    assert "".join([*(body for _, body in stages), last]).count("random()") == 1
