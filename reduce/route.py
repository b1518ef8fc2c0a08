"""Legs of a route that a crew is unlikely to have travelled."""

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import floats
from tieback.reduce.distance import EARTH_RADIUS_M, distance_m

FASTEST_M_S = 150 / 3.6
_SETTING_UP_S = 600.0  # allowed on top, for times written roughly
_LEAST_LEGS = 6
_TIMES_USUAL, _TIMES_FASTEST = 3.0, 1.2
_LEAST_DETOUR_M = 100.0  # well past the error of a hand-held receiver
_LEAST_LEG_S = 30.0  # times are often written to the minute


def too_fast(legs_m: ArrayLike, legs_s: ArrayLike) -> list[int]:
    """The legs that nobody could drive in the time.

    >>> too_fast([300, 110_000], [600, 600])
    [1]
    """
    reach_m = FASTEST_M_S * (floats(legs_s) + _SETTING_UP_S)
    return [int(leg) for leg in np.flatnonzero(floats(legs_m) > reach_m)]


def detours(latitude: ArrayLike, longitude: ArrayLike, legs_s: ArrayLike) -> list[int]:
    """The stops that lie far out from the two beside them, yet took no longer to reach and leave.

    Both legs are three times the median leg, and three times as fast as the upper quartile of the
    route's own speeds. They are faster than any other long leg, which shows what the crew's
    transport can do. The base, where the route begins or ends, is no detour.
    """
    north, east, times_s = floats(latitude), floats(longitude), floats(legs_s)
    if len(times_s) < _LEAST_LEGS:
        return []
    legs_m = distance_m(north[:-1], east[:-1], north[1:], east[1:])
    speeds_m_s = legs_m / np.maximum(times_s, _LEAST_LEG_S)
    least_m = max(_TIMES_USUAL * float(np.median(legs_m)), _LEAST_DETOUR_M)
    is_odd = (legs_m > least_m) & (
        speeds_m_s > _TIMES_USUAL * np.quantile(speeds_m_s, 0.75, method="lower")
    )
    stops = np.flatnonzero(is_odd[:-1] & is_odd[1:]) + 1
    others = np.delete(np.where(legs_m > least_m, speeds_m_s, 0.0), [*stops - 1, *stops])
    slower_m_s = np.minimum(speeds_m_s[stops - 1], speeds_m_s[stops])
    band_deg, found = np.degrees(least_m / EARTH_RADIUS_M), []
    for stop in stops[slower_m_s > _TIMES_FASTEST * others.max(initial=0.0)]:
        # Only stops of nearly its latitude can be near, which spares a season most distances.
        tried = np.r_[0, np.flatnonzero(abs(north - north[stop]) < band_deg), -1]
        away_m = distance_m(north[stop], east[stop], north[tried], east[tried])
        if min(away_m[0], away_m[-1], away_m[away_m > 0].min(initial=np.inf)) > least_m / 2:
            found.append(int(stop))
    return found
