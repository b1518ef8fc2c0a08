"""Ocean loading at any time, from a site's amplitudes and phases for eleven tides.

The method is that of the IERS Conventions (2010), section 7.1.2. The load divided by the
tide-raising potential changes smoothly with frequency, so the eleven tides give the smaller ones
beside them, and with those the 18.6-year cycle of the Moon's node.
"""

import erfa
import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.times import Times, seconds

# Each line of the potential by its Doodson number, with its height in metres (Cartwright and
# Tayler 1971). First the eleven, in this order: M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa.
_MAIN_M = {
    "255.555": 0.6319,
    "273.555": 0.2940,
    "245.655": 0.1210,
    "275.555": 0.0800,
    "165.555": 0.3688,
    "145.555": -0.2622,
    "163.555": -0.1220,
    "135.655": -0.0502,
    "075.555": -0.0666,
    "065.455": -0.0352,
    "057.555": -0.0310,
}
_MINOR_M = {
    "227.655": 0.0047,
    "235.755": 0.0160,
    "237.555": 0.0193,
    "245.645": -0.0045,
    "247.455": 0.0230,
    "255.545": -0.0236,
    "263.655": -0.0047,
    "265.455": -0.0179,
    "265.655": 0.0045,
    "272.556": 0.0172,
    "275.565": 0.0238,
    "285.455": 0.0045,
    "125.755": -0.0066,
    "127.555": -0.0080,
    "135.645": -0.0095,
    "137.455": -0.0095,
    "145.545": -0.0495,
    "155.455": 0.0074,
    "155.655": 0.0206,
    "155.665": 0.0041,
    "162.556": -0.0071,
    "165.545": -0.0073,
    "165.565": 0.0500,
    "167.555": 0.0053,
    "175.455": 0.0206,
    "175.465": 0.0041,
    "185.555": 0.0113,
    "185.565": 0.0072,
    "063.655": -0.0067,
    "073.555": -0.0058,
    "075.565": -0.0276,
    "085.455": -0.0128,
    "085.465": -0.0053,
}
_HEIGHTS_M = floats([*_MAIN_M.values(), *_MINOR_M.values()])
_MULTIPLES = np.array(
    [[int(digit) for digit in number.replace(".", "")] for number in (*_MAIN_M, *_MINOR_M)]
) - (0, 5, 5, 5, 5, 5)
_BANDS = _MULTIPLES[:, 0]  # cycles a day
_DEGREES_PER_HOUR = _MULTIPLES @ (14.4920521, 0.5490165, 0.0410686, 0.0046418, 0.0022064, 2e-6)
# By convention, the phase of a line of positive height is counted from these angles.
_BAND_RADIANS = np.radians([180, 90, 0])[_BANDS]

# A cautious allowance for the ocean model, and for a station that is not exactly at the site.
LOADING_SD_SHARE = 0.1


def ocean_loading_mgal(time_s: Times, amplitudes_mgal: ArrayLike, lags_deg: ArrayLike) -> Floats:
    """The correction for ocean loading, from a site's amplitudes and phases.

    Parameters
    ----------
    time_s : array_like
        The time, in any form that `tide_mgal` takes.
    amplitudes_mgal : array_like
        Eleven amplitudes in mGal, for M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa. They are the first row of
        a BLQ file for gravity; multiply its nm/s² by 1e-4.
    lags_deg : array_like
        Their Greenwich phase lags in degrees: the file's fourth row.

    Returns
    -------
    ndarray
        What to add to a reading, in mGal, if gravity is counted upwards as BLQ files count it.

    Notes
    -----
    L = Σ H |Z| cos(θ + χ + arg Z), over 44 lines of the potential with heights H and astronomical
    arguments θ + χ. For the eleven tides Z = A exp(−iφ) / |H|, from the amplitude A and the lag φ.
    Between them Z is linear in frequency.

    References
    ----------
    IERS Conventions (2010), section 7.1.2; Cartwright and Tayler (1971) for the heights.

    Examples
    --------
    >>> amplitudes_mgal = [0.004, 0.001, 0.001, 0, 0.002, 0.001, 0, 0, 0, 0, 0]
    >>> lags_deg = [50, 130, 20, 0, -170, 20, 0, 0, 0, 0, 0]
    >>> times = np.array(["2024-03-10T00", "2024-03-10T06"], "datetime64[h]")
    >>> ocean_loading_mgal(times, amplitudes_mgal, lags_deg).round(4)
    array([0.0024, 0.0003])
    """
    amplitudes, lags = floats(amplitudes_mgal), np.radians(floats(lags_deg))
    if not amplitudes.shape == lags.shape == (len(_MAIN_M),):
        raise ValueError("give 11 amplitudes and 11 lags, for M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa")
    main = slice(len(_MAIN_M))
    given = amplitudes * np.exp(-1j * lags) / np.abs(_HEIGHTS_M[main])
    admittances = np.zeros(len(_HEIGHTS_M), complex)
    by_speed = np.argsort(_DEGREES_PER_HOUR[main])
    for band in range(3):
        known = by_speed[_BANDS[by_speed] == band]
        admittances[band == _BANDS] = np.interp(
            _DEGREES_PER_HOUR[band == _BANDS], _DEGREES_PER_HOUR[known], given[known]
        )
    with np.errstate(invalid="ignore"):  # a missing time gives NaN
        arguments = _doodson_arguments(seconds(time_s))
    lines = zip(_MULTIPLES, _HEIGHTS_M, admittances, _BAND_RADIANS, strict=True)
    return floats(
        sum(
            height_m * abs(ratio) * np.cos(arguments @ multiples + start + np.angle(ratio))
            for multiples, height_m, ratio, start in lines
        )
    )


def _doodson_arguments(time_s: Floats) -> Floats:
    """τ, s, h, p, N′ and ps in radians. Taking UTC for terrestrial time costs 0.02° of M2."""
    days = time_s / 86400 - 10957.5  # since noon on 2000-01-01
    centuries = days / 36525
    node = erfa.faom03(centuries)
    moon = erfa.faf03(centuries) + node
    sun = moon - erfa.fad03(centuries)
    lunar_time = erfa.gmst82(erfa.DJ00, days) + np.pi - moon
    perigee, sun_perigee = moon - erfa.fal03(centuries), sun - erfa.falp03(centuries)
    return floats(np.stack([lunar_time, moon, sun, perigee, -node, sun_perigee], axis=-1))
