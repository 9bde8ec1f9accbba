"""OMC-RPL against RPL: normal, congested and failing networks, batteries, and the controller."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sgroute import experiment, tuning
from sgroute.papers.claims import (
    ALIKE,
    HIGHER,
    LOWER,
    TIMES,
    Claim,
    Target,
    about,
    compare,
    judge,
)
from sgroute.papers.samples import Figures, Samples, Series, excess, minus, percent
from sgroute.papers.study import Panel, Paper, Trial, load
from sgroute.results import Run
from sgroute.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

OMC, RPL, SDN = LABELS = ("OMC-RPL", "RPL", "OMC-RPL with controller")
NORMAL, CONGESTED, FAILING = _NETWORKS = ("normal", "congested", "failing")
_CLASSES = (1, 2, 3, 4)
_ALL = 0  # in place of a class

_BRIEF = 0.2  # the share of the hour that is run without --full
_EVENT_MINUTE = 30
_CONGESTED_UNTIL_MINUTE = 40
_STEP_MINUTES = 5
_BUILD_STEP_S = 0.1
_LONGEST_BUILD_S = 300
_TUNING_S = 300

_LOSS = (0.923, 0.729, 0.517, 0.405)  # percent, for each class
_LOSS_AFTER_FAILURES = (1.014, 0.776, 0.579, 0.472)


def _hour(trial: Trial, network: str, label: str) -> Scenario:
    """A brief run keeps the traffic's rates, and shrinks events and batteries with the hour."""
    scenario = load(f"omc-rpl-{network}", label)
    if trial.full:
        return scenario
    changes = {"duration_s": _BRIEF * scenario.duration_s}
    for number, event in enumerate(scenario.event):
        changes[f"event.{number}.at_s"] = _BRIEF * event.at_s
        if event.for_s:
            changes[f"event.{number}.for_s"] = _BRIEF * event.for_s
    for number, battery in enumerate(scenario.battery):
        changes[f"battery.{number}.joules"] = _BRIEF * battery.joules
    return scenario.replace(changes)


def _delay_and_loss(packets: "pd.DataFrame") -> dict[str, float | None]:
    delays_s = packets["delay_s"].dropna()
    return {
        "delay": 1000 * float(delays_s.mean()) if len(delays_s) else None,
        "loss": 100 * float((packets["fate"] == "dropped").mean()) if len(packets) else None,
    }


def _service(run: Run, network: str, label: str) -> Figures:
    """Delay and loss of each class: over the hour, around the event, and as time passes."""
    packets = run.packets
    packets = packets[packets["meter"].isin([m["id"] for m in run["per_node"] if m["reachable"]])]
    figures: Figures = {(network, label, "bytes"): run["frame_bytes"]}
    for number in _ALL, *_CLASSES:
        own = packets[packets["class"] == number] if number else packets
        minutes = own["offered_s"] / run["duration_s"] * 60
        spans: dict[str | float, tuple[int, int]] = {
            "hour": (0, 60),
            "congestion": (_EVENT_MINUTE, _CONGESTED_UNTIL_MINUTE),
            "afterwards": (_EVENT_MINUTE, 60),
        }
        spans |= {
            end: (end - _STEP_MINUTES, end) for end in range(_STEP_MINUTES, 61, _STEP_MINUTES)
        }
        for span, (start, end) in spans.items():
            for what, value in _delay_and_loss(own[minutes.between(start, end)]).items():
                figure = what if isinstance(span, str) else f"{what} by minute"
                figures[network, label, number, figure, span] = value
    return figures


def _queues(run: Run, label: str) -> Figures:
    capacity = run._experiment.scenario.to_dict()["medium"]["queue_frames"]
    filled = sorted(
        (100 * meter["queue_mean"] / capacity for meter in run["per_node"]), reverse=True
    )
    return {(label, "queue", rank): value for rank, value in enumerate(filled, 1)}


def _batteries(trial: Trial) -> Figures:
    """Fairness is read at one time for both, and early: batteries that are all empty look fair."""
    scenarios = {label: _hour(trial, "batteries", label) for label in (OMC, RPL)}
    figures: Figures = {
        (label, "lifetime"): trial.run(scenario)["lifetime_s"]
        for label, scenario in scenarios.items()
    }
    first_empty_s = min(filter(None, figures.values()), default=scenarios[OMC].duration_s)
    for label, scenario in scenarios.items():
        run = trial.run(scenario.replace({"duration_s": first_empty_s}))
        figures[label, "fairness"] = percent(run["fairness"])
    return figures


