"""The Python package as pip delivers it, used from another folder."""

import json
import os
import sys

import pytest

from support import PROJECT, missing

SCENARIO = PROJECT / "examples/scenarios/schutterwald.toml"


def wheel(folder, shell):
    shell(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, PROJECT)
    return next(folder.glob("sgroute-*.whl"))


def git_url(folder, shell):
    if not (PROJECT / ".git").exists():
        missing("needs a git checkout")
    return f"git+{PROJECT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_runs_the_main_job(source, tmp_path, shell):
    # It goes in front of the copy under test, whose dependencies it borrows.
    target = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", target]
    shell(*install, source(tmp_path, shell))
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(target)}}
    found = shell(sys.executable, "-c", "import sgroute; print(sgroute.__file__)", **options)
    assert found.startswith(str(target))

    arguments = ["run", SCENARIO, "--protocol", "loadng-ctp", "--json", "--out", "out"]
    (run,) = json.loads(shell(target / "bin/sgroute", *arguments, **options))["runs"]
    assert run["sent"] == 140 * 96
    assert run["pdr_reachable"] >= 0.99
    assert (tmp_path / "out/report.html").exists()
