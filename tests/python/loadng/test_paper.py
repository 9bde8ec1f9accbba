"""What Yi and Clausen claim for the collection tree."""

import random

import networkx as nx
import pytest

import sgroute
from loadng.networks import cost_of, fate, formed, links_of, network, poll_all, random_mesh
from support import next_hop, path

SHAPES = [(2, 5), (3, 4), (4, 3)]


def balanced_tree(children, height):
    nodes = (1 - children**height) // (1 - children)  # equation 1
    return nodes, {"generator": "tree", "nodes": nodes, "branching": children}


def equation_5(nodes, children, height):
    return nodes * height - nodes + (nodes - height) // (1 - children)


@pytest.mark.parametrize("shape", SHAPES)
def test_building_takes_3n_broadcasts_and_downward_routes_add_equation_5(shape):
    nodes, tree = balanced_tree(*shape)
    floods = {"RREQ_TRIGGER": nodes, "HELLO": nodes, "RREQ_BUILD": nodes}
    assert formed(tree, downward_routes=False).control == floods
    net = formed(tree, downward_routes=True)
    assert poll_all(net) == {}
    assert net.control == floods | {"RREP": equation_5(nodes, *shape)}


@pytest.mark.parametrize("nodes", [10, 20, 40])
def test_plain_loadng_grows_as_n_squared(nodes):
    """In a wheel the root is each meter's neighbour, so no meter learns its route by relaying."""
    net = network(links_of(nx.wheel_graph(nodes)), "loadng", max_hops=255)
    assert all(fate(net, meter) == "delivered" for meter in net.nodes[1:])
    # A late copy that came a shorter way round is repeated as well.
    assert (nodes - 1) ** 2 <= net.control["RREQ"] <= 1.2 * (nodes - 1) ** 2


@pytest.mark.parametrize("seed", range(5))
def test_hop_counts_are_those_of_shortest_paths(seed):
    mesh = random_mesh(seed)
    net = formed(links_of(mesh), seed=seed, roots=["0"], metric="hops")
    shortest = nx.shortest_path_length(mesh, "0")
    del shortest["0"]
    assert {route.destination: route.cost for route in net.routes("0")} == shortest
    assert {meter: len(path(net, meter, "0")) - 1 for meter in shortest} == shortest


@pytest.mark.parametrize("protocol", ["loadng", "loadng-ctp", "loadng-g3"])
@pytest.mark.parametrize("seed", range(4))
def test_costs_are_those_of_shortest_paths(protocol, seed):
    mesh, chance, rows = random_mesh(seed), random.Random(seed), []
    for one, other, link in mesh.edges(data=True):
        snr_db = chance.randrange(10, 53)
        link["cost"] = 4 + round(10 * (255 - 4 * (snr_db + 10)) / 255)  # Kh + Kq x Norm(LQI)
        rows += [{"src": s, "dst": d, "snr_db": snr_db} for s, d in ((one, other), (other, one))]
    net = formed({"links": rows}, protocol, seed=seed, roots=["0"], metric="g3")
    shortest = nx.shortest_path_length(mesh, "0", weight="cost")
    for meter in sorted(net.nodes, key=shortest.get)[1:]:
        assert fate(net, meter) == "delivered"
        (cost,) = (route.cost for route in net.routes(meter) if route.destination == "0")
        assert cost == shortest[meter]


@pytest.mark.parametrize("seed", range(5))
def test_no_one_way_link_enters_the_tree(seed):
    mesh = random_mesh(seed)
    shortcuts = random.Random(seed).sample(sorted(map(sorted, nx.non_edges(mesh))), 60)
    one_way = [f"{a}>{b}" if i % 2 else f"{b}>{a}" for i, (a, b) in enumerate(shortcuts)]
    net = formed(" ".join([links_of(mesh), *one_way]), seed=seed, roots=["0"])
    used = {(route.node, route.next_hop) for node in net.nodes for route in net.routes(node)}
    assert all(mesh.has_edge(*link) for link in used)
    assert poll_all(net) == {}
    assert "RREQ" not in net.control


@pytest.mark.parametrize("length", range(1, 17))
@pytest.mark.parametrize("protocol", ["loadng", "loadng-ctp"])
def test_addresses_of_1_to_16_octets(protocol, length):
    net = formed("r-a a-b b-c c-d d-r", protocol, address_length=length, capture=True)
    net.fail("a")
    assert poll_all(net, ["b", "c", "d"]) == {}
    packets = [sgroute.decode("rfc5444", f.data) for f in net.frames if f.kind == "control"]
    assert {packet["messages"][0]["address_length"] for packet in packets} == {length}


