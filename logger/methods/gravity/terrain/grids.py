"""The elevation grids attached to a survey, and what they gave for each station.

The survey keeps the grids' names and digests, not their heights.
"""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids import read_grid
from tieback.logger.methods.gravity.loops import values
from tieback.logger.survey.heights import given_level_m, heights
from tieback.logger.survey.places import positions
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.definitions import (
    add_computed,
    define,
    read_computed,
    read_definitions,
)
from tieback.logger.survey.store.file import Store
from tieback.reduce.gravity.anomaly import CAP_RADIUS_M
from tieback.reduce.terrain.relief import Relief
from tieback.reduce.terrain.rings import GridTerrain, Reach, Site, grid_terrain

SiteResults = dict[str, tuple[Site, GridTerrain | None]]

# Every entry on the field screen asks for all stations again, so this many are remembered.
REMEMBERED = 20_000
# About a centimetre in each part of a Site. A smaller move is worth under a microgal.
_SAME_SITE = (1e-7, 1e-7, 0.005, 0.005)


class GridFile(NamedTuple):
    name: str
    path: str
    sha256: str
    size: int
    modified_ns: int
    crs: str

    def find(self, survey: Path) -> Path | None:
        """Where it was, or else beside the survey, which may have moved to another laptop."""
        places = (Path(self.path), survey.with_name(Path(self.path.replace("\\", "/")).name))
        return next((place for place in places if place.is_file()), None)

    def has_changed(self, survey: Path) -> bool:
        """A file that is absent has not: what was computed from it still holds."""
        if (path := self.find(survey)) is None:
            return False
        stamp = _stamp(path)
        return stamp != (self.size, self.modified_ns) and _sha256(path, stamp) != self.sha256


@dataclass(frozen=True)
class Attached:
    files: tuple[GridFile, ...]
    reach: Reach

    @cached_property
    def digest(self) -> str:
        """Differs whenever the results would."""
        inputs = [[(file.name, file.sha256, file.crs) for file in self.files], self.reach]
        return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:16]

    def changed(self, survey: Path) -> list[str]:
        return [file.name for file in self.files if file.has_changed(survey)]


def grid_file(name: str, path: Path, crs: str) -> GridFile:
    stamp = _stamp(path)
    return GridFile(name, str(path.resolve()), _sha256(path, stamp), *stamp, crs)


def read_attached(store: Store) -> Attached | None:
    kept = read_definitions(store, "terrain").get("survey", {}).get("grids")
    if not kept:
        return None
    return Attached(tuple(GridFile(**file) for file in kept["files"]), Reach(**kept["reach"]))


def save_attached(store: Store, attached: Attached | None) -> None:
    kept = attached and {
        "files": [file._asdict() for file in attached.files],
        "reach": attached.reach._asdict(),
    }
    define(store, "terrain", "survey", {"grids": kept})


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@cache
def _sha256(path: Path, stamp: tuple[int, int]) -> str:
    """`stamp` keeps the cache from answering for an earlier file of that name."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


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
        name: given_level_m(snapshot, name, "surface_elevation_m") - levels[name].elevation_m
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


@dataclass(frozen=True)
class OpenGrids:
    attached: Attached
    reliefs: dict[str, Relief]

    def compute(self, sites: Iterable[tuple[str, Site]]) -> SiteResults:
        reach = self.attached.reach
        return {name: (site, grid_terrain(self.reliefs, site, reach)) for name, site in sites}


def open_grids(paths: Sequence[Path], reach: Reach, survey_crs: str | None) -> OpenGrids:
    if not 1 <= reach.outer_m <= CAP_RADIUS_M:
        raise InputError(f"--outer is in metres, from 1 to {CAP_RADIUS_M:g}")
    if not 0 <= (reach.inner_m or 0) < reach.outer_m:
        raise InputError(f"--inner is in metres, from 0 up to --outer ({reach.outer_m:g})")
    files, reliefs = [], {}
    for path in dict.fromkeys(paths):
        grid = read_grid(path, survey_crs)
        name = str(path) if path.name in reliefs else path.name
        files.append(grid_file(name, path, grid.crs))
        reliefs[name] = Relief(grid.heights_m, grid.locate)
    return OpenGrids(Attached(tuple(files), reach), reliefs)


def reopen_grids(attached: Attached, survey: Path) -> OpenGrids:
    """The grids just as they were attached."""
    if changed := attached.changed(survey):
        raise InputError(f"{changed[0]} has changed; leave, and run: tieback terrain {survey}")
    reliefs = {}
    for file in attached.files:
        grid = read_grid(find_grid(file, survey), file.crs)
        reliefs[file.name] = Relief(grid.heights_m, grid.locate)
    return OpenGrids(attached, reliefs)


def find_grid(file: GridFile, survey: Path) -> Path:
    if path := file.find(survey):
        return path
    raise InputError(f"{file.name} is missing; put it beside the survey, or back at {file.path}")
