"""How DODAGs form and carry packets."""

from ipaddress import IPv6Address

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import sgroute
from rpl import wire
from rpl.networks import both_modes, both_protocols, formed, line, parent, start, unserved
from support import PROJECT, graph


@both_modes
@pytest.mark.parametrize("objective", ["mrhof", "of0"])
def test_a_line_of_thirty_hops_forms(mode, objective):
    network = formed(line(30), mode=mode, objective=objective)
    assert unserved(network) == []
    assert network.packets["hops"].tolist() == list(range(1, 31))
    step = {"mrhof": 128, "of0": 3 * 128}[objective]  # RFC 6719 section 3.5, RFC 6552 section 4.1
    assert wire.messages(network, "DIO", "30")[-1]["rank"] == 128 + 30 * step


def test_costs_on_perfect_links_are_shortest_paths():
    ends = np.random.default_rng(5).integers(0, 40, (60, 2))
    pairs = {tuple(sorted(pair)) for pair in ends.tolist() if pair[0] != pair[1]}
    pairs |= {(node - 1, node) for node in range(1, 40)}
    adjacency = np.zeros((40, 40))
    adjacency[tuple(np.array(sorted(pairs)).T)] = 1
    hops = shortest_path(adjacency, directed=False, indices=0)
    network = formed(" ".join(f"{one}-{other}" for one, other in sorted(pairs)))
    assert [network.routes(node)[0].cost for node in range(1, 40)] == hops[1:].tolist()


def test_mrhof_goes_round_a_lossy_link_and_of0_does_not():
    links = graph("r-a a-b")["links"] + graph("r-b", pdr=0.55)["links"]  # ETX 3.3 against 2
    chosen = {}
    for objective in ("mrhof", "of0"):
        network = formed({"links": links}, objective=objective, max_link_etx=16)
        for _ in range(60):
            network.send("b")
            network.advance(1)
        chosen[objective] = parent(network, "b")
    assert chosen == {"mrhof": "a", "of0": "r"}


@pytest.mark.parametrize(("mode", "hops"), [("non-storing", 4), ("storing", 2)])
def test_meters_reach_each_other_through_the_root_or_their_common_ancestor(mode, hops):
    network = formed("r-a a-b a-c", mode=mode)
    packet = network.send("b", "c")
    network.advance(1)
    assert (network.fate(packet), network.packets["hops"][0]) == ("delivered", hops)


def test_upward_only_sends_no_dao_and_names_the_drop_of_a_command():
    network = formed("r-a a-b", mode="upward-only")
    report, command = network.send("b"), network.send("r", "b")
    network.advance(1)
    assert (network.fate(report), network.fate(command)) == ("delivered", "no_route")
    assert not network.control.get("DAO")


@both_modes
def test_packets_offered_before_the_dodag_forms_wait_for_it(mode):
    assert unserved(start(line(5), mode=mode), wait_s=30) == []


@both_modes
def test_global_repair_moves_every_node_to_the_next_version(mode):
    network = formed(line(4), mode=mode)
    network.become_root("0")
    network.advance(30)
    assert {wire.messages(network, "DIO", n)[-1]["version_number"] for n in network.nodes} == {241}
    assert unserved(network) == []
    assert network.counters()["left"] == 0


def test_versions_pass_round_the_lollipop():
    network = start(line(3), global_repair_interval_s=10)
    network.advance(1505)
    versions = [dio["version_number"] for dio in wire.messages(network, "DIO", "3")]
    changes = [
        one for one, before in zip(versions, [None, *versions], strict=False) if one != before
    ]
    assert changes == [*range(240, 256), *range(128), *range(7)]


@both_protocols
def test_each_meter_joins_its_nearest_root_or_the_preferred_one(name):
    text, roots = "r-a a-b b-c c-d d-s", ["r", "s"]
    network = formed(text, name, roots=roots)
    assert [network.routes(node)[0].destination for node in "abcd"] == list("rrss")
    assert unserved(network) == []
    network = formed(text, name, roots=roots, override=[{"nodes": "s", "preference": 1}])
    assert [network.routes(node)[0].destination for node in "abcd"] == list("ssss")


