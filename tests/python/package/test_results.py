"""Traffic, events and the figures that come out, on networks small enough to work by hand."""

import numpy as np
import pytest

import sgroute
from sgroute import EngineError, _core, arrays, comparison, experiment, metrics
from sgroute.arrays import Fate
from sgroute.engines import native
from support import graph


def run(topology="r-a a-b", protocol="loadng-ctp", **keys):
    scenario = {"topology": graph(topology), "duration_s": 200, **keys}
    return sgroute.run(scenario, protocol)[0]


def steady(pattern="report", **keys):
    return {"pattern": pattern, "interval_s": 10, "start_s": 100, **keys}


def meter(result, name):
    return next(row for row in result["per_node"] if row["id"] == name)


@pytest.mark.parametrize(("pattern", "trips"), [("report", 1), ("command", 1), ("poll", 2)])
def test_each_pattern_takes_a_millisecond_a_hop(pattern, trips):
    result = run(traffic=steady(pattern))
    assert (result["sent"], result["delivered"], result["pdr"]) == (20, 20, 1)
    assert result["delay_mean_s"] == pytest.approx(0.0015 * trips)
    assert result["delay_p95_s"] == pytest.approx(0.002 * trips)
    far = meter(result, "b")
    assert (far["hops_mean"], far["by_root"]) == (2, {"r": 10})
    assert far["longest_gap_s"] == pytest.approx(10)
    assert 190 < far["last_delivery_s"] < 200.01
    # Each data frame and each RREP has an acknowledgement.
    unicasts = 30 * trips + result["control"].get("RREP", 0)
    assert result["frames"] == 9 + 2 * unicasts


def test_a_failed_meter_offers_nothing_but_is_still_polled():
    outage = [
        {"at_s": 120, "action": "fail", "node": "b"},
        {"at_s": 150, "action": "recover", "node": "b"},
    ]
    reported = meter(run(traffic=steady(), event=outage), "b")
    assert (reported["sent"], reported["delivered"]) == (7, 7)
    assert reported["longest_gap_s"] == pytest.approx(40, abs=1)
    polled = meter(run(traffic=steady("poll"), event=outage), "b")
    assert (polled["sent"], polled["delivered"], polled["unavailable_s"]) == (10, 7, 30)


def test_a_blackout_does_not_mend_a_failed_meter():
    events = [
        {"at_s": 10, "action": "fail", "node": "b"},
        {"at_s": 110, "action": "blackout", "for_s": 30},
    ]
    result = run(traffic=steady(), event=events)
    assert [meter(result, name)["sent"] for name in "ab"] == [7, 0]
    assert meter(result, "a")["delivered"] == 7


def test_set_link_can_cut_a_link_and_make_a_new_one():
    def link(src, dst, pdr):
        return {"at_s": 150, "action": "set-link", "src": src, "dst": dst, "pdr": pdr}

    result = run(traffic=steady(), event=[link("b", "a", 0), link("b", "r", 1), link("r", "b", 1)])
    packets = result.packets
    assert packets[packets.meter == "b"].hops.tolist() == [2] * 5 + [1] * 5


def test_what_is_still_queued_at_the_end_is_in_flight():
    result = run(
        "r-a",
        "loadng",
        medium={"name": "ideal", "hop_delay_s": 1, "queue_frames": 20},
        duration_s=400,
        traffic={"pattern": "report", "interval_s": 0.5},
    )
    assert result["in_flight"] >= 19
    assert result["dropped"]["queue_full"] > 0
    assert result["delivered"] + sum(result["dropped"].values()) + result["in_flight"] == 800


def test_a_packet_with_no_fate_fails_the_run():
    scenario = sgroute.Scenario(topology=graph("r-a"), protocol="loadng", duration_s=2000)
    resolved = experiment.resolve(scenario, 1)
    contender = experiment.contender(resolved, scenario.protocol[0], "x")
    record = native.run(resolved, contender, False, lambda done: None)
    record.readings["fate"][0] = Fate.OFFERED
    with pytest.raises(EngineError, match="1 packets were neither"):
        metrics.summarise(resolved, contender, "native", record, resolved.duration_us)


