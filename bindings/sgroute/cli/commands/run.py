"""Compare protocols on a scenario"""

import argparse
from statistics import fmean
from typing import TYPE_CHECKING

import sgroute
from sgroute.cli import options as shared
from sgroute.cli.tables import print_table

if TYPE_CHECKING:
    from sgroute.results import Results

_COLUMNS = {
    "delivered": ("pdr", "{:.2%}"),
    "of reachable": ("pdr_reachable", "{:.2%}"),
    "mean delay": ("delay_mean_s", "{:,.3f} s"),
    "95% delay": ("delay_p95_s", "{:,.3f} s"),
    "control packets": ("control_packets", "{:,.0f}"),
    "control bytes": ("control_bytes", "{:,.0f}"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_scenario(parser)
    parser.add_argument("--runs", type=int, default=1, help="how many seeds; default: 1")
    shared.add_json(parser)


def _mean(runs: "Results", key: str, style: str) -> str:
    values = [run[key] for run in runs if run[key] is not None]
    return style.format(fmean(values)) if values else "-"


def _show(results: "Results") -> None:
    labels = dict.fromkeys(run["label"] for run in results)
    rows = (
        [label, *(_mean(results[label], *column) for column in _COLUMNS.values())]
        for label in labels
    )
    print_table(["protocol", *_COLUMNS], rows)


def execute(options: argparse.Namespace) -> None:
    results = sgroute.run(
        options.scenario,
        shared.protocols(options),
        engine=options.engine,
        seed=options.seed,
        runs=options.runs,
        changes=shared.changes(options),
        jobs=options.jobs,
        progress=True,
    )
    if options.json:
        print(results.to_json())
    else:
        _show(results)
