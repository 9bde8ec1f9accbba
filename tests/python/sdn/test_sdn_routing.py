"""The protocol on networks that work."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import sgroute
from support import graph

CHANNELS = ["out-of-band", "in-band"]
TABLE_4_ALPHA = {1: 0.78, 2: 0.69, 3: 0.31, 4: 0.19}
DIAMOND = "r-a r-b a-m b-m"


def started(topology, medium="ideal", seconds=10, capture=False, **parameters):
    protocol = {"name": "omc-rpl-sdn", **parameters}
    network = sgroute.Network({"medium": medium, "topology": topology}, protocol, capture=capture)
    network.advance(seconds)
    return network


def routes_by_class(network, node):
    return {route.traffic_class: route for route in network.routes(node)}


def in_every_class(network):
    for number in TABLE_4_ALPHA:
        network.send(network.nodes[-1], traffic_class=number)
    network.advance(900)
    return network


def scattered(seed):
    """40 nodes on `ideal`, whose perfect links of up to 250 m differ only in their delay."""
    places = np.random.default_rng(seed).uniform(0, 700, (40, 2))
    rows = [{"id": number, "x": x, "y": y} for number, (x, y) in enumerate(places.tolist())]
    return {"positions": rows}, np.linalg.norm(places[:, None] - places, axis=2)


@pytest.mark.parametrize("channel", CHANNELS)
def test_ranks_are_shortest_paths_in_each_class(channel):
    topology, metres = scattered(3)
    network = in_every_class(started(topology, channel=channel, hysteresis=0, links=20))
    for number, alpha in TABLE_4_ALPHA.items():
        costs = np.where((metres > 0) & (metres <= 250), 1 + alpha * metres / 299.792458, 0)
        ranks = dijkstra(costs, indices=0)
        found = [route for route in network.routes("0") if route.traffic_class == number]
        assert len(found) == 39
        for route in found:
            assert route.cost == pytest.approx(ranks[int(route.destination)], abs=route.hops / 200)
            assert routes_by_class(network, route.destination)[number].next_hop == route.parent


def test_the_distributed_form_reaches_the_same_ranks_within_its_hysteresis():
    topology, _ = scattered(3)
    central = in_every_class(started(topology, hysteresis=0, links=20))
    distributed = in_every_class(started(topology, name="omc-rpl"))
    hysteresis = distributed.parameters("1")["hysteresis"]
    routes = central.routes("0")
    assert len(routes) == 4 * 39
    for route in routes:
        theirs = routes_by_class(distributed, route.destination)[route.traffic_class]
        assert 0 <= theirs.cost - route.cost <= hysteresis * route.hops


@pytest.mark.parametrize("channel", CHANNELS)
def test_classes_1_and_4_take_different_paths(channel):
    network = started(graph(DIAMOND), channel=channel, capture=True, seconds=0)
    for ends in ("mb", "bm"):
        network.set_link(*ends, pdr=0.9)
    network.advance(60)
    network.congest("a", for_s=1000, load=2)
    network.advance(1)
    for _ in range(600):
        network.send("m", traffic_class=1)
        network.send("m", traffic_class=4)
        network.advance(0.1)
    sent = [frame for frame in network.frames if (frame.source, frame.kind) == ("m", "data")]
    dscp = network.parameters("m")["dscp"]
    taken = {(dscp.index(int.from_bytes(f.data[:2]) >> 6 & 63) + 1, f.target) for f in sent[-100:]}
    assert taken == {(1, "b"), (4, "a")}


def test_routes_follow_the_load_as_it_shifts():
    network = started(graph(DIAMOND), "802.15.4")
    network.send("m", traffic_class=1)
    network.advance(10)
    for _ in range(2):
        parent = routes_by_class(network, "m")[1].next_hop
        network.congest(parent, for_s=60, load=1.5)
        network.advance(60)
        assert routes_by_class(network, "m")[1].next_hop != parent
        network.advance(120)


@pytest.mark.parametrize("channel", CHANNELS)
def test_one_miss_teaches_every_node_a_class(channel):
    network = started(graph("r-a a-b b-c r-d"), channel=channel)
    assert all(routes_by_class(network, node).keys() == {4} for node in "abcd")
    packet = network.send("c", traffic_class=2)
    assert network.fate(packet) == "in_flight"
    network.advance(5)
    assert network.fate(packet) == "delivered"
    assert all(routes_by_class(network, node).keys() == {2, 4} for node in "abcd")
    asked = network.control["PACKET_IN"]
    packet = network.send("d", traffic_class=2)
    network.advance(1)
    assert (network.fate(packet), network.control["PACKET_IN"]) == ("delivered", asked)


def test_in_band_messages_are_counted_at_every_hop():
    line = {"generator": "line", "nodes": 31}
    assert started(line).control["FEATURES_REPLY"] == 30
    assert started(line, channel="in-band").control["FEATURES_REPLY"] == sum(range(31))


@pytest.mark.parametrize("address_length", [2, 8, 16])
@pytest.mark.parametrize("channel", CHANNELS)
def test_packets_go_up_down_and_across(channel, address_length):
    topology = graph("r-a a-b b-c r-d d-e")
    network = started(topology, channel=channel, address_length=address_length)
    network.send("c")
    network.send("r", "c", traffic_class=1)
    network.poll("c", traffic_class=8)
    network.send("c", "e")
    network.advance(5)
    assert network.packets["hops"].tolist() == [3, 3, 3, 5]


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize("medium", sgroute.media())
def test_the_defaults_suit_every_medium(medium, channel):
    generator = "feeder" if sgroute.media()[medium].power_line else "random"
    scenario = {
        "duration_s": 3600,
        "medium": medium,
        "topology": {"generator": generator, "nodes": 30},
        "traffic": [{"pattern": "poll", "stop_s": 3400}, {"pattern": "report", "stop_s": 3400}],
    }
    (run,) = sgroute.run(scenario, {"name": "omc-rpl-sdn", "channel": channel}, jobs=1)
    assert run["pdr_reachable"] >= 0.99


@pytest.mark.parametrize("name", ["omc-rpl", "omc-rpl-sdn"])
def test_a_battery_that_runs_low_is_spared(name):
    def battery_lasts_s(theta):
        places = {"r": (0, 0), "a": (150, 0), "b": (150, 130), "m": (300, 0)}
        scenario = {
            "duration_s": 2000,
            "medium": "ideal",
            "topology": {"positions": [{"id": n, "x": x, "y": y} for n, (x, y) in places.items()]},
            "traffic": {"pattern": "report", "interval_s": 0.2, "nodes": ["m"], "class": 1},
            "battery": {"joules": 5, "nodes": ["a"]},
        }
        (run,) = sgroute.run(scenario, {"name": name, "theta": theta}, jobs=1)
        assert run["pdr"] > 0.99
        return run.meters.set_index("id")["depleted_s"].astype(float).fillna(np.inf)["a"]

    assert battery_lasts_s(1) > 2 * battery_lasts_s(0)


def test_a_source_route_crosses_addresses_that_differ_in_two_octets():
    network = started({"generator": "tree", "nodes": 300, "branching": 8})
    assert network.address("299")[0] != network.address("1")[0]
    packet = network.poll("299")
    network.advance(1)
    assert network.fate(packet) == "delivered"
