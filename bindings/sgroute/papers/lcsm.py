"""LCSM against AODV, LOADng and LOADng-CTP, all on the paper's bus."""

import math
from statistics import fmean

from sgroute.papers.claims import (
    ALIKE,
    FAR_HIGHER,
    FAR_LOWER,
    HIGHER,
    LOWER,
    NEAR_ALL,
    Claim,
    Target,
    compare,
    exactly,
    judge,
)
from sgroute.papers.samples import Figures, Key, Samples, percent
from sgroute.papers.study import Panel, Paper, Trial, load
from sgroute.results import Run

SLOW, FAST = "2.4 kbit/s", "11 Mbit/s"
_SCENARIOS = {SLOW: "lcsm-slow", FAST: "lcsm-fast"}
_TREES = ("LCSM", "LOADng-CTP")
_AODV = {"name": "ns3-aodv", "label": "AODV"}

_SIZES = (50, 100, 200, 500)
_FULL_SIZES = (50, 100, 200, 300, 400, 500)
# A flood for each meter costs the square of the size, and ns-3 is far slower again.
_LOADNG_SIZES = (50, 100)
_AODV_SIZES = (50, 100)
_AODV_SEEDS = 3


def _service(run: Run, *key: str) -> Figures:
    meters = run["nodes"] - 1
    return {
        (*key, "delivery", meters): percent(run["pdr_reachable"]),
        (*key, "delay", meters): run["delay_mean_s"],
        (*key, "overhead", meters): run["control_bytes"],
    }


def _compare_on_bus(trial: Trial, rate: str, label: str, meters: int) -> Figures:
    scenario = load(_SCENARIOS[rate], label, {"topology.nodes": meters + 1})
    network = trial.network(scenario)
    network.advance(scenario.duration_s)
    entries = fmean(len(network.routes(meter)) for meter in network.nodes[1:])
    run = network.finish()
    figures = _service(run, rate, label) | {(rate, label, "entries", meters): entries}
    if label in _TREES:
        quiet = trial.run(
            scenario.replace({"duration_s": scenario.traffic[0].start_s, "traffic": []})
        )
        figures[rate, label, "discovery bytes", meters] = quiet["control_bytes"]
        figures[rate, label, "discovery packets", meters] = quiet["control_packets"]
        figures[rate, label, "discovery time", meters] = run["discovery_s"]
    return figures


def measure(trial: Trial) -> Figures:
    figures: Figures = {}
    for meters in _FULL_SIZES if trial.full else _SIZES:
        size = {"topology.nodes": meters + 1}
        labels = [*_TREES, "LOADng"] if trial.full or meters in _LOADNG_SIZES else _TREES
        for rate, name in _SCENARIOS.items():
            for label in labels:
                figures |= _compare_on_bus(trial, rate, label, meters)
            if trial.has_ns3 and trial.seed <= _AODV_SEEDS and meters in _AODV_SIZES:
                run = trial.run(load(name, "LCSM", size | {"protocol": _AODV}), "ns3")
                figures |= _service(run, rate, "AODV")

    smallest = {"topology.nodes": _SIZES[0] + 1}
    table_1 = load("lcsm-fast", "LCSM", smallest | {"medium.bit_rate": 2400})
    figures |= _service(trial.run(table_1), "Table I", "LCSM")
    for label in _TREES:
        reporting = load("lcsm-fast", label, smallest | {"traffic.pattern": "report"})
        if label == "LCSM":
            interval_s = reporting.traffic[0].interval_s
            reporting = reporting.replace({"protocol.collection_interval_s": interval_s})
        figures |= _service(trial.run(reporting), "reports", label)
    return figures


def _against(samples: Samples, rival: str, meters: float) -> list[Claim]:
    # LCSM's delivery is the divisor, since a rival's may be zero.
    ratios = (
        ("overhead", FAR_LOWER, "LCSM", rival),
        ("delay", FAR_LOWER, "LCSM", rival),
        ("delivery", LOWER, rival, "LCSM"),
    )
    return [
        compare(
            f"{what.capitalize()}, {one} / {other}, {meters:g} meters, {rate}",
            target,
            samples[rate, one, what, meters],
            samples[rate, other, what, meters],
        )
        for rate in _SCENARIOS
        for what, target, one, other in ratios
    ]


