"""Each plot by name, and those that compare protocols on one pair of axes."""

import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter
from numpy.typing import NDArray

from sgroute import comparison
from sgroute.errors import InputError, unknown
from sgroute.report import canvas, figures, maps, paths, timeline, wording
from sgroute.report.canvas import Groups, Plot, colour, literal

if TYPE_CHECKING:
    from sgroute.results import Run

Floats = NDArray[np.float64]

_CURVE_POINTS = 400
_ROW_IN = 0.46
_BAR = 0.55  # of a row's height
_LETTER_WIDTH = 0.0135  # of a row's width
# The highest multiple of the best cost in each band.
_COST_BANDS = {
    "the best:": 1.01,
    "up to a quarter more:": 1.25,
    "up to double:": 2,
    "dearer:": np.inf,
}
_NO_ROUTE = "no route:"
_SHORTEST_S = 1e-4  # a logarithmic axis has no zero
_PART_COLOURS = ("#c6dbef", "#c7e9c0", "#fdd9b5", "#f8c8cd", "#d9d9d9", "#e2d4ef", "#efe7b0")


def _curves(groups: Groups, samples: list[Floats], what: str, of_what: str, empty: str) -> Plot:
    """The share of each protocol's samples up to a time. NaN stands for never."""
    figure = Plot(3.8)
    axes = figure.add_subplot()
    known = [np.maximum(values[~np.isnan(values)], _SHORTEST_S) for values in samples]
    if not any(map(len, known)):
        figure.set_figheight(0.6)
        canvas.say(axes, empty)
        return figure
    latest = 1.5 * max(values.max(initial=0) for values in known)
    steps, lines = np.linspace(0, 1, _CURVE_POINTS), []
    for number, values in enumerate(known):
        times = np.quantile(values, steps, method="inverted_cdf") if len(values) else steps[:0]
        shares = steps[: len(times)] * len(values) / max(len(samples[number]), 1)
        lines += axes.plot(
            np.r_[times, [latest][: len(times)]],
            np.r_[shares, shares[-1:]],
            color=colour(number),
            linestyle=canvas.dashes(number),
            linewidth=1.8,
        )
    axes.set(xscale="log", xlabel=what, ylabel=of_what, ylim=(0, 1.02))
    earliest = min(values.min(initial=latest) for values in known)
    axes.set_xlim(10 ** np.floor(np.log10(earliest)), 10 ** np.ceil(np.log10(latest / 1.4)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g} s"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid()
    # The blank keeps Matplotlib from hiding a label that starts with an underscore.
    figure.legend(lines, [f" {literal(label)}" for label in groups], loc="outside right upper")
    return figure


def delay(groups: Groups) -> Plot:
    samples = [np.concatenate([figures.delays_s(run) for run in runs]) for runs in groups.values()]
    return _curves(groups, samples, "delay", "share of delivered packets", "Nothing was delivered.")


def convergence(groups: Groups) -> Plot:
    samples = [np.concatenate([figures.joining_s(run) for run in runs]) for runs in groups.values()]
    empty = "No meter found a way to a root."
    return _curves(groups, samples, "time from the start", "share of reachable meters", empty)


def _stack(axes: Axes, parts: list[dict[str, float]], order: Sequence[str]) -> None:
    """Each row fills the width. Parts with no room for their names are listed under it."""
    names = list(dict.fromkeys([*order, *(name for row in parts for name in row)]))
    for row, values in enumerate(parts):
        left, small = 0.0, []
        for name, value in values.items():
            share = value / sum(values.values())
            fill = _PART_COLOURS[names.index(name) % len(_PART_COLOURS)]
            axes.barh(row, share, _BAR, left, color=fill, edgecolor="white")
            label = f"{literal(name)} {'<1%' if share < 0.01 else format(share, '.0%')}"
            if _LETTER_WIDTH * len(label) < share:
                axes.text(left + share / 2, row, label, ha="center", va="center", fontsize=8.5)
            else:
                small.append(label)
            left += share
        rest = textwrap.shorten(", ".join(small), int(1 / _LETTER_WIDTH) + 10, placeholder=" ...")
        axes.text(
            1, row + _BAR / 2 + 0.03, rest, ha="right", va="top", fontsize=8, color=canvas.GREY
        )
    axes.set_xlim(0, 1)
    axes.set_axis_off()


def _totals_and_parts(
    groups: Groups,
    titles: tuple[str, str],
    style: wording.Style,
    parts: list[dict[str, float]],
    totals: Sequence[float | None] = (),
    order: Sequence[str] = (),
) -> Plot:
    """Totals differ by orders of magnitude, so their make-up is drawn beside them."""
    figure = Plot(_ROW_IN * len(groups) + 0.5)
    amounts, make_up = figure.subplots(1, 2, sharey=True, width_ratios=(1, 2))
    totals = totals or [sum(row.values()) for row in parts]
    rows, lengths = range(len(totals)), [total or 0 for total in totals]
    bars = amounts.barh(rows, lengths, _BAR, color=list(map(colour, rows)))
    labels = [wording.UNDEFINED if total is None else style(total) for total in totals]
    amounts.bar_label(bars, labels, padding=4)
    amounts.set(xlim=(0, 1.5 * max(lengths) or 1), xticks=[], title=titles[0])
    amounts.spines["bottom"].set_visible(False)
    _stack(make_up, parts, order)
    make_up.set_title(titles[1] if any(parts) else "")
    canvas.label_rows(amounts, groups)
    return figure


def control(groups: Groups) -> Plot:
    parts = [figures.mean_counts(runs, "control") for runs in groups.values()]
    return _totals_and_parts(groups, ("control packets", "by type"), wording.count, parts)


def losses(groups: Groups) -> Plot:
    parts = [figures.loss_shares(runs) for runs in groups.values()]
    return _totals_and_parts(groups, ("not delivered", "by reason"), wording.percent, parts)


def route_cost(groups: Groups) -> Plot:
    parts, excesses = [], []
    for runs in groups.values():
        taken, best = np.hstack([paths.route_costs(run) for run in runs])
        counts = np.histogram(taken / best, [0, *_COST_BANDS.values()])[0].tolist()
        counts.append(sum(len(run["per_node"]) for run in runs) - len(taken))
        parts.append(
            {band: n for band, n in zip([*_COST_BANDS, _NO_ROUTE], counts, strict=True) if n}
        )
        excesses.append(taken.sum() / best.sum() - 1 if len(taken) else None)
    titles = ("cost above the best", "meters, by their route's cost")
    order = [*_COST_BANDS, _NO_ROUTE]
    return _totals_and_parts(groups, titles, "{:,.1%}".format, parts, excesses, order)


KINDS: dict[str, Callable[[Groups], Plot]] = {
    "delivery": timeline.delivery,
    "routes": maps.routes,
    "delay": delay,
    "control": control,
    "losses": losses,
    "convergence": convergence,
    "route_cost": route_cost,
}


def grouped(runs: Sequence["Run"]) -> Groups:
    return cast(Groups, comparison.by_label(runs))


def draw(kind: str, runs: Sequence["Run"]) -> Plot:
    if kind not in KINDS:
        raise unknown("plot", kind, KINDS)
    if not runs:
        raise InputError("there are no runs to plot")
    with mpl.rc_context(canvas.STYLE):
        return KINDS[kind](grouped(runs))
