"""Finding OMC-RPL's weights for a scenario, by a particle swarm over real simulations."""

import json
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

import numpy as np

from sgroute import catalogue, comparison, engines, experiment, running, swarm
from sgroute.cost.omc import omc_weights
from sgroute.errors import InputError, place, unknown
from sgroute.experiment import Experiment
from sgroute.progress import progress_bar
from sgroute.scenario import Scenario
from sgroute.schema import ProtocolSection
from sgroute.swarm import Floats

FORMAT = 1

_PROTOCOLS = ("omc-rpl", "omc-rpl-sdn")
_OBJECTIVES = ("delay", "loss")
_DIGITS = 4  # that the library keeps of a weight

Figures = dict[str, float | None]  # a value for each objective


@dataclass(frozen=True)
class Gain:
    """One figure, as a mean over the held-out seeds. A positive `gain` favours the tuned weights.

    `low` and `high` bound the gain with 95% confidence. What cannot be told is None.
    """

    baseline: float | None
    tuned: float | None
    gain: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Tuning:
    """The weights that the swarm found, and how they did against Table 4's."""

    protocol: str
    objective: str
    alpha: list[float]
    beta: list[float]
    baseline_alpha: list[float]
    baseline_beta: list[float]
    seeds: list[int]
    held_out_seeds: list[int]
    history: list[float | None]  # the best objective on `seeds`, after each iteration
    delay_s: Gain
    loss: Gain

    def to_json(self) -> str:
        """What `sgroute tune --json` prints."""
        return json.dumps({"format": FORMAT, **asdict(self)}, allow_nan=False)


def class_ranges(classes: int) -> tuple[Floats, Floats]:
    """Figure 8's lower and upper bounds, as a row for alpha and a row for beta."""
    steps = np.arange(classes) / classes
    low = np.array([steps[::-1], steps])
    return low, low + 1 / classes


def _section(scenario: Scenario, named: bool) -> ProtocolSection:
    sections = [section for section in scenario.protocol if section.name in _PROTOCOLS]
    if len(sections) > 1 or (named and len(scenario.protocol) > 1):
        raise InputError("protocol: only one can be tuned at a time; name it")
    if named and not sections:
        raise InputError(f"protocol: only {' and '.join(_PROTOCOLS)} have weights to tune")
    return sections[0] if sections else ProtocolSection(name=_PROTOCOLS[0])


def _class_count(section: ProtocolSection) -> int:
    config = catalogue.configure(section.name, {}, False, section.preset, section.parameters)
    return int(catalogue.read_config(section.name, config)["classes"])


def _classes_in_use(experiments: Sequence[Experiment], classes: int) -> list[int]:
    """Counted from 0. Traffic with no class, or with one past the last, uses the last."""
    given = {flow.section.traffic_class or 0 for one in experiments for flow in one.schedule.flows}
    if not given:
        raise InputError("traffic: offers no packets, so there is nothing to tune for")
    return sorted({min(int(number) or classes, classes) - 1 for number in given})


class _Bench:
    """Runs sets of weights on seeds, several at a time."""

    def __init__(
        self, section: ProtocolSection, engine: str, jobs: int, show: Callable[[float], None]
    ) -> None:
        self._section, self._engine, self._jobs, self._show = section, engine, jobs, show
        self._done = 0
        self._cancelled = threading.Event()

    def _stop_if_cancelled(self, _share: float) -> None:
        if self._cancelled.is_set():
            raise CancelledError

    def _run(self, weights: Floats, resolved: Experiment) -> Figures:
        self._stop_if_cancelled(0)
        alpha, beta = weights.round(_DIGITS).tolist()
        keys = self._section.model_dump(exclude_defaults=True) | {"alpha": alpha, "beta": beta}
        contender = experiment.contender(resolved, ProtocolSection(**keys), self._section.name)
        engines.find(self._engine).check(resolved, contender)
        run = running.run_one(resolved, contender, self._engine, progress=self._stop_if_cancelled)
        loss = None if run["pdr"] is None else 1 - run["pdr"]
        return {"delay": run["delay_mean_s"], "loss": loss}

    def measure(
        self, candidates: Sequence[Floats], experiments: Sequence[Experiment]
    ) -> list[list[Figures]]:
        """For each candidate, its figures on each seed."""
        with ThreadPoolExecutor(self._jobs) as pool:
            rows = [[pool.submit(self._run, one, on) for on in experiments] for one in candidates]
            try:
                for future in (future for row in rows for future in row):
                    future.result()
                    self._done += 1
                    self._show(self._done)
            except BaseException:
                self._cancelled.set()
                raise
        return [[future.result() for future in row] for row in rows]


