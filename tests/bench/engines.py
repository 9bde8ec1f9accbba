"""Do the engines agree? Runs the same experiments on both, and prints a Markdown table.

    python tests/bench/engines.py [--seeds 3] [--nodes 30] [--jobs 2]

It exits 1 if the engines part by more than the limits below at light load.
"""

import argparse
import statistics
import sys
import warnings

import sgroute

DELIVERY_POINTS = 2
CONTROL_SHARE = 0.15
DELAY_SHARE = 0.25

# For each medium: the side of a square with 500 nodes, a packet's octets, and for each load the
# seconds between a meter's packets and for how long they come. 802.11b is the LOADng-CTP paper's.
MEDIA = {
    "802.11b": (3160, 512, {"light": (5, 80), "heavy": (0.025, 2)}),
    "802.15.4": (1100, 50, {"light": (30, 600), "heavy": (0.25, 15)}),
}
CONTENDERS = [
    ("loadng-ctp", "802.11b"),
    ("rpl", "802.11b"),
    ("olsr", "802.11b"),
    ("rpl", "802.15.4"),
]


def scenario(medium, load, nodes):
    side_m, octets, loads = MEDIA[medium]
    interval_s, span_s = loads[load]
    start_s = 30 if medium == "802.11b" else 120
    return {
        "duration_s": start_s + span_s + 5,
        "medium": medium,
        "topology": {
            "generator": "random",
            "nodes": nodes,
            "side_m": side_m * (nodes / 500) ** 0.5,
        },
        "traffic": [
            {
                "pattern": "report",
                "interval_s": interval_s,
                "bytes": octets,
                "start_s": start_s,
                "stop_s": start_s + span_s,
            }
        ],
    }


def measure(source, protocol, engine, options):
    """Delivery in per cent, control packets, and delay in milliseconds, each a mean over seeds."""
    runs = sgroute.run(source, [protocol], engine=engine, runs=options.seeds, jobs=options.jobs)
    scales = {"pdr": 100, "control_packets": 1, "delay_mean_s": 1000}
    return [statistics.mean(run[key] for run in runs) * scale for key, scale in scales.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--nodes", type=int, default=30)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--load", choices=["light", "heavy"], help="only this one")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sgroute.TopologyWarning)

    print("| Load | Protocol | Medium | Delivery, % | Control packets | Mean delay, ms |")
    print("|---|---|---|---|---|---|")
    parted = []
    for load in [options.load] if options.load else ["light", "heavy"]:
        for protocol, medium in CONTENDERS:
            source = scenario(medium, load, options.nodes)
            ours, theirs = (measure(source, protocol, name, options) for name in ("native", "ns3"))
            points = ours[0] - theirs[0]
            control, delay = (ours[column] / theirs[column] - 1 for column in (1, 2))
            print(
                f"| {load} | `{protocol}` | {medium} "
                f"| {ours[0]:.1f} / {theirs[0]:.1f} ({points:+.1f}) "
                f"| {ours[1]:,.0f} / {theirs[1]:,.0f} ({control:+.0%}) "
                f"| {ours[2]:.2f} / {theirs[2]:.2f} ({delay:+.0%}) |",
                flush=True,
            )
            close = (
                abs(points) <= DELIVERY_POINTS
                and abs(control) <= CONTROL_SHARE
                and abs(delay) <= DELAY_SHARE
            )
            if load == "light" and not close:
                parted.append(f"{protocol} on {medium}")
    print("\nEach cell is native / ns-3 (the difference).")
    if parted:
        print(f"The engines part at light load: {', '.join(parted)}", file=sys.stderr)
    return 1 if parted else 0


if __name__ == "__main__":
    sys.exit(main())
