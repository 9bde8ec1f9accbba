"""Faults that other RPL stacks have shipped, and recovery from restarts and full tables."""

import itertools

import pytest

from rpl import wire
from rpl.networks import both_modes, both_protocols, formed, join, line, parent, start, unserved
from support import graph

with_and_without_memory = pytest.mark.parametrize("remember", [True, False])
GRID = {"generator": "grid", "nodes": 25}
CLIQUE = " ".join(f"{one}-{other}" for one, other in itertools.combinations(range(30), 2))


@both_protocols
@both_modes
@with_and_without_memory
def test_commands_reach_everyone_soon_after_the_root_reboots(name, mode, remember):
    network = formed(GRID, name, mode=mode)
    for _ in range(3):
        network.reboot(network.roots[0], remember=remember)
        network.advance(20)
        assert unserved(network) == []
    assert all(route.destination != network.roots[0] for route in network.routes(network.roots[0]))


def test_routes_return_even_if_a_rebooted_root_hears_nobody_at_first():
    network = formed(line(3))
    network.cut("0", "1")
    network.reboot("0", remember=False)
    network.advance(1)
    join(network, "0", "1")
    network.advance(290)
    assert unserved(network) == []


@both_protocols
def test_nodes_leave_a_dead_root_for_its_replacement(name):
    network = start("r-a a-b b-c a-c c-s", name, roots=["r", "s"])
    network.fail("s")
    network.advance(60)
    network.fail("r")
    network.recover("s")
    network.advance(700)
    assert {network.routes(node)[0].destination for node in "abc"} == {"s"}
    commands = [network.send("s", node) for node in "abc"]
    network.advance(1)
    assert {network.fate(command) for command in commands} == {"delivered"}


@both_modes
@with_and_without_memory
def test_a_rebooted_node_registers_again_and_a_late_dao_is_ignored(mode, remember):
    network = formed("r-a r-b a-m", mode=mode)
    network.advance(5000)  # its Path Sequence is now well past its starting value
    old = wire.messages(network, "DAO", "m")[-1]["frame"]
    network.cut("a", "m")
    join(network, "b", "m")
    network.reboot("m", remember=remember)
    network.advance(20)
    assert unserved(network, ["m"]) == []
    refusals = [ack for ack in wire.messages(network, "DAO_ACK") if ack["status"]]
    assert bool(refusals) != remember
    assert network.inject("a", "m", old.data)
    network.advance(1)
    assert unserved(network, ["m"]) == []


@both_modes
def test_a_rebooted_relay_gets_its_routes_back_and_adopts_no_child(mode):
    network = formed(line(5), mode=mode)
    network.reboot("2", remember=False)
    for _ in range(200):
        network.advance(0.01)
        assert parent(network, "2") in (None, "1")
    network.advance(20)
    assert unserved(network) == []


@both_protocols
def test_a_severed_subtree_poisons_first_and_detaches_without_counting_up(name):
    network = formed("r-a a-b a-c b-c b-d c-d d-e", name)
    network.cut("r", "a")
    network.send("a")
    network.advance(30)
    assert [parent(network, node) for node in "abcde"] == [None] * 5
    assert wire.messages(network, "DIO", "a", since_s=60)[0]["rank"] == wire.INFINITE_RANK
    ranks = {dio["rank"] for dio in wire.messages(network, "DIO", since_s=60)}
    assert max(ranks - {wire.INFINITE_RANK}, default=0) <= 128 * 8


def test_the_rank_ceiling_outlasts_detaching_but_not_the_hold():
    ring = f"{line(9)} 9-0"
    network = formed(ring, max_rank_increase=256, detach_hold_s=120)
    network.cut("0", "1")
    network.send("1")
    network.advance(100)
    assert parent(network, "1") is None
    network.advance(300)
    assert parent(network, "1") == "2"
    assert unserved(network) == []


def test_a_rank_near_infinity_does_not_wrap():
    network = start("r-a a-b", objective="of0")
    network.fail("r")
    offer = wire.dio(wire.address(network, "r"), 0xFFF0)
    network.inject("a", "b", wire.icmp(wire.link_local(network, "b"), wire.ALL_RPL_NODES, offer))
    assert network.routes("a") == []


