"""`--engine ns3`: the runner, its record, and how it fails."""

import json
import os
import subprocess

import pytest

import sgroute
from sgroute import catalogue
from sgroute.engines import ns3_build
from support import cli, graph, program

ROW = graph("r-a a-b b-c")
DETOUR = graph("r-a a-b b-m a-c c-d d-e e-m")


def scenario(medium="802.11b", topology=ROW, minutes=5, **traffic):
    timing = {"interval_s": minutes * 6, "start_s": minutes * 24, "stop_s": minutes * 48}
    return {
        "duration_s": minutes * 60,
        "medium": medium,
        "topology": topology,
        "traffic": [{"pattern": "report", "bytes": 150} | timing | traffic],
    }


def run(source, protocol, **options):
    return sgroute.run(source, [protocol], engine="ns3", jobs=1, **options)[0]


def meter(result, name):
    return next(row for row in result["per_node"] if row["id"] == name)


@pytest.mark.parametrize(
    ("medium", "minutes"), [("802.11b", 5), ("802.15.4", 15), ("g3-cenelec-a", 120)]
)
@pytest.mark.parametrize("protocol", catalogue.protocols())
def test_every_protocol_polls_three_hops_on_every_kind_of_device(runner, protocol, medium, minutes):
    result = run(scenario(medium, minutes=minutes, pattern="poll"), protocol)
    assert (result["engine"], result["sent"], result["delivered"]) == ("ns3", 12, 12)
    assert meter(result, "c")["hops_mean"] == 3
    assert result["control_packets"] > 0


@pytest.mark.parametrize("medium", ["802.11b", "g3-fcc"])
@pytest.mark.parametrize(("protocol", "message"), [("ns3-aodv", "RREQ"), ("ns3-olsr", "TC")])
def test_ns3s_own_protocols_contend(runner, protocol, message, medium):
    result = run(scenario(medium), protocol)
    assert result["sent"] == 12
    assert meter(result, "c")["hops_mean"] == 3
    assert result["control"][message] > 0


def test_a_tree_costs_what_the_paper_says(runner):
    result = run(scenario(pattern="command"), "loadng-ctp")
    assert result["control"] == {"RREQ_TRIGGER": 4, "HELLO": 4, "RREQ_BUILD": 4, "RREP": 1 + 2 + 3}
    # Each unicast is a frame and an acknowledgement: the replies, and four commands to each meter.
    assert result["frames"] == 12 + 2 * (6 + 4 * 6)
    assert {
        (route.node, route.next_hop) for route in result.routes if route.destination == "r"
    } == {
        ("a", "r"),
        ("b", "a"),
        ("c", "b"),
    }


@pytest.mark.parametrize(
    ("protocol", "medium"),
    [
        ("loadng-ctp", "802.11b"),
        ("rpl", "802.11b"),
        ("rpl", "802.15.4"),
        ("load", "802.15.4"),
        ("loadng-g3", "g3-fcc"),
        ("ns3-aodv", "802.11b"),
        ("ns3-olsr", "802.11b"),
        ("ns3-olsr", "g3-fcc"),
    ],
)
def test_every_packet_has_a_fate_under_overload_and_faults(runner, protocol, medium):
    """A packet without a fate makes the run raise."""
    source = scenario(medium, DETOUR, interval_s=0.004, start_s=118.6, stop_s=120, bytes=1000)
    source["traffic"].append({"pattern": "poll", "interval_s": 5, "start_s": 60})
    source["duration_s"] = 119
    source["event"] = [
        {"at_s": 70, "action": "fail", "node": "b"},
        {"at_s": 80, "action": "congest", "node": "c", "for_s": 1, "load": 0.5},
        {"at_s": 90, "action": "set-link", "src": "d", "dst": "c", "pdr": 0.5},
        {"at_s": 100, "action": "recover", "node": "b"},
        {"at_s": 118.7, "action": "set-link", "src": "a", "dst": "r", "pdr": 0},
        {"at_s": 118.8, "action": "reboot", "node": "a"},
    ]
    result = run(source, protocol)
    assert result["delivered"] > 0
    assert result["in_flight"] > 0
    assert result["dropped"]["node_down"] > 0


def check_that_reports_go_to_the_root_that_is_left(protocol):
    source = scenario(topology=graph("r-a a-b b-c c-s") | {"roots": ["r", "s"]}, minutes=20)
    source["traffic"][0] |= {"interval_s": 20, "start_s": 100, "stop_s": 1100, "nodes": ["a"]}
    source["event"] = [{"at_s": 300, "action": "fail", "node": "r"}]
    shares = meter(run(source, protocol), "a")["by_root"]
    assert shares["r"] == 10
    assert shares["s"] >= 30


@pytest.mark.parametrize("protocol", ["loadng-ctp", "olsr", "rpl"])
def test_reports_go_to_the_root_that_is_left(runner, protocol):
    check_that_reports_go_to_the_root_that_is_left(protocol)


@pytest.mark.parametrize("medium", ["802.15.4", "g3-fcc"])
def test_a_battery_runs_out(runner, medium):
    source = scenario(medium, interval_s=2, start_s=60)
    source["battery"] = [{"nodes": ["b"], "joules": 0.02}]
    drained = meter(run(source, "rpl"), "b")
    assert drained["energy_j"] == pytest.approx(0.02, abs=0.02)
    assert drained["depleted_s"] is not None


