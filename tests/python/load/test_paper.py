"""Razazian et al.: Figure 2, Table II, and each enhancement's fault and cure."""

import pytest

import sgroute
from support import graph, next_hop, path

G3 = "g3-cenelec-a"
GOOD_DB, FAIR_DB, WEAK_DB = 45, 20, 4
WEAK_LQI = 60  # 5 dB
SEEDS = range(1, 6)


def links(*groups):
    """A topology from pairs of links and their SNR."""
    return {"links": [row for text, snr in groups for row in graph(text, snr_db=snr)["links"]]}


def network(topology, seed=1, medium="ideal", **settings):
    """The paper's rules alone, unless the settings say otherwise."""
    protocol = {"name": "load-g3", "preset": "paper", "join": False, "weak_lqi": WEAK_LQI}
    scenario = {"medium": medium, "topology": topology}
    return sgroute.Network(scenario, protocol | settings, seed=seed, capture=True)


def poll(net, meter, wait_s=200):
    packet = net.poll(meter)
    net.advance(wait_s)
    return net.fate(packet)


def messages(net, name):
    return [(f, sgroute.decode("load", f.data)) for f in net.frames if f.message == name]


FIGURE_2 = links(("DC-M2 M3>M2", GOOD_DB), ("DC-M1 M1-M3", FAIR_DB))


