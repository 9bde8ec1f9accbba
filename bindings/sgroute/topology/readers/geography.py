"""Longitude and latitude as metres on a local map."""

import numpy as np
from numpy.typing import NDArray

from sgroute.errors import import_extra

Points = NDArray[np.float64]  # a row of two numbers for each

# A metering network spans well under a degree. As metres, that would fit on a desk.
_WIDEST_DEGREES = 1.0


def within_degrees(points: Points) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def look_like_degrees(points: Points) -> bool:
    """Whether points, in either order, are a tight cluster away from the origin."""
    tight = 0 < np.ptp(points, axis=0).max() < _WIDEST_DEGREES < np.abs(points).max()
    return bool(tight) and (within_degrees(points) or within_degrees(points[:, ::-1]))


def to_metres(lon_lat: Points) -> Points:
    """East and north of the points' middle, in the azimuthal equidistant projection of WGS 84."""
    pyproj = import_extra("pyproj", "grid")
    lon, lat = lon_lat.T
    # A mean of directions, so that a town on the 180th meridian stays in one piece.
    middle = np.angle(np.exp(1j * np.radians(lon)).mean(), deg=True)
    project = pyproj.Proj(proj="aeqd", lon_0=middle, lat_0=np.median(lat), ellps="WGS84")
    return np.column_stack(project(lon, lat))
