"""LOADng-CTP against LOADng and RPL on 802.11b, and the paper's formulas."""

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
from sgroute.papers.study import Panel, Paper, Trial, load

CTP, RPL, PLAIN = LABELS = ("LOADng-CTP", "RPL", "LOADng")
_SIDES_M = {63: 1100, 125: 1580, 250: 2230, 500: 3160}  # section IV.A
_MOST_PLAIN = 125  # without --full
_BUILDING = ("RREQ_TRIGGER", "HELLO", "RREQ_BUILD")

# The tree of loadng-ctp-tree.toml
_CHILDREN, _HEIGHT = 2, 6
_NODES = (1 - _CHILDREN**_HEIGHT) // (1 - _CHILDREN)  # equation 1
_REPLIES = _NODES * _HEIGHT - _NODES + (_NODES - _HEIGHT) // (1 - _CHILDREN)  # equation 5


def measure(trial: Trial) -> Figures:
    tree = trial.run(load("loadng-ctp-tree", CTP))["control"]
    figures: Figures = {
        ("tree", "broadcasts"): sum(tree.get(message, 0) for message in _BUILDING),
        ("tree", "replies"): tree.get("RREP", 0),
    }
    for nodes, side_m in _SIDES_M.items():
        size = {"topology.nodes": nodes, "topology.side_m": side_m}
        for label in LABELS if trial.full or nodes <= _MOST_PLAIN else (CTP, RPL):
            run = trial.run(load("loadng-ctp-field", label, size))
            found = {
                "delivery": percent(run["pdr_reachable"]),
                "collisions": run["collisions"],
                "delay": run["delay_mean_s"],
                "control packets": run["control_packets"],
                "control bytes": run["control_bytes"],
                "each": run["control_packets"] / nodes,
                "building": sum(run["control"].get(message, 0) for message in _BUILDING),
                "requests": run["control"].get("RREQ", 0),
            }
            figures |= {(label, what, nodes): value for what, value in found.items()}
    return figures


def claims(samples: Samples) -> list[Claim]:
    def against_tree(target: Target, label: str, what: str, nodes: int) -> Claim:
        text = f"{what.capitalize()}, {label} / {CTP}, {nodes} routers"
        return compare(text, target, samples[label, what, nodes], samples[CTP, what, nodes])

    most = int(max(samples.along(PLAIN, "delay")))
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
        against_tree(about(2, TIMES), RPL, "control packets", 500),
        against_tree(about(10, TIMES), RPL, "control bytes", 500),
        *(
            compare(
                f"{label}'s control packets for each router, 500 / 63 routers",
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
        "Overhead is counted over the whole 100 s.",
    ),
    reductions=f"plain LOADng stops at {_MOST_PLAIN} routers.",
    measure=measure,
    claims=claims,
    panels=[
        Panel(title, "routers", {label: (label, what) for label in LABELS}, what != "delivery")
        for title, what in (
            ("Figure 7: delivery, %", "delivery"),
            ("Figure 8: collisions", "collisions"),
            ("Figure 9: delay, s", "delay"),
            ("Figure 10: control packets", "control packets"),
            ("Figure 11: control bytes", "control bytes"),
        )
    ],
)