@pytest.mark.parametrize("seed", SEEDS)
def test_figure_2_repair_installs_dc_m1_m3(seed):
    net = network(FIGURE_2, seed)
    reading = net.send("M3")
    net.advance(200)

    assert net.fate(reading) == "delivered"
    assert path(net, "M3", "DC") == ["M3", "M1", "DC"]
    assert path(net, "DC", "M3") == ["DC", "M1", "M3"]

    def hops(name, repair):
        return [(f.source, f.target) for f, m in messages(net, name) if m["repair"] == repair]

    assert hops("RREQ", True) == [("M2", None), ("DC", None), ("M1", None)]
    assert hops("RREP", True) == [("M3", "M1"), ("M1", "DC"), ("DC", "M2")]
    assert hops("RREP", False)[:5] == [
        ("DC", "M2"),
        ("M2", "M3"),  # lost
        ("M2", "DC"),
        ("DC", "M1"),
        ("M1", "M3"),
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_without_rrep_repair_every_discovery_of_figure_2_fails(seed):
    net = network(FIGURE_2, seed, rrep_repair=False)
    reading = net.send("M3")
    net.advance(200)

    assert net.fate(reading) == "no_route"
    assert [f.target for f, _ in messages(net, "RREP") if f.source == "M2"] == ["M3"] * 4


def test_a_failed_rrep_repair_is_reported_to_the_destination():
    net = network(links(("DC-M2 M3>M2", GOOD_DB)), rreq_retries=0)
    net.send("M3")
    net.advance(200)

    ((frame, rerr),) = messages(net, "RERR")
    assert (frame.source, frame.target) == ("M2", "DC")
    assert rerr["unreachable"] == net.address("M3").hex(":")
    assert next_hop(net, "DC", "M3") is None


TABLE_2 = ["S2 S3 DC", "S2 S1 DC", "S4 S2 S1 DC", "S4 S2 DC", "S4 S3 DC"]


def five_steps(seed, medium, preset, lost):
    """The route after each step of Table II, or None where the two directions differ."""
    idle_s = 3600
    topology = links(
        ("DC-S3 S3-S2 S4-S3 S4-S2", GOOD_DB), ("DC-S1 S1-S2", FAIR_DB), ("DC-S2", WEAK_DB)
    )
    lifetimes = {"route_hold_s": idle_s, "distrust_s": 0 if preset else idle_s}
    net = network(topology, seed, medium, preset=preset, join=True, **lifetimes)

    def route(meter):
        for _ in range(2):
            net.send(meter)
            net.advance(100)
        works = poll(net, meter) == "delivered"
        up, down = path(net, meter, "DC"), path(net, "DC", meter)
        return " ".join(up) if works and up == down[::-1] else None

    net.fail("S4")
    net.advance(idle_s + 200)
    yield route("S2")

    net.set_link(*lost, pdr=0)
    yield route("S2")

    net.recover("S4")
    net.advance(300)
    yield route("S4")

    net.fail("S1")
    yield route("S4")

    # Nothing makes a reactive protocol leave a route that works, until that route expires.
    net.set_link(*lost, snr_db=GOOD_DB)
    net.advance(idle_s + 10)
    yield route("S4")


@pytest.mark.parametrize(
    ("preset", "lost"), [("paper", ("DC", "S3")), (None, ("DC", "S3")), (None, ("S3", "DC"))]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_table_2(seed, preset, lost):
    assert list(five_steps(seed, "ideal", preset, lost)) == TABLE_2


def test_table_2_on_a_power_line_where_collisions_lose_some_rreqs():
    runs = [list(five_steps(seed, G3, None, ("DC", "S3"))) for seed in range(20)]
    assert runs.count(TABLE_2) >= 15


@pytest.mark.parametrize(("on", "expected"), [(False, ["m", "r"]), (True, ["m", "a", "r"])])
@pytest.mark.parametrize("seed", SEEDS)
def test_two_way_cost_leaves_a_link_that_is_weak_in_reverse(seed, on, expected):
    topology = links(("r>m r-a a-m", GOOD_DB), ("m>r", WEAK_DB))
    net = network(topology, seed, G3, two_way_cost=on, route_hold_s=300)
    # The first exchange brings the tone maps, and the second discovery can use them.
    poll(net, "m", wait_s=400)
    assert poll(net, "m") == "delivered"
    assert path(net, "m", "r") == expected


def test_link_cost_is_equation_1_for_the_worse_direction():
    net = network(links(("r>m", 40), ("m>r", 10)), medium=G3, route_hold_s=300, kq=20, km=2, kh=3)
    poll(net, "m", wait_s=400)
    poll(net, "m")

    # 10 dB is LQI 80, and with the medium's 5 dB margin allows BPSK, whose term is 3.
    worse = round(2 * 3 + 20 * (255 - 80) / 255)
    assert [route.cost for node in "rm" for route in net.routes(node)] == [worse + 3] * 2


@pytest.mark.parametrize(("on", "expected"), [(False, "rxd"), (True, "raxd")])
@pytest.mark.parametrize("seed", SEEDS)
def test_late_rreq_replaces_a_poor_first_copy(seed, on, expected):
    net = network(links(("r-a a-x x-d", GOOD_DB), ("r-x", WEAK_DB)), seed, late_rreq=on)
    poll(net, "d")
    assert path(net, "r", "d") == list(expected)


@pytest.mark.parametrize(("saving", "relayed"), [(7, [104]), (8, [104, 96])])
def test_a_late_rreq_is_relayed_only_if_it_saves_the_margin(saving, relayed):
    net = network(links(("r-a a-x b-x", 60)), late_rreq_margin=8)
    for sender, cost in [("a", 100), ("b", 100 - saving)]:
        net.inject("x", sender, bytes([1, 0x60, 0xF0, 9, cost, 0x77, 0x77, 0x66, 0x66]))
        net.advance(5)

    # A perfect link costs G3's 4 for the hop.
    assert [m["route_cost"] for f, m in messages(net, "RREQ") if f.source == "x"] == relayed


@pytest.mark.parametrize(("on", "answered"), [(False, ["r", "a"]), (True, ["a"])])
@pytest.mark.parametrize("seed", SEEDS)
def test_single_rrep_answers_only_the_best_copy(seed, on, answered):
    net = network(links(("r-a a-d", GOOD_DB), ("r-d", WEAK_DB)), seed, single_rrep=on)
    poll(net, "d")
    assert [f.target for f, _ in messages(net, "RREP") if f.source == "d"] == answered
    assert path(net, "r", "d") == ["r", "a", "d"]


def test_a_join_travels_through_the_agent_to_the_coordinator_and_back():
    net = network(links(("r-a a-b b-new", GOOD_DB)), join=True)
    net.advance(600)

    device = net.address("new").hex(":")
    exchange = [
        (name, f.source, f.target)
        for name in ("JOIN", "ACCEPT")
        for f, m in messages(net, name)
        if m["device"] == device
    ]
    assert exchange == [
        ("JOIN", "new", "b"),
        ("JOIN", "b", "a"),
        ("JOIN", "a", "r"),
        ("ACCEPT", "r", "a"),
        ("ACCEPT", "a", "b"),
        ("ACCEPT", "b", "new"),
    ]


def after_a_ghost_appears(seed, rc_coord):
    """`ghost` is the new meter's best neighbour, and has silently lost the coordinator."""
    topology = links(("r-ghost ghost-new r-a", GOOD_DB), ("a-b b-new", FAIR_DB))
    net = network(topology, seed, join=True, rc_coord=rc_coord)
    net.fail("new")
    net.advance(600)
    assert poll(net, "ghost") == poll(net, "b") == "delivered"
    net.cut("r", "ghost")
    net.recover("new")
    net.advance(1800)
    return net, [f.target for f, m in messages(net, "JOIN") if not m["mesh"] and f.source == "new"]


@pytest.mark.parametrize("seed", SEEDS)
def test_without_rc_coord_a_ghost_keeps_a_meter_out(seed):
    net, agents = after_a_ghost_appears(seed, rc_coord=False)
    assert len(agents) > 5
    assert set(agents) == {"ghost"}
    assert net.counters("new")["joined"] == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_rc_coord_exposes_a_ghost_after_one_failure(seed):
    net, agents = after_a_ghost_appears(seed, rc_coord=True)
    assert agents == ["ghost", "b"]
    assert [m["rc_coord"] for f, m in messages(net, "BEACON") if f.source == "ghost"][-1] == 0xFFFF
    assert poll(net, "new") == "delivered"


def test_a_ghost_that_is_the_only_agent_serves_again_when_its_link_returns():
    net = network(links(("r-ghost ghost-new", GOOD_DB)), join=True)
    net.fail("new")
    net.advance(300)
    net.cut("r", "ghost")
    net.recover("new")
    net.advance(300)
    assert net.counters("ghost")["left"] == 1

    net.set_link("r", "ghost", snr_db=GOOD_DB)
    net.set_link("ghost", "r", snr_db=GOOD_DB)
    net.advance(1500)
    assert net.counters("new")["joined"] == 1
    assert net.counters("ghost")["joined"] == 2


def rejoined_in_half_an_hour(join_delay, blackout_at_s):
    scenario = {
        "medium": G3,
        "topology": {"generator": "feeder", "nodes": 301},
        "event": [{"at_s": blackout_at_s, "action": "blackout", "for_s": 60}],
    }
    # G3-PLC's own beacon window and adpMaxJoinWaitTime. The defaults' longer ones hide the storm.
    timers = {"beacon_max_jitter_s": 12, "join_timeout_s": 20}
    net = sgroute.Network(scenario, {"name": "load-g3", "join_delay": join_delay, **timers})
    net.advance(blackout_at_s + 30)
    before = {node: net.counters(node)["joined"] for node in net.nodes}
    requests = net.control["BEACON_REQUEST"]
    net.advance(1830)
    rejoined = sum(net.counters(node)["joined"] > count for node, count in before.items())
    return rejoined, net.control["BEACON_REQUEST"] - requests


def test_with_join_delay_300_meters_rejoin_after_a_blackout():
    rejoined, requests = rejoined_in_half_an_hour(True, blackout_at_s=1800)
    assert rejoined == 300
    assert requests < 2 * 300


def test_without_join_delay_300_meters_jam_the_channel_after_a_blackout():
    # A blackout wipes all membership, so there is no need to sit through a first storm.
    rejoined, requests = rejoined_in_half_an_hour(False, blackout_at_s=1)
    assert rejoined < 250
    assert requests > 10 * 300


def test_with_every_enhancement_off_it_is_load():
    switches = ["two_way_cost", "late_rreq", "single_rrep", "rrep_repair", "join"]
    scenario = {
        "medium": "g3-fcc",
        "topology": {"generator": "feeder", "nodes": 30, "spacing_m": 60},
        "traffic": [{"pattern": "poll", "interval_s": 300}],
    }
    captures = []
    for protocol in ["load", {"name": "load-g3", **dict.fromkeys(switches, False)}]:
        net = sgroute.Network(scenario, protocol, capture=True)
        net.advance(600)
        captures.append(net.frames)
    assert len(captures[0]) > 29 * 29
    assert captures[0] == captures[1]


@pytest.mark.parametrize("shortcut", ["r>d", "d>r"])
@pytest.mark.parametrize("preset", ["paper", None])
def test_a_one_way_shortcut_costs_under_5_percent_of_polls(shortcut, preset):
    (run,) = sgroute.run(
        {
            "medium": G3,
            "duration_s": 6 * 3600,
            "topology": graph(f"r-a a-b b-c c-d {shortcut}", snr_db=FAIR_DB),
            "traffic": [{"pattern": "poll", "interval_s": 900}],
            "protocol": [{"name": "load-g3", "preset": preset}],
        }
    )
    assert min(meter["delivered"] / meter["sent"] for meter in run["per_node"]) > 0.95
