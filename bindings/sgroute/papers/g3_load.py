"""LOAD for G3-PLC: Tables I and II, and each enhancement switched on and off."""

import itertools
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean

from sgroute.network import Network
from sgroute.papers.claims import (
    GAIN,
    HIGHER,
    LOWER,
    POINTS,
    Claim,
    Target,
    compare,
    judge,
    share,
)
from sgroute.papers.samples import Figures, Samples, minus
from sgroute.papers.study import Experiments, Panel, Paper, Trial, load
from sgroute.results import Run

WITH, WITHOUT = SWITCHED = ("with", "without")
# A rig of a few nodes gives a yes or a no, so each seed repeats it to give a share.
_REPEATS = 10

# Table I: the far end, whether its channel is marginal, and the loss on the paper's hardware.
_STATIC_TESTS = (("S1", False, 0), ("S2", False, 5e-5), ("S2", True, 7e-3))
_MARGINAL_DB = 0.2  # where robust mode loses a tenth of its 100-byte frames: the edge of usable
_PACKETS = 10_000  # so that ten seeds send the paper's 100,000
_BRIEF_PACKETS = 4000
_PAYLOAD_BYTES = (4, 1280)
_BURST = 10  # from each end; both ends' packets fit the relay's queue
_BURST_GAP_S = 300

# Table II: when each step of g3-load-table-2.toml has settled, and the winning route.
_STEPS = (
    (4200, "S2 S3 DC"),
    (4800, "S2 S1 DC"),
    (5700, "S4 S2 S1 DC"),
    (6300, "S4 S2 DC"),
    (10500, "S4 S3 DC"),
)

_FEEDER_SWITCHES = ("two_way_cost", "late_rreq", "single_rrep")
_BLACKOUT_METERS = 150
_MINUTES = range(0, 31, 3)


def _repeats(trial: Trial) -> Iterator[Trial]:
    return (replace(trial, seed=trial.seed * _REPEATS + repeat) for repeat in range(_REPEATS))


