"""Links or positions written out in the scenario itself."""

import numpy as np

from sgroute.errors import InputError
from sgroute.schema import LinkRow, TopologySection
from sgroute.topology.model import Topology, link_table


def _from_links(rows: list[LinkRow]) -> Topology:
    indices: dict[str, int] = {}
    seen: dict[tuple[int, int], int] = {}
    for number, row in enumerate(rows):
        pair = (
            indices.setdefault(row.src, len(indices)),
            indices.setdefault(row.dst, len(indices)),
        )
        if row.src == row.dst:
            raise InputError(f"links[{number}]: joins {row.src!r} to itself")
        if seen.setdefault(pair, number) != number:
            raise InputError(f"links[{number}]: repeats links[{seen[pair]}]")
    links = link_table(
        [source for source, _ in seen],
        [target for _, target in seen],
        [1.0 if row.pdr is None else row.pdr for row in rows],
        [np.nan if row.snr_db is None else row.snr_db for row in rows],
    )
    return Topology(list(indices), links=links)


def read(section: TopologySection) -> Topology:
    if section.links is not None:
        return _from_links(section.links)
    rows = section.positions or []
    return Topology([row.id for row in rows], positions=np.array([(row.x, row.y) for row in rows]))
