"""Rerun the five papers' experiments, and judge their claims"""

import argparse
import shutil
import sys
import textwrap
from collections import Counter
from typing import TYPE_CHECKING

from sgroute.cli import options as shared
from sgroute.cli.tables import print_table, printable
from sgroute.errors import EngineError

if TYPE_CHECKING:
    from sgroute.papers.reproduction import Reproduction


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paper", nargs="?", help="lcsm, g3-load, loadng-ctp, omc-rpl or ddsa; default: all"
    )
    parser.add_argument(
        "--full", action="store_true", help="use the papers' own sizes, and ns-3 for AODV"
    )
    parser.add_argument("--runs", type=int, help="how many seeds; default: 4, or 10 with --full")
    parser.add_argument("--jobs", type=int, help="runs at a time; default: one for each core")
    shared.add_json(parser)
    parser.add_argument("--out", metavar="DIR", help="write claims, plots and scenarios here")


def _say(text: str, indent: str = "") -> None:
    print(textwrap.fill(text, shutil.get_terminal_size().columns, subsequent_indent=indent))


def _show(found: "Reproduction") -> None:
    from sgroute.papers.claims import HEADERS, RULE, table_row

    for study in found._studies:
        _say(f"{study.paper.name}: {study.paper.citation}")
        print()
        print_table(HEADERS, map(table_row, study.claims), text_columns=len(HEADERS))
        print("\nAssumed:")
        for assumption in study.paper.assumptions:
            _say(f"- {assumption}", "  ")
        if study.left_out:
            _say(study.left_out)
        print()
    _say(RULE)
    verdicts = Counter(claim.verdict for claim in found.claims)
    tally = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
    print(f"\n{verdicts.total()} claims, {found._runs} seeds: {tally}.")


def execute(options: argparse.Namespace) -> None:
    from sgroute import papers
    from sgroute.papers.reproduction import prepare_folder

    if options.out is not None:  # before the runs, which may take long
        prepare_folder(options.out, papers.select(options.paper))
    found = papers.reproduce(
        options.paper, full=options.full, runs=options.runs, jobs=options.jobs, progress=True
    )
    try:
        if options.json:
            print(found.to_json())
        else:
            _show(found)
        sys.stdout.flush()
    finally:  # a closed pipe does not cost the files
        if options.out is not None:
            print(f"sgroute: wrote {printable(found.save(options.out))}", file=sys.stderr)
    if found.failures:
        listed = "".join(f"\n  {failure}" for failure in found.failures)
        raise EngineError(f"these experiments failed, and the claims lack them:{listed}")
