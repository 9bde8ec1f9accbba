"""Our frames under tshark, and other stacks' messages under our decoder."""

import json
import struct
import subprocess
from ipaddress import IPv6Address

import pytest

import sgroute
from rpl import wire
from rpl.networks import formed, parent, start, unserved
from support import hex_packets, program, shared

RAW_IPV6 = 229
BASE = {
    "DIO": {
        "dio.instance": "rpl_instance_id",
        "dio.version": "version_number",
        "dio.rank": "rank",
        "dio.flag.g": "grounded",
        "dio.flag.mop": "mop",
        "dio.flag.preference": "prf",
        "dio.dtsn": "dtsn",
        "dio.dagid": "dodag_id",
    },
    "DAO": {
        "dao.instance": "rpl_instance_id",
        "dao.flag.k": "k",
        "dao.flag.d": "d",
        "dao.sequence": "dao_sequence",
        "dao.dodagid": "dodag_id",
    },
    "DAO_ACK": {
        "daoack.instance": "rpl_instance_id",
        "daoack.flag.d": "d",
        "daoack.sequence": "dao_sequence",
        "daoack.status": "status",
        "daoack.dodagid": "dodag_id",
    },
}
OPTIONS = {
    "dodag_configuration": {
        "config.pcs": "pcs",
        "config.interval_double": "dio_interval_doublings",
        "config.interval_min": "dio_interval_min",
        "config.redundancy": "dio_redundancy_constant",
        "config.max_rank_inc": "max_rank_increase",
        "config.min_hop_rank_inc": "min_hop_rank_increase",
        "config.ocp": "ocp",
        "config.def_lifetime": "default_lifetime",
        "config.lifetime_unit": "lifetime_unit",
    },
    "route_information": {
        "route.prefix_length": "prefix_length",
        "route.pref": "prf",
        "route.lifetime": "route_lifetime",
    },
    "rpl_target": {"target.prefix_length": "prefix_length", "target.prefix": "target_prefix"},
    "transit_information": {
        "transit.flag.e": "e",
        "transit.pathctl": "path_control",
        "transit.pathseq": "path_sequence",
        "transit.pathlifetime": "path_lifetime",
        "transit.parent": "parent_address",
    },
    "solicited_information": {
        "solicited.instance": "rpl_instance_id",
        "solicited.flag.v": "v",
        "solicited.flag.i": "i",
        "solicited.flag.d": "d",
        "solicited.dodagid": "dodag_id",
        "solicited.version": "version_number",
    },
    "prefix_information": {
        "prefix.length": "prefix_length",
        "prefix.flag.l": "l",
        "config.flag.a": "a",  # tshark files these two under the wrong option
        "config.flag.r": "r",
        "prefix.valid_lifetime": "valid_lifetime",
        "prefix.preferred_lifetime": "preferred_lifetime",
        "prefix": "prefix",
    },
    "rpl_target_descriptor": {"targetdesc.descriptor": "descriptor"},
}
METRICS = {
    "type": "type",
    "flag.c": "c",
    "flag.a": "a",
    "prec": "prec",
    "hp.object.hp": "hop_count",
    "lt.object.lt": "throughput",
    "ll.object.ll": "latency",
    "etx.object.etx": "etx",
}


def dissect(packets):
    """Each IPv6 packet as {field: values}, by way of tshark."""
    capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, RAW_IPV6)
    capture += b"".join(struct.pack("<IIII", 0, 0, len(p), len(p)) + p for p in packets)
    command = [program("tshark"), "-n", "-r", "-", "-o", "udp.check_checksum:TRUE", "-T", "json"]
    output = subprocess.run(command, input=capture, capture_output=True, check=True).stdout

    def gather(pairs, fields):
        for key, value in pairs:
            fields.setdefault(key, [])
            if isinstance(value, list):
                gather(value, fields)
            else:
                fields[key].append(value)
        return fields

    return [gather(frame, {}) for frame in json.loads(output, object_pairs_hook=list)]


