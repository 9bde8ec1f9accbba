"""DDSA alone and over OLSR, against the paper's equations; and MARA's choice of rate."""

import math

import numpy as np
import pytest

import sgroute
from olsr.packets import network, routes
from sgroute import ddsa
from support import PROJECT, graph

ALPHAS = [0, 0.3, 0.5, 0.85, 1]
# From m, the gateways are 1, 2 and 4 hops away, and the way to C leads through A and B.
CHAIN = "m-A A-B B-x x-C"


def equation_1(qualities, alpha):
    qualities = np.asarray(qualities, float)
    kept = np.where(qualities < alpha * qualities.max(), 0, qualities)
    return kept / kept.sum()


def equation_2(costs, alpha):
    return equation_1(1 / np.asarray(costs), alpha)


def assert_drawn_from(counts, expected):
    """Within four standard errors, which is exact for a share of 0 or 1."""
    total = sum(counts)
    error = np.sqrt(expected * (1 - expected) / total)
    assert (np.abs(np.asarray(counts) / total - expected) <= 4 * error).all()


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize(("higher", "equation"), [(True, equation_1), (False, equation_2)])
def test_probabilities_and_draws_follow_the_equations(alpha, higher, equation):
    for metrics in np.random.default_rng(6).uniform(0.1, 9, (20, 5)):
        expected = equation(metrics, alpha)
        found = ddsa.probabilities(metrics, alpha, higher_is_better=higher)
        assert found == pytest.approx(expected, abs=1e-5)
        assert found.sum() == 1
        draws = ddsa.draw(metrics, alpha, 20_000, higher_is_better=higher, seed=1)
        assert_drawn_from(np.bincount(draws, minlength=5), expected)


