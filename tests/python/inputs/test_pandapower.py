import json
import sys

import pandapower as pp
import pytest

import sgroute
from sgroute import InputError
from sgroute.topology.links import cable_distances_m

CABLE = "NAYY 4x150 SE"


@pytest.fixture(scope="module")
def net():
    """North feeds buses 1, 2 and 3, and South 4. Bus 5 hangs on an open switch."""
    grid = pp.create_empty_network()
    pp.create_ext_grid(grid, pp.create_bus(grid, 20))
    pp.create_buses(grid, 5, 0.4, geodata=[(100.0 * bus, 0.0) for bus in range(1, 6)])
    for name, bus in (("North", 1), ("South", 4)):
        pp.create_transformer(grid, 0, bus, "0.4 MVA 20/0.4 kV", name=name)
    pp.create_line(grid, 1, 2, 0.1, CABLE)
    pp.create_switch(grid, 2, 3, "b")
    pp.create_switch(grid, 4, pp.create_line(grid, 3, 4, 0.2, CABLE), "l", closed=False)
    pp.create_switch(grid, 3, 5, "b", closed=False)
    pp.create_load(grid, 2, 0.001, name="007", type="HH")
    pp.create_load(grid, 2, 0.001, name="pump", type="HP")
    pp.create_load(grid, 2, 0.001, name="gone", in_service=False)
    pp.create_load(grid, 5, 0.001, name="cut off")
    pp.create_load(grid, 4, 0.001, name="other")
    pp.create_asymmetric_load(grid, 3, p_c_mw=0.001)
    return grid


@pytest.mark.parametrize("saved", [False, True])
def test_a_feeder_ends_at_open_switches(read, net, saved):
    found = read(pp.to_json(net) if saved else net, transformer="North")
    assert found.names == ["dc", "007", "cut off", "asymmetric_load 0"]
    assert cable_distances_m(found.feeder).tolist() == [0, 100, float("inf"), 100]
    assert found.feeder.taps["phases"].tolist() == [0b111, 0b111, 0b111, 0b100]
    assert found.positions[:, 0].tolist() == [100, 200, 500, 300]
    assert "1 heat pumps" in found.notes[0]


def test_choices(read, net):
    assert read(net, transformer="North", load_types=["HH", "HP"]).names == ["dc", "007", "pump"]
    with pytest.raises(InputError, match=r"North \(3\), South \(1\)"):
        read(net)
    with pytest.raises(InputError, match=r"topology\.transformer: .* did you mean 'North'"):
        read(net, transformer="Nort")
    with pytest.raises(InputError, match=r"topology\.load_types: .* did you mean 'HH'"):
        read(net, load_types="hh")


def test_a_file_cannot_name_a_module_to_import(read, net, tmp_path, monkeypatch):
    (tmp_path / "named_by_a_grid.py").write_text("class Thing: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    document = json.loads(pp.to_json(net))
    document["_object"]["name"] = {"_module": "named_by_a_grid", "_class": "Thing", "_object": "{}"}
    document["_object"]["bus"]["_module"] = "named_by_a_grid"
    assert read(json.dumps(document), transformer="South").names == ["dc", "other"]
    assert "named_by_a_grid" not in sys.modules


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [("length_km", -1.0, "length_km must be"), ("to_bus", 99, "to_bus is 99, but there is no")],
)
def test_mistakes_are_placed(read, net, column, value, message):
    document = json.loads(pp.to_json(net))
    lines = json.loads(document["_object"]["line"]["_object"])
    lines["data"][1][lines["columns"].index(column)] = value
    document["_object"]["line"]["_object"] = json.dumps(lines)
    with pytest.raises(InputError, match=rf"grid\.json: line 1: {message}"):
        read(json.dumps(document), "grid.json")


def test_a_shipped_network():
    """Kerber's first rural overhead network is one line of 13 houses, 21 m apart."""
    facts = sgroute.inspect("pandapower:create_kerber_landnetz_freileitung_1")
    assert (facts["meters"], facts["farthest_m"]) == (13, pytest.approx(13 * 21))


@pytest.mark.parametrize("name", ["runpp", "os.getcwd", "create_empty_network", "get_pp_net"])
def test_only_network_constructors_can_be_named(name):
    with pytest.raises(InputError, match="unknown pandapower network"):
        sgroute.inspect(f"pandapower:{name}")
