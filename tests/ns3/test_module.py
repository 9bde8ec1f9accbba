"""The C++ suites and examples, and the module as another project meets it."""

import os
import re
import subprocess

import pytest

from sgroute import catalogue
from support import PROJECT, program


def execute(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_suite(build, name, folder):
    runner = build / "ns3-module/sgroute-test-runner"
    report = execute(runner, f"--suite={name}", "--verbose", f"--tempdir={folder}")
    assert report.startswith(f"PASS {name}")
    return report


def dissect(capture, *fields):
    """Some of tshark's fields, for each frame."""
    options = ["-o", "6lowpan.context0:fd00::/64", "-Tfields", *(f"-e{name}" for name in fields)]
    shown = execute(program("tshark"), "-r", capture, *options)
    return [line.split("\t") for line in shown.splitlines()]


@pytest.mark.parametrize("suite", ["sgroute-conventions", "sgroute-stack"])
def test_suite(build, tmp_path, suite):
    run_suite(build, suite, tmp_path)


def test_routing_and_what_wireshark_makes_of_rpl(build, tmp_path):
    report = run_suite(build, "sgroute-routing", tmp_path)
    for protocol in catalogue.protocols():
        assert re.search(rf"PASS {protocol}[ ,].*goes round a failed relay", report)

    captures = list(tmp_path.rglob("*.pcap"))
    assert len(captures) == 4
    for capture in captures:
        fields = ["_ws.malformed", "icmpv6.checksum.status", "icmpv6.type"]
        frames = dissect(capture, *fields, "ipv6.opt.rpl.sender_rank", "ipv6.routing.type")
        assert not any(malformed for malformed, *_ in frames)
        assert {checksum for _, checksum, icmp, *_ in frames if icmp} == {"1"}  # good
        pings = [(rank, routing) for *_, icmp, rank, routing in frames if icmp in ("128", "129")]
        assert any(rank for rank, _ in pings)
        source_routed = any(routing == "3" for _, routing in pings)
        assert source_routed == capture.name.startswith("non-storing")


@pytest.mark.parametrize(
    "command",
    [
        "loadng-wifi --side=3 --protocol=loadng",
        "loadng-wifi --side=3 --protocol=loadng-ctp --ns3::sgroute::LoadngCtp::Metric=hops",
        "loadng-wifi --side=3 --protocol=olsr",
        "rpl-lr-wpan",
        "rpl-lr-wpan --protocol=omc-rpl-sdn",
        "g3-plc",
        "g3-plc --protocol=load-g3",
        "lcsm",
    ],
)
def test_examples_read_every_meter(build, command):
    name, *arguments = command.split()
    printed = execute(build / f"ns3-module/sgroute-{name}", *arguments)
    assert re.search(r": ([1-9]\d*) of \1 readings arrived", printed), printed


@pytest.mark.parametrize(
    ("argument", "complaint"),
    [
        ("--protocol=lodang", r'unknown protocol "lodang"; choose from .*loadng-ctp'),
        ("--protocol=rpl", "rpl does not run over IPv4; use Ipv6SgrouteHelper"),
        ("--ns3::sgroute::Router::Preset=rfc", 'loadng-ctp has no preset "rfc"; it has: draft'),
        ("--ns3::sgroute::LoadngCtp::MaxHops=0", "MaxHops"),
        ("--ns3::sgroute::LoadngCtp::RreqRetries=0", "loadng-ctp on node 0: smart_rreq needs"),
    ],
)
def test_a_mistake_in_a_script_is_named(build, argument, complaint):
    example = build / "ns3-module/sgroute-loadng-wifi"
    done = subprocess.run([example, argument], capture_output=True, text=True)
    assert done.returncode != 0
    assert re.search(complaint, done.stderr)


def test_a_power_line_capture_holds_the_floods_that_the_log_names(build, tmp_path):
    done = subprocess.run(
        [build / "ns3-module/sgroute-g3-plc", "--pcap"],
        cwd=tmp_path,
        env=os.environ | {"NS_LOG": "Sgroute=level_debug"},
        capture_output=True,
        text=True,
        check=True,
    )
    requests = done.stderr.count("node 0 sends RREQ")
    (capture,) = tmp_path.glob("*.pcap")
    own_broadcast = ["00:00:00:00:00:01", "ff:ff:ff:ff:ff:ff", "0x88b5"]
    assert 0 < requests == dissect(capture, "eth.src", "eth.dst", "eth.type").count(own_broadcast)


def test_the_readmes_lines_build_and_route_as_the_manual_says(build, tmp_path):
    execute(program("meson"), "install", "-C", build, "--no-rebuild", "--quiet")
    libraries = build / "installed/lib"
    environment = os.environ | {
        "PKG_CONFIG_PATH": f"{libraries}/pkgconfig:{os.environ.get('PKG_CONFIG_PATH', '')}",
        "LD_LIBRARY_PATH": str(libraries),
    }
    (snippet,) = re.findall(r"```cpp\n(.*?)```", (PROJECT / "README.md").read_text(), re.DOTALL)
    statements = re.sub(r"(?m)^#include.*", "", snippet)
    script = (PROJECT / "tests/ns3/readme_script.cc").read_text().replace("// README", statements)
    (tmp_path / "script.cc").write_text('#include "ns3/sgroute-module.h"\n' + script)
    (command,) = re.findall(r"(?m)^c\+\+ script\.cc .*", (PROJECT / "docs/ns3.md").read_text())
    execute("sh", "-c", command, cwd=tmp_path, env=environment)
    # Two relays each take one from IP's 64.
    assert execute(tmp_path / "script", env=environment) == "100 octets with TTL 62\n"


def test_both_builds_list_every_source():
    module = PROJECT / "ns3-module"
    lists = [module / f"files/{name}.txt" for name in ("sources", "tests", "runner")]
    listed = {name for path in lists for name in path.read_text().split()}
    present = {str(path.relative_to(module)) for path in module.glob("*/*.cc")}
    assert {name for name in present - listed if not name.startswith("examples/")} == {
        "test/sgroute-test-runner.cc"
    }
