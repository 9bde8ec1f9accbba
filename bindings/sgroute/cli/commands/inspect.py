"""Show a topology's size, and which meters can be reached"""

import argparse
import json
from typing import Any

import sgroute
from sgroute.cli import options as shared
from sgroute.cli.tables import print_table

_MOST_NAMED = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("topology", help="a topology, or a scenario file")
    shared.add_changes(parser)
    shared.add_json(parser)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        more = f" and {len(value) - _MOST_NAMED:,} more" if value[_MOST_NAMED:] else ""
        return ", ".join(value[:_MOST_NAMED]) + more or "none"
    return f"{value:,.1f}" if isinstance(value, float) else str(value)


def execute(options: argparse.Namespace) -> None:
    facts = sgroute.inspect(options.topology, changes=shared.changes(options))
    if options.json:
        print(json.dumps(facts))
    else:
        print_table(
            ["", ""], ((key, _shown(value)) for key, value in facts.items()), text_columns=2
        )
