"""Heights from air pressure, read on a barometer or on an aneroid altimeter.

Both are handled as a *shown* height: what an aneroid, whose scale is for air at 10 °C, would show.
So either kind can be the base record of the other.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.heights.levelling import Section

SCALE_C = 10.0
_EXPANSION_PER_C = 0.003665

# What is assumed of the errors, each as one standard deviation.
_READING_M = 0.5
_SCALE_ERROR = 0.01  # the air column is 3 °C off the thermometer
_UNMEASURED_SCALE_ERROR = 0.05
_LIMIT_IN_SD = 2.0


@dataclass(frozen=True)
class _Drift:
    """How the shown height at one place wanders, as standard deviations."""

    tide_m: float  # the air's 12-hour tide, at an unknown phase
    trend_m_per_hour: float
    walk_m_per_root_hour: float

    def open_m2(self, hours: Floats) -> Floats:
        tide_m = self.tide_m * np.abs(_tide(hours) - 1)
        walk_m2 = self.walk_m_per_root_hour**2 * hours
        return floats(tide_m**2 + (self.trend_m_per_hour * hours) ** 2 + walk_m2)

    def closed_m2(self, hours: Floats, share: Floats) -> Floats:
        """What is left when a straight line through both ends has been taken out."""
        tide_m = self.tide_m * np.abs(_tide(hours) - (1 - share) - share * _tide(hours[-1]))
        return floats(tide_m**2 + self.walk_m_per_root_hour**2 * hours * (1 - share))


_WEATHER = _Drift(6.4, 2.0, 1.0)  # the tide is that of the tropics, 1 hPa in amplitude
_AFTER_BASE = _Drift(0.0, 0.5, 0.5)


def _tide(hours: Floats) -> NDArray[np.complex128]:
    return np.asarray(np.exp(2j * np.pi * hours / 12))


def pressure_rise_m(from_hpa: ArrayLike, to_hpa: ArrayLike, air_temperature_c: ArrayLike) -> Floats:
    """The rise from one pressure to another, through air of that mean temperature.

    Δh = 18464 log₁₀(p₁/p₂) (1 + 0.003665 T), in metres with T in °C: Laplace's formula.

    >>> round(float(pressure_rise_m(1000, 900, 20)), 2)
    906.8
    """
    expansion = 1 + _EXPANSION_PER_C * floats(air_temperature_c)
    return floats(18464 * np.log10(floats(from_hpa) / floats(to_hpa)) * expansion)


def shown_height_m(pressure_hpa: ArrayLike) -> Floats:
    return pressure_rise_m(1013.25, pressure_hpa, SCALE_C)


def temperature_factor(air_temperature_c: ArrayLike, aneroid: bool) -> Floats:
    """What a difference of shown heights is multiplied by.

    For an aneroid it is 1 + 0.0036 (T − 10), the rule for the American Paulin altimeter. For a
    pressure it is the ratio of the last factor of `pressure_rise_m` at T and at 10 °C.

    >>> round(float(temperature_factor(35, aneroid=True)), 4)
    1.09
    """
    air_c = floats(air_temperature_c)
    if aneroid:
        return 1 + 0.0036 * (air_c - SCALE_C)
    return (1 + _EXPANSION_PER_C * air_c) / (1 + _EXPANSION_PER_C * SCALE_C)


def barometric_section(
    times_s: Floats,
    shown_m: Floats,
    air_c: Floats | None,
    base_m: Floats,
    rise_m: float | None,
    *,
    aneroid: bool,
    rise_sd_m: float = 0.0,
    step_m: float = 0.0,
) -> Section:
    """Take out the base record, correct each leg for temperature, and share the misclosure by time.

    `base_m` is the base's shown height at each stop, or NaN. `rise_m` is the known rise from the
    first stop to the last, or None. `step_m` is the rover's resolution, if that is coarse.
    """
    hours = np.abs(times_s - times_s[0]) / 3600
    based = based_stops(base_m, closed=rise_m is not None)
    if based.any():
        bridged_m = np.interp(hours, hours[based], base_m[based])
        shown_m = shown_m - np.where(based, base_m, bridged_m)
    mean_c = SCALE_C if air_c is None else (air_c[1:] + air_c[:-1]) / 2
    legs_m = np.diff(shown_m) * temperature_factor(mean_c, aneroid)
    heights_m = np.concatenate([[0.0], np.cumsum(legs_m)])

    scale_error = _UNMEASURED_SCALE_ERROR if air_c is None else _SCALE_ERROR
    reading_m2 = _READING_M**2 * (1 + based) + step_m**2 / 12
    open_m2 = np.where(based, _AFTER_BASE.open_m2(hours), _WEATHER.open_m2(hours)) + 2 * reading_m2
    if rise_m is None:
        return Section(heights_m, np.sqrt(open_m2 + (scale_error * heights_m) ** 2))

    share = np.minimum(hours / hours[-1], 1) if hours[-1] else np.linspace(0, 1, len(hours))
    misclosure_m = float(heights_m[-1]) - rise_m
    expected_m = math.sqrt(open_m2[-1] + (scale_error * rise_m) ** 2 + rise_sd_m**2)
    heights_m -= misclosure_m * share
    drift_m2 = np.where(
        based, _AFTER_BASE.closed_m2(hours, share), _WEATHER.closed_m2(hours, share)
    )
    # More misclosure than expected shows rougher weather. Past the limit it may be a blunder at
    # either end, of which every stop takes its share.
    roughness = max(1.0, abs(misclosure_m) / expected_m)
    limit_m = _LIMIT_IN_SD * expected_m
    variance_m2 = (
        drift_m2 * min(roughness, _LIMIT_IN_SD) ** 2
        + max(0.0, abs(misclosure_m) - limit_m) ** 2 * (share**2 + (1 - share) ** 2) / 2
        + reading_m2 * (1 + share**2 + (1 - share) ** 2)
        + (scale_error * (heights_m - share * rise_m)) ** 2
    )
    return Section(heights_m, np.sqrt(variance_m2), misclosure_m, limit_m)


def based_stops(base_m: Floats, closed: bool) -> NDArray[np.bool_]:
    """Which stops the base record corrects.

    It must reach the known heights: were it to end part of the way round, the weather that came
    after would be shared among all the stops, which is worse than having no base.
    """
    covered = ~np.isnan(base_m)
    return covered & bool(covered[0] and (covered[-1] or not closed))
