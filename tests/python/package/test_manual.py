"""The manual's snippets run, its links lead somewhere, and its reference is the library's."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

import sgroute
from support import PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
# Other pages' snippets are fragments, or need files of the reader's own.
WHOLE = ["README.md", "docs/python.md", "docs/scenarios.md"]


def snippets(language):
    return [
        pytest.param(code, id=f"{page}-{number}")
        for page in WHOLE
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL)
        )
    ]


@pytest.mark.parametrize("code", snippets("python"))
def test_python_snippets_run(code, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out


def test_the_readmes_c_snippet_builds_and_routes_a_packet(tmp_path):
    (code,) = (block.values[0] for block in snippets("sh") if "three_nodes" in block.values[0])
    for folder in "libsgroute", "ns3-module", "examples":
        shutil.copytree(PROJECT / folder, tmp_path / folder)
    for file in PROJECT.glob("meson*"):
        shutil.copy(file, tmp_path)
    quickly = {**os.environ, "CFLAGS": "-O0"}
    printed = subprocess.check_output(["sh", "-ec", code], cwd=tmp_path, env=quickly, text=True)
    assert printed.endswith('node 2 got "42.0 kWh" from node 0 over 2 hops\n')


@pytest.mark.parametrize("code", snippets("toml"))
def test_scenario_snippets_run(code):
    assert all(run["delivered"] for run in sgroute.run(tomllib.loads(code)))


@pytest.mark.parametrize("file", sorted((PROJECT / "examples/scenarios").glob("*.toml")), ids=str)
def test_example_scenarios_are_valid(file):
    assert sgroute.Scenario.load(file).traffic


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_parameter_reference_is_current():
    script = PROJECT / "docs/make_parameters.py"
    made = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert made.stdout == script.with_name("parameters.md").read_text(), f"run {script}"
