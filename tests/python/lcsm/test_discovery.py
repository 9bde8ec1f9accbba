"""Discovery, the SNR threshold, backup routes and rediscovery."""

import random
from collections import Counter

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from lcsm.networks import network, parents, poll, run, sent, with_snr
from support import path


@pytest.mark.parametrize("preset", [None, "paper"])
@pytest.mark.parametrize("seed", range(3))
def test_layers_are_shortest_paths(seed, preset):
    chance = random.Random(seed)
    edges = [(chance.randrange(i), i) for i in range(1, 40)]
    edges = list(
        dict.fromkeys(edges + [tuple(sorted(chance.sample(range(40), 2))) for _ in range(30)])
    )
    matrix = np.zeros((40, 40))
    matrix[tuple(np.transpose(edges))] = 1
    hops = shortest_path(matrix, directed=False, indices=0)

    net = network(" ".join(f"{a}-{b}" for a, b in edges), preset=preset)
    assert {r.destination: r.hops for r in net.routes("0")} == {
        str(i): hops[i] for i in range(1, 40)
    }
    for meter, parent in parents(net, "0").items():
        assert [(r.next_hop, r.hops) for r in net.routes(meter)] == [(parent, hops[int(meter)])]


def test_the_papers_discovery_on_a_line_costs_the_sum_of_depths():
    net = network("r-a a-b b-c c-d", preset="paper", collection_interval_s=0)
    depths = 1 + 2 + 3 + 4
    routed = dict.fromkeys(["LPSTAMP", "LPACK", "GETN", "NLREP"], depths)
    assert net.control == {"NREQ": 5, "NRES": 4} | routed
    assert (net.counters("r")["formed"], net.counters()["joined"]) == (1, 4)


def test_discovery_time_is_when_the_last_list_arrives():
    net = network("r-a a-b b-c", "plc-bus", settle_s=200)
    last_list_s = sent(net, "NLREP")[-1][0].time_s
    airtime_s = (16 + 7) * 8 / 2400
    assert net.finish()["discovery_s"] == pytest.approx(last_list_s + airtime_s, abs=0.001)


def test_a_crowd_is_listed_over_several_frames():
    crowd = [f"m{i}" for i in range(40)]
    net = network("r-a " + " ".join(f"a-{m}" for m in crowd), discovery_passes=1)
    assert parents(net) == {"a": "r"} | dict.fromkeys(crowd, "a")
    assert any(fields["more"] for _, fields in sent(net, "NLREP"))


def test_hidden_meters_whose_answers_collide_are_all_found():
    star = " ".join(f"r-m{i}" for i in range(60))
    assert len(parents(network(star, "802.15.4", neighbours=1, settle_s=60))) == 60


def test_a_weak_link_is_a_backup_and_is_used_when_a_poll_fails():
    links = with_snr(r_a=30, a_b=30, r_b=8)
    assert parents(network(links, threshold_lqi=4 * (7 + 10)))["b"] == "r"

    net = network(links, threshold_lqi=4 * (9 + 10), collection_interval_s=0)
    assert parents(net)["b"] == "a"
    net.fail("a")
    assert poll(net, "b", wait_s=3) == {"delivered"}
    assert parents(net)["b"] == "r"
    assert not sent(net, "NREQ", since_s=20)


def test_the_worse_direction_decides_and_a_weak_link_beats_none():
    links = with_snr(r_a=30, a_b=30, b_c=8)
    links["links"] += [
        {"src": "r", "dst": "b", "snr_db": 30},
        {"src": "b", "dst": "r", "snr_db": 8},
    ]
    assert parents(network(links, threshold_lqi=100)) == {"a": "r", "b": "a", "c": "b"}


@pytest.mark.parametrize("follow_commands", [True, False])
def test_a_break_is_located_and_one_backup_serves_the_whole_subtree(follow_commands):
    net = network(
        "r-a r-b a-c b-c c-d d-e d-f", collection_interval_s=0, follow_commands=follow_commands
    )
    used = parents(net)["c"]
    spare = ({"a", "b"} - {used}).pop()
    net.cut(used, "c")
    assert poll(net, "e", "f") == {"delivered"}
    assert path(net, "f", "r") == ["f", "d", "c", spare, "r"]
    assert net.counters()["link_broken"] == 1
    assert not sent(net, "NREQ", since_s=20)


def test_without_a_backup_a_poll_waits_for_a_new_discovery():
    net = network("r-a a-m r-b b-c c-d d-m")
    net.fail("a")
    assert poll(net, "m") == {"delivered"}
    assert path(net, "m", "r") == ["m", "d", "c", "b", "r"]


def test_periodic_rediscovery_finds_a_new_link_and_interrupts_no_poll():
    net = network("r-a a-b b-c", rediscovery_interval_s=100)
    net.set_link("r", "c", pdr=1)
    net.set_link("c", "r", pdr=1)
    packets = []
    for _ in range(900):
        packets.append(net.poll("c"))
        net.advance(0.1)
    net.advance(1)
    assert parents(net)["c"] == "r"
    assert net.counters("r")["formed"] == 2
    assert Counter(map(net.fate, packets)) == {"delivered": 900}


def test_the_bus_discovers_500_meters():
    feeder = {"generator": "feeder", "nodes": 501}
    result = run(feeder, "plc-bus", "report", duration_s=4 * 3600, interval_s=1e6)
    assert result["discovery_s"] is not None
    assert len([route for route in result.routes if route.node == "0"]) == 500
