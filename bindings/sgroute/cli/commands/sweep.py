"""Run a scenario over many values and seeds, with confidence intervals"""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import sgroute
from sgroute import comparison
from sgroute.cli import options as shared
from sgroute.cli.tables import print_table, printable
from sgroute.errors import EngineError, InputError

if TYPE_CHECKING:
    from sgroute.sweeps import Sweep

_COLUMNS = {
    "delivered": ("pdr", ".2%"),
    "mean delay, s": ("delay_mean_s", ",.3f"),
    "control packets": ("control_packets", ",.0f"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_scenario(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=A,B,C",
        help="a scenario key and its values; may be repeated",
    )
    parser.add_argument("--runs", type=int, default=5, help="how many seeds; default: 5")
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="where runs are saved, and found when resuming"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _vary(texts: list[str]) -> dict[str, list[Any]]:
    vary = {}
    for text in texts:
        path, values = shared.split_assignment("--vary", text)
        if path in vary:
            raise InputError(f"--vary: {path} is given twice")
        vary[path] = [shared.parse_value(path, v.strip()) for v in shared.split_values(values)]
    return vary


def _interval(runs: Sequence[Mapping[str, Any]], key: str, style: str) -> str:
    found = comparison.estimate(run[key] for run in runs)
    if found.mean is None:
        return "-"
    spread = "" if found.high is None else f" +- {found.high - found.mean:{style}}"
    return f"{found.mean:{style}}{spread}"


def _rows(sweep: "Sweep") -> Iterator[list[Any]]:
    for varied, runs in sweep.groups():
        for label, group in comparison.by_label(runs).items():
            figures = (_interval(group, *column) for column in _COLUMNS.values())
            yield [*varied.values(), label, len(group), *figures]


def execute(options: argparse.Namespace) -> None:
    vary = _vary(options.vary)
    sweep = sgroute.sweep(
        options.scenario,
        vary,
        protocols=shared.protocols(options),
        engine=options.engine,
        seed=options.seed,
        runs=options.runs,
        changes=shared.changes(options),
        out=options.out,
        jobs=options.jobs,
        scheduler=options.scheduler,
        progress=True,
    )
    print_table([*vary, "protocol", "runs", *_COLUMNS], _rows(sweep), text_columns=len(vary) + 1)
    reused = f" {sweep.reused} runs were there already." if sweep.reused else ""
    print(f"Wrote summary.csv and runs.csv in {options.out}.{reused}", file=sys.stderr)
    for failure in sweep.failures:
        where = "".join(f"{key}={value}, " for key, value in failure.varied.items())
        print(
            printable(f"{where}{failure.label}, seed {failure.seed}: {failure.reason}"),
            file=sys.stderr,
        )
    if sweep.failures:
        raise EngineError(f"{len(sweep.failures)} runs failed; the same command tries them again")
