"""Faults that other routing stacks have shipped, limits, and seeded runs of random faults."""

import random
from collections import Counter

import pytest

import sgroute
from lcsm.networks import network, packet, parents, poll, run, sent
from support import graph


@pytest.mark.parametrize("remember", [True, False])
def test_a_restarted_concentrator_finds_everyone_again(remember):
    net = network("r-a a-b b-c")
    net.reboot("r", remember=remember)
    assert poll(net, "a", "b", "c") == {"delivered"}


@pytest.mark.parametrize("remember", [True, False])
def test_a_restarted_concentrator_is_not_sent_the_last_reading_again(remember):
    net = network("r-a a-b", collection_interval_s=0)
    assert poll(net, "b") == {"delivered"}
    net.reboot("r", remember=remember)
    net.advance(60)
    # Its first RREQ is lost, so the first that the meter hears is marked as a repeat.
    net.set_link("a", "b", pdr=0)
    since_s, request = net.now_s, net.poll("b")
    net.advance(0.05)
    net.set_link("a", "b", pdr=1)
    net.advance(5)
    assert sent(net, "RREQ", since_s)[-1][1]["again"]
    assert net.fate(request) == "delivered"
    assert net.finish()["duplicates"] == 0


def test_one_nreq_cannot_silence_a_meter_for_weeks():
    net = network("r-a")
    longest_spread = bytes.fromhex("abcd ffffffff 00")
    net.inject("a", "r", packet("NREQ", net.address("r"), [], 0, longest_spread))
    net.reboot("r")
    net.advance(1800)
    assert parents(net) == {"a": "r"}


def test_a_replacement_concentrator_takes_over_meters_that_have_room_for_one():
    scenario = {
        "topology": graph("r-a a-b b-s") | {"roots": ["r", "s"]},
        "event": [{"at_s": 0, "action": "fail", "node": "s"}],
    }
    net = sgroute.Network(scenario, {"name": "lcsm", "concentrators": 1})
    net.advance(20)
    net.fail("r")
    net.recover("s")
    reading = net.send("a")
    net.advance(60)
    assert net.fate(reading) == "delivered"
    assert parents(net, "s") == {"b": "s", "a": "b"}


@pytest.mark.parametrize("follow_commands", [True, False])
def test_a_restarted_relay_serves_the_next_poll(follow_commands):
    net = network("r-a a-b b-c", collection_interval_s=0, follow_commands=follow_commands)
    net.reboot("b")
    assert poll(net, "c", wait_s=3) == {"delivered"}
    assert bool(sent(net, "LPSTAMP", since_s=20)) != follow_commands


def test_readings_after_a_restart_are_not_taken_for_old_ones():
    net = network("r-a")
    for _ in range(300):
        assert poll(net, "a", wait_s=0.1) == {"delivered"}
        net.reboot("a")


def test_a_response_does_not_circulate_between_meters_that_are_each_others_parent():
    net = network("r-a a-b", collection_interval_s=0)
    r, a = map(net.address, "ra")
    net.inject("a", "b", packet("LPSTAMP", r, [a], 2, bytes(4)))
    net.advance(5)
    assert [(f.source, f.target) for f, _ in sent(net, "LPACK", 20)] == [("a", "b"), ("b", "a")]
    assert poll(net, "b") == {"delivered"}


def test_a_subtree_that_is_cut_off_is_given_up_and_found_again():
    net = network("r-a a-b b-c c-d b-d")
    net.cut("a", "b")
    assert poll(net, "c", "d", wait_s=150) == {"no_route"}
    assert parents(net) == {"a": "r"}
    net.set_link("a", "b", pdr=1)
    net.set_link("b", "a", pdr=1)
    net.advance(1300)
    assert parents(net) == {"a": "r", "b": "a", "c": "b", "d": "b"}


def test_a_line_of_100_hops_forms():
    net = network({"generator": "line", "nodes": 101}, collection_interval_s=0, settle_s=120)
    assert poll(net, "100") == {"delivered"}


@pytest.mark.parametrize("medium", ["plc-bus", "g3-cenelec-a", "802.15.4"])
def test_everyone_is_read_after_a_blackout(medium):
    net = network({"generator": "grid", "nodes": 25}, medium, settle_s=600)
    for node in net.nodes:
        net.reboot(node, remember=False)
    assert poll(net, *net.nodes[1:], wait_s=900) == {"delivered"}


def test_two_lossy_parents_do_not_make_a_meter_flap():
    topology = graph("r-a r-b")
    topology["links"] += graph("a-m b-m", pdr=0.8)["links"]
    net = network(topology, settle_s=3600)
    # Each discovery chooses afresh, and may do so again after a stamp.
    assert net.counters("m")["parent_changed"] <= net.counters("r")["formed"] <= 3
    assert poll(net, "m") == {"delivered"}


