"""Each station's terrain correction, with each stretch of ground taken from one source.

The sketch comes first, then Hammer zones, and the grids fill the rest.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from tieback.logger.methods.gravity.terrain.grids import (
    REMEMBERED,
    depths_m,
    grid_results,
    sites,
    terrain_stations,
)
from tieback.logger.survey.heights import given_level_m, heights
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.reduce.gravity.anomaly import CAP_RADIUS_M
from tieback.reduce.terrain.near import (
    HAMMER_ZONES,
    SKETCH_RADIUS_M,
    feature_mgal,
    ring_mgal,
    shaft_mgal,
    tunnel_mgal,
)
from tieback.reduce.terrain.rings import BAND_STARTS_M, GridTerrain

SOURCES = ("sketch", "hammer", "grid", "tunnel", "shaft")
# Rules of thumb: the standard deviation of each source, as a share of it.
_ERROR_SHARES = {"sketch": 0.25, "hammer": 0.25, "grid": 0.05, "tunnel": 0.2, "shaft": 0.2}
_BANDS = {
    name: {i for i, start in enumerate(BAND_STARTS_M) if zone.inner_m <= start < zone.outer_m}
    for name, zone in HAMMER_ZONES.items()
}
_SKETCH_BANDS = set(range(BAND_STARTS_M.index(SKETCH_RADIUS_M)))
Shares = dict[str, dict[str, float]]  # by source, and then by its zone, feature or file


@dataclass(frozen=True)
class Terrain:
    """Values are in mGal per kg/m³, so they hold at any density."""

    shares: Shares
    unit_mgal: float | None
    unit_sd_mgal: float | None
    grid: GridTerrain | None
    above_grid_m: float | None  # how far the ground at the station is from the grid's height
    flags: tuple[str, ...]


def height_limit_m(grid: GridTerrain) -> float:
    """A cell on a slope is honestly off by a part of its width."""
    return 10 + grid.cell_m / 4


@once
def terrain(snapshot: Snapshot) -> dict[str, Terrain]:
    """Only the stations that have a correction, or a reason for lacking one."""
    grids, placed, depths = grid_results(snapshot), sites(snapshot), depths_m(snapshot)
    levels = heights(snapshot).stations
    found = {}
    for name in terrain_stations(snapshot):
        given, grid = snapshot.stations.get(name, {}), grids.stations.get(name)
        depth_m = max(depths.get(name, 0.0), 0.0)
        sketch = tuple(map(tuple, given.get("sketch", ())))
        hammer = tuple((zone, tuple(own_m)) for zone, own_m in given.get("hammer", {}).items())
        shares = ground = _ground_shares(sketch, hammer, grid, depth_m)
        if name in levels:
            below_m = 0.0
            if "shaft_bottom_m" in given:
                below_m = levels[name].elevation_m - given_level_m(snapshot, name, "shaft_bottom_m")
            shares = ground | _opening_shares(given, max(below_m, 0), depth_m)
        if not (shares or name in depths or (grids.attached and name in placed)):
            continue
        above_m = None
        if grid and grid.ground_m is not None:
            above_m = placed[name].elevation_m + depth_m - grid.ground_m
        raised = {
            "terrain-stale": name in grids.stale,
            "terrain-due": name in grids.due and name not in grids.stale,
            "off-grid": name in grids.stations and grid is None,
            "off-height": grid and abs(above_m or 0) > height_limit_m(grid),
            "voids": grid and grid.void_m is not None,
            "cover": grid and grid.edge_m is not None,
            "no-relief": depth_m > 0 and not ground and not grids.attached,
            "above-surface": depths.get(name, 0) < -0.005,
        }
        flags = tuple(flag for flag, is_raised in raised.items() if is_raised)
        found[name] = Terrain(shares, *_total(shares, grid, above_m), grid, above_m, flags)
    return found


@lru_cache(REMEMBERED)
def _ground_shares(
    sketch: tuple[tuple[float, float, float], ...],
    hammer: tuple[tuple[str, tuple[float, ...]], ...],
    grid: GridTerrain | None,
    depth_m: float,
) -> Shares:
    shares: Shares = {}
    taken: set[int] = set()
    if sketch:
        shares["sketch"] = {
            f"feature {number}": feature_mgal(*feature, depth_m)
            for number, feature in enumerate(sketch, 1)
        }
        taken |= _SKETCH_BANDS
    for zone, heights_m in sorted(hammer):
        if free := _BANDS[zone] - taken:
            inner_m, outer_m = BAND_STARTS_M[min(free)], HAMMER_ZONES[zone].outer_m
            share = ring_mgal(inner_m, outer_m, heights_m, depth_m)
            shares.setdefault("hammer", {})[zone] = share
            taken |= free
    if grid:
        shares["grid"] = {
            file: sum(share for band, share in enumerate(bands) if band not in taken)
            for file, bands in grid.bands_mgal.items()
        }
    return shares


def _opening_shares(given: Mapping[str, Any], below_m: float, depth_m: float) -> Shares:
    shares = {}
    if radius_m := given.get("tunnel_radius_m"):
        share = tunnel_mgal(radius_m, given.get("portal_distance_m"))
        shares["tunnel"] = {f"radius {radius_m:g} m": share}
    if radius_m := given.get("shaft_radius_m"):
        share = shaft_mgal(radius_m, depth_m, below_m)
        shares["shaft"] = {f"radius {radius_m:g} m": share}
    return shares


def _total(
    shares: Shares, grid: GridTerrain | None, above_grid_m: float | None
) -> tuple[float | None, float | None]:
    """The correction and its standard deviation."""
    if not shares:
        return None, None
    totals = {source: sum(parts.values()) for source, parts in shares.items()}
    errors = [total * _ERROR_SHARES[source] for source, total in totals.items()]
    if grid and above_grid_m:  # a step of this height all round the station may well be false
        typed_m = [HAMMER_ZONES[zone].outer_m for zone in shares.get("hammer", ())]
        start_m = max(grid.inner_m, SKETCH_RADIUS_M * ("sketch" in shares), *typed_m)
        errors.append(ring_mgal(start_m, CAP_RADIUS_M, [above_grid_m]))
    return sum(totals.values()), math.hypot(*errors)
