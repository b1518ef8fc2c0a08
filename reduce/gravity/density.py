"""Rock density from weighed samples and from a survey's own gravity, in kg/m³."""

import math
from math import hypot
from typing import NamedTuple

from numpy.typing import ArrayLike

from tieback.reduce.arrays import floats
from tieback.reduce.gravity.anomaly import FREE_AIR_MGAL_PER_M

_WATER_KG_M3 = 1000.0


class Density(NamedTuple):
    kg_m3: float
    sd_kg_m3: float


def sample_density(in_air_g: float, in_water_g: float, balance_sd_g: float) -> Density:
    """ρ = ρw Wa / (Wa − Ww), from the weights in air and in water: Archimedes' principle.

    >>> round(sample_density(1556.80, 928.50, 0.5).kg_m3)
    2478
    """
    displaced_g = in_air_g - in_water_g
    spread = balance_sd_g * hypot(in_air_g, in_water_g) / displaced_g**2
    return Density(_WATER_KG_M3 * in_air_g / displaced_g, _WATER_KG_M3 * spread)


def parasnis_density(free_air_mgal: ArrayLike, unit_rock_mgal: ArrayLike) -> Density | None:
    """The slope of the free-air anomaly on the pull of the rock per kg/m³ (slab less terrain).

    free-air anomaly = ρ (2πGh − T) + constant, in mGal, by least squares (Parasnis 1952).
    """
    return _uncorrelated(free_air_mgal, unit_rock_mgal, unit_rock_mgal)


def nettleton_density(
    free_air_mgal: ArrayLike, unit_rock_mgal: ArrayLike, elevation_m: ArrayLike
) -> Density | None:
    """The density whose Bouguer anomaly has no correlation with height.

    ρ = cov(free-air anomaly, h) / cov(2πGh − T, h), in mGal and metres (Nettleton 1939).
    """
    return _uncorrelated(free_air_mgal, unit_rock_mgal, elevation_m)


def _uncorrelated(free_air: ArrayLike, rock: ArrayLike, against: ArrayLike) -> Density | None:
    """None with under three stations, or no relief. What is left of the anomaly counts as noise."""
    columns = floats([floats(one) for one in (free_air, rock, against)])
    count = columns.shape[1]
    if count < 3 or columns[1].std() < 1e-12:
        return None
    anomaly, pull, probe = columns - columns.mean(axis=1, keepdims=True)
    if (lever := probe @ pull) == 0:
        return None
    density = probe @ anomaly / lever
    left = anomaly - density * pull
    return Density(
        float(density), float((left @ left / (count - 2) * (probe @ probe)) ** 0.5 / abs(lever))
    )


class PairStation(NamedTuple):
    elevation_m: float
    free_air_mgal: float
    unit_rock_mgal: float  # every correction that grows with density, per kg/m³
    sd_mgal: float
    height_sd_m: float
    terrain_unit_sd_mgal: float


def pair_density(top: PairStation, below: PairStation) -> Density:
    """The density between two stations, one above the other (Hammer 1950).

    ρ = (F ΔH − Δg) / (4πG ΔH − Δτ) gives both the same complete Bouguer anomaly. F is the free-air
    gradient, and Δτ what terrain adds to Δg for each kg/m³. No density is assumed.
    """
    per_density = below.unit_rock_mgal - top.unit_rock_mgal
    density = (top.free_air_mgal - below.free_air_mgal) / per_density
    mgal_per_m = FREE_AIR_MGAL_PER_M - density * per_density / (top.elevation_m - below.elevation_m)
    errors_mgal = [
        error
        for one in (top, below)
        for error in (one.sd_mgal, mgal_per_m * one.height_sd_m, density * one.terrain_unit_sd_mgal)
    ]
    return Density(density, math.hypot(*errors_mgal) / abs(per_density))