def test_a_settled_network_sends_only_its_rounds():
    net = network("r-a a-b", collection_interval_s=10, rediscovery_interval_s=0, settle_s=25)
    before = Counter(net.control)
    net.advance(1000)
    assert Counter(net.control) - before == dict.fromkeys(["RREQ", "RRES"], 100 * (1 + 2))
    assert net.counters()["left"] == 0


def test_polls_for_a_dead_meter_cause_ever_fewer_discoveries():
    net = network("r-a a-b", collection_interval_s=0, rediscovery_interval_s=0, repair_delay_s=5)
    net.fail("b")
    for _ in range(1000):
        net.poll("b")
        net.advance(5)
    net.advance(200)
    # The pauses double from 5 s, and 5 * (2 ** 10 - 1) is past the end.
    assert 2 < net.counters("r")["formed"] <= 1 + 10
    assert net.finish()["dropped"] == {"no_route": 1000}


def test_a_full_table_is_named_and_dead_meters_give_way():
    meters = [f"m{i}" for i in range(6)]
    net = network(" ".join(f"r-{meter}" for meter in meters), meters=4)
    packets = [net.poll(meter) for meter in meters]
    net.advance(150)
    assert Counter(map(net.fate, packets)) == {"delivered": 4, "table_full": 2}
    dead = list(parents(net))[:2]
    for meter in dead:
        net.fail(meter)
    net.advance(1300)
    assert poll(net, *(set(meters) - set(dead))) == {"delivered"}


def test_a_route_too_long_for_the_frame_or_the_layers_is_named():
    net = network("r-a a-b b-c", "g3-fcc", max_layers=2, settle_s=60)
    # The frame holds 1,400 octets. An RREQ takes 15, and 2 more for each hop.
    packets = [net.send("r", "a", size=1383), net.send("r", "b", size=1383), net.poll("c")]
    packets += [net.send("r", "a", size=1384), net.send("a", size=1400 - 16 - 7 + 1)]
    net.advance(200)
    assert list(map(net.fate, packets)) == ["delivered"] + ["route_too_long"] * 2 + ["too_big"] * 2


def test_a_full_meter_keeps_its_newest_readings():
    net = network("r-a", reading_bytes=2 * 107)
    packets = [net.send("a") for _ in range(3)]
    net.advance(30)
    assert list(map(net.fate, packets)) == ["hold_full", "delivered", "delivered"]


@pytest.mark.parametrize("pattern", ["poll", "report"])
def test_an_overloaded_bus_keeps_working_and_names_its_losses(pattern):
    grid = {"generator": "grid", "nodes": 25}
    result = run(grid, "plc-bus", pattern, duration_s=3600, interval_s=5)
    assert result["dropped"]["hold_full"] > 0.7 * result["sent"]
    # The average meter is 4.2 hops out, and a reading takes 0.43 s a hop: room for 2,000.
    assert result["delivered"] > 500
    assert result["discovery_s"] is not None


@pytest.mark.parametrize("seed", range(40))
def test_every_meter_is_served_within_30_minutes_of_random_faults(seed):
    chance = random.Random(seed)
    nodes = [f"n{i}" for i in range(chance.randint(4, 16))]
    links = {tuple(chance.sample(nodes, 2)): 1 for _ in nodes[::2]}
    tree = [(chance.choice(nodes[max(i - 3, 0) : i]), nodes[i]) for i in range(1, len(nodes))]
    for one, other in tree + [chance.sample(nodes, 2) for _ in nodes[::2]]:
        links[one, other] = links[other, one] = chance.choice([1, 1, 0.95])
    roots = nodes[:1] + nodes[-1:] * (seed % 3 == 0)
    meters = [node for node in nodes if node not in roots]
    rows = [{"src": src, "dst": dst, "pdr": pdr} for (src, dst), pdr in links.items()]
    net = sgroute.Network({"topology": {"links": rows, "roots": roots}}, "lcsm", seed=seed)

    down = []
    for _ in range(60):
        net.advance(chance.choice([0.001, 0.01, 0.3, 5, 60]))
        node, draw = chance.choice(nodes), chance.random()
        if draw < 0.1 and node not in down:
            net.fail(node)
            down.append(node)
        elif draw < 0.25 and down:
            net.recover(down.pop(0), remember=chance.random() < 0.5)
        elif draw < 0.35 and node not in down:
            net.reboot(node, remember=chance.random() < 0.5)
        elif draw < 0.45:
            net.set_link(*chance.choice(list(links)), pdr=chance.choice([0, 0.2]))
        net.poll(chance.choice(meters))
        net.send(chance.choice(meters))
        net.send(roots[0], chance.choice(meters))
    for node in down:
        net.recover(node, remember=False)
    for link, pdr in links.items():
        net.set_link(*link, pdr=pdr)

    net.advance(1600)
    packets = [offer(meter) for meter in meters for offer in (net.poll, net.send)]
    net.advance(200)
    assert {net.fate(number) for number in packets} == {"delivered"}
    result = net.finish()
    assert (
        result["sent"]
        == result["delivered"] + sum(result["dropped"].values()) + result["in_flight"]
    )
