"""What each paper's module provides, and what it is given to run its experiments with."""

import itertools
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sgroute import engines, experiment, running
from sgroute.arrays import Table
from sgroute.network import Network
from sgroute.papers.claims import Claim
from sgroute.papers.samples import Figures, Key, Samples
from sgroute.results import Run
from sgroute.scenario import Scenario

SCENARIOS = Path(__file__).with_name("scenarios")
_LEAST_STEP_S = 0.001

Changes = Mapping[str, Any] | None
# One seed's work, by name. Each part runs alone, so one that fails costs only its own figures.
Experiments = dict[str, Callable[[], Figures]]


def load(name: str, label: str, changes: Changes = None) -> Scenario:
    """A scenario that ships with the package, with only the contender that has this label."""
    scenario = Scenario.load(SCENARIOS / f"{name}.toml")
    (chosen,) = (one for one in scenario.protocol if label == (one.label or one.name))
    return scenario.replace({"protocol": chosen, **(changes or {})})


def control_so_far(network: Network) -> tuple[int, int]:
    """Routing transmissions and their bytes, in a network that is still running."""
    sent = network._simulation.control().values()
    return sum(packets for packets, _ in sent), sum(octets for _, octets in sent)


def node_records(network: Network) -> Table:
    return network._simulation.nodes()


def advance_until(network: Network, is_ready: Callable[[str], bool]) -> bool:
    """Runs until every reachable meter is ready, give or take 1%. False if some never are."""
    resolved = network._experiment
    waiting = list(itertools.compress(network.nodes, resolved.reachable))
    while waiting and network.now_s < resolved.scenario.duration_s:
        if is_ready(waiting[-1]):
            waiting.pop()
        else:
            network.advance(max(network.now_s / 100, _LEAST_STEP_S))
    return not waiting


@dataclass(frozen=True)
class Trial:
    """One seed of one paper's experiments."""

    seed: int
    full: bool = False
    has_ns3: bool = False
    cancelled: threading.Event = field(default_factory=threading.Event)

    def _stop_if_cancelled(self, _done: float = 0) -> None:
        if self.cancelled.is_set():
            raise CancelledError

    def run(self, scenario: Scenario, engine: str = "native") -> Run:
        self._stop_if_cancelled()
        (section,) = scenario.protocol
        resolved = experiment.resolve(scenario, self.seed)
        contender = experiment.contender(resolved, section, section.label or section.name)
        engines.find(engine).check(resolved, contender)
        return running.run_one(resolved, contender, engine, progress=self._stop_if_cancelled)

    def network(self, scenario: Scenario) -> Network:
        self._stop_if_cancelled()
        return Network(scenario, seed=self.seed)


@dataclass(frozen=True)
class Panel:
    """One plot. Each line is the keys that start alike, drawn against their last part."""

    title: str
    x_label: str
    lines: Mapping[str, Key]
    logarithmic: bool = False


@dataclass(frozen=True)
class Paper:
    name: str  # also starts the names of its scenario files
    citation: str
    assumptions: Sequence[str]
    reductions: str  # what is smaller without --full
    experiments: Callable[[Trial], Experiments]
    claims: Callable[[Samples], list[Claim]]
    panels: Sequence[Panel]
    needs_ns3: bool = False
    beyond_full: str | None = None  # what even --full leaves out
