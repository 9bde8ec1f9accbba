"""Where runs happen. Local processes and a cluster both look like a concurrent.futures executor."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, as_completed, wait
from contextlib import ExitStack
from typing import Any

from sgroute.errors import InputError, import_extra
from sgroute.sweeps.plan import Task

Outcome = dict[str, Any] | BaseException
Finished = Iterator[tuple[Task, Outcome]]

# Workers whose parent was killed leave after this long.
_IDLE_SECONDS = 10
_CONNECT_SECONDS = 20


def _outcome(future: Future[dict[str, Any]]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return error


def _until_a_crash(waiting: deque[Task], suspects: deque[Task], jobs: int, window: int) -> Finished:
    """Runs tasks in new processes. If one dies, those under way move to `suspects`."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(min(jobs, len(waiting)), timeout=_IDLE_SECONDS)
    running: dict[Future[dict[str, Any]], Task] = {}
    try:
        while waiting or running:
            while waiting and len(running) < window:
                submitted = pool.submit(Task.run, waiting[0])
                running[submitted] = waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                outcome = _outcome(future)
                if isinstance(outcome, BrokenExecutor):
                    raise outcome
                yield running.pop(future), outcome
    except BrokenExecutor:
        suspects.extend(running.values())
    finally:
        pool.shutdown(kill_workers=bool(running))


def _locally(tasks: Sequence[Task], jobs: int) -> Finished:
    waiting = deque(tasks)
    while waiting:
        suspects: deque[Task] = deque()
        yield from _until_a_crash(waiting, suspects, jobs, 2 * jobs)
        # One at a time, to find which of them it was.
        while suspects:
            guilty: deque[Task] = deque()
            yield from _until_a_crash(suspects, guilty, 1, 1)
            yield from ((task, BrokenExecutor("its process died")) for task in guilty)


def _executor(scheduler: Any, stack: ExitStack) -> Executor:
    if isinstance(scheduler, str):
        distributed = import_extra("distributed", "cluster")
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: cannot reach {scheduler}: {error}") from None
        scheduler = stack.enter_context(client)
    executor = (
        scheduler.get_executor(pure=False) if hasattr(scheduler, "get_executor") else scheduler
    )
    if not isinstance(executor, Executor):
        raise InputError("scheduler: must be an address, a Dask client or an executor")
    return executor


def _remotely(tasks: Sequence[Task], scheduler: Any) -> Finished:
    with ExitStack() as stack:
        executor = _executor(scheduler, stack)
        futures = {executor.submit(Task.run, task): task for task in tasks}
        try:
            for future in as_completed(futures):
                yield futures[future], _outcome(future)
        finally:
            for future in futures:
                future.cancel()


def run_all(tasks: Sequence[Task], jobs: int, scheduler: Any) -> Finished:
    """Each task with its result or its error, as they finish."""
    return _locally(tasks, jobs) if scheduler is None or not tasks else _remotely(tasks, scheduler)
