"""Means over seeds with 95% confidence intervals, and which protocol did best.

For one seed every protocol meets the same network and traffic, so differences are paired by seed.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

Runs = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Estimate:
    """`mean` needs one value, and the interval two."""

    mean: float | None
    low: float | None
    high: float | None
    count: int


def estimate(values: Iterable[float | None]) -> Estimate:
    """By Student's t. Undefined values are left out."""
    from scipy.special import stdtrit

    known = [value for value in values if value is not None]
    if len(known) < 2:
        return Estimate(known[0] if known else None, None, None, len(known))
    mean = fmean(known)
    half = float(stdtrit(len(known) - 1, 0.975)) * stdev(known) / math.sqrt(len(known))
    return Estimate(mean, mean - half, mean + half, len(known))


def by_label(runs: Runs) -> dict[str, list[Mapping[str, Any]]]:
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for run in runs:
        groups.setdefault(run["label"], []).append(run)
    return groups


def difference(runs: Runs, others: Runs, key: str) -> Estimate:
    """`runs` less `others`, over the seeds that both have."""
    theirs = {run["seed"]: run[key] for run in others if run[key] is not None}
    return estimate(
        run[key] - theirs[run["seed"]]
        for run in runs
        if run[key] is not None and run["seed"] in theirs
    )


def _listed(labels: Sequence[str]) -> str:
    return " and ".join([", ".join(labels[:-1]), labels[-1]] if labels[1:] else labels)


def _tiebreak(groups: Mapping[str, Runs], labels: Sequence[str]) -> str:
    """What sets apart protocols that deliver alike."""
    merits: dict[str, list[str]] = {}
    for key, what in (("delay_mean_s", "lowest delay"), ("control_bytes", "least control traffic")):
        means = {label: estimate(run.get(key) for run in groups[label]).mean for label in labels}
        known = {label: mean for label, mean in means.items() if mean is not None}
        if len(set(known.values())) > 1:
            merits.setdefault(min(known, key=known.__getitem__), []).append(what)
    clauses = [f"{label} had the {' and the '.join(whats)}" for label, whats in merits.items()]
    return f"; of those, {' and '.join(clauses)}" if clauses else ""


def verdict(runs: Runs) -> str:
    """One sentence on which protocol delivered most."""
    groups = by_label(runs)
    estimates = {label: estimate(run["pdr"] for run in group) for label, group in groups.items()}
    means = {label: found.mean for label, found in estimates.items() if found.mean is not None}
    if not means:
        return "No packets were offered, so there is nothing to compare."
    best, *others = sorted(means, key=lambda label: -means[label])
    share = f"{means[best]:.2%}"
    if not others:
        return f"{best} delivered {share}."

    leads = {label: difference(groups[best], groups[label], "pdr") for label in others}
    level = [best, *(label for label in others if means[label] == means[best])]
    if any(lead.low is None for lead in leads.values()):
        return (
            f"{_listed(level)} delivered most ({share}){_tiebreak(groups, level)}, "
            "but one seed cannot tell a real difference from noise."
        )
    if close := [label for label, lead in leads.items() if (lead.low or 0) <= 0]:
        return (
            f"{_listed([best, *close])} delivered most (up to {share}), "
            f"and the difference is within noise{_tiebreak(groups, [best, *close])}."
        )
    return (
        f"{best} did best: it delivered {share}, ahead of {others[0]} ({means[others[0]]:.2%}) "
        "with 95% confidence."
    )
