"""Rerunning the experiments of the five papers, and judging their claims."""

import threading
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from sgroute import running
from sgroute.errors import InputError, SgrouteError, unknown
from sgroute.papers import ddsa, g3_load, lcsm, loadng_ctp, omc_rpl
from sgroute.papers.reproduction import Reproduction, Study
from sgroute.papers.samples import Samples
from sgroute.papers.study import Paper, Trial
from sgroute.progress import progress_bar

PAPERS = {module.PAPER.name: module.PAPER for module in (lcsm, g3_load, loadng_ctp, omc_rpl, ddsa)}

_RUNS = 4
_FULL_RUNS = 10
_MOST_RUNS = 1000


def select(paper: str | None) -> list[Paper]:
    if paper is None:
        return list(PAPERS.values())
    if not isinstance(paper, str) or paper not in PAPERS:
        raise unknown("paper", paper, PAPERS)
    return [PAPERS[paper]]


def _why_not_ns3() -> str | None:
    from sgroute.engines import ns3_build

    try:
        ns3_build.runner()
    except SgrouteError as error:
        return str(error)
    return None


def _measure(
    papers: Sequence[Paper], runs: int, full: bool, has_ns3: bool, jobs: int, progress: bool
) -> list[Samples]:
    cancelled = threading.Event()
    trials = [Trial(seed, full, has_ns3, cancelled) for seed in range(1, runs + 1)]
    with (
        progress_bar("Reproducing", len(papers) * runs, progress) as show,
        warnings.catch_warnings(action="ignore", category=running.TopologyWarning),
        ThreadPoolExecutor(jobs) as pool,
    ):
        try:
            futures = [[pool.submit(paper.measure, trial) for trial in trials] for paper in papers]
            for done, future in enumerate(as_completed(f for row in futures for f in row), 1):
                future.result()
                show(done)
        finally:
            cancelled.set()
    return [Samples([future.result() for future in row]) for row in futures]


def reproduce(
    paper: str | None = None,
    *,
    full: bool = False,
    runs: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Reproduction:
    """Reruns one paper's experiments, or those of all five, and judges each claim.

    `paper` is lcsm, g3-load, loadng-ctp, omc-rpl or ddsa. `full` takes the papers' own sizes, and
    ns-3 for AODV. `runs` is the number of seeds: 4 by default, and 10 with `full`.
    """
    papers = select(paper)
    runs = (_FULL_RUNS if full else _RUNS) if runs is None else runs
    jobs = running.cores() if jobs is None else jobs
    running.check_count("runs", runs, _MOST_RUNS)
    running.check_count("jobs", jobs)
    if runs < 2:
        raise InputError("runs: must be at least 2, to give a confidence interval")

    wants_ns3 = full and any(one.needs_ns3 for one in papers)
    obstacle = _why_not_ns3() if wants_ns3 else None
    measured = _measure(papers, runs, full, wants_ns3 and not obstacle, jobs, progress)

    def left_out(one: Paper) -> str | None:
        if not full:
            return f"Without --full: {one.reductions}"
        return f"ns-3 was not run: {obstacle}" if obstacle and one.needs_ns3 else None

    studies = [
        Study(one, samples, left_out(one)) for one, samples in zip(papers, measured, strict=True)
    ]
    return Reproduction(studies, full, runs)
