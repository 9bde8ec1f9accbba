"""GeoJSON (RFC 7946): a node at each point, and in the middle of each building."""

import re
from collections import Counter
from typing import Any

import numpy as np

from sgroute import limits
from sgroute.errors import InputError, import_extra, place
from sgroute.schema import TopologySection
from sgroute.topology.model import Topology
from sgroute.topology.readers import geography
from sgroute.topology.readers.geography import Points

Feature = dict[str, Any]

_PLACED = ("Point", "MultiPoint", "Polygon", "MultiPolygon")
_NAME_KEYS = ("id", "name", "@id", "osm_id", "ref")


def _features(document: dict[str, Any]) -> list[Feature]:
    """Each feature as its geometry and its properties, whose keys are in lower case."""
    if document["type"] == "FeatureCollection":
        found = document.get("features")
    else:
        found = [document if document["type"] == "Feature" else {"geometry": document}]
    if not isinstance(found, list):
        raise InputError("features: must be a list")
    features = []
    for number, feature in enumerate(found):
        try:
            properties = (feature.get("properties") or {}).items()
            geometry = feature.get("geometry") or {}
            features.append(
                {key.strip().lower(): value for key, value in properties}
                | {"feature id": feature.get("id"), "feature number": number}
                | {"shape": geometry.get("type"), "coordinates": geometry.get("coordinates")}
            )
        except AttributeError:
            raise InputError(f"features[{number}]: is not a GeoJSON feature") from None
    return features


def _names(features: list[Feature]) -> list[str]:
    """From the first property that tells all features apart, else from whatever each has."""
    options = [
        ["" if feature.get(key) is None else str(feature[key]) for feature in features]
        for key in (*_NAME_KEYS, "feature id", "feature number")
    ]
    for names in options[:-1]:
        if all(names) and len(set(names)) == len(names):
            return names
    names = [next(filter(None, own)) for own in zip(*options, strict=True)]
    counts = Counter(names)
    numbers = options[-1]
    return [n if counts[n] == 1 else f"{n} ({k})" for n, k in zip(names, numbers, strict=True)]


def _points(coordinates: Any) -> Points:
    points = np.array([position[:2] for position in coordinates], np.float64)
    if points.shape[1:] != (2,) or not (np.abs(points) < 1e8).all():
        raise ValueError
    return points


def _centroid(outlines: list[Points]) -> Points:
    origin = outlines[0][0]  # small differences keep their precision
    centres, areas = [], []
    for outline in outlines:
        corners = outline - origin
        following = np.roll(corners, -1, axis=0)
        cross = corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]
        if area := cross.sum():
            centres.append(cross @ (corners + following) / (3 * area))
            areas.append(abs(area))
    middle: Points = origin + np.average(centres, axis=0, weights=areas) if areas else origin
    return middle


def _positions(feature: Feature) -> Points:
    shape, coordinates = feature["shape"], feature["coordinates"]
    try:
        parts = coordinates if shape.startswith("Multi") else [coordinates]
        if shape.endswith("Point"):
            return _points(parts)
        return _centroid([_points(rings[0]) for rings in parts])[np.newaxis]
    except (LookupError, TypeError, ValueError, OverflowError):
        where = f"features[{feature['feature number']}]"
        raise InputError(f"{where}: the coordinates do not make a {shape}") from None


def _from_named_system(points: Points, crs: Any) -> Points:
    """GIS programs still write the `crs` member of GeoJSON's 2008 edition."""
    if "CRS84" in str(crs):
        return points
    code = re.search(r"EPSG[:/][\d.]*?[:/]?(\d{4,6})\b", str(crs), re.I)
    if code is None:
        raise InputError("names no EPSG code; set topology.coordinates")
    pyproj = import_extra("pyproj", "grid")
    try:
        transformer = pyproj.Transformer.from_crs(int(code[1]), 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"EPSG:{code[1]} is not known; set topology.coordinates") from None
    return np.column_stack(transformer.transform(*points.T))


def _metres(points: Points, names: list[str], crs: Any, order: str | None) -> Points:
    if order == "x,y":
        return points
    if order == "lat,lon":
        points = points[:, ::-1]
    elif order is None and crs:
        with place("crs"):
            points = _from_named_system(points, crs)
    if not geography.within_degrees(points):
        index = next(n for n, point in enumerate(points) if not geography.within_degrees(point))
        raise InputError(
            f"{names[index]!r} is at {points[index].tolist()}, which is no longitude and latitude; "
            "for metres, set topology.coordinates to 'x,y'"
        )
    return geography.to_metres(points)


def read(document: dict[str, Any], section: TopologySection) -> Topology:
    features = _features(document)
    placed = [feature for feature in features if feature["shape"] in _PLACED]
    # A map's export also holds trees, parks and signs.
    is_building = [feature.get("building") not in (None, "no", False) for feature in placed]
    mapped = any(b and "Polygon" in f["shape"] for f, b in zip(placed, is_building, strict=True))
    if mapped:
        roots = set(section.roots or ())
        placed = [
            feature
            for feature, building in zip(placed, is_building, strict=True)
            if building or roots & {str(feature.get(key)) for key in (*_NAME_KEYS, "feature id")}
        ]
    if not placed:
        raise InputError("has no points or polygons")

    names: list[str] = []
    positions = [_positions(feature) for feature in placed]
    limits.check(sum(map(len, positions)), limits.NODES, "nodes")
    for name, own in zip(_names(placed), positions, strict=True):
        names += [name] if len(own) == 1 else [f"{name}/{n}" for n in range(len(own))]
    notes = []
    if left_out := len(features) - len(placed):
        kinds = "buildings" if mapped else "points or polygons"
        notes.append(f"{left_out} of {len(features)} features are not {kinds}, and were left out")
    metres = _metres(np.vstack(positions), names, document.get("crs"), section.coordinates)
    return Topology(names, positions=metres, notes=notes)
