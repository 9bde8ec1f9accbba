"""Rules of the RFCs that only a node of another stack puts to the test."""

import struct
from ipaddress import IPv6Address

import pytest

from rpl import wire
from rpl.networks import formed, parent

FLAGS_AT = 8  # in a DIO: Grounded, a zero, the Mode of Operation and the preference
ECHO_REQUEST, TIME_EXCEEDED = 128, 3


def hear_dio(network, node, sender, root, *, flags, version=240, rank=128):
    message = bytearray(wire.dio(wire.address(network, root), rank, version=version))
    message[FLAGS_AT] = flags
    source = wire.link_local(network, sender)
    assert network.inject(node, sender, wire.icmp(source, wire.ALL_RPL_NODES, bytes(message)))


def flags_advertised(network, node):
    """In the DIO that a multicast DIS brings out."""
    dis = wire.icmp(IPv6Address("fe80::9").packed, wire.ALL_RPL_NODES, bytes([155, 0, 0, 0, 0, 0]))
    seen = len(wire.messages(network, "DIO", node))
    assert network.inject(node, "b", dis)
    network.advance(0.1)
    return wire.message_in(wire.messages(network, "DIO", node)[seen]["frame"].data)[FLAGS_AT]


def source_routed(source, first_hop, last_hop, icmp_type=ECHO_REQUEST):
    """RFC 6554 section 3, with one whole address left."""
    message = wire.icmp(source, last_hop, bytes([icmp_type]) + bytes(7))[40:]
    return wire.ipv6(
        source, first_hop, 43, struct.pack("!4BI", 58, 2, 3, 1, 0) + last_hop + message
    )


def test_grounded_and_preference_follow_the_preferred_parent_alone():
    """RFC 6550 section 8.1, rule 1."""
    network = formed("r-a a-b")
    hear_dio(network, "a", "b", "r", flags=0x0B, rank=384)
    assert flags_advertised(network, "a") == 0x88
    network.fail("r")
    hear_dio(network, "a", "r", "r", flags=0x0D)
    assert flags_advertised(network, "a") == 0x0D


def test_the_unassigned_bit_of_a_dio_is_not_passed_on():
    """RFC 6550 section 6.3.1."""
    network = formed("r-a a-b")
    hear_dio(network, "a", "r", "r", flags=0xC9, version=241)
    assert flags_advertised(network, "a") == 0x89


def test_a_leaf_that_is_taken_for_a_router_says_that_it_is_none():
    """RFC 6550 section 8.5, rule 3. Mode 4 is unassigned, so `a` becomes a leaf."""
    network = formed("r-a a-b")
    network.fail("b")
    hear_dio(network, "a", "r", "r", flags=0xA0, version=241)
    network.cut("r", "a")
    network.advance(40)
    assert parent(network, "a") == "r"
    seen = len(wire.messages(network, "DIO", "a"))
    upward = wire.data(wire.address(network, "b"), wire.address(network, "r"), 0, 0)
    assert network.inject("a", "b", upward)
    network.advance(0.1)
    assert [dio["rank"] for dio in wire.messages(network, "DIO", "a")[seen:]] == [
        wire.INFINITE_RANK
    ]


def transits_on_leaving(network):
    """Of the DAOs of `a`, up to the moment when its parent draws it into another DODAG."""
    hear_dio(network, "a", "r", "elsewhere", flags=0x88)
    network.advance(0.01)
    return [wire.option(dao, "transit_information") for dao in wire.messages(network, "DAO", "a")]


def test_a_no_path_to_the_old_root_has_a_new_path_sequence():
    """RFC 6550 section 9.2.1. Without one, a root may take it for old news."""
    *_, registration, no_path = transits_on_leaving(formed("r-a elsewhere-x"))
    assert no_path["path_lifetime"] == 0
    assert no_path["path_sequence"] == registration["path_sequence"] + 1


def test_no_dao_follows_a_version_without_downward_routes():
    """RFC 6550 section 9.2, rule 2."""
    network = formed("r-a elsewhere-x")
    seen = len(wire.messages(network, "DAO", "a"))
    hear_dio(network, "a", "r", "r", flags=0x80, version=241)
    assert len(transits_on_leaving(network)) == seen > 0


@pytest.mark.parametrize(("prefix", "followed"), [("fd00::", True), ("2001:db8::", False)])
def test_a_root_follows_no_source_route_that_is_addressed_outside(prefix, followed):
    """RFC 6554 section 4.2, rule 3."""
    network = formed("r-a r-b")
    source, target = wire.address(network, "a"), wire.address(network, "b")
    assert network.inject(
        "r", "a", source_routed(source, wire.address(network, "r", prefix), target)
    )
    network.advance(0.1)
    assert any(frame.kind == "data" for frame in network.frames) == followed


@pytest.mark.parametrize(("icmp_type", "errors"), [(ECHO_REQUEST, 1), (TIME_EXCEEDED, 0)])
def test_no_route_error_answers_an_icmpv6_error(icmp_type, errors):
    """RFC 6554 section 4.2, and RFC 4443 section 2.4, rule e.1."""
    network = formed("r-a a-b")
    network.fail("b")
    hops = (wire.address(network, node) for node in "rab")
    assert network.inject("a", "r", source_routed(*hops, icmp_type))
    network.advance(5)
    assert sum(frame.message == "ROUTE_ERROR" for frame in network.frames) == errors
