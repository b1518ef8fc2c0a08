"""The relief of a basement under a uniform cover, by downward continuation."""

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.gravity.anomaly import bouguer_slab_mgal
from tieback.reduce.maps.spectral import filtered, high_cut
from tieback.reduce.sections.bodies import polygon_mgal

_SAMPLES = 512
_ENDLESS_M = 1e8


def basement_relief_m(
    distances_m: ArrayLike,
    anomalies_mgal: ArrayLike,
    depth_m: float,
    contrast_kg_m3: float,
    cut_off_m: float,
) -> tuple[Floats, Floats]:
    """Even distances, and the basement's height there above its mean level, `depth_m` down.

    The anomaly is continued down by exp(kd), high-cut, and divided by 2πGΔρ. That takes the
    relief as a thin sheet, so it holds while the relief is small beside the depth.

    It is the first term of the series of Parker (1973). k is in radians per metre.
    """
    from scipy.interpolate import CubicSpline

    distances = floats(distances_m)
    even, step_m = np.linspace(distances.min(), distances.max(), _SAMPLES, retstep=True)
    # Stations side by side are averaged: a spline would make a steep wave of their difference.
    gaps = np.diff(np.sort(distances))
    groups = np.concatenate([[0], np.cumsum(gaps > gaps.mean() / 4)])
    places, values = (
        np.bincount(groups, own[np.argsort(distances)]) / np.bincount(groups)
        for own in (distances, floats(anomalies_mgal))
    )
    field = CubicSpline(places, values, bc_type="natural")(even)
    below = filtered(field, float(step_m), lambda k: _response(k, depth_m, cut_off_m))
    return floats(even), floats((below - below.mean()) / bouguer_slab_mgal(1, contrast_kg_m3))


def noise_gain(depth_m: float, cut_off_m: float) -> float:
    """The most that any wave is magnified.

    >>> round(noise_gain(100, 300), 1)
    4.9
    """
    peak = 2 * np.pi**2 * depth_m / (np.log(2) * cut_off_m**2)
    return float(_response(floats(peak), depth_m, cut_off_m))


def relief_mgal(
    stations_m: ArrayLike, distances_m: Floats, relief_m: Floats, level_m: float
) -> Floats:
    """The exact pull at 1 kg/m³ of relief about a level, held flat beyond its ends."""
    floor_m = level_m + relief_m.min() - 1
    tops = np.column_stack([distances_m, level_m + relief_m])
    first, last = (-_ENDLESS_M, tops[0, 1]), (_ENDLESS_M, tops[-1, 1])
    corners = np.vstack([first, tops, last, (_ENDLESS_M, floor_m), (-_ENDLESS_M, floor_m)])
    return polygon_mgal(stations_m, corners) - bouguer_slab_mgal(level_m - floor_m, 1)


def _response(wavenumber: Floats, depth_m: float, cut_off_m: float) -> Floats:
    # Long before exp would overflow, the high-cut is zero.
    return floats(np.exp(np.minimum(wavenumber * depth_m, 700)) * high_cut(wavenumber, cut_off_m))
