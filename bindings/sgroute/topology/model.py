"""A topology as it is read or generated, before a medium turns it into links."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sgroute import limits
from sgroute.arrays import CABLE, LINK, TAP, Table
from sgroute.errors import InputError, unknown

ALL_PHASES = 0b111
CONCENTRATOR = "dc"  # the name of the node at a feeder's transformer


@dataclass(frozen=True, eq=False)
class Feeder:
    """Cables between numbered buses, and where each node is connected."""

    bus_count: int
    cables: Table  # of CABLE
    taps: Table  # of TAP, one for each node; the first is the concentrator

    @classmethod
    def of(
        cls,
        bus_count: int,
        cables: Iterable[tuple[int, int, float]],
        taps: Iterable[tuple[int, int]],
    ) -> "Feeder":
        """From (bus, bus, metres) and (bus, phase bits)."""
        feeder = cls(
            bus_count,
            np.array(list(cables), CABLE),
            np.array([(bus, phases, False) for bus, phases in taps], TAP),
        )
        lengths = feeder.cables["length_m"]
        if not (np.isfinite(lengths) & (lengths >= 0)).all():
            raise InputError("a cable's length is negative or not a number")
        used = [feeder.cables["start"], feeder.cables["end"], feeder.taps["bus"]]
        if any((buses >= bus_count).any() for buses in used):
            raise InputError("a cable or a meter is on a bus that does not exist")
        return feeder


@dataclass(frozen=True, eq=False)
class Topology:
    """Named nodes, with `links`, a `feeder` or `positions`: the first that it has decides.

    The first node is the root unless the scenario names others.
    """

    names: Sequence[str]
    links: Table | None = None  # of LINK
    feeder: Feeder | None = None
    positions: NDArray[np.float64] | None = None  # metres; beside links or a feeder, for drawing
    medium: str | None = None  # that the source was measured on, if it says
    notes: Sequence[str] = field(default=())  # warnings for the user

    def __post_init__(self) -> None:
        limits.check(len(self.names), limits.NODES, "nodes")
        if len(self.names) < 2:
            raise InputError(f"a network needs at least 2 nodes, and this has {len(self.names)}")
        if len(self._indices) < len(self.names):
            name, count = Counter(self.names).most_common(1)[0]
            raise InputError(f"{count} nodes are named {name!r}")

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def index(self, name: str | int) -> int:
        if str(name) not in self._indices:
            raise unknown("node", name, self.names)
        return self._indices[str(name)]

    @property
    def natural_medium(self) -> str:
        if self.medium:
            return self.medium
        if self.links is not None:
            return "ideal" if np.isnan(self.links["snr_db"]).all() else "g3-cenelec-a"
        return "g3-cenelec-a" if self.feeder else "802.11b"


def link_table(
    source: ArrayLike, target: ArrayLike, pdr: ArrayLike = 1.0, snr_db: ArrayLike = np.nan
) -> Table:
    """Directed links between node indices. An SNR of NaN leaves a link to its pdr alone."""
    links = np.zeros(np.size(source), LINK)
    links["source"], links["target"], links["pdr"], links["snr_db"] = source, target, pdr, snr_db
    return links
