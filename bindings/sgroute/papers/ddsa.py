"""DDSA against always choosing the best gateway, when one of three fails: figures 3 to 8."""

import itertools
import math
from functools import partial
from statistics import fmean

from sgroute.papers.claims import (
    FAR_LOWER,
    HIGHER,
    POINTS,
    Claim,
    Target,
    about,
    compare,
    exactly,
    judge,
    share,
)
from sgroute.papers.samples import Figures, Samples, Series, minus
from sgroute.papers.study import Experiments, Panel, Paper, Trial, load
from sgroute.results import Run

WIDE, NARROW, BEST = LABELS = ("DDSA-30%", "DDSA-85%", "Multi-DAP")
COPIES = "DDSA-30%, two copies"
_CONTENDERS = (*LABELS, COPIES)
_GATEWAYS = ("DAP1", "DAP2", "DAP3")
_METERS = range(36)
_MIDDLE = range(12, 24)
_WORST_HIT = (13, 14)
_EDGES = (12, 15, 16, 19, 20, 23)
_WATCHED = 16
_REGIONS = {"all meters": _METERS, "meters 12 to 23": _MIDDLE, "meter 16": [_WATCHED]}

_FAILURE_S = 300
_BRIEF_S = 420  # by when the dead gateway is forgotten
_WINDOW_S = 60
_QUOTED_S = 363
_STEP_S = 3  # each meter's interval
_CHOICE_WINDOW_S = 30
# A gap in which at most one reading is missing.
_NO_GAP = Target("none", 0, 2 * _STEP_S)


def _delivery(run: Run, label: str) -> Figures:
    figures: Figures = {}
    for region, meters in _REGIONS.items():
        curve = run.delivery_over_time(_WINDOW_S, _STEP_S, list(map(str, meters))).dropna()
        times_s = curve.index.tolist()
        figures |= {
            (label, region, t): 100 * value for t, value in zip(times_s, curve, strict=True)
        }
    return figures


def _choices(run: Run, label: str) -> Figures:
    """Only a delivered reading shows which gateway was chosen."""
    packets = run.packets
    arrived = packets[packets["fate"] == "delivered"]
    before = arrived[arrived["offered_s"] < _FAILURE_S]
    figures: Figures = {}
    shares = {}
    for meter in _METERS:
        chosen = before["root"][before["meter"] == str(meter)].tolist()
        for gateway in _GATEWAYS:
            shares[meter, gateway] = 100 * chosen.count(gateway) / max(len(chosen), 1)
            figures[label, "share", gateway, meter] = shares[meter, gateway]
        if meter == _WATCHED:
            figures[label, "gateways"] = len(set(chosen))
            figures[label, "changes"] = sum(a != b for a, b in itertools.pairwise(chosen))
    figures[label, "least share"] = min(shares[m, g] for m in _MIDDLE for g in _GATEWAYS)
    figures[label, "shunning"] = sum(any(not shares[m, g] for g in _GATEWAYS) for m in _EDGES)
    figures[label, "least to DAP2"] = min(shares[m, "DAP2"] for m in _MIDDLE)
    figures[label, "most to DAP2"] = max(shares[m, "DAP2"] for m in _MIDDLE if m not in _WORST_HIT)

    own = packets[packets["meter"] == str(_WATCHED)]
    starts_s = own["offered_s"] // _CHOICE_WINDOW_S * _CHOICE_WINDOW_S
    for gateway in _GATEWAYS:
        reached = (own["fate"] == "delivered") & (own["root"] == gateway)
        served = reached.groupby(starts_s).mean()
        for start_s, value in zip(served.index.tolist(), served, strict=True):
            figures[label, "choice", gateway, start_s] = 100 * value
    return figures


def _outages(run: Run, label: str) -> Figures:
    meters = {int(meter["id"]): meter for meter in run["per_node"]}
    others = [meters[m]["unavailable_s"] for m in _METERS if m not in _WORST_HIT]
    delivery = {number: 100 * m["delivered"] / m["sent"] for number, m in meters.items()}
    return {
        (label, "gap"): meters[_WATCHED]["longest_gap_s"],
        (label, "mean unavailability"): fmean(others),
        (label, "longest unavailability"): max(others),
        (label, "middle delivery"): fmean(delivery[m] for m in _MIDDLE),
        **{(label, "unavailable", m): meters[m]["unavailable_s"] for m in _METERS},
        **{(label, "delivery", m): delivery[m] for m in _METERS},
    }


def _measure(trial: Trial, label: str) -> Figures:
    changes = {} if trial.full else {"duration_s": _BRIEF_S}
    if label == COPIES:
        changes["protocol.copies"] = 2
    run = trial.run(
        load("ddsa-gateway-failure", WIDE if label == COPIES else label).replace(changes)
    )
    return _delivery(run, label) | _choices(run, label) | _outages(run, label)


def experiments(trial: Trial) -> Experiments:
    return {label: partial(_measure, trial, label) for label in _CONTENDERS}


