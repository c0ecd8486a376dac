"""The recipes of docs/integrations.md and docs/endpoints.md run, and print what the pages say."""

import doctest
import re
import shlex
import subprocess

import pytest

from owl2tgd.cli import main
from tests.conftest import ROOT
from tests.engines import oxigraph_program, oxigraph_server

PAGE = ROOT / "docs/integrations.md"


@pytest.fixture(autouse=True)
def in_the_sample(samples, monkeypatch):
    monkeypatch.chdir(samples / "university")
    monkeypatch.setenv("no_proxy", "*")


def test_the_python_recipes():
    failed, tried = doctest.testfile(str(PAGE), module_relative=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert (failed, tried > 25) == (0, True)


def test_the_endpoint_recipe(tmp_path, capsys):
    [recipe] = re.findall(r"```sh\n(.*?)\n```", (ROOT / "docs/endpoints.md").read_text(), re.DOTALL)
    load, serve, answer = (shlex.split(line) for line in recipe.replace(" store ", f" {tmp_path} ").splitlines())
    subprocess.run([oxigraph_program(), *load[1:]], check=True, capture_output=True)
    with oxigraph_server(*serve[2:4], command=serve[1]) as url:
        answer[answer.index("--db") + 1] = url
        assert main(answer[1:]) == 0
    assert re.findall(r"#(\w+)>", capsys.readouterr().out) == ["ann", "bob", "cleo", "dara"]
