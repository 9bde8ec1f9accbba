"""`sgroute reproduce`, on one paper at its smallest size, and the files that ship with it."""

import json
import runpy
import shutil
from xml.etree import ElementTree

import pytest

import sgroute
from sgroute import papers
from sgroute.papers import lcsm, loadng_ctp, omc_rpl_runs, plots
from sgroute.papers.samples import Samples
from sgroute.papers.study import SCENARIOS, Trial, advance_until, control_so_far, load
from support import PROJECT, cli, graph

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
    monkeypatch.setattr(lcsm, "_FULL_SIZES", (50,))
    found = sgroute.reproduce("lcsm", full=True, runs=2, jobs=1)

    def skipped(rival):
        return {c.verdict == "not run" for c in found.claims if f"/ {rival}," in c.claim}

    assert (skipped("AODV"), skipped("LOADng")) == ({True}, {False})
    assert "ns-3 was not run" in json.loads(found.to_json())["papers"][0]["left_out"]


def test_an_experiment_that_fails_costs_only_its_own_figures(monkeypatch):
    on_tree = loadng_ctp._on_tree

    def failing(trial):
        if trial.seed == 2:
            raise sgroute.EngineError("out of luck")
        return on_tree(trial)

    monkeypatch.setattr(loadng_ctp, "_on_tree", failing)
    done = cli(*TINY, "--json")
    saved = json.loads(done.out)
    seeds = {claim["claim"]: claim["seeds"] for claim in saved["claims"]}

    assert done.status == 1
    assert "loadng-ctp: tree, seed 2: EngineError: out of luck" in done.err
    assert saved["papers"][0]["failures"] == ["tree, seed 2: EngineError: out of luck"]
    assert (seeds["Equation 5: RREPs, tree of 63"], seeds["RPL's delivery, 63 routers"]) == (1, 2)


@pytest.mark.parametrize("paper", papers.PAPERS.values(), ids=papers.PAPERS)
def test_a_paper_with_no_figures_is_still_judged_and_drawn(paper):
    nothing = Samples([{}, {}])
    assert {claim.verdict for claim in paper.claims(nothing)} == {"not run"}
    assert len(plots.draw(paper, nothing).axes) == len(paper.panels)


def test_overhead_is_read_when_the_last_router_has_a_route():
    """In a line of four, equation 2's 3N broadcasts are all sent by then, but for the last."""
    scenario = {"medium": "ideal", "topology": graph("r-a a-b b-c")}
    network = sgroute.Network(scenario, {"name": "loadng-ctp", "downward_routes": False})
    assert advance_until(network, lambda meter: bool(network.routes(meter)))
    assert control_so_far(network)[0] in (11, 12)

    network = sgroute.Network(scenario | {"duration_s": 5}, "loadng")
    assert not advance_until(network, lambda meter: bool(network.routes(meter)))


def test_batteries_are_read_as_a_run_that_ends_at_the_first_death_reads_them(monkeypatch):
    def small(trial, network, label):
        return load("omc-rpl-batteries", label, {"duration_s": 150, "battery.0.joules": 0.02})

    monkeypatch.setattr(omc_rpl_runs, "_hour", small)
    figures = omc_rpl_runs._batteries(Trial(1))
    end_s = int(min(figures["RPL", "lifetime"], figures["OMC-RPL", "lifetime"])) + 1
    for label in "RPL", "OMC-RPL":
        network = Trial(1).network(small(None, None, label))
        network.advance(end_s)
        assert figures[label, "fairness"] == pytest.approx(100 * network.finish()["fairness"])
        assert figures[label, "lifetime"] == Trial(1).run(small(None, None, label))["lifetime_s"]


def test_ddsas_meters_stand_where_the_paper_says():
    places = load("ddsa-gateway-failure", "Multi-DAP").to_dict()["topology"]["positions"]
    at = {place["id"]: complex(place["x"], place["y"]) for place in places}
    nearest = sorted(range(36), key=lambda meter: abs(at[str(meter)] - at["DAP2"]))
    assert sorted(nearest[:2]) == [13, 14]
    assert at["DAP1"].real < at["16"].real < at["DAP2"].real


def test_the_manuals_tables_are_made_from_saved_results(monkeypatch, tmp_path):
    saved = cli(*TINY, "--json").out
    for name in papers.PAPERS:
        (tmp_path / f"{name}.json").write_text(saved)
    page = tmp_path / "reproduction.md"
    page.write_text("Before\n<!-- ddsa -->\nold\n<!-- end -->\nAfter")
    script = shutil.copy(PROJECT / "docs/make_reproduction.py", tmp_path)
    monkeypatch.setattr("sys.argv", [script, str(tmp_path)])
    runpy.run_path(script, run_name="__main__")

    lines = page.read_text(encoding="utf-8").splitlines()
    assert (lines[0], lines[-1], "old" in lines) == ("Before", "After", False)
    assert "| Equation 5: RREPs, tree of 63 | 258 | 258 | 258 to 258 | reproduced |" in lines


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
