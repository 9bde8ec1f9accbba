"""Find OMC-RPL's weights for a scenario, by particle swarm"""

import argparse
from typing import TYPE_CHECKING

from sgroute.cli import options as shared
from sgroute.cli.tables import print_table

if TYPE_CHECKING:
    from sgroute.tuning import Gain, Tuning

# Those that are not given keep the defaults of sgroute.tune.
_COUNTS = {
    "particles": "size of the swarm; default: 10",
    "iterations": "steps of the swarm; default: 10",
    "runs": "seeds to tune on; default: 3",
    "held_out": "further seeds, on which the gain is measured; default: 10",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_scenario(parser)
    parser.add_argument(
        "--objective", default="delay", help="what to minimise: delay (the default) or loss"
    )
    for name, text in _COUNTS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, metavar="N", help=text)
    shared.add_json(parser)


def _row(name: str, gain: "Gain", scale: float, unit: str) -> list[str]:
    def shown(value: float | None) -> str:
        return "-" if value is None else f"{value * scale:,.3f}{unit}"

    interval = "-" if gain.low is None else f"{shown(gain.low)} to {shown(gain.high)}"
    return [name, shown(gain.baseline), shown(gain.tuned), shown(gain.gain), interval]


def _verdict(gain: "Gain", objective: str, baseline: str) -> str:
    if gain.low is None or gain.high is None:
        return f"Too few held-out seeds gave a {objective} to tell a gain from noise."
    if gain.low > 0:
        return f"The tuned weights have less {objective} than {baseline}, with 95% confidence."
    if gain.high < 0:
        return f"The tuned weights have more {objective} than {baseline}, with 95% confidence."
    return f"The difference in {objective} from {baseline} is within noise."


def _show(found: "Tuning") -> None:
    baseline = "Table 4" if len(found.alpha) in (2, 4) else "mid-range"
    columns = (found.alpha, found.beta, found.baseline_alpha, found.baseline_beta)
    print_table(
        ["class", "alpha", "beta", f"{baseline} alpha", f"{baseline} beta"],
        (
            [number, *(f"{weight:.4f}" for weight in weights)]
            for number, weights in enumerate(zip(*columns, strict=True), 1)
        ),
    )
    print()
    print_table(
        [
            f"on {len(found.held_out_seeds)} held-out seeds",
            baseline,
            "tuned",
            "gain",
            "95% interval",
        ],
        [_row("mean delay", found.delay_s, 1000, " ms"), _row("loss", found.loss, 100, "%")],
    )
    print()
    gain = found.delay_s if found.objective == "delay" else found.loss
    print(_verdict(gain, found.objective, baseline))


def execute(options: argparse.Namespace) -> None:
    from sgroute.tuning import tune

    counts = {name: value for name in _COUNTS if (value := getattr(options, name)) is not None}
    found = tune(
        options.scenario,
        shared.protocols(options),
        objective=options.objective,
        engine=options.engine,
        seed=options.seed,
        changes=shared.changes(options),
        jobs=options.jobs,
        progress=True,
        **counts,
    )
    if options.json:
        print(found.to_json())
    else:
        _show(found)
