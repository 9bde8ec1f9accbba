"""Faults that other on-demand stacks have shipped, tables that are too small, and overload."""

import random
from collections import Counter

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import sgroute
from support import graph, next_hop, path

both = pytest.mark.parametrize("name", ["load", "load-g3"])


def network(name, topology, medium="ideal", seed=1, **settings):
    """A network whose meters have joined."""
    scenario = {
        "medium": medium,
        "topology": graph(topology) if isinstance(topology, str) else topology,
    }
    net = sgroute.Network(scenario, {"name": name, **settings}, seed=seed, capture=True)
    net.advance(120)
    return net


def poll(net, *meters, wait_s=30):
    packets = [net.poll(meter) for meter in meters]
    net.advance(wait_s)
    return {net.fate(packet) for packet in packets}


def link(net, one, other, **quality):
    net.set_link(one, other, **quality)
    net.set_link(other, one, **quality)


def floods(net, since_s=0):
    """How often each node has sent each RREQ."""
    return Counter(
        (f.source, f.data[3], f.data[-2:])
        for f in net.frames
        if f.message == "RREQ" and f.time_s >= since_s
    )


@both
@pytest.mark.parametrize("remember", [True, False])
@pytest.mark.parametrize("node", ["r", "a", "c"])
def test_a_restart_costs_no_poll(name, node, remember):
    net = network(name, "r-a a-b b-c")
    assert poll(net, *"abc", wait_s=2) == {"delivered"}
    net.reboot(node, remember=remember)
    assert poll(net, *"abc") == {"delivered"}


@both
def test_a_saved_rreq_id_skips_those_that_neighbours_remember(name):
    net = network(name, "r-a b>a", request_hold_s=60, rreq_retries=20)
    for _ in range(3):
        net.send("r", "b")
        net.advance(8)
        net.reboot("r")
    own = [count for (source, _, _), count in floods(net).items() if source == "r"]
    assert len(own) > 32
    assert set(own) == {1}


@both
def test_a_replacement_root_is_served(name):
    topology = {**graph("r-a a-b b-spare"), "roots": ["r", "spare"]}
    net = network(name, topology)
    net.fail("r")
    packet = net.send("a", "spare")
    net.advance(30)
    assert net.fate(packet) == "delivered"


@pytest.mark.parametrize("ghost_rejoins", [True, False])
def test_a_meter_joins_through_agents_whose_coordinator_has_been_replaced(ghost_rejoins):
    topology = {**graph("r-a a-b b-c c-spare"), "roots": ["r", "spare"]}
    net = network("load-g3", topology, ghost_rejoins=ghost_rejoins)
    net.fail("spare")
    for meter in "abc":
        net.reboot(meter)
    net.advance(120)
    before = net.counters("a")["joined"]
    net.fail("r")
    net.recover("spare")
    net.reboot("a")
    net.advance(1800)
    assert (net.counters("a")["joined"] > before) == ghost_rejoins


def test_reports_move_to_a_replacement_coordinator_unaided():
    topology = {**graph("r-a a-b b-c c-spare"), "roots": ["r", "spare"]}
    net = network("load-g3", topology)
    net.fail("spare")
    for meter in "abc":
        net.reboot(meter)
    net.advance(120)
    net.fail("r")
    net.recover("spare")
    for _ in range(30):
        readings = [net.send(meter) for meter in "abc"]
        net.advance(60)
    assert {net.fate(reading) for reading in readings} == {"delivered"}


@both
def test_only_joining_gives_a_time_of_convergence(name):
    net = network(name, "r-a a-b")
    assert poll(net, "a", "b") == {"delivered"}
    accepts = [f.time_s for f in net.frames if (f.message, f.target) == ("ACCEPT", "b")]
    expected = pytest.approx(accepts[0] + 0.001) if name == "load-g3" else None  # 1 ms a hop
    assert net.finish()["converged_s"] == expected


@both
def test_a_restart_during_a_flood_does_not_feed_it(name):
    net = network(name, {"generator": "grid", "nodes": 25})
    for _ in range(5):
        net.poll("24")
        net.advance(0.04)
        net.reboot("0", remember=False)
    assert poll(net, "24") == {"delivered"}
    assert max(floods(net).values()) <= 3


@both
def test_the_rreq_id_wraps(name):
    net = network(name, "r-a a-b", route_hold_s=0.5, rreq_retries=0)
    assert {fate for _ in range(300) for fate in poll(net, "b", wait_s=2.2)} == {"delivered"}
    assert len({number for source, number, _ in floods(net) if source == "r"}) == 256


