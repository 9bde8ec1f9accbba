"""How figures and the comparison table read, in the terminal and on the page alike."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass

from sgroute import comparison

Style = Callable[[float], str]

UNDEFINED = "-"


@dataclass(frozen=True)
class Table:
    headers: list[str]
    rows: list[list[str]]
    best: Collection[tuple[int, int]] = ()  # rows and columns to stress


def percent(share: float) -> str:
    """Rounding never hides that something was lost, or that something arrived."""
    shown = f"{share:.2%}"
    if shown == "100.00%" and share < 1:
        return ">99.99%"
    return "<0.01%" if shown == "0.00%" and share > 0 else shown


def seconds(value: float) -> str:
    if value < 0.1:
        return f"{1000 * value:.1f} ms"
    return f"{value:,.{3 if value < 1 else 2 if value < 10 else 1 if value < 1000 else 0}f} s"


def count(value: float) -> str:
    return f"{value:,.1f}" if value < 10 and value != int(value) else f"{value:,.0f}"


def mean(values: Iterable[float | None], style: Style) -> str:
    """With half the width of its 95% interval, if there is more than one value."""
    found = comparison.estimate(values)
    if found.mean is None:
        return UNDEFINED
    if found.high is None:
        return style(found.mean)
    return f"{style(found.mean)} \u00b1{style(found.high - found.mean)}"


_COLUMNS: dict[str, tuple[str, Style]] = {
    "delivered": ("pdr", percent),
    "of reachable": ("pdr_reachable", percent),
    "mean delay": ("delay_mean_s", seconds),
    "95% delay": ("delay_p95_s", seconds),
    "control packets": ("control_packets", count),
    "control bytes": ("control_bytes", count),
}


def _best_cells(groups: list[comparison.Runs]) -> Iterator[tuple[int, int]]:
    for column, (key, _) in enumerate(_COLUMNS.values(), start=1):
        means = [comparison.estimate(run[key] for run in group).mean for group in groups]
        known = {mean for mean in means if mean is not None}
        if len(known) > 1:
            best = max(known) if key.startswith("pdr") else min(known)
            yield from ((row, column) for row, mean in enumerate(means) if mean == best)


def comparison_table(runs: comparison.Runs) -> Table:
    groups = comparison.by_label(runs)
    rows = [
        [label, *(mean((run[key] for run in group), style) for key, style in _COLUMNS.values())]
        for label, group in groups.items()
    ]
    return Table(["protocol", *_COLUMNS], rows, set(_best_cells(list(groups.values()))))