@pytest.mark.parametrize("flags", [0, wire.DOWN | wire.FORWARDING_ERROR])
def test_a_packet_that_comes_back_clears_the_stale_route(flags):
    network = formed(line(3), mode="storing")
    packet = wire.data(wire.address(network, "0"), wire.address(network, "3"), flags, 3)
    network.inject("1", "2", packet, "data")
    network.advance(1)
    assert "3" not in [route.destination for node in "01" for route in network.routes(node)]
    assert [(f.source, f.target) for f in network.frames if f.kind == "data"] == [("1", "0")]
    assert {dio["version_number"] for dio in wire.messages(network, "DIO")} == {240}


def test_a_stream_of_solicitations_does_not_postpone_the_dio():
    network = formed("r-a")
    imin_s = 2 ** network.parameters("r")["dio_interval_min"] / 1000
    dis = wire.icmp(wire.link_local(network, "a"), wire.ALL_RPL_NODES, bytes([155, 0, 0, 0, 0, 0]))
    for _ in range(40):
        network.inject("r", "a", dis)
        network.advance(imin_s / 4)
    assert 8 <= len(wire.messages(network, "DIO", "r", since_s=60)) <= 10


@both_protocols
def test_everyone_joins_after_power_returns_to_a_dense_area(name):
    network = start(CLIQUE, name, medium="802.15.4")
    for _ in range(2):
        network.advance(60)
        assert all(parent(network, node) for node in range(1, 30))
        for node in network.nodes:
            network.reboot(node, remember=False)


@both_modes
def test_a_stable_network_sends_only_renewals_and_routes_never_lapse(mode):
    network = formed(line(3), mode=mode, route_lifetime_s=600)
    for _ in range(300):
        network.advance(20)
        assert len(network.routes("0")) == 3
    times = [dao["frame"].time_s for dao in wire.messages(network, "DAO", "3")]
    gaps = [later - earlier for earlier, later in itertools.pairwise(times)]
    assert 200 <= min(gaps) < max(gaps) <= 301
    for node in network.nodes:
        assert len({dio["dtsn"] for dio in wire.messages(network, "DIO", node)}) == 1


def test_a_change_of_dtsn_reaches_everyone_despite_suppression():
    layers = [["r"], *([f"{row}{n}" for n in range(8)] for row in "abc")]
    links = [f"{x}-{y}" for up, down in itertools.pairwise(layers) for x in up for y in down]
    network = formed(" ".join(links), dio_redundancy=1, probe_interval_s=0)
    network.advance(240)
    last = wire.messages(network, "DIO", "r")[-1]
    raised = wire.dio(wire.address(network, "r"), 128, dtsn=(last["dtsn"] + 1) % 256)
    for child in layers[1]:
        network.inject(
            child, "r", wire.icmp(wire.link_local(network, "r"), wire.ALL_RPL_NODES, raised)
        )
    network.advance(10)
    daos = wire.messages(network, "DAO", since_s=300)
    assert len({wire.option(dao, "rpl_target")["target_prefix"] for dao in daos}) == 24


def test_a_no_path_counts_only_from_the_current_next_hop():
    network = formed("r-a r-b a-m", mode="storing")
    sequence = wire.option(wire.messages(network, "DAO", "m")[-1], "transit_information")
    no_path = wire.dao(wire.address(network, "m"), sequence["path_sequence"], lifetime=0)
    for sender, kept in (("b", True), ("a", False)):
        ends = wire.link_local(network, sender), wire.link_local(network, "r")
        assert network.inject("r", sender, wire.icmp(*ends, no_path))
        assert ("m" in [route.destination for route in network.routes("r")]) == kept


def test_each_move_withdraws_the_old_path_and_keeps_the_new():
    network = formed("r-a a-b b-c c-m r-x x-y r-z", mode="storing")
    for old, new in (("c", "y"), ("y", "z")):
        join(network, new, "m")
        network.reboot(new)  # so that its DIOs come soon
        network.advance(60)
        assert parent(network, "m") == new
        assert "m" not in [route.destination for route in network.routes(old)]
        assert unserved(network) == []


