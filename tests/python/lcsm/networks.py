"""Small LCSM networks, and packets built from the wire format in docs/protocols/lcsm.md."""

import struct

import sgroute
from support import graph

TYPES = ["NREQ", "NRES", "LPSTAMP", "LPACK", "GETN", "NLREP", "RREQ", "RRES", "DFREAD"]
COMMANDS = {"NREQ", "LPSTAMP", "GETN", "RREQ"}
MEDIA = ["ideal", "plc-bus", "g3-cenelec-a", "g3-fcc", "802.15.4", "802.11b"]


def packet(kind, source, route, layer, value):
    fields = struct.pack(">BBH", layer, TYPES.index(kind) + 1, len(value))
    return source + b"".join(route) + b"\xff\xff" + fields + value + bytes([kind in COMMANDS])


def network(topology, medium="ideal", *, settle_s=20, roots=None, seed=1, **settings):
    links = graph(topology) if isinstance(topology, str) else topology
    scenario = {"medium": medium, "topology": links | ({"roots": roots} if roots else {})}
    net = sgroute.Network(scenario, {"name": "lcsm", **settings}, seed=seed, capture=True)
    net.advance(settle_s)
    return net


def with_snr(**links):
    """Two-way links such as r_a=20."""
    return {
        "links": [
            row
            for name, snr_db in links.items()
            for row in graph(name.replace("_", "-"), snr_db=snr_db)["links"]
        ]
    }


def parents(net, root="r"):
    return {route.destination: route.parent for route in net.routes(root)}


def poll(net, *meters, wait_s=30):
    packets = [net.poll(meter) for meter in meters]
    net.advance(wait_s)
    return {net.fate(number) for number in packets}


def sent(net, kind, since_s=0):
    """Each frame of one type, with its decoded fields."""
    frames = (frame for frame in net.frames if frame.time_s >= since_s)
    decoded = ((frame, sgroute.decode("lcsm", frame.data)) for frame in frames)
    return [(frame, fields) for frame, fields in decoded if fields["type"] == kind]


def run(topology, medium, pattern, *, duration_s, seed=1, settings=None, **traffic):
    scenario = {
        "topology": graph(topology) if isinstance(topology, str) else topology,
        "medium": medium,
        "duration_s": duration_s,
        "seed": seed,
        "traffic": [{"pattern": pattern, **traffic}],
    }
    return sgroute.run(scenario, protocols=[{"name": "lcsm", **(settings or {})}], jobs=1)[0]
