"""Equations 3 to 10, against the same formulas in floating point."""

import numpy as np
import pytest

import sgroute
from sgroute import cost

HALF_A_STEP = 0.5 / 128


def test_a_hop_costs_what_equation_3_says():
    alpha, beta, node, link, delay = np.random.default_rng(1).random((5, 2000))
    energy = np.linspace(0.25, 1, 2000)
    for theta in (0, 1):
        expected = (alpha * (node + delay) + beta * link) / (1 - theta * (1 - energy)) + 1
        found = cost.omc(
            alpha,
            beta,
            node_congestion=node,
            link_congestion=link,
            delay=delay,
            energy=energy,
            theta=theta,
        )
        assert found == pytest.approx(expected, abs=HALF_A_STEP + 0.001)


def test_an_empty_battery_counts_as_one_percent():
    found = cost.omc(0.5, 0, node_congestion=1, energy=[0, 0.01], theta=1)
    assert found == pytest.approx([51, 51], rel=0.001)
    assert cost.omc(1, 1, node_congestion=1, link_congestion=1, delay=1, energy=0, theta=1) == 301


def test_table_4():
    assert cost.omc_weights(2) == ([0.81, 0.43], [0.34, 0.78])
    assert cost.omc_weights(4) == ([0.78, 0.69, 0.31, 0.19], [0.20, 0.42, 0.77, 0.88])
    assert cost.omc_weights(5) == ([0.9, 0.7, 0.5, 0.3, 0.1], [0.1, 0.3, 0.5, 0.7, 0.9])


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((30, 40, 8, 32), 30 / 40 * 8 / 32),
        ((4_000_000_000, 3_000_000_000, 30_000, 60_000), 4 / 3 * 0.5),
        ((500, 10, 16, 32), 1),
        ((5, 0, 8, 32), 0.25),
        ((0, 0, 0, 32), 0),
        ((5, 5, 3, 0), 0),
    ],
)
def test_node_congestion(counts, expected):
    assert cost.omc_node_congestion(*counts) == pytest.approx(expected, abs=1e-4)


def test_smoothing_link_congestion_and_delay():
    assert cost.omc_smooth(0.8, 0.4, 0.25) == pytest.approx(0.7, abs=1e-4)
    found = cost.omc_link_congestion([9, 0, 0, 7], [10, 5, 0, 5])
    assert found == pytest.approx([0.1, 1, 0, 0], abs=1e-4)
    assert cost.omc_delay([150, 3000], 3e8) == pytest.approx([0.5, 1], abs=1e-4)
    assert cost.omc_delay(250, unit_ns=10**9) == 0  # unscaled, as in the paper


@pytest.mark.parametrize(
    ("key", "value"), [("alpha", 1.2), ("beta", -0.1), ("theta", 0.5), ("theta", 2)]
)
def test_a_bad_coefficient_is_refused_by_name(key, value):
    arguments = {"alpha": 0.5, "beta": 0.5, key: value}
    with pytest.raises(sgroute.InputError, match=f"{key}: must be"):
        cost.omc(**arguments)
    with pytest.raises(sgroute.InputError, match=f"{key}: must be"):
        sgroute.Scenario(
            topology={"generator": "line"}, protocol={"name": "omc-rpl-sdn", key: value}
        )