def test_a_wifi_queue_keeps_frames_as_long_as_the_scenario_says(runner):
    def timeouts(lifetime_s):
        # At 1 Mbit/s, these 100 packets take most of a second.
        medium = {"name": "802.11b", "bit_rate": 1e6, "queue_lifetime_s": lifetime_s}
        burst = {"interval_s": 0.001, "start_s": 30, "stop_s": 30.1, "bytes": 1000}
        result = run(scenario(medium, graph("r-a"), minutes=1, **burst), "loadng-ctp")
        return result["dropped"].get("timeout", 0)

    assert timeouts(0.1) > 50
    assert timeouts(2) == 0


def test_a_seed_fixes_a_run(runner):
    delays = [run(scenario(), "rpl", seed=seed).packets["delay_s"].tolist() for seed in (1, 1, 2)]
    assert delays[0] == delays[1] != delays[2]


def test_keys_reach_the_runner(runner):
    signed = {
        "name": "loadng",
        "signature": "hmac-sha256",
        "key": "00112233445566778899aabbccddeeff",
    }
    signed["override"] = [{"nodes": ["c"], "key": "ff" * 16}]
    result = run(scenario(), signed)
    assert [meter(result, name)["delivered"] for name in "abc"] == [4, 4, 0]


@pytest.mark.parametrize("medium", ["802.11b", "802.15.4", "g3-fcc"])
def test_wireshark_finds_each_message_in_the_capture(runner, tmp_path, medium):
    result = run(scenario(medium), "rpl", capture=True)
    result.write_pcap(tmp_path / "run.pcap")

    def count(condition):
        command = [program("tshark"), "-r", tmp_path / "run.pcap", "-Y", condition]
        return len(subprocess.run(command, capture_output=True, check=True).stdout.splitlines())

    assert count("_ws.malformed") == 0
    assert count("icmpv6.type == 155 and icmpv6.code == 1") == result["control"]["DIO"]


@pytest.mark.parametrize(
    ("source", "protocol", "complaint"),
    [
        (scenario("802.15.4"), "ns3-aodv", "ns3-aodv needs IPv4"),
        (scenario(), {"name": "ns3-olsr", "alpha": 1}, "alpha: ns3-olsr runs with ns-3's defaults"),
        (scenario({"name": "802.15.4", "sense_db": 3}), "rpl", "medium.sense_db: ns-3's 802.15.4"),
        (scenario(), {"name": "loadng-ctp", "rreq_retries": 0}, "smart_rreq needs rreq_retries"),
    ],
)
def test_what_ns3_cannot_run_is_refused_before_it_starts(source, protocol, complaint):
    with pytest.raises(sgroute.InputError, match=complaint):
        run(source, protocol)


def write_scenario(folder):
    (folder / "links.csv").write_text("src,dst,pdr\nr,a,1\na,r,1\n")
    path = folder / "scenario.toml"
    path.write_text('duration_s = 1800\nmedium = "g3-fcc"\n[topology]\nfile = "links.csv"\n')
    return path


def test_the_command_line(runner, tmp_path):
    done = cli("run", write_scenario(tmp_path), "--engine=ns3", "--protocol=loadng", "--json")
    assert [row["engine"] for row in json.loads(done.out)["runs"]] == ["ns3"]


def test_without_ns3_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv(ns3_build.PREFIX_VARIABLE, str(tmp_path))
    done = cli("run", write_scenario(tmp_path), "--engine=ns3", "--protocol=loadng")
    assert done.status == 2
    assert "libns3-dev" in done.err


def test_a_crash_is_reported_and_loses_no_finished_run(runner):
    source = scenario() | {"event": [{"at_s": 200, "action": "become-root", "node": "b"}]}
    with pytest.raises(sgroute.EngineError) as caught:
        sgroute.run(source, ["loadng-ctp", "lcsm"], engine="ns3", jobs=1)
    assert "lcsm, seed 1: the ns-3 runner died of SIGABRT" in str(caught.value)
    assert "a node that runs lcsm cannot become a root" in str(caught.value)
    assert [finished["protocol"] for finished in caught.value.finished] == ["loadng-ctp"]


def test_on_the_ns3_from_pypi(monkeypatch):
    if "SGROUTE_NS3_PYPI" not in os.environ:
        pytest.skip("needs PyPI's ns3 wheel, which tests/ns3/run installs where there is one")
    monkeypatch.setenv(ns3_build.PREFIX_VARIABLE, os.environ["SGROUTE_NS3_PYPI"])
    assert ns3_build.find().release == 44
    for protocol, medium in [
        ("loadng-ctp", "802.11b"),
        ("ns3-olsr", "802.11b"),
        ("rpl", "802.15.4"),
        ("load", "802.15.4"),
        ("rpl", "g3-fcc"),
    ]:
        assert run(scenario(medium, minutes=15, pattern="poll"), protocol)["delivered"] == 12
    # Its IPv6 refuses an address of another interface before routing is asked.
    check_that_reports_go_to_the_root_that_is_left("rpl")
