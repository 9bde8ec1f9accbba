"""Small networks for the three LOADng protocols."""

import random

import networkx as nx

import sgroute
from support import graph

ALL = ["loadng", "loadng-ctp", "loadng-g3"]


def network(topology, protocol="loadng-ctp", *, seed=1, capture=False, roots=None, **parameters):
    """On the ideal medium. `topology` is a table, or links for support.graph()."""
    table = graph(topology) if isinstance(topology, str) else topology
    scenario = {"medium": "ideal", "topology": table | ({"roots": roots} if roots else {})}
    return sgroute.Network(scenario, {"name": protocol, **parameters}, seed=seed, capture=capture)


def formed(*arguments, **options):
    net = network(*arguments, **options)
    net.advance(60)
    return net


def fate(net, source, destination=None, wait_s=120):
    packet = net.send(source, destination)
    net.advance(wait_s)
    return net.fate(packet)


def poll_all(net, meters=None, gap_s=2):
    """The meters that did not answer, with the reasons."""
    polls = {}
    for meter in meters or [node for node in net.nodes if node not in net.roots]:
        polls[meter] = net.poll(meter)
        net.advance(gap_s)
    net.advance(120)
    return {meter: net.fate(poll) for meter, poll in polls.items() if net.fate(poll) != "delivered"}


def cost_of(net, before):
    """Control packets since `before` was read from net.control."""
    return sum(net.control.values()) - sum(before.values())


def random_mesh(seed, nodes=25):
    """A connected graph whose nodes are "0", "1", ..."""
    mesh = nx.connected_watts_strogatz_graph(nodes, 4, 0.3, seed=random.Random(seed))
    return nx.relabel_nodes(mesh, str)


def links_of(mesh):
    return " ".join(f"{one}-{other}" for one, other in mesh.edges)
