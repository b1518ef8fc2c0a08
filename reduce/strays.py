"""Points that lie far from the rest, in position or in value."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M, distance_m

_LEAST_FAR_M, _TIMES_USUAL_DISTANCE = 5000.0, 10.0
_NEIGHBOURS, _FEWEST_NEIGHBOURS = 6, 4
# An anomaly may stand out by this much, and by this slope to its nearest neighbours.
_LEAST_MGAL, _STEEPEST_MGAL_PER_M = 0.5, 0.002
_TIMES_SCATTER = 3.0


class Stray(NamedTuple):
    at: int
    departure: float
    limit: float


def middle(latitude: ArrayLike, longitude: ArrayLike) -> tuple[tuple[float, float], float]:
    """The median position, and the distance from it in metres beyond which a point is far."""
    x, y, z = np.median(_directions(latitude, longitude), axis=0)
    centre = float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x)))
    usual_m = float(np.median(distance_m(*centre, latitude, longitude)))
    return centre, max(_LEAST_FAR_M, _TIMES_USUAL_DISTANCE * usual_m)


def mirrored(latitude: float, longitude: float) -> dict[str, tuple[float, float]]:
    """Where a point would be after each of the usual slips was undone."""
    found = {
        "The latitude has the wrong sign": (-latitude, longitude),
        "The longitude has the wrong sign": (latitude, -longitude),
        "Latitude and longitude both have the wrong sign": (-latitude, -longitude),
        "Latitude and longitude are swapped": (longitude, latitude),
    }
    return {how: to for how, to in found.items() if abs(to[0]) <= 90 and abs(to[1]) <= 180}


def strays(
    latitude: ArrayLike,
    longitude: ArrayLike,
    mgal: ArrayLike,
    sd_mgal: ArrayLike,
    among: Iterable[int],
) -> Iterator[Stray]:
    """The anomalies that are far from the median of their nearest neighbours.

    The limit grows with the neighbours' own scatter and distance, so that the edge of a survey, or
    the top of a smooth high, is not named. The scatter leaves the wildest neighbour out.
    """
    directions, values, sds = _directions(latitude, longitude), floats(mgal), floats(sd_mgal)
    count = min(_NEIGHBOURS, len(values) - 1)
    for at in among if count >= _FEWEST_NEIGHBOURS else ():
        nearness = directions @ directions[at]
        nearness[at] = -np.inf
        near = np.argpartition(nearness, -count)[-count:]
        apart_m = (
            np.sort(np.linalg.norm(directions[near] - directions[at], axis=1)) * EARTH_RADIUS_M
        )
        level = np.sort(values[near])[(count - 1) // 2 : count // 2 + 1].mean()
        scatter = np.sort(abs(values[near] - level))[-2]
        limit = (
            _LEAST_MGAL + _STEEPEST_MGAL_PER_M * apart_m[1] + _TIMES_SCATTER * max(scatter, sds[at])
        )
        if abs(values[at] - level) > limit:
            yield Stray(at, float(values[at] - level), float(limit))


def _directions(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    north, east = np.radians(floats(latitude)), np.radians(floats(longitude))
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
