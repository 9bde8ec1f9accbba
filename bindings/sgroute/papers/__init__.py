"""Rerunning the experiments of the five papers, and judging their claims."""

import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from sgroute import running
from sgroute.errors import InputError, SgrouteError, TopologyWarning, unknown
from sgroute.papers import ddsa, g3_load, lcsm, loadng_ctp, omc_rpl
from sgroute.papers.reproduction import Reproduction, Study
from sgroute.papers.samples import Figures, Samples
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
    papers: Sequence[Paper], trials: Sequence[Trial], jobs: int, progress: bool
) -> tuple[dict[str, Samples], dict[str, list[str]]]:
    """Each paper's figures, and what went wrong in its experiments."""
    work = [
        (paper.name, trial.seed, title, experiment)
        for paper in papers
        for trial in trials
        for title, experiment in paper.experiments(trial).items()
    ]
    figures: dict[str, dict[int, Figures]] = {
        paper.name: {trial.seed: {} for trial in trials} for paper in papers
    }
    failures: dict[str, list[str]] = {paper.name: [] for paper in papers}
    with (
        progress_bar("Reproducing", len(work), progress) as show,
        warnings.catch_warnings(action="ignore", category=TopologyWarning),
        ThreadPoolExecutor(jobs) as pool,
    ):
        try:
            futures = [pool.submit(experiment) for *_, experiment in work]
            for done, _ in enumerate(as_completed(futures), 1):
                show(done)
        finally:
            for trial in trials:
                trial.cancelled.set()
    for (name, seed, title, _), future in zip(work, futures, strict=True):
        if error := future.exception():
            failures[name].append(f"{title}, seed {seed}: {type(error).__name__}: {error}")
        else:
            figures[name][seed] |= future.result()
    return {name: Samples(list(seeds.values())) for name, seeds in figures.items()}, failures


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
    ns-3 for AODV. `runs` is the number of seeds: 4 by default, and 10 with `full`. An experiment
    that fails is listed in the result's `failures`, and the rest are judged without it.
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
    trials = [Trial(seed, full, wants_ns3 and not obstacle) for seed in range(1, runs + 1)]
    samples, failures = _measure(papers, trials, jobs, progress)

    def left_out(one: Paper) -> str | None:
        if not full:
            return f"Without --full, {one.reductions}"
        return f"ns-3 was not run: {obstacle}" if obstacle and one.needs_ns3 else one.beyond_full

    studies = [Study(one, samples[one.name], left_out(one), failures[one.name]) for one in papers]
    return Reproduction(studies, full, runs)