def assert_same_reading(ours, theirs):
    expected = {field: [ours[name]] for field, name in BASE.get(ours["type"], {}).items()} | {
        "opt.type": [option["type"] for option in ours["options"]]
    }
    for option in ours["options"]:
        for field, name in OPTIONS.get(option["name"], {}).items():
            expected.setdefault(f"opt.{field}", []).append(option[name])
        for metric in option.get("metrics", []):
            for field, name in METRICS.items():
                expected.setdefault(f"opt.metric.{field}", []).append(metric.get(name))
    assert int(theirs["icmpv6.code"][0]) == ours["code"]
    for field, values in expected.items():
        read = [v if ":" in v else int(v, 0) for v in theirs.get(f"icmpv6.rpl.{field}", [])]
        assert read == [value for value in values if value is not None], field


def captured(name):
    """The IPv6 packets of one file in the shared captures."""
    path = shared(f"captures/rpl/{name}")
    if name == "smoltcp-icmpv6.hex":
        source = IPv6Address("fe80::1").packed
        return [wire.icmp(source, wire.ALL_RPL_NODES, message) for message in hex_packets(path)]
    if path.suffix == ".hex":
        return hex_packets(path)
    data, offset, packets = path.read_bytes(), 24, []
    order = "<" if data[0] == 0xD4 else ">"
    while offset < len(data):
        (length,) = struct.unpack_from(f"{order}I", data, offset + 8)
        packet = data[offset + 16 + 14 : offset + 16 + length]  # after Ethernet's header
        packets.append(packet[: 40 + int.from_bytes(packet[4:6], "big")])
        offset += 16 + length
    return packets


def test_other_stacks_messages_decode_as_tshark_reads_them():
    names = [p.name for p in shared("captures/rpl").iterdir() if "srh" not in p.name]
    packets = [packet for name in names if "long" not in name for packet in captured(name)]
    assert len(packets) == 25
    for packet, theirs in zip(packets, dissect(packets), strict=True):
        assert_same_reading(sgroute.decode("rpl", wire.message_in(packet)), theirs)


def test_a_target_longer_than_its_prefix_is_read():
    """tshark calls it malformed, but RFC 6550 section 6.7.7 has the spare bits ignored."""
    (packet,) = captured("tcpdump-dao-long-target.pcap")
    message = wire.message_in(packet)
    target = wire.option(sgroute.decode("rpl", message), "rpl_target")
    at = message.index(bytes([5, 23, 0, 128])) + 4
    assert IPv6Address(target["target_prefix"]).packed == message[at : at + 16]


