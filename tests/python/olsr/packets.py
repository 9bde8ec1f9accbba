"""OLSR packets built from RFC 3626's diagrams, and networks to try them on."""

import struct

import sgroute
from support import graph

HELLO, TC, MID, HNA, LQ_HELLO, LQ_TC = 1, 2, 3, 4, 201, 202
SIX_SECONDS, FIFTEEN_SECONDS, LONGEST = 0x86, 0xE7, 0xFF
ASYM, LOST, SYM, MPR = 1, 3, 6, 10


def message(kind, originator, sequence, body, *, vtime=FIFTEEN_SECONDS, ttl=255, hops=0):
    header = struct.pack(">BBH4sBBH", kind, vtime, 12 + len(body), originator, ttl, hops, sequence)
    return header + body


def packet(*messages, sequence=0):
    body = b"".join(messages)
    return struct.pack(">HH", 4 + len(body), sequence) + body


def hello_body(groups, *, htime=0x05, willingness=3):
    """`groups` pairs each link code with its entries."""
    body = struct.pack(">HBB", 0, htime, willingness)
    for code, entries in groups:
        body += struct.pack(">BBH", code, 0, 4 + sum(map(len, entries))) + b"".join(entries)
    return body


def tc_body(ansn, entries):
    return struct.pack(">HH", ansn, 0) + b"".join(entries)


def network(links, /, *, roots=None, capture=False, seed=1, **parameters):
    """`olsr` on the ideal medium. `links` is text for support.graph, or a topology."""
    topology = graph(links) if isinstance(links, str) else links
    if roots:
        topology = {**topology, "roots": roots}
    scenario = {"medium": "ideal", "topology": topology}
    return sgroute.Network(scenario, {"name": "olsr", **parameters}, capture=capture, seed=seed)


def messages_sent(net, source=None, kinds=None, since_s=0):
    """Each message that went on the medium, decoded, with its frame's `time_s` and `source`."""
    return [
        {**found, "time_s": frame.time_s, "source": frame.source}
        for frame in net.frames
        if frame.kind == "control" and source in (None, frame.source) and frame.time_s >= since_s
        for found in sgroute.decode("olsr", frame.data)["messages"]
        if kinds is None or found["message_type"] in kinds
    ]


def dotted(address):
    return ".".join(map(str, address))


def listed(net, hello, code):
    """The nodes that a decoded HELLO lists under a link code."""
    names = {dotted(net.address(node)): node for node in net.nodes}
    groups = [group for group in hello["links"] if group["link_code"] == code]
    return {names[entry["address"]] for group in groups for entry in group["neighbors"]}


def routes(net, node):
    return {route.destination: route for route in net.routes(node)}


def served(net, meters, wait_s=5):
    """The meters that answer a poll and deliver a report."""
    packets = {meter: (net.poll(meter), net.send(meter)) for meter in meters}
    net.advance(wait_s)
    return {m for m, pair in packets.items() if all(net.fate(p) == "delivered" for p in pair)}