def _building(trial: Trial, label: str) -> Figures:
    """What is sent until every reachable meter has its parents. Undefined if some never do."""
    scenario = load("omc-rpl-normal", label, {"traffic": []})
    network = trial.network(scenario)
    reachable = experiment.resolve(scenario, trial.seed).reachable
    meters = [name for name, counts in zip(network.nodes, reachable, strict=True) if counts]
    for number in _CLASSES:  # the controller builds a class's DODAG at its first packet
        network.send(meters[0], size=4, traffic_class=number)

    def has_parents(meter: str) -> bool:
        classes = {route.traffic_class for route in network.routes(meter)}
        return bool(classes) if label == RPL else classes >= set(_CLASSES)

    while not (built := all(map(has_parents, meters))) and network.now_s < _LONGEST_BUILD_S:
        network.advance(_BUILD_STEP_S)
    run = network.finish()
    costs = {"packets": "control_packets", "bytes": "frame_bytes", "energy": "energy_j"}
    return {("building", label, what): run[key] if built else None for what, key in costs.items()}


def _tuned(trial: Trial) -> Figures:
    scenario = load("omc-rpl-normal", OMC, {"duration_s": _TUNING_S, "traffic.stop_s": _TUNING_S})
    # Far from the other trials' seeds, since tuning counts up from this one.
    found = tuning.tune(scenario, seed=100 * trial.seed, runs=1, held_out=2, jobs=1)
    pairs = zip(
        [*found.alpha, *found.beta], [*found.baseline_alpha, *found.baseline_beta], strict=True
    )
    return {
        ("weights", "distance"): max(abs(ours - theirs) for ours, theirs in pairs),
        ("weights", "Table 4"): found.delay_s.baseline,
        ("weights", "tuned"): found.delay_s.tuned,
    }


def measure(trial: Trial) -> Figures:
    figures: Figures = _tuned(trial) if trial.full else {}
    for label in LABELS:
        run = trial.run(_hour(trial, NORMAL, label))
        figures |= _service(run, NORMAL, label) | _queues(run, label) | _building(trial, label)
    for label in OMC, RPL:
        for network in CONGESTED, FAILING:
            figures |= _service(trial.run(_hour(trial, network, label)), network, label)
    return figures | _batteries(trial)


def _service_claims(samples: Samples) -> Iterator[Claim]:
    def delay(network: str, label: str, number: int, span: str = "hour") -> Series:
        return samples[network, label, number, "delay", span]

    def loss(network: str, label: str, number: int, span: str = "hour") -> Series:
        return samples[network, label, number, "loss", span]

    for number in _CLASSES[1:]:
        text = f"Delay, class {number} / class {number - 1}"
        yield compare(text, HIGHER, delay(NORMAL, OMC, number), delay(NORMAL, OMC, number - 1))
    for number in _CLASSES:
        text = f"Delay of class {number}, OMC-RPL / RPL"
        yield compare(text, LOWER, delay(NORMAL, OMC, number), delay(NORMAL, RPL, number))
    for number, stated in zip(_CLASSES, _LOSS, strict=True):
        ours = loss(NORMAL, OMC, number)
        lead = minus(loss(NORMAL, RPL, number), ours)
        yield judge(f"Loss of class {number}", about(stated, "%"), ours, "%", lead)
    yield compare(
        "Loss, class 4 / class 1",
        about(round(_LOSS[3] / _LOSS[0], 2), TIMES),
        loss(NORMAL, OMC, 4),
        loss(NORMAL, OMC, 1),
    )
    yield compare(
        "Loss, RPL / OMC-RPL", about(2, TIMES), loss(NORMAL, RPL, _ALL), loss(NORMAL, OMC, _ALL)
    )
    for number in 1, 2:
        both = (delay(network, OMC, number, "congestion") for network in (CONGESTED, NORMAL))
        yield compare(f"Delay of class {number}, congested / normal", ALIKE, *both)
    for network, span in (CONGESTED, "congestion"), (FAILING, "afterwards"):
        both = (delay(network, label, _ALL, span) for label in (OMC, RPL))
        yield compare(f"Delay in a {network} network, OMC-RPL / RPL", LOWER, *both)
    for number, stated in zip(_CLASSES, _LOSS_AFTER_FAILURES, strict=True):
        ours = loss(FAILING, OMC, number, "afterwards")
        lead = minus(loss(FAILING, RPL, number, "afterwards"), ours)
        yield judge(f"Loss of class {number} after failures", about(stated, "%"), ours, "%", lead)


