"""RFC 3626's rules, and routes against an independent shortest-path search."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import sgroute
from olsr.packets import (
    ASYM,
    HELLO,
    HNA,
    LOST,
    LQ_HELLO,
    LQ_TC,
    MPR,
    SYM,
    TC,
    dotted,
    hello_body,
    listed,
    message,
    messages_sent,
    network,
    packet,
    routes,
    served,
    tc_body,
)
from support import graph, path


def random_mesh(seed, nodes=25):
    """Links of a connected random geometric graph, and its adjacency matrix."""
    rng = np.random.default_rng(seed)
    while True:
        places = rng.random((nodes, 2))
        near = np.linalg.norm(places[:, None] - places, axis=2) < 0.33
        np.fill_diagonal(near, False)
        if np.isfinite(shortest_path(near)).all():
            return " ".join(f"{i}-{j}" for i, j in np.argwhere(np.triu(near))), near


@pytest.mark.parametrize("metric", ["hops", "etx", "mara"])
@pytest.mark.parametrize("seed", range(3))
def test_costs_on_a_lossless_mesh_are_the_shortest_paths(seed, metric):
    links, near = random_mesh(seed)
    net = network(links, metric=metric)
    net.advance(40)
    distance = shortest_path(near)
    for node in net.nodes:
        table = routes(net, node)
        assert set(table) == set(net.nodes) - {node}
        for name, route in table.items():
            assert route.cost == route.hops == distance[int(node), int(name)]
            assert near[int(node), int(route.next_hop)]
            assert distance[int(route.next_hop), int(name)] == route.hops - 1


@pytest.mark.parametrize("seed", range(3))
def test_mprs_cover_every_strict_two_hop_neighbour_and_are_few(seed):
    links, near = random_mesh(seed)
    net = network(links, capture=True, preset="rfc3626")
    net.advance(20)
    distance = shortest_path(near)
    hellos = {found["source"]: found for found in messages_sent(net, kinds=[HELLO], since_s=15)}
    chosen = {int(node): list(map(int, listed(net, hellos[node], MPR))) for node in net.nodes}
    for node, mprs in chosen.items():
        assert near[mprs].any(axis=0)[distance[node] == 2].all()
    assert sum(map(len, chosen.values())) < near.sum() / 2


def test_willingness_decides_who_relays():
    overrides = [{"nodes": "never", "willingness": 0}, {"nodes": "always", "willingness": 7}]
    links = "r-never never-z never-only r-a a-b b-z r-always"
    net = network(links, capture=True, metric="hops", override=overrides)
    net.advance(30)
    assert listed(net, messages_sent(net, "r", [HELLO])[-1], MPR) == {"a", "always"}
    assert path(net, "r", "z") == ["r", "a", "b", "z"]
    assert "only" not in routes(net, "r")


@pytest.mark.parametrize(("redundancy", "advertised"), [(0, set()), (1, {"a"}), (2, {"a", "twin"})])
def test_tc_redundancy_widens_what_is_advertised(redundancy, advertised):
    links = "r-a a-b r-twin twin-a"
    net = network(links, capture=True, metric="hops", tc_redundancy=redundancy)
    net.advance(60)
    own = [
        entry["address"]
        for tc in messages_sent(net, "r", [TC], since_s=40)
        for entry in tc["neighbors"]
    ]
    assert set(own) == {dotted(net.address(node)) for node in advertised}


def test_the_preset_keeps_the_rfcs_timers():
    net = network("r-a a-b", capture=True, preset="rfc3626")
    net.advance(300)
    for source, kind, interval_s in (("a", HELLO, 2), ("a", TC, 5), ("r", HNA, 5)):
        sent = messages_sent(net, source, [kind], since_s=20)
        gaps = np.diff([found["time_s"] for found in sent])
        # Section 18.9: jitter is up to half a second. A flooded message also waits that long.
        assert interval_s - 1 <= gaps.min() < gaps.max() <= interval_s + 0.5
        assert {found["vtime_ms"] for found in sent} == {3000 * interval_s}


def test_a_calm_network_slows_down_without_a_gap_and_a_change_wakes_it():
    net = network("r-a a-b b-c", capture=True, slowdown=4)
    net.advance(20)
    for _ in range(200):
        net.advance(3)
        assert path(net, "c", "r") == ["c", "b", "a", "r"]
    assert messages_sent(net, "a", [LQ_HELLO])[-1]["htime_ms"] == 8000
    net.set_link("a", "c", pdr=1)
    net.set_link("c", "a", pdr=1)
    net.advance(25)
    assert messages_sent(net, "a", [LQ_HELLO])[-1]["htime_ms"] == 2000
    assert path(net, "c", "r") == ["c", "a", "r"]


def test_probes_have_their_size_and_bundles_their_limit():
    def frames(**parameters):
        net = network("r-a a-b b-c c-d", capture=True, metric="mara", **parameters)
        net.advance(60)
        return net.frames

    def most_messages(found):
        return max(len(sgroute.decode("olsr", frame.data)["messages"]) for frame in found)

    unbundled = frames(bundle_bytes=0, probe_bytes=200)
    assert {len(frame.data) for frame in unbundled if frame.message == "PROBE"} == {200}
    assert most_messages(unbundled) == 1 < most_messages(frames())


def test_etx_goes_round_a_lossy_link_that_hop_count_takes():
    topology = {"links": graph("r-a a-b")["links"] + graph("r-b", pdr=0.5)["links"]}
    for metric, way in (("hops", ["b", "r"]), ("etx", ["b", "a", "r"])):
        net = network(topology, metric=metric, neighbour_hold_s=60)
        net.advance(200)
        assert path(net, "b", "r") == way


def test_etx_is_one_over_the_product_of_both_delivery_ratios():
    net = network("r-a", slowdown=1, quality_window=128, neighbour_hold_s=100)
    net.set_link("r", "a", pdr=0.8)
    net.set_link("a", "r", pdr=0.5)
    net.advance(1000)
    costs = []
    for _ in range(60):
        net.advance(200)
        costs.append(routes(net, "a")["r"].cost)
    assert np.mean(costs) == pytest.approx(1 / (0.8 * 0.5), rel=0.08)


def test_routers_with_and_without_link_quality_work_together():
    net = network("r-a a-b b-c c-d", override=[{"nodes": ["a", "c"], "metric": "hops"}])
    net.advance(30)
    assert served(net, "abcd") == set("abcd")
    assert routes(net, "d")["r"].cost == 4


class Bench:
    """A router `r` whose only neighbour `n` is played by the test; x, y and z are far away."""

    def __init__(self, code=SYM, **parameters):
        self.net = network("r-n x-y y-z", capture=True, preset="rfc3626", **parameters)
        for node in "nxyz":
            self.net.fail(node)
        self.r, self.n, self.x, self.y, self.z = map(self.net.address, "rnxyz")
        self.hello([(code, [self.r]), (SYM, [self.x])], vtime=0xFF)

    def hear(self, *messages):
        assert self.net.inject("r", "n", packet(*messages))

    def hello(self, groups, **keys):
        self.hear(message(HELLO, self.n, 0, hello_body(groups), ttl=1, **keys))

    def tc(self, sequence, ansn, entries, **keys):
        self.hear(message(TC, self.x, sequence, tc_body(ansn, entries), **keys))

    def known(self):
        return set(routes(self.net, "r"))

    def relayed(self):
        self.net.advance(1)
        sent = messages_sent(self.net, "r")
        return [found for found in sent if found["originator_address"] == dotted(self.x)]


def test_a_link_goes_from_symmetric_to_lost_to_forgotten():
    bench = Bench()
    bench.hello([(LOST, [bench.r])], vtime=0x86)
    assert bench.known() == set()
    bench.net.advance(3)
    assert listed(bench.net, messages_sent(bench.net, "r", [HELLO])[-1], ASYM) == {"n"}
    bench.hello([(ASYM, [bench.r])], vtime=0x86)
    assert bench.known() == {"n"}
    bench.net.advance(10)
    assert bench.known() == set()
    assert listed(bench.net, messages_sent(bench.net, "r", [HELLO])[-1], LOST) == {"n"}
    bench.net.advance(6)
    assert messages_sent(bench.net, "r", [HELLO])[-1]["links"] == []


@pytest.mark.parametrize("code", [2, 14, 22])
def test_an_invalid_link_code_is_passed_over(code):
    assert Bench(code).known() == set()


def test_a_partial_hello_leaves_other_links_to_their_own_time():
    bench = Bench()
    bench.hello([(SYM, [bench.x, bench.y])], vtime=0x86)
    bench.hello([(SYM, [bench.z])], vtime=0xFF)
    assert bench.known() == set("nxyz")
    bench.net.advance(8)
    assert bench.known() == set("nz")
    bench.hello([(LOST, [bench.z])], vtime=0xFF)
    assert bench.known() == set("n")


def test_tcs_add_replace_and_lapse_by_their_ansn():
    bench = Bench()
    bench.tc(10, 65535, [bench.y])
    bench.tc(11, 65535, [bench.z])
    assert bench.known() == set("nxyz")
    bench.tc(13, 0, [bench.z])
    bench.tc(12, 65535, [bench.y])
    assert bench.known() == set("nxz")
    bench.net.advance(14.9)
    assert bench.known() == set("nxz")
    bench.net.advance(1.2)
    assert bench.known() == set("nx")
    bench.tc(14, 0, [bench.z])
    assert bench.known() == set("nxz")


def test_each_tc_brings_its_costs_whether_or_not_its_links_are_the_same():
    bench = Bench(metric="etx")
    to_x = routes(bench.net, "r")["x"].cost
    expected = {}
    # The same links, then more, in another order, fewer, and one that no longer carries anything.
    news = [{"y": 255}, {"y": 85}, {"y": 51, "z": 255}, {"z": 51, "y": 255}, {"z": 85}, {"z": 0}]
    for sequence, qualities in enumerate(news):
        entries = [bench.net.address(n) + bytes([lq, 255, 0, 0]) for n, lq in qualities.items()]
        bench.hear(message(LQ_TC, bench.x, sequence, tc_body(1, entries)))
        expected |= qualities
        costs = {n: way.cost - to_x for n, way in routes(bench.net, "r").items() if n in "yz"}
        assert costs == pytest.approx({n: 255 / lq for n, lq in expected.items() if lq})


def test_links_left_out_at_different_times_lapse_in_turn():
    bench = Bench()
    bench.tc(1, 1, [bench.y], vtime=0x86)
    bench.tc(2, 1, [bench.z])
    bench.tc(3, 1, [], vtime=0xFF)
    for wait_s, known in ((5, "nxyz"), (3, "nxz"), (9, "nx")):
        bench.net.advance(wait_s)
        assert bench.known() == set(known)


def test_two_originators_may_use_the_same_number():
    bench = Bench()
    bench.tc(7, 1, [bench.y])
    bench.hear(message(TC, bench.y, 7, tc_body(1, [bench.z])))
    assert bench.known() == set("nxyz")


def test_only_a_selectors_messages_are_relayed_and_each_once():
    bench = Bench(SYM)
    bench.tc(1, 1, [bench.y])
    assert bench.relayed() == []
    bench = Bench(MPR)
    for sequence, ttl in ((2, 9), (2, 9), (1, 9), (1, 9), (3, 1), (4, 0)):
        bench.tc(sequence, 1, [bench.y], ttl=ttl, hops=4)
    bench.hear(message(99, bench.x, 5, b"news", ttl=2))
    assert [
        (m["message_type"], m["message_sequence_number"], m["time_to_live"], m["hop_count"])
        for m in bench.relayed()
    ] == [(TC, 2, 8, 5), (TC, 1, 8, 5), (99, 5, 1, 1)]


@pytest.mark.parametrize(("bundle_bytes", "shared"), [(1400, True), (40, False)])
def test_a_relayed_message_goes_with_a_hello_that_is_due_if_both_fit(bundle_bytes, shared):
    # Past the quick start, the router floods nothing of its own for a long while.
    bench = Bench(MPR, bundle_bytes=bundle_bytes, tc_interval_s=400, hna_interval_s=400)
    bench.net.advance(510)
    heard_s = {}
    for sequence in range(1, 100):
        heard_s[sequence] = bench.net.now_s
        bench.tc(sequence, 1, [bench.y])
        bench.net.advance(0.7)
    hellos_s = np.array([found["time_s"] for found in messages_sent(bench.net, "r", [HELLO])])
    relayed = bench.relayed()
    assert [found["message_sequence_number"] for found in relayed] == list(heard_s)
    with_hello = 0
    for found in relayed:
        since_s = heard_s[found["message_sequence_number"]]
        # MAXJITTER, and a few frames of the ideal medium's 1 ms.
        assert found["time_s"] - since_s <= 0.505
        if ((hellos_s > since_s + 0.005) & (hellos_s < since_s + 0.495)).any():
            assert (found["time_s"] in hellos_s) == shared
            with_hello += 1
    assert with_hello > 10


def test_floods_from_before_and_after_a_restart_do_not_revive_each_other():
    bench = Bench(MPR)
    for _ in range(20):
        bench.tc(5000, 900, [bench.y], vtime=0xFF)
        bench.tc(1, 1, [bench.z], vtime=0xFF)
    assert len(bench.relayed()) == 1
    bench.net.advance(31)
    bench.tc(2, 1, [bench.z])
    assert bench.known() == set("nxz")


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"alpha": 1.01}, "alpha"),
        ({"alpha": -0.1}, "alpha"),
        ({"copies": 0}, "copies"),
        ({"hello_interval_s": 10, "neighbour_hold_s": 6}, "neighbour_hold"),
        ({"topology_hold_s": 4000}, "topology_hold"),
        ({"hna_interval_s": 4000}, "hna_hold"),
        ({"duplicate_hold_s": 0.1}, "duplicate_hold"),
        ({"address_length": 2}, "4-octet"),
    ],
)
def test_unsound_settings_are_refused(parameters, cause):
    with pytest.raises(sgroute.InputError, match=cause):
        network("r-a", **parameters)
