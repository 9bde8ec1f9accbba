"""A paper's figures, redrawn from our runs: means, with their 95% intervals as bands."""

import math

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sgroute.comparison import estimate
from sgroute.papers.samples import Samples
from sgroute.papers.study import Panel, Paper
from sgroute.report import canvas

_COLUMNS = 3
_ROW_IN = 3.3
_MOST_MARKED = 12


def _draw_panel(axes: Axes, panel: Panel, samples: Samples) -> None:
    axes.set_title(panel.title, fontsize=9.5)
    for number, (label, prefix) in enumerate(panel.lines.items()):
        places = samples.along(*prefix)
        found = [estimate(samples[(*prefix, place)]) for place in places]
        if not found:
            continue
        mean, low, high = np.array([(one.mean, one.low, one.high) for one in found], float).T
        marker = "o" if len(places) <= _MOST_MARKED else None
        colour = canvas.colour(number)
        axes.plot(places, mean, color=colour, label=label, marker=marker, markersize=4)
        # No figure is negative, and a logarithmic axis cannot show a band that reaches zero.
        low = np.where(low > 0, low, mean if panel.logarithmic else 0)
        high = np.minimum(high, 100) if panel.title.endswith("%") else high
        axes.fill_between(places, low, high, color=colour, alpha=0.15, linewidth=0)
    if panel.logarithmic and axes.dataLim.y1 > 0:
        axes.set_yscale("log", nonpositive="mask")
    else:
        axes.set_ylim(0, 1.05 * max(axes.dataLim.y1, 0) or 1)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set_xlabel(panel.x_label)
    axes.grid(axis="y")
    if axes.lines:
        axes.legend(fontsize=8, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.25))


def draw(paper: Paper, samples: Samples) -> Figure:
    rows = math.ceil(len(paper.panels) / _COLUMNS)
    with mpl.rc_context(canvas.STYLE):
        figure = canvas.Plot(rows * _ROW_IN)
        for number, panel in enumerate(paper.panels, 1):
            _draw_panel(figure.add_subplot(rows, _COLUMNS, number), panel, samples)
    return figure
