"""Restarts, broken links, small tables, and the faults that other stacks have shipped."""

from itertools import pairwise

import numpy as np
import pytest

import sgroute
from olsr.packets import LQ_HELLO, LQ_TC, dotted, messages_sent, network, routes, served
from support import graph, next_hop, path

LADDER = "r-a r-b a-b a-c b-d c-d c-e d-f e-f"
METERS = set("abcdef")


@pytest.mark.parametrize("remember", [True, False])
@pytest.mark.parametrize("node", ["r", "c"])
@pytest.mark.parametrize("after_s", [30, 2000])
def test_everyone_is_served_again_after_a_restart(node, remember, after_s):
    net = network(LADDER)
    net.advance(after_s)
    net.reboot(node, remember=remember)
    # A calm router sends a TC or HNA every 16 x 5 s.
    net.advance(30 + 80 + 10)
    assert served(net, METERS) == METERS


def test_saved_counters_restart_ahead_of_every_number_used():
    net = network("r-a", capture=True, slowdown=1)
    net.advance(100)
    for _ in range(3):
        last = messages_sent(net, "a", [LQ_HELLO])[-1]["message_sequence_number"]
        net.reboot("a")
        net.advance(5)
        first = messages_sent(net, "a", since_s=net.now_s - 5)[0]["message_sequence_number"]
        assert 100 < first - last < 32768


def test_sequence_numbers_wrap_without_an_outage():
    quick = {"hello_interval_s": 0.07, "tc_interval_s": 0.07, "hna_interval_s": 0.07}
    net = network("r-a a-b b-c", slowdown=1, max_jitter_s=0.01, packet_hold_s=0, **quick)
    net.advance(5)
    # Each router numbers at least 14 messages a second, and a relay twice as many.
    for _ in range(100):
        assert served(net, "c", wait_s=48) == {"c"}


def test_a_replacement_root_takes_over():
    net = network(LADDER)
    net.advance(1000)
    net.fail("r")
    net.become_root("f")
    # Until a packet for the old root goes unacknowledged, only a hold time would tell of its loss.
    for meter in "abcde":
        net.send(meter)
    net.advance(60)
    packets = [net.send(meter) for meter in "abcde"]
    net.advance(60)
    assert {net.fate(packet) for packet in packets} == {"delivered"}
    assert set(net.packets["root"][-5:]) == {"f"}


def test_a_dead_relay_costs_no_packet_and_is_used_again_when_it_returns():
    net = network("r-a a-m r-b b-c c-m")
    net.advance(1000)
    net.fail("a")
    assert served(net, "m", wait_s=30) == {"m"}
    assert net.counters()["link_broken"] > 0
    net.recover("a")
    net.advance(60)
    assert path(net, "m", "r") == ["m", "a", "r"]


def test_a_stale_route_does_not_bounce_a_packet():
    # b still routes through a, whose only way left is back through b.
    net = network("r-a a-b b-c c-d d-r", capture=True)
    net.advance(100)
    assert path(net, "b", "r") == ["b", "a", "r"]
    net.cut("a", "r")
    packets = [net.send("b") for _ in range(3)]
    net.advance(60)
    assert {net.fate(packet) for packet in packets} == {"delivered"}
    assert sum(f.kind == "data" and f.source == "b" for f in net.frames) <= 2 * len(packets)


def test_a_former_relays_withdrawal_leaves_the_new_route_through_two_moves():
    net = network("r-a r-b a-m b-m", slowdown=1, metric="hops")
    for old, new in ("ba", "ab", "ba"):
        net.cut(old, "m")
        net.set_link(new, "m", pdr=1)
        net.set_link("m", new, pdr=1)
        net.advance(15)
        for _ in range(30):
            net.advance(1)
            assert path(net, "r", "m") == ["r", new, "m"]


def own_messages(net, node, kind, since_s):
    sent = messages_sent(net, node, [kind], since_s)
    return [found for found in sent if found["originator_address"] == dotted(net.address(node))]


def test_a_link_that_keeps_breaking_neither_postpones_hellos_nor_sets_off_a_storm():
    net = network("r-a a-b", capture=True, link_failures=1, slowdown=1)
    net.advance(30)
    net.set_link("a", "b", pdr=0.3)
    for _ in range(200):
        net.poll("b")
        net.advance(0.3)
    breaks = net.counters("a")["link_broken"]
    assert breaks >= 5
    times_s = [hello["time_s"] for hello in own_messages(net, "a", LQ_HELLO, since_s=30)]
    assert np.diff([30, *times_s, net.now_s]).max() <= 2.05
    assert len(times_s) <= 60 / 1.5 + breaks


def test_a_stable_network_only_refreshes_however_many_packets_lack_a_route():
    net = network("r-a a-b b-c far-away", capture=True, slowdown=1)
    net.advance(60)
    for _ in range(200):
        net.send("far")
        net.advance(0.5)
    tcs = own_messages(net, "a", LQ_TC, since_s=60)
    assert len({tc["ansn"] for tc in tcs}) == 1
    # 100 s, at intervals of 5 s and 2 s less up to 0.5 s of jitter.
    assert 19 <= len(tcs) <= 23
    assert 50 <= len(messages_sent(net, "far", since_s=60)) <= 67


