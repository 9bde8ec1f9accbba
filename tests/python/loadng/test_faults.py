"""Kinds of fault that other routing stacks have shipped."""

import random
from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest

import sgroute
from loadng.networks import ALL, fate, formed, links_of, network, poll_all, random_mesh
from support import graph, next_hop, path

GRID = {"generator": "grid", "nodes": 16}
every_protocol = pytest.mark.parametrize("protocol", ALL)


def served(protocol, topology=GRID, **options):
    net = formed(topology, protocol, **options)
    assert poll_all(net) == {}
    return net


def lose_stale_routes(net, protocol):
    """With no local repair, it takes a lost packet each way to find that a route is stale."""
    for _ in range(2 if protocol == "loadng" else 0):
        poll_all(net)


def rreqs(net, protocol):
    """(sender, originator, sequence number) of each RREQ so far."""
    for frame in net.frames:
        if frame.message == "RREQ" and protocol == "loadng-g3":
            message = sgroute.decode("loadng-g3", frame.data)
        elif frame.message == "RREQ":
            (message,) = sgroute.decode("rfc5444", frame.data)["messages"]
        else:
            continue
        yield frame.source, message["originator"], message["seq_num"]


@every_protocol
@pytest.mark.parametrize("node", ["0", "5"])
def test_with_its_saved_counter_a_restarted_node_is_heard_at_once(protocol, node):
    net = served(protocol, sequence_hold_s=3600)
    net.reboot(node, remember=True)
    lose_stale_routes(net, protocol)
    assert poll_all(net) == {}
    assert fate(net, "5") == "delivered"


@every_protocol
@pytest.mark.parametrize("node", ["0", "5"])
def test_without_its_counter_a_restarted_node_is_heard_within_minutes(protocol, node):
    net = served(protocol)
    net.reboot(node, remember=False)
    net.advance(120)
    lose_stale_routes(net, protocol)
    assert poll_all(net) == {}


def test_a_restarted_root_regains_its_downward_routes_unasked():
    net = served("loadng-ctp")
    net.become_root("0")
    net.advance(5)
    net.reboot("0", remember=False)
    net.advance(120)
    assert {route.destination for route in net.routes("0")} == set(net.nodes[1:])


def test_meters_move_to_a_replacement_root():
    net = served("loadng-ctp")
    net.fail("0")
    net.become_root("15")
    for _ in range(4):
        last = [net.send(meter) for meter in net.nodes[1:15]]
        net.advance(60)
    assert {net.fate(packet) for packet in last} == {"delivered"}


def test_one_lost_reading_turns_a_whole_branch_from_a_dead_root():
    net = formed({"generator": "line", "nodes": 21}, roots=["0", "20"], downward_routes=False)
    net.fail("0")
    assert [fate(net, meter) for meter in "987654321"] == ["no_route"] + ["delivered"] * 8


@every_protocol
def test_a_restart_during_a_flood_causes_no_storm(protocol):
    net = formed(GRID, protocol, capture=True)
    for destination in "1", "2", "3":
        fate(net, "15", destination)
    net.send("15", "4")
    while len({seq for _, origin, seq in rreqs(net, protocol) if origin == "00:10"}) < 3:
        net.advance(0.001)
    net.reboot("15", remember=False)
    fate(net, "15", "8")
    assert max(Counter(rreqs(net, protocol)).values()) <= 4
    assert fate(net, "15", "8") == "delivered"


@every_protocol
def test_a_subtree_that_is_cut_off_does_not_loop_and_comes_back(protocol):
    net = served(protocol, "r-a a-b b-c c-a c-d")
    net.cut("r", "a")
    fates = {fate(net, meter) for meter in "dcba" * 2}
    assert fates <= {"no_route", "no_ack"}
    assert net.counters()["loop"] == 0
    net.set_link("r", "a", pdr=1)
    net.set_link("a", "r", pdr=1)
    net.advance(600)
    assert poll_all(net) == {}


@pytest.mark.parametrize(
    ("protocol", "hops"), [("loadng", 60), ("loadng-ctp", 60), ("loadng-g3", 15)]
)
def test_a_long_line_forms(protocol, hops):
    net = formed({"generator": "line", "nodes": hops + 1}, protocol)
    assert poll_all(net, [str(hops)]) == {}


@every_protocol
def test_a_stale_route_does_not_bounce_packets(protocol):
    net = served(protocol, "r-a a-b b-c r-x x-y y-z z-c", capture=True)
    assert path(net, "r", "c") == list("rabc")
    net.cut("b", "c")
    net.reboot("b")
    start = len(net.frames)
    assert [fate(net, "r", "c") for _ in range(3)][-1] == "delivered"
    later = net.frames[start:]
    assert sum(frame.kind == "data" for frame in later) <= 3 * 8
    assert not any(frame.message == "RREQ_TRIGGER" for frame in later)


@every_protocol
def test_routes_in_use_never_lapse_and_cost_no_messages(protocol):
    net = served(protocol, "r-a a-b b-c", route_hold_s=400)
    before = net.control
    for _ in range(30):
        assert poll_all(net) == {}
    assert net.control == before


@every_protocol
def test_everyone_starting_at_once_with_one_seed_is_served(protocol):
    """Equal sequence numbers from every meter, all at the same instant."""
    net = network(GRID, protocol)
    packets = [net.send(meter) for meter in net.nodes[1:]]
    net.advance(120)
    assert {net.fate(packet) for packet in packets} == {"delivered"}


