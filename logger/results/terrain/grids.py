"""What the attached grids gave for each station, and whether that still holds."""

import json
import math
from dataclasses import asdict, dataclass
from functools import lru_cache

from tieback.logger.results.gravity.values import values
from tieback.logger.results.heights import heights
from tieback.logger.results.positions import positions
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.results.terrain.attached import Attached, read_attached
from tieback.logger.store.computed import add_computed, read_computed
from tieback.logger.store.file import Store
from tieback.reduce.terrain.rings import GridTerrain, Site

SiteResults = dict[str, tuple[Site, GridTerrain | None]]

# Every entry on the field screen asks for all stations again, so this many are remembered.
REMEMBERED = 20_000
# About a centimetre in each part of a Site. A smaller move is worth under a microgal.
_SAME_SITE = (1e-7, 1e-7, 0.005, 0.005)


@dataclass(frozen=True)
class GridResults:
    attached: Attached | None
    stations: dict[str, GridTerrain | None]  # None for a station that lies on no grid
    stale: set[str]
    due: dict[str, Site]  # those that are stale or were never computed


@once
def terrain_stations(snapshot: Snapshot) -> list[str]:
    """Stations that have gravity, or were laid out for it."""
    return list(dict.fromkeys([*values(snapshot).stations, *snapshot.stations]))


@once
def depths_m(snapshot: Snapshot) -> dict[str, float]:
    """Of the stations that have a surface elevation. A negative one is somebody's mistake."""
    levels = heights(snapshot).stations
    return {
        name: given["surface_elevation_m"] - levels[name].elevation_m
        for name, given in snapshot.stations.items()
        if "surface_elevation_m" in given and name in levels
    }


@once
def sites(snapshot: Snapshot) -> dict[str, Site]:
    located, levels, depths = positions(snapshot), heights(snapshot).stations, depths_m(snapshot)
    return {
        name: Site(
            located[name].latitude,
            located[name].longitude,
            levels[name].elevation_m,
            max(depths.get(name, 0.0), 0.0),
        )
        for name in terrain_stations(snapshot)
        if name in located and name in levels
    }


def unplaced(snapshot: Snapshot) -> tuple[str, ...]:
    return tuple(name for name in terrain_stations(snapshot) if name not in sites(snapshot))


@once
def grid_results(snapshot: Snapshot) -> GridResults:
    attached = read_attached(snapshot.store)
    if attached is None:
        return GridResults(None, {}, set(), {})
    changed = attached.changed(snapshot.store.path)
    kept = read_computed(snapshot.store, "terrain", _parsed, sites(snapshot))
    stations, stale, due = {}, set(), {}
    for name, site in sites(snapshot).items():
        if name in kept:
            _, inputs, stations[name] = kept[name]
            if not changed and inputs["grids"] == attached.digest and _same(site, inputs["site"]):
                continue
            stale.add(name)
        due[name] = site
    return GridResults(attached, stations, stale, due)


def save_grid_results(store: Store, attached: Attached, results: SiteResults) -> None:
    with store.transaction():
        for name, (site, result) in results.items():
            inputs = {"grids": attached.digest, "site": site}
            add_computed(store, "terrain", name, inputs, result and asdict(result))


@lru_cache(REMEMBERED)
def _parsed(result: str) -> GridTerrain | None:
    fields = json.loads(result)
    return GridTerrain(**fields) if fields else None


def _same(site: Site, before: list[float]) -> bool:
    return list(site) == before or all(
        math.isclose(now, then, abs_tol=step)
        for now, then, step in zip(site, before, _SAME_SITE, strict=True)
    )
