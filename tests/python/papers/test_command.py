"""`sgroute reproduce`, on one paper at its smallest size, and the files that ship with it."""

import json
from xml.etree import ElementTree

import pytest

import sgroute
from sgroute import papers
from sgroute.papers import lcsm, loadng_ctp
from sgroute.papers.study import SCENARIOS
from support import PROJECT, cli

TINY = ("reproduce", "loadng-ctp", "--runs", 2, "--jobs", 1)


@pytest.fixture(autouse=True)
def smallest_field(monkeypatch):
    monkeypatch.setattr(loadng_ctp, "_SIDES_M", {63: 1100})


def test_json_has_each_claim_with_its_verdict():
    done = cli(*TINY, "--json")
    document = json.loads(done.out)
    claims = {claim["claim"]: claim for claim in document["claims"]}

    assert (done.status, document["format"], document["full"]) == (0, 1, False)
    for claim in claims.values():
        assert {"paper", "claim", "paper_value", "measured", "verdict"} <= set(claim)
        assert claim["paper"] == "loadng-ctp"
    # The depths of a binary tree of 63 add up to 2 + 8 + 24 + 64 + 160.
    replies = claims["Equation 5: RREPs, tree of 63"]
    assert (replies["measured"], replies["interval"]) == (258, [258, 258])
    assert (replies["paper_value"], replies["verdict"]) == ("258", "reproduced")
    too_large = claims["LOADng's control packets, 500 routers"]
    assert (too_large["measured"], too_large["verdict"]) == (None, "not run")


def test_out_writes_plots_and_scenarios_and_keeps_a_changed_copy(tmp_path):
    changed = tmp_path / "scenarios/loadng-ctp-field.toml"
    changed.parent.mkdir()
    changed.write_text("# mine")
    (tmp_path / "loadng-ctp.json").write_text('{"format": 1, "papers": [], "claims": []}')
    done = cli(*TINY, "--out", tmp_path)

    assert done.status == 0
    assert all(text in done.out for text in ("not run", "Assumed:", "Without --full"))
    assert json.loads((tmp_path / "loadng-ctp.json").read_text())["claims"]
    assert (
        "Figure 8: collisions"
        in ElementTree.parse(tmp_path / "loadng-ctp.svg").getroot().itertext()
    )
    assert changed.read_text() == "# mine"
    assert f"{changed}: differs" in done.err
    assert sgroute.run(changed.with_name("loadng-ctp-tree.toml"))[0]["control"]["HELLO"] == 63


def test_full_without_ns3_runs_the_rest_and_says_why(monkeypatch, tmp_path):
    monkeypatch.setenv("SGROUTE_NS3_PREFIX", str(tmp_path))
    monkeypatch.setattr(lcsm, "_FULL_SIZES", (100,))
    found = sgroute.reproduce("lcsm", full=True, runs=2, jobs=1)

    def skipped(rival):
        return {c.verdict == "not run" for c in found.claims if f"/ {rival}," in c.claim}

    assert (skipped("AODV"), skipped("LOADng")) == ({True}, {False})
    assert "ns-3 was not run" in json.loads(found.to_json())["papers"][0]["left_out"]


@pytest.mark.parametrize("name", ["loadng-ctp.json", "loadng-ctp.svg"])
def test_out_refuses_to_replace_another_file(tmp_path, name):
    (tmp_path / name).write_text("[1]")
    done = cli(*TINY, "--out", tmp_path)
    assert (done.status, done.out, (tmp_path / name).read_text()) == (2, "", "[1]")
    assert f"{name}: is not an earlier result" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["omc"], "did you mean 'omc-rpl'"), (["--runs", 1], "at least 2"), (["--jobs", 0], "jobs")],
)
def test_bad_input_is_named(arguments, message):
    done = cli("reproduce", *arguments)
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize("file", sorted(SCENARIOS.iterdir()), ids=lambda file: file.stem)
def test_each_scenario_belongs_to_a_paper_and_starts(file):
    assert file.name.startswith(tuple(f"{name}-" for name in papers.PAPERS))
    results = sgroute.run(file, changes={"duration_s": 1, "traffic": [], "event": []}, jobs=1)
    assert len(results) == file.read_text().count("[[protocol]]")


def test_the_manual_lists_the_rule_and_every_assumption():
    page = " ".join((PROJECT / "docs/reproduction.md").read_text().split())
    stated = [text for paper in papers.PAPERS.values() for text in paper.assumptions]
    assert [text for text in (papers.claims.RULE, *stated) if text not in page] == []
