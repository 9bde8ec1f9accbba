"""Polls, commands, collection rounds and deaf meters."""

import pytest

from lcsm.networks import MEDIA, network, parents, poll, run, sent
from support import SCHUTTERWALD, shared


@pytest.mark.parametrize("roots", [["0"], ["0", "15"]])
@pytest.mark.parametrize("pattern", ["poll", "report", "command"])
@pytest.mark.parametrize("medium", MEDIA)
def test_every_pattern_on_every_medium(medium, pattern, roots):
    grid = {"generator": "grid", "nodes": 16, "roots": roots}
    result = run(grid, medium, pattern, duration_s=5400, interval_s=900, stop_s=3600)
    assert result["delivered"] == result["sent"] == 4 * (16 - len(roots))


def test_a_report_waits_for_the_next_round():
    net = network("r-a a-b", collection_interval_s=100, settle_s=20)
    packets = [net.send("b") for _ in range(7)]
    net.advance(75)
    assert {net.fate(number) for number in packets} == {"in_flight"}
    net.advance(10)
    assert {net.fate(number) for number in packets} == {"delivered"}
    assert net.counters("r")["round_ended"] == 2
    # Two readings of 107 octets fit the 256 of one RRES.
    batches = [len(fields["readings"]) for f, fields in sent(net, "RRES", 20) if f.source == "b"]
    assert batches == [2, 2, 2, 1]


def test_lost_responses_are_asked_for_again_and_counted_once():
    line = {"generator": "line", "nodes": 4, "pdr": 0.9}
    medium = {"name": "ideal", "retries": 0}
    result = run(line, medium, "report", duration_s=4000, interval_s=30, stop_s=3600)
    # Without a second request, 1 - 0.9 ** 2 of the average meter's readings would be lost.
    assert result["pdr"] > 0.97
    assert result["duplicates"] == 0


@pytest.mark.parametrize(("outage_s", "links_broken"), [(0.1, 0), (4, 1)])
def test_a_command_whose_response_is_lost_is_carried_out_once(outage_s, links_broken):
    net = network("r-a a-b", collection_interval_s=0, repair_delay_s=30)
    net.set_link("b", "a", pdr=0)
    command = net.send("r", "b")
    net.advance(outage_s)
    net.set_link("b", "a", pdr=1)
    net.advance(60)
    assert net.counters("r")["link_broken"] == links_broken
    assert len([frame for frame, _ in sent(net, "RREQ") if frame.target == "b"]) > 1
    assert net.fate(command) == "delivered"
    assert net.finish()["duplicates"] == 0


def test_meters_cannot_reach_each_other():
    net = network("r-a r-b")
    packets = net.send("a", "b"), net.send("a", "r")
    net.advance(40)
    assert [net.fate(number) for number in packets] == ["no_route", "delivered"]


def test_reports_move_to_the_concentrator_that_is_left():
    net = network("r-a a-b b-s", roots=["r", "s"])
    assert {route.destination: route.next_hop for route in net.routes("a")} == {"r": "r", "s": "b"}
    net.fail("r")
    packets = [net.send("a"), net.send("b")]
    net.advance(100)
    assert {net.fate(number) for number in packets} == {"delivered"}


@pytest.mark.parametrize("medium", MEDIA)
def test_a_deaf_meter_three_hops_out_is_read_through_its_neighbours_once(medium):
    topology = "r-a a-b a-c b-c d>b d>c"
    result = run(topology, medium, "report", duration_s=7200, interval_s=60, nodes=["d"])
    (deaf,) = [meter for meter in result["per_node"] if meter["id"] == "d"]
    assert deaf["delivered"] >= 0.9 * deaf["sent"] == 0.9 * 120
    assert deaf["hops_mean"] == 3
    assert result["duplicates"] == 0


def test_only_one_of_many_carriers_spends_airtime_on_a_deaf_reading():
    net = network(" ".join(f"r-m{i} d>m{i}" for i in range(10)), settle_s=200)
    reading = net.send("d")
    net.advance(60)
    assert net.fate(reading) == "delivered"
    assert sum(len(fields["readings"]) for _, fields in sent(net, "RRES")) == 1


def test_a_concentrator_that_hears_a_deaf_meter_takes_its_reading():
    net = network("r-a d>r", settle_s=200)
    reading = net.send("d")
    net.advance(1)
    assert net.fate(reading) == "delivered"
    assert len(sent(net, "DFREAD")) == 3
    assert net.finish()["duplicates"] == 0


def test_a_deaf_meter_that_nobody_hears_loses_its_reading_by_name():
    net = network("r-a d>a", settle_s=200)
    net.set_link("d", "a", pdr=0)
    reading, request = net.send("d"), net.poll("d")
    net.advance(200)
    assert (net.fate(reading), net.fate(request)) == ("no_ack", "no_route")


def test_a_meter_goes_deaf_and_hears_again():
    net = network("r-a a-d")
    net.set_link("a", "d", pdr=0)
    reading = net.send("d")
    net.advance(300)
    assert net.fate(reading) == "delivered"
    assert net.counters("d")["left"] == 1
    assert not net.routes("d")

    net.set_link("a", "d", pdr=1)
    net.advance(1300)
    assert parents(net)["d"] == "a"
    since_s, reading = net.now_s, net.send("d")
    assert poll(net, "d") == {net.fate(reading)} == {"delivered"}
    assert not sent(net, "DFREAD", since_s)
    assert net.counters("d")["joined"] == 2


@pytest.mark.parametrize("shortcut", ["r>c", "c>r"])
@pytest.mark.parametrize("medium", ["ideal", "plc-bus", "g3-cenelec-a"])
def test_a_one_way_shortcut_costs_under_5_percent_of_polls(medium, shortcut):
    result = run(f"r-a a-b b-c {shortcut}", medium, "poll", duration_s=7200, interval_s=120)
    assert min(meter["delivered"] / meter["sent"] for meter in result["per_node"]) > 0.95


def enwl():
    return {"file": str(shared("data/enwl-lvns/Network_8/Feeder_2/Master.dss"))}


@pytest.mark.parametrize("topology", [enwl, SCHUTTERWALD.copy], ids=["enwl", "schutterwald"])
def test_hourly_polls_read_99_percent_of_a_real_feeder(topology):
    result = run(
        topology(), "g3-cenelec-a", "poll", duration_s=6 * 3600, interval_s=3600, stop_s=5 * 3600
    )
    reachable = [meter for meter in result["per_node"] if meter["reachable"]]
    assert len(reachable) >= 140
    assert sum(meter["delivered"] for meter in reachable) >= 0.99 * 5 * len(reachable)
