"""One router against frames written from draft-clausen-lln-loadng-15."""

import math
import struct

import pytest

from loadng import wire
from loadng.wire import FAR, ME, ROOT, A, B, C, events, fields, frames, rerr, rrep, rreq
from sgroute import DecodeError, InputError, Node
from sgroute.node import Dropped


def router(protocol="loadng", **parameters):
    return Node(protocol, ME, **{"max_hops": 10, **parameters})


def relayed(node, neighbour, packet, **options):
    """What a router broadcasts or unicasts within a second of a packet."""
    return frames(node.receive(neighbour, packet, **options) + node.advance(1))


def on_a_route(**parameters):
    """A relay between FAR, behind A, and ROOT, behind B."""
    node = router(**parameters)
    relayed(node, A, rreq(FAR, ROOT))
    (reply,) = relayed(node, B, rrep(ROOT, FAR))
    node.sent(reply)
    return node


@pytest.mark.parametrize(("metric", "value"), [("hops", None), ("etx", 0.0)])
def test_an_rreq_is_as_in_appendix_b(metric, value):
    node = router(metric=metric)
    (request,) = frames(node.send(FAR, b"x") + node.advance(1))
    assert (request.neighbour, request.data) == (None, rreq(ME, FAR, 1, metric=value))


def test_a_relay_changes_only_the_mutable_fields():
    unknown = wire.tlv(200, b"kept", 7)
    (copy,) = relayed(router(), A, rreq(FAR, ROOT, 9, hops=2, limit=5, metric=2.5, extra=unknown))
    assert copy.data == rreq(FAR, ROOT, 9, hops=3, limit=4, metric=3.5, extra=unknown)


@pytest.mark.parametrize("received", [wire.tlv(128, b"\1\2", 252), wire.tlv(128, bytes(4), 0)])
def test_an_unknown_metric_falls_back_to_hop_count(received):
    (copy,) = relayed(router(), A, rreq(FAR, ROOT, extra=received))
    assert copy.data == rreq(FAR, ROOT, hops=1, limit=9)


@pytest.mark.parametrize(
    ("second", "travels"),
    [
        ({"seq": 5, "metric": 3}, False),
        ({"seq": 5, "metric": 4}, False),
        ({"seq": 5, "metric": 2}, True),
        ({"seq": 5, "metric": 3, "hops": 1}, True),
        ({"seq": 5}, False),
        ({"seq": 4, "metric": 1}, False),
        ({"seq": 6, "metric": 9}, True),
        ({"seq": 5 + 32767, "metric": 9}, True),
        ({"seq": 5 + 32768, "metric": 1}, False),
    ],
)
def test_only_a_newer_or_cheaper_copy_travels_on(second, travels):
    node = router()
    relayed(node, A, rreq(FAR, ROOT, 5, hops=2, metric=3))
    assert bool(relayed(node, B, rreq(FAR, ROOT, **{"hops": 2, **second}))) == travels


def test_sequence_numbers_wrap():
    node = router()
    assert all(relayed(node, A, rreq(FAR, ROOT, seq)) for seq in (65534, 65535, 0, 1))


def test_a_better_copy_replaces_one_that_still_waits():
    node = router()
    for packet in rreq(FAR, C, 1), rreq(FAR, ROOT, 2, metric=5), rreq(FAR, ROOT, 2, metric=1):
        node.receive(A, packet)
    assert {frame.data for frame in frames(node.advance(1))} == {
        rreq(FAR, C, 1, hops=1, limit=9),
        rreq(FAR, ROOT, 2, hops=1, limit=9, metric=2),
    }


@pytest.mark.parametrize(
    "packet",
    [
        rreq(FAR, ROOT, limit=1),
        rreq(FAR, ROOT, limit=0),
        rreq(FAR, ROOT, hops=254),
        rreq(FAR, ROOT, hops=255),
        rreq(ME, ROOT),
        rreq(b"\0\0\0\6", b"\0\0\0\7"),
    ],
)
def test_what_is_not_relayed(packet):
    assert relayed(router(), A, packet) == []


def test_a_huge_metric_saturates():
    (copy,) = relayed(router(), A, rreq(FAR, ROOT, metric=3e38))
    (metric,) = struct.unpack(">f", fields(copy)["tlvs"][0]["value"])
    assert metric == pytest.approx(2**32 / 128)


def test_the_destination_answers_once_along_the_best_path():
    node = router()
    node.receive(A, rreq(FAR, ME, metric=5))
    (reply,) = relayed(node, B, rreq(FAR, ME, metric=2))
    assert (reply.neighbour, reply.data) == (B, rrep(ME, FAR, 1, metric=0))


def test_the_way_back_carries_data_only_once_the_rrep_is_acknowledged():
    node = router()
    (reply,) = relayed(node, A, rreq(FAR, ME))
    assert node.routes == {}
    node.sent(reply)
    assert node.routes == {FAR: A}