def test_classes_and_poisson_arrivals():
    traffic = [steady(**{"class": 2}), steady(arrivals="poisson", interval_s=0.1, **{"class": 5})]
    result = run(traffic=traffic)
    periodic, poisson = result["per_class"]
    assert (periodic["class"], periodic["sent"], poisson["class"]) == (2, 20, 5)
    assert poisson["sent"] == pytest.approx(2000, abs=4 * 2000**0.5)
    gaps = np.diff(result.packets.query("meter == 'a' and `class` == 5").offered_s)
    assert gaps.std() / gaps.mean() == pytest.approx(1, abs=0.15)


def test_a_battery_runs_out_after_the_frames_that_it_can_pay_for():
    free = {"transmit_output_w": 0, "receive_circuit_w": 0}
    result = run(
        "r-a r-b",
        medium={"name": "ideal", "transmit_circuit_w": 1000, **free},  # a joule a frame
        battery=[{"joules": 7.5, "nodes": "a"}, {"joules": 26, "nodes": "b"}],
        traffic=steady(),
    )
    # Three frames build the tree, so the fifth reading is the last.
    assert meter(result, "a")["delivered"] == 5
    assert result["lifetime_s"] == meter(result, "a")["last_delivery_s"]
    # One battery is empty and one half full: equation 15 gives 1/8, of a possible 1/2.
    assert result["fairness"] == pytest.approx(0.75)


def test_congestion_delays_only_while_it_lasts():
    event = {"at_s": 120, "action": "congest", "node": "a", "for_s": 40, "load": 0.9}
    packets = run("r-a", traffic=steady(interval_s=0.05), event=event).packets
    during = packets.offered_s.between(120, 160.5)
    # An M/D/1 queue at 90% load waits 4.5 service times; with our own 2% on top, 5.75.
    assert 0.004 < packets.delay_s[during].mean() < 0.010
    assert packets.delay_s[~during].max() == pytest.approx(0.001)


def test_delivery_over_time_is_a_sliding_window():
    result = run("r-a", traffic=steady(), event={"at_s": 150, "action": "fail", "node": "r"})
    assert result.delivery_over_time(40, 10).loc[[150, 170, 190]].tolist() == [1, 0.5, 0]


def test_undefined_figures_are_null():
    result = run(traffic=[])
    assert [result[key] for key in ("sent", "pdr", "delay_mean_s", "fairness")] == [0, *[None] * 3]
    assert meter(result, "a")["longest_gap_s"] is None


def test_intervals_are_students_t_and_differences_are_paired():
    found = comparison.estimate([1, 2, 3, 4, None])
    assert (found.mean, found.count) == (2.5, 4)
    assert found.high - found.mean == pytest.approx(3.182446 * (5 / 3 / 4) ** 0.5)

    def runs(label, values):
        return [{"label": label, "seed": seed, "pdr": pdr} for seed, pdr in enumerate(values)]

    ahead = runs("a", [0.51, 0.72, 0.93])
    assert "within noise" in comparison.verdict(ahead + runs("b", [0.9, 0.7, 0.5]))
    assert "a did best" in comparison.verdict(ahead + runs("b", [0.41, 0.61, 0.83]))
    assert "one seed cannot tell" in comparison.verdict(ahead[:1] + runs("b", [0.1]))


def test_numpy_types_match_the_c_structs():
    assert len(arrays.EVENT_NAMES) <= _core.SGR_MAX_EVENT_TYPES
    assert max(len(p.messages) for p in sgroute.protocols().values()) <= _core.SGR_MAX_MESSAGE_TYPES
    network = sgroute.Network({"topology": graph("r-a")}, "loadng")
    network.advance(2)
    network.send("a", size=77, traffic_class=3)
    row = network.packets.iloc[0]
    assert (row["meter"], row["bytes"], row["class"], row["offered_s"]) == ("a", 77, 3, 2)
