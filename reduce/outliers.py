"""Points that lie far from the rest, in position or in value."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M, distance_m

_LEAST_FAR_M, _TIMES_USUAL_DISTANCE = 5000.0, 10.0
_NEIGHBOURS, _FOR_A_PLANE, _FEWEST_NEIGHBOURS = 8, 7, 4
# An anomaly may stand out by this much, and by this slope to its nearest neighbours.
_LEAST_MGAL, _STEEPEST_MGAL_PER_M = 0.5, 0.0015
_TIMES_SCATTER = 4.0
_LINE = 0.05


class Outlier(NamedTuple):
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


def anomaly_outliers(
    latitude: ArrayLike,
    longitude: ArrayLike,
    mgal: ArrayLike,
    sd_mgal: ArrayLike,
    among: Iterable[int],
) -> list[Outlier]:
    """The anomalies that are far from what their nearest neighbours lead one to expect.

    The limit grows with the neighbours' own scatter and distance, so that the edge of a survey, or
    the top of a smooth high, is not named.
    """
    directions, values, sds = _directions(latitude, longitude), floats(mgal), floats(sd_mgal)

    def judged(at: int, left_out: list[int]) -> Outlier | None:
        count = min(_NEIGHBOURS, len(values) - len(left_out))
        if count < _FEWEST_NEIGHBOURS:
            return None
        nearness = directions @ directions[at]
        nearness[left_out] = -np.inf
        near = np.argpartition(nearness, -count)[-count:]
        offsets_m = (directions[near] - directions[at]) * EARTH_RADIUS_M
        second_nearest_m = np.sort(np.linalg.norm(offsets_m, axis=1))[1]
        limit = _LEAST_MGAL + _STEEPEST_MGAL_PER_M * second_nearest_m
        if abs(values[at] - np.median(values[near])) <= limit:
            return None
        level, level_sd = _expected(offsets_m, values[near])
        limit += _TIMES_SCATTER * max(level_sd, sds[at])
        departure = float(values[at] - level)
        return Outlier(at, departure, float(limit)) if abs(departure) > limit else None

    # Two wild neighbours can make a sound station look wild, so each is judged again without them.
    suspects = [at for at in among if judged(at, [at])]
    return [outlier for at in suspects if (outlier := judged(at, suspects))]


def _expected(offsets_m: Floats, values: Floats) -> tuple[float, float]:
    """The value at no offset, and its deviation, from a plane through all but the wildest."""
    count = len(values)
    along_ground_m = offsets_m @ np.linalg.svd(offsets_m)[2][:2].T
    along_m, across_m = np.ptp(along_ground_m, axis=0)
    if across_m < _LINE * along_m:  # the scatter of the fixes gives no slope across a line
        along_ground_m = along_ground_m[:, :1]
    # Too few for a plane give their mean.
    design = np.c_[np.ones(count), along_ground_m / 1000][:, : 3 if count >= _FOR_A_PLANE else 1]
    kept = np.array([np.delete(np.arange(count), left_out) for left_out in range(count)])
    solves = np.linalg.pinv(design[kept], rcond=1e-4)
    terms = solves @ values[kept, None]
    squares = ((design[kept] @ terms - values[kept, None]) ** 2).sum(axis=(1, 2))
    best = squares.argmin()
    variance = squares[best] / (count - 1 - design.shape[1])
    return float(terms[best, 0, 0]), float(np.sqrt(variance * (1 + (solves[best, 0] ** 2).sum())))


def _directions(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    north, east = np.radians(floats(latitude)), np.radians(floats(longitude))
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
