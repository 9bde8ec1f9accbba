"""What OMC-RPL's controller sends to build four DODAGs, for docs/protocols/omc-rpl-sdn.md.

The network is the paper's: 99 meters and a concentrator in 250 x 250 m, here on 802.15.4.
"""

import pandas as pd

import sgroute

SCENARIO = {"medium": "802.15.4", "topology": {"generator": "random", "nodes": 100, "side_m": 250}}
SEEDS = range(1, 11)
CLASSES = (1, 2, 3, 4)
STEP_S = 0.25
LONGEST_S = 600


def until_built(channel: str, seed: int) -> dict[str, float]:
    """Transmissions until every meter has an entry for every class."""
    network = sgroute.Network(SCENARIO, {"name": "omc-rpl-sdn", "channel": channel}, seed=seed)
    meters = [node for node in network.nodes if node not in network.roots]
    for number in CLASSES:
        network.send(meters[0], traffic_class=number)
    while any(len(network.routes(meter)) < len(CLASSES) for meter in meters):
        if network.now_s > LONGEST_S:
            raise SystemExit(f"{channel}, seed {seed}: not built after {LONGEST_S} s")
        network.advance(STEP_S)
    return {**network.control, "all": sum(network.control.values()), "seconds": network.now_s}


def main() -> None:
    means = {
        channel: pd.DataFrame(until_built(channel, seed) for seed in SEEDS).mean()
        for channel in ("out-of-band", "in-band")
    }
    print(pd.DataFrame(means).round(1).to_string())


if __name__ == "__main__":
    main()
