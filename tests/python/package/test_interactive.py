"""Network, Node, costs and decoding: the parts that a script drives by hand."""

import contextlib
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sgroute
from sgroute import DecodeError, InputError, SgrouteError
from sgroute.node import Delivered, Dropped, Transmitted
from support import graph, path

A, B = b"\0\1", b"\0\2"


def diamond(**keys):
    return sgroute.Network({"topology": graph("r-a r-b a-c b-d c-d")}, "loadng-ctp", **keys)


def test_a_script_can_cut_a_link_and_watch_the_repair():
    network = diamond(capture=True)
    network.advance(60)
    assert path(network, "c", "r") == ["c", "a", "r"]
    network.cut("a", "c")
    packet = network.send("c")
    assert network.fate(packet) == "in_flight"
    network.advance(60)
    assert network.fate(packet) == "delivered"
    assert path(network, "c", "r") == ["c", "d", "b", "r"]
    assert network.counters("c")["link_broken"] == 1
    sent = [frame.message for frame in network.frames if frame.kind == "control"]
    assert network.control == {message: sent.count(message) for message in set(sent)}

    network.fail("c")
    lost = network.poll("c")
    network.advance(600)
    assert network.fate(lost) == "no_route"
    result = network.finish()
    assert (result["sent"], result["delivered"], result["duration_s"]) == (2, 1, 720)
    with pytest.raises(InputError, match="finished"):
        network.advance(1)


def test_threads_can_share_a_network():
    network = diamond()

    def use():
        for _ in range(200):
            network.send("c")
            network.advance(1)

    threads = [threading.Thread(target=use) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert network.finish()["delivered"] == 800


WILD = st.one_of(
    st.sampled_from(["r", "c", "", None, -1, 0, 3, 2**70, 1e300, float("nan"), b"", B, [], {}]),
    st.binary(max_size=40),
)


@settings(max_examples=300)
@given(st.data())
def test_no_call_crashes_the_interpreter(data):
    subject = data.draw(st.sampled_from([diamond, lambda: sgroute.Node("loadng", A)]))()
    methods = [n for n in dir(subject) if n[0] != "_" and callable(getattr(type(subject), n))]
    for _ in range(8):
        method = getattr(subject, data.draw(st.sampled_from(methods)))
        with contextlib.suppress(SgrouteError, TypeError, AttributeError):
            method(*data.draw(st.lists(WILD, max_size=3)))
    assert subject.now_s >= 0


def test_two_nodes_can_be_wired_together_with_bytes():
    nodes = {address: sgroute.Node("loadng", address) for address in (A, B)}
    outputs = [(A, output) for output in nodes[A].send(B, b"42 kWh")]
    for _ in range(20):
        outputs += [(a, output) for a, node in nodes.items() for output in node.advance(0.1)]
        for sender, frame in [pair for pair in outputs if isinstance(pair[1], Transmitted)]:
            outputs.remove((sender, frame))
            other = A if sender == B else B
            outputs += [
                (other, out) for out in nodes[other].receive(sender, frame.data, frame.kind)
            ]
            nodes[sender].sent(frame)
    delivered = [(at, out.source, out.payload) for at, out in outputs if isinstance(out, Delivered)]
    assert delivered == [(B, A, b"42 kWh")]
    assert nodes[B].routes == {A: A}


def test_a_lone_node_reports_what_goes_wrong():
    node = sgroute.Node("loadng", A, rreq_retries=0)
    node.send(B, b"lost")
    drops = [(out.reason, out.payload) for out in node.advance(600) if isinstance(out, Dropped)]
    assert drops == [("no_route", b"lost")]
    with pytest.raises(DecodeError):
        node.receive(B, b"\xff")
    with pytest.raises(InputError, match="saved: malformed"):
        sgroute.Node("loadng", A, saved=node.save()[:-1])
    with pytest.raises(InputError, match="1 to 16 octets"):
        sgroute.Node("loadng", bytes(258))


def test_costs_take_numbers_and_arrays():
    ratios = np.array([[1], [0.5], [0]])
    expected = np.array([[1, 4], [2, 8], [np.inf, np.inf]])
    assert sgroute.cost.etx(ratios, [1, 0.25]) == pytest.approx(expected)
    assert sgroute.cost.hops(3) == 3
    assert sgroute.cost.g3([255, 120, 52, 0]).tolist() == [4, 9, 12, 14]
    assert sgroute.cost.g3(255, 255, modulation=["robust", "qpsk"], kr=5, km=1).tolist() == [12, 6]
    with pytest.raises(InputError, match="forward: must be from 0 to 1, not nan"):
        sgroute.cost.etx([1, np.nan])


@given(st.sampled_from(["rfc5444", "rpl", "olsr", "load", "loadng-g3", "lcsm"]), st.binary())
def test_any_bytes_decode_or_raise_decode_error(format, data):
    with contextlib.suppress(DecodeError):
        assert isinstance(sgroute.decode(format, data), dict)


def test_help_and_import_load_no_heavy_library():
    script = (
        "import sys, contextlib, sgroute.cli\n"
        "with contextlib.suppress(SystemExit): sgroute.cli.main(['--help'])\n"
        "heavy = {'matplotlib', 'pandapower', 'dss', 'pandas', 'numpy'}\n"
        "sys.exit(', '.join(heavy & set(sys.modules)) or 0)"
    )
    finished = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert "inspect" in finished.stdout


def test_ctrl_c_stops_a_long_run(tmp_path):
    file = tmp_path / "endless.toml"
    file.write_text(
        "duration_s = 1e9\ntraffic = []\n"
        '[topology]\nlinks = [{src = "r", dst = "a"}]\n'
        '[[protocol]]\nname = "loadng"\n'
        '[[event]]\nat_s = 0\naction = "congest"\nnode = "r"\nfor_s = 1e9\n'
    )
    with subprocess.Popen(
        [sys.executable, "-m", "sgroute", "run", file],
        stderr=subprocess.PIPE,
        text=True,
        # A test runner in the background may have inherited an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert "warning" in process.stderr.readline()  # the last thing before the run starts
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            assert process.stderr.read() == "sgroute: interrupted\n"
        finally:
            process.kill()