@every_protocol
def test_jitter_differs_between_nodes_with_one_seed(protocol):
    def first_rreq_s(number):
        node = sgroute.Node(protocol, bytes([0, number]), seed=1)
        outputs = node.send(b"\1\0", b"x") + node.advance(20)
        return next(out.time_s for out in outputs if getattr(out, "message", None) == "RREQ")

    assert len({first_rreq_s(number) for number in range(1, 11)}) == 10


@every_protocol
def test_a_neighbour_table_far_below_the_density_still_serves_all(protocol):
    served(protocol, links_of(nx.complete_graph(20)), neighbours=2)


@every_protocol
def test_two_lossy_parents_cause_no_flapping_but_a_dead_one_is_left(protocol):
    net = formed(graph("r-a r-b a-m b-m", pdr=0.85), protocol)
    parents = []
    for _ in range(360):
        fate(net, "m", wait_s=10)
        parents.append(next_hop(net, "m", "r"))
    assert sum(one != other for one, other in pairwise(parents[10:])) <= 2
    net.fail(parents[-1])
    assert "delivered" in [fate(net, "m", wait_s=30) for _ in range(3)]


@every_protocol
def test_a_link_judged_bad_is_tried_again_after_a_long_outage(protocol):
    net = served(protocol, "r-a a-b")
    net.cut("r", "a")
    assert "delivered" not in {fate(net, "b", wait_s=60) for _ in range(120)}
    net.set_link("r", "a", pdr=1)
    net.set_link("a", "r", pdr=1)
    net.advance(600)
    assert fate(net, "b") == "delivered"


@every_protocol
@pytest.mark.parametrize("shortcut", ["r>b", "b>r"])
@pytest.mark.parametrize("ends", ["br", "rb"])
def test_a_one_way_shortcut_is_sidelined(protocol, shortcut, ends):
    net = formed(f"r-a a-b {shortcut}", protocol)
    assert fate(net, *ends) == "delivered"
    assert path(net, *ends) == [ends[0], "a", ends[1]]


@pytest.mark.parametrize("protocol", ["loadng", "loadng-g3"])
def test_more_one_way_links_than_retries_are_learnt_over_hourly_polls(protocol):
    decoys = " ".join(f"r-x{i} x{i}>m" for i in range(7))
    net = formed(f"r-a a-b b-m {decoys}", protocol)
    assert [fate(net, "r", "m", wait_s=3600) for _ in range(5)][3:] == ["delivered"] * 2


@every_protocol
def test_requests_and_errors_are_limited(protocol):
    net = served(protocol, "r-a a-b", net_traversal_time_s=1)
    net.fail("r")
    before = net.control
    for _ in range(3000):
        net.send("b")
        net.advance(0.2)
    # In 600 s, rests of 2, 4, ... 128 s leave room for 10 discoveries of 3 RREQs. Each of the two
    # routers may seek, and each RREQ is sent by both.
    assert net.control["RREQ"] - before.get("RREQ", 0) <= 10 * 3 * 2 * 2
    assert net.control["RERR"] <= 20
    assert net.counters()["discovery_failed"] >= 5
    assert net.finish()["dropped"]["no_route"] > 2800


@every_protocol
@pytest.mark.parametrize(
    ("parameters", "reason"),
    [({"held_bytes": 0}, "hold_full"), ({"agenda_bytes": 128}, "table_full")],
)
def test_tables_far_too_small_give_named_drops(protocol, parameters, reason):
    net = network(GRID, protocol, **parameters)
    for meter in net.nodes[1:]:
        net.poll(meter)
    net.advance(600)
    run = net.finish()
    assert run["dropped"][reason] > 0
    assert run["in_flight"] == 0


@every_protocol
def test_two_routes_a_node_are_counted_as_too_few_but_serve(protocol):
    net = served(protocol, routes=2)
    assert net.counters()["table_full"] > 0


@every_protocol
@pytest.mark.parametrize("seed", range(8))
def test_every_meter_is_served_within_30_minutes_of_random_faults(protocol, seed):
    chance, mesh = random.Random(seed), random_mesh(seed, 14)
    one_way = [f"{a}>{b}" for a, b in chance.sample(sorted(map(sorted, nx.non_edges(mesh))), 6)]
    net = formed(" ".join([links_of(mesh), *one_way]), protocol, seed=seed, roots=["0"])
    for _ in range(60):
        node, link = chance.choice(net.nodes), chance.choice(sorted(mesh.edges))
        match chance.randrange(4):
            case 0:
                net.fail(node)
            case 1:
                net.reboot(node, remember=chance.random() < 0.5)
            case 2:
                net.set_link(*chance.sample(link, 2), pdr=chance.choice([0, 0.3]))
        net.poll(chance.choice([name for name in net.nodes if name != "0"]))
        net.advance(chance.expovariate(0.2))
    for node in net.nodes:
        net.recover(node, remember=False)
    for one, other in mesh.edges:
        net.set_link(one, other, pdr=1)
        net.set_link(other, one, pdr=1)
    for _ in range(10):  # of 146 s each
        unanswered = poll_all(net)
    assert unanswered == {}
    assert net.finish()["in_flight"] == 0