def _static_loss(trial: Trial, row: int) -> Figures:
    far_end, marginal, _ = _STATIC_TESTS[row - 1]
    network = trial.network(load("g3-load-table-1", "load-g3"))
    if marginal:
        network.set_link("DC", "S1", snr_db=_MARGINAL_DB)
        network.set_link("S1", "DC", snr_db=_MARGINAL_DB)
    network.poll(far_end)  # the paper measures a route that is already there
    network.advance(_BURST_GAP_S)
    sizes = random.Random(trial.seed)
    for _ in range((_PACKETS if trial.full else _BRIEF_PACKETS) // (2 * _BURST)):
        for ends in [("DC", far_end), (far_end, "DC")] * _BURST:
            network.send(*ends, size=sizes.randint(*_PAYLOAD_BYTES))
        network.advance(_BURST_GAP_S)
    return {("loss", row): 100 * float((network.packets["fate"].iloc[1:] != "delivered").mean())}


def _uses(network: Network, path: list[str]) -> bool:
    """Whether every next hop from one end to the other follows this path."""
    return all(
        any(
            (route.destination, route.next_hop) == (path[-1], hop) for route in network.routes(node)
        )
        for node, hop in itertools.pairwise(path)
    )


def _winning_routes(trial: Trial) -> Iterator[bool]:
    network = trial.network(load("g3-load-table-2", "load-g3"))
    for settled_s, route in _STEPS:
        network.advance(settled_s - network.now_s)
        yield _uses(network, route.split()) and _uses(network, route.split()[::-1])


def _dynamic_topology(trial: Trial) -> Figures:
    outcomes = [list(_winning_routes(repeat)) for repeat in _repeats(trial)]
    steps = enumerate(zip(*outcomes, strict=True), 1)
    return {("step", step): 100 * fmean(wins) for step, wins in steps}


def _leaves_weak_link(run: Run, hops_by_it: int) -> float:
    """The share of answers that went round it."""
    return float((run.packets["hops"] > hops_by_it).mean())


def _delivered(run: Run) -> float:
    return float(run["pdr"])


_RIGS: dict[str, Callable[[Run], float]] = {
    "asymmetric-link": partial(_leaves_weak_link, hops_by_it=1),
    "late-rreq": partial(_leaves_weak_link, hops_by_it=2),
    "ghost": _delivered,
    "figure-2": _delivered,
}


def _on_rig(trial: Trial, rig: str, label: str) -> Figures:
    scenario = load(f"g3-load-{rig}", label)
    return {(label, rig): 100 * fmean(_RIGS[rig](one.run(scenario)) for one in _repeats(trial))}


def _on_feeder(trial: Trial) -> Figures:
    figures: Figures = {}
    for label in "all", *_FEEDER_SWITCHES:
        run = trial.run(load("g3-load-feeder", label if label == "all" else f"no {label}"))
        costs = [route.cost for route in run.routes if route.node == "0" and route.cost]
        figures[label, "cost"] = fmean(costs) if costs else None
        figures[label, "RREQ"] = run["control"].get("RREQ", 0)
        figures[label, "RREP"] = run["control"].get("RREP", 0)
    return figures


def _after_blackout(trial: Trial, label: str) -> Figures:
    size = {} if trial.full else {"topology.nodes": _BLACKOUT_METERS + 1}
    run = trial.run(load("g3-load-blackout", label, size))
    joined_s = run.meters["joined_s"]
    figures: Figures = {(label, "beacon requests"): run["control"].get("BEACON_REQUEST", 0)}
    for minute in _MINUTES:
        figures[label, "joined", minute] = 100 * float((joined_s <= 60 * minute).mean())
    return figures


def experiments(trial: Trial) -> Experiments:
    found: Experiments = {
        "feeder": partial(_on_feeder, trial),
        "Table II": partial(_dynamic_topology, trial),
    }
    for row in range(1, len(_STATIC_TESTS) + 1):
        found[f"Table I, row {row}"] = partial(_static_loss, trial, row)
    for label in SWITCHED:
        found[f"blackout, {label}"] = partial(_after_blackout, trial, label)
        found |= {f"{rig}, {label}": partial(_on_rig, trial, rig, label) for rig in _RIGS}
    return found


def _table_claims(samples: Samples) -> Iterator[Claim]:
    for row, (far_end, marginal, loss) in enumerate(_STATIC_TESTS, 1):
        text = f"Table I: loss, DC and {far_end}{', marginal channel' if marginal else ''}"
        order = Target(f"{100 * loss:g}%", 100 * loss / 10, 100 * loss * 10)
        lead = minus(samples["loss", row], samples["loss", row - 1]) if row > 1 else None
        yield judge(text, order, samples["loss", row], "%", lead)
    for step, (_, route) in enumerate(_STEPS, 1):
        wins = samples["step", step]
        text = f"Table II, step {step}: runs that take {route.replace(' ', '-')}"
        yield judge(text, share(100), wins, "%", minus(wins, [50] * len(wins)))


def claims(samples: Samples) -> list[Claim]:
    def gain(text: str, *key: str | float) -> Claim:
        gained = minus(samples[(WITH, *key)], samples[(WITHOUT, *key)])
        return judge(f"{text}, with less without", GAIN, gained, POINTS, gained)

    def saving(text: str, switch: str, what: str, target: Target = LOWER) -> Claim:
        return compare(
            f"{text}, with / without", target, samples["all", what], samples[switch, what]
        )

    return [
        *_table_claims(samples),
        gain("III.A, two-way cost: routes off an asymmetric link", "asymmetric-link"),
        saving("III.A, two-way cost: RREQs on a feeder", "two_way_cost", "RREQ"),
        gain("III.B, late RREQs: routes off a weak shortcut", "late-rreq"),
        saving("III.B, late RREQs: route cost on a feeder", "late_rreq", "cost"),
        saving("III.B, late RREQs: RREQs on a feeder", "late_rreq", "RREQ", HIGHER),
        saving("III.C, single RREP: RREPs on a feeder", "single_rrep", "RREP"),
        gain("III.D, join delay: joined in 30 minutes", "joined", _MINUTES[-1]),
        compare(
            "III.D, join delay: beacon requests, with / without",
            LOWER,
            *(samples[label, "beacon requests"] for label in SWITCHED),
        ),
        gain("III.E, RC_Coord: delivery behind a ghost", "ghost"),
        gain("III.F, link repair: delivery in figure 2", "figure-2"),
    ]


PAPER = Paper(
    name="g3-load",
    citation='Razazian, Niktash, Loginov and Yazdani, "Enhanced 6LoWPAN Ad Hoc Routing for G3-PLC"',
    assumptions=(
        "The medium is `g3-cenelec-a`, and LOAD has its `paper` preset. Good, fair and weak "
        "links have an SNR of 45, 20 and 4 dB. Table I's marginal channel has 0.2 dB, at which "
        "robust mode loses a tenth of its 100-byte frames.",
        "In Table I both ends send bursts of ten packets of 4 to 1,280 bytes, back to back and at "
        "the same time, until a seed has sent 10,000. DC and S2 cannot hear each other. A model is "
        "not the paper's hardware, so a loss is accepted within a factor of ten. The direction is "
        "that each row loses more than the one before.",
        "In Table II the asymmetry is that S3 stops hearing DC, and step 5 is read after the old "
        "route has expired. The direction is that most runs take the paper's route.",
        "The paper gives no figures for its enhancements. Each is switched off alone, on a few "
        "nodes that have its fault, on a feeder of 50 meters, or as 300 meters power up with "
        "G3-PLC's timers.",
    ),
    reductions=f"{_BLACKOUT_METERS} meters power up, and a seed sends {_BRIEF_PACKETS:,} packets.",
    experiments=experiments,
    claims=claims,
    panels=[
        Panel("Table I: loss, %", "row", {"load-g3": ("loss",)}),
        Panel("Table II: the paper's route, %", "step", {"load-g3": ("step",)}),
        Panel(
            "Joined after power-up, %",
            "minutes",
            {f"{one} join delay": (one, "joined") for one in SWITCHED},
        ),
    ],
)