@pytest.mark.parametrize(
    ("name", "settings", "cost"), [("load", {}, 40), ("load-g3", {"kh": 31}, 255)]
)
def test_costs_do_not_overflow_on_a_line_of_40_hops(name, settings, cost):
    net = network(name, {"generator": "line", "nodes": 41}, **settings)
    net.advance(1500)
    assert poll(net, "40", wait_s=120) == {"delivered"}
    (route,) = [route for route in net.routes("0") if route.destination == "40"]
    assert route.cost == cost


@both
def test_a_stale_route_does_not_bounce_a_packet(name):
    net = network(name, "r-a a-b b-c")
    poll(net, "c")
    net.reboot("b")
    net.advance(30)
    # An old flood from c, by way of a, points b backwards.
    net.inject("b", "a", bytes([1, 0x60, 0, 1, 0, 0x77, 0x77]) + net.address("c"))
    assert (next_hop(net, "a", "c"), next_hop(net, "b", "c")) == ("b", "a")

    assert poll(net, "c") == {"delivered"}
    assert net.counters("b")["loop"] == 1
    assert path(net, "r", "c") == list("rabc")


@both
def test_a_settled_network_sends_no_control_and_keeps_its_routes(name):
    net = network(name, graph("r-a r-b a-m b-m", pdr=0.8), route_hold_s=100)
    poll(net, "m")
    control, route = net.control, path(net, "m", "r")
    assert {fate for _ in range(120) for fate in poll(net, "m")} == {"delivered"}
    assert (net.control, path(net, "m", "r")) == (control, route)


@both
def test_a_flood_leaves_verified_routes_alone(name):
    net = network(name, "r-a a-b b-m r-x")
    poll(net, "m")
    net.set_link("r", "m", pdr=1)
    poll(net, "x")
    assert path(net, "m", "r") == list("mbar")


@both
def test_a_link_that_broke_is_used_again(name):
    net = network(name, "r-a a-b")
    poll(net, "b")
    net.cut("a", "b")
    reading = net.send("b")
    assert poll(net, "b") | {net.fate(reading)} == {"no_route"}
    link(net, "a", "b", pdr=1)
    assert poll(net, "b") == {"delivered"}


@both
@pytest.mark.parametrize("shortcut", ["r>c", "c>r", "a>c", "c>a"])
def test_a_one_way_link_is_sidelined(name, shortcut):
    net = network(name, f"r-a a-b b-c c-d {shortcut}")
    reading = net.send("d")
    net.advance(30)
    assert poll(net, *"abcd") | {net.fate(reading)} == {"delivered"}
    assert path(net, "d", "r") == path(net, "r", "d")[::-1] == list("dcbar")


def test_the_bare_draft_never_gets_past_a_one_way_link():
    net = network("load", "r-a a-b b-c r>b", preset="draft")
    assert poll(net, "c") | poll(net, "c") == {"no_route"}


@both
def test_an_old_break_does_not_tie_with_a_one_way_link(name):
    net = network(name, "r-a a-b b-c c-d r>c")
    poll(net, "d")
    net.cut("b", "c")
    net.send("d")
    poll(net, "d")
    link(net, "b", "c", pdr=1)
    net.advance(60)
    assert poll(net, "d") == {"delivered"}


@both
def test_meters_that_start_together_with_one_seed_all_get_through(name):
    net = network(name, {"generator": "grid", "nodes": 36, "spacing_m": 60}, "802.15.4")
    net.advance(300)
    readings = [net.send(meter) for meter in net.nodes[1:]]
    net.advance(120)
    assert {net.fate(reading) for reading in readings} == {"delivered"}


@both
def test_equal_ids_from_two_originators_are_two_requests(name):
    net = network(name, "r-x")
    start_s = net.now_s
    for originator in (b"\x55\x55", b"\x66\x66"):
        net.inject("x", "r", bytes([1, 0x60, 0, 9, 0, 0x77, 0x77]) + originator)
    net.advance(1)
    assert [f.source for f in net.frames if f.time_s >= start_s].count("x") == 2


@pytest.mark.parametrize("seed", range(5))
def test_stored_costs_are_those_of_shortest_paths(seed):
    draw = random.Random(seed)
    costs = np.zeros((15, 15))
    rows = []
    for one, other in [(i, draw.randrange(i)) for i in range(1, 15) for _ in range(2)]:
        if not costs[one, other]:
            snr_db = draw.randrange(10, 50)
            costs[one, other] = 4 + round(10 * (255 - 4 * (snr_db + 10)) / 255)
            rows += graph(f"{other}-{one}", snr_db=snr_db)["links"]
    patient = {"late_rreq_margin": 1, "rrep_wait_s": 1, "net_traversal_time_s": 2}
    net = network("load-g3", {"links": rows}, join=False, **patient)

    for meter, expected in enumerate(shortest_path(costs, directed=False, indices=0)[1:], 1):
        poll(net, meter)
        assert [r.cost for r in net.routes("0") if r.destination == str(meter)] == [expected]