def _controller_claims(samples: Samples) -> Iterator[Claim]:
    def building(what: str, *labels: str) -> list[Series]:
        return [samples["building", label, what] for label in labels]

    for label in RPL, OMC:
        yield judge(f"Packets to build, {label}", about(503), samples["building", label, "packets"])
    alone, controlled = building("packets", OMC, SDN)
    yield judge(f"Packets to build, {SDN}", about(196), controlled, lead=excess(alone, controlled))
    for what in "bytes", "energy":
        text = f"{what.capitalize()} to build, with / without the controller"
        yield compare(text, LOWER, *building(what, SDN, OMC))
    stated = about(round(4377 / 4124, 2), TIMES)  # millijoules, figure 14b
    yield compare("Energy to build, OMC-RPL / RPL", stated, *building("energy", OMC, RPL))
    for label in OMC, SDN:
        both = (samples[NORMAL, one, "bytes"] for one in (label, RPL))
        yield compare(f"Bytes on the air, {label} / RPL", ALIKE, *both)


def claims(samples: Samples) -> list[Claim]:
    fairer = minus(samples[OMC, "fairness"], samples[RPL, "fairness"])
    return [
        *_service_claims(samples),
        judge("Fullest mean queue", Target("under 50%", 0, 50), samples[OMC, "queue", 1], "%"),
        compare(
            "Fullest mean queue, OMC-RPL / RPL",
            LOWER,
            samples[OMC, "queue", 1],
            samples[RPL, "queue", 1],
        ),
        compare(
            "Lifetime, OMC-RPL / RPL",
            about(round(5515 / 3293, 2), TIMES),
            *(samples[label, "lifetime"] for label in (OMC, RPL)),
        ),
        judge("Fairness, OMC-RPL", about(59, "%"), samples[OMC, "fairness"], "%", fairer),
        judge("Fairness, RPL", about(41, "%"), samples[RPL, "fairness"], "%", fairer),
        *_controller_claims(samples),
        judge(
            "Tuned weights' greatest distance from Table 4",
            Target("0", 0, 0.05),
            samples["weights", "distance"],
        ),
        compare(
            "Delay, Table 4 / tuned weights",
            ALIKE,
            samples["weights", "Table 4"],
            samples["weights", "tuned"],
        ),
    ]


def _over_time(network: str, what: str, unit: str) -> Panel:
    contenders = {f"class {number}": (OMC, number) for number in _CLASSES} | {RPL: (RPL, _ALL)}
    return Panel(
        f"{what.capitalize()}, {network}, {unit}",
        "minute of the paper's hour",
        {name: (network, *key, f"{what} by minute") for name, key in contenders.items()},
    )


PAPER = Paper(
    name="omc-rpl",
    citation=(
        'Alishahi, Yaghmaee and Pourreza, "Multi-class routing protocol using virtualization and '
        'SDN-enabled architecture for smart grid"'
    ),
    assumptions=(
        "The radio is 802.15.4 with a range of 50 m, and the concentrator is in the centre.",
        "Each node sends 20 and 40 bytes every 30 s in classes 1 and 2, and 200 and 300 bytes at "
        "random, once a minute on average, in classes 3 and 4.",
        "No contender tries a packet again once the link layer has given up. RPL minimises ETX, "
        "and there are no downward routes.",
        "Five nodes are congested, each for half of the time, or five fail. The direction of "
        "each loss is that it is below RPL's for the same class.",
        "A battery holds 1 J, so lifetimes are compared as a ratio. Fairness is read when the "
        "first battery of either protocol runs out.",
        "The controller is one hop from everyone, on a channel of its own. Its messages count as "
        "packets, but not in bytes or energy. Building ends when every meter has its parents.",
        "Weights are tuned by a swarm of 10 in 10 steps, on five minutes of traffic, and accepted "
        "within 0.05. One particle starts at Table 4.",
    ),
    reductions=(
        "the hour is shrunk to 12 minutes, and its events and batteries with it. The weights are "
        "not tuned."
    ),
    measure=measure,
    claims=claims,
    panels=[
        *(_over_time(network, "delay", "ms") for network in _NETWORKS),
        *(_over_time(network, "loss", "%") for network in _NETWORKS),
        Panel(
            "Mean queue, % of its room",
            "meters, fullest first",
            {one: (one, "queue") for one in LABELS},
        ),
    ],
)
