"""The wire format, against tshark, others' captures and RFC 3626's diagrams."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sgroute
from olsr.packets import (
    HELLO,
    HNA,
    LQ_HELLO,
    LQ_TC,
    MID,
    TC,
    dotted,
    hello_body,
    message,
    network,
    packet,
    tc_body,
)
from support import program, shared

FIELDS = [
    "message_type",
    "vtime",
    "origin_addr",
    "ttl",
    "hop_count",
    "message_seq_num",
    "ansn",
    "link_type",
    "neighbor_addr",
    "lq",
    "nlq",
    "network_addr",
    "netmask",
]
A = bytes([10, 0, 0, 9])


def dissect(path):
    """For each OLSR packet: its bytes, tshark's complaints, and tshark's values of FIELDS."""
    names = ["udp.payload", "_ws.malformed", *(f"olsr.{field}" for field in FIELDS)]
    command = [program("tshark"), "-r", path, "-Y", "udp.port == 698", "-T", "fields"]
    command += [word for name in names for word in ("-e", name)]
    for line in subprocess.run(command, capture_output=True, check=True).stdout.splitlines():
        payload, malformed, *values = line.decode().split("\t")
        columns = [value.split(",") if value else [] for value in values]
        yield bytes.fromhex(payload), malformed, dict(zip(FIELDS, columns, strict=True))


def as_tshark_fields(data):
    messages = sgroute.decode("olsr", data)["messages"]
    groups = [group for found in messages for group in found.get("links", [])]
    entries = [
        entry
        for found in messages
        for part in (found, *found.get("links", []))
        for entry in part.get("neighbors", [])
    ]
    networks = [entry for found in messages for entry in found.get("networks", [])]

    def column(rows, key):
        return [str(row[key]) for row in rows if key in row]

    return {
        "message_type": column(messages, "message_type"),
        "vtime": [f"{found['vtime_ms'] / 1000:g}" for found in messages],
        "origin_addr": column(messages, "originator_address"),
        "ttl": column(messages, "time_to_live"),
        "hop_count": column(messages, "hop_count"),
        "message_seq_num": column(messages, "message_sequence_number"),
        "ansn": column(messages, "ansn"),
        "link_type": column(groups, "link_code"),
        "neighbor_addr": column(entries, "address"),
        "lq": column(entries, "lq"),
        "nlq": column(entries, "nlq"),
        "network_addr": column(networks, "network_address"),
        "netmask": column(networks, "netmask"),
    }


def types_agreed_on(path):
    types = []
    for data, malformed, fields in dissect(path):
        assert not malformed
        assert as_tshark_fields(data) == fields
        types += map(int, fields["message_type"])
    return types


@pytest.mark.parametrize(
    ("name", "counts"),
    [("ns3-tc.pcap", {HELLO: 30, TC: 2}), ("tcpdump-hna-lqhello.pcap", {HNA: 1, LQ_HELLO: 1})],
)
def test_others_captures_decode_as_tshark_reads_them(name, counts):
    types = types_agreed_on(shared(f"captures/olsr/{name}"))
    assert {kind: types.count(kind) for kind in types} == counts


@pytest.mark.parametrize(
    ("metric", "types"),
    [
        ("hops", {HELLO, TC, HNA}),
        ("etx", {LQ_HELLO, LQ_TC, HNA}),
        ("mara", {LQ_HELLO, LQ_TC, HNA, 220}),
    ],
)
def test_tshark_dissects_our_frames(metric, types, tmp_path):
    net = network("r-a a-b b-c a-d", capture=True, metric=metric, head_end_prefix=8)
    net.set_link("b", "c", pdr=0.7)
    net.advance(20)
    net.finish().write_pcap(tmp_path / "olsr.pcap")
    assert set(types_agreed_on(tmp_path / "olsr.pcap")) == types


def entries(size):
    return st.lists(st.binary(min_size=size, max_size=size), max_size=5)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 255), entries(8)), max_size=4), entries(4), entries(4))
def test_any_well_formed_packet_decodes_to_what_was_put_in(groups, advertised, interfaces):
    data = packet(
        message(LQ_HELLO, A, 1, hello_body(groups)),
        message(TC, A, 2, tc_body(7, advertised)),
        message(MID, A, 3, b"".join(interfaces)),
    )
    hello, tc, mid = sgroute.decode("olsr", data)["messages"]
    assert [
        (group["link_code"], [(n["address"], n["lq"], n["nlq"]) for n in group["neighbors"]])
        for group in hello["links"]
    ] == [(code, [(dotted(e[:4]), e[4], e[5]) for e in found]) for code, found in groups]
    assert [entry["address"] for entry in tc["neighbors"]] == list(map(dotted, advertised))
    assert mid["interface_addresses"] == list(map(dotted, interfaces))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (packet(), "too short"),
        (packet(message(TC, A, 1, tc_body(1, [A])))[:-1], "shorter than its length"),
        (packet(message(TC, A, 1, tc_body(1, [A]))[:-4]), "does not fit its packet"),
        (packet(message(TC, A, 1, tc_body(1, [])), bytes(12)), "does not fit its packet"),
        (packet(message(TC, A, 1, b"")), "TC ends inside"),
        (packet(message(LQ_TC, A, 1, tc_body(1, [A]))), "TC ends inside"),
        (packet(message(HELLO, A, 1, b"\0\0")), "HELLO ends inside"),
        (packet(message(HELLO, A, 1, hello_body([]) + bytes(4))), "does not fit its HELLO"),
        (packet(message(HELLO, A, 1, hello_body([]) + bytes(2))), "does not fit its HELLO"),
        (packet(message(HELLO, A, 1, hello_body([(6, [A])])[:-4])), "does not fit its HELLO"),
        (packet(message(TC, A, 1, tc_body(1, [])), bytes(4)), "does not fit its packet"),
        (packet() + bytes(12), "too short"),
        (packet(message(LQ_HELLO, A, 1, hello_body([(6, [A])]))), "inside a neighbour"),
        (packet(message(HNA, A, 1, A)), "inside a network"),
        (packet(message(MID, A, 1, b"\0")), "inside an address"),
        (packet(message(220, A, 1, b"")), "probe ends"),
    ],
)
def test_a_malformed_packet_is_named_and_counted(data, cause):
    with pytest.raises(sgroute.DecodeError, match=cause):
        sgroute.decode("olsr", data)
    net = network("r-a")
    assert not net.inject("r", "a", data)
    assert net.counters("r")["malformed"] == 1
