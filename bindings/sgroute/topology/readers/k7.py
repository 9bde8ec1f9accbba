"""K7 connectivity traces: a line of JSON, then a row for each measurement of a link."""

import json
import re

import numpy as np

from sgroute import limits
from sgroute.errors import InputError
from sgroute.schema import TopologySection
from sgroute.topology.model import Topology, link_table
from sgroute.topology.readers import delimited
from sgroute.topology.readers.cells import Column, decimal_mark

_MEDIUM = "802.15.4"


def _node_count(first_line: str) -> int:
    try:
        count = json.loads(first_line.rstrip(",; \t")).get("node_count", 0)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the first line is not valid JSON: {error}") from None
    if not isinstance(count, int) or count < 0:
        raise InputError(f"node_count must be a whole number, not {count!r}")
    limits.check(count, limits.NODES, "nodes")
    return count


def _nodes(heard: set[str], count: int) -> list[str]:
    """Silence leaves no row, so only the count shows a node that nobody ever heard."""
    numbered = {str(number) for number in range(count)}
    names = numbered if heard <= numbered else heard
    return sorted(names, key=lambda name: (len(name), name))


def _on_channel(column: Column | None, channel: int) -> list[bool]:
    """A row may list several channels; one that lists none holds for all."""
    if column is None:
        raise InputError("topology.channel: the trace has no channel column")
    listed = {
        cell: set(map(int, re.findall(r"(?<![.\d])\d{1,9}", cell))) for cell in set(column.cells)
    }
    present = sorted(set().union(*listed.values()))
    if present and channel not in present:
        raise InputError(
            f"topology.channel: the trace has no channel {channel}; "
            f"choose from {', '.join(map(str, present))}"
        )
    return [channel in listed[cell] or not listed[cell] for cell in column.cells]


def read(content: str, section: TopologySection) -> Topology:
    """Each link's pdr is the mean of its rows."""
    first_line = content.lstrip().partition("\n")[0]
    count = _node_count(first_line)
    cells = delimited.split(content.replace(first_line, "", 1))
    columns = {} if (header := cells.header_index()) is None else cells.columns(header)
    if not {"src", "dst", "pdr"} <= set(columns):
        raise InputError("a K7 trace needs the columns src, dst and pdr")

    sources, targets, pdr = columns["src"].names(), columns["dst"].names(), columns["pdr"]
    ratios = pdr.numbers(section.decimal or decimal_mark([pdr], thousands=False, usual=None), 0, 1)
    names = _nodes({*sources, *targets}, count)
    indices = {name: index for index, name in enumerate(names)}
    source, target = (np.array([indices[name] for name in end]) for end in (sources, targets))
    wanted = source != target
    if section.channel is not None:
        wanted &= _on_channel(columns.get("channel"), section.channel)

    pairs, groups = np.unique((source * len(names) + target)[wanted], return_inverse=True)
    means = np.bincount(groups, ratios[wanted]) / np.bincount(groups)
    return Topology(names, links=link_table(*np.divmod(pairs, len(names)), means), medium=_MEDIUM)
