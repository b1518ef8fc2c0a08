"""The pull of the day's air, against that of the standard atmosphere."""

from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats

PRESSURE_MGAL_PER_HPA = 0.0003
# An allowance for how the factor differs from place to place, and with the size of the weather.
PRESSURE_SD_MGAL_PER_HPA = 0.00005


def standard_pressure_hpa(elevation_m: ArrayLike) -> Floats:
    """1013.25 (1 − 0.0065 h / 288.15)^5.2559, with h in metres (ISO 2533).

    >>> round(float(standard_pressure_hpa(1000)), 1)
    898.7
    """
    return floats(1013.25 * (1 - 0.0065 * floats(elevation_m) / 288.15) ** 5.2559)


def pressure_correction_mgal(pressure_hpa: ArrayLike, elevation_m: ArrayLike) -> Floats:
    """What to add to a reading: 0.3 µGal for each hPa over the standard (IAG 1983, resolution 9).

    More air overhead pulls upward, and so lowers the reading.
    """
    excess_hpa = floats(pressure_hpa) - standard_pressure_hpa(elevation_m)
    return floats(PRESSURE_MGAL_PER_HPA * excess_hpa)
