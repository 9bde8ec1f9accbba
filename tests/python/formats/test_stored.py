"""What an earlier release stored still opens whole. A new format version adds a sample here."""

import binascii
import json
import tomllib
from pathlib import Path

import pytest

import sgroute

HERE = Path(__file__).parent
TAGS = {"lcsm": b"C", "load": b"D", "loadng": b"N", "olsr": b"O", "rpl": b"R", "omc-rpl-sdn": b"S"}


def contains(whole, part):
    if isinstance(part, dict):
        return all(contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole in (part, [part])


def test_a_version_1_scenario_keeps_every_value():
    file = HERE / "scenario-1.toml"
    assert contains(sgroute.Scenario.load(file).to_dict(), tomllib.loads(file.read_text()))


def test_version_1_results_keep_their_keys_and_their_scenario_runs_again():
    stored = json.loads((HERE / "results-1.json").read_text())
    (before,) = stored["runs"]
    (after,) = sgroute.run(stored["scenario"])
    assert after["sent"] == before["sent"] == 2 * 10
    assert after.keys() >= before.keys()
    for table in ("per_node", "per_class"):
        assert after[table][0].keys() >= before[table][0].keys()


def saved_state(tag, state):
    """Version 1: the version, the protocol's tag, its eight octets, and CRC-16/CCITT-FALSE."""
    body = b"\x01" + tag + state.ljust(8, b"\0")
    return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2)


@pytest.mark.parametrize(("protocol", "tag"), TAGS.items())
def test_version_1_node_state_is_accepted(protocol, tag):
    address = b"\x01" * sgroute.protocols()[protocol].address_length
    node = sgroute.Node(protocol, address, root=True, saved=saved_state(tag, b""))
    assert node.save()[:2] == b"\x01" + tag


def test_a_restored_loadng_router_counts_on_from_its_saved_sequence_number():
    node = sgroute.Node("loadng", b"\0\1", saved=saved_state(b"N", (1024).to_bytes(2)))
    node.send(b"\0\2", b"data")
    request = next(out for out in node.advance(60) if getattr(out, "message", None) == "RREQ")
    assert 1024 + 128 < sgroute.decode("rfc5444", request.data)["messages"][0]["seq_num"] < 2048
