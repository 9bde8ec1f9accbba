"""The C library's link and path costs. Every argument may be a NumPy array."""

from sgroute.cost.link import etx, g3, hops
from sgroute.cost.omc import (
    omc,
    omc_delay,
    omc_link_congestion,
    omc_node_congestion,
    omc_smooth,
    omc_weights,
)

__all__ = [
    "etx",
    "g3",
    "hops",
    "omc",
    "omc_delay",
    "omc_link_congestion",
    "omc_node_congestion",
    "omc_smooth",
    "omc_weights",
]
