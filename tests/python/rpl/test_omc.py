"""The distributed OMC-RPL: ranks and parents for each class."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import sgroute
from rpl import wire
from rpl.networks import formed, parent, start
from support import graph

ALPHA = [0.78, 0.69, 0.31, 0.19]  # Table 4
BETA = [0.20, 0.42, 0.77, 0.88]
METRES_PER_MICROSECOND = 299.792458


def ranks(network, node):
    return [route.cost for route in network.routes(node) if route.traffic_class]


def first_hops(network, source, since_s):
    frames = [frame for frame in network.frames if frame.time_s >= since_s]
    return [frame.target for frame in frames if frame.kind == "data" and frame.source == source]


@pytest.mark.parametrize("hysteresis", [0, 0.125])
def test_ranks_converge_to_shortest_paths_in_each_class(hysteresis):
    """On perfect, idle links equation 4 leaves 1 + alpha x D for each hop."""
    places = np.random.default_rng(3).uniform(0, 700, (40, 2))
    positions = [{"id": node, "x": x, "y": y} for node, (x, y) in enumerate(places.tolist())]
    network = start({"positions": positions}, "omc-rpl", hysteresis=hysteresis)
    network.advance(3600)
    metres = np.linalg.norm(places[:, None] - places, axis=2)
    found = np.array([ranks(network, node) for node in range(1, 40)])
    for index, alpha in enumerate(ALPHA):
        costs = np.where(metres <= 250, 1 + alpha * metres / METRES_PER_MICROSECOND, 0)
        best = shortest_path(costs, indices=0)[1:]
        rounding = np.ceil(best) / 128
        assert (found[:, index] >= best - rounding).all()
        assert (found[:, index] <= best + np.floor(best) * hysteresis + rounding).all()


def test_a_lossy_link_costs_each_class_its_beta():
    network = formed(graph("r-m", pdr=0.9), "omc-rpl", window_s=3600)
    for _ in range(600):
        network.send("m")
        network.advance(0.1)
    loss = 1 - 0.9 * 0.9  # of a frame or its acknowledgement
    assert ranks(network, "m") == pytest.approx([1 + beta * loss for beta in BETA], abs=0.04)


def test_class_one_avoids_the_congested_path_and_class_four_the_lossy_one():
    links = graph("r-busy busy-m r-lossy")["links"] + graph("lossy-m", pdr=0.85)["links"]
    network = start(
        {"links": links}, "omc-rpl", medium={"name": "ideal", "queue_frames": 16}, max_link_loss=0.6
    )
    network.advance(30)
    network.congest("busy", 1000, load=1.1)
    for _ in range(100):
        for traffic_class in (1, 4):
            network.send("m", traffic_class=traffic_class)
        network.advance(1)
    for traffic_class, relay in ((1, "lossy"), (4, "busy")):
        network.advance(1)
        since_s = network.now_s
        network.send("m", traffic_class=traffic_class)
        network.advance(0.5)
        assert first_hops(network, "m", since_s)[0] == relay


def test_a_link_past_the_admission_limit_is_left_for_two_perfect_hops():
    links = graph("r-a a-m")["links"] + graph("r-m", pdr=0.6)["links"]
    network = formed({"links": links}, "omc-rpl")
    for _ in range(100):
        network.send("m", traffic_class=1)
        network.advance(1)
    assert parent(network, "m", 1) == "a"


def report_each_second(network, seconds):
    for _ in range(seconds):
        network.send("m", traffic_class=1)
        network.advance(1)


def test_a_link_that_a_burst_of_losses_condemned_is_used_again():
    network = formed("r-a a-m r-m", "omc-rpl")
    report_each_second(network, 100)
    network.set_link("m", "r", pdr=0.5)
    report_each_second(network, 100)
    assert parent(network, "m", 1) == "a"
    network.set_link("m", "r", pdr=1)
    report_each_second(network, 600)
    assert parent(network, "m", 1) == "r"


def test_a_link_near_the_admission_limit_does_not_flap():
    """Frames and acknowledgements lose 36% together, which 64 attempts measure to within 6."""
    network = formed(graph("r-m", pdr=0.8), "omc-rpl")
    admitted = []
    for _ in range(600):
        report_each_second(network, 3)
        admitted.append(ranks(network, "m")[0] < 5)
    assert np.count_nonzero(np.diff(admitted)) <= 6


@pytest.mark.parametrize("name", ["omc-rpl", "omc-rpl-sdn"])
@pytest.mark.parametrize(("pdr", "toll"), [(0.95, 0), (0.65, 4), (0.4, 8)])
def test_both_forms_take_the_same_toll_for_a_lossy_link(name, pdr, toll):
    network = formed(graph("r-m", pdr=pdr), name, link_failures=50)
    report_each_second(network, 300)
    assert ranks(network, "m")[0] == pytest.approx(1 + BETA[0] * (1 - pdr**2) + toll, abs=0.15)


def test_a_reserved_parent_takes_over_at_the_first_failure():
    network = formed("r-a r-b a-m b-m", "omc-rpl")
    preferred = parent(network, "m", 2)
    network.fail(preferred)
    packet = network.send("m", traffic_class=2)
    network.advance(0.011)  # eight attempts at the dead parent, then two hops
    assert network.fate(packet) == "delivered"
    assert first_hops(network, "m", 60) == [preferred, ({"a", "b"} - {preferred}).pop()]


@pytest.mark.parametrize(
    ("preset", "alpha", "beta"),
    [("two-classes", [0.81, 0.43], [0.34, 0.78]), ("four-classes", ALPHA, BETA)],
)
def test_the_presets_are_table_four(preset, alpha, beta):
    network = formed("r-a", "omc-rpl", preset=preset)
    values = network.parameters("a")
    assert (values["alpha"][: len(alpha)], values["beta"][: len(beta)]) == (alpha, beta)
    assert len(ranks(network, "a")) == len(alpha)


@pytest.mark.parametrize("name", ["omc-rpl", "omc-rpl-sdn"])
@pytest.mark.parametrize(
    ("given", "alpha", "beta"),
    [
        ({"classes": 2}, [0.81, 0.43], [0.34, 0.78]),
        ({"classes": 5}, [0.9, 0.7, 0.5, 0.3, 0.1], [0.1, 0.3, 0.5, 0.7, 0.9]),  # Figure 8
        ({"preset": "two-classes", "classes": 4}, ALPHA, BETA),
        ({"alpha": [ALPHA[0]], "classes": 2}, [ALPHA[0], 0.43], [0.34, 0.78]),
    ],
)
def test_weights_that_are_not_given_follow_the_number_of_classes(name, given, alpha, beta):
    values = start("r-a", name, **given).parameters("a")
    assert (values["alpha"][: len(alpha)], values["beta"][: len(beta)]) == (alpha, beta)


def test_a_plain_rpl_relay_is_not_taken_for_a_loop():
    """At 240 m a hop, node 5 ranks 1 + 5 x 1.62 in class 1, and node 6 ranks 7 by ETX."""
    positions = [{"id": node, "x": 240 * node, "y": 0} for node in range(8)]
    plain = [{"nodes": ["6", "7"], "name": "rpl"}]
    network = formed({"positions": positions}, "omc-rpl", override=plain)
    network.send("7", traffic_class=1)
    network.advance(1)
    flags = [frame.data[44] for frame in network.frames if frame.kind == "data"]
    assert [flag & wire.RANK_ERROR for flag in flags] == [0] * 7


def test_eight_classes_each_have_a_rank():
    assert ranks(formed("r-a a-b", "omc-rpl", classes=8), "b") == [2] * 8


@pytest.mark.parametrize(
    ("name", "value"), [("alpha", [0.5, 1.01]), ("beta", [-0.1]), ("theta", 0.5), ("theta", 2)]
)
def test_a_bad_weight_is_refused_by_name(name, value):
    with pytest.raises(sgroute.InputError, match=name):
        start("r-a", "omc-rpl", **{name: value})
