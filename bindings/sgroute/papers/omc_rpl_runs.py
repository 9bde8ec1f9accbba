"""The OMC-RPL paper's experiments, and what is measured in each."""

from functools import partial

import numpy as np

from sgroute import metrics, tuning
from sgroute.arrays import NEVER
from sgroute.network import Network
from sgroute.papers.samples import Figures, percent
from sgroute.papers.study import Experiments, Trial, advance_until, load, node_records
from sgroute.results import Run
from sgroute.scenario import Scenario

OMC, RPL, SDN = LABELS = ("OMC-RPL", "RPL", "OMC-RPL with controller")
UNLIMITED = "OMC-RPL with any link"
NORMAL, CONGESTED, FAILING = NETWORKS = ("normal", "congested", "failing")
CLASSES = (1, 2, 3, 4)
ALL = 0  # in place of a class

_BRIEF = 0.2  # the share of the hour that is run without --full
_STEP_MINUTES = 5
# From one minute of the paper's hour to another. Those of the plots go by their last minute.
_SPANS: dict[str | float, tuple[int, int]] = {
    "hour": (0, 60),
    "congestion": (30, 40),
    "afterwards": (30, 60),
    **{end: (end - _STEP_MINUTES, end) for end in range(_STEP_MINUTES, 61, _STEP_MINUTES)},
}
_LONGEST_BUILD_S = 300
_BATTERY_STEP_S = 1
_TUNING_S = 300
_BITS_PER_SECOND = 250_000  # of 802.15.4

_ON_THE_RADIO = ("LLDP", "LLDP_PROBE")  # of the controller's messages
# A node's reports, and the barrier that ends each of the controller's updates.
_EXCHANGES = ("PACKET_IN_STATUS", "PACKET_IN", "BARRIER_REQUEST")


def _hour(trial: Trial, network: str, label: str) -> Scenario:
    """A brief run keeps the traffic's rates, and shrinks events and batteries with the hour."""
    scenario = load(f"omc-rpl-{network}", label)
    if trial.full:
        return scenario
    changes = {"duration_s": _BRIEF * scenario.duration_s}
    for number, event in enumerate(scenario.event):
        changes[f"event.{number}.at_s"] = _BRIEF * event.at_s
        if event.for_s:
            changes[f"event.{number}.for_s"] = _BRIEF * event.for_s
    for number, battery in enumerate(scenario.battery):
        changes[f"battery.{number}.joules"] = _BRIEF * battery.joules
    return scenario.replace(changes)


def _traffic_costs(run: Run) -> dict[str, float]:
    """Bytes and energy. The paper takes the controller to be one radio hop from every node, so its
    messages count too, by equations 17 and 18."""
    sent = run["control_bytes_by_type"] if run["label"] == SDN else {}
    openflow = sum(octets for message, octets in sent.items() if message not in _ON_THE_RADIO)
    medium = run._experiment.medium
    watts = (
        medium["transmit_circuit_w"]
        + medium["transmit_output_w"] / medium["amplifier_efficiency"]
        + medium["receive_circuit_w"]
    )
    return {
        "bytes": run["frame_bytes"] + openflow,
        "energy": run["energy_j"] + watts * 8 * openflow / _BITS_PER_SECOND,
    }


def _service(run: Run, network: str, label: str) -> Figures:
    """Delay and loss of each class: over the hour, around the event, and as time passes."""
    packets = run.packets
    packets = packets[packets["meter"].isin([m["id"] for m in run["per_node"] if m["reachable"]])]
    classes = packets["class"].to_numpy()
    minutes = packets["offered_s"].to_numpy() / run["duration_s"] * 60
    delays_ms = 1000 * packets["delay_s"].to_numpy()
    lost = 100.0 * (packets["fate"] == "dropped").to_numpy()
    figures: Figures = {}
    for number in ALL, *CLASSES:
        for span, (start, end) in _SPANS.items():
            chosen = ((classes == number) | (number == ALL)) & (minutes >= start) & (minutes < end)
            for what, values in ("delay", delays_ms), ("loss", lost):
                known = values[chosen & np.isfinite(values)]
                figure = what if isinstance(span, str) else f"{what} by minute"
                mean = float(known.mean()) if len(known) else None
                figures[network, label, number, figure, span] = mean
    return figures


