"""Each meter's route to a root when a run ended, and what it costs beside the best there was.

Protocols have costs of their own, so all routes are measured alike: in expected transmissions.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from sgroute import _core, cost
from sgroute.arrays import NOBODY, Table
from sgroute.events import Kind
from sgroute.experiment import Experiment
from sgroute.topology import links
from sgroute.topology.model import link_table

if TYPE_CHECKING:
    from sgroute.results import Run

Floats = NDArray[np.float64]
Nodes = NDArray[np.intp]

NONE = -1


@dataclass(frozen=True, eq=False)
class FinalNetwork:
    """The network after the scenario's events."""

    is_root: NDArray[np.bool_]
    is_off: NDArray[np.bool_]
    etx: csr_array  # between nodes that are on and hear each other

    @classmethod
    def of(cls, experiment: Experiment) -> "FinalNetwork":
        is_root, nodes = experiment.is_root.copy(), len(experiment.is_root)
        is_off = np.zeros(nodes, bool)
        changed = {}
        for change in experiment.changes:
            if change.at_us >= experiment.duration_us:
                break
            if change.kind in (Kind.SWITCH_OFF, Kind.SWITCH_ON):
                is_off[change.node] = change.kind is Kind.SWITCH_OFF
            elif change.kind is Kind.BECOME_ROOT:
                is_root[change.node] = True
            elif change.kind is Kind.SET_LINK:
                changed[change.node, change.target] = (change.pdr, change.snr_db)
        later = link_table(*np.reshape([(*k, *v) for k, v in changed.items()], (-1, 4)).T)

        def pairs(table: Table) -> NDArray[np.int64]:
            return np.array(table["source"].astype(np.int64) * nodes + table["target"])

        kept = ~np.isin(pairs(experiment.links), pairs(later))
        source, target = np.divmod(np.r_[pairs(experiment.links)[kept], pairs(later)], nodes)
        delivery = np.r_[experiment.delivery[kept], links.deliveries(later, experiment.medium)]
        live = (delivery > 0) & ~is_off[source] & ~is_off[target]
        ends = (source[live].astype(np.int32), target[live].astype(np.int32))
        one_way = csr_array((delivery[live], ends), shape=(nodes, nodes))
        etx = one_way.multiply(one_way.T).tocsr()
        # The formula takes whole steps of a ratio, which are far fewer than the links may be.
        steps, positions = np.unique(np.rint(etx.data * _core.SGR_RATIO_ONE), return_inverse=True)
        etx.data = np.asarray(cost.etx(steps / _core.SGR_RATIO_ONE), np.float64)[positions]
        return cls(is_root, is_off, etx)

    @cached_property
    def best_costs(self) -> Floats:
        roots = np.flatnonzero(self.is_root & ~self.is_off)
        if not len(roots):
            return np.full(len(self.is_root), np.inf)
        costs: Floats = csgraph.dijkstra(self.etx, indices=roots, min_only=True)
        return costs


_final_networks: WeakKeyDictionary[Experiment, FinalNetwork] = WeakKeyDictionary()


def final_network(run: "Run") -> FinalNetwork:
    """Worked out once for all the protocols that share a seed."""
    if run._experiment not in _final_networks:
        _final_networks[run._experiment] = FinalNetwork.of(run._experiment)
    return _final_networks[run._experiment]


def next_hops(routes: Table, network: FinalNetwork) -> Nodes:
    """Each meter's next hop on its cheapest route to a root, or NONE."""
    nodes = len(network.is_root)
    hops = np.full(nodes, NONE, np.intp)
    # Where only a root holds routes, it knows the last relay before each meter.
    down = routes[network.is_root[routes["node"]] & (routes["destination"] < nodes)]
    direct = down[down["next_hop"] == down["destination"]]
    hops[direct["destination"]] = direct["node"]
    relayed = down[down["parent"] < nodes]
    hops[relayed["destination"]] = relayed["parent"]

    up = routes[~network.is_root[routes["node"]] & (routes["next_hop"] < nodes)]
    live_roots = np.flatnonzero(network.is_root & ~network.is_off)
    up = up[np.isin(up["destination"], [*live_roots, NOBODY])]
    up = up[np.lexsort((up["hops"], up["cost"], up["traffic_class"]))]
    meters, firsts = np.unique(up["node"], return_index=True)
    hops[meters] = up["next_hop"][firsts]
    hops[network.is_root | network.is_off] = NONE
    return hops


def path_costs(hops: Nodes, network: FinalNetwork) -> Floats:
    """Infinite where next hops end early, go round, or cross a link that is not two-way."""
    nodes = len(hops)
    meters = np.flatnonzero(hops != NONE).astype(np.int32)
    parents = hops[meters].astype(np.int32)
    chosen = csr_array((np.ones(len(meters)), (parents, meters)), shape=(nodes, nodes))
    tree = network.etx.multiply(chosen).tocsr()
    return FinalNetwork(network.is_root, network.is_off, tree).best_costs


def route_costs(run: "Run") -> tuple[Floats, Floats]:
    """For each meter with a whole route: its cost, and the least that any route would have."""
    network = final_network(run)
    taken = path_costs(next_hops(run._record.routes, network), network)
    routed = np.isfinite(taken) & ~network.is_root
    return taken[routed], network.best_costs[routed]