def test_a_running_meter_can_become_a_root():
    network = formed(line(6))
    network.become_root("6")
    network.advance(60)
    assert [network.routes(node)[0].destination for node in (1, 2, 4, 5)] == ["0", "0", "6", "6"]
    assert [route.destination for route in network.routes("0")][-1] in ("2", "3")


def test_plain_rpl_and_omc_rpl_nodes_share_a_dodag():
    network = formed(line(4), "omc-rpl", override=[{"nodes": "2", "name": "rpl"}])
    assert unserved(network) == []


def test_the_rfc_preset_announces_the_rfcs_constants():
    network = formed("r-a a-b", preset="rfc")
    announced = wire.option(wire.messages(network, "DIO", "b")[-1], "dodag_configuration")
    keys = "dio_interval_min", "dio_interval_doublings", "dio_redundancy_constant"
    assert [announced[key] for key in (*keys, "min_hop_rank_increase")] == [3, 20, 10, 256]
    assert unserved(network) == []


def test_a_second_rank_error_drops_the_packet():
    """RFC 6550 section 11.2.2.2: node 3 gets upward packets from a lower rank."""
    network = formed(line(4))
    ends = wire.address(network, "4"), wire.address(network, "0")
    for flags in (0, wire.RANK_ERROR):
        network.inject("3", "4", wire.data(*ends, flags, sender_rank=2), "data")
    network.advance(1)
    (passed,) = [frame for frame in network.frames if frame.kind == "data" and frame.source == "3"]
    assert passed.data[44] == wire.RANK_ERROR
    assert network.counters("3")["loop"] == 1
    assert wire.messages(network, "DIO", "3", since_s=60)


@pytest.mark.parametrize(
    "medium", ["ideal", "802.15.4", "802.11b", "g3-cenelec-a", "g3-fcc", "plc-bus"]
)
@both_protocols
def test_defaults_poll_every_meter_on_any_medium(name, medium):
    generator = "random" if medium[0] in "i8" else "feeder"
    scenario = {
        "duration_s": 3600,
        "medium": medium,
        "topology": {"generator": generator, "nodes": 40},
        "traffic": [{"pattern": "poll", "stop_s": 2700}],
    }
    (run,) = sgroute.run(scenario, protocols=[name], jobs=1)
    assert run["delivered"] >= 0.99 * 3 * run["reachable"] > 0


@pytest.mark.filterwarnings("ignore:no usable path")
def test_the_collection_tree_papers_largest_scenario():
    (run,) = sgroute.run(PROJECT / "examples/scenarios/radio-500.toml", protocols=["rpl"], jobs=1)
    assert run["pdr"] >= 0.99


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"address_length": 4}, "2, 8 or 16"), ({"prefix": [0xFE, 0x80]}, "link-local")],
)
def test_bad_settings_are_refused(parameters, cause):
    with pytest.raises(sgroute.InputError, match=cause):
        start("r-a", **parameters)


@pytest.mark.parametrize(("flags", "lifetime_s"), [(0x80, 3600), (0x40, 0)])
def test_no_address_is_formed_from_a_prefix_that_is_not_autonomous_or_valid(flags, lifetime_s):
    """RFC 4862 section 5.5.3"""
    network = start("r-a a-other")
    network.fail("r")
    dio = wire.dio(wire.address(network, "r"), 128)
    dio += wire.prefix_information("2001:db8:bad::", flags, lifetime_s)
    dio += wire.prefix_information("2001:db8:1::", 0x40, 3600)
    network.inject(
        "a", "other", wire.icmp(wire.link_local(network, "other"), wire.ALL_RPL_NODES, dio)
    )
    network.advance(1)
    own = wire.option(wire.messages(network, "DIO", "a")[0], "prefix_information")["prefix"]
    assert IPv6Address(own).packed == wire.address(network, "a", "2001:db8:1::")
