"""A scenario's traffic tables, as one list of readings in order of time."""

import numpy as np
from numpy.typing import NDArray

from sgroute import limits
from sgroute.arrays import READING, Pattern, Table, joined, microseconds
from sgroute.chance import Stream, generator
from sgroute.errors import InputError, place
from sgroute.schema import TrafficSection
from sgroute.topology.model import Topology

Indices = NDArray[np.intp]
Arrivals = tuple[NDArray[np.int64], Indices]  # microseconds from the start, and whose each is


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


def schedule(
    sections: list[TrafficSection],
    topology: Topology,
    is_root: NDArray[np.bool_],
    *,
    home_root: NDArray[np.uint32],
    default_pattern: Pattern,
    duration_s: float,
    seed: int,
) -> Table:
    tables = []
    expected = 0.0
    for number, section in enumerate(sections):
        interval, span = microseconds(section.interval_s), _span_us(section, duration_s)
        with place(f"traffic[{number}]"):
            meters = chosen_meters(section.nodes, topology, is_root)
            expected += len(meters) * span / interval
            limits.check(expected, limits.READINGS, "packets offered")
        if len(meters) == 0:
            continue
        chance = generator(seed, Stream.TRAFFIC, number)
        if section.arrivals == "poisson":
            times, owners = _poisson(chance, meters, interval, span)
        else:
            times, owners = _periodic(chance, meters, len(is_root), interval, span)

        readings = np.zeros(len(times), READING)
        readings["offered_us"] = times + microseconds(section.start_s)
        readings["meter"] = owners
        readings["root"] = home_root[owners]
        readings["octets"] = section.bytes
        readings["request_octets"] = section.request_bytes
        readings["pattern"] = (
            Pattern[section.pattern.upper()] if section.pattern else default_pattern
        )
        readings["traffic_class"] = section.traffic_class or 0
        tables.append(readings)
    whole = tables[0] if len(tables) == 1 else joined(tables, READING)
    return whole.take(np.argsort(whole["offered_us"], kind="stable"))