def test_figure_3_smart_repair_stays_local():
    links = "D-S D-A D-B S-A S-B S-C A-x B-y x-z y-z"
    net = formed(links, capture=True, downward_routes=False)
    assert path(net, "C", "D") == ["C", "S", "D"]
    net.cut("S", "D")
    assert fate(net, "S") == "delivered"
    requests = {(f.source, f.target) for f in net.frames if f.message == "RREQ"}
    # C's route leads back through S, so by draft-yi-loadngsmartrreq it floods instead.
    assert requests == {("S", None), ("A", "D"), ("B", "D"), ("C", None)}
    assert net.control["RREQ"] == 4

    plain = formed(links, smart_rreq=False, downward_routes=False)
    plain.cut("S", "D")
    assert fate(plain, "S") == "delivered"
    assert plain.control["RREQ"] >= len(plain.nodes) - 1


@pytest.mark.parametrize(
    ("row", "column", "limit"), [(1, 1, 50), (3, 3, 50), (2, 4, 50), (9, 19, 200)]
)
def test_mending_a_path_in_a_grid_of_200(row, column, limit):
    net = formed({"generator": "grid", "nodes": 200, "columns": 20}, downward_routes=False)
    meter = str(20 * row + column)
    before = net.control
    net.cut(meter, next_hop(net, meter, "0"))
    assert fate(net, meter) == "delivered"
    assert 0 < cost_of(net, before) < limit


def test_figure_6_core_routers_join_as_leaves():
    core = {"nodes": ["S"], "name": "loadng"}
    net = formed("R-S R-A A-B B-C S-C S-E", override=core, downward_routes=False, capture=True)
    assert path(net, "C", "R") == ["C", "B", "A", "R"]
    assert net.routes("S") == net.routes("E") == []
    by_core = {frame.message for frame in net.frames if frame.source == "S"}
    assert by_core == {"RREQ_TRIGGER", "RREQ_BUILD"}
    assert fate(net, "S") == fate(net, "E") == "delivered"
    assert path(net, "E", "R") == ["E", "S", "R"]


def test_each_meter_reports_to_its_nearest_root_and_then_to_the_other():
    net = formed("r-a a-b b-c c-d d-s", roots=["r", "s"])
    assert [fate(net, meter) for meter in "abcd"] == ["delivered"] * 4
    net.fail("s")
    for _ in range(4):
        fate(net, "d")
    assert net.packets["root"].tolist()[:4] == ["r", "r", "s", "s"]
    assert net.packets.iloc[-1][["fate", "root"]].tolist() == ["delivered", "r"]


def test_any_router_becomes_a_root_with_one_call():
    net = formed("r-a a-b b-c c-d")
    net.become_root("d")
    net.advance(60)
    assert path(net, "r", "d") == list("rabcd")
    assert fate(net, "c") == fate(net, "d", "a") == "delivered"
    assert net.packets["root"][0] == "d"
    assert "RREQ" not in net.control


def test_a_late_joiner_needs_no_new_tree():
    net = network({"generator": "grid", "nodes": 49})
    net.fail("48")
    net.advance(60)
    net.recover("48")
    before = net.control
    assert fate(net, "48") == fate(net, "0", "48") == "delivered"
    assert cost_of(net, before) < 49
    assert net.control["RREQ_BUILD"] == before["RREQ_BUILD"]


def test_a_root_rebuilds_at_the_interval_given():
    net = network("r-a a-b", rebuild_interval_s=100)
    net.advance(350)
    assert net.control["RREQ_BUILD"] == 3 * 4


def test_without_local_repair_an_rerr_sets_the_source_seeking():
    net = formed("r-a a-b b-c r-x x-y y-z z-c", local_repair=False)
    net.cut("r", "a")
    assert [fate(net, "c") for _ in range(2)] == ["no_ack", "delivered"]
    assert net.control["RERR"] == 2
    assert path(net, "c", "r") == list("czyxr")


@pytest.mark.parametrize(("separate", "way_back"), [(False, "bxr"), (True, "byr")])
def test_separate_forward_and_reverse_routes(separate, way_back):
    """Razazian et al., section IV-B. Each way round is good one way and only viable the other."""
    good = [("r", "x"), ("x", "b"), ("b", "y"), ("y", "r")]
    rows = [{"src": one, "dst": other, "snr_db": 50} for one, other in good]
    rows += [{"src": other, "dst": one, "snr_db": 15} for one, other in good]
    net = network({"links": rows}, "loadng", metric="g3", separate_routes=separate)
    assert poll_all(net, ["b"]) == {}
    assert (path(net, "r", "b"), path(net, "b", "r")) == (list("rxb"), list(way_back))


def test_a_hello_too_long_for_a_frame_is_split():
    net = formed(links_of(nx.star_graph(60)), address_length=16, downward_routes=False)
    assert net.control["HELLO"] > 61
    assert all(next_hop(net, meter, "0") == "0" for meter in net.nodes[1:])
