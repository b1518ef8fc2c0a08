"""Directions over the ground."""

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M


def bearing_deg(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Floats:
    """The way that a great circle sets out, in degrees clockwise from true north; good to 0.2°.

    tan Az = cos φ₂ sin Δλ / (cos φ₁ sin φ₂ - sin φ₁ cos φ₂ cos Δλ), on a sphere (Snyder 1987,
    Map Projections: A Working Manual, chapter 5).
    """
    start, end = np.radians(latitude), np.radians(to_latitude)
    across = np.radians(floats(to_longitude) - floats(longitude))
    north = np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(across)
    return floats(np.degrees(np.arctan2(np.cos(end) * np.sin(across), north)) % 360)


def east_north_m(
    latitude: ArrayLike, longitude: ArrayLike, from_latitude: float, from_longitude: float
) -> tuple[Floats, Floats]:
    """Metres from a place nearby, for a sketch map: x = R Δλ cos φ₀, y = R Δφ (Snyder, ch. 12)."""
    across = (floats(longitude) - from_longitude + 180) % 360 - 180
    east_m = EARTH_RADIUS_M * np.radians(across) * np.cos(np.radians(from_latitude))
    return floats(east_m), floats(EARTH_RADIUS_M * np.radians(floats(latitude) - from_latitude))
