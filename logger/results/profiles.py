"""Places as distances along a profile."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tieback.logger.results.positions import Position
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M, distance_m

# Places scattered less widely than this, for their length, are a line.
_LINE_WIDTH = 0.2


class Profile(NamedTuple):
    along_km: Floats
    bearing_deg: float | None  # None where it follows the route, as over an area

    @property
    def label(self) -> str:
        if self.bearing_deg is None:
            return "km along the route, in the order first read"
        return f"km along the line, bearing {self.bearing_deg:03.0f}°"


def profile_of(places: Sequence[Position]) -> Profile:
    """Places near one straight line are projected on it, whatever the order they were read in."""
    latitude, longitude = np.transpose(places)
    east = np.unwrap(longitude, period=360) * np.cos(np.radians(latitude.mean()))
    plane_km = np.radians([east - east.mean(), latitude - latitude.mean()]) * EARTH_RADIUS_M / 1000
    (across, along), axes = np.linalg.eigh(plane_km @ plane_km.T)
    if across >= _LINE_WIDTH**2 * along:
        legs_m = distance_m(latitude[:-1], longitude[:-1], latitude[1:], longitude[1:])
        return Profile(floats(np.cumsum([0, *legs_m])) / 1000, None)
    way = axes[:, 1] * (-1 if axes[:, 1] @ plane_km[:, 0] > 0 else 1)  # away from the first
    along_km = way @ plane_km
    return Profile(along_km - along_km.min(), float(np.degrees(np.arctan2(*way)).round() % 360))
