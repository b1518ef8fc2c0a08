"""The 14th International Geomagnetic Reference Field."""

from functools import cache
from importlib.resources import files
from math import sqrt

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats, latitude_radians

_DEGREE = 13
_REFERENCE_RADIUS_M = 6_371_200.0
_WGS84_RADIUS_M, _WGS84_ECCENTRICITY2 = 6_378_137.0, 0.00669437999014
_EPOCHS_S = floats(np.arange("1900", "2031", 5, dtype="datetime64[Y]").astype("datetime64[s]"))


def igrf_nt(
    latitude: ArrayLike, longitude: ArrayLike, height_m: ArrayLike, time_s: ArrayLike
) -> Floats:
    """The strength of the main field in nT; NaN outside the model's years, 1900 to 2030.

    Positions are geodetic, in degrees on WGS 84. `time_s` is UTC in seconds since 1970. The
    coefficients vary linearly between the model's five-yearly epochs.

    B = −∇V, with V = a Σ (a/r)ⁿ⁺¹ (g cos mλ + h sin mλ) Pₙᵐ(cos θ) to degree 13 (Alken et al.
    2021).

    >>> round(float(igrf_nt(40.137, -105.236, 1682, 1_414_800_000)))
    52498
    """
    north, east, height_m, time_s = np.broadcast_arrays(
        latitude_radians(latitude), np.radians(longitude), floats(height_m), floats(time_s)
    )
    normal_m = _WGS84_RADIUS_M / np.sqrt(1 - _WGS84_ECCENTRICITY2 * np.sin(north) ** 2)
    across_m = (normal_m + height_m) * np.cos(north)
    along_m = (normal_m * (1 - _WGS84_ECCENTRICITY2) + height_m) * np.sin(north)
    radius_m = np.hypot(across_m, along_m)
    ratio = _REFERENCE_RADIUS_M / radius_m
    place = np.interp(time_s, _EPOCHS_S, np.arange(len(_EPOCHS_S)), left=np.nan, right=np.nan)
    total = np.full(place.shape, np.nan)
    epochs = np.minimum(np.floor(place), len(_EPOCHS_S) - 2)
    for epoch in np.unique(epochs[np.isfinite(epochs)]).astype(int):
        own = epochs == epoch
        before, after = _components(
            _coefficients()[epoch : epoch + 2],
            ratio[own],
            along_m[own] / radius_m[own],
            across_m[own] / radius_m[own],
            east[own],
        )
        total[own] = np.linalg.norm(before + (after - before) * (place[own] - epoch), axis=0)
    return total


@cache
def _coefficients() -> Floats:
    """By epoch, g or h, degree and order."""
    text = files("tieback.reduce.magnetics").joinpath("igrf14.txt").read_text("ascii")
    rows = np.loadtxt(text.splitlines())
    degree, order = rows[:, :2].T.astype(int)
    table = np.zeros((len(_EPOCHS_S), 2, _DEGREE + 1, _DEGREE + 1))
    table[:, (order < 0).astype(int), degree, np.abs(order)] = rows[:, 2:].T
    return table


def _components(gauss: Floats, ratio: Floats, cosine: Floats, sine: Floats, east: Floats) -> Floats:
    """The field's three geocentric components, by epoch, component and point.

    `cosine` and `sine` are of the colatitude. The Schmidt semi-normalised Legendre functions and
    their slopes are built up one degree at a time, for all orders at once.
    """
    order = floats(np.arange(_DEGREE + 1))[:, None]
    cosines, sines = np.cos(order * east), np.sin(order * east)
    value, slope, older_value, older_slope = np.zeros((4, *cosines.shape))
    value[0] = 1
    field = np.zeros((len(gauss), 3, len(east)))
    for n in range(1, _DEGREE + 1):
        m = order[:n]
        lead, lag = (
            (2 * n - 1) / np.sqrt(n**2 - m**2),
            np.sqrt(((n - 1) ** 2 - m**2) / (n**2 - m**2)),
        )
        new_value, new_slope = np.zeros((2, *cosines.shape))
        new_value[:n] = lead * cosine * value[:n] - lag * older_value[:n]
        new_slope[:n] = lead * (cosine * slope[:n] - sine * value[:n]) - lag * older_slope[:n]
        diagonal = 1.0 if n == 1 else sqrt(1 - 0.5 / n)
        new_value[n] = diagonal * sine * value[n - 1]
        new_slope[n] = diagonal * (sine * slope[n - 1] + cosine * value[n - 1])
        older_value, older_slope, value, slope = value, slope, new_value, new_slope
        g, h, decay = gauss[:, 0, n], gauss[:, 1, n], ratio ** (n + 2)
        field[:, 0] += (n + 1) * decay * (g @ (value * cosines) + h @ (value * sines))
        field[:, 1] -= decay * (g @ (slope * cosines) + h @ (slope * sines))
        field[:, 2] += decay / sine * (g @ (order * value * sines) - h @ (order * value * cosines))
    return field
