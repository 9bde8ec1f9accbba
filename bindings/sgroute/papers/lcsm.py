"""LCSM against AODV, LOADng and LOADng-CTP, all on the paper's bus."""

import math
from collections.abc import Iterator
from functools import partial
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
from sgroute.papers.samples import Figures, Samples, excess, percent
from sgroute.papers.study import Experiments, Panel, Paper, Trial, control_so_far, load
from sgroute.results import Run
from sgroute.scenario import Scenario

SLOW, FAST, TABLE_I, REPORTS = "2.4 kbit/s", "11 Mbit/s", "Table I", "reports"
_RATES = (SLOW, FAST)
_CASES: dict[str, tuple[str, dict[str, object]]] = {
    SLOW: ("lcsm-slow", {}),
    FAST: ("lcsm-fast", {}),
    TABLE_I: ("lcsm-fast", {"medium.bit_rate": 2400}),
    REPORTS: ("lcsm-fast", {"traffic.pattern": "report"}),
}
LCSM, CTP, LOADNG, AODV = _LABELS = ("LCSM", "LOADng-CTP", "LOADng", "AODV")

_SIZES = (50, 100, 200, 500)
_FULL_SIZES = (50, 100, 200, 300, 500)
_REPORTING = 50
# A flood for each meter costs the square of the size.
_MOST_LOADNG = 200  # without --full
# ns-3 walks a node's whole routing table for each HELLO that it hears, and a node hears many.
_AODV_METERS_AND_SEEDS = {SLOW: (50, 2), FAST: (100, 2), TABLE_I: (500, 3), REPORTS: (0, 0)}

# What a meter keeps for a route. Section IV.C lists the fields, and the widths are sgroute's.
_ADDRESS_BYTES = 2
_ROUTING_TUPLE_BYTES = {
    "R_dest_addr": _ADDRESS_BYTES,
    "R_next_addr": _ADDRESS_BYTES,
    "R_metric": 4,
    "R_metric_type": 1,
    "R_hop_count": 1,
    "R_seq_num": 2,
    "R_bidirectional": 1,
    "R_local_iface_addr": _ADDRESS_BYTES,
    "R_valid_time": 4,
}


def _scenario(case: str, label: str, meters: int) -> Scenario:
    name, changes = _CASES[case]
    scenario = load(
        name, LCSM if label == AODV else label, changes | {"topology.nodes": meters + 1}
    )
    if label == AODV:
        return scenario.replace({"protocol": {"name": "ns3-aodv", "label": AODV}})
    if (case, label) == (REPORTS, LCSM):
        return scenario.replace({"protocol.collection_interval_s": scenario.traffic[0].interval_s})
    if (case, label) == (REPORTS, LOADNG):  # so that it lists the routes that RREQs leave behind
        return scenario.replace({"protocol.bidirectional_only": False})
    return scenario


def _service(run: Run) -> dict[str, float | None]:
    return {
        "delivery": percent(run["pdr_reachable"]),
        "delay": run["delay_mean_s"],
        "overhead": run["control_bytes"],
    }


def _run_natively(trial: Trial, scenario: Scenario, label: str) -> dict[str, float | None]:
    network = trial.network(scenario)
    network.advance(scenario.traffic[0].start_s)
    packets, octets = control_so_far(network)
    network.advance(scenario.duration_s - network.now_s)
    routes = fmean(len(network.routes(meter)) for meter in network.nodes[1:])
    route_bytes = _ADDRESS_BYTES if label == LCSM else sum(_ROUTING_TUPLE_BYTES.values())
    run = network.finish()
    found = _service(run) | {"routes": routes, "memory": routes * route_bytes}
    if label != LOADNG:
        found |= {"discovery bytes": octets, "discovery packets": packets}
    return found | {"discovery time": run["discovery_s"]}


def _measure(trial: Trial, case: str, label: str, meters: int) -> Figures:
    scenario = _scenario(case, label, meters)
    if label == AODV:
        found = _service(trial.run(scenario, "ns3"))
    else:
        found = _run_natively(trial, scenario, label)
    return {(case, label, what, meters): value for what, value in found.items()}


def _is_run(trial: Trial, case: str, label: str, meters: int) -> bool:
    if label == AODV:
        most, seeds = _AODV_METERS_AND_SEEDS[case]
        return trial.has_ns3 and trial.seed <= seeds and meters <= most
    if case == REPORTS:
        return meters == _REPORTING
    return trial.full or label != LOADNG or case == TABLE_I or meters <= _MOST_LOADNG


def experiments(trial: Trial) -> Experiments:
    return {
        f"{label}, {meters} meters, {case}": partial(_measure, trial, case, label, meters)
        for meters in (_FULL_SIZES if trial.full else _SIZES)
        for case in _CASES
        for label in _LABELS
        if _is_run(trial, case, label, meters)
    }


