"""A topology on a medium: its directed links, and who can reach a root over them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from sgroute import _core, limits
from sgroute.arrays import LINK, Table
from sgroute.medium import Medium
from sgroute.topology.model import Feeder, Topology, link_table

Flags = NDArray[np.bool_]

# Stored ratios are single precision, so a pdr of 0.9 reads back as a little less.
_PDR_TOLERANCE = 1e-6


def _from_feeder(feeder: Feeder, medium: Medium, is_root: Flags, seed: int) -> Table:
    taps = feeder.taps.copy()
    taps["root"] = is_root
    found = _core.feeder_links(
        medium.profile(), seed, feeder.cables, taps, feeder.bus_count, limits.LINKS
    )
    if isinstance(found, int):
        limits.check(found, limits.LINKS, "links")
    return np.frombuffer(found, LINK)


def _from_positions(
    positions: NDArray[np.float64], medium: Medium, is_root: Flags, seed: int
) -> Table:
    from scipy.spatial import KDTree

    profile = medium.profile()
    reach_m = _core.sgr_channel_reach_m(profile)
    tree = KDTree(positions)
    if len(positions) ** 2 > limits.LINKS:
        limits.check(
            tree.count_neighbors(tree, reach_m) - len(positions),
            limits.LINKS,
            "links",
            "choose a medium with less range, or raise its floor_db",
        )
    one, other = tree.query_pairs(reach_m, output_type="ndarray").T
    links = link_table(np.concatenate([one, other]), np.concatenate([other, one]))
    links["distance_m"] = np.tile(np.hypot(*(positions[one] - positions[other]).T), 2)
    _core.measure_links(profile, seed, links, is_root.view(np.uint8))
    if medium.name == "ideal":
        return links
    audible: Table = links[links["snr_db"] >= medium["floor_db"]]
    return audible


def resolve(topology: Topology, medium: Medium, is_root: Flags, seed: int) -> Table:
    """Every link that carries frames or interference, sorted by source and then target."""
    if topology.links is not None:
        limits.check(len(topology.links), limits.LINKS, "links")
        links = topology.links
    elif topology.feeder is not None:
        links = _from_feeder(topology.feeder, medium, is_root, seed)
    else:
        links = _from_positions(np.asarray(topology.positions), medium, is_root, seed)
    order = np.argsort(links["source"].astype(np.int64) << 32 | links["target"])
    return links[order]


def deliveries(links: Table, medium: Medium) -> NDArray[np.float64]:
    """For each link, the share of 100-byte frames that it delivers at the most robust rate."""
    return np.frombuffer(_core.link_deliveries(medium.profile(), links), np.float64)


def two_way_graph(
    links: Table, delivery: NDArray[np.float64], least: float, nodes: int
) -> csr_array:
    """The pairs of nodes whose links deliver at least `least` both ways."""
    good = links[(delivery >= least - _PDR_TOLERANCE) & (delivery > 0)]
    ends = (good["source"].astype(np.int32), good["target"].astype(np.int32))
    graph = csr_array((np.ones(len(good)), ends), shape=(nodes, nodes))
    return graph.multiply(graph.T).tocsr()


@dataclass(frozen=True, eq=False)
class Reach:
    hops: NDArray[np.float64]  # to the nearest root; infinite if there is no path
    nearest_root: NDArray[np.int32]  # negative if there is no path

    @property
    def depth(self) -> int:
        return int(self.hops[np.isfinite(self.hops)].max())


def reach(graph: csr_array, roots: NDArray[np.intp]) -> Reach:
    hops, _, nearest = csgraph.dijkstra(
        graph, indices=roots, unweighted=True, min_only=True, return_predecessors=True
    )
    return Reach(hops, nearest)


def cable_distances_m(feeder: Feeder) -> NDArray[np.float64]:
    """The shortest way along the cables from the concentrator to each node."""
    cables = np.sort(feeder.cables, order="length_m")
    ends = np.sort(np.column_stack([cables["start"], cables["end"]]).astype(np.int32), axis=1)
    # A sparse matrix would add parallel cables together, so keep the shortest of each pair.
    ends, shortest = np.unique(ends, axis=0, return_index=True)
    size = (feeder.bus_count, feeder.bus_count)
    graph = csr_array((cables["length_m"][shortest], tuple(ends.T)), shape=size)
    distances: NDArray[np.float64] = csgraph.dijkstra(
        graph, directed=False, indices=feeder.taps["bus"][0]
    )
    return distances.take(feeder.taps["bus"])
