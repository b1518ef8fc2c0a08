"""Points that lie far from the rest, in position or in value."""

from collections.abc import Iterable
from math import hypot
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M, distance_m
from tieback.reduce.kriging import Field

_LEAST_FAR_M, _TIMES_USUAL_DISTANCE = 5000.0, 10.0
_NEIGHBOURS, _FEWEST_NEIGHBOURS, _NEAREST = 16, 3, 8
# However smooth the ground, an anomaly may stand out by this much, and scatter by that.
_LEAST_MGAL, LEAST_SD_MGAL = 0.45, 0.02
# A value this many times its neighbours' spread from their median says nothing of the roughness.
_SPIKE = 12.0
_REGIONAL_MGAL_PER_M = 0.0005
_LONE = 2.2  # a grid with one station left out has gaps of twice its spacing


class Outlier(NamedTuple):
    at: int
    departure: float
    limit: float
    neighbours: list[int]  # those it was judged by, the nearest first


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
    """The anomalies that are far from what their neighbours lead one to expect, the worst first.

    Each is left out and kriged from the others. The limit is about four standard deviations of that
    prediction, so it is wide on rough ground and at the edge of a survey. `sd_mgal` widens it.
    """
    from scipy.spatial import KDTree

    places_m, values, sds = in_space_m(latitude, longitude), floats(mgal), floats(sd_mgal)
    if len(values) <= _FEWEST_NEIGHBOURS:
        return []
    found = KDTree(places_m).query(places_m, min(len(values), 2 * _NEIGHBOURS))[1]
    # At a shared position, a station need not come first among its own neighbours.
    is_self = found == np.arange(len(values))[:, None]
    nearest = np.take_along_axis(found, np.argsort(is_self, axis=1, kind="stable"), axis=1)[:, :-1]
    left_out = _spikes(values, nearest[:, :_NEAREST])

    def judged(at: int) -> Outlier | None:
        near = nearest[at][~left_out[nearest[at]]][:_NEIGHBOURS]
        if len(near) < _FEWEST_NEIGHBOURS:
            return None
        (level,), (sd,) = Field(places_m[near], values[near], LEAST_SD_MGAL).at(places_m[[at]])
        away_m = np.linalg.norm(places_m[near[0]] - places_m[at])
        # A cluster says little of a station that lies farther from it than it is wide.
        beyond_m = max(float(away_m - np.linalg.norm(np.ptp(places_m[near], axis=0))), 0.0)
        sd = hypot(sd, sds[at], _REGIONAL_MGAL_PER_M * beyond_m)
        # A few neighbours tell little of the roughness.
        limit = max(_LEAST_MGAL, (4.1 + 300 / len(near) ** 3) * sd)
        departure = float(values[at] - level)
        # At the end of a line, a rise that the kriging carries on may well have levelled off.
        overshoot = float(level - np.clip(level, values[near].min(), values[near].max()))
        limit += abs(overshoot) / 2 * (overshoot * departure < 0)
        return Outlier(at, departure, limit, near.tolist()) if abs(departure) > limit else None

    chosen = np.fromiter(among, int)
    # Where the field curves, a slip may happen to lie on one plane, but hardly on two.
    planes = (_off_plane(places_m, values, chosen, nearest[chosen, :n]) for n in (4, _NEAREST))
    is_off = np.maximum(*map(abs, planes)) > _LEAST_MGAL / 2
    suspects = list(filter(None, map(judged, chosen[is_off].tolist())))
    # A wild station can make a sound one look wild, so its neighbours are judged again without it.
    outliers: list[Outlier] = []
    while suspects:
        outliers.append(worst := max(suspects, key=lambda one: abs(one.departure) / one.limit))
        left_out[worst.at] = True
        others = (one for one in suspects if one is not worst)
        again = (judged(one.at) if worst.at in one.neighbours else one for one in others)
        suspects = list(filter(None, again))
    return outliers


def lone_points(places_m: Floats) -> tuple[list[int], float]:
    """Those that are over twice the usual distance from their nearest, and that distance."""
    from scipy.spatial import KDTree

    nearest_m = KDTree(places_m).query(places_m, 2)[0][:, 1]
    usual_m = float(np.median(nearest_m))
    return np.flatnonzero(nearest_m > _LONE * usual_m).tolist(), usual_m


def _spikes(values: Floats, nearest: NDArray[np.intp]) -> NDArray[np.bool_]:
    """By medians, so that several gross slips do not hide each other."""
    around = np.median(values[nearest], axis=1)
    spread = np.median(abs(values[nearest] - around[:, None]), axis=1)
    is_spike: NDArray[np.bool_] = abs(values - around) > _SPIKE * (spread + _LEAST_MGAL)
    return is_spike


def _off_plane(
    places_m: Floats, values: Floats, chosen: NDArray[np.intp], nearest: NDArray[np.intp]
) -> Floats:
    """From a plane through the nearest. It is quick, and spares most stations the kriging."""
    offsets_m = places_m[nearest] - places_m[chosen, None]
    centre_m = offsets_m.mean(axis=1, keepdims=True)
    rises = values[nearest] - values[chosen, None]
    mean_rise = rises.mean(axis=1, keepdims=True)
    # The cut-off leaves no slope across a line of stations, or out of the ground.
    slopes = np.linalg.pinv(offsets_m - centre_m, rcond=0.05) @ (rises - mean_rise)[..., None]
    departures: Floats = (centre_m @ slopes)[:, 0, 0] - mean_rise[:, 0]
    return departures


def in_space_m(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """From the centre of a round Earth, a row for each place."""
    return EARTH_RADIUS_M * _directions(latitude, longitude)


def _directions(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    north, east = np.radians(floats(latitude)), np.radians(floats(longitude))
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
