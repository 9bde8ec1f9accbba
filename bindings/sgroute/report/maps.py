"""The network, with each protocol's routes drawn on it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from sgroute.report import layout, paths
from sgroute.report.canvas import GREY, WIDTH_IN, Groups, Plot, literal
from sgroute.report.layout import Points

if TYPE_CHECKING:
    from sgroute.results import Run

_HOPS = {"hop to a root": "#b4bec9", "hop to a relay": "#4a90c9"}
_MARKS: dict[str, dict[str, Any]] = {
    "99% or more delivered": {"marker": "o", "color": "#1f4e79"},
    "90% to 99%": {"marker": "D", "color": "#e69f00"},
    "under 90%": {"marker": "X", "color": "#cc3311"},
    "sent nothing": {"marker": "o", "color": "#c4c8ce"},
}
_MARK_SCALES = (1.0, 1.1, 2.2, 1.0)
_MOST_AS_VECTORS = 1000  # nodes; more would make the page large and slow
_MOST_NAMED = 25
_MOST_ROOTS_NAMED = 8


def _classes(run: "Run") -> Any:
    """For each node, its index in _MARKS; a root of the scenario has none."""
    sent, delivered = (np.array([m[key] for m in run["per_node"]]) for key in ("sent", "delivered"))
    classes = np.full(run["nodes"], -1)
    grades = [sent == 0, 100 * delivered >= 99 * sent, 10 * delivered >= 9 * sent]
    classes[~run._experiment.is_root] = np.select(grades, [3, 0, 1], 2)
    return classes


def _scale_bar(axes: Axes, points: Points) -> None:
    extent = np.ptp(points, axis=0).max()
    power = 10.0 ** math.floor(math.log10(extent / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= extent / 4)
    x, y = points.min(axis=0) - (0, extent / 20)
    axes.plot([x, x + length], [y, y], color=GREY, linewidth=1.5)
    axes.text(x + length + extent / 50, y, f"{length:,g} m", va="center", color=GREY, fontsize=9)


def _draw(axes: Axes, run: "Run", points: Points, side_in: float) -> None:
    network = paths.final_network(run)
    hops = paths.next_hops(run._record.routes, network)
    routed = np.flatnonzero(hops != paths.NONE)
    crowded = len(points) > _MOST_AS_VECTORS
    size = float(np.clip(110 * side_in**2 / len(points), 0.5, 28))
    width = float(np.clip(size / 8, 0.4, 1.1))
    # On a power line most meters hear the root, and their lines would hide the relays.
    direct = network.is_root[hops[routed]]
    for meters, colour in zip((routed[direct], routed[~direct]), _HOPS.values(), strict=True):
        segments = list(np.stack([points[meters], points[hops[meters]]], axis=1))
        axes.add_collection(
            LineCollection(segments, colors=colour, linewidths=width, zorder=1, rasterized=crowded)
        )
    classes = np.where(network.is_root | network.is_off, -1, _classes(run))
    for number, (mark, scale) in enumerate(zip(_MARKS.values(), _MARK_SCALES, strict=True)):
        x, y = points[classes == number].T
        axes.scatter(x, y, size * scale, linewidths=0, rasterized=crowded, **mark)
    x, y = points[network.is_off & ~network.is_root].T
    axes.scatter(x, y, 1.5 * size, "white", edgecolors="black", zorder=3)
    x, y = points[network.is_root].T
    fills = np.where(network.is_off[network.is_root], "white", "black")
    axes.scatter(x, y, 55, fills, marker="s", edgecolors="black", zorder=3)

    named = network.is_root if len(points) > _MOST_NAMED else np.ones(len(points), bool)
    if len(points) <= _MOST_NAMED or named.sum() <= _MOST_ROOTS_NAMED:
        box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        for node in np.flatnonzero(named).tolist():
            name = literal(run._experiment.topology.names[node])
            axes.annotate(
                name, points[node], (6, 6), textcoords="offset points", fontsize=8, bbox=box
            ).set_in_layout(False)
    if layout.is_to_scale(run._experiment):
        _scale_bar(axes, points)
    count = int((~network.is_root).sum())
    axes.set_title(f"{literal(run['label'])}\n{len(routed):,} of {count:,} meters have a next hop")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color="#e5e7eb")


def routes(groups: Groups) -> Plot:
    runs = [group[0] for group in groups.values()]
    places = [layout.positions(run._experiment) for run in runs]
    columns = min(len(runs), 3 if len(runs) > 4 and len(places[0]) <= 100 else 2)
    rows = math.ceil(len(runs) / columns)
    side_in = min(WIDTH_IN / columns, 7)
    width, height = np.ptp(places[0], axis=0)
    shape = float(np.clip(height / max(width, 1e-9), 0.4, 1))
    figure = Plot(rows * (side_in * shape + 0.6) + 0.4)
    for number, (run, points) in enumerate(zip(runs, places, strict=True), start=1):
        _draw(figure.add_subplot(rows, columns, number), run, points, side_in)

    seen = set(np.concatenate([_classes(run) for run in runs]).tolist())
    keys = [Line2D([], [], marker="s", color="black", linestyle="", label="root")]
    keys += [Line2D([], [], color=colour, label=meaning) for meaning, colour in _HOPS.items()]
    keys += [
        Line2D([], [], linestyle="", label=meaning, **mark)
        for number, (meaning, mark) in enumerate(_MARKS.items())
        if number in seen
    ]
    figure.legend(
        handles=keys,
        loc="outside upper left",
        ncols=len(keys),
        fontsize=9,
        columnspacing=1.2,
        handletextpad=0.4,
    )
    return figure
