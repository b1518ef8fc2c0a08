"""Distances over the ground."""

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats

EARTH_RADIUS_M = 6371008.7714


def distance_m(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Floats:
    """Great-circle distance in metres between places in degrees; good to 0.5 %.

    d = 2R asin √(sin²(Δφ/2) + cos φ₁ cos φ₂ sin²(Δλ/2)), on the mean sphere (Sinnott 1984).
    """
    start, end = np.radians(latitude), np.radians(to_latitude)
    across = np.radians(floats(to_longitude) - floats(longitude))
    half = np.sin((end - start) / 2) ** 2 + np.cos(start) * np.cos(end) * np.sin(across / 2) ** 2
    return floats(2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(half, 1))))
