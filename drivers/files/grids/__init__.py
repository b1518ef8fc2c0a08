"""Elevation grids: ESRI ASCII, SRTM tiles and GeoTIFF."""

from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids.esri import read_esri
from tieback.drivers.files.grids.geotiff import SIGNATURES, read_geotiff
from tieback.drivers.files.grids.grid import Grid
from tieback.drivers.files.grids.srtm import read_srtm


def read_grid(path: Path, crs: str | None = None) -> Grid:
    """`crs` is for a projected grid that does not name its own system."""
    with path.open("rb") as file:
        start = file.read(4)
    try:
        if start in SIGNATURES:
            return read_geotiff(path, crs)
        if ".hgt" in map(str.lower, path.suffixes):
            return read_srtm(path)
        return read_esri(path, crs)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except MemoryError as error:
        raise InputError(f"{path} does not fit in memory; crop it, or make it coarser") from error
