"""An engine runs one contender in one experiment, and returns the raw record."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Protocol

from sgroute.arrays import Table
from sgroute.errors import unknown
from sgroute.experiment import Contender, Experiment

NAMES = ("native", "ns3")

# Told the share of a run that is done. An exception from it ends the run.
Progress = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Record:
    readings: Table  # of READING
    nodes: Table  # of NODE
    control: dict[str, tuple[int, int]]  # packets and octets, by message type
    routes: Table  # of ROUTE: those to roots and from roots, at the end
    wall_s: float
    capture: bytes | None = None  # CAPTURED headers, each followed by its frame
    pcap: bytes | None = None  # from an engine that writes its own


class Engine(Protocol):
    def check(self, experiment: Experiment, contender: Contender) -> None:
        """Raises InputError if the engine cannot run this, before any run starts."""

    def run(
        self, experiment: Experiment, contender: Contender, capture: bool, progress: Progress
    ) -> Record: ...


def find(name: str) -> Engine:
    if name not in NAMES:
        raise unknown("engine", name, NAMES)
    engine: Engine = import_module(f"sgroute.engines.{name}")
    return engine
