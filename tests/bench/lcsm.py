"""LCSM's discovery time and delivery, for docs/protocols/lcsm.md.

python tests/bench/lcsm.py [ENWL_MASTER_DSS]
"""

import sys
import warnings
from typing import Any

import sgroute

SCHUTTERWALD = {
    "file": "pandapower:lv_schutterwald",
    "transformer": "T_idx_80",
    "load_types": ["HH"],
}


def measure(name: str, topology: dict[str, Any], medium: str, preset: str | None = None) -> None:
    """A day of hourly polls from power-up, and two more hours for the last to finish."""
    scenario = {
        "topology": topology,
        "medium": medium,
        "duration_s": 26 * 3600,
        "traffic": [{"pattern": "poll", "interval_s": 3600, "stop_s": 24 * 3600}],
    }
    run = sgroute.run(scenario, protocols=[{"name": "lcsm", "preset": preset}], jobs=1)[0]
    reachable = [meter for meter in run["per_node"] if meter["reachable"]]
    delivered, sent = (sum(meter[key] for meter in reachable) for key in ("delivered", "sent"))
    print(
        f"{name}, {medium}, {preset or 'defaults'}: {len(reachable)} reachable, "
        f"discovery {run['discovery_s'] / 60:.1f} min, {delivered} of {sent} polls",
        flush=True,
    )


def main() -> None:
    warnings.filterwarnings("ignore", "no usable path")
    for meters in 50, 200, 500:
        for preset in None, "paper":
            measure(
                f"{meters} meters", {"generator": "feeder", "nodes": meters + 1}, "plc-bus", preset
            )
    measure("Schutterwald", SCHUTTERWALD, "g3-cenelec-a")
    for file in sys.argv[1:]:
        measure("ENWL", {"file": file}, "g3-cenelec-a")


if __name__ == "__main__":
    main()
