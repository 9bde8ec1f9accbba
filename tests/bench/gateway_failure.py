"""Measures the loss of a gateway in the reconstruction of the DDSA paper's scenario.

Prints a Markdown table: a row for each case and contender, with means over the seeds and their 95%
confidence intervals.
"""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import sgroute
from sgroute.comparison import estimate

SCENARIO = Path(__file__).resolve().parents[2] / "examples/scenarios/gateway-failure.toml"
MIDDLE = [str(meter) for meter in range(12, 24)]
WINDOW_S = 60
QUOTED_AT_S = 363
END_S = 450  # the longest hold time has run out well before

# What each case changes in the scenario's contenders.
CASES: dict[str, dict[str, Any]] = {
    "long holds": {},
    "short holds": {"neighbour_hold_s": 6, "topology_hold_s": 15, "hna_hold_s": 15},
    "long holds, 2 copies": {"copies": 2},
    "long holds, link notice": {"link_failures": 3, "packet_hold_s": 30},
}


def delivery_percent(run: sgroute.Run, nodes: list[str] | None = None) -> float:
    return 100 * float(run.delivery_over_time(WINDOW_S, 1, nodes)[QUOTED_AT_S])


def middle_unavailable_s(run: sgroute.Run) -> list[float]:
    return [meter["unavailable_s"] for meter in run["per_node"] if meter["id"] in MIDDLE]


COLUMNS: dict[str, Callable[[sgroute.Run], float | None]] = {
    "All meters, %": delivery_percent,
    "Meters 12 to 23, %": lambda run: delivery_percent(run, MIDDLE),
    "Mean unavailable, s": lambda run: sum(middle_unavailable_s(run)) / len(MIDDLE),
    "Most unavailable, s": lambda run: max(middle_unavailable_s(run)),
}


def cell(values: Iterable[float | None]) -> str:
    found = estimate(values)
    if found.mean is None or found.high is None:
        return "-"
    return f"{found.mean:.1f} ± {found.high - found.mean:.1f}"


def print_row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="seeds for each row, at least 2")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--case", action="append", choices=CASES, help="default: all")
    options = parser.parse_args()
    if options.runs < 2:
        parser.error("--runs must be at least 2, to give an interval")

    scenario = sgroute.Scenario.load(SCENARIO).replace({"duration_s": END_S})
    print_row(["Case", "Contender", *COLUMNS])
    print_row(["---"] * (2 + len(COLUMNS)))
    for case in options.case or CASES:
        for section in scenario.protocol:
            contender = {"name": section.name, **section.parameters, **CASES[case]}
            runs = sgroute.run(
                scenario, protocols=[contender], runs=options.runs, jobs=options.jobs
            )
            figures = [cell(map(column, runs)) for column in COLUMNS.values()]
            print_row([case, str(section.label), *figures])


if __name__ == "__main__":
    main()
