"""Restarts, broken links, a lost controller and small tables, on both control channels."""

import struct

import pytest

import sgroute
from support import graph, next_hop, path

DIAMOND = "r-a r-b a-m b-m m-x"


@pytest.fixture(params=["out-of-band", "in-band"])
def start(request):
    def started(topology, medium="ideal", events=(), seconds=10, **parameters):
        scenario = {
            "medium": medium,
            "topology": graph(topology) if isinstance(topology, str) else topology,
            "event": list(events),
        }
        protocol = {"name": "omc-rpl-sdn", "channel": request.param, **parameters}
        network = sgroute.Network(scenario, protocol)
        network.advance(seconds)
        return network

    return started


def fates(network, meters, poll=True, seconds=5):
    packets = [network.poll(meter) if poll else network.send(meter) for meter in meters]
    network.advance(seconds)
    return {network.fate(packet) for packet in packets}


def test_a_reserved_parent_takes_the_packet_that_found_the_failure(start):
    network = start(DIAMOND)
    network.fail(next_hop(network, "m", "r"))
    assert fates(network, "x", poll=False, seconds=0.1) == {"delivered"}


def test_nodes_keep_forwarding_without_their_controller():
    cut = {"at_s": 10, "action": "cut-backhaul", "for_s": 7200}
    scenario = {"medium": "ideal", "topology": graph(DIAMOND), "event": cut}
    network = sgroute.Network(scenario, "omc-rpl-sdn")
    network.advance(3600)
    assert fates(network, "abmx") == {"delivered"}
    network.fail(next_hop(network, "m", "r"))
    new_class = network.send("x", traffic_class=1)
    assert fates(network, "mx", poll=False, seconds=10) == {"delivered"}
    assert network.fate(new_class) == "delivered"

    network.advance(3600 + 600)
    assert fates(network, "mx") == {"delivered"}
    assert {route.traffic_class for route in network.routes("x")} == {1, 4}


def test_packets_with_no_entry_do_not_each_ask_the_controller():
    cut = {"at_s": 10, "action": "cut-backhaul", "for_s": 7200}
    scenario = {"medium": "ideal", "topology": graph("r-m"), "event": cut}
    network = sgroute.Network(scenario, {"name": "omc-rpl-sdn", "reply_timeout_s": 1})
    network.advance(20)
    for _ in range(1000):
        network.send("m", traffic_class=1)
        network.advance(0.1)
    assert 1 <= network.control["PACKET_IN"] <= 7  # waits that double from 1 s fill 100 s


@pytest.mark.parametrize("remember", [True, False])
def test_a_restarted_root_reaches_everyone_again(start, remember):
    network = start({"generator": "line", "nodes": 31})
    for _ in range(3):  # without its counter, it meets first its own epoch and then newer ones
        network.reboot(network.roots[0], remember=remember)
        network.advance(15)
        assert len(network.routes(network.roots[0])) == 30
        assert fates(network, network.nodes[1:]) == {"delivered"}
    assert network.counters()["left"] == 0


def test_a_restarted_relay_is_served_again(start):
    network = start("r-a a-b b-c")
    for _ in range(3):
        network.reboot("b", remember=False)
        network.advance(5)
        assert fates(network, "bc") == {"delivered"}


def test_nodes_leave_a_dead_root_for_a_live_one(start):
    network = start({**graph("r-a a-b b-c c-d d-e e-s"), "roots": ["r", "s"]}, seconds=300)
    assert (path(network, "b", "r")[-1], path(network, "d", "s")[-1]) == ("r", "s")
    network.fail("r")
    network.advance(600)
    assert path(network, "a", "s") == list("abcdes")


def test_a_subtree_that_is_cut_off_detaches_and_falls_quiet(start):
    network = start("r-a a-b a-c b-c c-d")
    network.cut("r", "a")
    assert fates(network, "abcd", poll=False, seconds=60) == {"timeout"}
    assert not any(network.routes(node) for node in "abcd")
    network.advance(1800)
    before = sum(network.control.values())
    network.advance(3600)
    assert sum(network.control.values()) - before < 5 * 100  # under two a minute from each

    network.set_link("r", "a", pdr=1)
    network.set_link("a", "r", pdr=1)
    network.advance(300)
    assert fates(network, "abcd") == {"delivered"}


def test_a_repair_may_lead_through_a_former_child(start):
    network = start("r-a a-b r-c c-d d-b")
    network.cut("r", "a")
    assert fates(network, "a", poll=False) == {"delivered"}
    assert path(network, "a", "r") == list("abdcr")


def test_one_lost_poll_mends_the_way_down(start):
    network = start("r-t t-a t-b a-m b-m")
    network.fail(next_hop(network, "m", "r"))
    assert fates(network, "m") == {"no_ack"}
    assert fates(network, "m") == {"delivered"}


def test_a_root_finds_another_first_hop_in_time_for_the_packet(start):
    network = start(DIAMOND)
    network.fail(next_hop(network, "m", "r"))
    assert fates(network, "x") == {"delivered"}


def test_a_one_way_link_is_not_used(start):
    network = start("r-a a-m r>m")
    assert path(network, "m", "r") == list("mar")
    assert fates(network, "m") == {"delivered"}