def test_without_bidirectional_only_an_rreq_gives_a_route():
    node = router(bidirectional_only=False)
    node.receive(A, rreq(FAR, ROOT))
    assert node.routes == {FAR: A}


def test_an_rrep_releases_held_packets_in_order():
    node = router()
    asked = node.send(FAR, b"one") + node.send(FAR, b"two") + node.advance(1)
    assert len(frames(asked)) == 1
    sent = relayed(node, A, rrep(FAR, ME))
    assert [(frame.neighbour, frame.data) for frame in sent] == [
        (A, wire.data(ME, FAR, b"one")),
        (A, wire.data(ME, FAR, b"two")),
    ]


def test_an_rrep_ack_is_sent_when_asked_even_for_a_duplicate():
    node = router()
    assert relayed(node, A, rrep(FAR, ME, 7)) == []
    (ack,) = relayed(node, A, rrep(FAR, ME, 7, flags=wire.ACK_REQUIRED))
    assert (ack.neighbour, ack.data) == (A, wire.rrep_ack(FAR, 7))


@pytest.mark.parametrize(
    ("sender", "ack", "accepted"),
    [(A, (ME, 1), True), (B, (ME, 1), False), (A, (ME, 2), False), (A, (C, 1), False)],
)
def test_a_missing_rrep_ack_blacklists_the_neighbour_for_a_while(sender, ack, accepted):
    node = router(rrep_ack_required=True, rrep_ack_timeout_s=2, blacklist_hold_s=20)
    (reply,) = relayed(node, A, rreq(FAR, ME))
    assert reply.data == rrep(ME, FAR, 1, flags=wire.ACK_REQUIRED)
    node.receive(sender, wire.rrep_ack(*ack))
    node.advance(3)
    assert (FAR in node.routes) == accepted
    assert bool(relayed(node, A, rreq(C, ROOT, 1))) == accepted
    node.advance(20)
    assert relayed(node, A, rreq(C, ROOT, 2))


def test_a_broken_link_sends_an_rerr_to_the_source():
    node = on_a_route(link_failures=1)
    (packet,) = frames(node.receive(A, wire.data(FAR, ROOT), "data"))
    outputs = node.sent(packet, "no_ack")
    (error,) = frames(outputs)
    assert (error.neighbour, error.data) == (A, rerr(ME, FAR, ROOT))
    assert [output.reason for output in outputs if isinstance(output, Dropped)] == ["no_ack"]
    assert node.routes == {FAR: A}


@pytest.mark.parametrize(("sender", "expires"), [(B, True), (C, False)])
def test_an_rerr_counts_only_from_the_next_hop_but_travels_on(sender, expires):
    node = on_a_route()
    (error,) = relayed(node, sender, rerr(wire.D, FAR, ROOT))
    assert (error.neighbour, error.data) == (A, rerr(wire.D, FAR, ROOT, limit=9))
    assert (ROOT not in node.routes) == expires


@pytest.mark.parametrize("limit", [0, 1])
def test_an_rerr_stops_at_its_hop_limit(limit):
    assert relayed(on_a_route(), B, rerr(C, FAR, ROOT, limit)) == []


def test_a_route_lapses_unless_it_is_used():
    node = on_a_route(route_hold_s=100)
    for _ in range(5):
        node.advance(60)
        node.sent(*frames(node.send(ROOT, b"x"), "data"))
    assert FAR not in node.routes
    node.advance(103)
    assert node.routes == {}


def test_a_smart_rreq_follows_a_route_and_is_flooded_if_that_fails():
    node = on_a_route(smart_rreq=True, link_failures=1)
    (unicast,) = relayed(node, A, rreq(C, ROOT, flags=wire.SMART))
    assert unicast.neighbour == B
    (flooded,) = frames(node.sent(unicast, "no_ack") + node.advance(1))
    assert (flooded.neighbour, flooded.data) == (None, unicast.data)


def test_only_the_first_rreq_is_smart_and_failure_is_reported():
    node = router(smart_rreq=True, metric="hops", net_traversal_time_s=1)
    outputs = node.send(FAR, b"x") + node.advance(10)
    requests = frames(outputs)
    assert [frame.data for frame in requests] == [
        rreq(ME, FAR, 1, flags=wire.SMART),
        rreq(ME, FAR, 2),
        rreq(ME, FAR, 3),
    ]
    assert requests[1].time_s - requests[0].time_s >= 2
    assert "discovery_failed" in events(outputs)
    assert [output.reason for output in outputs if isinstance(output, Dropped)] == ["no_route"]


