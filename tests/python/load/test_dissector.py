"""The Lua dissector under tshark, against `sgroute.decode`. The two share no code."""

import json
import os
import pwd
import random
import shutil
import struct
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import pytest

import sgroute
from sgroute.wireshark import DISSECTOR
from support import graph, program

LCSM_TYPES = ["NREQ", "NRES", "LPSTAMP", "LPACK", "GETN", "NLREP", "RREQ", "RRES", "DFREAD"]
G3_TYPES = {"RREQ": 0, "RREP": 1, "RERR": 2, "PREQ": 252, "PREP": 253, "RLCREQ": 254, "RLCREP": 255}
TYPE_CODES = {"lcsm": {name: n for n, name in enumerate(LCSM_TYPES, 1)}, "loadng-g3": G3_TYPES}

# Messages that no simulated traffic brings about.
RARE_FRAMES = {
    "lcsm": [],
    "load": ["01 80 f3 2a 07 0102030405060708 1112131415161718", "03 00 01 0102030405060708"],
    "loadng-g3": [
        "4001 fc 0001 0002 f0000000 0003 80 09 0004 00 05",
        "4001 fd 0002 0001 f000 0004 0003 00 09",
        "4001 fe 0001 0002 f0",
        "4001 ff 0002 0001 f0 0c",
    ],
}


def dissect(capture):
    """Each frame's fields as {filter name: values}, by way of tshark."""
    # Wireshark may refuse scripts from root, so root hands the job to an unprivileged user.
    nobody = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
    user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []} if nobody else {}
    with tempfile.TemporaryDirectory() as home:
        plugins = Path(home, ".local/lib/wireshark/plugins")
        plugins.mkdir(parents=True)
        shutil.copy(DISSECTOR, plugins)
        for path in [Path(home), *Path(home).rglob("*")]:
            path.chmod(0o755)
        finished = subprocess.run(
            [program("tshark"), "-n", "-r", "-", "-T", "json"],
            input=capture,
            capture_output=True,
            check=True,
            cwd=home,
            env={"HOME": home},
            **user,
        )
    assert b"Lua" not in finished.stderr + finished.stdout

    def gather(pairs, fields):
        for key, value in pairs:
            if isinstance(value, list):
                gather(value, fields)
            fields[key].append(value)
        return fields

    # Objects stay lists of pairs, because tshark repeats keys.
    frames = json.loads(finished.stdout, object_pairs_hook=list)
    return [gather(frame, defaultdict(list)) for frame in frames]


def flatten(value, name):
    """Decoded fields as tshark prints them."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from flatten(item, f"{name}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from flatten(item, name)
    elif value not in (None, b""):
        text = value.hex(":") if isinstance(value, bytes) else value
        yield name, str(int(text) if isinstance(text, bool) else text)


def assert_agree(wire_format, data, fields):
    """Returns the message's type, or None if both find it malformed."""
    prefix = wire_format.replace("-", "_")
    try:
        decoded = sgroute.decode(wire_format, data)
    except sgroute.DecodeError:
        assert f"{prefix}.malformed" in fields, data.hex()
        return None
    name = decoded.pop("message", decoded["type"])
    decoded["type"] = TYPE_CODES.get(wire_format, {}).get(name, decoded["type"])
    expected = defaultdict(list)
    for key, text in flatten(decoded, prefix):
        expected[key].append(text)
    shown = {key: values for key, values in fields.items() if key.startswith(f"{prefix}.")}
    assert shown == expected, data.hex()
    return name


def busy_network(protocol):
    """Polls, reports and commands, with a deaf meter and then a dead one."""
    scenario = {
        "medium": "ideal",
        "topology": graph("r-a a-b b-c a-d deaf>b"),
        "traffic": [{"pattern": kind, "interval_s": 200} for kind in ("poll", "report", "command")],
        "event": [{"at_s": 1200, "action": "fail", "node": "c"}],
    }
    net = sgroute.Network(scenario, protocol, capture=True)
    net.advance(2000)
    return net


@pytest.mark.parametrize(
    ("protocol", "wire_format", "types"),
    [
        ("lcsm", "lcsm", " ".join(LCSM_TYPES)),
        ({"name": "load", "address_length": 8}, "load", "RREQ RREP RERR"),
        ("load-g3", "load", "RREQ RREP RERR BEACON_REQUEST BEACON JOIN ACCEPT"),
        ("loadng-g3", "loadng-g3", "RREQ RREP RERR"),
    ],
)
def test_every_frame_of_a_capture_has_the_fields_that_decode_gives(
    protocol, wire_format, types, tmp_path
):
    net = busy_network(protocol)
    frames = net.frames
    net.finish().write_pcap(tmp_path / "run.pcap")
    addresses = {net.address(node).hex(":") for node in net.nodes}

    seen = set()
    for frame, fields in zip(frames, dissect((tmp_path / "run.pcap").read_bytes()), strict=True):
        if frame.kind == "data" and wire_format != "lcsm":
            ends = [
                fields[f"sgroute_data.mesh.{end}"][0] for end in ("originator", "final_destination")
            ]
            assert net.address("r").hex(":") in ends
            assert set(ends) <= addresses
            assert len(fields["sgroute_data.payload"][0].split(":")) in (16, 100)
        else:
            seen.add(assert_agree(wire_format, frame.data, fields))
    assert seen == set(types.split())


def capture_of(protocol, frames):
    """Control frames in the encapsulation that docs/captures.md describes."""
    start = bytes(12) + b"\x88\xb5" + bytes([1, 0, 2, len(protocol)]) + protocol.encode()
    records = (struct.pack("<8xII", *[len(start + data)] * 2) + start + data for data in frames)
    return struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 1) + b"".join(records)


@pytest.mark.parametrize(
    ("protocol", "wire_format"), [("lcsm", "lcsm"), ("load-g3", "load"), ("loadng-g3", "loadng-g3")]
)
def test_both_agree_on_damaged_frames(protocol, wire_format):
    real = (f for f in busy_network(protocol).frames if f.message or wire_format == "lcsm")
    samples = list({(f.message, len(f.data)): f.data for f in real}.values())
    samples += map(bytes.fromhex, RARE_FRAMES[wire_format])
    draw = random.Random(1)
    frames = [b"", *samples]
    for sample in draw.choices(samples, k=600):
        at = draw.randrange(min(len(sample), 24))
        changed = sample[:at] + draw.randbytes(1) + sample[at + 1 :]
        frames.append(draw.choice([changed, changed, sample[:at], sample + b"\0"]))

    dissected = dissect(capture_of(protocol, frames))
    names = [assert_agree(wire_format, *pair) for pair in zip(frames, dissected, strict=True)]
    assert None not in names[1 : 1 + len(samples)]
    assert 120 < names.count(None) < 520


def test_the_module_prints_where_the_dissector_is():
    output = subprocess.check_output([sys.executable, "-m", "sgroute.wireshark"], text=True)
    assert "DissectorTable" in Path(output.strip()).read_text()
