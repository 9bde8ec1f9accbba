"""What holds for every protocol, on every medium."""

import json

import pytest

import sgroute
from support import cli

PROTOCOLS = list(sgroute.protocols())
FEEDER = {"generator": "feeder", "nodes": 16, "branching": 2, "spacing_m": 60}


def without_timing(results):
    return [{**run, "wall_s": None} for run in json.loads(results.to_json())["runs"]]


@pytest.mark.parametrize("medium", sgroute.media())
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_changing_only_the_medium_gives_a_sensible_run(protocol, medium):
    traffic = [
        {"pattern": pattern, "interval_s": 1800, "start_s": 3600, "stop_s": 9000}
        for pattern in ("report", "poll", "command")
    ]
    scenario = {"topology": FEEDER, "medium": medium, "duration_s": 10800, "traffic": traffic}
    (run,) = sgroute.run(scenario, protocol)
    assert run["sent"] == 15 * 3 * 3
    assert run["reachable"] >= 10
    assert run["pdr_reachable"] >= 0.9


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_troubled_run_accounts_for_every_packet_and_repeats_with_its_seed(protocol):
    scenario = {
        "topology": {"generator": "grid", "nodes": 16, "pdr": 0.7},
        "medium": {"name": "802.15.4", "queue_frames": 4},
        "duration_s": 400,
        "traffic": [
            {"pattern": pattern, "interval_s": 10, "bytes": 300}
            for pattern in ("report", "poll", "command")
        ],
        "event": [
            {"at_s": 100, "action": "fail", "node": ["1", "5"]},
            {"at_s": 150, "action": "reboot", "node": "0", "remember": False},
            {"at_s": 200, "action": "blackout", "for_s": 20},
            {"at_s": 390, "action": "congest", "node": "4", "for_s": 10, "load": 2},
        ],
    }
    first = without_timing(sgroute.run(scenario, protocol, runs=2, jobs=2))
    for run in first:
        assert run["sent"] == run["delivered"] + sum(run["dropped"].values()) + run["in_flight"]
        assert run["sent"] == sum(meter["sent"] for meter in run["per_node"])
        assert run["dropped"]
        assert "none" not in run["dropped"]
    assert without_timing(sgroute.run(scenario, protocol, seed=2, jobs=1)) == first[1:]
    assert first[0]["frames"] != first[1]["frames"]


def test_every_protocol_meets_the_same_traffic():
    results = sgroute.run({"topology": FEEDER, "medium": "ideal", "duration_s": 1000})
    assert [run["protocol"] for run in results] == PROTOCOLS
    offers = {tuple(zip(run.packets.meter, run.packets.offered_s, strict=True)) for run in results}
    assert len(offers) == 1


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_parameters_are_listed_and_their_defaults_can_be_given_back(protocol):
    described = sgroute.protocols()[protocol]
    listing = cli("protocols", protocol).out
    assert all(f"\n{name} " in listing for name in described.parameters)
    defaults = {key: value for key, value in described.defaults().items() if value is not None}
    scenario = {"topology": {"generator": "line", "nodes": 2}}
    network = sgroute.Network(scenario, {"name": protocol, **defaults})
    assert network.parameters("1").items() >= defaults.items()
