"""Delivery over time, with the scenario's events marked."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from sgroute import metrics
from sgroute.arrays import Fate
from sgroute.report.canvas import GREY, Groups, Plot, colour, literal
from sgroute.schema import EventSection

if TYPE_CHECKING:
    from sgroute.results import Run

Floats = NDArray[np.float64]

_MOST_WINDOWS = 120
_READINGS_IN_A_WINDOW = 20
_MOST_LABELLED = 12


def describe(event: EventSection) -> str:
    nodes = event.node or []
    whom = ", ".join(nodes) if len(nodes) <= 3 else f"{len(nodes)} nodes"
    link = f"{event.src} to {event.dst}" if event.src is not None else ""
    span = f"for {event.for_s:,g} s" if event.for_s else ""
    return " ".join(filter(None, (event.action, whom, link, span)))


def events(run: "Run") -> list[EventSection]:
    happened = (e for e in run._experiment.scenario.event if e.at_s < run["duration_s"])
    return sorted(happened, key=lambda event: event.at_s)


def _shares(runs: Sequence["Run"], edges_s: Floats) -> Floats:
    """In each window, the share delivered of what all the runs offered."""
    sent, delivered = np.zeros((2, len(edges_s) - 1))
    for run in runs:
        readings = metrics.offered(run._record.readings)
        times_s = readings["offered_us"] / 1e6
        sent += np.histogram(times_s, edges_s)[0]
        delivered += np.histogram(times_s[readings["fate"] == Fate.DELIVERED], edges_s)[0]
    shares: Floats = delivered / np.where(sent > 0, sent, np.nan)
    return shares


def _mark(strips: Sequence[Axes], run: "Run", unit_s: float) -> None:
    marked = events(run)
    for axes in strips:
        times = [event.at_s / unit_s for event in marked]
        axes.vlines(times, 0, 1.05, colors=GREY, linestyles="dashed", linewidths=0.8)
        for event in marked[: _MOST_LABELLED * 10]:
            if event.for_s:
                ends = event.at_s / unit_s, (event.at_s + event.for_s) / unit_s
                axes.axvspan(*ends, color=GREY, alpha=0.15, linewidth=0)
    if len(marked) > _MOST_LABELLED:
        return
    # A label goes on the lowest line where it clears the one before it.
    line_ends: list[float] = []
    for event in marked:
        label, at = literal(describe(event)), event.at_s / run["duration_s"]
        width = 0.01 * len(label) + 0.02
        start = min(at, 1 - width)
        line = next((n for n, end in enumerate(line_ends) if end < start), len(line_ends))
        line_ends[line : line + 1] = [start + width]
        strips[0].annotate(
            label,
            (at, 1),
            (0, 5 + 12 * line),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="left" if start == at else "right",
            fontsize=9,
        )


def delivery(groups: Groups) -> Plot:
    first = next(iter(groups.values()))[0]
    duration_s = max(first["duration_s"], 1e-6)
    unit, unit_s = ("hours", 3600) if duration_s > 10_800 else ("seconds", 1)
    sent = max(sum(run["sent"] for run in runs) for runs in groups.values())
    windows = int(np.clip(sent // _READINGS_IN_A_WINDOW, 8, _MOST_WINDOWS))
    edges_s = np.linspace(0, duration_s, windows + 1, dtype=np.float64)

    figure = Plot(max(2.4, 0.85 * len(groups) + 0.9))
    strips = list(figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0])
    for number, (axes, (label, runs)) in enumerate(zip(strips, groups.items(), strict=True)):
        shares, edges = _shares(runs, edges_s), edges_s / unit_s
        axes.stairs(shares, edges, fill=True, color=colour(number), alpha=0.15)
        axes.stairs(shares, edges, baseline=None, color=colour(number), linewidth=1.5)
        axes.set(xlim=(0, edges[-1]), ylim=(0, 1.05), yticks=(0, 0.5, 1))
        axes.set_ylabel(literal(label), rotation=0, ha="right", va="center")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.tick_params(axis="y", labelsize=8)
        axes.grid(axis="y")
    strips[-1].set_xlabel(f"time when offered, in {unit}")
    _mark(strips, first, unit_s)
    return figure
