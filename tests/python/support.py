"""What many tests need: small networks, outside data and programs, and the command line."""

import contextlib
import io
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from sgroute.cli import main

PROJECT = Path(__file__).resolve().parents[2]
SCHUTTERWALD = {
    "file": "pandapower:lv_schutterwald",
    "transformer": "T_idx_80",
    "load_types": ["HH"],
}


def missing(reason):
    """Skips a test that lacks something; in CI, fails it."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def shared(relative):
    """A path in the folder of other people's data and captures, beside the checkout."""
    path = PROJECT.parent / "shared" / relative
    if not path.exists():
        missing(f"needs {relative} from ../shared, which is not part of this project")
    return path


def program(name):
    """The path of an outside program, such as tshark."""
    return shutil.which(name) or missing(f"needs {name}")


def hex_packets(path):
    """The packets of a .hex capture."""
    lines = (line.strip() for line in path.read_text().splitlines())
    return [bytes.fromhex(line) for line in lines if line and not line.startswith("#")]


def graph(text, **quality):
    """A topology from links such as "r-a a-b b>c": `-` is both ways, and `>` one way.

    The first node is the root. `quality` is a pdr or an snr_db for every link.
    """
    rows = []
    for word in text.split():
        one, other = word.replace(">", "-").split("-")
        rows.append({"src": one, "dst": other, **quality})
        if "-" in word:
            rows.append({"src": other, "dst": one, **quality})
    return {"links": rows}


def next_hop(network, node, destination):
    hops = [route.next_hop for route in network.routes(node) if route.destination == destination]
    return hops[0] if hops else None


def path(network, source, destination):
    """The nodes that next hops lead through. It ends with None at a dead end or in a loop."""
    nodes = [source]
    while nodes[-1] not in (destination, None):
        step = next_hop(network, nodes[-1], destination)
        nodes.append(None if step in nodes else step)
    return nodes


@dataclass
class Finished:
    status: int
    out: str
    err: str


def cli(*arguments):
    """Runs the command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Finished(status, out.getvalue(), err.getvalue())
