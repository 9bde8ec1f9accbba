"""Every figure in a result, computed from an engine's raw record."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sgroute.arrays import EVENT_NAMES, LOSS_NAMES, NEVER, Fate, Table
from sgroute.engines import Record
from sgroute.errors import EngineError
from sgroute.experiment import Contender, Experiment

Floats = NDArray[np.float64]

_PART_READINGS = 16_384
_MOST_PARTS = 12


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _defined(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _seconds(times_us: NDArray[np.uint64]) -> Floats:
    return np.where(times_us == NEVER, np.nan, times_us / 1e6)


def _extreme(pick: Any, times_us: NDArray[np.uint64]) -> float | None:
    known = times_us[times_us != NEVER]
    return float(pick(known)) / 1e6 if len(known) else None


def _counts(names: list[str], counts: NDArray[Any]) -> dict[str, int]:
    return {name: count for name, count in zip(names, counts.tolist(), strict=False) if count}


def offered(readings: Table) -> Table:
    """The readings that count as sent."""
    counted = readings["fate"] >= Fate.OFFERED
    return readings if counted.all() else readings[counted]


def _delivery(readings: Table) -> dict[str, Any]:
    fates = np.bincount(readings["fate"], minlength=len(Fate))
    arrived = readings["fate"] == Fate.DELIVERED
    delays = np.subtract(readings["delivered_us"], readings["offered_us"], dtype=float)[arrived]
    delays /= 1e6
    losses = np.bincount(readings["loss"][readings["fate"] == Fate.DROPPED])
    return {
        "sent": len(readings),
        "delivered": int(fates[Fate.DELIVERED]),
        "duplicates": int(readings["duplicates"].sum()),
        "dropped": _counts(LOSS_NAMES, losses),
        "in_flight": int(fates[Fate.IN_FLIGHT]),
        "pdr": _ratio(int(fates[Fate.DELIVERED]), len(readings)),
        "delay_mean_s": float(delays.mean()) if len(delays) else None,
        "delay_p95_s": float(np.percentile(delays, 95, overwrite_input=True))
        if len(delays)
        else None,
    }


def _by_meter(meter: NDArray[Any]) -> NDArray[np.intp]:
    # NumPy sorts 16-bit keys by radix, several times faster than wider ones.
    return np.argsort(meter.astype(np.uint16), kind="stable")


def _delivery_times(
    meter: NDArray[Any], times_us: NDArray[Any], nodes: int
) -> tuple[Floats, Floats]:
    """Each meter's last delivery, and its longest gap between two."""
    order = np.argsort(times_us, kind="stable")
    order = order[_by_meter(meter[order])]
    meter, times_us = meter[order], times_us[order]
    last, gap = np.full(nodes, np.nan), np.full(nodes, np.nan)
    if len(meter):
        starts = np.flatnonzero(np.r_[True, meter[1:] != meter[:-1]])
        gaps = np.diff(times_us, prepend=times_us[:1]) / 1e6
        gaps[starts] = np.nan
        gap[meter[starts]] = np.fmax.reduceat(gaps, starts)
        last[meter[starts]] = np.maximum.reduceat(times_us, starts) / 1e6
    return last, gap


def _unavailable_s(readings: Table, nodes: int, end_us: int) -> Floats:
    """For each meter, the time from each reading that was lost to its next reading."""
    order = _by_meter(readings["meter"])
    meter, times = readings["meter"][order], readings["offered_us"][order].astype(np.int64)
    following = np.where(
        np.r_[meter[1:] == meter[:-1], False][: len(meter)], np.roll(times, -1), end_us
    )
    lost = readings["fate"][order] == Fate.DROPPED
    return np.bincount(meter[lost], (following - times)[lost], nodes) / 1e6


