"""RFC 7182 on LOADng, judged by Python's hmac and the cryptography package."""

import hmac
import json
import struct

import pytest
from cryptography.hazmat.primitives import cmac, hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.ciphers.algorithms import AES

import sgroute
from loadng import wire
from loadng.networks import fate, formed, poll_all
from loadng.wire import FAR, ME, ROOT, A, B, events, frames
from sgroute import InputError, Node
from support import cli, graph, missing, path

KEY = bytes(range(100, 132))
OTHER_KEY = bytes(range(32))
HMAC = {"signature": "hmac-sha256", "key": KEY.hex()}
SIGNATURES = ["hmac-sha256", "aes-cmac", "ecdsa-p256"]
REFUSALS = ("unsigned", "unknown_key", "bad_signature", "replayed")
NOW_S = 100
NOW = NOW_S * 10**6 // 1024


@pytest.fixture(autouse=True, scope="module")
def _needs_mbedtls():
    try:
        Node("loadng", ME, **HMAC)
    except InputError as error:
        missing(str(error))


def router(protocol="loadng", **parameters):
    node = Node(protocol, ME, **{"max_hops": 10, "max_age_s": 10, **HMAC, **parameters})
    node.advance(NOW_S)
    return node


def stamp(timestamp):
    return wire.tlv(6, timestamp.to_bytes(6, "big"))


def icv_tlv(extension, preamble, content, key=KEY, key_id=b"", octets=16):
    """Section 12: SHA-256 is hash function 3, and HMAC cryptographic function 3."""
    head = bytes([3, 3, len(key_id)]) + key_id
    icv = hmac.digest(key, preamble + head + content, "sha256")
    return wire.tlv(5, head + icv[:octets], extension)


def signed_rrep(timestamp=NOW, seq=1, hops=0, metric=0, flags=0, **options):
    covered = wire.rrep(FAR, ME, seq, limit=0, metric=0, extra=stamp(timestamp))[1:]
    extra = stamp(timestamp) + icv_tlv(1, b"", covered, **options)
    return wire.rrep(FAR, ME, seq, hops=hops, metric=metric, flags=flags, extra=extra)


def sealed(packet, sender=A, timestamp=NOW, **options):
    covered = b"\4" + wire.block(stamp(timestamp)) + packet[1:]
    tlvs = stamp(timestamp) + icv_tlv(2, b"\2" + sender, covered, **options)
    return b"\4" + wire.block(tlvs) + packet[1:]


def first_rreq(**parameters):
    node = router(rreq_max_jitter_s=0, **parameters)
    (request,) = frames(node.send(FAR, b"x") + node.advance(1))
    return request.data


def test_a_signed_rreq_is_as_the_rfc_says():
    covered = wire.rreq(ME, FAR, limit=0, metric=0, extra=stamp(NOW))[1:]
    extra = stamp(NOW) + icv_tlv(1, b"", covered, key_id=b"\7")
    expected = sealed(wire.rreq(ME, FAR, metric=0, extra=extra), ME, key_id=b"\7")
    assert first_rreq(key_id=7) == expected


def message_icv(signature):
    """The head of an RREQ's ICV TLV with the octets that it covers, and the ICV."""
    packet = first_rreq(signature=signature, signed_parts="messages")
    value = sgroute.decode("rfc5444", packet)["messages"][0]["tlvs"][-1]["value"]
    return value[:3] + wire.rreq(ME, FAR, limit=0, metric=0, extra=stamp(NOW))[1:], value[3:]


def test_aes_cmac_agrees_with_openssl():
    covered, icv = message_icv("aes-cmac")
    judge = cmac.CMAC(AES(KEY))
    judge.update(covered)
    assert (covered[:3], icv) == (bytes([0, 5, 0]), judge.finalize())


def test_ecdsa_agrees_with_openssl():
    covered, icv = message_icv("ecdsa-p256")
    private = ec.derive_private_key(int.from_bytes(hmac.digest(KEY, ME, "sha256")), ec.SECP256R1())
    signature = utils.encode_dss_signature(int.from_bytes(icv[:32]), int.from_bytes(icv[32:]))
    private.public_key().verify(signature, covered, ec.ECDSA(hashes.SHA256()))
    assert covered[:3] == bytes([3, 6, 0])


