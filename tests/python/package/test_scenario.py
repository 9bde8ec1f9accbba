import json

import pytest

import sgroute
from sgroute import InputError, Scenario
from support import cli, graph

LINE = 'duration_s = 60\n[topology]\ngenerator = "line"\nnodes = 3\n'
EVENT = LINE + "[[event]]\nat_s = 1\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("duraton_s = 5\n" + LINE, "unknown key 'duraton_s'; did you mean 'duration_s'?"),
        (LINE + "nods = 3", "topology: unknown key 'nods'; did you mean 'nodes'?"),
        ('[topolgy]\ngenerator = "line"', "did you mean 'topology'?"),
        ("seed = 1", "topology: is missing"),
        ("format = 2\nnew_key = 1\n" + LINE, "format: 2 needs a newer sgroute"),
        ('medium = "802.11"\n' + LINE, "did you mean '802.11b'?"),
        (LINE + '[medium]\nname = "ideal"\nretrys = 1', "did you mean 'retries'?"),
        (LINE + "[medium]\nretries = 1.5", "medium: retries: must be a whole number"),
        (LINE + '[medium]\nname = "802.11b"\nbit_rate = 3e6', "must be 1e6, 2e6, 5.5e6 or 11e6"),
        (LINE + '[[protocol]]\nname = "loadng-cpt"', "did you mean 'loadng-ctp'?"),
        (LINE + '[[protocol]]\nname = "loadng"\nmax_hop = 3', "did you mean 'max_hops'?"),
        (LINE + '[[protocol]]\nname = "loadng"\nmax_hops = 0', "max_hops: must be from 1 to 255"),
        (LINE + '[[protocol]]\nname = "loadng"\nmetric = "ext"', "did you mean 'etx'?"),
        (LINE + '[[protocol]]\nname = "loadng"\npreset = "daft"', "did you mean 'draft'?"),
        (LINE + '[[protocol]]\nname = "loadng-ctp"\nrreq_max_jitter_s = 9', "hello_min_jitter"),
        (LINE + '[[protocol]]\nname = "ns3-aodv"', "runs only with --engine ns3"),
        (LINE + "[[traffic]]\ninterval_s = 0", "traffic[0].interval_s: must be greater than"),
        (LINE + "[[traffic]]\ninterval_s = nan", "traffic[0].interval_s: must be"),
        (LINE + "[[traffic]]\nbytes = true", "traffic[0].bytes: must be a number"),
        (LINE + "[[traffic]]\nclass = 9", "traffic[0].class: must be less than or equal to 8"),
        (LINE + "[[traffic]]\nstart_s = 9\nstop_s = 3", "stop_s (3) is before start_s (9)"),
        (LINE + '[[traffic]]\npattern = "pol"', "did you mean 'poll'?"),
        (LINE + '[[traffic]]\nnodes = ["0"]', "traffic[0]: nodes: '0' is a root"),
        (LINE + "[[traffic]]\ninterval_s = 1e-6", "packets offered is more than the limit"),
        (LINE + '[[event]]\nat_s = -1\naction = "fail"\nnode = "1"', "event[0].at_s: must be"),
        (EVENT + 'action = "fail"\nnode = "11"', "event[0]: unknown node '11'; did you mean '1'?"),
        (EVENT + 'action = "fail"', "fail needs node"),
        (EVENT + 'action = "fail"\nnode = "1"\nfor_s = 5', "fail takes no for_s"),
        (EVENT + 'action = "set-link"\nsrc = "0"\ndst = "1"', "set-link needs pdr or snr_db"),
        (LINE + 'roots = ["dc"]', "topology.roots: unknown node 'dc'"),
        (LINE + "side_m = 5", "side_m: the line generator takes"),
        (LINE + 'file = "a.csv"', "not file and generator"),
        ('[topology]\ngenerator = "random"\nnodes = 1000000000', "nodes is more than the limit"),
        ('[topology]\ngenerator = "random"\nnodes = 9000\nside_m = 1', "links is more than the"),
        (LINE + "nodes = ", "not valid TOML"),
    ],
)
def test_a_mistake_exits_2_with_one_line_naming_file_place_and_cause(tmp_path, text, expected):
    file = tmp_path / "mine.toml"
    file.write_text(text)
    finished = cli("run", file)
    assert (finished.status, finished.out) == (2, "")
    assert finished.err.startswith(f"sgroute: {file}: ")
    assert expected in finished.err
    assert finished.err.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--protocol", "lodng"], "--protocol: unknown protocol 'lodng'; did you mean 'loadng'?"),
        (["--protocol", "loadng:metric"], "--protocol: needs key=value"),
        (["--set", "traffic.3.bytes=1"], "there is no table 3"),
        (["--set", "seed.x=1"], "not a table"),
        (["--set", "topolgy.nodes=4"], "did you mean 'topology'?"),
        (["--engine", "ns-3"], "did you mean 'ns3'?"),
        (["--runs", "0"], "runs: must be a whole number"),
        (["--seed", "x"], "invalid int value"),
        (["--jsno"], "did you mean '--json'?"),
    ],
)
def test_a_mistake_on_the_command_line_exits_2(tmp_path, arguments, expected):
    file = tmp_path / "mine.toml"
    file.write_text(LINE)
    finished = cli("run", file, *arguments)
    assert finished.status == 2
    assert expected in finished.err