@both
def test_floods_and_errors_stay_bounded_for_a_dead_meter(name):
    net = network(name, "r-a a-b")
    poll(net, "b")
    net.fail("b")
    start_s = net.now_s
    fates = {fate for _ in range(600) for fate in poll(net, "b", wait_s=0.1)}
    net.advance(30)

    assert fates <= {"no_route", "in_flight"}
    assert net.finish()["in_flight"] == 0
    recent = Counter(f.message for f in net.frames if f.time_s >= start_s)
    assert recent["RREQ"] < 600 / 4
    assert 1 <= recent["RERR"] <= 2 * 60


@both
@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"discoveries": 1}, "table_full"),
        ({"held_bytes": 64}, "hold_full"),
        ({"max_hops": 3}, "hop_limit"),
        ({"packet_hold_s": 0, "rreq_min_interval_s": 5}, "timeout"),
    ],
)
def test_a_limit_gives_a_named_drop(name, settings, reason):
    extra = {"join": False} if name == "load-g3" else {}
    net = network(name, "r-a a-b b-c c-d d-e", **settings, **extra)
    assert poll(net, *"edcba", wait_s=60) - {"delivered"} == {reason}


@both
@pytest.mark.parametrize("table", ["routes", "requests", "outbox", "neighbours"])
def test_a_table_of_one_entry_hangs_nothing(name, table):
    net = network(name, "r-a a-b b-c r-d d-e r>b r>e a>c d>b", **{table: 1})
    assert "in_flight" not in poll(net, *"abcde", wait_s=120)
    assert poll(net, "a") == poll(net, "d") == {"delivered"}
    net.fail("a")
    net.fail("d")
    assert "in_flight" not in poll(net, *"abcde", wait_s=120)
    assert net.counters()["table_full"] > 0


@both
def test_a_packet_too_big_for_a_frame_is_named(name):
    net = network(name, "r-a", "g3-fcc")
    packets = [net.send("a", size=size) for size in (1280, 1400)]
    net.advance(30)
    assert [net.fate(packet) for packet in packets] == ["delivered", "too_big"]


@both
def test_an_overloaded_channel_gives_named_drops(name):
    net = network(name, graph("r-a a-b", snr_db=20), "g3-cenelec-a")
    poll(net, "b")
    packets = [net.send("b", size=1000) for _ in range(200)]
    net.advance(600)
    fates = {net.fate(packet) for packet in packets}
    assert {"delivered", "queue_full"} <= fates
    assert "in_flight" not in fates


def test_a_meter_that_cannot_join_says_so():
    net = network("load-g3", "r-a r>m")
    reading = net.send("m")
    assert net.fate(reading) == "not_joined"
    before = net.control["BEACON_REQUEST"]
    net.advance(36000)
    assert net.control["BEACON_REQUEST"] - before < 36000 / 30


@both
@pytest.mark.parametrize("seed", range(12))
def test_every_meter_is_served_again_after_random_faults(name, seed):
    draw = random.Random(seed)
    count = draw.randint(4, 20)
    tree = [(node, draw.randrange(max(0, node - 4), node)) for node in range(1, count)]
    pairs = {
        *tree,
        *((b, a) for a, b in tree),
        *(tuple(draw.sample(range(count), 2)) for _ in tree),
    }
    pairs = sorted(pairs)
    net = network(
        name, {"links": [{"src": a, "dst": b} for a, b in pairs], "roots": [0]}, seed=seed
    )
    for _ in range(30):
        if draw.random() < 0.4:
            net.reboot(draw.randrange(count), remember=draw.random() < 0.5)
        else:
            net.set_link(*draw.choice(pairs), pdr=draw.choice([0, 0.2, 0.5]))
        net.send(draw.randrange(1, count))
        poll(net, draw.randrange(1, count), wait_s=draw.choice([0.01, 1, 30]))
    for pair in pairs:
        net.set_link(*pair, pdr=1)

    assert any(poll(net, *range(1, count), wait_s=300) == {"delivered"} for _ in range(6))
    control = net.control
    net.advance(600)
    assert net.control == control
    assert net.finish()["in_flight"] == 0


@both
@pytest.mark.parametrize(
    "medium", ["ideal", "802.11b", "802.15.4", "g3-cenelec-a", "g3-fcc", "plc-bus"]
)
def test_defaults_suit_every_medium(name, medium):
    wired = medium.startswith(("g3", "plc"))
    topology = {"generator": "feeder", "spacing_m": 100} if wired else {"generator": "random"}
    traffic = [{"pattern": pattern, "stop_s": 3600} for pattern in ("poll", "report")]
    scenario = {"medium": medium, "topology": {**topology, "nodes": 30}, "traffic": traffic}
    (run,) = sgroute.run({**scenario, "duration_s": 7200}, protocols=[name])
    assert run["pdr_reachable"] >= 0.99
