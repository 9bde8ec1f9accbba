"""A scenario and a seed, resolved into the plain arrays that every engine takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sgroute import catalogue, events, topology, traffic
from sgroute.arrays import LINK, Pattern, Table, joined, microseconds
from sgroute.chance import Stream, generator
from sgroute.errors import place
from sgroute.medium import Medium
from sgroute.scenario import Scenario
from sgroute.schema import ProtocolSection
from sgroute.topology import generators, links
from sgroute.topology.links import Reach
from sgroute.topology.model import Topology, link_table

# A protocol may well use a link that delivers this much, so its timers must allow for it.
_TEMPTING_PDR = 0.3
_AUDIBLE_PDR = 0.01
_MOST_ROOTS_SEARCHED = 8


@dataclass(frozen=True, eq=False)
class Experiment:
    """What is the same for every protocol."""

    scenario: Scenario
    seed: int
    topology: Topology
    medium: Medium
    is_root: NDArray[np.bool_]
    links: Table  # of LINK
    delivery: NDArray[np.float64]  # of each link
    reach: Reach  # over usable links
    home_root: NDArray[np.uint32]  # that polls each node
    schedule: traffic.Schedule
    changes: list[events.Change]
    battery_j: NDArray[np.float64]  # 0 for mains power
    network: dict[str, int]  # the fields of sgr_network

    @property
    def duration_us(self) -> int:
        return microseconds(self.scenario.duration_s)

    @property
    def reachable(self) -> NDArray[np.bool_]:
        """Which nodes are meters with a usable path to a root."""
        return np.isfinite(self.reach.hops) & ~self.is_root


@dataclass(frozen=True)
class Setup:
    """What one node runs."""

    protocol: str
    config: bytes

    def __repr__(self) -> str:  # a configuration may hold a key
        return f"Setup({self.protocol!r})"


@dataclass(frozen=True, eq=False)
class Contender:
    """A protocol with its parameters, configured for each node of one experiment."""

    section: ProtocolSection
    label: str
    address_length: int
    setups: list[Setup]  # empty for ns-3's own protocols


def _roots(scenario: Scenario, layout: Topology) -> NDArray[np.bool_]:
    is_root = np.zeros(len(layout.names), bool)
    with place("topology.roots"):
        is_root[[layout.index(name) for name in scenario.topology.roots or layout.names[:1]]] = True
    return is_root


def _batteries(
    scenario: Scenario, layout: Topology, is_root: NDArray[np.bool_], seed: int
) -> NDArray[np.float64]:
    joules = np.zeros(len(is_root))
    for number, section in enumerate(scenario.battery):
        with place(f"battery[{number}]"):
            meters = traffic.chosen_meters(section.nodes, layout, is_root)
        shuffled = generator(seed, Stream.BATTERIES, number).permutation(meters)
        joules[shuffled[: round(section.share * len(meters))]] = section.joules
    return joules


def _depth(graph: Any, roots: NDArray[np.intp]) -> int:
    """Hops from a root to its farthest node; with many roots, as far as the next root's nodes."""
    if len(roots) > _MOST_ROOTS_SEARCHED:
        return 2 * links.reach(graph, roots).depth
    return max(links.reach(graph, np.array([root])).depth for root in roots)


def _links_to_come(changes: list[events.Change]) -> Table:
    added = [change for change in changes if change.kind is events.Kind.SET_LINK]
    return link_table(
        *([getattr(c, key) for c in added] for key in ("node", "target", "pdr", "snr_db"))
    )


def resolve(
    scenario: Scenario, seed: int, layout: Topology | None = None, *, interference: bool = True
) -> Experiment:
    """Pass an earlier experiment's `topology` as `layout` to save reading its file again.

    Without `interference` it is several times smaller, and good only for looking at.
    """
    section = scenario.topology
    with place(scenario.path):
        if section.generator:
            with place("medium"):
                medium = scenario.medium.resolve(generators.natural_medium(section))
            layout = topology.generate(section, medium, seed)
        else:
            layout = layout or topology.read(section)
            with place("medium"):
                medium = scenario.medium.resolve(layout.natural_medium)
        medium = medium if interference else medium.without_interference()
        with place(section.file if scenario.path is None else None):
            return _resolve(scenario, seed, layout, medium)


