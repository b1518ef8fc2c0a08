"""The terrain correction from elevation grids, summed over thin rings around the station.

Each ring is cut into sectors as wide as they are long, and each sector has its exact pull. Near
the station they are far smaller than a cell, and so trace its flat-topped prism. Farther off each
stands for a block of cells, as two columns at the block's mean height plus and minus its standard
deviation. A sector goes to the finest grid that has it, so no ground can count twice.

A sector's pull is that of `near.ring_mgal` (Hammer 1939), in mGal per kg/m³.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M
from tieback.reduce.terrain.near import HAMMER_ZONES, SKETCH_RADIUS_M, SLAB_MGAL_PER_M
from tieback.reduce.terrain.relief import Relief

# The result is kept by band, so that zones typed later can take a band's place.
_ZONE_EDGES_M = {edge for zone in HAMMER_ZONES.values() for edge in (zone.inner_m, zone.outer_m)}
BAND_STARTS_M = tuple(sorted({0.0, SKETCH_RADIUS_M, *_ZONE_EDGES_M}))

_SECTORS = 128
_SECTOR_ANGLE = 2 * math.pi / _SECTORS
_AZIMUTHS_DEG = (np.arange(_SECTORS) + 0.5) * 360 / _SECTORS
_SMALLEST_RING_M = 0.02
# Projecting every sector would take most of the time. Three points on each ray fix a cubic.
_KNOTS, _POWERS = np.array([1, 2, 3]) / 3, np.array([1, 2, 3])
_KNOTS_TO_CUBIC = np.linalg.inv(_KNOTS[:, None] ** _POWERS)


class Site(NamedTuple):
    latitude: float
    longitude: float
    elevation_m: float
    depth_m: float = 0.0  # below the ground


class Reach(NamedTuple):
    inner_m: float | None  # None leaves out half a cell, of which the grid knows nothing
    outer_m: float
    flat_earth: bool


@dataclass(frozen=True, eq=False)
class GridTerrain:
    bands_mgal: dict[str, list[float]]  # per kg/m³, by grid and by BAND_STARTS_M
    inner_m: float
    cell_m: float  # of the finest grid at the station
    ground_m: float | None  # the grids' height there
    cover_percent: float  # of the area within reach
    void_m: float | None  # how far off the voids begin
    edge_m: float | None  # how far off the grids end, if within reach


class _View(NamedTuple):
    """A grid as seen from the station. Its first axis is row and column."""

    name: str
    relief: Relief
    origin: Floats
    cubics: Floats  # by power of distance over reach, and by azimuth
    short_side_m: float
    long_side_m: float


def grid_terrain(reliefs: dict[str, Relief], site: Site, reach: Reach) -> GridTerrain | None:
    """None if the station lies on none of the grids. Ground that none has counts as level."""
    views = _views(reliefs, site, reach.outer_m)
    under = [view for view in views if view.relief.holds(*view.origin)]
    if not under:
        return None
    inner_m = reach.inner_m
    if inner_m is None:
        inner_m = min(under[0].short_side_m, reach.outer_m) / 2
    edges_m = _ring_edges_m(inner_m, reach.outer_m)
    radii_m = (edges_m[:-1] + edges_m[1:]) / 2
    drop_m = radii_m**2 / (2 * EARTH_RADIUS_M) * (not reach.flat_earth)
    level_m = _pull_m(edges_m[:-1], edges_m[1:], site.depth_m - drop_m)
    band_of_ring = np.searchsorted(BAND_STARTS_M, radii_m) - 1

    unclaimed = np.ones((len(radii_m), _SECTORS))
    on_a_grid = np.zeros(unclaimed.shape, bool)
    bands_mgal = {}
    for view in views:
        cells = view.origin[:, None, None] + (
            (radii_m[:, None] / reach.outer_m) ** _POWERS @ view.cubics
        )
        held = view.relief.holds(*cells)
        on_a_grid |= held
        taken = held & (unclaimed > 0)
        if not taken.any():
            continue
        ring = np.repeat(np.arange(len(radii_m)), taken.sum(axis=1))
        known, mean_m, sd_m = _blocks(view, radii_m, ring, cells[0][taken], cells[1][taken])
        share = unclaimed[taken] * known
        unclaimed[taken] -= share
        near_m, far_m = edges_m[ring], edges_m[ring + 1]
        top_m = mean_m - (site.elevation_m + drop_m)[ring]
        ground_m = (_pull_m(near_m, far_m, top_m - sd_m) + _pull_m(near_m, far_m, top_m + sd_m)) / 2
        pull_m = share * (level_m[ring] - ground_m)
        by_band_m = np.bincount(band_of_ring[ring], pull_m, len(BAND_STARTS_M))
        bands_mgal[view.name] = (by_band_m * SLAB_MGAL_PER_M / _SECTORS).tolist()

    return GridTerrain(
        bands_mgal,
        inner_m,
        under[0].long_side_m,
        _ground_m(under),
        100 * (1 - float(np.average(unclaimed.mean(axis=1), weights=np.diff(edges_m**2)))),
        _nearest_m(edges_m, unclaimed * on_a_grid),
        _nearest_m(edges_m, 1.0 - on_a_grid),
    )


def _views(reliefs: dict[str, Relief], site: Site, outer_m: float) -> list[_View]:
    """The grids that can be projected here, the finest first."""
    from pyproj import Geod

    distances_m = np.append(0, np.repeat(_KNOTS * outer_m, _SECTORS))
    azimuths = np.append(0, np.tile(_AZIMUTHS_DEG, len(_KNOTS)))
    east, north = (np.full(len(azimuths), degrees) for degrees in (site.longitude, site.latitude))
    longitudes, latitudes, _ = Geod(ellps="WGS84").fwd(east, north, azimuths, distances_m)
    views = []
    for name, relief in reliefs.items():
        cells = relief.locate(latitudes, longitudes)
        if np.isfinite(cells).all():
            cubics = _KNOTS_TO_CUBIC @ (cells[:, 1:] - cells[:, :1]).reshape(2, -1, _SECTORS)
            sides_m = outer_m / np.hypot(*cubics[:, 0])
            short_m, long_m = float(sides_m.min()), float(sides_m.max())
            views.append(_View(name, relief, cells[:, 0], cubics, short_m, long_m))
    return sorted(views, key=lambda view: round(view.long_side_m, 2))


def _ring_edges_m(inner_m: float, outer_m: float) -> Floats:
    stops_m = (_SMALLEST_RING_M, *BAND_STARTS_M[1:])
    fixed_m = [inner_m, *(stop for stop in stops_m if inner_m < stop < outer_m), outer_m]
    edges_m = [floats([inner_m])]
    for start_m, end_m in pairwise(fixed_m):
        if start_m >= _SMALLEST_RING_M:
            count = math.ceil(math.log(end_m / start_m) / _SECTOR_ANGLE)
            edges_m.append(start_m * (end_m / start_m) ** (np.arange(1, count) / count))
        edges_m.append(floats([end_m]))
    return np.concatenate(edges_m)


def _blocks(
    view: _View, radii_m: Floats, ring: NDArray[np.intp], rows: Floats, columns: Floats
) -> tuple[Floats, Floats, Floats]:
    """For the block under each sector: the share that has heights, their mean and their spread."""
    levels = np.log2(np.maximum(radii_m * _SECTOR_ANGLE / view.long_side_m, 1)).round()
    starts = np.searchsorted(levels[ring], np.arange(levels[-1] + 2))
    row, column = rows.astype(np.intp), columns.astype(np.intp)
    parts = [
        view.relief.sums_at(level, row[start:end], column[start:end])
        for level, (start, end) in enumerate(pairwise(starts))
        if end > start
    ]
    cells, known, total, squares = np.concatenate(parts, axis=1)
    count = np.maximum(known, 1)
    mean_m = total / count
    return known / cells, mean_m, np.sqrt(np.maximum(squares / count - mean_m**2, 0))


def _pull_m(near_m: Floats, far_m: Floats, height_m: Floats) -> Floats:
    """The upward pull of a ring that is endless above this height, as a thickness of slab."""
    square = height_m * height_m
    return floats(np.sqrt(far_m * far_m + square) - np.sqrt(near_m * near_m + square))


def _ground_m(under: Sequence[_View]) -> float | None:
    for view in under:
        _, known, height_m, _ = view.relief.sums_at(0, *view.origin.astype(np.intp)[:, None])
        if known[0]:
            return float(height_m[0])
    return None


def _nearest_m(edges_m: Floats, lacking: Floats) -> float | None:
    """Where the first ring begins that lacks a tenth of a sector or more."""
    rings = np.flatnonzero(lacking.sum(axis=1) >= 0.1)
    return float(edges_m[rings[0]]) if len(rings) else None
