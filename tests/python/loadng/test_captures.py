"""Our frames as tshark reads them, and other people's as we do."""

import re
import subprocess

import pytest

import sgroute
from loadng.networks import fate, formed
from sgroute import InputError
from support import hex_packets, missing, program, shared


def tshark(run, folder, *fields):
    """A list of the fields' values for each frame."""
    run.write_pcap(folder / "run.pcap")
    command = [program("tshark"), "-r", folder / "run.pcap", "-T", "fields"]
    command += [f"-o{protocol}.check_checksum:TRUE" for protocol in ("ip", "udp")]
    command += [f"-e{field}" for field in fields]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [line.split("\t") for line in lines]


def every_message(**parameters):
    options = {"rrep_ack_required": True, "local_repair": False, "capture": True}
    net = formed("r-a a-b r-c c-d d-b", **options, **parameters)
    net.cut("r", "a")
    assert [fate(net, "b") for _ in range(2)] == ["no_ack", "delivered"]
    assert len(net.control) == 7
    return net


@pytest.mark.parametrize("length", [2, 4, 16])
def test_tshark_reads_every_frame_as_we_meant_it(length, tmp_path):
    net = every_message(address_length=length)
    types = {"HELLO": 0, "RREP": 225, "RERR": 226, "RREP_ACK": 227}
    header = {"seqnum": "seq_num", "hopcount": "hop_count", "hoplimit": "hop_limit"}
    names = ["frame.time_epoch", "eth.src", "frame.protocols", "_ws.expert", "udp.checksum.status"]
    names += [f"packetbb.msg.{name}" for name in ("type", "addrsize", "addr.num", *header)]
    sent = net.frames
    for frame, row in zip(sent, tshark(net.finish(), tmp_path, *names), strict=True):
        time_s, mac, layers, complaints, checksum, *values = row
        assert float(time_s) == pytest.approx(frame.time_s, abs=1e-7)
        assert (mac, complaints) == (f"02:00:00:00:00:0{net.nodes.index(frame.source) + 1}", "")
        if frame.kind == "control":
            (message,) = sgroute.decode("rfc5444", frame.data)["messages"]
            meant = [types.get(frame.message, 224), length]
            meant += [
                len(message["address_blocks"][0]["addresses"]),
                *map(message.get, header.values()),
            ]
            assert layers == f"eth:ethertype:{'ip' if length == 4 else 'ipv6'}:udp:packetbb"
            assert (checksum, [int(value) if value else None for value in values]) == ("1", meant)


def test_tshark_finds_the_addresses_of_a_repair(tmp_path):
    run = every_message(address_length=4).finish()
    rows = tshark(
        run, tmp_path, *(f"packetbb.msg.{f}" for f in ("type", "origaddr4", "addr.value4"))
    )
    root, a, b = "10.0.0.1", "10.0.0.2", "10.0.0.3"
    assert ["226", a, f"{b},{root}"] in rows
    assert ["224", b, root] in rows
    assert ["225", root, b] in rows


def test_tshark_reads_signed_frames(tmp_path):
    try:
        run = every_message(signature="aes-cmac", key="5a" * 16).finish()
    except InputError as error:
        missing(str(error))
    names = "udp.port", "packetbb.pkttlv.type", "packetbb.msgtlv.type", "_ws.expert"
    rows = [row[1:] for row in tshark(run, tmp_path, *names) if row[0]]
    assert len(rows) == run["control_packets"]
    assert {(packet, message[-3:], expert) for packet, message, expert in rows} == {
        ("6,5", "6,5", "")
    }


def test_frames_without_a_dissector_carry_the_prefix(tmp_path):
    net = formed("r-a", "loadng-g3", capture=True)
    fate(net, "a")
    expected = [
        ["0x88b5", (bytes([1, frame.kind == "data", 2, 9]) + b"loadng-g3" + frame.data).hex()]
        for frame in net.frames
    ]
    assert tshark(net.finish(), tmp_path, "eth.type", "data.data") == expected


def test_a_run_without_a_capture_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="capture=True"):
        formed("r-a").finish().write_pcap(tmp_path / "run.pcap")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("name", "count"), [("oonf-interop2010", 37), ("oonf-writer", 3)])
def test_packets_from_oonf_decode(name, count):
    capture = shared(f"captures/rfc5444/{name}.hex")
    stated = re.findall(r"messages=(\d+) .* addresses=(\d+)", capture.read_text())
    found = []
    for packet in hex_packets(capture):
        messages = sgroute.decode("rfc5444", packet)["messages"]
        blocks = [block for message in messages for block in message["address_blocks"]]
        found.append((str(len(messages)), str(sum(len(block["addresses"]) for block in blocks))))
    assert (len(found), found) == (count, stated)
