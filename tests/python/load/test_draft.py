"""draft-daniel-6lowpan-load-adhoc-routing-03, by section, with frames taken from its figures."""

from itertools import pairwise

import pytest

import sgroute
from support import graph, next_hop, path

FAR, FARTHER = b"\x77\x77", b"\x66\x66"  # addresses that no node has


def network(text, **settings):
    protocol = {"name": "load", "preset": "draft", **settings}
    return sgroute.Network({"medium": "ideal", "topology": graph(text)}, protocol, capture=True)


def route_message(kind, destination, originator, *, weak=0, cost=0, number=5, cost_type=0):
    return bytes([kind, 0x60, cost_type << 4 | weak, number, cost]) + destination + originator


def sent(net, source, name):
    frames = [f for f in net.frames if (f.source, f.message) == (source, name)]
    return [(f.target, sgroute.decode("load", f.data)) for f in frames]


def hear(net, node, sender, data):
    assert net.inject(node, sender, data)
    net.advance(0.1)


def send(net, source, destination=None):
    packet = net.send(source, destination)
    net.advance(10)
    return net.fate(packet)


def test_decode_reads_figure_1_with_mixed_address_lengths():
    data = bytes.fromhex("01 a0 03 2a 07 0102030405060708 0012")
    assert sgroute.decode("load", data) == {
        "type": 1,
        "message": "RREQ",
        "repair": True,
        "cost_type": 0,
        "weak_links": 3,
        "rreq_id": 42,
        "route_cost": 7,
        "destination": "01:02:03:04:05:06:07:08",
        "originator": "00:12",
    }


def test_decode_reads_figure_3_behind_a_mesh_header():
    assert sgroute.decode("load", bytes.fromhex("b8 0002 0001 03 80 01 0009")) == {
        "type": 3,
        "message": "RERR",
        "error_code": 1,
        "unreachable": "00:09",
        "mesh": {"hops_left": 8, "originator": "00:02", "final_destination": "00:01"},
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no message"),
        ("04", "type is unknown"),
        ("01 60 00 01 00 0001 00", "cut short"),
        ("03 80 00 0009 00", "octets follow"),
        ("b0 0002 0001 03 80 00 0009", "mesh header"),
        ("b8 0002 0001 01 60 00 01 00 0001 0002", "takes no mesh header"),
    ],
)
def test_malformed_frames_are_named_and_counted(text, cause):
    with pytest.raises(sgroute.DecodeError, match=cause):
        sgroute.decode("load", bytes.fromhex(text))
    net = network("r-a")
    assert not net.inject("a", "r", bytes.fromhex(text))
    assert net.counters("a")["malformed"] == 1


@pytest.mark.parametrize(("length", "octets"), [(2, 9), (8, 21)])
def test_a_discovery_gives_both_ends_a_route(length, octets):
    net = network("r-a a-b b-c", address_length=length)
    assert send(net, "c") == "delivered"
    assert path(net, "c", "r") == list("cbar")
    assert path(net, "r", "c") == list("rabc")
    assert (net.control["RREQ"], net.control["RREP"]) == (3, 3)
    assert {len(f.data) for f in net.frames if f.kind == "control"} == {octets}


def test_6_1_retries_take_the_next_id_one_traversal_apart():
    net = network("r-a b>a", net_traversal_time_s=2)
    assert send(net, "r", "b") == "no_route"

    ids = [m["rreq_id"] for _, m in sent(net, "r", "RREQ")]
    assert [(number - ids[0]) % 256 for number in ids] == [0, 1, 2, 3]
    times = [f.time_s for f in net.frames if f.source == "r"]
    assert [b - a for a, b in pairwise(times)] == pytest.approx([2, 2, 2])
    assert net.counters("r")["discovery_failed"] == 1


def test_6_1_two_rreqs_a_second():
    net = network("r-a r-b r-c r-d r-e")
    packets = [net.send("r", meter) for meter in "abcde"]
    net.advance(10)

    assert {net.fate(packet) for packet in packets} == {"delivered"}
    times = [f.time_s for f in net.frames if (f.source, f.message) == ("r", "RREQ")]
    assert len(times) == 5
    assert min(b - a for a, b in pairwise(times)) > 0.498  # a frame may queue for a hop's time


def test_6_2_a_relay_passes_on_only_the_first_copy():
    net = network("r-x a-x")
    hear(net, "x", "r", route_message(1, FAR, FARTHER, weak=2, cost=9))
    hear(net, "x", "a", route_message(1, FAR, FARTHER, cost=1))
    assert [(m["weak_links"], m["route_cost"]) for _, m in sent(net, "x", "RREQ")] == [(2, 10)]


