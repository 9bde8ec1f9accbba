"""Small RPL networks, and questions about them."""

import warnings

import pytest

import sgroute
from support import graph

both_modes = pytest.mark.parametrize("mode", ["non-storing", "storing"])
both_protocols = pytest.mark.parametrize("name", ["rpl", "omc-rpl"])


def start(topology, name="rpl", *, medium="ideal", roots=None, seed=1, **parameters):
    """A network at time 0. `topology` is a table, or links as `graph` takes them."""
    table = graph(topology) if isinstance(topology, str) else topology
    scenario = {"medium": medium, "topology": table | ({"roots": roots} if roots else {})}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # some leave meters out of reach on purpose
        return sgroute.Network(scenario, {"name": name, **parameters}, seed=seed, capture=True)


def formed(*arguments, **keys):
    network = start(*arguments, **keys)
    network.advance(60)
    return network


def line(hops):
    return " ".join(f"{hop}-{hop + 1}" for hop in range(hops))


def parent(network, node, traffic_class=None):
    routes = [r for r in network.routes(node) if r.destination in network.roots]
    return next((r.next_hop for r in routes if r.traffic_class == traffic_class), None)


def join(network, one, other, pdr=1):
    network.set_link(one, other, pdr=pdr)
    network.set_link(other, one, pdr=pdr)


def unserved(network, meters=None, wait_s=5):
    """The meters whose poll is not answered in time."""
    meters = meters or [node for node in network.nodes if node not in network.roots]
    polls = {meter: network.poll(meter) for meter in meters}
    network.advance(wait_s)
    return [meter for meter, poll in polls.items() if network.fate(poll) != "delivered"]