@pytest.mark.parametrize(
    "packet",
    [
        sealed(signed_rrep()),
        sealed(signed_rrep(hops=3, metric=7.5, flags=wire.ACK_REQUIRED)),
        sealed(signed_rrep(octets=32), octets=32),
        sealed(signed_rrep(key=OTHER_KEY, key_id=b"\2"), key=OTHER_KEY, key_id=b"\2"),
        sealed(signed_rrep(NOW - 9000), timestamp=NOW + 9000),
    ],
)
def test_what_another_implementation_signs_is_accepted(packet):
    node = router(second_key=OTHER_KEY.hex(), second_key_id=2)
    node.receive(A, packet)
    assert node.routes[FAR] == A


@pytest.mark.parametrize(
    ("packet", "reason"),
    [
        (wire.rrep(FAR, ME), "unsigned"),
        (signed_rrep(), "unsigned"),
        (sealed(wire.rrep(FAR, ME)), "unsigned"),
        (sealed(signed_rrep() + wire.rrep(ROOT, ME)[1:]), "unsigned"),
        (sealed(signed_rrep(), key_id=b"\x09"), "unknown_key"),
        (sealed(signed_rrep(key_id=b"\0\0")), "unknown_key"),
        (sealed(signed_rrep(), key=OTHER_KEY), "bad_signature"),
        (sealed(signed_rrep(key=OTHER_KEY)), "bad_signature"),
        (sealed(signed_rrep(), sender=B), "bad_signature"),
        (sealed(signed_rrep(), octets=8), "bad_signature"),
        (sealed(signed_rrep(), octets=0), "bad_signature"),
        (sealed(signed_rrep(NOW - 10_000)), "replayed"),
        (sealed(signed_rrep(NOW + 10_000)), "replayed"),
        (sealed(signed_rrep(), timestamp=NOW - 10_000), "replayed"),
    ],
)
def test_what_is_refused_and_why(packet, reason):
    node = router()
    assert events(node.receive(A, packet)) == [reason]
    assert (node.routes, frames(node.advance(5))) == ({}, [])