def claims(samples: Samples) -> list[Claim]:
    def delivery(label: str, case: str, meters: int) -> Claim:
        text = f"{label}'s delivery, {meters} meters, {case}"
        return judge(text, NEAR_ALL, samples[case, label, "delivery", meters], "%")

    def against_tree(target: Target, case: str, what: str, meters: int) -> Claim:
        return compare(
            f"{what.capitalize()}, LCSM / LOADng-CTP, {meters} meters, {case}",
            target,
            *(samples[case, label, what, meters] for label in _TREES),
        )

    most = max(samples.along(SLOW, "LOADng", "delay"))
    return [
        delivery("LCSM", "Table I", 50),
        *(delivery("LCSM", rate, meters) for rate in _SCENARIOS for meters in (50, 500)),
        delivery("LOADng-CTP", FAST, 500),
        *_against(samples, "LOADng", most),
        *_against(samples, "AODV", _AODV_SIZES[-1]),
        against_tree(ALIKE, SLOW, "discovery bytes", 200),
        against_tree(HIGHER, SLOW, "discovery bytes", 500),
        against_tree(ALIKE, SLOW, "discovery packets", 500),
        against_tree(LOWER, FAST, "delay", 50),
        against_tree(LOWER, FAST, "delay", 500),
        against_tree(LOWER, "reports", "delay", 50),
        compare(
            f"Delay, LCSM at {SLOW} / LOADng-CTP at {FAST}, 500 meters",
            FAR_HIGHER,
            samples[SLOW, "LCSM", "delay", 500],
            samples[FAST, "LOADng-CTP", "delay", 500],
        ),
        compare(
            f"Discovery time, 500 / 200 meters, {SLOW}",
            Target("steeper than linear", 500 / 200, math.inf),
            *(samples[SLOW, "LCSM", "discovery time", meters] for meters in (500, 200)),
        ),
        judge(
            "Routes in an LCSM meter, 500 meters", exactly(1), samples[FAST, "LCSM", "entries", 500]
        ),
        compare(
            f"Routes in a meter, LCSM / LOADng, {most:g} meters",
            LOWER,
            *(samples[FAST, label, "entries", most] for label in ("LCSM", "LOADng")),
        ),
    ]


def _panel(title: str, rate: str, what: str, logarithmic: bool = True) -> Panel:
    lines: dict[str, Key] = {label: (rate, label, what) for label in (*_TREES, "LOADng", "AODV")}
    return Panel(title, "meters", lines, logarithmic)


PAPER = Paper(
    name="lcsm",
    citation=(
        'Elawamry, Hassan and Elramly, "Smart-Metering-Oriented Routing Protocol Over Power Line '
        'Channel"'
    ),
    assumptions=(
        "All contenders share one bus, a generated feeder of four streets. The paper took its "
        "rivals' curves from studies on 802.11.",
        "LCSM has its `paper` preset, and its rivals their defaults.",
        "LCSM only polls, so every contender is polled, for 10 bytes, and LCSM makes no other "
        "rounds. In the case `reports`, meters send unasked at 11 Mbit/s and LCSM collects every "
        "5 s.",
        "Table I's timing overloads 2.4 kbit/s, so it is used at 11 Mbit/s. At 2.4 kbit/s there "
        "are four hourly rounds, after two hours for discovery. The case `Table I` is the table "
        "as printed.",
        "Overhead is control bytes, discovery is what is sent before the first poll, and memory "
        "is counted in routes.",
        "AODV is ns-3's, with its default timers, at up to 100 meters and with three seeds.",
    ),
    reductions="LOADng stops at 100 meters, and AODV is not run.",
    measure=measure,
    claims=claims,
    panels=[
        *(
            panel
            for rate in _SCENARIOS
            for panel in (
                _panel(f"Overhead at {rate}, bytes", rate, "overhead"),
                _panel(f"Delay at {rate}, s", rate, "delay"),
                _panel(f"Delivery at {rate}, %", rate, "delivery", logarithmic=False),
            )
        ),
        _panel("Discovery, bytes", SLOW, "discovery bytes"),
        _panel("Discovery, packets", SLOW, "discovery packets"),
        _panel("Routes in a meter", FAST, "entries", logarithmic=False),
        *(
            Panel(f"Discovery at {rate}, s", "meters", {"LCSM": (rate, "LCSM", "discovery time")})
            for rate in _SCENARIOS
        ),
    ],
    needs_ns3=True,
)
