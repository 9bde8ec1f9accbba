import json

import networkx as nx
import numpy as np
import pytest

import sgroute
from sgroute import experiment, limits
from support import cli, graph


def facts(**topology):
    return sgroute.inspect({"topology": topology})


@pytest.mark.parametrize(
    ("topology", "links", "depth", "medium"),
    [
        ({"generator": "line", "nodes": 10}, 18, 9, "ideal"),
        ({"generator": "grid", "nodes": 12, "columns": 4}, 2 * 17, 5, "ideal"),
        ({"generator": "tree", "nodes": 40, "branching": 3}, 78, 3, "ideal"),
        # 125 m apart with a range of 250 m: each node reaches two on either side.
        ({"generator": "line", "nodes": 10, "spacing_m": 125}, 2 * (9 + 8), 5, "802.11b"),
    ],
)
def test_generators_have_the_shape_that_they_name(topology, links, depth, medium):
    found = facts(**topology)
    assert (found["links"], found["depth"], found["medium"]) == (links, depth, medium)
    assert found["reachable"] == found["meters"] == topology["nodes"] - 1


def test_random_layouts_match_a_unit_disk_graph():
    scenario = sgroute.Scenario(topology={"generator": "random", "nodes": 200, "side_m": 2500})
    resolved = experiment.resolve(scenario, 3)
    positions = dict(enumerate(resolved.topology.positions.tolist()))
    hops = nx.single_source_shortest_path_length(
        nx.random_geometric_graph(200, 250, pos=positions), 0
    )
    assert 1 < len(hops) < 200
    assert resolved.reach.hops.tolist() == [hops.get(node, np.inf) for node in range(200)]


def test_a_generated_feeder_is_an_asymmetric_power_line():
    topology = {"generator": "feeder", "nodes": 41, "branching": 2, "spacing_m": 30}
    found = facts(**topology)
    assert found["medium"] == "g3-cenelec-a"
    assert 40 * (30 + 5) <= found["cable_m"] <= 40 * (30 + 25)
    assert 600 <= found["farthest_m"] <= 625
    links = experiment.resolve(sgroute.Scenario(topology=topology), 1).links
    snr = {(link["source"], link["target"]): link["snr_db"] for link in links}
    gaps = [value - snr[b, a] for (a, b), value in snr.items() if (b, a) in snr]
    assert 4 < np.std(gaps) < 10  # two noise draws of 5 dB each


def test_reachable_needs_the_usable_pdr_both_ways():
    links = graph("r-a r>b", pdr=0.9)["links"] + graph("a-c", pdr=0.89)["links"]
    assert facts(links=links)["unreachable"] == ["b", "c"]
    assert facts(links=links, usable_pdr=0.5)["unreachable"] == ["b"]
    with pytest.warns(sgroute.TopologyWarning, match="2 of 3 meters.*'b', 'c'"):
        sgroute.run({"topology": {"links": links}, "duration_s": 1}, "loadng")


def test_a_network_too_dense_to_run_can_still_be_inspected(monkeypatch):
    monkeypatch.setattr(limits, "LINKS", 50)
    line = {"generator": "line", "nodes": 20, "spacing_m": 200}
    assert facts(**line)["links"] == 38
    with pytest.raises(sgroute.InputError, match="108 links is more than the limit of 50; choose"):
        sgroute.run({"topology": line}, "rpl")


def test_names_stay_as_typed_and_cannot_steer_a_terminal(tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text(
        '[topology]\nlinks = [{src = "007", dst = "[bold]Zähler\\u001b[2J", pdr = 1}]',
        encoding="utf-8",
    )
    printed = json.loads(cli("inspect", file, "--json").out)
    assert (printed["roots"], printed["unreachable"]) == (["007"], ["[bold]Zähler\x1b[2J"])
    assert "[bold]Zähler\\x1b[2J" in cli("inspect", file).out