@pytest.mark.parametrize("signature", ["hmac-sha256", "aes-cmac"])
def test_no_single_changed_bit_gives_a_route(signature):
    responder = Node("loadng", FAR, **HMAC | {"signature": signature})
    responder.advance(NOW_S)
    responder.receive(ME, first_rreq(signature=signature))
    (reply,) = frames(responder.advance(1))
    node = router(signature=signature)
    for bit in range(8 * len(reply.data)):
        changed = bytearray(reply.data)
        changed[bit // 8] ^= 1 << bit % 8
        try:
            node.receive(FAR, bytes(changed))
        except sgroute.DecodeError:
            continue
        # The only bits that no ICV covers are the reserved ones in the ICV TLV's own flags.
        assert node.routes == {} or (bit // 8, bit % 8 < 2) == (13, True)
        node = router(signature=signature) if node.routes else node
    node.receive(FAR, reply.data)
    assert node.routes == {FAR: FAR}


def test_a_full_table_of_senders_lets_in_no_replay():
    node = router(neighbours=1)
    first = sealed(signed_rrep())
    node.receive(A, first)
    assert "table_full" in events(node.receive(B, sealed(signed_rrep(seq=2), B, NOW + 1)))
    assert events(node.receive(A, first)) == ["replayed"]
    node.receive(A, sealed(signed_rrep(seq=3), A, NOW + 2))
    assert node.routes[FAR] == A


@pytest.mark.parametrize("signature", SIGNATURES)
@pytest.mark.parametrize("parts", ["both", "messages", "packets"])
def test_a_signed_tree_forms_and_mends(signature, parts):
    options = {"signature": signature, "signed_parts": parts, "rrep_ack_required": True}
    net = formed("r-a a-b r-c c-b", **HMAC | options, local_repair=False)
    net.cut(path(net, "b", "r")[1], "r")
    assert [fate(net, "b") for _ in range(2)] == ["no_ack", "delivered"]
    assert set(net.control) >= {"RREQ", "RREP", "RREP_ACK", "RERR", "HELLO"}
    assert not any(net.counters()[reason] for reason in REFUSALS)


def test_a_relay_that_counts_hops_keeps_a_signature_whole():
    net = formed("r-a a-b b-c", "loadng", **HMAC, override={"nodes": ["a"], "metric": "hops"})
    assert fate(net, "c") == "delivered"
    assert [route.cost for route in net.routes("c") if route.destination == "r"] == [3]


@pytest.mark.parametrize(
    ("outsider", "reason"),
    [
        ({"signature": "none", "key": ""}, "unsigned"),
        ({"key_id": 9}, "unknown_key"),
        ({"key": OTHER_KEY.hex()}, "bad_signature"),
    ],
)
def test_a_node_without_the_key_changes_no_route(outsider, reason):
    net = formed("r-a a-b b-c r-x x-c", **HMAC, override={"nodes": ["x"], **outsider})
    before = [net.routes(node) for node in "rabc"]
    net.become_root("x")
    net.advance(60)
    assert [net.routes(node) for node in "rabc"] == before
    assert path(net, "c", "r") == list("cbar")
    assert net.counters("c")[reason] > 0


@pytest.mark.parametrize("delay_s", [0, 3600])
@pytest.mark.parametrize("restart", [False, True])
def test_replayed_and_altered_frames_change_no_route(delay_s, restart):
    net = formed("r-a a-b b-c", **HMAC, capture=True, sequence_hold_s=200, max_age_s=100)
    heard = [frame for frame in net.frames if (frame.source, frame.target) == ("a", None)]
    net.advance(delay_s)
    if restart:
        net.reboot("b", remember=False)
    before = [net.routes(node) for node in net.nodes]
    for frame in heard:
        net.inject("b", "a", frame.data)
        net.inject("c", "r", frame.data)
        net.inject("b", "a", frame.data.replace(b"\0\1", b"\0\4"))
    net.advance(10)
    assert [net.routes(node) for node in net.nodes] == before
    assert (net.counters("b")["replayed"], net.counters("c")["bad_signature"]) == (3, 3)
    assert net.counters("b")["bad_signature"] + net.counters("b")["malformed"] == 3
    assert poll_all(net) == {}


def test_keys_can_be_changed_a_node_at_a_time():
    old = {**HMAC, "key_id": 1, "second_key": OTHER_KEY.hex(), "second_key_id": 2}
    new = {"key": OTHER_KEY.hex(), "key_id": 2, "second_key": KEY.hex(), "second_key_id": 1}
    assert poll_all(formed("r-a a-b b-c", **old, override={"nodes": ["a", "c"], **new})) == {}


@pytest.mark.parametrize(
    ("signature", "icv"), [("hmac-sha256", 16), ("aes-cmac", 16), ("ecdsa-p256", 64)]
)
def test_what_signing_adds(signature, icv):
    each = len(stamp(0)) + struct.calcsize("4B3B") + icv
    plain = len(wire.rreq(ME, FAR, metric=0))
    for parts, added in {"messages": each, "packets": 2 + each, "both": 2 + 2 * each}.items():
        assert len(first_rreq(signature=signature, signed_parts=parts)) == plain + added


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"key": ""}, "a key needs"),
        ({"key": "00" * 15}, "a key needs"),
        ({"signature": "aes-cmac", "key": "00" * 20}, "a key needs"),
        ({"signature": "ecdsa-p256", "key": "00" * 16}, "a key needs"),
        ({"signature": "none"}, "signature is none"),
        ({"second_key": OTHER_KEY.hex()}, "id of its own"),
        ({"max_age_s": 1000}, "half of sequence_hold"),
    ],
)
def test_unsafe_settings_are_refused(parameters, cause):
    with pytest.raises(InputError, match=cause):
        router(**parameters)


def test_keys_appear_in_no_result(tmp_path):
    scenario = {"topology": graph("r-a a-b"), "duration_s": 1000}
    links = tmp_path / "links.csv"
    links.write_text("src,dst,pdr\nr,a,1\na,r,1\n")
    protocol = f"loadng-ctp:signature=hmac-sha256,key={KEY.hex()}"
    options = "--protocol", "loadng-ctp", "--out", tmp_path / "out", "--pcap", "--jobs", 1
    done = cli("run", links, "--protocol", protocol, "--json", *options)
    assert [run["pdr"] for run in json.loads(done.out)["runs"]] == [1, 1]
    net = sgroute.Network(scenario, {"name": "loadng-ctp", **HMAC})
    refused = cli("run", links, "--protocol", protocol + "00")
    assert refused.status == 2
    texts = [done.out, done.err, refused.err, repr(net.parameters("a")), repr(net.finish())]
    written = [file.read_bytes() for file in (tmp_path / "out").rglob("*") if file.is_file()]
    assert written
    for content in [*map(str.encode, texts), *written]:
        assert KEY not in content
        assert KEY.hex().encode() not in content
