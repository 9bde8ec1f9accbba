"""G3-PLC's form of LOADng."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sgroute
from loadng import wire
from loadng.networks import fate, formed, network
from loadng.wire import FAR, ME, ROOT, A, B, C, frames
from sgroute import DecodeError, InputError, Node
from support import graph

RREQ, RREP, RERR, PREQ, PREP, RLCREQ, RLCREP = 0, 1, 2, 252, 253, 254, 255
REPAIR, UNICAST, COMPOSITE = 0x80, 0x40, 0x0F


def g3(kind, *parts):
    return bytes([0x40, 1, kind]) + b"".join(parts)


def route(kind, originator, destination, seq=1, *, flags=0, cost=0, limit=8, hops=0, weak=0):
    rest = struct.pack(">HBHBB", seq, flags | COMPOSITE, cost, limit << 4 | hops, weak << 4)
    return g3(kind, destination, originator, rest)


def router(address=ME, **parameters):
    return Node("loadng-g3", address, preset="g3", **parameters)


def relayed(node, neighbour, frame, **options):
    return frames(node.receive(neighbour, frame, **options) + node.advance(5))


def on_a_route(**parameters):
    """A relay between FAR, behind A, and ROOT, behind B."""
    node = router(**parameters)
    relayed(node, A, route(RREQ, FAR, ROOT))
    node.sent(*relayed(node, B, route(RREP, ROOT, FAR)))
    return node


def test_an_rreq_with_the_preset():
    node = router(b"\0\x12")
    (request,) = frames(node.send(b"\0\0", b"x") + node.advance(1))
    assert request.data == bytes.fromhex("40 01 00 0000 0012 0001 4F 0000 80 00")


@given(
    kind=st.sampled_from([RREQ, RREP]),
    words=st.tuples(*[st.integers(0, 65535)] * 2),
    nibbles=st.tuples(*[st.integers(0, 15)] * 3),
    flags=st.sampled_from([0, REPAIR, UNICAST, REPAIR | UNICAST]),
)
def test_route_messages_decode(kind, words, nibbles, flags):
    (seq, cost), (limit, hops, weak) = words, nibbles
    frame = route(kind, A, B, seq, flags=flags, cost=cost, limit=limit, hops=hops, weak=weak)
    assert sgroute.decode("loadng-g3", frame) == {
        "type": ["RREQ", "RREP"][kind],
        "originator": "00:02",
        "destination": "00:03",
        "seq_num": seq,
        "route_repair": bool(flags & REPAIR),
        "unicast": bool(flags & UNICAST),
        "metric_type": 15,
        "route_cost": cost,
        "hop_limit": limit,
        "hop_count": hops,
        "weak_links": weak,
    }


HOP = {"address": "00:04", "metric_not_supported": True, "link_cost": 9}


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (
            g3(RERR, A, B, b"\1", C, b"\x70"),
            {"type": "RERR", "error_code": 1, "unreachable_address": "00:04", "hop_limit": 7},
        ),
        (
            g3(PREQ, A, B, b"\xf0\0\0\0", C, b"\x80\x09"),
            {"type": "PREQ", "metric_type": 15, "hops": [HOP]},
        ),
        (
            g3(PREP, A, ME, b"\0\0", B),
            {"type": "PREP", "metric_type": 0, "expected_originator": "00:01", "hops": []},
        ),
        (g3(RLCREQ, A, B, b"\xf0"), {"type": "RLCREQ", "metric_type": 15}),
        (g3(RLCREP, A, B, b"\xf0\x0c"), {"type": "RLCREP", "metric_type": 15, "link_cost": 12}),
    ],
)
def test_other_messages_decode_only_at_their_length(frame, expected):
    ends = {"destination": "00:02", "originator": "00:03"}
    assert sgroute.decode("loadng-g3", frame) == ends | expected
    for bad in frame[:-1], frame + b"\0", b"\x40\2" + frame[2:], g3(3, frame[3:]):
        with pytest.raises(DecodeError):
            sgroute.decode("loadng-g3", bad)


@pytest.mark.parametrize(
    ("lqi", "cost", "weak"), [(255, 4, 0), (120, 9, 0), (52, 12, 0), (0, 14, 1)]
)
def test_a_relay_adds_the_composite_cost_and_counts_weak_links(lqi, cost, weak):
    (copy,) = relayed(router(), A, route(RREQ, FAR, ROOT, cost=100, weak=2), lqi=lqi)
    assert copy.data == route(RREQ, FAR, ROOT, cost=100 + cost, limit=7, hops=1, weak=2 + weak)


def test_fields_saturate():
    (copy,) = relayed(router(), A, route(RREQ, FAR, ROOT, cost=65533, weak=15), lqi=0)
    assert copy.data == route(RREQ, FAR, ROOT, cost=65535, limit=7, hops=1, weak=15)
    assert relayed(router(), A, route(RREQ, FAR, ROOT, hops=14)) == []
    assert relayed(router(), A, route(RREQ, FAR, ME, hops=15)) == []


@pytest.mark.parametrize(
    ("second", "winner"),
    [
        ({"weak": 0, "cost": 900, "hops": 7}, B),
        ({"weak": 2, "cost": 1, "hops": 1}, A),
        ({"weak": 1, "cost": 49, "hops": 7}, B),
        ({"weak": 1, "cost": 51, "hops": 1}, A),
        ({"weak": 1, "cost": 50, "hops": 2}, B),
        ({"weak": 1, "cost": 50, "hops": 3}, A),
    ],
)
def test_the_order_is_weak_links_then_cost_then_hops(second, winner):
    node = router()
    node.receive(A, route(RREQ, FAR, ME, weak=1, cost=50, hops=3))
    (reply,) = relayed(node, B, route(RREQ, FAR, ME, **second))
    assert (reply.neighbour, reply.time_s, reply.data) == (winner, 4, route(RREP, ME, FAR))


def test_an_unacknowledged_rrep_blacklists_for_ten_minutes():
    node = router()
    node.sent(*relayed(node, A, route(RREQ, FAR, ME)), "no_ack")
    node.advance(590)
    assert (node.routes, relayed(node, A, route(RREQ, FAR, ME, 2))) == ({}, [])
    node.advance(10)
    assert relayed(node, A, route(RREQ, FAR, ME, 3))


def test_a_relay_repairs_with_the_packet_held():
    node = on_a_route()
    (packet,) = frames(node.receive(A, wire.data(FAR, ROOT, hops_left=8), "data"))
    (request,) = frames(node.sent(packet, "no_ack") + node.advance(5))
    assert request.data == route(RREQ, ME, ROOT, flags=REPAIR | UNICAST)
    (again,) = relayed(node, C, route(RREP, ROOT, ME, 2, flags=REPAIR))
    assert (again.neighbour, again.data) == (C, packet.data)


def test_the_rerr_follows_only_a_failed_repair():
    node = on_a_route()
    (packet,) = frames(node.receive(A, wire.data(FAR, ROOT, hops_left=8), "data"))
    assert not frames(node.sent(packet, "no_ack") + node.advance(39), "RERR")
    (error,) = frames(node.advance(5))
    assert (error.neighbour, error.data) == (A, g3(RERR, FAR, ME, b"\0", ROOT, b"\x80"))


def test_an_rrep_keeps_the_repair_flag():
    (reply,) = relayed(router(), A, route(RREQ, FAR, ME, flags=REPAIR | UNICAST))
    assert reply.data == route(RREP, ME, FAR, flags=REPAIR)


def test_path_discovery_appends_a_record_each_way():
    node = on_a_route()
    request = g3(PREQ, ROOT, FAR, b"\xf0\0\0\0", A, b"\0\5")
    (onward,) = relayed(node, A, request, lqi=120)
    assert (onward.neighbour, onward.data) == (B, request + ME + b"\0\x09")
    reply = g3(PREP, FAR, ROOT, b"\xe0\0", ROOT)
    (back,) = relayed(node, B, reply)
    assert (back.neighbour, back.data) == (A, reply + ME + b"\x80\0")


@pytest.mark.parametrize("sought", [ME, C])
def test_a_path_turns_back_at_its_destination_or_where_the_route_ends(sought):
    (reply,) = relayed(on_a_route(), A, g3(PREQ, sought, FAR, bytes(4)))
    assert (reply.neighbour, reply.data) == (A, g3(PREP, FAR, sought, b"\0\0", ME, ME, b"\0\1"))


def test_a_probe_that_goes_round_ends():
    node, record = on_a_route(), A + b"\0\1"
    (reply,) = relayed(node, A, g3(PREQ, ROOT, FAR, bytes(4), record * 14))
    assert reply.message == "PREP"
    assert relayed(node, A, g3(PREQ, ROOT, FAR, bytes(4), record * 15)) == []
    assert relayed(node, B, g3(PREP, FAR, ROOT, bytes(2), ROOT, record * 30)) == []


def test_a_neighbour_is_told_its_link_cost():
    (reply,) = relayed(router(), A, g3(RLCREQ, ME, A, b"\xf0"), lqi=52)
    assert (reply.neighbour, reply.data) == (A, g3(RLCREP, A, ME, b"\xf0\x0c"))
    assert relayed(router(), A, g3(RLCREQ, B, A, b"\xf0")) == []


@pytest.mark.parametrize("shortcut", ["r>c", "c>r"])
@pytest.mark.parametrize("seed", range(3))
def test_a_one_way_shortcut_costs_under_5_percent_of_polls(shortcut, seed):
    scenario = {
        "medium": "g3-cenelec-a",
        "topology": graph(f"r-a a-b b-c {shortcut}", snr_db=20),
        "duration_s": 86400,
        "traffic": [{"pattern": "poll", "nodes": ["c"]}],
    }
    (run,) = sgroute.run(scenario, protocols=["loadng-g3"], seed=seed, jobs=1)
    assert run["pdr"] > 0.95


def test_a_route_too_long_for_the_frame_is_a_named_drop():
    assert fate(formed({"generator": "line", "nodes": 17}, "loadng-g3"), "16") == "no_route"


def test_an_overloaded_channel_gives_named_drops():
    scenario = {
        "medium": "g3-cenelec-a",
        "topology": graph("r-a a-b r-c c-b", snr_db=5),
        "duration_s": 300,
        "traffic": [{"pattern": "report", "interval_s": 0.05}],
    }
    (run,) = sgroute.run(scenario, protocols=["loadng-g3"], jobs=1)
    assert run["delivered"] > 0
    assert run["dropped"]["queue_full"] > run["sent"] / 2


def test_g3_takes_only_short_addresses():
    with pytest.raises(InputError, match="2-octet addresses"):
        network("r-a", "loadng-g3", address_length=8)
