import math

import numpy as np
import pytest

import sgroute
from sgroute import experiment
from sgroute.arrays import LOSS_NAMES, NOBODY, ROUTE
from sgroute.report import details, figures, layout, paths, plots, wording
from support import graph

R, A, B = range(3)
# b reaches r in two sure hops, or in one that takes 1 / (0.5 * 0.5) = 4 transmissions.
TRIANGLE = {"links": graph("r-a a-b")["links"] + graph("r-b", pdr=0.5)["links"]}


def resolved(topology, **keys):
    return experiment.resolve(sgroute.Scenario(topology=topology, traffic=[], **keys), 1)


def costs(routes, **keys):
    """From rows of node, destination, next hop and parent."""
    network = paths.FinalNetwork.of(resolved(TRIANGLE, **keys))
    table = np.array([(*route, 0, 0, 0) for route in routes], ROUTE)
    taken = paths.path_costs(paths.next_hops(table, network), network)
    return taken.tolist(), network.best_costs.tolist()


def test_route_cost_against_the_best():
    assert costs([(A, R, R, NOBODY), (B, R, R, NOBODY)]) == ([0, 1, 4], [0, 1, 2])


def test_routes_that_only_the_root_holds():
    assert costs([(R, A, A, NOBODY), (R, B, A, A)])[0] == [0, 1, 2]


def test_a_loop_is_no_route():
    assert costs([(A, R, B, NOBODY), (B, R, A, NOBODY)])[0] == [0, math.inf, math.inf]


def test_the_best_is_what_the_events_left():
    failure = {"at_s": 5, "action": "fail", "node": "a"}
    assert costs([(B, R, A, NOBODY)], event=failure) == ([0, math.inf, math.inf], [0, math.inf, 4])
    better = {"at_s": 5, "action": "set-link", "src": "b", "dst": "r", "pdr": 1}
    assert costs([], event=[failure, better])[1] == [0, math.inf, 2]


def test_every_loss_is_explained():
    assert set(LOSS_NAMES) - set(details.LOSS_MEANINGS) == {"none"}


def test_rounding_hides_no_loss():
    shown = [wording.percent(share) for share in (1, 0.999999, 0.5, 1e-7, 0)]
    assert shown == ["100.00%", ">99.99%", "50.00%", "<0.01%", "0.00%"]


def test_an_interval_is_students():
    """With one degree of freedom t is 12.706, and the standard error here is 100."""
    assert wording.mean([100, 300], wording.count) == "200 ±1,271"


def test_a_diagram_keeps_a_chain_in_order():
    x = layout.positions(resolved(graph("a-b b-c c-d d-e")))[:, 0]
    assert abs(np.sign(np.diff(x)).sum()) == 4


def test_meters_at_one_spot_are_drawn_apart():
    rows = [{"id": name, "x": 100 * (name == "far"), "y": 0} for name in ("a", "b", "c", "far")]
    points = layout.positions(resolved({"positions": rows}))
    assert len(np.unique(points, axis=0)) == 4
    assert np.abs(points[:3]).max() < 5


@pytest.fixture(scope="module")
def relay_fails():
    """Meter b offers 10 readings, and loses the 5 after its only relay has failed."""
    scenario = {
        "duration_s": 1600,
        "topology": graph("r-a a-b r-c"),
        "traffic": {"interval_s": 100, "stop_s": 1000},
        "event": {"at_s": 500, "action": "fail", "node": "a"},
    }
    return sgroute.run(scenario, "loadng")


def test_worst_meters_and_loss_shares(relay_fails):
    assert details.worst_meters(plots.grouped(relay_fails)).rows == [["b", "50.00%"]]
    assert sum(figures.loss_shares(relay_fails).values()) == pytest.approx(5 / 25)


def test_delivery_over_time_falls_at_the_event(relay_fails):
    shares, edges, _ = relay_fails.plot().axes[0].patches[0].get_data()
    assert edges.tolist() == list(range(0, 1601, 200))
    assert shares[[0, 1, 3, 4]].tolist() == [1, 1, 0.5, 0.5]
    assert np.isnan(shares[5:]).all()


def test_on_demand_routes_converge_with_the_first_readings(relay_fails):
    times = figures.joining_s(relay_fails[0])
    assert len(times) == 3
    assert times.max() < 101
