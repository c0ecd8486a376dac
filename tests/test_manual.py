"""The manual's examples run and print what it says, its links lead somewhere, and it names every flag."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from owl2tgd.cli.arguments import build_parsers
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "ontologies/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def shell(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(("page", "sample"), [("docs/tutorial.md", "university"), ("README.md", "")])
def test_transcripts(samples, tmp_path, page, sample):
    folder = shutil.copytree(samples, tmp_path / "ontologies") / sample
    for text in blocks(page, "turtle"):
        (folder / "school.ttl").write_text(text)
    steps = re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]
    assert steps
    for step in steps:
        command, _, expected = step.partition("\n")
        ran = shell(command, folder)
        assert ran.stdout + ran.stderr == expected, command


@pytest.mark.parametrize("page", ["docs/mappings.md", "docs/stores.md"])
def test_commands(samples, tmp_path, page):
    shutil.copytree(samples, tmp_path / "ontologies")
    for commands in blocks(page, "sh"):
        ran = shell(f"set -e\n{commands}", tmp_path)
        assert ran.returncode == 0 and ran.stdout.count("\n") > 1, ran


def test_the_api_page(samples, monkeypatch):
    monkeypatch.chdir(samples / "university")
    failed, tried = doctest.testfile(str(ROOT / "docs/api.md"), module_relative=False)
    assert (failed, tried > 10) == (0, True)


def test_the_readme(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    [code] = blocks("README.md", "python")
    exec(code, {})
    assert "#ann\n" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], path


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme] == []


def test_every_flag_is_in_the_manual():
    text = (ROOT / "docs/command.md").read_text() + (ROOT / "docs/serve.md").read_text()
    parser, commands = build_parsers()
    flags = {
        flag for each in (parser, *commands.values()) for action in each._actions for flag in action.option_strings
    }
    assert [flag for flag in sorted(flags - {"-h"}) if flag not in text] == []
