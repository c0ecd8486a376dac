"""Runs a case of the corpus through the command, and asserts all that its folder says.

A case is a folder with a `case.toml`. The corpus's README describes its keys, and the files of expected rows.
"""

import io
import os
import re
import subprocess
import sys
import tomllib
from collections import Counter
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox

from owl2tgd.cli import main
from tests.conftest import CORPUS, ROOT

_KEYS = {"about", "run", "script", "exit", "says", "never_says"}


class Ran(NamedTuple):
    status: int
    out: str
    err: str


def cases_of(topic):
    """The names of a topic's cases, as `topic/case`. Without the corpus there is one, whose test is then skipped."""
    found = sorted((CORPUS / "cases" / topic).glob("*/case.toml"))
    return [f"{topic}/{path.parent.name}" for path in found] or [f"{topic}/absent"]


def run_command(*words, folder="."):
    """Run the command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(folder), redirect_stdout(out), redirect_stderr(err):
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            status = stop.code
    return Ran(status, out.getvalue(), err.getvalue())


def check_case(folder, *more_arguments):
    """Run the case in that folder, with any further arguments for the command, and give what it printed."""
    case = tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))
    assert case.keys() <= _KEYS, "this runner does not know all the keys of the case"
    if "script" in case:
        ran = _run_script(case["script"], folder)
    else:
        ran = run_command(*case["run"], *more_arguments, folder=folder)
    shown = f"{case['about']}\n--- output\n{ran.out}--- errors\n{ran.err}"
    assert ran.status == case.get("exit", 0), shown
    for pattern in _patterns(case, "says"):
        assert re.search(pattern, ran.err), f"does not say {pattern!r}: {shown}"
    for pattern in _patterns(case, "never_says"):
        assert not re.search(pattern, ran.err), f"says {pattern!r}: {shown}"
    if (path := folder / "expected.tsv").exists():
        assert _table(ran.out) == _table(path.read_bytes()), shown
    if (path := folder / "at-least.tsv").exists():
        (columns, rows), (wanted_columns, wanted) = _table(ran.out), _table(path.read_bytes())
        assert columns == wanted_columns and wanted <= rows, shown
    if (path := folder / "at-least.nt").exists():
        assert _triples(path.read_bytes()) <= _triples(ran.out), shown
    return ran


def _patterns(case, key):
    patterns = case.get(key, [])
    return [patterns] if isinstance(patterns, str) else patterns


def _run_script(name, folder):
    """A script may start the command in its turn, and must get this tree's."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, name], cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=120
    )
    return Ran(done.returncode, done.stdout, done.stderr)


def _table(tsv):
    """The columns, and the rows as terms, so that `5` is `"5"^^xsd:integer`."""
    solutions = ox.parse_query_results(tsv, ox.QueryResultsFormat.TSV)
    return solutions.variables, Counter(map(tuple, solutions))


def _triples(text):
    return set(ox.parse(text, ox.RdfFormat.TURTLE))
