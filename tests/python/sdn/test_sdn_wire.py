"""Our OpenFlow and LLDP as Open vSwitch and Wireshark read them, and theirs as we do."""

import re
import struct
import subprocess
from collections import Counter

import pytest

import sgroute
from support import graph, program, shared

UNKNOWN_TO_US = struct.pack(">BBHI", 4, 7, 8, 77)  # GET_CONFIG_REQUEST
ECHO_REQUEST = struct.pack(">BBHI", 4, 2, 12, 78) + b"ping"


def ofp_parse(stream, tmp_path):
    (tmp_path / "stream").write_bytes(stream)
    command = [program("ovs-ofctl"), "ofp-parse", tmp_path / "stream"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


def tshark(path, *arguments):
    command = [program("tshark"), "-r", path, "-o", "udp.check_checksum:TRUE", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()


def busy_network(channel):
    """One that has sent every kind of message that its channel carries."""
    network = sgroute.Network(
        {"medium": "ideal", "topology": graph("r-a r-b a-m b-m m-x")},
        {"name": "omc-rpl-sdn", "channel": channel},
        capture=True,
    )
    network.advance(10)
    network.send("x", traffic_class=1)
    network.poll("x")
    network.send("a", "x")
    network.advance(10)
    network.fail("a")
    network.poll("x")
    network.advance(60)
    return network


def test_open_vswitch_accepts_every_message(tmp_path):
    network = busy_network("out-of-band")
    assert network.inject("m", "r", UNKNOWN_TO_US + ECHO_REQUEST, "backhaul")
    frames = [frame for frame in network.frames if frame.kind == "backhaul"]
    text = ofp_parse(b"".join(frame.data for frame in frames), tmp_path)

    assert "***" not in text  # how it marks a decode error
    theirs = Counter(re.findall(r"^OFPT_(\w+) \(OF1\.3\)", text, re.MULTILINE))
    assert theirs.pop("GET_CONFIG_REQUEST") == 1  # quoted in our error
    assert theirs == Counter(frame.message.removesuffix("_STATUS") for frame in frames)
    assert len(theirs) == len(sgroute.protocols()["omc-rpl-sdn"].messages) - 3  # LLDP, the status
    assert "OFPBRC_BAD_TYPE" in text
    assert "metadata=0x1,in_port=LOCAL (via no_match)" in text
    assert "dl_type=0x88cc" in text


def test_open_vswitch_accepts_in_band_datagrams(tmp_path):
    frames = [frame for frame in busy_network("in-band").frames if frame.kind == "control"]

    def payload(packet):
        routing_header = 8 * (packet[41] + 1) if packet[6] == 43 else 0
        return packet[40 + routing_header + 8 :]

    text = ofp_parse(b"".join(payload(frame.data) for frame in frames), tmp_path)
    assert "***" not in text
    assert text.count("OFPT_FLOW_MOD") >= 10


def test_open_vswitch_reads_the_entry_that_the_controller_meant(tmp_path):
    controller = sgroute.Controller(["r", "a", "b", "m"], "r", classes=1, beta=[1])
    controller.report("a", {"r": 0})
    controller.report("b", {"r": 0})
    controller.report("m", {"a": 0.25, "b": 0})
    stream = controller.route()[-1].openflow
    text = ofp_parse(stream, tmp_path)
    buckets = "bucket=watch_port:3,actions=output:3,bucket=watch_port:2,actions=output:2"
    assert f"ADD group_id=1,type=ff,{buckets}" in text
    assert "ADD table:1 metadata=0x1 cookie:0x200000100 actions=group:1" in text  # 2 hops, rank 2

    group, flow = sgroute.decode("openflow", stream)["messages"]
    assert (group["group_id"], group["ports"]) == (1, [3, 2])
    assert (flow["metadata"], flow["hops"], flow["rank"]) == (1, 2, 2 * 128)

    # The judge does object to a fault: here, an action of no known type.
    assert "***" in ofp_parse(stream[:-8] + b"\x00\x63" + stream[-6:], tmp_path)


@pytest.mark.parametrize("channel", ["out-of-band", "in-band"])
def test_tshark_dissects_every_frame(channel, tmp_path):
    network = busy_network(channel)
    kinds = Counter(frame.kind for frame in network.frames)
    statuses = network.control["PACKET_IN_STATUS"] if channel == "out-of-band" else 0
    pcap = tmp_path / "run.pcap"
    network.finish().write_pcap(pcap)

    fields = ["lldp.chassis.id.ip6", "lldp.time_to_live", "udp.checksum.status", "_ws.malformed"]
    lines = tshark(pcap, "-T", "fields", *(f"-e{field}" for field in fields))
    chassis, ttl, checksums, malformed = zip(*(line.split("\t") for line in lines), strict=True)
    assert not any(malformed)
    assert set(filter(None, chassis)) == {f"fd00::ff:fe00:{number}" for number in range(1, 6)}
    assert len(list(filter(None, ttl))) == kinds["discovery"] + statuses
    assert Counter(filter(None, checksums)) == {"1": kinds["data"] + kinds["control"]}  # 1 is good


def test_another_stacks_messages_decode_as_tshark_reads_them():
    capture = shared("captures/openflow/tcpdump-of13.pcapng")
    fields = ["-etcp.payload", "-eopenflow_v4.type", "-eopenflow_v4.xid"]
    compared = 0
    for line in tshark(capture, "-Y", "openflow_v4", "-T", "fields", "-Eoccurrence=f", *fields):
        payload, kind, xid = line.split("\t")
        data = bytes.fromhex(payload)
        if int.from_bytes(data[2:4]) == len(data):  # a segment that is one whole message
            (message,) = sgroute.decode("openflow", data)["messages"]
            assert (message["type"], message["xid"]) == (int(kind), int(xid))
            compared += 1
    assert compared > 60


def test_a_status_decodes_to_the_nodes_links():
    frames = busy_network("out-of-band").frames
    last = [f for f in frames if f.source == "x" and f.message == "PACKET_IN_STATUS"][-1]
    status = sgroute.decode("openflow", last.data)["messages"][0]["status"]
    assert status["chassis_id"] == "fd00::ff:fe00:5"
    assert [link["address"] for link in status["links"]] == ["fd00::ff:fe00:4"]
    with pytest.raises(sgroute.DecodeError, match="cut short"):
        sgroute.decode("openflow", last.data[:-1])
