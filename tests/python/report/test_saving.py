import base64
import csv
import errno
import json
import os
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import sgroute
from sgroute import running
from sgroute.report import page
from support import cli, graph

SCRIPT, FORMULA, MATHS = "<script>alert(1)</script>", "=1+1", r"$\nonsense{$"
SCENARIO = """duration_s = 300
[topology]
generator = "line"
nodes = 3
[[traffic]]
interval_s = 100
[[protocol]]
name = "loadng"
label = "../up"
[[protocol]]
name = "loadng-ctp"
"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())

    def plots(self):
        """The texts of each."""
        images = (base64.b64decode(a.split(",")[1]) for a in self.addresses if a[0] != "#")
        return [set(map(str.strip, ElementTree.fromstring(i).itertext())) for i in images]


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Four meters offer 10 readings each, and one of them has no way back."""
    scenario = {
        "duration_s": 1200,
        "topology": graph(f"r-007 007-{FORMULA} r-{MATHS} r>deaf"),
        "traffic": {"interval_s": 100, "stop_s": 1000},
        "event": {"at_s": 1150, "action": "fail", "node": MATHS},
    }
    protocols = [{"name": "loadng", "label": SCRIPT}, {"name": "loadng-ctp", "label": "_\x07$a$"}]
    results = sgroute.run(scenario, protocols, runs=2, jobs=1)
    return results.save(tmp_path_factory.mktemp("out")).parent


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    """In the current folder, with the page left out, which is slow to draw."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(page, "report_html", lambda runs, notes: " ".join(notes))
    (tmp_path / "s.toml").write_text(SCENARIO)
    return tmp_path / "s.toml"


def test_json_has_its_format_and_the_resolved_scenario(saved):
    document = json.loads((saved / "results.json").read_text())
    assert (document["format"], document["version"]) == (1, sgroute.__version__)
    assert document["scenario"]["traffic"][0]["bytes"] == 100
    assert [(run["sent"], run["delivered"]) for run in document["runs"]] == [(40, 30)] * 4


def test_csv_has_a_row_for_everything_and_no_formula(saved):
    assert [row["pdr"] for row in rows(saved / "runs.csv")] == ["0.75"] * 4
    assert len(rows(saved / "packets.csv")) == 4 * 40
    meters = rows(saved / "meters.csv")
    assert [row["id"] for row in meters] == ["007", f"'{FORMULA}", MATHS, "deaf"] * 4
    assert json.loads(meters[0]["by_root"]) == {"r": 10}
    assert f"'{FORMULA}" in {row["meter"] for row in rows(saved / "packets.csv")}


def test_the_page_stands_alone_and_names_stay_text(saved):
    report = Page((saved / "report.html").read_text())
    assert all(address.startswith(("#", "data:")) for address in report.addresses)
    assert not report.tags & {"script", "link", "iframe"}
    assert {SCRIPT, "deaf", "75.00% ±0.00%"} <= set(report.texts)
    plots = report.plots()
    assert len(plots) == 7
    assert all({SCRIPT, r"_\x07$a$"} <= texts for texts in plots)
    assert {MATHS, FORMULA} <= plots[0]
    assert f"fail {MATHS}" in plots[1]


def test_a_run_with_no_traffic_has_a_report(tmp_path):
    scenario = {"duration_s": 1, "topology": graph("a>b"), "traffic": []}
    html = sgroute.run(scenario, "loadng").save(tmp_path).read_text()
    assert "No packet was lost." in html


def test_secrets_are_hidden(tmp_path):
    key = "00112233445566778899aabbccddeeff"
    protocol = {"name": "loadng", "signature": "hmac-sha256", "key": key}
    sgroute.run({"duration_s": 10, "topology": graph("a-b")}, [protocol]).save(tmp_path)
    assert not any(key in path.read_text() for path in tmp_path.iterdir())
    assert "(hidden)" in (tmp_path / "results.json").read_text()


def test_notebook_display():
    results = sgroute.run(
        {"duration_s": 10, "topology": graph("a-b")}, [{"name": "loadng", "label": SCRIPT}]
    )
    assert SCRIPT in Page(results._repr_html_()).texts
    assert SCRIPT in Page(results[0]._repr_html_()).texts
    assert results.plot("control")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(sgroute.InputError, match="did you mean 'delay'"):
        results.plot("delays")


@pytest.mark.parametrize("folder", [".", "out/deep"])
def test_captures_stay_in_their_folder(scenario, folder):
    finished = cli("run", scenario, "--json", "--pcap", *(["--out", folder] * (folder != ".")))
    assert len(json.loads(finished.out)["runs"]) == 2
    captures = sorted((scenario.parent / folder).glob("*.pcap"))
    assert [path.name for path in captures] == ["_up-seed1.pcap", "loadng-ctp-seed1.pcap"]
    assert captures[0].read_bytes().startswith(bytes.fromhex("d4c3b2a1"))


def test_a_users_file_is_not_overwritten(scenario):
    (own := scenario.with_name("meters.csv")).write_text("src,dst\na,b\n")
    assert cli("run", scenario, "--out", ".").status == 2
    scenario.with_name("results.json").write_text("{}")
    finished = cli("run", own, "--out", ".")
    assert "meters.csv: is not an earlier result" in finished.err
    assert own.read_text() == "src,dst\na,b\n"


def test_a_full_disk_leaves_earlier_results_whole(scenario, monkeypatch):
    def contents():
        return {path.name: path.read_bytes() for path in scenario.with_name("out").iterdir()}

    def full_at_the_third_file(descriptor):
        if next(files) == 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    assert cli("run", scenario, "--out", "out").status == 0
    before, files = contents(), iter(range(9))
    monkeypatch.setattr(os, "fsync", full_at_the_third_file)
    finished = cli("run", scenario, "--out", "out", "--seed", 2)
    assert (finished.status, contents()) == (1, before)
    assert "out: No space left" in finished.err
    assert "loadng-ctp" in finished.out


def test_runs_that_finished_outlive_one_that_failed(scenario, monkeypatch):
    def failing(resolved, contender, *rest, run_one=running.run_one):
        if contender.label == "loadng-ctp":
            raise sgroute.EngineError("the runner died")
        return run_one(resolved, contender, *rest)

    monkeypatch.setattr(running, "run_one", failing)
    finished = cli("run", scenario, "--out", "out")
    assert (finished.status, "../up" in finished.out) == (1, True)
    assert [row["label"] for row in rows(scenario.parent / "out/runs.csv")] == ["../up"]
    assert "the runner died" in (scenario.parent / "out/report.html").read_text()
