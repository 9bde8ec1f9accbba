"""Delivery with default settings on real grids and the paper's radio network."""

import sgroute
from support import PROJECT, SCHUTTERWALD, shared

HOUR_S = 3600


def delivery(scenario, protocol, seeds, after_s=0):
    """For each seed, the share delivered of what reachable meters offered."""
    for run in sgroute.run(scenario, protocols=[protocol], runs=seeds, jobs=1):
        reachable = [meter["id"] for meter in run["per_node"] if meter["reachable"]]
        packets = run.packets.query("meter in @reachable and offered_s >= @after_s")
        assert len(packets) > len(reachable) > 50
        yield (packets["fate"] == "delivered").mean()


def polled(topology, interval_s, hours):
    traffic = {"pattern": "poll", "interval_s": interval_s, "stop_s": hours * HOUR_S}
    return {"topology": topology, "duration_s": hours * HOUR_S + 600, "traffic": [traffic]}


def test_the_tree_on_the_quickstart_grid():
    assert min(delivery(polled(SCHUTTERWALD, 900, 4), "loadng-ctp", 3)) >= 0.99


def test_the_tree_on_the_ieee_feeder():
    feeder = {"file": shared("data/ieee-eulv-dss/Master.dss")}
    assert min(delivery(polled(feeder, 900, 4), "loadng-ctp", 3)) >= 0.99


def test_the_tree_on_500_radios():
    assert min(delivery(PROJECT / "examples/scenarios/radio-500.toml", "loadng-ctp", 3)) >= 0.99


def test_plain_loadng_survives_250_radios_starting_together():
    scenario = {
        "duration_s": 100,
        "topology": {"generator": "random", "nodes": 250, "side_m": 2230},
        "traffic": [{"interval_s": 5, "bytes": 512, "start_s": 15, "stop_s": 95}],
    }
    (run,) = sgroute.run(scenario, protocols=["loadng"], jobs=1)
    assert run["control"]["RREQ"] < 250**2  # Yi and Clausen, equation 6
    assert run["pdr"] > 0.95


def test_g3_on_the_quickstart_grid_once_formed():
    scenario = polled(SCHUTTERWALD, HOUR_S, 5)
    assert min(delivery(scenario, "loadng-g3", 2, after_s=2 * HOUR_S)) >= 0.99


def test_the_smallest_tables_of_the_size_page_serve_through_failures():
    sizes = {"neighbours": 16, "routes": 8, "reverse_routes": 4, "roots": 2}
    sizes |= {"agenda_bytes": 192, "held_bytes": 0}
    meters = [str(node) for node in range(1, 200)]
    scenario = {
        "medium": "802.15.4",
        "topology": {"generator": "random", "nodes": 200},
        "duration_s": 2 * HOUR_S,
        "traffic": [{"pattern": "report", "interval_s": 300, "bytes": 40, "start_s": 120}],
        "event": [{"at_s": HOUR_S, "action": "fail", "node": node} for node in meters[::7]],
    }
    protocol = {"name": "loadng-ctp", "override": [{"nodes": meters, **sizes}]}
    assert min(delivery(scenario, protocol, 2)) >= 0.95