def _resolve(scenario: Scenario, seed: int, layout: Topology, medium: Medium) -> Experiment:
    nodes = len(layout.names)
    is_root = _roots(scenario, layout)
    roots = np.flatnonzero(is_root)
    changes = events.schedule(scenario.event, layout)
    with place("topology"):
        table = links.resolve(layout, medium, is_root, seed)
    delivery = links.deliveries(table, medium)
    usable = links.two_way_graph(table, delivery, scenario.topology.usable_pdr, nodes)
    reach = links.reach(usable, roots)

    later = _links_to_come(changes)
    least = scenario.topology.usable_pdr
    tempting = usable
    if len(later) or ((delivery >= least) != (delivery >= _TEMPTING_PDR)).any():
        every = np.concatenate([delivery, links.deliveries(later, medium)])
        tempting = links.two_way_graph(joined([table, later], LINK), every, _TEMPTING_PDR, nodes)
    fallback = (reach if tempting is usable else links.reach(tempting, roots)).nearest_root
    home_root = np.select(
        [reach.nearest_root >= 0, fallback >= 0], [reach.nearest_root, fallback], roots[0]
    ).astype(np.uint32)

    schedule = traffic.schedule(
        scenario.traffic,
        layout,
        is_root,
        home_root=home_root,
        default_pattern=Pattern.POLL if medium.power_line or layout.feeder else Pattern.REPORT,
        duration_s=scenario.duration_s,
        seed=seed,
    )
    heard = np.bincount(table["target"][delivery >= _AUDIBLE_PDR], minlength=nodes)
    sizes = [max(section.bytes, section.request_bytes) for section in scenario.traffic]
    depth = _depth(usable, roots)
    if tempting is not usable:
        depth = max(depth, _depth(tempting, roots))
    network = {
        **medium.describe_network(),
        "nodes": nodes,
        "roots": len(roots),
        "neighbours": max(int(heard.max()), 1),
        "depth": min(max(depth, 1), nodes),
        "payload": max(sizes, default=0),
        "upward_only": schedule.upward_only,
    }
    return Experiment(
        scenario=scenario,
        seed=seed,
        topology=layout,
        medium=medium,
        is_root=is_root,
        links=table,
        delivery=delivery,
        reach=reach,
        home_root=home_root,
        schedule=schedule,
        changes=changes,
        battery_j=_batteries(scenario, layout, is_root, seed),
        network=network,
    )


def protocol_sections(scenario: Scenario) -> list[ProtocolSection]:
    """A scenario that names no protocol compares them all."""
    return scenario.protocol or [ProtocolSection(name=name) for name in catalogue.protocols()]


def labels(sections: list[ProtocolSection]) -> list[str]:
    """A distinct label for each contender: its own, else its name and what sets it apart."""
    secrets = catalogue.secret_names()
    names = [section.name for section in sections if section.label is None]
    chosen: list[str] = []
    for section in sections:
        label = section.label or section.name
        keys = section.model_dump(exclude_defaults=True, exclude={"name", "override", *secrets})
        if section.label is None and names.count(section.name) > 1 and keys:
            label += ":" + ",".join(f"{key}={value}" for key, value in keys.items())
        stem, number = label, 1
        while label in chosen:
            number += 1
            label = f"{stem} ({number})"
        chosen.append(label)
    return chosen


def contender(experiment: Experiment, section: ProtocolSection, label: str) -> Contender:
    if section.name in catalogue.NS3_PROTOCOLS:
        return Contender(section, label, 4, [])

    def setups_for(name: str, changes: dict[str, Any]) -> dict[bool, Setup]:
        """An override inherits whatever its protocol understands."""
        protocol = catalogue.protocols()[name]
        inherited = {k: v for k, v in section.parameters.items() if k in protocol.parameters}
        preset = section.preset if section.preset in protocol.presets else None
        return {
            root: Setup(
                name,
                bytes(
                    catalogue.configure(name, experiment.network, root, preset, inherited | changes)
                ),
            )
            for root in (False, True)
        }

    is_root = experiment.is_root.tolist()
    usual = setups_for(section.name, {})
    setups = [usual[root] for root in is_root]
    for number, override in enumerate(section.override):
        with place(experiment.scenario.path), place(f"{label}: override[{number}]"):
            special = setups_for(override.name or section.name, override.model_extra or {})
            for node in map(experiment.topology.index, override.nodes):
                setups[node] = special[is_root[node]]
    length = section.address_length or catalogue.protocols()[section.name].address_length
    return Contender(section, label, length, setups)
