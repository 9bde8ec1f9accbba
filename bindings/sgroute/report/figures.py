"""Figures that both the plots and the tables show."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sgroute.arrays import Fate

if TYPE_CHECKING:
    from sgroute.results import Run

Floats = NDArray[np.float64]


def delays_s(run: "Run") -> Floats:
    readings = run._record.readings
    arrived = readings["fate"] == Fate.DELIVERED
    delays: Floats = (readings["delivered_us"][arrived] - readings["offered_us"][arrived]) / 1e6
    return delays


def reports_joining(run: "Run") -> bool:
    return any(meter["joined_s"] is not None for meter in run["per_node"])


def joining_s(run: "Run") -> Floats:
    """When each reachable meter first had a way to a root, or NaN if it never did.

    A protocol that finds routes on demand has no joining, so its first delivery stands in.
    """
    if reports_joining(run):
        return np.array([m["joined_s"] for m in run["per_node"] if m["reachable"]], np.float64)
    readings = run._record.readings
    arrived = readings["fate"] == Fate.DELIVERED
    first = np.full(run["nodes"], np.nan)
    np.fmin.at(first, readings["meter"][arrived], readings["delivered_us"][arrived] / 1e6)
    return first[run._experiment.reachable]


def mean_counts(runs: Sequence[Mapping[str, Any]], key: str) -> dict[str, float]:
    """The mean over seeds of a result such as `control`, largest first."""
    totals: Counter[str] = sum((Counter(run[key]) for run in runs), Counter())
    return {name: total / len(runs) for name, total in totals.most_common()}


def loss_shares(runs: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    """The share of what was sent that each reason took."""
    sent = sum(run["sent"] for run in runs) / len(runs)
    counts = mean_counts(runs, "dropped")
    if in_flight := sum(run["in_flight"] for run in runs):
        counts["in_flight"] = in_flight / len(runs)
    return {reason: count / sent for reason, count in counts.items()}
