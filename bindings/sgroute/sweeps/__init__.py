"""Scenario keys by protocols by seeds: on this machine's cores or a cluster's, and resumable."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from sgroute.errors import InputError, SgrouteError
from sgroute.progress import progress_bar
from sgroute.running import check_count, cores, prepare
from sgroute.sweeps import plan, workers
from sgroute.sweeps.store import Store
from sgroute.sweeps.table import Failure, Sweep

__all__ = ["Failure", "Sweep", "sweep"]


def sweep(
    scenario: Any,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    protocols: Any = None,
    engine: str = "native",
    seed: int | None = None,
    runs: int = 1,
    changes: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: "str | Executor | Any" = None,
    progress: bool = False,
) -> Sweep:
    """Runs every combination of the values in `vary`, with each protocol and `runs` seeds.

    With `out`, each run is saved there as it finishes, and a later call runs only what is missing.
    `scheduler` is a Dask scheduler's address, a Dask client or any concurrent.futures executor.
    A run that fails is listed in the result's `failures`, and the others go on.
    """
    check_count("runs", runs)
    if jobs is not None and scheduler is not None:
        raise InputError("jobs: does not apply with a scheduler, whose workers set the pace")
    jobs = cores() if jobs is None else jobs
    check_count("jobs", jobs)
    tasks = plan.tasks(prepare(scenario, protocols, seed, changes), vary or {}, runs, engine)

    store = Store(out)
    results = {task.identity: result for task in tasks if (result := store.load(task)) is not None}
    missing = list({task.identity: task for task in tasks if task.identity not in results}.values())
    failures = []
    with progress_bar("Sweeping", len(missing), progress) as show:
        for done, (task, outcome) in enumerate(workers.run_all(missing, jobs, scheduler), 1):
            if isinstance(outcome, BaseException):
                plain = isinstance(outcome, SgrouteError)
                reason = str(outcome) if plain else f"{type(outcome).__name__}: {outcome}"
                failures.append(Failure(task.varied, task.label, task.seed, reason))
            else:
                store.save(task, outcome)
                results[task.identity] = outcome
            show(done)

    finished = [(task.varied, results[task.identity]) for task in tasks if task.identity in results]
    table = Sweep(finished, failures, reused=len(results) - len(missing) + len(failures))
    store.save_tables(table)
    return table
