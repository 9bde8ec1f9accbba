"""Running a scenario, and looking at its network without running it."""

import os
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from sgroute import engines, experiment
from sgroute.errors import EngineError, InputError, TopologyWarning
from sgroute.experiment import Contender, Experiment
from sgroute.progress import progress_bar
from sgroute.results import Results, Run
from sgroute.scenario import Scenario
from sgroute.topology import links

_MOST_RUNS = 100_000
_MOST_NAMED = 5


class _CancelledError(Exception):
    """Ends a run in a worker thread after Ctrl-C."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_count(name: str, value: int, most: int = _MOST_RUNS) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not 1 <= value <= most:
        raise InputError(f"{name}: must be a whole number from 1 to {most:,}, not {value!r}")


def prepare(
    source: Any,
    protocols: Any = None,
    seed: int | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Scenario:
    """A scenario with a caller's choices applied."""
    scenario = Scenario.load(source)
    chosen = {"protocol": protocols, "seed": seed}
    merged = {key: value for key, value in chosen.items() if value is not None} | dict(
        changes or {}
    )
    return scenario.replace(merged) if merged else scenario


def _unreachable(resolved: Experiment) -> list[str]:
    cut_off = np.flatnonzero(~resolved.reachable & ~resolved.is_root)
    return [resolved.topology.names[node] for node in cut_off.tolist()]


def warn_about(resolved: Experiment) -> None:
    notes = list(resolved.topology.notes)
    if names := _unreachable(resolved):
        shown = ", ".join(map(repr, names[:_MOST_NAMED])) + (", ..." if names[_MOST_NAMED:] else "")
        notes.append(
            f"no usable path to a root for {len(names)} of {(~resolved.is_root).sum()} meters "
            f"with seed {resolved.seed}: {shown}"
        )
    for note in notes:
        warnings.warn(note, TopologyWarning, stacklevel=3)


def run_one(
    resolved: Experiment,
    contender: Contender,
    engine: str,
    capture: bool = False,
    progress: engines.Progress = lambda done: None,
) -> Run:
    record = engines.find(engine).run(resolved, contender, capture, progress)
    return Run(resolved, contender, engine, record, resolved.duration_us)


def _run_all(
    tasks: Sequence[Callable[[engines.Progress], Run]], jobs: int, show_progress: bool
) -> Results:
    """Threads suffice: an engine works outside the GIL, or in a process of its own."""
    cancelled = threading.Event()
    done = [0.0] * len(tasks)
    with progress_bar("Simulating", len(tasks), show_progress) as show:

        def work(number: int) -> Run:
            def progress(share: float) -> None:
                if cancelled.is_set():
                    raise _CancelledError
                done[number] = share
                show(sum(done))

            progress(0)
            finished = tasks[number](progress)
            progress(1)
            return finished

        with ThreadPoolExecutor(jobs) as pool:
            futures = [pool.submit(work, number) for number in range(len(tasks))]
            try:
                failures = [future.exception() for future in futures]
            finally:
                cancelled.set()

    results = Results([future.result() for future in futures if future.exception() is None])
    for failure in filter(None, failures):
        if isinstance(failure, EngineError):
            failure.finished = results
        raise failure
    return results


def run(
    scenario: Any,
    protocols: Any = None,
    *,
    engine: str = "native",
    seed: int | None = None,
    runs: int = 1,
    changes: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    capture: bool = False,
    progress: bool = False,
) -> Results:
    """Runs each protocol with `runs` seeds, counting up from the scenario's.

    `scenario` is anything that Scenario.load takes. `protocols` replaces the scenario's: names, or
    dicts with a name and parameters. `changes` is as for Scenario.replace. `capture` keeps every
    frame, for pcap files.
    """
    check_count("runs", runs)
    jobs = cores() if jobs is None else jobs
    check_count("jobs", jobs)
    loaded = prepare(scenario, protocols, seed, changes)
    backend = engines.find(engine)

    first = experiment.resolve(loaded, loaded.seed)
    warn_about(first)
    later = (experiment.resolve(loaded, loaded.seed + n, first.topology) for n in range(1, runs))
    experiments = [first, *later]

    def task(resolved: Experiment, contender: Contender) -> Callable[[engines.Progress], Run]:
        backend.check(resolved, contender)
        return lambda report: run_one(resolved, contender, engine, capture, report)

    sections = experiment.protocol_sections(loaded)
    tasks = [
        task(resolved, experiment.contender(resolved, section, label))
        for section, label in zip(sections, experiment.labels(sections), strict=True)
        for resolved in experiments
    ]
    return _run_all(tasks, jobs, progress)


def inspect(topology: Any, *, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The size and reach of a topology, or a scenario's, as `sgroute inspect --json` prints."""
    scenario = prepare(topology, changes={**(changes or {}), "traffic": []})
    resolved = experiment.resolve(scenario, scenario.seed, interference=False)
    for note in resolved.topology.notes:
        warnings.warn(note, TopologyWarning, stacklevel=2)
    names = resolved.topology.names
    given = resolved.topology.links is not None
    facts: dict[str, Any] = {
        "meters": int((~resolved.is_root).sum()),
        "roots": [names[node] for node in np.flatnonzero(resolved.is_root).tolist()],
        "medium": resolved.medium.name,
        # Of the links that a model gives, those that only interfere are left out.
        "links": len(resolved.links) if given else int((resolved.delivery > 0).sum()),
        "reachable": int(resolved.reachable.sum()),
        "depth": resolved.reach.depth,
        "unreachable": _unreachable(resolved),
    }
    if feeder := resolved.topology.feeder:
        distances = links.cable_distances_m(feeder)
        facts["cable_m"] = float(feeder.cables["length_m"].sum())
        facts["farthest_m"] = float(distances[np.isfinite(distances)].max())
    return facts
