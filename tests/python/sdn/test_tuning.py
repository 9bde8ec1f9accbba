"""The particle swarm, and `sgroute tune`."""

import json

import numpy as np
import pytest

import sgroute
from sgroute import swarm
from sgroute.tuning import class_ranges, tune
from support import cli

DIAMOND = """
duration_s = 60
medium = "ideal"
[topology]
positions = [
  {id = "r", x = 0, y = 0}, {id = "a", x = 200, y = 0}, {id = "b", x = 200, y = 100},
  {id = "m", x = 400, y = 0},
]
[[protocol]]
name = "omc-rpl-sdn"
[[traffic]]
pattern = "report"
interval_s = 1
start_s = 5
class = 1
"""
SMALL = ["--particles", 3, "--iterations", 2, "--runs", 1, "--held-out", 2, "--jobs", 1]


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "scenario.toml").write_text(DIAMOND)
    return tmp_path / "scenario.toml"


def test_the_swarm_finds_the_least_point_inside_its_bounds():
    low, high, target = np.zeros(4), np.ones(4), np.array([0.3, 0.8, 0.5, 1.4])
    seen = []

    def distance(positions):
        seen.append(positions.copy())
        return ((positions - target) ** 2).sum(axis=1)

    chance = np.random.default_rng(1)
    found = swarm.minimise(
        distance, low, high, high * 2, particles=20, iterations=60, chance=chance
    )
    assert found.position == pytest.approx([0.3, 0.8, 0.5, 1], abs=0.03)
    assert found.history == sorted(found.history, reverse=True)
    assert np.min(seen) >= 0
    assert np.max(seen) <= 1


def test_ranges_are_figure_8s():
    low, high = class_ranges(2)
    assert (low.tolist(), high.tolist()) == ([[0.5, 0], [0, 0.5]], [[1, 0.5], [0.5, 1]])


def test_tuning_finds_a_gain_that_a_calculation_predicts():
    """The straight path loses a quarter of its packets, and the other none but is 217 m longer.
    Equal weights take the first; an alpha under a third of beta takes the second."""
    places = {"r": (0, 0), "straight": (130, 0), "round": (130, 200), "m": (260, 0)}
    scenario = {
        "duration_s": 300,
        "medium": {"name": "ideal", "retries": 0},
        "topology": {"positions": [{"id": n, "x": x, "y": y} for n, (x, y) in places.items()]},
        "event": {"at_s": 0, "action": "set-link", "src": "m", "dst": "straight", "pdr": 0.75},
        "traffic": {"pattern": "report", "interval_s": 0.2, "nodes": ["m"]},
    }
    plain = {"hysteresis": 0, "max_link_loss": 1, "packet_retries": 0, "link_failures": 100}
    protocol = {"name": "omc-rpl-sdn", "classes": 1, **plain}
    found = tune(scenario, protocol, objective="loss", iterations=3, runs=1, held_out=4, jobs=1)
    assert found.alpha[0] < found.beta[0] / 2.9
    assert found.loss.baseline == pytest.approx(0.25, abs=0.05)
    assert found.loss.tuned < 0.03
    assert found.loss.low > 0


def test_the_gain_is_measured_on_other_seeds(scenario):
    changes = {"medium": "802.11b"}
    found = tune(scenario, particles=4, iterations=2, runs=2, held_out=3, seed=5, changes=changes)
    assert (found.seeds, found.held_out_seeds) == ([5, 6], [7, 8, 9])
    assert 0.75 <= found.alpha[0] <= 1
    assert 0 <= found.beta[0] <= 0.25
    assert found.alpha[1:] == [0.69, 0.31, 0.19]  # classes with no traffic keep Table 4's

    def delay_s(**weights):
        protocol = {"name": "omc-rpl-sdn", **weights}
        runs = sgroute.run(scenario, protocol, seed=7, runs=3, changes=changes, jobs=1)
        return np.mean([run["delay_mean_s"] for run in runs])

    assert found.delay_s.baseline == pytest.approx(delay_s())
    assert found.delay_s.tuned == pytest.approx(delay_s(alpha=found.alpha, beta=found.beta))


def test_the_result_does_not_depend_on_the_number_of_jobs(scenario):
    options = {"particles": 4, "iterations": 3, "runs": 1, "held_out": 2}
    changes = {"medium": "802.11b"}
    one, many = (tune(scenario, jobs=jobs, changes=changes, **options) for jobs in (1, 3))
    assert one == many


def test_the_command_prints_a_table_or_json(scenario):
    table = cli("tune", scenario, *SMALL)
    assert table.status == 0
    assert "on 2 held-out seeds" in table.out
    assert "within noise" in table.out
    printed = json.loads(cli("tune", scenario, *SMALL, "--json", "--protocol", "omc-rpl").out)
    assert (printed["format"], printed["protocol"], len(printed["history"])) == (1, "omc-rpl", 2)


def test_weights_that_deliver_nothing_have_no_delay(scenario):
    with pytest.warns(UserWarning, match="no usable path"):
        found = tune(scenario, particles=2, iterations=1, changes={"medium.range_m": 10}, jobs=1)
    assert (found.history, found.delay_s.gain, found.loss.tuned) == ([None], None, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--protocol", "loadng"], "only omc-rpl and omc-rpl-sdn have weights"),
        (["--protocol", "omc-rpl", "--protocol", "omc-rpl-sdn"], "only one can be tuned"),
        (["--particles", 0], "particles: must be a whole number from 1"),
        (["--objective", "dealy"], "did you mean 'delay'"),
        (["--set", "traffic=[]"], "traffic: offers no packets"),
    ],
)
def test_bad_input_is_refused(scenario, arguments, message):
    done = cli("tune", scenario, *arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