def test_a_child_that_a_full_parent_refuses_moves_on():
    network = start("r-a a-m r-x x-z z-m", mode="storing", override=[{"nodes": "a", "routes": 0}])
    network.advance(300)
    assert parent(network, "m") == "z"
    assert network.counters("a")["table_full"] > 0
    assert unserved(network) == []


@both_protocols
def test_two_neighbour_slots_suffice_in_a_crowd_and_take_a_returning_root(name):
    network = formed(CLIQUE, name, neighbours=2)
    network.fail("0")
    network.advance(900)
    assert not any(parent(network, node) for node in range(1, 30))
    network.recover("0")
    network.advance(60)
    assert unserved(network) == []


def test_tables_that_are_far_too_small_give_named_drops():
    network = formed(line(4), routes=2, packet_hold_s=5, held_bytes=256)
    polls = [network.poll(node) for node in (1, 2, 3, 4, 4, 4, 4)]
    network.advance(10)
    fates = [network.fate(poll) for poll in polls]
    assert fates[:2] == ["delivered"] * 2
    assert set(fates[2:]) == {"no_route", "hold_full"}
    assert network.counters("0")["table_full"] > 0


def test_two_similar_lossy_parents_cause_little_flapping_and_a_dead_one_is_left():
    links = graph("r-a r-b")["links"] + graph("a-m b-m", pdr=0.8)["links"]
    network = formed({"links": links})
    for _ in range(3600):
        network.send("m")
        network.advance(1)
    assert network.counters("m")["parent_changed"] <= 6
    network.fail(parent(network, "m"))
    packet = network.send("m")
    network.advance(2)
    assert network.fate(packet) == "delivered"


@both_protocols
@pytest.mark.parametrize("text", ["r-m", "r-m r-a a-b b-m"])
def test_a_link_that_was_judged_bad_is_used_again(name, text):
    network = formed(text, name)
    network.cut("r", "m")
    network.send("m")
    network.advance(600)
    assert parent(network, "m") != "r"
    join(network, "r", "m")
    network.advance(1500)
    assert parent(network, "m") == "r"


@both_protocols
@pytest.mark.parametrize("link_acks", [True, False])
def test_a_one_way_link_is_not_used(name, link_acks):
    network = start("r>m r-a a-b b-m", name, link_acks=link_acks)
    network.advance(60 if link_acks else 600)
    assert parent(network, "m") == "b"
    assert unserved(network) == []


@both_modes
def test_silent_meters_notice_a_dead_parent(mode):
    network = formed("r-a a-m m-n r-b b-c c-m", mode=mode)
    network.fail("a")
    network.advance(620)  # two probe intervals
    assert unserved(network, ["m", "n"]) == []


def test_the_root_hears_where_a_source_route_broke():
    network = formed(line(3))
    network.fail("3")
    poll = network.poll("3")
    network.advance(5)
    assert network.fate(poll) == "no_ack"
    assert network.counters("0")["link_broken"] == 1


def test_a_packet_that_circles_is_dropped_though_its_ranks_look_right():
    network = formed(line(3))
    packet = wire.data(wire.address(network, "3"), wire.address(network, "0"), 0, sender_rank=9)
    for hop_limit, flags in ((64, 0), (64, 0), (62, 0), (60, wire.RANK_ERROR)):
        lap = packet[:7] + bytes([hop_limit]) + packet[8:44] + bytes([flags]) + packet[45:]
        network.inject("1", "2", lap, "data")
    network.advance(1)
    assert [f.data[44] for f in network.frames if f.kind == "data"] == [0, 0, wire.RANK_ERROR]


def test_a_node_whose_path_sequence_has_outrun_the_record_is_accepted_again():
    network = formed("r-m", mode="storing", route_lifetime_s=600)
    network.advance(6000)  # onto the circle, where 240 on record makes it look stale
    ends = wire.link_local(network, "m"), wire.link_local(network, "r")
    network.inject("r", "m", wire.icmp(*ends, wire.dao(wire.address(network, "m"), 240)))
    network.advance(310)
    statuses = [ack["status"] for ack in wire.messages(network, "DAO_ACK", since_s=6060)]
    assert statuses[:2] == [129, 0]