@pytest.mark.parametrize("index", [0, 1])
def test_another_stacks_source_route_is_followed(index):
    """Both headers lead from fd00::1 through fd00::2 to fd00::301."""
    header = hex_packets(shared("captures/rpl/smoltcp-srh.hex"))[index]
    header = bytes([59, (len(header) + 2) // 8 - 1]) + header
    network = formed("r-a", address_length=8)
    # The universal bit is inverted, so node r has the identifier 200::1.
    here = IPv6Address("fd00::200:0:0:1").packed
    header = header.replace(IPv6Address("fd00::2").packed, IPv6Address("fd00::200:0:0:2").packed)
    assert network.inject("r", "a", wire.ipv6(IPv6Address("fd00::9").packed, here, 43, header))
    network.advance(0.0005)
    frame = next(frame for frame in network.frames if frame.kind == "data")
    (fields,) = dissect([frame.data])
    assert (frame.target, fields["ipv6.dst"]) == ("a", ["fd00::200:0:0:2"])
    assert fields["ipv6.routing.segleft"] == ["1"]
    first, last = fields["ipv6.routing.rpl.full_address"]
    assert (first, last[-4:]) == ("fd00::200:0:0:1", ":301")


@pytest.mark.parametrize(
    ("name", "mode", "address_length"),
    [("rpl", "non-storing", 2), ("rpl", "storing", 8), ("omc-rpl", "non-storing", 16)],
)
def test_tshark_dissects_every_kind_of_frame_with_right_checksums(name, mode, address_length):
    network = formed("r-a a-b b-c r-d d-e", name, mode=mode, address_length=address_length)
    assert unserved(network) == []
    across = network.send("c", "e", size=33, traffic_class=1)
    network.advance(1)
    assert network.fate(across) == "delivered"
    network.fail("c")
    network.poll("c")
    network.advance(5)

    frames = network.frames
    kinds = {frame.message for frame in frames}
    assert kinds - {"ROUTE_ERROR"} == {None, "DIS", "DIO", "DAO", "DAO_ACK"}
    assert ("ROUTE_ERROR" in kinds) == (mode == "non-storing")
    for frame, fields in zip(frames, dissect([frame.data for frame in frames]), strict=True):
        if frame.message == "ROUTE_ERROR":  # whose quoted packet is cut short by design
            assert (fields["icmpv6.code"], fields["icmpv6.checksum.status"]) == (["7"], ["1"])
            continue
        assert "_ws.malformed" not in fields
        assert [
            text for text in fields.get("_ws.expert.message", []) if "raceroute" not in text
        ] == []
        assert fields["icmpv6.checksum.status" if frame.message else "udp.checksum.status"] == ["1"]
        if frame.message:
            assert_same_reading(sgroute.decode("rpl", wire.message_in(frame.data)), fields)
        else:
            assert "ipv6.opt.rpl.sender_rank" in fields or fields["ipv6.routing.type"] == ["3"]


@pytest.mark.parametrize(
    ("file", "index", "rank", "prefix"),
    [
        ("smoltcp-icmpv6.hex", 1, 128 + 128, "fd00::"),
        ("scapy-ipv6.hex", 1, 1 + 256, "fd00::"),  # a hop is at least its MinHopRankIncrease
        ("unstrung-dio.pcap", 0, wire.INFINITE_RANK, None),  # a leaf, for want of multicast
    ],
)
def test_a_node_joins_from_another_stacks_dio(file, index, rank, prefix):
    packet = captured(file)[index]
    theirs = sgroute.decode("rpl", wire.message_in(packet))
    network = start("r-a a-other")
    network.fail("r")
    assert network.inject("a", "other", packet)
    assert network.counters("a")["joined"] == 1
    assert network.routes("a")[0].next_hop == "other"
    network.fail("other")
    network.advance(4.2)
    ours = wire.messages(network, "DIO", "a")[0]
    assert ours["rank"] == rank
    for field in ("rpl_instance_id", "version_number", "dodag_id", "mop", "grounded"):
        assert ours[field] == theirs[field]
    if prefix:
        own = wire.option(ours, "prefix_information")["prefix"]
        assert IPv6Address(own).packed == wire.address(network, "a", prefix)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ("", "cut short"),
        ("8000000000000000", "not a DIS"),
        ("9b8000000000", "not a DIS"),
        ("9b01000000f00080", "cut short"),
        ("9b00000000000405", "cut short"),
        ("9b000000000004020000", "too short"),
        ("9b0200000000000105040080fd00", "too short"),
        ("9b0000000000020407000009", "metric object"),
    ],
)
def test_a_bad_message_is_refused_with_its_cause(message, cause):
    with pytest.raises(sgroute.DecodeError, match=cause):
        sgroute.decode("rpl", bytes.fromhex(message))


def test_a_wrong_checksum_changes_nothing():
    network = formed("r-a")
    poison = wire.dio(wire.address(network, "r"), wire.INFINITE_RANK)
    packet = wire.icmp(wire.link_local(network, "r"), wire.ALL_RPL_NODES, poison)
    assert not network.inject("a", "r", packet[:-1] + b"\xff")
    assert parent(network, "a") == "r"
    assert network.inject("a", "r", packet)
    assert parent(network, "a") is None