@pytest.mark.parametrize(
    ("metrics", "alpha", "higher", "expected"),
    [
        ([], 0.3, False, []),
        ([7], 1, False, [1]),
        ([math.inf, math.inf], 0, False, [0, 0]),
        ([0, 0], 0, True, [0, 0]),
        ([math.inf, 2], 0, False, [0, 1]),
        ([0, 2], 0, True, [0, 1]),
        ([0, 1, 0], 0, False, [0.5, 0, 0.5]),
        ([math.inf, 1e9], 0, True, [1, 0]),
        ([2, 2, 3], 1, False, [0.5, 0.5, 0]),
        ([3, 10], 0.3, False, [10 / 13, 3 / 13]),
        ([3, 10], 0.3, True, [3 / 13, 10 / 13]),
        ([17, 20], 0.85, False, [20 / 37, 17 / 37]),
        ([1e-300, 1e300], 0.1, False, [1, 0]),
    ],
)
def test_edge_cases_have_defined_outcomes(metrics, alpha, higher, expected):
    found = ddsa.probabilities(metrics, alpha, higher_is_better=higher)
    assert found.tolist() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1], 1.5), "alpha: must be from 0 to 1"),
        (([1], -0.1), "alpha: must be from 0 to 1"),
        (([1], math.nan), "alpha"),
        (([1], [0.1, 0.2]), "alpha: must be one number"),
        (([1, -2], 0), r"metrics\[1\]"),
        (([math.nan], 0), r"metrics\[0\]"),
        (([[1]], 0), "flat list"),
        ((["near"], 0), "must be numbers"),
        (([], 0), "no gateway"),
        (([1], 0, -1), "packets"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(sgroute.InputError, match=cause):
        ddsa.draw(*arguments)


def report(packets, links=CHAIN, roots=("A", "B", "C"), fail=None, **parameters):
    net = network(links, roots=list(roots), **parameters)
    net.advance(30)
    if fail:
        net.fail(fail)
    for _ in range(packets):
        net.send("m")
        net.advance(0.05)
    net.advance(5)
    run = net.finish()
    by_root = next(meter["by_root"] for meter in run["per_node"] if meter["id"] == "m")
    return run, [by_root.get(root, 0) for root in roots]


@pytest.mark.parametrize("alpha", ALPHAS)
def test_each_packet_reaches_the_gateway_drawn_for_it(alpha):
    run, counts = report(1000, gateway="ddsa", alpha=alpha)
    assert run["delivered"] == 1000
    assert_drawn_from(counts, equation_2([1, 2, 4], alpha))


def test_best_takes_the_cheapest_gateway_whatever_alpha_is():
    assert report(50, gateway="best", alpha=0)[1] == [50, 0, 0]


def test_one_gateway_gets_everything_and_none_gets_a_named_drop():
    assert report(20, roots=["C"], gateway="ddsa")[1] == [20]
    run, _ = report(1, "m-x A-y", roots=["A"], gateway="ddsa", packet_hold_s=0)
    assert run["dropped"] == {"no_route": 1}


@pytest.mark.parametrize("copies", [1, 2, 3])
def test_each_copy_has_its_own_draw(copies):
    blind = {"link_failures": 0, "neighbour_hold_s": 100, "hello_interval_s": 20}
    run, _ = report(300, "m-A m-B", "AB", fail="B", gateway="ddsa", copies=copies, **blind)
    # Half of the draws fall on the dead gateway, and a reading is lost if all its copies do.
    lost = 0.5**copies
    assert_drawn_from([run["delivered"], 300 - run["delivered"]], np.array([1 - lost, lost]))
    assert (run["duplicates"] > 0) == (copies > 1)


def wifi(links, metric, until_s=300, seed=1):
    scenario = {
        "medium": {"name": "802.11b", "detect_db": -7, "sense_db": -7},
        "topology": {"links": links},
        "traffic": [{"pattern": "report", "interval_s": 1, "start_s": 200, "nodes": ["m"]}],
    }
    net = sgroute.Network(scenario, {"name": "olsr", "metric": metric, "slowdown": 1}, seed=seed)
    net.advance(until_s)
    return net


# Each SNR is 1.5 dB or more from where one rate of the medium starts to work and the next does not.
@pytest.mark.parametrize(("snr_db", "mbit"), [(-3, 1), (1.1, 2), (4.3, 5.5), (12, 11)])
def test_mara_costs_the_airtime_of_the_fastest_rate_that_works(snr_db, mbit):
    nets = [wifi(graph("r-m", snr_db=snr_db)["links"], "mara", seed=seed) for seed in range(1, 6)]
    shares = [routes(net, "m")["r"].cost / (11 / mbit) for net in nets]
    # Some probes are lost at such a margin, and a report may lag its estimate by an eighth. The
    # next slower rate would cost at least twice as much.
    assert 1 <= min(shares) <= 1.15
    assert max(shares) < 1.5
    assert all(net.finish()["pdr"] > 0.98 for net in nets)


def test_without_mara_data_goes_at_a_rate_that_a_weak_link_cannot_carry():
    assert wifi(graph("r-m", snr_db=1.1)["links"], "etx").finish()["delivered"] == 0


def test_mara_prefers_two_fast_hops_to_one_slow_one():
    links = graph("r-a a-m", snr_db=15)["links"] + graph("r-m", snr_db=1.1)["links"]
    assert routes(wifi(links, "mara", 199), "m")["r"].next_hop == "a"
    assert routes(wifi(links, "etx", 199), "m")["r"].next_hop == "r"


def test_the_papers_scenario_spreads_a_middle_meter_wider_at_the_lower_alpha():
    changes = {"duration_s": 90, "traffic[0].start_s": 40, "traffic[0].interval_s": 1}
    scenario = sgroute.Scenario.load(PROJECT / "examples/scenarios/gateway-failure.toml")
    runs = sgroute.run(scenario.replace({**changes, "event": []}), jobs=1)
    shares = {run["label"]: run["per_node"][15]["by_root"] for run in runs}
    assert set(shares["DDSA-30%"]) == {"DAP1", "DAP2", "DAP3"}
    assert set(shares["Multi-DAP"]) == {"DAP2"}
