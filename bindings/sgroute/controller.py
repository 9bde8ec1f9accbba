"""OMC-RPL's controller on its own: links and loads in, ranks and flow entries out."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sgroute import _core, catalogue
from sgroute.cost.broadcast import stored
from sgroute.errors import InputError, place, unknown

_PARAMETERS = ("classes", "alpha", "beta", "theta", "max_link_loss", "hysteresis", "links")
_MOST_NODES = 65_279  # a node's number is also its port
_USUAL_LINKS = 64
# sgr_sdn_link
_LINK = np.dtype([(name, "u2") for name in ("neighbour", "port", "congestion", "delay")])


@dataclass(frozen=True)
class FlowEntry:
    """What one node does with one class."""

    node: str
    traffic_class: int
    rank: float
    hops: int
    parents: tuple[str, ...]  # the preferred one, then the reserved ones
    openflow: bytes = field(repr=False)  # a GROUP_MOD and a FLOW_MOD


def _ratio(name: str, value: float) -> int:
    ratio = stored(name, value, 0, 1, _core.SGR_RATIO_ONE)
    if ratio.ndim:
        raise InputError(f"{name}: must be one number, not {value!r}")
    return int(ratio)


def _names(names: Iterable[object]) -> list[str]:
    return [str(name) for name in ([names] if isinstance(names, str | int) else names)]


class Controller:
    """Algorithm 1 over some named nodes. In `openflow`, port n leads to the nth of `nodes`.

    `parameters` are those of `omc-rpl-sdn` that routing reads: classes, alpha, beta, theta,
    max_link_loss, hysteresis, and links (the most that one node reports).
    """

    def __init__(self, nodes: Iterable[str], roots: Iterable[str], **parameters: Any) -> None:
        self._names = _names(nodes)
        self._numbers = {name: number for number, name in enumerate(self._names)}
        if not 1 <= len(self._names) <= _MOST_NODES:
            raise InputError(f"nodes: needs 1 to {_MOST_NODES:,}, not {len(self._names):,}")
        if len(self._numbers) < len(self._names):
            raise InputError(f"nodes: {Counter(self._names).most_common(1)[0][0]!r} is repeated")
        with place("roots"):
            self._roots = {self._number(root) for root in _names(roots)}
            if not self._roots:
                raise InputError("needs at least one")
        for key in parameters.keys() - set(_PARAMETERS):
            raise unknown("parameter", key, _PARAMETERS)

        values = {"links": _USUAL_LINKS, **parameters, "nodes": len(self._names)}
        config = catalogue.configure("omc-rpl-sdn", {}, True, None, values)
        settings = catalogue.read_config("omc-rpl-sdn", config)
        self._classes = settings["classes"]
        self._most_links = settings["links"]
        # 64-bit words, for the alignment that the controller needs.
        self._memory = np.empty(_core.sgr_sdn_controller_size(config) // 8 + 1, np.uint64)
        self._handle = _core.controller_in(self._memory, config)
        for number in range(1, self._classes + 1):
            _core.sgr_sdn_controller_learn(self._handle, number)
        for root in self._roots:
            self.report(self._names[root], {})

    def _number(self, name: object) -> int:
        if str(name) not in self._numbers:
            raise unknown("node", name, self._names)
        return self._numbers[str(name)]

    def report(
        self,
        node: str,
        links: Mapping[str, float],
        *,
        delays: Mapping[str, float] | None = None,
        congestion: float = 0,
        energy: float = 1,
    ) -> None:
        """Replaces what is known of a node. All measurements are from 0 to 1.

        `links` has the link congestion towards each neighbour, and `delays` the delay D of any.
        """
        status = _core.sgr_sdn_status()
        status.size = _core.SIZEOF_SDN_STATUS
        status.node = self._number(node)
        status.root = status.node in self._roots
        with place(f"node {node!r}"):
            status.congestion = _ratio("congestion", congestion)
            status.energy = _ratio("energy", energy)
            delays = {} if delays is None else delays
            for key, given in (("links", links), ("delays", delays)):
                if not isinstance(given, Mapping):
                    raise InputError(f"{key}: must map neighbours to numbers, not {given!r}")
            if len(links) > self._most_links:
                raise InputError(f"has {len(links)} links; raise `links` above {self._most_links}")
            for stray in delays.keys() - links.keys():
                raise InputError(f"has a delay to {stray!r}, but no link")
            rows = []
            for name, loss in links.items():
                neighbour = self._number(name)
                if neighbour == status.node:
                    raise InputError("has a link to itself")
                delay = _ratio(f"delay to {name!r}", delays.get(name, 0))
                rows.append((neighbour, neighbour + 1, _ratio(f"link to {name!r}", loss), delay))
        _core.sgr_sdn_controller_report(self._handle, status, np.array(rows, _LINK))

    def route(self) -> list[FlowEntry]:
        """An entry for each class, for each node that has a path to a root and is not one."""
        _core.sgr_sdn_controller_route(self._handle)
        entries = (
            self._entry(node, number)
            for node in range(len(self._names))
            for number in range(1, self._classes + 1)
            if node not in self._roots
        )
        return [entry for entry in entries if entry is not None]

    def _entry(self, node: int, number: int) -> FlowEntry | None:
        entry = _core.sgr_sdn_entry()
        entry.size = _core.SIZEOF_SDN_ENTRY
        if _core.sgr_sdn_controller_entry(self._handle, node, number, entry) != _core.SGR_OK:
            return None
        messages = bytearray(_core.SGR_SDN_ENTRY_MAX)
        length = _core.sgr_sdn_entry_encode(entry, 0, messages)
        return FlowEntry(
            node=self._names[node],
            traffic_class=number,
            rank=entry.rank / _core.SGR_COST_ONE,
            hops=entry.hops,
            parents=tuple(self._names[entry.parent(i)] for i in range(entry.parent_count)),
            openflow=bytes(messages[:length]),
        )
