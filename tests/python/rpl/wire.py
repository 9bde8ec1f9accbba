"""RPL packets built and taken apart from the RFCs' figures, with no help from the library."""

import struct
from ipaddress import IPv6Address

import sgroute

ALL_RPL_NODES = IPv6Address("ff02::1a").packed
INFINITE_RANK = 0xFFFF
DOWN, RANK_ERROR, FORWARDING_ERROR = 0x80, 0x40, 0x20


def address(network, node, prefix="fd00::"):
    """RFC 6282 section 3.2.2, for a short address."""
    return IPv6Address(prefix).packed[:8] + b"\0\0\0\xff\xfe\0" + network.address(node)


def link_local(network, node):
    return address(network, node, "fe80::")


def checksum(source, destination, protocol, message):
    data = source + destination + struct.pack("!II", len(message), protocol) + message
    total = int.from_bytes(data + bytes(len(data) % 2), "big") % 0xFFFF
    return (0xFFFF - total) % 0xFFFF


def ipv6(source, destination, protocol, payload, hop_limit=64):
    fixed = struct.pack("!IHBB", 6 << 28, len(payload), protocol, hop_limit)
    return fixed + source + destination + payload


def icmp(source, destination, message):
    blank = message[:2] + b"\0\0" + message[4:]
    sealed = blank[:2] + struct.pack("!H", checksum(source, destination, 58, blank)) + blank[4:]
    return ipv6(source, destination, 58, sealed)


def dio(dodag_id, rank, *, version=240, mop=1, dtsn=240):
    return (
        struct.pack("!BBHBBHBBH", 155, 1, 0, 0, version, rank, 0x80 | mop << 3, dtsn, 0) + dodag_id
    )


def prefix_information(prefix, flags, lifetime_s):
    fixed = struct.pack("!BBBBIII", 8, 30, 64, flags, lifetime_s, lifetime_s, 0)
    return fixed + IPv6Address(prefix).packed


def dao(target, sequence, *, parent=b"", lifetime=30):
    base = struct.pack("!BBHBBBB", 155, 2, 0, 0, 0, 0, 1)
    transit = bytes([6, 4 + len(parent), 0, 0, sequence, lifetime]) + parent
    return base + bytes([5, 18, 0, 128]) + target + transit


def data(source, destination, flags, sender_rank):
    """A UDP packet behind the RPL option, whose payload is no reading's."""
    option = struct.pack("!BBBBBBH", 17, 0, 0x63, 4, flags, 0, sender_rank)
    return ipv6(source, destination, 0, option + struct.pack("!HHHH", 9, 9, 8, 0))


def message_in(packet):
    """What follows a packet's Hop-by-Hop and Routing headers."""
    protocol, rest = packet[6], packet[40:]
    while protocol in (0, 43):
        protocol, rest = rest[0], rest[8 * (rest[1] + 1) :]
    return rest


def messages(network, kind, source=None, since_s=0):
    """Each control message of a kind that went on the medium, decoded, with its frame."""
    return [
        sgroute.decode("rpl", message_in(frame.data)) | {"frame": frame}
        for frame in network.frames
        if frame.message == kind and source in (None, frame.source) and frame.time_s >= since_s
    ]


def option(message, name):
    return next(found for found in message["options"] if found["name"] == name)
