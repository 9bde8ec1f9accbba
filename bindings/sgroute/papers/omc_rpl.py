"""The OMC-RPL paper's claims: on delay and loss, queues, batteries, and the controller."""

from collections.abc import Iterator
from functools import partial

from sgroute.papers.claims import ALIKE, HIGHER, LOWER, TIMES, Claim, Target, about, compare, judge
from sgroute.papers.omc_rpl_runs import (
    ALL,
    CLASSES,
    CONGESTED,
    FAILING,
    LABELS,
    NETWORKS,
    NORMAL,
    OMC,
    RPL,
    SDN,
    UNLIMITED,
    experiments,
)
from sgroute.papers.samples import Samples, Series, excess, minus
from sgroute.papers.study import Panel, Paper

_LOSS = (0.923, 0.729, 0.517, 0.405)  # percent, for each class
_LOSS_AFTER_FAILURES = (1.014, 0.776, 0.579, 0.472)
_WORST_CONGESTED_LOSS = 1.11  # of class 1, at minute 40


def _delay(samples: Samples, network: str, label: str, number: int, span: str = "hour") -> Series:
    return samples[network, label, number, "delay", span]


def _loss(samples: Samples, network: str, label: str, number: int, span: str = "hour") -> Series:
    return samples[network, label, number, "loss", span]


def _normal_claims(samples: Samples) -> Iterator[Claim]:
    delay, loss = partial(_delay, samples, NORMAL), partial(_loss, samples, NORMAL)
    for number in CLASSES[1:]:
        text = f"Delay, class {number} / class {number - 1}"
        yield compare(text, HIGHER, delay(OMC, number), delay(OMC, number - 1))
    for number in CLASSES:  # figure 9 has one curve for RPL
        text = f"Delay, class {number} / all of RPL"
        yield compare(text, LOWER, delay(OMC, number), delay(RPL, ALL))
    for number, stated in zip(CLASSES, _LOSS, strict=True):
        lead = minus(loss(RPL, number), loss(OMC, number))
        yield judge(f"Loss of class {number}", about(stated, "%"), loss(OMC, number), "%", lead)
    falling = about(round(_LOSS[3] / _LOSS[0], 2), TIMES)
    yield compare("Loss, class 4 / class 1", falling, loss(OMC, 4), loss(OMC, 1))
    for label in OMC, SDN, UNLIMITED:
        yield compare(f"Delay, {label} / RPL", LOWER, delay(label, ALL), delay(RPL, ALL))
        yield compare(f"Loss, RPL / {label}", about(2, TIMES), loss(RPL, ALL), loss(label, ALL))


def _troubled_claims(samples: Samples) -> Iterator[Claim]:
    delay, loss = partial(_delay, samples), partial(_loss, samples)
    for network, span in (CONGESTED, "congestion"), (FAILING, "afterwards"):
        for number in 1, 2:
            both = (delay(one, OMC, number, span) for one in (network, NORMAL))
            yield compare(f"Delay of class {number}, {network} / normal", ALIKE, *both)
        both = (delay(one, RPL, ALL, span) for one in (network, NORMAL))
        yield compare(f"Delay of RPL, {network} / normal", HIGHER, *both)
        both = (delay(network, label, ALL, span) for label in (OMC, RPL))
        yield compare(f"Delay in a {network} network, OMC-RPL / RPL", LOWER, *both)
    congested, normal = (loss(one, OMC, 1, "congestion") for one in (CONGESTED, NORMAL))
    worst = about(_WORST_CONGESTED_LOSS, "%")
    yield judge("Loss of class 1 in congestion", worst, congested, "%", minus(congested, normal))
    for number, stated in zip(CLASSES, _LOSS_AFTER_FAILURES, strict=True):
        ours = loss(FAILING, OMC, number, "afterwards")
        lead = minus(loss(FAILING, RPL, number, "afterwards"), ours)
        yield judge(f"Loss of class {number} after failures", about(stated, "%"), ours, "%", lead)


def _controller_claims(samples: Samples) -> Iterator[Claim]:
    def building(what: str, *labels: str) -> list[Series]:
        return [samples["building", label, what] for label in labels]

    for label in RPL, OMC:
        yield judge(f"Packets to build, {label}", about(503), samples["building", label, "packets"])
    alone = samples["building", OMC, "packets"]
    for text, what in (
        (f"Packets to build, {SDN}", "packets"),
        ("Of those, reports and updates", "exchanges"),
    ):
        controlled = samples["building", SDN, what]
        yield judge(text, about(196), controlled, lead=excess(alone, controlled))
    for what in "bytes", "energy":
        text = f"{what.capitalize()} to build, with / without the controller"
        yield compare(text, LOWER, *building(what, SDN, OMC))
    stated = about(round(4377 / 4124, 2), TIMES)  # millijoules, figure 14b
    yield compare("Energy to build, OMC-RPL / RPL", stated, *building("energy", OMC, RPL))
    for label in OMC, SDN:
        both = (samples[one, "bytes"] for one in (label, RPL))
        yield compare(f"Bytes on the air, {label} / RPL", ALIKE, *both)


def claims(samples: Samples) -> list[Claim]:
    fairer = minus(samples[OMC, "fairness"], samples[RPL, "fairness"])
    return [
        *_normal_claims(samples),
        *_troubled_claims(samples),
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
    contenders = {f"class {number}": (OMC, number) for number in CLASSES} | {RPL: (RPL, ALL)}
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
        "OMC-RPL has sgroute's limit on a link's loss. The contender `with any link` has the "
        "paper's equation alone.",
        "Five nodes are congested, each for half of the time, or five fail. The direction of "
        "each loss is that it is below RPL's for the same class.",
        "A battery holds 1 J, so lifetimes are compared as a ratio. Fairness is read when the "
        "first battery of either protocol runs out.",
        "The controller is one hop from everyone, on a channel of its own. Its messages count in "
        "packets, bytes and energy, without lower headers. Building ends when every meter has its "
        "parents.",
        "Weights are tuned by a swarm of 10 in 10 steps, on five minutes of traffic, and accepted "
        "within 0.05. One particle starts at Table 4.",
    ),
    reductions=(
        "the hour is shrunk to 12 minutes, and its events and batteries with it. The weights are "
        "not tuned."
    ),
    beyond_full="Table 4's weights for two classes are not tuned, since no experiment uses them.",
    experiments=experiments,
    claims=claims,
    panels=[
        *(_over_time(network, "delay", "ms") for network in NETWORKS),
        *(_over_time(network, "loss", "%") for network in NETWORKS),
        Panel(
            "Mean queue, % of its room",
            "meters, fullest first",
            {one: (one, "queue") for one in LABELS},
        ),
    ],
)