def test_6_2_costs_saturate():
    net = network("r-x", weak_lqi=255)
    net.set_link("r", "x", snr_db=10)
    hear(net, "x", "r", route_message(1, FAR, FARTHER, weak=15, cost=255))
    assert [(m["weak_links"], m["route_cost"]) for _, m in sent(net, "x", "RREQ")] == [(15, 255)]


def test_6_3_the_destination_answers_each_strictly_cheaper_copy():
    net = network("a-d b-d c-d e-d")
    for sender, weak, cost in [("a", 1, 2), ("b", 1, 2), ("c", 0, 9), ("e", 1, 0)]:
        hear(net, "d", sender, route_message(1, net.address("d"), FAR, weak=weak, cost=cost))
    assert [target for target, _ in sent(net, "d", "RREP")] == ["a", "c"]
    assert sent(net, "d", "RREQ") == []


def test_6_3_a_longer_route_beats_a_weak_link():
    net = network("r-a a-d", weak_lqi=52)
    net.set_link("r", "d", snr_db=2.5)  # LQI 50
    net.set_link("d", "r", snr_db=2.5)
    assert send(net, "d") == "delivered"
    assert path(net, "d", "r") == list("dar")


def test_6_4_a_relay_passes_on_only_better_rreps_of_requests_that_it_knows():
    net = network("r-x a-x b-x")
    hear(net, "x", "a", route_message(2, FAR, FARTHER, cost=1))
    hear(net, "x", "r", route_message(1, FAR, FARTHER))
    for sender, cost in [("a", 5), ("b", 5), ("b", 3), ("a", 4)]:
        hear(net, "x", sender, route_message(2, FAR, FARTHER, cost=cost))
    assert [(to, m["route_cost"]) for to, m in sent(net, "x", "RREP")] == [("r", 6), ("r", 4)]


def test_6_5_local_repair_saves_the_packet():
    net = network("r-a a-b b-d c-d")
    send(net, "r", "d")
    net.set_link("a", "c", pdr=1)
    net.set_link("c", "a", pdr=1)
    net.fail("b")

    assert send(net, "r", "d") == "delivered"
    assert path(net, "r", "d") == list("racd")
    _, repair = sent(net, "a", "RREQ")[-1]
    assert repair["repair"]
    assert repair["originator"] == net.address("a").hex(":")
    assert [m["repair"] for _, m in sent(net, "d", "RREP")] == [False, True]
    assert "RERR" not in net.control


@pytest.mark.parametrize(("local_repair", "repairs"), [(True, 4), (False, 0)])
def test_6_5_an_rerr_goes_back_to_the_source(local_repair, repairs):
    net = network("r-a a-b b-d", local_repair=local_repair)
    send(net, "r", "d")
    net.fail("d")

    assert send(net, "r", "d") == "no_route"
    assert sum(m["repair"] for _, m in sent(net, "b", "RREQ")) == repairs
    assert [(f.source, f.target) for f in net.frames if f.message == "RERR"] == [
        ("b", "a"),
        ("a", "r"),
    ]
    assert [next_hop(net, node, "d") for node in "rab"] == [None] * 3


def test_6_5_only_the_next_hop_can_withdraw_a_route():
    net = network("r-a a-d r-b")
    send(net, "r", "d")
    hear(net, "r", "b", b"\x03\x80\x00" + net.address("d"))
    assert next_hop(net, "r", "d") == "a"
    hear(net, "r", "a", b"\x03\x80\x00" + net.address("d"))
    assert next_hop(net, "r", "d") is None


def test_an_unknown_cost_type_is_refused_by_the_destination_alone():
    net = network("r-d r-x")
    rreq = route_message(1, net.address("d"), net.address("r"), cost_type=7)
    hear(net, "x", "r", rreq)
    hear(net, "d", "r", rreq)
    assert [(to, m["error_code"]) for to, m in sent(net, "d", "RERR")] == [("r", 2)]
    assert len(net.frames) == 1


def test_use_renews_a_route_and_disuse_ends_it():
    net = network("r-a a-b", route_hold_s=30)
    assert {send(net, "b") for _ in range(20)} == {"delivered"}
    assert len(sent(net, "b", "RREQ")) == 1
    net.advance(30)
    assert net.routes("b") == []


@pytest.mark.parametrize(
    ("protocol", "cause"),
    [
        ({"name": "load", "address_length": 4}, "2 or 8 octets"),
        ({"name": "load-g3", "address_length": 8}, "2 octets"),
        ({"name": "load", "net_traversal_time_s": 9, "request_hold_s": 8}, "never end"),
        ({"name": "load-g3", "rrep_wait_s": 5, "net_traversal_time_s": 5}, "too late"),
    ],
)
def test_unsafe_settings_are_refused(protocol, cause):
    with pytest.raises(sgroute.InputError, match=cause):
        sgroute.Network({"medium": "ideal", "topology": graph("r-a")}, protocol)