def _against(samples: Samples, rival: str, case: str) -> Iterator[Claim]:
    """At the largest size that the rival ran at."""
    meters = samples.largest(case, rival, "overhead", otherwise=_SIZES[-1])
    # LCSM's delivery is the divisor, since a rival's may be zero.
    ratios = (
        ("overhead", FAR_LOWER, LCSM, rival),
        ("delay", FAR_LOWER, LCSM, rival),
        ("delivery", LOWER, rival, LCSM),
    )
    for what, target, one, other in ratios:
        yield compare(
            f"{what.capitalize()}, {one} / {other}, {meters} meters, {case}",
            target,
            samples[case, one, what, meters],
            samples[case, other, what, meters],
        )


def _more_memory(samples: Samples, rival: str, meters: int) -> Claim:
    theirs, ours = (samples[FAST, label, "memory", meters] for label in (rival, LCSM))
    target = Target(f"over LCSM's {_ADDRESS_BYTES} bytes", _ADDRESS_BYTES, math.inf)
    text = f"Memory in a {rival} meter, {meters} meters, {FAST}"
    return judge(text, target, theirs, "bytes", excess(theirs, ours))


def claims(samples: Samples) -> list[Claim]:
    def delivery(label: str, case: str, meters: int) -> Claim:
        text = f"{label}'s delivery, {meters} meters, {case}"
        return judge(text, NEAR_ALL, samples[case, label, "delivery", meters], "%")

    def ratio(
        target: Target, case: str, what: str, meters: int, pair: tuple[str, str] = (LCSM, CTP)
    ) -> Claim:
        return compare(
            f"{what.capitalize()}, {' / '.join(pair)}, {meters} meters, {case}",
            target,
            *(samples[case, label, what, meters] for label in pair),
        )

    most = samples.largest(FAST, LOADNG, "memory", otherwise=_SIZES[-1])
    return [
        *(delivery(LCSM, case, meters) for case in (TABLE_I, *_RATES) for meters in (50, 500)),
        delivery(CTP, FAST, 500),
        *(
            claim
            for rival in (LOADNG, AODV)
            for case in (TABLE_I, *_RATES)
            for claim in _against(samples, rival, case)
        ),
        ratio(ALIKE, SLOW, "discovery bytes", 200),
        ratio(HIGHER, SLOW, "discovery bytes", 500),
        ratio(ALIKE, SLOW, "discovery packets", 500),
        ratio(LOWER, FAST, "delay", 50),
        ratio(LOWER, FAST, "delay", 500),
        ratio(LOWER, REPORTS, "delay", _REPORTING),
        compare(
            f"Delay, LCSM at {SLOW} / LOADng-CTP at {FAST}, 500 meters",
            FAR_HIGHER,
            samples[SLOW, LCSM, "delay", 500],
            samples[FAST, CTP, "delay", 500],
        ),
        compare(
            f"Discovery time, 500 / 200 meters, {SLOW}",
            Target("steeper than linear", 500 / 200, math.inf),
            *(samples[SLOW, LCSM, "discovery time", meters] for meters in (500, 200)),
        ),
        judge(
            "Routes in an LCSM meter, 500 meters", exactly(1), samples[FAST, LCSM, "routes", 500]
        ),
        _more_memory(samples, CTP, 500),
        _more_memory(samples, LOADNG, most),
        ratio(FAR_LOWER, REPORTS, "memory", _REPORTING, (CTP, LOADNG)),
    ]


def _panel(title: str, case: str, what: str, logarithmic: bool = True) -> Panel:
    return Panel(title, "meters", {label: (case, label, what) for label in _LABELS}, logarithmic)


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
        "Overhead is control bytes, and discovery is what is sent before the first poll.",
        "Memory is a meter's usable routes at the end: one address for LCSM, and 19 bytes for each "
        "of the Routing Tuples whose fields the paper lists. In the case `reports`, LOADng also "
        "uses the routes that RREQs leave behind, so they count.",
        "AODV is ns-3's, with its default timers.",
    ),
    reductions=f"LOADng stops at {_MOST_LOADNG} meters except in Table I, and AODV is not run.",
    experiments=experiments,
    claims=claims,
    panels=[
        *(
            panel
            for case in (TABLE_I, *_RATES)
            for panel in (
                _panel(f"Overhead, {case}, bytes", case, "overhead"),
                _panel(f"Delay, {case}, s", case, "delay"),
                _panel(f"Delivery, {case}, %", case, "delivery", logarithmic=False),
            )
        ),
        _panel("Discovery, bytes", SLOW, "discovery bytes"),
        _panel("Discovery, packets", SLOW, "discovery packets"),
        _panel("Memory in a meter, bytes", FAST, "memory"),
        *(
            Panel(f"Discovery at {rate}, s", "meters", {LCSM: (rate, LCSM, "discovery time")})
            for rate in _RATES
        ),
    ],
    needs_ns3=True,
    beyond_full=(
        "AODV is slow to simulate, so it runs only "
        + "; ".join(
            f"up to {meters} meters with {seeds} seeds for `{case}`"
            for case, (meters, seeds) in _AODV_METERS_AND_SEEDS.items()
            if seeds
        )
        + ". It lists no routes, so its memory is not measured."
    ),
)
