"""Where to draw each node. A topology with no positions gets a diagram."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from sgroute.experiment import Experiment
from sgroute.topology import links
from sgroute.topology.model import Feeder

Points = NDArray[np.float64]

_PIVOTS = 30
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def _fan(feeder: Feeder) -> Points:
    """Distance from the middle is metres of cable, and each branch has a sector of its own."""
    buses = feeder.taps["bus"].astype(np.intp)
    ends = (feeder.cables["start"].astype(np.int32), feeder.cables["end"].astype(np.int32))
    graph = csr_array((np.ones(len(feeder.cables)), ends), shape=(feeder.bus_count,) * 2)
    order = csgraph.depth_first_order(graph, buses[0], directed=False, return_predecessors=False)
    turn = np.full(feeder.bus_count, feeder.bus_count)
    turn[order] = np.arange(len(order))
    angles = 2 * np.pi * np.argsort(np.argsort(turn[buses], kind="stable")) / len(buses)
    radii = links.cable_distances_m(feeder)
    joined = np.isfinite(radii)
    radii[~joined] = 1.2 * max(radii[joined].max(), 1)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def _by_link_distance(experiment: Experiment) -> Points:
    """Pivot multidimensional scaling (Brandes and Pich, 2006) of distances along links."""
    nodes = len(experiment.is_root)
    heard = experiment.delivery > 0
    ends = [experiment.links[end][heard].astype(np.int32) for end in ("source", "target")]
    graph = csr_array((2 - experiment.delivery[heard], tuple(ends)), shape=(nodes, nodes))
    pivots = np.linspace(0, nodes - 1, min(nodes, _PIVOTS)).astype(int)
    distances = csgraph.dijkstra(graph, directed=False, indices=pivots).T
    apart = ~np.isfinite(distances)
    distances[apart] = distances[~apart].max() + 1
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points: Points = directions[:, :2] * np.sqrt(weights[:2])
    return points


def _spread_out(points: Points) -> Points:
    """Nodes at one spot, such as the flats of a house, become a small spiral."""
    step = (np.ptp(points, axis=0).max() or 1) / max(100, 4 * np.sqrt(len(points)))
    _, spots = np.unique(np.round(points / step * 4), axis=0, return_inverse=True)
    order = np.argsort(spots.ravel(), kind="stable")
    ordered = spots.ravel()[order]
    ranks = np.empty(len(points))
    ranks[order] = np.arange(len(points)) - np.searchsorted(ordered, ordered)
    offsets = step * np.sqrt(ranks) * np.exp(1j * _GOLDEN_ANGLE * ranks)
    spread: Points = points + np.column_stack([offsets.real, offsets.imag])
    return spread


def positions(experiment: Experiment) -> Points:
    topology = experiment.topology
    if topology.positions is not None:
        return _spread_out(topology.positions)
    return _spread_out(_fan(topology.feeder) if topology.feeder else _by_link_distance(experiment))


def is_to_scale(experiment: Experiment) -> bool:
    """Beside a table of links, positions are only a diagram."""
    return experiment.topology.positions is not None and experiment.topology.links is None
