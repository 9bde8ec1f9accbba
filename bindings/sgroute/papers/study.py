"""What each paper's module provides, and what it is given to run its experiments with."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sgroute import engines, experiment, running
from sgroute.network import Network
from sgroute.papers.claims import Claim
from sgroute.papers.samples import Figures, Key, Samples
from sgroute.results import Run
from sgroute.scenario import Scenario

SCENARIOS = Path(__file__).with_name("scenarios")

Changes = Mapping[str, Any] | None


def load(name: str, label: str, changes: Changes = None) -> Scenario:
    """A scenario that ships with the package, with only the contender that has this label."""
    scenario = Scenario.load(SCENARIOS / f"{name}.toml")
    (chosen,) = (one for one in scenario.protocol if label == (one.label or one.name))
    return scenario.replace({"protocol": chosen, **(changes or {})})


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
    measure: Callable[[Trial], Figures]
    claims: Callable[[Samples], list[Claim]]
    panels: Sequence[Panel]
    needs_ns3: bool = False
