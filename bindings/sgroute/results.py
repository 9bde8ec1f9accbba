"""What running a scenario gives back."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from sgroute import _core, metrics
from sgroute.arrays import LOSS_NAMES, NOBODY, Fate, Pattern, Table
from sgroute.engines import Record
from sgroute.errors import InputError, unknown
from sgroute.experiment import Contender, Experiment

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1


def packet_frame(readings: Table, names: Sequence[str]) -> "pd.DataFrame":
    import pandas as pd

    def named(codes: Any, categories: Sequence[str]) -> Any:
        return pd.Categorical.from_codes(codes, pd.Index(categories))

    readings = metrics.offered(readings)
    arrived = readings["fate"] == Fate.DELIVERED
    offered_s = readings["offered_us"] / 1e6
    delivered_s = np.where(arrived, readings["delivered_us"] / 1e6, np.nan)
    losses = np.where(readings["fate"] == Fate.DROPPED, readings["loss"].astype(int), -1)
    fates = np.select([arrived, losses >= 0], [0, 1], 2)
    return pd.DataFrame(
        {
            "meter": named(readings["meter"], names),
            "root": named(readings["root"], names),
            "pattern": named(readings["pattern"], [pattern.name.lower() for pattern in Pattern]),
            "class": readings["traffic_class"],
            "bytes": readings["octets"],
            "offered_s": offered_s,
            "delivered_s": delivered_s,
            "delay_s": delivered_s - offered_s,
            "hops": np.where(arrived, readings["hops"], np.nan),
            "duplicates": readings["duplicates"],
            "fate": named(fates, ["delivered", "dropped", "in_flight"]),
            "reason": named(losses, LOSS_NAMES),
        }
    )


@dataclass(frozen=True)
class Route:
    """One entry of a node's routing table. What the protocol does not know is None."""

    node: str
    destination: str | None
    next_hop: str | None
    hops: int | None
    cost: float | None
    parent: str | None  # the last relay before the destination
    traffic_class: int | None


def route_list(routes: Table, names: Sequence[str]) -> list[Route]:
    def name(index: int) -> str | None:
        return None if index == NOBODY or index >= len(names) else names[index]

    return [
        Route(
            node=names[node],
            destination=name(destination),
            next_hop=name(next_hop),
            hops=hops or None,
            cost=cost / _core.SGR_COST_ONE if cost else None,
            parent=name(parent),
            traffic_class=traffic_class or None,
        )
        for node, destination, next_hop, parent, cost, hops, traffic_class in routes.tolist()
    ]


class Run(Mapping[str, Any]):
    """One protocol with one seed. It reads as a dict with the keys of `sgroute run --json`."""

    def __init__(
        self, experiment: Experiment, contender: Contender, engine: str, record: Record, end_us: int
    ) -> None:
        self._experiment = experiment
        self._contender = contender
        self._record = record
        self._summary = metrics.summarise(experiment, contender, engine, record, end_us)

    def __getitem__(self, key: str) -> Any:
        return self._summary[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._summary)

    def __len__(self) -> int:
        return len(self._summary)

    def __repr__(self) -> str:
        return "<Run {label}, seed {seed}: {delivered} of {sent} delivered>".format_map(self)

    def _repr_html_(self) -> str:
        return Results([self])._repr_html_()

    @property
    def meters(self) -> "pd.DataFrame":
        """A row for each meter."""
        import pandas as pd

        meters = pd.DataFrame(self["per_node"])
        return meters.astype(dict.fromkeys(meters.columns[meters.isna().all()], float))

    @property
    def packets(self) -> "pd.DataFrame":
        """A row for each reading or command that was sent."""
        return packet_frame(self._record.readings, self._experiment.topology.names)

    @property
    def routes(self) -> list[Route]:
        """The routes to and from roots when the run ended."""
        return route_list(self._record.routes, self._experiment.topology.names)

    def delivery_over_time(
        self, window_s: float, step_s: float | None = None, nodes: Sequence[str] | None = None
    ) -> "pd.Series[float]":
        """The share delivered of what was offered in the window before each time."""
        import pandas as pd

        step_s = window_s / 10 if step_s is None else step_s
        if not (window_s > 0 and step_s > 0 and self["duration_s"] / step_s < 1e7):
            raise InputError("window_s and step_s must be above 0, and give under 10 million steps")
        readings = self._record.readings
        if nodes is not None:
            chosen = [self._experiment.topology.index(name) for name in nodes]
            readings = readings[np.isin(readings["meter"], chosen)]
        times_s = np.arange(1, int(self["duration_s"] / step_s + 1e-9) + 1, dtype=np.float64)
        times_s *= step_s
        shares = metrics.delivery_over_time(readings, times_s, window_s)
        return pd.Series(shares, pd.Index(times_s, name="time_s"), name=self["label"])

    def write_pcap(self, path: str | os.PathLike[str]) -> None:
        """Writes every frame for Wireshark. The run must have been made with `capture=True`."""
        from sgroute import pcap

        pcap.write(path, self)


class Results(Sequence[Run]):
    """The runs of a scenario: each protocol with each seed."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = list(runs)

    @overload
    def __getitem__(self, key: int) -> Run: ...
    @overload
    def __getitem__(self, key: slice | str) -> "Results": ...
    def __getitem__(self, key: int | slice | str) -> "Run | Results":
        """A run by its position, or the runs with a label."""
        if isinstance(key, str):
            if chosen := [run for run in self._runs if run["label"] == key]:
                return Results(chosen)
            raise unknown("label", key, dict.fromkeys(run["label"] for run in self._runs))
        return Results(self._runs[key]) if isinstance(key, slice) else self._runs[key]

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self._runs))

    def _repr_html_(self) -> str:
        from sgroute.report import page

        return page.summary_html(self)

    def _stacked(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        frames = {(run["label"], run["seed"]): getattr(run, name) for run in self._runs}
        stacked: pd.DataFrame = pd.concat(frames, names=["label", "seed"])
        return stacked.reset_index(["label", "seed"]).reset_index(drop=True)

    @property
    def runs(self) -> "pd.DataFrame":
        """A row for each run, with its single figures."""
        import pandas as pd

        return pd.DataFrame(map(metrics.single_figures, self._runs))

    @property
    def meters(self) -> "pd.DataFrame":
        """A row for each meter of each run."""
        return self._stacked("meters")

    @property
    def packets(self) -> "pd.DataFrame":
        """A row for each reading or command of each run."""
        return self._stacked("packets")

    def to_json(self) -> str:
        """What `sgroute run --json` prints."""
        return json.dumps({"format": FORMAT, "runs": list(map(dict, self._runs))}, allow_nan=False)

    def plot(self, kind: str = "delivery") -> "Figure":
        """One of the report's plots, as a Matplotlib figure.

        `kind` is delivery, routes, delay, control, losses, convergence or route_cost.
        """
        from sgroute.report import plots

        return plots.draw(kind, self)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Writes CSV, JSON, any captures and the report, and returns the report's path."""
        from sgroute.report import saving

        return saving.save(self, folder)
