"""What all plots share. None uses pyplot, so none needs a display or changes a user's settings."""

import io
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgroute.cli.tables import printable

if TYPE_CHECKING:
    from sgroute.results import Run

Groups = Mapping[str, Sequence["Run"]]  # each label's runs

WIDTH_IN = 10.0
GREY = "#6b7280"
# Paul Tol's vibrant and muted schemes, which colour-blind readers can tell apart.
_COLOURS = (
    *("#0077bb", "#ee7733", "#009988", "#cc3311", "#33bbee"),
    *("#ee3377", "#332288", "#999933", "#882255", "#555555"),
)
_DASHES = ("solid", "dashed", "dotted")
_LONGEST_NAME = 36

STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.size": 10,
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "text.usetex": False,
}


class Plot(Figure):
    """A Matplotlib figure that shows itself in a notebook."""

    def __init__(self, height_in: float) -> None:
        super().__init__(figsize=(WIDTH_IN, height_in), layout="constrained")

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def svg(figure: Figure) -> bytes:
    image = io.BytesIO()
    # Text stays text, so that the browser finds a font for any script.
    settings: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "sgroute"}
    with mpl.rc_context(STYLE | settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(image, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return image.getvalue()


def literal(name: str) -> str:
    """A user's text, such that Matplotlib takes none of it for mathematics."""
    shown = printable(name)
    if len(shown) > _LONGEST_NAME:  # labels often differ only at their ends
        shown = f"{shown[: _LONGEST_NAME // 2]}\u2026{shown[1 - _LONGEST_NAME // 2 :]}"
    return shown.replace("$", r"\$")


def colour(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]


def dashes(number: int) -> str:
    """Lines are told apart by these as well as by colour."""
    return _DASHES[number // (len(_COLOURS) // 2) % len(_DASHES)]


def label_rows(axes: Axes, groups: Groups) -> None:
    """A row for each protocol, the first at the top."""
    axes.set_yticks(range(len(groups)), [literal(label) for label in groups])
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def say(axes: Axes, message: str) -> None:
    """In place of a plot that has nothing to show."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, message, ha="center", va="center", color=GREY, transform=axes.transAxes)
