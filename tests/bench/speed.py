"""Speed against ns-3, Python's share, and growth with size. Each ratio is measured side by side.

python tests/bench/speed.py [PART...]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import sgroute
from sgroute import experiment, topology
from sgroute.engines import ns3_build

PROJECT = Path(__file__).resolve().parents[2]
RADIO = PROJECT / "examples/scenarios/radio-500.toml"
SIDES_M = {63: 1100, 250: 2230}


def cpu_s():
    """Of this process and its finished children, so that other work on the machine matters less."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def timed(*arguments, **keys):
    started = cpu_s()
    (run,) = sgroute.run(*arguments, **keys)
    return run, cpu_s() - started


def layout_of(nodes):
    return {"topology.nodes": nodes, "topology.side_m": SIDES_M[nodes]}


def radio(nodes, protocol, engine):
    """Python's loading and metrics are included for both engines."""
    changes = layout_of(nodes)
    repeats = 5 if engine == "native" else 1
    run, seconds = min(
        (timed(RADIO, protocol, engine=engine, changes=changes) for _ in range(repeats)),
        key=lambda pair: pair[1],
    )
    print(
        f"  {nodes} nodes, {protocol} on {engine}: {seconds:.3f} s, {run['frames']:,} frames, "
        f"{run['pdr_reachable']:.2%} delivered, {run['control_bytes']:,} control bytes"
    )
    return seconds


def build_runner():
    tiny = {"topology": {"generator": "random", "nodes": 2}, "duration_s": 1}
    sgroute.run(tiny, "ns3-olsr", engine="ns3")


def stock_olsr(nodes):
    """ns-3's own OLSR on the same layout, in a script that has nothing of sgroute's."""
    scenario = sgroute.Scenario.load(RADIO).replace(layout_of(nodes))
    positions = experiment.resolve(scenario, scenario.seed).topology.positions
    ns3 = ns3_build.find()
    with tempfile.TemporaryDirectory() as folder:
        script, program = Path(__file__).with_name("stock_olsr.cc"), f"{folder}/stock"
        flags = ["-O2", *ns3.compiler_flags(), script, *ns3.linker_flags()]
        subprocess.run(["c++", *flags, "-o", program], check=True)
        started = cpu_s()
        lines = "".join(f"{x} {y}\n" for x, y in positions)
        run = json.loads(subprocess.check_output(program, input=lines, text=True))
    seconds = cpu_s() - started
    print(
        f"  {nodes} nodes, ns-3's own OLSR: {seconds:.1f} s, {run['frames']:,} frames, "
        f"{run['delivered'] / run['sent']:.2%} delivered"
    )
    return seconds


def olsr_at(nodes, target):
    stock = stock_olsr(nodes)
    build_runner()
    for protocol in ("olsr", {"name": "olsr", "preset": "rfc3626"}):
        ratio = stock / radio(nodes, protocol, "native")
        print(f"native against ns-3's OLSR: {ratio:,.0f} times faster ({target:,})")
        share = radio(nodes, protocol, "ns3") / stock
        print(f"inside ns-3: {share:.2f} of the time of ns-3's own (0.5 at 250 nodes)")


def olsr_63():
    olsr_at(63, 100)


def olsr_250():
    olsr_at(250, 1000)


def tree_250():
    build_runner()
    ratio = radio(250, "loadng-ctp", "ns3") / radio(250, "loadng-ctp", "native")
    print(f"loadng-ctp, native against ns3: {ratio:,.0f} times faster (300)")


def python_share():
    scenario = {"topology": {"generator": "random", "nodes": 500}}
    sgroute.run(scenario, "loadng-ctp", changes={"duration_s": 1})  # imports
    started = time.perf_counter()
    (run,) = sgroute.run(scenario, "loadng-ctp")
    whole = time.perf_counter() - started
    print(
        f"Python's share of a 500-node day of {whole:.2f} s: {1 - run['wall_s'] / whole:.0%} (33%)"
    )


def sweep_cores():
    def seconds(jobs):
        started = time.perf_counter()
        sgroute.sweep(RADIO, protocols="loadng-ctp", runs=60, jobs=jobs)
        return time.perf_counter() - started

    print(f"a sweep on two cores against one: {seconds(1) / seconds(2):.2f} times (1.7)")


def alone(scenario, protocol):
    """One run in a process of its own, for its peak memory."""
    command = [sys.executable, __file__, "--alone", json.dumps([scenario, protocol])]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def measure_alone(scenario, protocol):
    def peak_mib():
        # getrusage would report the parent's peak, which a child inherits.
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

    sgroute.run({"topology": {"generator": "random"}, "duration_s": 1}, protocol)  # imports
    idle = peak_mib()
    run, seconds = timed(scenario, protocol)
    keys = ("nodes", "reachable", "sent", "pdr_reachable", "frames")
    figures = {"cpu_s": seconds, "peak_mib": peak_mib(), "used_mib": peak_mib() - idle}
    print(json.dumps({key: run[key] for key in keys} | figures))


def describe(protocol, run):
    print(
        f"  {protocol}, {run['nodes']:,} nodes ({run['reachable']:,} reachable), "
        f"{run['sent']:,} sent: {run['pdr_reachable']:.2%} delivered, {run['cpu_s']:.1f} s, "
        f"{1e6 * run['cpu_s'] / run['frames']:.2f} us a frame, "
        f"{run['used_mib']:.0f} MiB above the interpreter, {run['peak_mib']:.0f} at peak"
    )


def growth():
    def scenario(nodes, hours):
        return {"topology": {"generator": "random", "nodes": nodes}, "duration_s": 3600 * hours}

    for protocol in ("loadng-ctp", "rpl"):
        small, large, long = (
            alone(scenario(*size), protocol) for size in ((1000, 2), (10_000, 2), (1000, 20))
        )
        for run in (small, large, long):
            describe(protocol, run)
        slower = large["cpu_s"] / large["frames"] / (small["cpu_s"] / small["frames"])
        each = 2**20 * (long["used_mib"] - small["used_mib"]) / (long["sent"] - small["sent"])
        print(
            f"{protocol}, ten times the meters: {slower:.2f} times as long a frame (2), "
            f"{large['used_mib'] / small['used_mib']:.1f} times the memory (12); "
            f"ten times as long: {each:.0f} more bytes for each more packet"
        )


def town():
    """29,002 real meter positions, with roots spread over them by k-means."""
    from scipy.cluster.vq import kmeans2, vq

    file = str(PROJECT.parent / "shared/data/brazil-meters/FloripaMetersCompleto29002.txt")
    layout = topology.read(sgroute.Scenario(topology=file).topology)
    centres, _ = kmeans2(layout.positions, len(layout.names) // 500, minit="points", seed=1)
    roots = sorted({layout.names[node] for node in vq(centres, layout.positions)[0]})
    scenario = {
        "topology": {"file": file, "roots": roots},
        "medium": {"name": "802.15.4", "range_m": 60},
    }
    print(f"a day with {len(roots)} roots (under 4,096 MiB):")
    describe("rpl", alone(scenario, "rpl"))


PARTS = {
    part.__name__: part
    for part in (olsr_63, olsr_250, tree_250, python_share, sweep_cores, growth, town)
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.stdout.reconfigure(line_buffering=True)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--alone", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.alone:
        measure_alone(*json.loads(options.alone))
    else:
        print("Targets are in brackets.")
        for name in options.parts or PARTS:
            PARTS[name]()
