"""A scenario's traffic tables, as one list of readings in order of time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sgroute import limits
from sgroute.arrays import READING, Pattern, Table, microseconds
from sgroute.chance import Stream, generator
from sgroute.errors import InputError, place
from sgroute.schema import TrafficSection
from sgroute.topology.model import Topology

Indices = NDArray[np.intp]
Arrivals = tuple[NDArray[np.int64], NDArray[Any]]  # microseconds from the start, and whose each is


def chosen_meters(
    names: list[str] | None, topology: Topology, is_root: NDArray[np.bool_]
) -> Indices:
    """The meters that a `nodes` key names; all of them if there is no such key."""
    if names is None:
        return np.flatnonzero(~is_root)
    with place("nodes"):
        meters = np.unique(np.array([topology.index(name) for name in names], np.intp))
        for root in meters[is_root[meters]]:
            raise InputError(f"{topology.names[root]!r} is a root, not a meter")
    return meters


def _periodic(
    chance: np.random.Generator, meters: Indices, nodes: int, interval: int, span: int
) -> Arrivals:
    # Every node draws a phase, so that a meter keeps its own whichever others are chosen.
    phases = chance.integers(interval, size=nodes)[meters]
    times = np.add.outer(np.arange(0, span, interval), phases)
    inside = times < span
    return times[inside], np.broadcast_to(meters, times.shape)[inside]


def _poisson(chance: np.random.Generator, meters: Indices, interval: int, span: int) -> Arrivals:
    owners = np.repeat(meters, chance.poisson(span / interval, len(meters)))
    return chance.integers(max(span, 1), size=len(owners)), owners


def _span_us(section: TrafficSection, duration_s: float) -> int:
    stop_s = duration_s if section.stop_s is None else min(section.stop_s, duration_s)
    return max(microseconds(stop_s) - microseconds(section.start_s), 0)


@dataclass(frozen=True, eq=False)
class _Flow:
    """One traffic table."""

    number: int
    section: TrafficSection
    pattern: Pattern
    meters: Indices
    span_us: int

    def arrivals(self, seed: int, nodes: int) -> Arrivals:
        chance = generator(seed, Stream.TRAFFIC, self.number)
        interval = microseconds(self.section.interval_s)
        if self.section.arrivals == "poisson":
            times, owners = _poisson(chance, self.meters, interval, self.span_us)
        else:
            times, owners = _periodic(chance, self.meters, nodes, interval, self.span_us)
        return times + microseconds(self.section.start_s), owners.astype(np.uint32)


@dataclass(frozen=True, eq=False)
class Schedule:
    """What is offered in a run. The readings are most of a long run's memory, so they are drawn
    from the seed for each run, and not kept."""

    flows: list[_Flow]
    home_root: NDArray[np.uint32]
    seed: int

    @property
    def upward_only(self) -> bool:
        return {flow.pattern for flow in self.flows} == {Pattern.REPORT}

    def _in_order(self) -> tuple[NDArray[np.int64], NDArray[Any], NDArray[Any]]:
        """Each reading's time, its meter, and the position of its flow."""
        parts = [flow.arrivals(self.seed, len(self.home_root)) for flow in self.flows]
        positions = np.arange(len(parts), dtype=np.min_scalar_type(len(parts)))
        flows = np.repeat(positions, [len(times) for times, _ in parts])
        times, owners = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(times, kind="stable")
        return times[order], owners[order], flows[order]

    def readings(self) -> Table:
        """A new table, for an engine to record their fates in."""
        if not self.flows:
            return np.zeros(0, READING)
        times, owners, flows = self._in_order()
        like = np.zeros(len(self.flows), READING)
        like["octets"] = [flow.section.bytes for flow in self.flows]
        like["request_octets"] = [flow.section.request_bytes for flow in self.flows]
        like["pattern"] = [flow.pattern for flow in self.flows]
        like["traffic_class"] = [flow.section.traffic_class or 0 for flow in self.flows]
        readings = like.take(flows)
        readings["offered_us"], readings["meter"] = times, owners
        readings["root"] = self.home_root[owners]
        return readings


def schedule(
    sections: list[TrafficSection],
    topology: Topology,
    is_root: NDArray[np.bool_],
    *,
    home_root: NDArray[np.uint32],
    default_pattern: Pattern,
    duration_s: float,
    seed: int,
) -> Schedule:
    flows = []
    expected = 0.0
    for number, section in enumerate(sections):
        span = _span_us(section, duration_s)
        with place(f"traffic[{number}]"):
            meters = chosen_meters(section.nodes, topology, is_root)
            expected += len(meters) * span / microseconds(section.interval_s)
            limits.check(expected, limits.READINGS, "packets offered")
        if len(meters) and span:
            pattern = Pattern[section.pattern.upper()] if section.pattern else default_pattern
            flows.append(_Flow(number, section, pattern, meters, span))
    return Schedule(flows, home_root, seed)
