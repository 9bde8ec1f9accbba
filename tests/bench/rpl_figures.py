"""The figures on the pages of RPL and OMC-RPL. Name `paper`, `media` or `growth` for one part."""

import sys
import warnings
from pathlib import Path

import sgroute

PAPER = Path(__file__).resolve().parents[2] / "examples/scenarios/radio-500.toml"
MEDIA = ["ideal", "802.15.4", "802.11b", "g3-cenelec-a", "g3-fcc", "plc-bus"]
CONTENDERS = [{"name": "rpl"}, {"name": "rpl", "mode": "storing"}, {"name": "omc-rpl"}]


def show(title, scenario, protocols):
    for run in sgroute.run(scenario, protocols=protocols, jobs=1):
        print(
            f"{title:22} {run['label']:18} delivered {run['pdr']:7.2%}"
            f"  delay {run['delay_mean_s']:7.3f} s  control {run['control_packets']:8,}",
            flush=True,
        )


def scenario(medium, nodes, pattern, duration_s, **traffic):
    generator = "feeder" if medium.startswith(("g3", "plc")) else "random"
    return {
        "duration_s": duration_s,
        "medium": medium,
        "topology": {"generator": generator, "nodes": nodes},
        "traffic": [{"pattern": pattern, **traffic}],
    }


def paper():
    show("500 routers", PAPER, [CONTENDERS[0], CONTENDERS[2]])


def media():
    for medium in MEDIA:
        show(medium, scenario(medium, 100, "poll", 7200, start_s=600, stop_s=6600), CONTENDERS)


def growth():
    for nodes, pattern in ((1000, "report"), (1000, "poll"), (10000, "report")):
        layout = scenario("802.15.4", nodes, pattern, 1000, stop_s=900)
        show(f"{nodes:,} nodes, {pattern}", layout, CONTENDERS[:1])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {"paper": paper, "media": media, "growth": growth}
    for name in sys.argv[1:] or parts:
        parts[name]()
