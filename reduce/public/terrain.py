"""The terrain correction from one elevation grid."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.gravity.anomaly import CAP_RADIUS_M
from tieback.reduce.public.arguments import rock_density, within
from tieback.reduce.terrain.relief import Relief
from tieback.reduce.terrain.rings import Reach, Site, grid_terrain

# A grid's coordinates may be rounded by this share of a cell.
_UNEVEN = 0.05


@dataclass(frozen=True, eq=False)
class TerrainCorrection:
    """What `terrain_correction` returns."""

    terrain_mgal: Floats
    cover_percent: Floats
    grid_elevation_m: Floats


def terrain_correction(
    latitude: ArrayLike,
    longitude: ArrayLike,
    elevation_m: ArrayLike,
    grid_m: ArrayLike,
    grid_x: ArrayLike,
    grid_y: ArrayLike,
    *,
    crs: str,
    density_kg_m3: ArrayLike = 2670.0,
    inner_m: float | None = None,
    outer_m: float = CAP_RADIUS_M,
    flat_earth: bool = False,
) -> TerrainCorrection:
    """The terrain correction of stations on the ground, from an elevation grid.

    Parameters
    ----------
    latitude, longitude : array_like
        The stations, in degrees on WGS 84.
    elevation_m : array_like
        Their heights in metres, on the same datum as the grid.
    grid_m : array_like
        Heights in metres, with a row for each `grid_y` and a column for each `grid_x`. A cell
        that is NaN or masked is a void.
    grid_x, grid_y : array_like
        The centres of the cells: easting or longitude, and northing or latitude. They are evenly
        spaced, and may rise or fall.
    crs : str
        The system of `grid_x` and `grid_y`, such as "EPSG:32648", or "EPSG:4326" for degrees.
    density_kg_m3 : array_like
        Density of the rock, in kg/m³.
    inner_m, outer_m : float
        The distances between which the ground counts, in metres. By default they are half a cell
        and 166.735 km.
    flat_earth : bool
        Leave out the curvature of the Earth.

    Returns
    -------
    TerrainCorrection
        `terrain_mgal` is to be added to the Bouguer anomaly. `cover_percent` is the share of the
        area for which the grid has heights; the rest counts as level. `grid_elevation_m` is the
        grid's height at the station: if that is far from `elevation_m`, the correction is too
        large. A station that is off the grid has NaN for all three.

    Notes
    -----
    T = Σ (2πGρ/n) (r₂ − r₁ + √(r₁² + z²) − √(r₂² + z²)), over thin rings of n = 128 sectors. A
    sector reaches from r₁ to r₂, and lies z above or below the station. Curvature lowers a ring
    by r²/2R.

    References
    ----------
    Hammer (1939).

    Examples
    --------
    A station 50 m above a plain:

    >>> axis = np.linspace(-0.1, 0.1, 21)
    >>> done = terrain_correction(
    ...     0, 0, 50, np.zeros((21, 21)), axis, axis, crs="EPSG:4326", inner_m=100, outer_m=5000
    ... )
    >>> round(float(done.terrain_mgal), 2), float(done.cover_percent)
    (1.3, 100.0)
    """
    if not 0 <= (inner_m or 0) < outer_m <= CAP_RADIUS_M:
        raise ValueError(f"inner_m must be below outer_m, and both from 0 to {CAP_RADIUS_M:g} m")
    heights_m = np.ma.filled(np.ma.asarray(grid_m, np.float64), np.nan)
    x, y = _axis("grid_x", grid_x), _axis("grid_y", grid_y)
    if heights_m.shape != (len(y), len(x)):
        raise ValueError(
            f"grid_m has the shape {heights_m.shape}, and needs {(len(y), len(x))}: "
            "a row for each grid_y and a column for each grid_x"
        )
    reliefs = {"grid": Relief(heights_m, _locator(x, y, crs))}
    reach, density = Reach(inner_m, outer_m, flat_earth), rock_density(density_kg_m3)
    north = within("latitude", latitude, -90, 90)
    sites = np.stack(np.broadcast_arrays(north, floats(longitude), floats(elevation_m)), axis=-1)
    found = np.full(sites.shape, np.nan)
    for index in np.ndindex(sites.shape[:-1]):
        is_placed = np.isfinite(sites[index]).all()
        if is_placed and (one := grid_terrain(reliefs, Site(*sites[index]), reach)):
            found[index] = sum(one.bands_mgal.get("grid", ())), one.cover_percent, one.ground_m
    return TerrainCorrection(floats(found[..., 0] * density), found[..., 1], found[..., 2])


def _axis(name: str, centres: ArrayLike) -> Floats:
    axis = floats(centres)
    if axis.ndim == 1 and len(axis) > 1:
        even, step = np.linspace(axis[0], axis[-1], len(axis), retstep=True)
        if np.all(np.abs(axis - even) < _UNEVEN * abs(step)):
            return floats(even)
    raise ValueError(f"{name} must be a one-dimensional array of evenly spaced cell centres")


def _locator(x: Floats, y: Floats, crs: str) -> Callable[[Floats, Floats], Floats]:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS(crs)
        project = Transformer.from_crs("EPSG:4326", system, always_xy=True).transform
    except ProjError:
        raise ValueError(f"crs {crs!r} is not known; give a code such as 'EPSG:32648'") from None
    if system.is_geographic and np.abs(y).max() > 90:
        raise ValueError(f"grid_y is not latitude, but {crs} is in degrees; give the grid's crs")

    def locate(latitudes: Floats, longitudes: Floats) -> Floats:
        east, north = project(longitudes, latitudes)
        if system.is_geographic:  # the grid may run from 0 to 360°, or across the date line
            east = (east - x.mean() + 180) % 360 - 180 + x.mean()
        return floats([(north - y[0]) / (y[1] - y[0]), (east - x[0]) / (x[1] - x[0])]) + 0.5

    return locate