def test_meters_that_start_at_one_instant_do_not_keep_colliding():
    topology = graph(" ".join(f"r-{meter}" for meter in range(20)))
    net = sgroute.Network({"medium": "802.15.4", "topology": topology}, "olsr")
    net.advance(120)
    assert all("r" in routes(net, str(meter)) for meter in range(20))


def test_a_link_that_was_judged_bad_is_used_again():
    net = network("r-a a-m r-m", slowdown=1)
    for pdr, way in ((0.4, ["m", "a", "r"]), (1, ["m", "r"])):
        net.set_link("r", "m", pdr=pdr)
        net.set_link("m", "r", pdr=pdr)
        net.advance(300)
        assert path(net, "m", "r") == way


def test_a_partition_is_noticed_and_heals():
    net = network("r-a a-b b-c", slowdown=1)
    net.advance(30)
    net.cut("a", "b")
    lost = net.send("c")
    net.advance(30 * 5 + 10)
    assert net.fate(lost) == "timeout"
    assert set(routes(net, "c")) == {"b"}
    assert net.counters("c")["left"] == 1
    net.set_link("a", "b", pdr=1)
    net.set_link("b", "a", pdr=1)
    net.advance(30)
    assert served(net, "abc") == set("abc")
    assert net.counters("c")["joined"] == 2


@pytest.mark.parametrize("metric", ["hops", "etx"])
def test_a_one_way_link_is_never_a_route(metric):
    net = network("r-a a-m r>m", metric=metric)
    net.advance(30)
    assert path(net, "m", "r") == ["m", "a", "r"]
    assert path(net, "r", "m") == ["r", "a", "m"]


def test_silence_only_ever_makes_a_link_dearer():
    net = network("r-a", slowdown=1, neighbour_hold_s=200)
    net.advance(200)
    net.cut("r", "a")
    costs = []
    for _ in range(18):
        net.advance(10)
        costs.append(routes(net, "a")["r"].cost)
    assert costs == sorted(costs)
    assert costs[-1] > 2


def test_two_like_relays_do_not_make_a_route_flap():
    net = network(graph("r-a r-b a-m b-m", pdr=0.85))
    net.advance(300)
    hops = []
    for _ in range(360):
        net.advance(10)
        hops.append(next_hop(net, "m", "r"))
    assert set(hops) <= {"a", "b"}
    assert sum(one != other for one, other in pairwise(hops)) <= 20


def test_a_long_lossy_line_forms_without_overflow():
    net = network(graph(" ".join(f"{i}-{i + 1}" for i in range(30)), pdr=0.95))
    net.advance(200)
    route = routes(net, "30")["0"]
    assert route.hops == 30
    assert route.cost == pytest.approx(30 / 0.95**2, rel=0.1)


def test_a_full_neighbour_table_makes_room_for_a_returning_root():
    clique = " ".join(f"{i}-{j}" for i in range(6) for j in range(i))
    net = network(f"r-0 {clique}", neighbours=3)
    net.fail("r")
    net.advance(300)
    net.recover("r")
    net.advance(1500)
    assert served(net, "012345") == set("012345")
    assert net.counters()["table_full"] > 0


@pytest.mark.parametrize("small", [{"routers": 2}, {"links": 6}, {"neighbours": 1}])
def test_tables_far_too_small_are_counted_and_drops_are_named(small):
    net = network("r-a a-b b-c c-d d-e e-f f-g g-h h-i", **small)
    net.advance(60)
    assert served(net, "i", wait_s=120) == set()
    run = net.finish()
    assert run["events"]["table_full"] > 0
    assert sum(run["dropped"].values()) == 2
    assert set(run["dropped"]) <= {"timeout", "no_route"}


def test_with_no_room_to_wait_the_drop_says_so():
    for parameters, reason in (
        ({"held_bytes": 0}, "hold_full"),
        ({"packet_hold_s": 0}, "no_route"),
    ):
        net = network("r-a", **parameters)
        assert net.fate(net.send("a")) == reason


def test_the_room_of_routers_that_have_gone_is_used_again():
    net = network("r-a a-b b-c c-old1 c-old2 c-new1 c-new2", routers=5, links=30, slowdown=1)
    net.fail("new1")
    net.fail("new2")
    net.advance(60)
    assert set(routes(net, "r")) == {"a", "b", "c", "old1", "old2"}
    for number in "12":
        net.fail(f"old{number}")
        net.recover(f"new{number}")
    net.advance(300)
    assert set(routes(net, "r")) == {"a", "b", "c", "new1", "new2"}


@pytest.mark.parametrize("seed", range(12))
def test_after_random_faults_every_meter_is_served_again(seed):
    rng = np.random.default_rng(seed)
    net = network(LADDER + " a>f e>r", seed=seed, metric=["hops", "etx", "mara"][seed % 3])
    pairs = [word.split("-") for word in LADDER.split()]
    for _ in range(25):
        node = str(rng.choice(net.nodes))
        one, other = pairs[rng.integers(len(pairs))]
        net.set_link(one, other, pdr=float(rng.choice([0, 0.5, 1])))
        net.reboot(node, remember=bool(rng.integers(2)))
        served(net, sorted(METERS), wait_s=rng.exponential(60))
    for one, other in pairs:
        net.set_link(one, other, pdr=1)
    net.advance(600)
    assert served(net, METERS) == METERS
    assert net.finish()["in_flight"] == 0
