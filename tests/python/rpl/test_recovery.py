"""Random faults on random meshes. Once they stop, every reachable meter is served again."""

import os
import random

import networkx as nx
import pytest

import sgroute
from rpl.networks import join, unserved

SEEDS = int(os.environ.get("SGROUTE_SEEDS", "8"))
RECOVERY_S = 1200
NODES = 20


def troubled(seed, protocol):
    """A network after its last fault, and the links that then work both ways."""
    dice = random.Random(seed)
    mesh = nx.connected_watts_strogatz_graph(NODES, dice.choice([2, 4]), 0.3, seed=seed)
    pairs = [*mesh.edges, *((other, one) for one, other in mesh.edges)]
    pairs += dice.sample(sorted(nx.non_edges(mesh)), 6)  # one-way links
    topology = {"links": [{"src": one, "dst": other} for one, other in pairs], "roots": [0]}
    network = sgroute.Network({"medium": "ideal", "topology": topology}, protocol, seed=seed)
    for _ in range(25):
        network.advance(dice.choice([0.02, 1, 30, 200]))
        node, link = dice.randrange(NODES), dice.choice(list(mesh.edges))
        network.poll(dice.randrange(1, NODES))
        fault = dice.choice(["reboot", "reboot root", "outage", "cut", "add", "lossy"])
        if fault.startswith("reboot"):
            network.reboot(0 if "root" in fault else node, remember=dice.random() < 0.5)
        elif fault == "outage":
            network.fail(node)
            network.advance(dice.choice([1, 400]))
            network.recover(node, remember=dice.random() < 0.5)
        elif fault == "cut":
            network.cut(*link)
            mesh.remove_edge(*link)
        elif fault == "add":
            other = (node + dice.randrange(1, NODES)) % NODES
            join(network, node, other)
            mesh.add_edge(node, other)
        else:
            join(network, *link, pdr=0.3)
            network.advance(100)
            join(network, *link)
    return network, mesh


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize(
    "protocol",
    [{"name": "rpl"}, {"name": "rpl", "mode": "storing", "neighbours": 4}, {"name": "omc-rpl"}],
    ids=["non-storing", "storing", "omc"],
)
def test_every_reachable_meter_is_served_again(protocol, seed):
    network, mesh = troubled(seed, protocol)
    network.advance(RECOVERY_S)
    reachable = nx.node_connected_component(mesh, 0) - {0}
    assert not reachable or unserved(network, sorted(reachable)) == []
    before = sum(network.control.values())
    network.advance(600)
    assert sum(network.control.values()) - before < 60 * NODES
    network.finish()  # which fails if a packet has no fate
