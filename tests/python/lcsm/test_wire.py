"""The wire format, against packets that the tests build themselves."""

import random
import struct

import pytest

import sgroute
from lcsm.networks import TYPES, network, packet, poll, sent

ROOT, A, B = b"\x00\x01", b"\x00\x02", b"\x00\x03"


def decode(data):
    return sgroute.decode("lcsm", data)


@pytest.mark.parametrize(
    ("kind", "route", "value", "expected"),
    [
        (
            "NREQ",
            [],
            "0102 000003e8 34",
            {"discovery": 258, "spread_ms": 1000, "threshold_lqi": 52},
        ),
        ("NRES", [A], "50", {"lqi": 80, "command": False}),
        ("LPSTAMP", [A, B], "0007 0102", {"sequence": 7, "discovery": 258, "command": True}),
        ("LPACK", [A, B], "0007 00", {"sequence": 7}),
        ("GETN", [A], "0008 0102 00010000 00", {"sequence": 8, "spread_ms": 65536}),
        ("NLREP", [A, B], "0008 01", {"more": True, "neighbours": []}),
        ("RREQ", [A], "0009 01 0008 00", {"again": True, "acknowledged": 8, "payload": None}),
        ("RRES", [A, B], "0009 00", {"more": False, "readings": []}),
    ],
)
def test_fields(kind, route, value, expected):
    value = bytes.fromhex(value)
    fields = decode(packet(kind, ROOT, route, 3, value))
    assert (fields["type"], fields["sender_layer"], fields["length"]) == (kind, 3, len(value))
    assert len(fields["route"]) == len(route)
    assert {key: fields[key] for key in expected} == expected


def test_readings_come_back_as_they_were_packed():
    chance = random.Random(4)
    for _ in range(100):
        readings = [(chance.randrange(256), chance.randbytes(chance.randrange(300))) for _ in "abc"]
        value = b"".join(
            A + struct.pack(">BHH", number, 0xFFFF, len(payload)) + payload
            for number, payload in readings
        )
        for data in (
            packet("DFREAD", A, [], 0, value),
            packet("RRES", A, [B, ROOT], 2, b"abc" + value),
        ):
            shown = decode(data)["readings"]
            assert [(r["number"], r["payload"], r["destination"]) for r in shown] == [
                (*reading, None) for reading in readings
            ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "route"),
        (bytes(40), "route"),
        (packet("LPSTAMP", ROOT, [], 0, bytes(4)), "route"),
        (packet("LPSTAMP", ROOT, [A] * 101, 0, bytes(4)), "route"),
        (packet("LPSTAMP", ROOT, [A], 101, bytes(4)), "route"),
        (packet("LPACK", A, [ROOT], 1, bytes(3)), "route"),
        (packet("NRES", b"\xff\xff", [A], 0, b"x"), "length"),
        (packet("NRES", A, [B], 0, b"x") + b"\0", "length"),
        (packet("NRES", A, [B], 0, b"x")[:-1] + b"\1", "C/R"),
        (bytes.fromhex("0001 ffff 00 0a 0000 00"), "type"),
        (bytes.fromhex("0001 ffff 00 00 0000 00"), "type"),
        (packet("RREQ", ROOT, [A], 0, bytes(5)), "value"),
        (packet("NREQ", ROOT, [], 0, bytes(6)), "value"),
        (packet("NLREP", A, [B, ROOT], 1, bytes(6)), "value"),
        (packet("RREQ", ROOT, [A], 0, bytes(5) + b"\1"), "value"),
        (packet("DFREAD", A, [], 0, bytes(6) + b"\1"), "value"),
        (packet("DFREAD", A, [], 0, bytes(5) + b"\xff\xf9"), "value"),  # 65,536 octets in all
    ],
)
def test_malformed_packets_are_refused_with_the_cause(data, cause):
    with pytest.raises(sgroute.DecodeError, match=cause):
        decode(data)
    net = network("r-a", settle_s=0)
    assert not net.inject("r", "a", data)
    assert not net.inject("a", "r", data)
    assert net.counters()["malformed"] == 2


def test_commands_are_source_routed_and_responses_follow_parents():
    net = network("r-a a-b b-c", collection_interval_s=0)
    assert poll(net, "c") == {"delivered"}
    r, a, b, c = map(net.address, "rabc")

    def headers(kind):
        return [
            (f.data[: f.data.index(b"\xff\xff")], d["sender_layer"]) for f, d in sent(net, kind)
        ]

    assert headers("RREQ") == [(r + a + b + c, 0), (r + b + c, 1), (r + c, 2)]
    assert headers("RRES") == [(c + b + r, 3), (c + a + r, 2), (c + r + r, 1)]


def test_all_nine_types_appear_and_only_those_with_a_payload_are_data():
    net = network("r-a a-b d>b")
    net.send("d")
    net.poll("b")
    net.advance(300)
    seen = set()
    for frame in net.frames:
        fields = decode(frame.data)
        seen.add(fields["type"])
        carries = bool(fields.get("payload") or fields.get("readings"))
        assert (frame.kind, frame.message) == (
            ("data", None) if carries else ("control", fields["type"])
        )
    assert seen == set(TYPES)
