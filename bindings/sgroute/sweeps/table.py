"""What a sweep gives back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sgroute import comparison
from sgroute.metrics import single_figures

if TYPE_CHECKING:
    import pandas as pd

METRICS = (
    "pdr",
    "pdr_reachable",
    "delay_mean_s",
    "delay_p95_s",
    "control_packets",
    "control_bytes",
    "frames",
    "collisions",
    "converged_s",
    "energy_j",
    "lifetime_s",
    "fairness",
)

Varied = Mapping[str, Any]


@dataclass(frozen=True)
class Failure:
    varied: Varied
    label: str
    seed: int
    reason: str


class Sweep:
    """`failures` lists the runs that did not finish, and `reused` counts those found on disk."""

    def __init__(
        self,
        finished: Sequence[tuple[Varied, Mapping[str, Any]]],
        failures: Sequence[Failure],
        reused: int,
    ) -> None:
        self._finished = finished
        self.failures = list(failures)
        self.reused = reused

    def __repr__(self) -> str:
        return f"<Sweep: {len(self._finished)} runs, {len(self.failures)} failed>"

    def _repr_html_(self) -> str:
        return self.summary.to_html(index=False)

    def groups(self) -> Iterator[tuple[Varied, list[Mapping[str, Any]]]]:
        """Each combination of varied values, with its runs as `sgroute run --json` gives them."""
        groups: dict[str, tuple[Varied, list[Mapping[str, Any]]]] = {}
        for varied, run in self._finished:
            groups.setdefault(repr(varied), (varied, []))[1].append(run)
        return iter(groups.values())

    @property
    def runs(self) -> "pd.DataFrame":
        """A row for each run: the varied keys, then its single figures."""
        import pandas as pd

        return pd.DataFrame({**varied, **single_figures(run)} for varied, run in self._finished)

    def _summary_rows(self) -> Iterator[dict[str, Any]]:
        for varied, runs in self.groups():
            labelled = comparison.by_label(runs)
            baseline = runs[0]["label"]
            for label, group in labelled.items():
                for metric in METRICS:
                    value = comparison.estimate(run[metric] for run in group)
                    gap = comparison.difference(group, labelled[baseline], metric)
                    if value.count:
                        yield {
                            **varied,
                            "label": label,
                            "metric": metric,
                            "runs": value.count,
                            "mean": value.mean,
                            "low": value.low,
                            "high": value.high,
                            "baseline": baseline,
                            "difference": gap.mean,
                            "difference_low": gap.low,
                            "difference_high": gap.high,
                        }

    @property
    def summary(self) -> "pd.DataFrame":
        """A row for each combination, protocol and metric: the mean over seeds with its 95%
        interval, and the difference from the first protocol, paired by seed."""
        import pandas as pd

        return pd.DataFrame(self._summary_rows())