def claims(samples: Samples) -> list[Claim]:
    def wide_is_above(label: str, *key: str | float) -> Series:
        """The paper's direction sets DDSA-30% against the others."""
        upper, lower = (label, BEST) if label in (WIDE, COPIES) else (WIDE, label)
        return minus(samples[(upper, *key)], samples[(lower, *key)])

    def rising(text: str, target: Target, unit: str, label: str, *key: str | float) -> Claim:
        values = samples[(label, *key)]
        return judge(f"{text}, {label}", target, values, unit, wide_is_above(label, *key))

    def falling(text: str, target: Target, unit: str, label: str, key: str) -> Claim:
        lead = [value and -value for value in wide_is_above(label, key)]
        return judge(f"{text}, {label}", target, samples[label, key], unit, lead)

    quoted = {"all meters": (95, 73, 69, 95), "meters 12 to 23": (86, 20.7, 11.8, 86)}
    found = [
        rising(
            f"Figure 3: delivery at 363 s, {region}", share(value), "%", label, region, _QUOTED_S
        )
        for region, values in quoted.items()
        for label, value in zip(_CONTENDERS, values, strict=True)
    ]
    for label, points in (NARROW, 77), (BEST, 85):
        lead = wide_is_above(label, "meter 16", _QUOTED_S)
        text = f"Figure 3: meter 16 at 363 s, {WIDE} less {label}"
        found.append(judge(text, share(points, POINTS), lead, POINTS, lead))
    found += [
        rising("Figure 4: gateways that meter 16 uses", exactly(3), "", WIDE, "gateways"),
        rising("Figure 4: gateways that meter 16 uses", exactly(2), "", NARROW, "gateways"),
        compare(
            f"Figure 4: meter 16's changes of gateway, {BEST} / {WIDE}",
            FAR_LOWER,
            *(samples[label, "changes"] for label in (BEST, WIDE)),
        ),
        *(
            falling("Figure 5: meter 16's longest gap", target, "s", label, "gap")
            for label, target in zip(LABELS, (_NO_GAP, about(64, "s"), about(81, "s")), strict=True)
        ),
        rising("Figure 6: least share of a gateway", share(14.2), "%", WIDE, "least share"),
        *(
            falling("Figure 6: edge meters that skip a gateway", exactly(6), "", label, "shunning")
            for label in (NARROW, BEST)
        ),
        falling(
            "Figure 6: most sent to DAP2", Target("under 40%", 0, 40), "%", WIDE, "most to DAP2"
        ),
        *(
            falling(
                "Figure 6: least sent to DAP2",
                Target(f"over {least}%", least, math.inf),
                "%",
                label,
                "least to DAP2",
            )
            for label, least in ((NARROW, 38), (BEST, 40))
        ),
    ]
    unavailable = {
        "mean unavailability": (6.2, 33.7, 42.6, 6.2),
        "longest unavailability": (41.8, 161.6, 170.3, 41.8),
    }
    found += [
        falling(f"Figure 7: {what}", about(value, "s"), "s", label, what)
        for what, values in unavailable.items()
        for label, value in zip(_CONTENDERS, values, strict=True)
    ]
    return found + [
        compare(
            f"Figure 8: delivery, meters 12 to 23, {WIDE} / {label}",
            HIGHER,
            *(samples[one, "middle delivery"] for one in (WIDE, label)),
        )
        for label in (NARROW, BEST)
    ]


PAPER = Paper(
    name="ddsa",
    citation=(
        'Okabayashi, Passos and Albuquerque, "A Resilient Dynamic Gateway Selection Algorithm '
        'Based on Quality Aware Metrics for Smart Grids"'
    ),
    assumptions=(
        "The scenario is a reconstruction, because our copy of the paper lacks its set-up: 12 by "
        "3 meters 10 m apart, which each send 400 bytes every 3 s from 150 s to 650 s. They are "
        "numbered row by row in three blocks, which puts 13 and 14 nearest the gateway that fails.",
        "OLSR holds neighbours and gateways for 100 s and ignores unacknowledged frames, since "
        "the paper's outages last over a minute.",
        "Each reading is sent once, except where a claim says two copies.",
        "Unavailability runs from each lost reading to the meter's next. It is taken over all "
        "meters but 13 and 14.",
        "Choices of gateway are those of readings delivered before the failure. Figure 6's are "
        "for meters 12 to 23, and its 40% leaves out 13 and 14. Its edge meters are 12, 15, 16, "
        "19, 20 and 23.",
        "Each claim's direction is that DDSA-30% spreads readings more, and suffers less, than "
        "the other two.",
    ),
    reductions=f"runs end at {_BRIEF_S} s.",
    experiments=experiments,
    claims=claims,
    panels=[
        *(
            Panel(
                f"Figure 3: {region}, %",
                "time, s",
                {one: (one, region) for one in _CONTENDERS},
            )
            for region in _REGIONS
        ),
        *(
            Panel(title.format(label), x_label, {one: (label, what, one) for one in _GATEWAYS})
            for title, x_label, what in (
                ("Figures 4, 5: meter 16, {}, %", "time, s", "choice"),
                ("Figure 6: choices, {}, %", "meter", "share"),
            )
            for label in LABELS
        ),
        Panel(
            "Figure 7: unavailability, s",
            "meter",
            {one: (one, "unavailable") for one in _CONTENDERS},
        ),
        Panel("Figure 8: delivery, %", "meter", {one: (one, "delivery") for one in _CONTENDERS}),
    ],
)