def test_a_build_counts_only_from_a_neighbour_that_hears_us():
    node = router("loadng-ctp")
    for neighbour in A, B:
        node.receive(neighbour, rreq(ROOT, ROOT, 1, flags=wire.TRIGGER))
    node.receive(A, wire.hello(A, C))
    node.receive(B, wire.hello(B, C, ME))
    (hello,) = frames(node.advance(2), "HELLO")
    assert fields(hello)["address_blocks"][0]["addresses"] == ["00:02", "00:03"]
    node.receive(A, rreq(ROOT, ROOT, 2, flags=wire.BUILD))
    assert node.routes == {}
    node.receive(B, rreq(ROOT, ROOT, 2, hops=4, flags=wire.BUILD))
    assert node.routes == {ROOT: B}


HEADER = FAR + struct.pack(">BBH", 10, 0, 1)
MARKED = wire.block(bytes([128, 0]))
OTHER_ENCODINGS = {
    "packet sequence number and TLVs": b"\x0c\0\1" + wire.block(b"\xf0\0") + rreq(FAR, ME)[1:],
    "after another protocol's message": b"\0"
    + wire.message(1, 0, b"", b"", b"")
    + rreq(FAR, ME)[1:],
    "long length": rreq(FAR, ME, extra=bytes([128, 0x98, 1, 0, 4]) + bytes(4)),
    "flags with an extension and more octets": rreq(FAR, ME, extra=wire.tlv(129, bytes(2), 0)),
} | {
    name: b"\0" + wire.message(wire.RREQ, 0xF0, HEADER, b"", addresses)
    for name, addresses in {
        "head": bytes([1, 0x80, 1, 0, 1]) + MARKED,
        "head and tail only": bytes([1, 0xC0, 1, 0, 1, 1]) + MARKED,
        "prefix length": bytes([1, 0x10]) + ME + bytes([16]) + MARKED,
        "explicit extension": bytes([1, 0]) + ME + wire.block(bytes([128, 0x80, 0])),
        "index": bytes([2, 0]) + C + ME + wire.block(bytes([128, 0x40, 1])),
        "index range": bytes([3, 0]) + C + ME + B + wire.block(bytes([128, 0x20, 1, 1])),
        "second block": bytes([1, 0]) + C + wire.block(b"") + wire.destination_block(ME),
    }.items()
}


@pytest.mark.parametrize("name", OTHER_ENCODINGS)
def test_every_valid_encoding_is_answered(name):
    (reply,) = relayed(router(metric="hops"), A, OTHER_ENCODINGS[name])
    assert reply.data == rrep(ME, FAR, 1)


def test_several_messages_in_a_packet_all_count():
    node = router()
    node.receive(A, rrep(FAR, ME) + rrep(ROOT, ME)[1:])
    assert node.routes == {FAR: A, ROOT: A, A: A}


@pytest.mark.parametrize(
    "bad",
    [
        rrep(FAR, ME, metric=-1),
        rrep(FAR, ME, metric=math.nan),
        rrep(FAR, ME, metric=1, extra=wire.tlv(128, bytes(4), 1)),
        b"\0" + wire.message(wire.RREP, 0xF0, HEADER, b"", b""),
        b"\0" + wire.message(wire.RREP, 0x80, FAR, b"", wire.destination_block(ME)),
    ],
)
def test_one_malformed_message_spoils_its_packet(bad):
    node = router()
    with pytest.raises(DecodeError):
        node.receive(A, rrep(ROOT, ME) + bad[1:])
    assert node.routes == {}


def test_message_types_are_a_setting():
    node = router(message_types=[10, 11, 12, 13])
    assert relayed(node, A, rreq(FAR, ROOT)) == []
    (copy,) = relayed(node, A, b"\0" + wire.route_message(10, FAR, ROOT))
    assert fields(copy)["type"] == 10


@pytest.mark.parametrize(
    ("protocol", "parameters", "cause"),
    [
        ("loadng", {"message_types": [9, 9, 8, 7]}, "message_types must differ"),
        ("loadng", {"smart_rreq": True, "rreq_retries": 0}, "fall back on flooding"),
        ("loadng-ctp", {"rreq_max_jitter_s": 1, "hello_min_jitter_s": 2}, "must exceed twice"),
        ("loadng-ctp", {"hello_max_jitter_s": 0.001}, "below hello_min_jitter"),
    ],
)
def test_settings_that_cannot_work_are_refused(protocol, parameters, cause):
    with pytest.raises(InputError, match=cause):
        router(protocol, **parameters)


def test_the_draft_preset_counts_hops_and_replies_at_once():
    node = Node("loadng", ME, preset="draft")
    (reply,) = frames(node.receive(A, rreq(FAR, ME, metric=5)) + node.advance(0))
    assert reply.data == rrep(ME, FAR, 1, limit=255)
    assert "link_broken" in events(node.sent(reply, "no_ack"))