def _queues(run: Run, label: str) -> Figures:
    capacity = run._experiment.medium["queue_frames"]
    filled = sorted(
        (100 * meter["queue_mean"] / capacity for meter in run["per_node"]), reverse=True
    )
    return {(label, "queue", rank): value for rank, value in enumerate(filled, 1)}


def _in_network(trial: Trial, network: str, label: str) -> Figures:
    run = trial.run(_hour(trial, network, label))
    figures = _service(run, network, label)
    if network == NORMAL:
        figures |= _queues(run, label) | {(label, "bytes"): _traffic_costs(run)["bytes"]}
    return figures


def _lifetime_s(network: Network) -> float | None:
    first_us = int(node_records(network)["depleted_us"].min())
    return None if first_us == NEVER else first_us / 1e6


def _run_down(*networks: Network) -> None:
    """Runs them side by side until a battery in any is empty."""
    end_s = networks[0]._experiment.scenario.duration_s
    while networks[0].now_s < end_s and not any(map(_lifetime_s, networks)):
        for network in networks:
            network.advance(_BATTERY_STEP_S)


def _batteries(trial: Trial) -> Figures:
    """Fairness is read at one time for both, and early: batteries that are all empty look fair."""
    networks = {label: trial.network(_hour(trial, "batteries", label)) for label in (OMC, RPL)}
    _run_down(*networks.values())
    figures: Figures = {}
    for label, network in networks.items():
        used_j = node_records(network)["energy_j"]
        fairness = metrics._fairness(network._experiment.battery_j, used_j)
        figures[label, "fairness"] = percent(fairness)
        _run_down(network)
        figures[label, "lifetime"] = _lifetime_s(network)
    return figures


def _building(trial: Trial, label: str) -> Figures:
    """What is sent until every reachable meter has its parents. Undefined if some never do."""
    quiet = {"traffic": [], "duration_s": _LONGEST_BUILD_S}
    network = trial.network(load("omc-rpl-normal", label, quiet))
    if label == SDN:  # the controller builds a class's DODAG at its first packet
        first = network.nodes[int(network._experiment.reachable.argmax())]
        for number in CLASSES:
            network.send(first, size=4, traffic_class=number)

    def has_parents(meter: str) -> bool:
        classes = {route.traffic_class for route in network.routes(meter)}
        return bool(classes) if label == RPL else classes >= set(CLASSES)

    built = advance_until(network, has_parents)
    run = network.finish()
    costs = _traffic_costs(run) | {
        "packets": run["control_packets"],
        "exchanges": sum(run["control"].get(message, 0) for message in _EXCHANGES),
    }
    return {("building", label, what): cost if built else None for what, cost in costs.items()}


def _tuned(trial: Trial) -> Figures:
    scenario = load("omc-rpl-normal", OMC, {"duration_s": _TUNING_S, "traffic.stop_s": _TUNING_S})
    # Far from the other trials' seeds, since tuning counts up from this one.
    found = tuning.tune(scenario, seed=100 * trial.seed, runs=1, held_out=2, jobs=1)
    pairs = zip(
        [*found.alpha, *found.beta], [*found.baseline_alpha, *found.baseline_beta], strict=True
    )
    return {
        ("weights", "distance"): max(abs(ours - theirs) for ours, theirs in pairs),
        ("weights", "Table 4"): found.delay_s.baseline,
        ("weights", "tuned"): found.delay_s.tuned,
    }


def experiments(trial: Trial) -> Experiments:
    found: Experiments = {"tuning": partial(_tuned, trial)} if trial.full else {}
    for network in NETWORKS:
        for label in (*LABELS, UNLIMITED) if network == NORMAL else (OMC, RPL):
            found[f"{label}, {network}"] = partial(_in_network, trial, network, label)
    found |= {f"{label}, building": partial(_building, trial, label) for label in LABELS}
    return found | {"batteries": partial(_batteries, trial)}
