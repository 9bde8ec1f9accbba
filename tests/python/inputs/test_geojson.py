import json

import pytest

from sgroute import InputError


def collection(*features, **members):
    listed = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": shape, "coordinates": at},
        }
        for shape, at, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members})


def square(x):
    return [[[x, 0], [x + 1, 0], [x + 10, 0], [x + 10, 10], [x, 10], [x, 0]]]


def test_points_keep_their_names(read):
    """On the equator of WGS 84, a degree of longitude is 111,319.5 m."""
    found = read(collection(("Point", [0, 0, 7], {"id": "007"}), ("Point", [0.01, 0], {"ID": 8})))
    assert found.names == ["007", "8"]
    assert found.positions[1] - found.positions[0] == pytest.approx([1113.195, 0], abs=0.01)


def test_only_buildings_and_roots_are_taken_from_a_map(read):
    text = collection(
        ("Polygon", square(0), {"building": "yes", "name": "house"}),
        ("MultiPolygon", [square(20), square(40)], {"building": "yes", "name": "pair"}),
        ("Polygon", square(90), {"leisure": "park"}),
        ("LineString", [[0, 0], [5, 5]], None),
        ("Point", [3, 4], {"name": "mast"}),
    )
    found = read(text, coordinates="x,y", roots=["mast"])
    assert found.names == ["house", "pair", "mast"]
    assert found.positions.tolist() == [[5, 5], [35, 5], [3, 4]]
    assert "2 of 5 features are not buildings" in found.notes[0]


def test_projected_coordinates(read):
    points = [("Point", [500_000, 5_400_000 + north], {}) for north in (0, 1000)]
    with pytest.raises(InputError, match="no longitude and latitude"):
        read(collection(*points))
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}
    south, north = read(collection(*points, crs=crs)).positions
    # UTM shrinks distances on its central meridian by 0.9996.
    assert north - south == pytest.approx([0, 1000 / 0.9996], abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(("Point", [0, 0], {}), ("Point", [None, 0], {})), r"features\[1\]: the coord"),
        (collection(("LineString", [[0, 0], [1, 1]], {})), "has no points or polygons"),
        ('{"type": "FeatureCollection", "features": [3]}', r"features\[0\]: is not a GeoJSON"),
        ('{"type":\n', "line 2, column 1: not valid JSON"),
        ("[1, 2]", "this JSON is neither"),
        pytest.param("[" * 100_000, "not usable JSON", id="deep"),
    ],
)
def test_mistakes_are_placed(read, text, message):
    with pytest.raises(InputError, match=rf"map\.geojson: {message}"):
        read(text, "map.geojson")
