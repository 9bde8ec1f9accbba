"""Print a simulated node's configuration as C, for firmware"""

import argparse

import sgroute
from sgroute.cli import options as shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a scenario file, or a topology in its place")
    parser.add_argument(
        "--protocol",
        action="append",
        metavar="NAME[:KEY=VALUE,...]",
        help="default: the scenario's",
    )
    parser.add_argument("--root", action="store_true", help="a root's, instead of a meter's")
    shared.add_changes(parser)


def execute(options: argparse.Namespace) -> None:
    protocol, changes = shared.protocols(options), shared.changes(options)
    print(sgroute.c_config(options.scenario, protocol, root=options.root, changes=changes), end="")
