"""The report's tables, below the comparison."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sgroute.report import figures, paths, timeline, wording
from sgroute.report.canvas import Groups
from sgroute.report.wording import UNDEFINED, Table

if TYPE_CHECKING:
    from sgroute.results import Run

_WORST_SHOWN = 12

LOSS_MEANINGS = {
    "no_ack": "the next hop acknowledged no attempt",
    "channel_busy": "the channel was never free",
    "queue_full": "a link layer's queue had no room",
    "too_big": "larger than the link carries",
    "node_down": "a node stopped while it held the packet",
    "no_route": "there was no route, and none was found",
    "hold_full": "there was no room to wait for a route",
    "timeout": "it waited too long for a route or an answer",
    "hop_limit": "it used up its hops",
    "loop": "it was found going round",
    "table_full": "a table that it needed had no room",
    "route_too_long": "its source route does not fit a frame",
    "not_joined": "the node had not joined the network",
    "duplicate": "it was taken for a copy of an earlier packet",
    "malformed": "it is not the kind of packet that the node takes",
    "in_flight": "not lost: still on its way when the run ended",
}


def events(run: "Run") -> Table:
    rows = [[timeline.describe(e), f"{e.at_s:,.10g} s"] for e in timeline.events(run)]
    return Table(["event", "at"], rows)


def control(groups: Groups) -> Table:
    rows = []
    for label, runs in groups.items():
        octets = figures.mean_counts(runs, "control_bytes_by_type")
        rows += [
            [label, message, wording.count(packets), wording.count(octets[message])]
            for message, packets in figures.mean_counts(runs, "control").items()
        ]
    return Table(["protocol", "message", "packets", "bytes"], rows)


def losses(groups: Groups) -> Table:
    rows = [
        [label, reason, LOSS_MEANINGS.get(reason, ""), wording.percent(share)]
        for label, runs in groups.items()
        for reason, share in figures.loss_shares(runs).items()
    ]
    return Table(["protocol", "reason", "meaning", "of sent"], rows)


def _delivery_by_meter(runs: Sequence["Run"]) -> dict[str, float]:
    """Over the seeds in which the meter is reachable."""
    sent: dict[str, int] = defaultdict(int)
    delivered: dict[str, int] = defaultdict(int)
    for meter in (meter for run in runs for meter in run["per_node"] if meter["reachable"]):
        sent[meter["id"]] += meter["sent"]
        delivered[meter["id"]] += meter["delivered"]
    return {name: delivered[name] / count for name, count in sent.items() if count}


def worst_meters(groups: Groups) -> Table:
    """Each protocol's worst meter comes first, then each one's second worst, and so on."""
    shares = [_delivery_by_meter(runs) for runs in groups.values()]
    ranked = sorted(
        (rank, own[name], name)
        for own in shares
        for rank, name in enumerate(sorted(own, key=own.__getitem__)[:_WORST_SHOWN])
        if own[name] < 1
    )
    names = list(dict.fromkeys(name for _, _, name in ranked))[: max(_WORST_SHOWN, len(groups))]
    names.sort(key=lambda name: sum(own.get(name, 1) for own in shares))
    rows = [
        [name, *(wording.percent(own[name]) if name in own else UNDEFINED for own in shares)]
        for name in names
    ]
    return Table(["meter", *groups], rows)


def convergence(groups: Groups) -> Table:
    rows = []
    for label, runs in groups.items():
        by_seed = [figures.joining_s(run) for run in runs]
        times = np.concatenate(by_seed)
        joined = times[~np.isnan(times)]
        lasts = (float(own.max()) for own in by_seed if len(own))
        rows.append(
            [
                label,
                "joining" if any(map(figures.reports_joining, runs)) else "first delivery",
                wording.percent(len(joined) / len(times)) if len(times) else UNDEFINED,
                wording.seconds(float(np.median(joined))) if len(joined) else UNDEFINED,
                wording.mean(lasts, wording.seconds) if len(joined) == len(times) else "never",
            ]
        )
    return Table(["protocol", "timed by", "meters that got there", "median", "all of them"], rows)


def route_cost(groups: Groups) -> Table:
    rows = []
    for label, runs in groups.items():
        taken, best = np.hstack([paths.route_costs(run) for run in runs])
        means = [f"{costs.mean():,.2f}" if len(costs) else UNDEFINED for costs in (taken, best)]
        rows.append([label, wording.count(len(taken) / len(runs)), *means])
    headers = ["protocol", "meters with a whole route", "mean cost", "best for those"]
    return Table(headers, rows)
