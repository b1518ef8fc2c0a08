"""The terms of the free-air and Bouguer anomalies, all in mGal.

free-air anomaly = gravity - normal gravity + free-air correction (+ atmosphere)
Bouguer anomaly = free-air anomaly - slab or cap
"""

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats, latitude_radians
from tieback.reduce.distance import EARTH_RADIUS_M

GRAVITATIONAL_CONSTANT = 6.6743e-11
FREE_AIR_MGAL_PER_M = 0.3086
CAP_RADIUS_M = 166735.0


def normal_gravity_mgal(latitude: ArrayLike, formula: str = "grs80") -> Floats:
    """Gravity on the ellipsoid by `grs80`, `wgs84`, `grs67` or `igf1930`.

    >>> round(float(normal_gravity_mgal(90)), 3)
    983218.637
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
    elevation_m: ArrayLike, latitude: ArrayLike, gradient_mgal_per_m: float | None = None
) -> Floats:
    """What to add for a station's height: second order on GRS80, unless a gradient is given."""
    height = floats(elevation_m)
    if gradient_mgal_per_m is not None:
        return floats(gradient_mgal_per_m * height)
    sine2 = np.sin(latitude_radians(latitude)) ** 2
    return floats((0.3087691 - 0.0004398 * sine2) * height - 7.2125e-8 * height**2)


def atmosphere_correction_mgal(elevation_m: ArrayLike) -> Floats:
    """What to add for the air above the station, which normal gravity counts as below it."""
    height = floats(elevation_m)
    return floats(0.874 - 9.9e-5 * height + 3.56e-9 * height**2)


def bouguer_slab_mgal(elevation_m: ArrayLike, density_kg_m3: float = 2670.0) -> Floats:
    """The pull of an endless slab, 2πGρh. Land below sea level is land: the value is negative.

    >>> round(float(bouguer_slab_mgal(100)), 3)
    11.197
    """
    return floats(2e5 * np.pi * GRAVITATIONAL_CONSTANT * density_kg_m3 * floats(elevation_m))


def overburden_mgal(depth_m: ArrayLike, density_kg_m3: float, cap: bool) -> Floats:
    """The upward pull of the slab or cap that lies above an underground station.

    A cap ends, and its rim dips below the station, so it pulls a little less than the slab.
    """
    depth = floats(depth_m)
    lost = np.sin(CAP_RADIUS_M / EARTH_RADIUS_M / 2) + depth / (2 * CAP_RADIUS_M)
    return bouguer_slab_mgal(depth * (1 - lost * cap), density_kg_m3)


def bouguer_cap_mgal(elevation_m: ArrayLike, density_kg_m3: float = 2670.0) -> Floats:
    """The pull of a spherical cap of radius 166.735 km, in the closed form of LaFehr (1991)."""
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
