"""Made-up networks. Nodes are named "0", "1", ..., and "0" is the root."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sgroute import limits
from sgroute.chance import Stream, generator
from sgroute.errors import InputError
from sgroute.medium import Medium
from sgroute.schema import TopologySection
from sgroute.topology.model import ALL_PHASES, Feeder, Topology, link_table

KEYS = ("nodes", "side_m", "spacing_m", "columns", "branching", "pdr")

_DEFAULT_NODES = 50
# Yi and Clausen put 500 routers with a range of 250 m in a square of 3,160 m.
_RANGES_PER_ROOT_OF_NODE = 3160 / 250 / math.sqrt(500)
_SERVICE_CABLE_M = (5.0, 25.0)

Indices = NDArray[np.int64]


def _names(count: int) -> list[str]:
    return [str(index) for index in range(count)]


def _joined(
    section: TopologySection, one: Indices, other: Indices, layout: NDArray[np.float64]
) -> Topology:
    """With a spacing, the medium decides the links. Without, only the given pairs have one."""
    if section.spacing_m is not None:
        if section.pdr is not None:
            raise InputError("pdr: does not apply once spacing_m leaves the links to the medium")
        return Topology(_names(len(layout)), positions=layout * section.spacing_m)
    pdr = 1.0 if section.pdr is None else section.pdr
    links = link_table(np.concatenate([one, other]), np.concatenate([other, one]), pdr)
    return Topology(_names(len(layout)), links=links, positions=layout)


def _random(section: TopologySection, nodes: int, medium: Medium, seed: int) -> Topology:
    side_m = section.side_m or _RANGES_PER_ROOT_OF_NODE * medium.range_m() * math.sqrt(nodes)
    positions = generator(seed, Stream.TOPOLOGY).uniform(0, side_m, (nodes, 2))
    positions[0] = side_m / 2
    return Topology(_names(nodes), positions=positions)


def _lattice(section: TopologySection, nodes: int, columns: int) -> Topology:
    index = np.arange(nodes)
    row, column = np.divmod(index, columns)
    after, below = index[column > 0], index[row > 0]
    layout = np.column_stack([column, row]).astype(float)
    return _joined(section, np.r_[after, below], np.r_[after - 1, below - columns], layout)


def _grid(section: TopologySection, nodes: int, medium: Medium, seed: int) -> Topology:
    return _lattice(section, nodes, min(section.columns or math.ceil(math.sqrt(nodes)), nodes))


def _line(section: TopologySection, nodes: int, medium: Medium, seed: int) -> Topology:
    return _lattice(section, nodes, nodes)


def _tree(section: TopologySection, nodes: int, medium: Medium, seed: int) -> Topology:
    branching = min(section.branching or 2, nodes)
    layout = np.zeros((nodes, 2))
    first, width, level = 0, 1, 0
    while first < nodes:
        count = min(width, nodes - first)
        layout[first : first + count, 0] = (np.arange(count) + 0.5) / width
        layout[first : first + count, 1] = -level
        first, width, level = first + width, width * branching, level + 1
    layout[:, 0] *= 2 * level
    children = np.arange(1, nodes)
    return _joined(section, children, (children - 1) // branching, layout)


def _feeder(section: TopologySection, nodes: int, medium: Medium, seed: int) -> Topology:
    """Streets leave the transformer, and each house has a service cable and one phase."""
    streets = min(section.branching or 4, nodes - 1)
    spacing_m = section.spacing_m or 20.0
    chance = generator(seed, Stream.TOPOLOGY)
    service_m = chance.uniform(*_SERVICE_CABLE_M, nodes)
    phases = 1 << chance.integers(3, size=nodes)

    # Bus i is house i's joint in the street, and bus nodes + i is its meter.
    houses = range(1, nodes)
    cables = [(max(house - streets, 0), house, spacing_m) for house in houses]
    cables += [(house, nodes + house, service_m[house]) for house in houses]
    taps = [(0, ALL_PHASES), *((nodes + house, phases[house]) for house in houses)]

    along, street = np.divmod(np.arange(nodes) - 1, streets)
    side = np.where(along % 2, 1j, -1j)
    points = np.exp(2j * np.pi * street / streets) * ((along + 1) * spacing_m + side * service_m)
    points[0] = 0
    return Topology(
        _names(nodes),
        feeder=Feeder.of(2 * nodes, cables, taps),
        positions=np.column_stack([points.real, points.imag]),
    )


_Generator = Callable[[TopologySection, int, Medium, int], Topology]

# Each generator, with the keys that it takes besides `nodes`.
_GENERATORS: dict[str | None, tuple[_Generator, tuple[str, ...]]] = {
    "random": (_random, ("side_m",)),
    "grid": (_grid, ("columns", "spacing_m", "pdr")),
    "line": (_line, ("spacing_m", "pdr")),
    "tree": (_tree, ("branching", "pdr")),
    "feeder": (_feeder, ("branching", "spacing_m")),
}


def natural_medium(section: TopologySection) -> str:
    if section.generator == "feeder":
        return "g3-cenelec-a"
    return "802.11b" if section.generator == "random" or section.spacing_m else "ideal"


def generate(section: TopologySection, medium: Medium, seed: int) -> Topology:
    build, keys = _GENERATORS[section.generator]
    for key in KEYS[1:]:
        if getattr(section, key) is not None and key not in keys:
            raise InputError(
                f"{key}: the {section.generator} generator takes nodes, {', '.join(keys)}"
            )
    nodes = section.nodes or _DEFAULT_NODES
    limits.check(nodes, limits.NODES, "nodes")
    return build(section, nodes, medium, seed)
