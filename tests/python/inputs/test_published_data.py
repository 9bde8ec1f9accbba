"""Other people's files, against figures that a separate parser gave for them."""

import json

import numpy as np
import pytest

import sgroute
from sgroute import topology
from support import SCHUTTERWALD, cli, shared

TOWN = "pandapower-schutterwald/lv_schutterwald.json"


def inspect(relative, **keys):
    flags = [f"--set=topology.{key}={value}" for key, value in keys.items()]
    finished = cli("inspect", shared(f"data/{relative}"), "--json", *flags)
    assert finished.status == 0, finished.err
    return json.loads(finished.out)


def load(relative):
    return topology.read(sgroute.Scenario.load(shared(f"data/{relative}")).topology)


@pytest.mark.parametrize(
    ("file", "keys", "meters", "cable_m", "farthest_m"),
    [
        ("ieee-eulv-dss/Master.dss", {}, 55, 1431.5, 293.7),
        ("enwl-lvns/Network_8/Feeder_2/Master.dss", {}, 302, 10234.6, 769.5),
        ("csiro-lvft/A/Master.dss", {}, 82, 69.3, 32.5),
        ("csiro-lvft/G/Master.dss", {}, 59, 691.0, 278.0),
        ("csiro-lvft/H/Master.dss", {}, 48, 749.0, 358.2),
        ("csiro-lvft/M/Master.dss", {}, 58, 2043.4, 319.3),
        ("csiro-lvft/R/Master.dss", {}, 144, 5218.2, 650.5),
        ("csiro-lvft/W/Master.dss", {}, 136, 9601.5, 172.6),
        (TOWN, {"transformer": "T_idx_80"}, 140, 5597.2, 784.7),
        (TOWN, {"transformer": "T_idx_78"}, 169, 5499.2, 487.1),
    ],
)
def test_feeder(file, keys, meters, cable_m, farthest_m):
    facts = inspect(file, **keys)
    assert (facts["meters"], facts["roots"]) == (meters, ["dc"])
    assert facts["cable_m"] == pytest.approx(cable_m, abs=0.051)
    assert facts["farthest_m"] == pytest.approx(farthest_m, abs=0.051)


@pytest.mark.parametrize(("feeder", "cut_off"), [("H", 1), ("W", 127)])
def test_meters_that_are_cut_off_are_named(feeder, cut_off):
    assert len(inspect(f"csiro-lvft/{feeder}/Master.dss")["unreachable"]) == cut_off


def test_ieee_loads_keep_their_case_and_phase():
    feeder = load("ieee-eulv-dss/Master.dss")
    assert feeder.names[1:] == [f"LOAD{number}" for number in range(1, 56)]
    assert feeder.feeder.taps["phases"][1:4].tolist() == [0b001, 0b010, 0b001]
    assert feeder.positions[0].tolist() == [390872.663, 392887.379]


def test_a_town_lists_its_transformers():
    finished = cli("inspect", shared(f"data/{TOWN}"))
    assert finished.status == 2
    assert "14 transformers" in finished.err
    assert "T_idx_80 (140)" in finished.err


def test_the_grid_that_pandapower_ships():
    facts = sgroute.inspect({"topology": SCHUTTERWALD})
    assert (facts["meters"], facts["cable_m"]) == (140, pytest.approx(5597.2, abs=0.05))


@pytest.mark.parametrize(("keys", "figures"), [({}, (477, 49, 7)), ({"channel": 11}, (376, 42, 8))])
def test_k7(keys, figures):
    facts = inspect("k7-grenoble-6tisch/grenoble.k7.gz", usable_pdr=0.5, **keys)
    assert (facts["meters"], facts["medium"]) == (49, "802.15.4")
    assert (facts["links"], facts["reachable"], facts["depth"]) == figures


@pytest.mark.parametrize(
    ("file", "rows", "extent_m"),
    [("FloripaMeters1000", 998, (345, 765)), ("FloripaMetersCompleto29002", 29002, (6459, 9239))],
)
def test_longitudes_and_latitudes(file, rows, extent_m):
    positions = load(f"brazil-meters/{file}.txt").positions
    assert len(positions) == rows
    # A sphere and the WGS 84 ellipsoid differ by this much.
    assert np.ptp(positions, axis=0) == pytest.approx(extent_m, rel=0.005)


def test_buildings():
    town = load("osm-hamburg-buildings/germany-hh-stellingen-mid.geojson")
    assert len(town.names) == 351
    # The middles of buildings lie a little inside the extent of all corners.
    assert 0.9 < min(ratios := np.ptp(town.positions, axis=0) / (642, 663)) <= max(ratios) < 1
