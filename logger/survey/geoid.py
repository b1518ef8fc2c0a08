"""How far sea level lies above the ellipsoid, by the survey's setting `geoid`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import ArrayLike

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids.geoids import egm96, read_geoid
from tieback.drivers.files.grids.grid import Grid
from tieback.logger.survey.findings import Finding, listed
from tieback.logger.survey.places import positions, stations_ever_read
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.heights.geoid import between_nodes
from tieback.reduce.heights.network import Height

# What two honest geoids may differ by. A global one misses the detail of mountains.
_GLOBAL_LIMIT_M, _LOCAL_LIMIT_M = 2.0, 0.3


def geoid_separation_m(snapshot: Snapshot, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
    """N at each position: height above sea level = ellipsoidal height − N.

    It is NaN with `geoid=none`, off the grid, and where the grid's file cannot be had.
    `geoid_findings` tells the crew of the last two.
    """
    north, east = np.broadcast_arrays(floats(latitudes), floats(longitudes))
    geoid = snapshot.settings.geoid
    if not isinstance(geoid, str):
        return np.full(north.shape, geoid, float)
    grid = _grid(snapshot)
    if not isinstance(grid, Grid):
        return np.full(north.shape, np.nan)
    rows, columns = grid.locate_each(north.ravel(), east.ravel()) - 0.5  # a node is mid-cell
    return between_nodes(grid.heights_m, rows, columns, grid.columns_a_turn).reshape(north.shape)


@once
def station_separations_m(snapshot: Snapshot) -> dict[str, float]:
    """N at each station that has one. A constant needs no position."""
    geoid = snapshot.settings.geoid
    if not isinstance(geoid, str):
        return dict.fromkeys([*snapshot.stations, *stations_ever_read(snapshot)], geoid)
    if geoid == "none" or not (located := positions(snapshot)):
        return {}
    found_m = geoid_separation_m(snapshot, *np.transpose(list(located.values()))).tolist()
    return {name: m for name, m in zip(located, found_m, strict=True) if not np.isnan(m)}


def above_geoid(snapshot: Snapshot, ellipsoidal: Height, separation_m: float) -> Height:
    """H = h − N."""
    return replace(
        ellipsoidal,
        elevation_m=ellipsoidal.elevation_m - separation_m,
        datum=f"geoid {geoid_name(snapshot)}",
        separation_m=separation_m,
    )


def geoid_name(snapshot: Snapshot) -> str:
    geoid = snapshot.settings.geoid
    return PureWindowsPath(geoid).name if isinstance(geoid, str) else f"{geoid:g} m"


def geoid_limit_m(snapshot: Snapshot) -> float:
    """How far a height brought to sea level may lie from one that was measured from it."""
    return _GLOBAL_LIMIT_M if snapshot.settings.geoid == "egm96" else _LOCAL_LIMIT_M


def geoid_findings(snapshot: Snapshot) -> Iterator[Finding]:
    grid = _grid(snapshot)
    if isinstance(grid, InputError):
        message = f"Ellipsoidal heights cannot be brought to sea level: {grid}"
        action = "Copy the grid into the survey's folder, or use tieback set SURVEY geoid=egm96."
        yield Finding("geoid-file", "warn", (), message, action, unsettled=True)
    elif grid:
        covered = station_separations_m(snapshot)
        if names := tuple(name for name in positions(snapshot) if name not in covered):
            message = f"{listed(names)}: outside the geoid grid, so without a separation"
            action = "Check the positions, or set geoid to a grid that covers them, or to egm96."
            yield Finding("geoid-outside", "warn", names, message, action)


@once
def _grid(snapshot: Snapshot) -> Grid | InputError | None:
    """A file is sought where it was, or else beside the survey, which may be on another laptop."""
    geoid = snapshot.settings.geoid
    if not isinstance(geoid, str) or geoid == "none":
        return None
    if geoid == "egm96":
        return egm96()
    name = PureWindowsPath(geoid).name  # this parts a path at either kind of slash
    for path in (Path(geoid), snapshot.store.path.with_name(name)):
        try:
            status = path.stat()
        except OSError:
            continue
        return _read(path, (status.st_size, status.st_mtime_ns))
    return InputError(f"the geoid grid {name} is neither at {geoid} nor beside the survey")


@lru_cache(maxsize=1)
def _read(path: Path, stamp: tuple[int, int]) -> Grid | InputError:
    """`stamp` keeps the cache from answering for an earlier file of that name."""
    try:
        return read_geoid(path)
    except InputError as error:
        return error
