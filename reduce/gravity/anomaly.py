"""The terms of the free-air and Bouguer anomalies, all in mGal.

free-air anomaly = gravity - normal gravity + free-air correction (+ atmosphere)
Bouguer anomaly = free-air anomaly - slab or cap
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats, latitude_radians
from tieback.reduce.distance import EARTH_RADIUS_M

GRAVITATIONAL_CONSTANT = 6.6743e-11
FREE_AIR_MGAL_PER_M = 0.3086
CAP_RADIUS_M = 166735.0


def normal_gravity_mgal(latitude: ArrayLike, formula: str = "grs80") -> Floats:
    """Gravity on the ellipsoid.

    Parameters
    ----------
    latitude : array_like
        Geodetic latitude, in degrees.
    formula : str
        "grs80", "wgs84", "grs67" or "igf1930".

    Returns
    -------
    ndarray
        Normal gravity, in mGal.

    Notes
    -----
    With s = sin²φ, GRS80 and WGS84 use Somigliana's γ = γe (1 + k s) / √(1 − e² s).
    GRS67 is γ = 978031.846 (1 + 0.005278895 s + 0.000023462 s²), and the 1930 formula is
    γ = 978049 (1 + 0.0052884 s − 0.0000059 sin²2φ).

    References
    ----------
    Moritz (1980).

    Examples
    --------
    >>> normal_gravity_mgal([0, 90]).round(3)
    array([978032.677, 983218.637])
    """
    north = latitude_radians(latitude)
    sine2 = np.sin(north) ** 2
    match formula:
        case "grs80":
            value = 978032.67715 * (1 + 0.001931851353 * sine2)
            value = value / np.sqrt(1 - 0.0066943800229 * sine2)
        case "wgs84":
            value = 978032.53359 * (1 + 0.00193185265241 * sine2)
            value = value / np.sqrt(1 - 0.00669437999013 * sine2)
        case "grs67":
            value = 978031.846 * (1 + 0.005278895 * sine2 + 0.000023462 * sine2**2)
        case "igf1930":
            value = 978049 * (1 + 0.0052884 * sine2 - 0.0000059 * np.sin(2 * north) ** 2)
        case _:
            raise ValueError(f"no normal gravity formula is called {formula!r}")
    return floats(value)


def free_air_correction_mgal(
    elevation_m: ArrayLike, latitude: ArrayLike, gradient_mgal_per_m: ArrayLike | None = None
) -> Floats:
    """The correction for a station's height.

    Parameters
    ----------
    elevation_m : array_like
        Height of the station, in metres.
    latitude : array_like
        Geodetic latitude, in degrees.
    gradient_mgal_per_m : array_like, optional
        A constant gradient in mGal/m, such as 0.3086, in place of the second-order formula.

    Returns
    -------
    ndarray
        What to add to gravity, in mGal.

    Notes
    -----
    F = (0.3087691 − 0.0004398 sin²φ) h − 7.2125e-8 h², on GRS80.

    References
    ----------
    Hinze et al. (2005).

    Examples
    --------
    >>> free_air_correction_mgal([100, 1000], 45).round(3)
    array([ 30.854, 308.477])
    """
    height = floats(elevation_m)
    if gradient_mgal_per_m is not None:
        return floats(floats(gradient_mgal_per_m) * height)
    sine2 = np.sin(latitude_radians(latitude)) ** 2
    return floats((0.3087691 - 0.0004398 * sine2) * height - 7.2125e-8 * height**2)


def atmosphere_correction_mgal(elevation_m: ArrayLike) -> Floats:
    """The correction for the air above the station, which normal gravity counts as below it.

    Parameters
    ----------
    elevation_m : array_like
        Height of the station, in metres.

    Returns
    -------
    ndarray
        What to add to gravity, in mGal.

    Notes
    -----
    A = 0.874 − 9.9e-5 h + 3.56e-9 h².

    References
    ----------
    Hinze et al. (2005).

    Examples
    --------
    >>> atmosphere_correction_mgal([0, 1000]).round(3)
    array([0.874, 0.779])
    """
    height = floats(elevation_m)
    return floats(0.874 - 9.9e-5 * height + 3.56e-9 * height**2)


def bouguer_slab_mgal(elevation_m: ArrayLike, density_kg_m3: ArrayLike = 2670.0) -> Floats:
    """The pull of an endless slab between the station and sea level.

    Parameters
    ----------
    elevation_m : array_like
        Height of the station, in metres.
    density_kg_m3 : array_like
        Density of the rock, in kg/m³.

    Returns
    -------
    ndarray
        What to subtract from gravity, in mGal. Land below sea level is land: its value is negative.

    Notes
    -----
    B = 2πGρh.

    References
    ----------
    Telford, Geldart and Sheriff (1990).

    Examples
    --------
    >>> bouguer_slab_mgal([100, -100]).round(3)
    array([ 11.197, -11.197])
    """
    return floats(
        2e5 * np.pi * GRAVITATIONAL_CONSTANT * floats(density_kg_m3) * floats(elevation_m)
    )


def overburden_mgal(depth_m: ArrayLike, density_kg_m3: float, cap: bool) -> Floats:
    """The upward pull of the slab or cap that lies above an underground station.

    A cap ends, and its rim dips below the station, so it pulls a little less than the slab.

    For a slab it is 2πGρd, with the depth d in metres (Hammer 1950). A cap has 1 − sin(α/2) − d/2S
    of that, where S is its radius and α the angle that S spans at the centre of the Earth.
    """
    depth = floats(depth_m)
    lost = np.sin(CAP_RADIUS_M / EARTH_RADIUS_M / 2) + depth / (2 * CAP_RADIUS_M)
    return bouguer_slab_mgal(depth * (1 - lost * cap), density_kg_m3)


def bouguer_cap_mgal(elevation_m: ArrayLike, density_kg_m3: ArrayLike = 2670.0) -> Floats:
    """The pull of a spherical cap of radius 166.735 km, which takes the place of the slab.

    Parameters
    ----------
    elevation_m : array_like
        Height of the station, in metres.
    density_kg_m3 : array_like
        Density of the rock, in kg/m³.

    Returns
    -------
    ndarray
        What to subtract from gravity, in mGal.

    Notes
    -----
    B = 2πGρ ((1 + μ) h − λ R), where R is the distance from the centre of the Earth, and μ and λ
    are the factors of LaFehr's closed form.

    References
    ----------
    LaFehr (1991).

    Examples
    --------
    >>> bouguer_cap_mgal([100, 1000]).round(2)
    array([ 11.34, 113.08])
    """
    height = floats(elevation_m)
    radius = EARTH_RADIUS_M + height
    eta, delta = height / radius, EARTH_RADIUS_M / radius
    angle = CAP_RADIUS_M / EARTH_RADIUS_M
    cosine, sine2, half_sine = np.cos(angle), np.sin(angle) ** 2, np.sin(angle / 2)
    root = np.sqrt((cosine - delta) ** 2 + sine2)
    logarithm = np.log(2 * (half_sine - half_sine**2) / (cosine - delta + root))
    curvature = (
        (3 * cosine**2 - 2 + cosine * delta + delta**2) * root
        - 6 * cosine**2 * half_sine
        + 4 * half_sine**3
        - 3 * sine2 * cosine * logarithm
    ) / 3
    return bouguer_slab_mgal((1 + eta**2 / 3 - eta) * height - curvature * radius, density_kg_m3)


@dataclass(frozen=True, slots=True)
class AnomalyTerms:
    """Each is signed, to be added to gravity."""

    normal_mgal: float
    free_air_mgal: float
    atmosphere_mgal: float
    rock_mgal: float  # below the station
    overburden_mgal: float  # above it, if it is underground

    def __sub__(self, base: "AnomalyTerms") -> "AnomalyTerms":
        return AnomalyTerms(
            self.normal_mgal - base.normal_mgal,
            self.free_air_mgal - base.free_air_mgal,
            self.atmosphere_mgal - base.atmosphere_mgal,
            self.rock_mgal - base.rock_mgal,
            self.overburden_mgal - base.overburden_mgal,
        )

    def free_air_anomaly_mgal(self, gravity_mgal: float) -> float:
        """g − γ + free air + atmosphere (Hinze et al. 2005)."""
        return gravity_mgal + self.normal_mgal + self.free_air_mgal + self.atmosphere_mgal

    def bouguer_anomaly_mgal(self, gravity_mgal: float) -> float:
        """The free-air anomaly less the pull of the rock below, plus that of any rock above."""
        return self.free_air_anomaly_mgal(gravity_mgal) + self.rock_mgal + self.overburden_mgal


class Budget(NamedTuple):
    """Standard deviations in mGal. None is unknown, never zero."""

    reading: float | None
    height: float | None
    position: float | None
    terrain: float | None
    corrections: tuple[float | None, ...] = ()  # of loading, air pressure or gradient, where used

    @property
    def parts(self) -> tuple[float | None, ...]:
        return self.reading, self.height, self.position, self.terrain, *self.corrections

    @property
    def total_mgal(self) -> float:
        """Of those that are known, taken as independent."""
        return math.hypot(*(part for part in self.parts if part is not None))


@dataclass(frozen=True)
class Reduction:
    """The conventions of an anomaly."""

    density_kg_m3: float
    normal_gravity: str
    gradient_mgal_per_m: float | None  # None is the second-order formula
    is_cap: bool
    has_atmosphere: bool

    def columns(
        self, latitudes: ArrayLike, elevations_m: ArrayLike, depths_m: ArrayLike = 0.0
    ) -> tuple[Floats, ...]:
        """An array for each of the `AnomalyTerms`."""
        rock = bouguer_cap_mgal if self.is_cap else bouguer_slab_mgal
        return (
            -normal_gravity_mgal(latitudes, self.normal_gravity),
            free_air_correction_mgal(elevations_m, latitudes, self.gradient_mgal_per_m),
            atmosphere_correction_mgal(elevations_m) * self.has_atmosphere,
            -rock(elevations_m, self.density_kg_m3),
            overburden_mgal(depths_m, self.density_kg_m3, self.is_cap),
        )

    def terms(
        self, latitudes: ArrayLike, elevations_m: ArrayLike, depths_m: ArrayLike = 0.0
    ) -> list[AnomalyTerms]:
        columns = self.columns(latitudes, elevations_m, depths_m)
        return [AnomalyTerms(*row) for row in np.transpose(np.broadcast_arrays(*columns)).tolist()]

    def mgal_per_metre(self, is_underground: bool = False) -> float:
        """|F − 2πGρ|: what a metre of height is worth. Underground the slab counts twice."""
        slab_mgal = float(bouguer_slab_mgal(1.0 + is_underground, self.density_kg_m3))
        return abs((self.gradient_mgal_per_m or FREE_AIR_MGAL_PER_M) - slab_mgal)

    def budget(
        self,
        reading_sd_mgal: float | None,
        height_sd_m: float | None,
        latitude: float | None,
        position_sd_m: float,
        terrain_unit_sd_mgal: float | None,
        is_underground: bool,
    ) -> Budget:
        """Each error times the anomaly's slope with it: |F − 2πGρ| σh, |∂γ/∂y| σy, and ρ σT."""
        height = position = terrain = None
        if height_sd_m is not None:
            height = self.mgal_per_metre(is_underground) * height_sd_m
        if latitude is not None:
            there = abs(latitude) - math.degrees(position_sd_m / EARTH_RADIUS_M)
            normal = normal_gravity_mgal([abs(latitude), there], self.normal_gravity)
            position = abs(float(normal[0] - normal[1]))
        if terrain_unit_sd_mgal is not None:
            terrain = terrain_unit_sd_mgal * self.density_kg_m3
        return Budget(reading_sd_mgal, height, position, terrain)