def _score(figures: Sequence[Figures], objective: str) -> float:
    """Weights that deliver nothing on some seed have no delay there, and must not win by that."""
    return fmean(math.inf if (value := seed[objective]) is None else value for seed in figures)


def _gain(baseline: Sequence[Figures], tuned: Sequence[Figures], key: str) -> Gain:
    both = ((one[key], other[key]) for one, other in zip(baseline, tuned, strict=True))
    pairs = [(before, after) for before, after in both if before is not None and after is not None]
    if not pairs:
        return Gain(None, None, None, None, None)
    gain = comparison.estimate(before - after for before, after in pairs)
    before, after = map(fmean, zip(*pairs, strict=True))
    return Gain(before, after, gain.mean, gain.low, gain.high)


def tune(
    scenario: Any,
    protocol: Any = None,
    *,
    objective: str = "delay",
    particles: int = 10,
    iterations: int = 10,
    runs: int = 3,
    held_out: int = 10,
    engine: str = "native",
    seed: int | None = None,
    changes: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Tuning:
    """Searches each class's range for the alpha and beta with the least mean delay, or loss.

    The swarm sees `runs` seeds, counting up from the scenario's. Its result then meets Table 4's
    weights on the next `held_out` seeds. `protocol` is omc-rpl or omc-rpl-sdn, as for `run`; the
    default is the one that the scenario names, else omc-rpl.
    """
    jobs = running.cores() if jobs is None else jobs
    counts = {"particles": particles, "iterations": iterations, "runs": runs, "held_out": held_out}
    for name, count in (counts | {"jobs": jobs}).items():
        running.check_count(name, count, 10_000)
    if objective not in _OBJECTIVES:
        raise unknown("objective", objective, _OBJECTIVES)
    engines.find(engine)
    loaded = running.prepare(scenario, protocol, seed, changes)
    with place(loaded.path):
        section = _section(loaded, protocol is not None)

    first = experiment.resolve(loaded, loaded.seed)
    running.warn_about(first)
    seeds = list(range(loaded.seed, loaded.seed + runs + held_out))
    experiments = [first, *(experiment.resolve(loaded, n, first.topology) for n in seeds[1:])]
    classes = _class_count(section)
    with place(loaded.path):
        free = _classes_in_use(experiments[:runs], classes)
    baseline = np.array(omc_weights(classes))

    def weights_at(position: Floats) -> Floats:
        weights = baseline.copy()
        weights[:, free] = position.reshape(2, -1)
        return weights.round(_DIGITS)

    with progress_bar("Tuning", particles * iterations * runs + 2 * held_out, progress) as show:
        bench = _Bench(section, engine, jobs, show)

        def evaluate(positions: Floats) -> Floats:
            rows = bench.measure([weights_at(row) for row in positions], experiments[:runs])
            return np.array([_score(row, objective) for row in rows])

        low, high, start = (rows[:, free].ravel() for rows in (*class_ranges(classes), baseline))
        found = swarm.minimise(
            evaluate,
            low,
            high,
            start,
            particles=particles,
            iterations=iterations,
            chance=np.random.default_rng(loaded.seed),
        )
        best = weights_at(found.position)
        before, after = bench.measure([baseline, best], experiments[runs:])

    return Tuning(
        protocol=section.name,
        objective=objective,
        alpha=best[0].tolist(),
        beta=best[1].tolist(),
        baseline_alpha=baseline[0].tolist(),
        baseline_beta=baseline[1].tolist(),
        seeds=seeds[:runs],
        held_out_seeds=seeds[runs:],
        history=[value if math.isfinite(value) else None for value in found.history],
        delay_s=_gain(before, after, "delay"),
        loss=_gain(before, after, "loss"),
    )
