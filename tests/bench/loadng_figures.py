"""Measures the figures in docs/protocols/loadng.md, loadng-g3.md and docs/security.md.

Delivery counts the readings of reachable meters alone.
"""

import argparse
from pathlib import Path
from typing import Any

import sgroute
from sgroute import _core
from sgroute.medium import Medium
from sgroute.node import Transmitted

PROJECT = Path(__file__).resolve().parents[2]
DATA = PROJECT.parent / "shared/data"
RADIO = PROJECT / "examples/scenarios/radio-500.toml"
GRIDS: dict[str, dict[str, Any]] = {
    "quickstart": {
        "file": "pandapower:lv_schutterwald",
        "transformer": "T_idx_80",
        "load_types": ["HH"],
    },
    "ieee": {"file": DATA / "ieee-eulv-dss/Master.dss"},
    "enwl": {"file": DATA / "enwl-lvns/Network_8/Feeder_2/Master.dss"},
}
HOUR_S = 3600


def polled(grid: str, interval_s: int, hours: int) -> dict[str, Any]:
    traffic = {"pattern": "poll", "interval_s": interval_s, "stop_s": hours * HOUR_S}
    return {"topology": GRIDS[grid], "duration_s": hours * HOUR_S + 600, "traffic": [traffic]}


def report(place: str, scenario: Any, protocol: str, seeds: int) -> None:
    for run in sgroute.run(scenario, protocols=[protocol], runs=seeds, jobs=1):
        reachable = [meter["id"] for meter in run["per_node"] if meter["reachable"]]
        packets = run.packets[run.packets["meter"].isin(reachable)]
        arrived = packets["fate"] == "delivered"
        hourly = arrived.groupby(packets["offered_s"] // HOUR_S).mean()
        # Formed: from the start of the first hour in which 99% are read.
        formed_h = next((hour for hour, share in hourly.items() if share >= 0.99), None)
        line = f"{protocol}, {place}, seed {run['seed']}: {len(reachable)} reachable, "
        line += f"{arrived.mean():.2%} delivered, {run['control_packets']} control packets"
        if formed_h:
            since = arrived[packets["offered_s"] >= formed_h * HOUR_S].mean()
            line += f"; formed after {formed_h:g} h, then {since:.2%}"
        print(line, flush=True)


def tree(seeds: int) -> None:
    for grid in "quickstart", "ieee":
        report(grid, polled(grid, 900, 24), "loadng-ctp", seeds)
    report("radio-500", RADIO, "loadng-ctp", seeds)


def plain(seeds: int) -> None:
    report("radio-500", RADIO, "loadng", seeds)


def g3(seeds: int) -> None:
    for grid in "quickstart", "enwl":
        report(grid, polled(grid, HOUR_S, 24), "loadng-g3", seeds)


def signing(seeds: int) -> None:
    """The size of an RREQ, and its airtime in each medium's most robust mode."""
    cases: list[dict[str, Any]] = [{}]
    for signature in "aes-cmac", "ecdsa-p256":
        for parts in "packets", "messages", "both":
            cases.append({"signature": signature, "signed_parts": parts, "key": "5a" * 32})
    for case in cases:
        node = sgroute.Node("loadng", b"\0\1", **case)
        outputs = node.send(b"\0\2", b"reading") + node.advance(1)
        octets = next(len(output.data) for output in outputs if isinstance(output, Transmitted))
        airtimes = (
            f"{medium} {_core.sgr_phy_airtime_us(Medium(medium).profile(), 0, octets) / 1e3:.1f} ms"
            for medium in ("802.15.4", "g3-cenelec-a")
        )
        print(case.get("signature"), case.get("signed_parts"), f"{octets} octets", *airtimes)


def main() -> None:
    parts = {part.__name__: part for part in (tree, plain, g3, signing)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="default: all")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    for name in [arguments.part] if arguments.part else parts:
        parts[name](arguments.seeds)


if __name__ == "__main__":
    main()
