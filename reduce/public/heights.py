"""Heights along one barometric traverse."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats
from tieback.reduce.heights.barometric import (
    SCALE_C,
    barometric_section,
    based_stops,
    shown_height_m,
)
from tieback.reduce.public.arguments import columns, finite, within
from tieback.reduce.times import Times, seconds

_PRESSURES_HPA = 200, 1200
_TEMPERATURES_C = -90, 60


@dataclass(frozen=True, eq=False)
class BarometricHeights:
    """What `barometric_heights` returns."""

    elevation_m: Floats
    sd_m: Floats
    misclosure_m: float | None
    limit_m: float | None


def barometric_heights(
    time_s: Times,
    *,
    start_m: float,
    end_m: float | None = None,
    pressure_hpa: ArrayLike | None = None,
    altimeter_m: ArrayLike | None = None,
    air_temperature_c: ArrayLike | None = None,
    base_pressure_hpa: ArrayLike | None = None,
) -> BarometricHeights:
    """The height of each stop of one traverse, from a barometer or an aneroid altimeter.

    Parameters
    ----------
    time_s : array_like
        The time of each stop, in order, in any form that `tide_mgal` takes.
    start_m, end_m : float
        The known heights of the first and last stops, in metres. They are equal for a loop.
        Without `end_m` the traverse is open.
    pressure_hpa, altimeter_m : array_like
        The readings: pressure in hPa, or what an aneroid shows in metres. Give one of the two.
    air_temperature_c : array_like, optional
        The air temperature at each stop, in °C. Without it, 10 °C is assumed and `sd_m` is larger.
    base_pressure_hpa : array_like, optional
        What a base barometer read at the time of each stop, in hPa. It may be NaN, but not at a
        stop of known height.

    Returns
    -------
    BarometricHeights
        `elevation_m` and its standard deviation `sd_m` for each stop, in metres. `misclosure_m`
        is the measured rise less the known one, and `limit_m` is the most that weather should
        cause. Both are None for an open traverse.

    Notes
    -----
    Each leg rises Δh = 18464 log₁₀(p₁/p₂) (1 + 0.003665 T), where T is the mean temperature of its
    ends. For an aneroid, Δh = Δreading × (1 + 0.0036 (T − 10)). The base's change is taken out
    first. The misclosure is shared in proportion to time.

    References
    ----------
    Laplace's barometric formula, and the temperature rule of the American Paulin altimeter.

    Examples
    --------
    >>> times_s, read = [0, 1800, 3600], [1000, 900, 1000]
    >>> air = {"pressure_hpa": read, "air_temperature_c": 20}
    >>> done = barometric_heights(times_s, **air, start_m=0, end_m=0)
    >>> round(float(done.elevation_m[1]), 1)
    906.8
    """
    if pressure_hpa is not None and altimeter_m is None:
        name = "pressure_hpa"
        readings_m = shown_height_m(within(name, pressure_hpa, *_PRESSURES_HPA))
    elif altimeter_m is not None and pressure_hpa is None:
        name = "altimeter_m"
        readings_m = finite(name, altimeter_m)
    else:
        raise ValueError("give either pressure_hpa or altimeter_m")
    air = SCALE_C if air_temperature_c is None else finite("air_temperature_c", air_temperature_c)
    base = np.nan if base_pressure_hpa is None else base_pressure_hpa
    shown_m, times_s, air_c, base_m = columns(
        **{name: finite(name, readings_m)},
        time_s=finite("time_s", seconds(time_s)),
        air_temperature_c=within("air_temperature_c", air, *_TEMPERATURES_C),
        base_pressure_hpa=shown_height_m(within("base_pressure_hpa", base, *_PRESSURES_HPA)),
    )
    if len(times_s) < 2 or np.any(np.diff(times_s) < 0):
        raise ValueError("a traverse needs two or more stops, in order of time")
    if base_pressure_hpa is not None and not based_stops(base_m, end_m is not None).any():
        raise ValueError("base_pressure_hpa must have a value at each stop of known height")
    section = barometric_section(
        times_s,
        shown_m,
        None if air_temperature_c is None else air_c,
        base_m,
        None if end_m is None else end_m - start_m,
        aneroid=altimeter_m is not None,
    )
    sd_m = section.sds_m.copy()
    sd_m[[0] if end_m is None else [0, -1]] = 0  # these heights were given, not measured
    return BarometricHeights(
        start_m + section.heights_m, sd_m, section.misclosure_m, section.limit_m
    )