def _by_root(meter: NDArray[Any], root: NDArray[Any], names: Any) -> list[dict[str, int]]:
    pairs, counts = np.unique(meter.astype(np.int64) * len(names) + root, return_counts=True)
    shares: list[dict[str, int]] = [{} for _ in names]
    for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True):
        shares[pair // len(names)][names[pair % len(names)]] = count
    return shares


def _traffic_by_node(readings: Table, names: Any, end_us: int) -> dict[str, list[Any]]:
    nodes = len(names)
    arrived = readings["fate"] == Fate.DELIVERED
    meter = readings["meter"][arrived]
    delivered = np.bincount(meter, minlength=nodes)
    divisor = np.where(delivered > 0, delivered, np.nan)
    times_us = readings["delivered_us"][arrived]
    last, gap = _delivery_times(meter, times_us, nodes)
    delays = (times_us - readings["offered_us"][arrived]) / 1e6
    return {
        "sent": np.bincount(readings["meter"], minlength=nodes).tolist(),
        "delivered": delivered.tolist(),
        "hops_mean": _defined(np.bincount(meter, readings["hops"][arrived], nodes) / divisor),
        "delay_mean_s": _defined(np.bincount(meter, delays, nodes) / divisor),
        "by_root": _by_root(meter, readings["root"][arrived], names),
        "last_delivery_s": _defined(last),
        "longest_gap_s": _defined(gap),
        "unavailable_s": _unavailable_s(readings, nodes, end_us).tolist(),
    }


def _traffic_in_parts(readings: Table, names: Any, end_us: int) -> dict[str, list[Any]]:
    """Takes some meters at a time, since the working arrays are larger than the readings."""
    parts = min(len(readings) // _PART_READINGS + 1, _MOST_PARTS)
    columns: dict[str, list[Any]] = {}
    for first, last in pairwise(np.linspace(0, len(names), parts + 1).astype(int).tolist()):
        chosen = np.flatnonzero((readings["meter"] >= first) & (readings["meter"] < last))
        for key, values in _traffic_by_node(readings.take(chosen), names, end_us).items():
            columns.setdefault(key, []).extend(values[first:last])
    return columns


def _per_node(
    experiment: Experiment, record: Record, readings: Table, end_us: int
) -> dict[str, list[Any]]:
    """Columns with a value for every node."""
    names = experiment.topology.names
    return {
        "id": list(names),
        "reachable": experiment.reachable.tolist(),
        **_traffic_in_parts(readings, names, end_us),
        "joined_s": _defined(_seconds(record.nodes["joined_us"])),
        "queue_mean": (record.nodes["queue_frame_seconds"] / max(end_us / 1e6, 1e-6)).tolist(),
        "queue_peak": record.nodes["queue_peak"].tolist(),
        "energy_j": record.nodes["energy_j"].tolist(),
        "depleted_s": _defined(_seconds(record.nodes["depleted_us"])),
    }


def _fairness(battery_j: Floats, used_j: Floats) -> float | None:
    """Alishahi et al., equations 15 and 16, over the share that is left of each battery."""
    on_battery = battery_j > 0
    if on_battery.sum() < 2:
        return None
    left = np.maximum(1 - used_j[on_battery] / battery_j[on_battery], 0)
    worst = len(left) / 4  # half of them full and half empty, each a half from the mean
    return float(1 - ((left - left.mean()) ** 2).sum() / worst)


def _converged_s(experiment: Experiment, record: Record) -> float | None:
    """When the last reachable meter first had a way to a root, if they all did."""
    joined = record.nodes["joined_us"][experiment.reachable]
    return None if (joined == NEVER).any() else _extreme(np.max, joined)


def summarise(
    experiment: Experiment, contender: Contender, engine: str, record: Record, end_us: int
) -> dict[str, Any]:
    """One object of a result's `runs`."""
    readings = offered(record.readings)
    if lost := int((readings["fate"] == Fate.OFFERED).sum()):
        raise EngineError(
            f"{contender.label}, seed {experiment.seed}: {lost} packets were neither delivered, "
            "dropped nor still queued. This is a fault in sgroute; please report it."
        )
    columns = _per_node(experiment, record, readings, end_us)
    from_reachable = experiment.reachable[readings["meter"]]
    classes = np.flatnonzero(np.bincount(readings["traffic_class"])[1:]) + 1
    return {
        "protocol": contender.section.name,
        "label": contender.label,
        "engine": engine,
        "seed": experiment.seed,
        "medium": experiment.medium.name,
        "duration_s": end_us / 1e6,
        "nodes": len(experiment.is_root),
        "reachable": int(experiment.reachable.sum()),
        **_delivery(readings),
        "pdr_reachable": _ratio(
            int((readings["fate"][from_reachable] == Fate.DELIVERED).sum()),
            int(from_reachable.sum()),
        ),
        "control": {name: packets for name, (packets, _) in record.control.items()},
        "control_packets": sum(packets for packets, _ in record.control.values()),
        "control_bytes": sum(octets for _, octets in record.control.values()),
        "control_bytes_by_type": {name: octets for name, (_, octets) in record.control.items()},
        "frames": int(record.nodes["frames"].sum()),
        "frame_bytes": int(record.nodes["octets"].sum()),
        "collisions": int(record.nodes["collisions"].sum()),
        "events": _counts(EVENT_NAMES, record.nodes["events"].sum(axis=0)),
        "converged_s": _converged_s(experiment, record),
        "discovery_s": _extreme(np.max, record.nodes["formed_us"]),
        "energy_j": float(record.nodes["energy_j"].sum()),
        "lifetime_s": _extreme(np.min, record.nodes["depleted_us"]),
        "fairness": _fairness(experiment.battery_j, record.nodes["energy_j"]),
        "wall_s": record.wall_s,
        "per_class": [
            {"class": number, **_delivery(readings[readings["traffic_class"] == number])}
            for number in classes.tolist()
        ],
        "per_node": [
            dict(zip(columns, row, strict=True))
            for root, *row in zip(experiment.is_root.tolist(), *columns.values(), strict=True)
            if not root
        ],
    }


def delivery_over_time(readings: Table, times_s: Floats, window_s: float) -> Floats:
    """At each time, the share delivered of the readings offered in the window before it."""
    readings = offered(readings)
    offers = readings["offered_us"] / 1e6
    running = np.r_[0, np.cumsum(readings["fate"] == Fate.DELIVERED)]
    first, last = np.searchsorted(offers, times_s - window_s), np.searchsorted(offers, times_s)
    shares: Floats = (running[last] - running[first]) / np.where(last > first, last - first, np.nan)
    return shares


def single_figures(run: Mapping[str, Any]) -> dict[str, Any]:
    """A run as one row of a table."""
    row = {key: value for key, value in run.items() if not isinstance(value, dict | list)}
    return row | {"dropped": sum(run["dropped"].values())}