def test_a_link_that_was_judged_bad_comes_back(start):
    network = start("r-m r-a a-m")
    network.set_link("m", "r", pdr=0)
    assert fates(network, "m", poll=False) == {"delivered"}
    assert next_hop(network, "m", "r") == "a"
    network.set_link("m", "r", pdr=1)
    network.advance(1800)
    assert next_hop(network, "m", "r") == "r"


def test_two_similar_lossy_parents_do_not_flap(start):
    network = start(graph(DIAMOND, pdr=0.9))
    for _ in range(3600):
        network.send("m")
        network.advance(1)
    assert network.counters("m")["parent_changed"] <= 20


def test_everyone_joins_after_a_blackout_of_a_dense_area(start):
    blackout = {"at_s": 30, "action": "blackout", "for_s": 5, "remember": False}
    area = {"generator": "random", "nodes": 50, "side_m": 120}
    network = start(area, "802.15.4", [blackout], seconds=95)
    assert all(network.routes(node) for node in network.nodes)


def test_a_steady_network_only_refreshes_and_never_lapses(start):
    network = start({"generator": "grid", "nodes": 16}, seconds=600)
    before = network.control
    for _ in range(60):
        assert fates(network, network.nodes[1:], seconds=120) == {"delivered"}
    grown = {name for name, count in network.control.items() if count > before[name]}
    assert grown == {"LLDP", "LLDP_PROBE", "PACKET_IN_STATUS"}
    assert network.counters()["left"] == 0


def test_a_neighbour_table_far_below_the_density_still_serves_everyone(start):
    area = {"generator": "random", "nodes": 40, "side_m": 500}
    network = start(area, seconds=60, neighbours=2, links=1)
    assert fates(network, network.nodes[1:]) == {"delivered"}
    assert network.counters()["table_full"] > 0


def test_a_full_controller_refuses_nodes_until_one_has_lapsed(start):
    network = start("r-a r-b r-c", nodes=3)
    served = [node for node in "abc" if network.routes(node)]
    (refused,) = set("abc") - set(served)
    assert network.counters("r")["table_full"] > 0
    assert fates(network, refused, poll=False, seconds=60) == {"timeout"}
    network.fail(served[0])
    network.advance(1800)
    assert fates(network, [served[1], refused]) == {"delivered"}


def test_packets_that_cannot_go_are_dropped_by_name(start):
    network = start("r-a a-b b-c", seconds=0, held_bytes=0)
    assert fates(network, "a", poll=False) == {"hold_full"}
    too_big, too_long = network.send("c", size=2300), network.send("r", "c", size=2250)
    network.advance(1)
    assert (network.fate(too_big), network.fate(too_long)) == ("too_big", "route_too_long")

    network = start("r-a a-b b-c", hop_limit=2)
    assert fates(network, "b") == {"delivered"}
    assert fates(network, "c", seconds=60) <= {"hop_limit", "timeout"}


def test_a_packet_with_a_wrong_checksum_is_not_delivered():
    scenario = {"medium": "ideal", "topology": graph("r-a")}
    network = sgroute.Network(scenario, "omc-rpl-sdn", capture=True)
    network.advance(5)
    assert fates(network, "a", poll=False) == {"delivered"}
    (packet,) = (frame.data for frame in network.frames if frame.kind == "data")
    assert not network.inject("r", "a", packet[:-1] + bytes([packet[-1] ^ 1]), "data")
    assert network.inject("r", "a", packet, "data")
    assert network.packets["duplicates"].tolist() == [1]


def test_a_restarted_controller_learns_the_classes_again(start):
    network = start(DIAMOND)
    network.send("x", traffic_class=1)
    network.advance(5)
    network.reboot("r")
    network.advance(15)
    network.send("x", traffic_class=1)
    network.advance(5)
    assert {route.traffic_class for route in network.routes("r")} == {1, 4}


def test_entries_that_form_a_loop_are_found_and_replaced():
    scenario = {"medium": "ideal", "topology": graph("r-a a-b b-c c-a")}
    network = sgroute.Network(scenario, "omc-rpl-sdn", capture=True)
    network.advance(600)

    def misdirect(node, neighbour):
        """Hands a node a group as if from its controller, which knows nothing of it."""
        last = [f for f in network.frames if (f.source, f.message) == (node, "PACKET_IN_STATUS")][
            -1
        ]
        links = sgroute.decode("openflow", last.data)["messages"][0]["status"]["links"]
        address = f"fd00::ff:fe00:{network.address(neighbour)[-1]}"
        (port,) = (link["port"] for link in links if link["address"] == address)
        bucket = struct.pack(">HHIIxxxxHHI8x", 32, 0, port, 2**32 - 1, 0, 16, port)
        group_mod = struct.pack(">BBHIHBxI", 4, 15, 48, 0, 1, 3, 4) + bucket
        assert network.inject(node, "r", group_mod, "backhaul")

    misdirect("a", "b")
    misdirect("b", "c")
    assert path(network, "a", "r") == ["a", "b", "c", None]
    assert fates(network, "a", poll=False) == {"loop"}
    assert sum(frame.kind == "data" for frame in network.frames) < 10
    network.advance(300)
    assert [path(network, node, "r") for node in "bc"] == [list("bar"), list("car")]
