"""LOADng-CTP against LOADng and RPL on 802.11b, and the paper's formulas."""

from functools import partial

from sgroute.network import Network
from sgroute.papers.claims import (
    ALIKE,
    FAR_HIGHER,
    HIGHER,
    LOWER,
    NEAR_ALL,
    TIMES,
    Claim,
    Target,
    about,
    compare,
    exactly,
    judge,
)
from sgroute.papers.samples import Figures, Samples, excess, percent
from sgroute.papers.study import (
    Experiments,
    Panel,
    Paper,
    Trial,
    advance_until,
    control_so_far,
    load,
)

CTP, RPL, PLAIN = LABELS = ("LOADng-CTP", "RPL", "LOADng")
_SIDES_M = {63: 1100, 125: 1580, 250: 2230, 500: 3160}  # section IV.A
_MOST_PLAIN = 125  # without --full
_BUILDING = ("RREQ_TRIGGER", "HELLO", "RREQ_BUILD")

# The tree of loadng-ctp-tree.toml
_CHILDREN, _HEIGHT = 2, 6
_NODES = (1 - _CHILDREN**_HEIGHT) // (1 - _CHILDREN)  # equation 1
_REPLIES = _NODES * _HEIGHT - _NODES + (_NODES - _HEIGHT) // (1 - _CHILDREN)  # equation 5


def _on_tree(trial: Trial) -> Figures:
    sent = trial.run(load("loadng-ctp-tree", CTP))["control"]
    return {
        ("tree", "broadcasts"): sum(sent.get(message, 0) for message in _BUILDING),
        ("tree", "replies"): sent.get("RREP", 0),
    }


def _converging(network: Network) -> dict[str, float | None]:
    """Overhead as figures 10 and 11 count it: until every router has a route to the root."""
    (root,) = network.roots
    converged = advance_until(
        network, lambda router: any(route.destination == root for route in network.routes(router))
    )
    packets, octets = control_so_far(network)
    found = {
        "packets to converge": packets,
        "bytes to converge": octets,
        "each": packets / len(network.nodes),
    }
    return {what: value if converged else None for what, value in found.items()}


def _in_field(trial: Trial, label: str, nodes: int) -> Figures:
    size = {"topology.nodes": nodes, "topology.side_m": _SIDES_M[nodes]}
    scenario = load("loadng-ctp-field", label, size)
    network = trial.network(scenario)
    found = {} if label == PLAIN else _converging(network)
    network.advance(max(scenario.duration_s - network.now_s, 0))
    run = network.finish()
    found |= {
        "delivery": percent(run["pdr_reachable"]),
        "collisions": run["collisions"],
        "delay": run["delay_mean_s"],
        "control packets": run["control_packets"],
        "building": sum(run["control"].get(message, 0) for message in _BUILDING),
        "requests": run["control"].get("RREQ", 0),
    }
    return {(label, what, nodes): value for what, value in found.items()}


def experiments(trial: Trial) -> Experiments:
    found: Experiments = {"tree": partial(_on_tree, trial)}
    for nodes in _SIDES_M:
        for label in LABELS if trial.full or nodes <= _MOST_PLAIN else (CTP, RPL):
            found[f"{label}, {nodes} routers"] = partial(_in_field, trial, label, nodes)
    return found


def claims(samples: Samples) -> list[Claim]:
    def against_tree(target: Target, label: str, what: str, nodes: int) -> Claim:
        text = f"{what.capitalize()}, {label} / {CTP}, {nodes} routers"
        return compare(text, target, samples[label, what, nodes], samples[CTP, what, nodes])

    most = samples.largest(PLAIN, "delay", otherwise=max(_SIDES_M))
    requests, packets = samples[PLAIN, "requests", most], samples[PLAIN, "control packets", 500]
    return [
        *(
            judge(
                f"{label}'s delivery, {nodes} routers",
                NEAR_ALL,
                samples[label, "delivery", nodes],
                "%",
            )
            for label in (CTP, RPL)
            for nodes in (63, 500)
        ),
        against_tree(ALIKE, RPL, "delay", 500),
        against_tree(LOWER, PLAIN, "delivery", most),
        against_tree(HIGHER, PLAIN, "delay", most),
        against_tree(FAR_HIGHER, PLAIN, "collisions", most),
        judge(
            "LOADng's control packets, 500 routers",
            about(700_000),
            packets,
            lead=excess(packets, samples[CTP, "control packets", 500]),
        ),
        against_tree(about(2, TIMES), RPL, "packets to converge", 500),
        against_tree(about(10, TIMES), RPL, "bytes to converge", 500),
        *(
            compare(
                f"{label}'s packets to converge, for each router, 500 / 63 routers",
                ALIKE,
                *(samples[label, "each", nodes] for nodes in (500, 63)),
            )
            for label in (CTP, RPL)
        ),
        judge(
            f"Equation 2: 3N broadcasts, tree of {_NODES}",
            exactly(3 * _NODES),
            samples["tree", "broadcasts"],
        ),
        judge(
            "Equation 2: 3N broadcasts, 500 routers", about(3 * 500), samples[CTP, "building", 500]
        ),
        judge(
            f"Equation 5: RREPs, tree of {_NODES}", exactly(_REPLIES), samples["tree", "replies"]
        ),
        judge(
            f"Equation 6: N\u00b2 RREQs in LOADng, {most} routers",
            about(most**2),
            requests,
            lead=excess(requests, samples[CTP, "building", most]),
        ),
    ]


PAPER = Paper(
    name="loadng-ctp",
    citation="Yi and Clausen, on the collection tree extension of LOADng",
    assumptions=(
        "The range is ns-2's default of 250 m, unicasts go at 11 Mbit/s, and the root is in the "
        "centre.",
        "The 80 s of traffic start at 15 s, once the tree is built.",
        "RPL has RFC 6550's Trickle constants. All else is sgroute's defaults, and neither tree "
        "builds downward routes.",
        "The trees' overhead is counted until every reachable router has a route to the root, and "
        "plain LOADng's over the whole 100 s.",
    ),
    reductions=f"plain LOADng stops at {_MOST_PLAIN} routers.",
    experiments=experiments,
    claims=claims,
    panels=[
        Panel(title, "routers", {label: (label, what) for label in LABELS}, what != "delivery")
        for title, what in (
            ("Figure 7: delivery, %", "delivery"),
            ("Figure 8: collisions", "collisions"),
            ("Figure 9: delay, s", "delay"),
            ("Figure 10: packets to converge", "packets to converge"),
            ("Figure 11: bytes to converge", "bytes to converge"),
            ("Control packets in 100 s", "control packets"),
        )
    ],
)
