"""The controller on its own."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from sgroute import Controller, InputError

TABLE_4 = {1: (0.78, 0.20), 2: (0.69, 0.42), 3: (0.31, 0.77), 4: (0.19, 0.88)}
NODES = 60
ROOTS = [0, 1]


def loaded_at_random(controller, chance):
    """Reports a random network, and returns its measurements. NaN is no link."""
    loss = chance.uniform(0, 0.3, (NODES, NODES))
    loss[(chance.random(loss.shape) > 0.07) | np.eye(NODES, dtype=bool)] = np.nan
    delay = chance.random(loss.shape)
    congestion, energy = chance.random(NODES), chance.uniform(0.2, 1, NODES)
    for node in range(NODES):
        ends = np.flatnonzero(np.isfinite(loss[node]))
        controller.report(
            node,
            {end: loss[node, end] for end in ends},
            delays={end: delay[node, end] for end in ends},
            congestion=congestion[node],
            energy=energy[node],
        )
    return loss, delay, congestion[:, None], energy[:, None]


@pytest.mark.parametrize("theta", [0, 1])
@pytest.mark.parametrize("seed", range(5))
def test_ranks_are_shortest_paths_in_each_class(seed, theta):
    controller = Controller(range(NODES), ROOTS, hysteresis=0, theta=theta)
    chance = np.random.default_rng(seed)
    for _ in range(2):  # the second time, ranks have to rise as well as fall
        loss, delay, congestion, energy = loaded_at_random(controller, chance)
        entries = controller.route()
        for number, (alpha, beta) in TABLE_4.items():
            costs = (alpha * (congestion + delay) + beta * loss) / (1 - theta * (1 - energy)) + 1
            ranks = dijkstra(np.nan_to_num(costs).T, indices=ROOTS, min_only=True)
            found = {int(e.node): e for e in entries if e.traffic_class == number}
            assert found.keys() == set(np.flatnonzero(np.isfinite(ranks))) - set(ROOTS)
            assert len(found) > NODES / 2
            for node, entry in found.items():
                # The library rounds each hop to a 128th.
                assert entry.rank == pytest.approx(ranks[node], abs=(entry.hops + 1) / 250)


def test_every_parent_ranks_below_its_child_whatever_the_hysteresis():
    controller = Controller(range(NODES), ROOTS, hysteresis=0.9)
    chance = np.random.default_rng(7)
    reserved = 0
    for _ in range(10):
        loaded_at_random(controller, chance)
        entries = controller.route()
        ranks = {(entry.node, entry.traffic_class): entry.rank for entry in entries}
        for entry in entries:
            reserved += len(entry.parents) - 1
            assert len(set(entry.parents)) == len(entry.parents)
            for parent in entry.parents:
                is_root = int(parent) in ROOTS
                assert is_root or ranks[parent, entry.traffic_class] < entry.rank
    assert reserved > 100


def diamond(**parameters):
    controller = Controller(["r", "a", "b", "m"], "r", **parameters)
    controller.report("a", {"r": 0})
    controller.report("b", {"r": 0})
    return controller


def parents_of_m(controller):
    return {e.traffic_class: e.parents for e in controller.route() if e.node == "m"}


def test_urgent_classes_avoid_congestion_and_assured_ones_loss():
    controller = diamond()
    controller.report("a", {"r": 0}, congestion=0.5)
    controller.report("m", {"a": 0, "b": 0.28})
    assert parents_of_m(controller) == {1: ("b", "a"), 2: ("b", "a"), 3: ("a", "b"), 4: ("a", "b")}


def test_a_parent_is_kept_until_another_beats_it_by_the_hysteresis():
    controller = diamond(classes=1, beta=[1], hysteresis=0.125)
    for loss, expected in [(0.0, "a"), (0.15, "a"), (0.2, "b"), (0.0, "b")]:
        controller.report("m", {"a": loss, "b": 0.05})
        assert parents_of_m(controller)[1][0] == expected


def test_a_link_over_the_admission_limit_is_a_last_resort():
    for limit, expected in [(0.3, "a"), (1, "r")]:
        controller = diamond(max_link_loss=limit)
        controller.report("m", {"r": 0.9, "a": 0})
        assert parents_of_m(controller)[1][0] == expected
    controller = diamond()
    controller.report("m", {"r": 0.9, "a": 1})
    assert parents_of_m(controller)[1] == ("r",)


def test_two_classes_take_their_own_weights_from_table_4():
    controller = Controller(["r", "m"], ["r"], classes=2)
    controller.report("m", {"r": 0.25}, congestion=0.5)
    equations_13_and_14 = [0.81 * 0.5 + 0.34 * 0.25 + 1, 0.43 * 0.5 + 0.78 * 0.25 + 1]
    assert [e.rank for e in controller.route()] == pytest.approx(equations_13_and_14, abs=1 / 250)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda: Controller(["r", "r"], "r"), "nodes: 'r' is repeated"),
        (lambda: Controller([], []), "nodes: needs 1 to"),
        (lambda: Controller(["r"], []), "roots: needs at least one"),
        (lambda: Controller(["root"], "rot"), "roots: unknown node 'rot'; did you mean 'root'"),
        (lambda: diamond(alpha=[2]), "alpha: must be from 0 to 1"),
        (lambda: diamond(thetta=1), "unknown parameter 'thetta'"),
        (lambda: diamond().report("m", {"a": 1.5}), "node 'm': link to 'a': must be from 0 to 1"),
        (lambda: diamond().report("m", {"m": 0}), "node 'm': has a link to itself"),
        (lambda: diamond().report("m", {}, delays={"a": 0}), "has a delay to 'a', but no link"),
        (lambda: diamond().report("m", {}, energy=[1, 1]), "energy: must be one number"),
        (lambda: diamond().report("m", ["a"]), "node 'm': links: must map neighbours to numbers"),
        (lambda: diamond(links=1).report("m", {"a": 0, "b": 0}), "node 'm': has 2 links"),
    ],
)
def test_bad_input_is_refused_with_its_place(act, message):
    with pytest.raises(InputError, match=message):
        act()
