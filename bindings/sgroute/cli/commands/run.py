"""Compare protocols on a scenario"""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import sgroute
from sgroute.cli import options as shared
from sgroute.cli.tables import print_table, printable

if TYPE_CHECKING:
    from sgroute.results import Results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_scenario(parser)
    parser.add_argument("--runs", type=int, default=1, help="how many seeds; default: 1")
    shared.add_json(parser)
    parser.add_argument("--out", metavar="DIR", help="write CSV, JSON and report.html here")
    parser.add_argument(
        "--pcap",
        action="store_true",
        help="write each run's frames for Wireshark, to --out or else the current folder",
    )


def _show(results: "Results") -> None:
    from sgroute import comparison
    from sgroute.report import wording

    table = wording.comparison_table(results)
    print_table(table.headers, table.rows)
    if len(table.rows) > 1:
        print(f"\n{printable(comparison.verdict(results))}")


def _write(results: "Results", options: argparse.Namespace, notes: list[str]) -> None:
    from sgroute.report import saving

    if options.out is not None:
        written = [saving.save(results, options.out, notes)]
    else:
        written = saving.write_captures(results, Path())
    for path in written:
        print(f"sgroute: wrote {printable(path)}", file=sys.stderr)


def _hand_over(results: "Results", options: argparse.Namespace, notes: list[str]) -> None:
    """A closed pipe does not cost the files, nor a full disk the table."""
    try:
        if options.json:
            print(results.to_json())
        else:
            _show(results)
        sys.stdout.flush()
    finally:
        _write(results, options, notes)


def execute(options: argparse.Namespace) -> None:
    from sgroute import running
    from sgroute.report import saving

    protocols, changes = shared.protocols(options), shared.changes(options)
    scenario = running.prepare(options.scenario, protocols, options.seed, changes)
    if options.out is not None:  # before the runs, which may take long
        saving.prepare_folder(options.out, scenario.topology.file)
    try:
        results = sgroute.run(
            scenario,
            engine=options.engine,
            runs=options.runs,
            jobs=options.jobs,
            capture=options.pcap,
            progress=True,
        )
    except sgroute.EngineError as error:
        if error.finished:
            _hand_over(error.finished, options, [f"Some runs failed and are missing: {error}"])
        raise
    _hand_over(results, options, [])