def test_a_missing_file_or_command_exits_2(tmp_path):
    assert "absent.toml" in cli("run", tmp_path / "absent.toml").err
    assert "did you mean 'run'?" in cli("rnu").err
    assert cli().status == 2


def test_options_reach_the_run(tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text(LINE)
    finished = cli(
        *("run", file, "--json", "--seed", 7, "--runs", 2),
        *("--protocol", "loadng:label=1e3,message_types=[9,8,7,6]", "--protocol", "loadng-ctp"),
        *("--set", "topology.nodes=5", "--set", "traffic.interval_s=10", "--set", "medium=g3-fcc"),
        *("--set", "medium.retries=2", "--set", "topology.roots=4"),
    )
    printed = json.loads(finished.out)
    assert printed["format"] == 1
    runs = printed["runs"]
    assert [(run["label"], run["seed"]) for run in runs] == [
        (label, seed) for label in ("1e3", "loadng-ctp") for seed in (7, 8)
    ]
    assert {(run["sent"], run["medium"]) for run in runs} == {(4 * 6, "g3-fcc")}
    assert [meter["id"] for meter in runs[0]["per_node"]] == ["0", "1", "2", "3"]


def test_replace_changes_one_table_or_all_and_leaves_the_original():
    scenario = Scenario(topology=graph("r-a"), traffic=[{"bytes": 10}, {"bytes": 20, "class": 2}])
    changed = scenario.replace({"traffic.1.bytes": 30, "traffic.interval_s": 5})
    assert [(t.bytes, t.interval_s, t.traffic_class) for t in changed.traffic] == [
        (10, 5, None),
        (30, 5, 2),
    ]
    assert scenario.traffic[1].bytes == 20
    assert Scenario(**changed.to_dict()).to_dict() == changed.to_dict()


def test_contenders_of_one_protocol_get_distinct_labels():
    protocols = ["loadng", {"name": "loadng", "metric": "hops"}, "loadng"]
    results = sgroute.run({"topology": graph("r-a"), "duration_s": 1}, protocols)
    assert [run["label"] for run in results] == ["loadng", "loadng:metric=hops", "loadng (2)"]
    with pytest.raises(InputError, match="unknown label"):
        results["rpl"]


def test_a_scenario_finds_its_topology_beside_itself(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/links.csv").write_text("src,dst,pdr\nr,a,1\na,r,1\n")
    (tmp_path / "study/mine.toml").write_text('[topology]\nfile = "links.csv"')
    monkeypatch.chdir(tmp_path)
    assert sgroute.inspect("study/mine.toml")["reachable"] == 1
