"""Gateway choice over the collection tree (Okabayashi, Passos and Albuquerque)."""

import math

import pytest

from loadng.networks import formed

# The meter m is 1, 2 and 4 hops from the three roots. The way to t passes the root r.
LINKS = "m-r m-a a-s r-b b-c c-t"
HOPS = {"r": 1, "s": 2, "t": 4}
READINGS = 3000


def report(readings=READINGS, fail=None, **parameters):
    net = formed(LINKS, roots=list(HOPS), **parameters)
    if fail:
        net.fail(fail)
    for _ in range(readings):
        net.send("m")
        net.advance(0.05)
    net.advance(60)
    return net.finish()


@pytest.mark.parametrize("alpha", [0, 0.3, 0.6, 1])
def test_shares_follow_equation_2(alpha):
    weights = {root: 1 / hops for root, hops in HOPS.items() if 1 / hops >= alpha}
    arrived = report(gateway="ddsa", alpha=alpha).packets["root"].value_counts()
    for root in HOPS:
        share = weights.get(root, 0) / sum(weights.values())
        error = math.sqrt(READINGS * share * (1 - share))
        assert arrived[root] == pytest.approx(READINGS * share, abs=4 * error)


def test_best_is_the_default():
    assert set(report(100).packets["root"]) == {"r"}


def test_each_copy_arrives_but_counts_once():
    run = report(100, gateway="ddsa", alpha=0, copies=3)
    assert (run["delivered"], run["duplicates"]) == (100, 200)


def test_a_dead_gateway_leaves_the_draw():
    packets = report(400, fail="s", gateway="ddsa", alpha=0).packets
    assert set(packets["fate"][200:]) == {"delivered"}
    assert set(packets["root"][200:]) == {"r", "t"}


def test_with_no_gateway_left_readings_are_dropped_by_name():
    net = formed("r-m", gateway="ddsa")
    net.fail("r")
    packet = net.send("m")
    net.advance(60)
    assert net.fate(packet) == "no_route"
