"""Grids of the geoid's height above the ellipsoid: EGM96, and GTX or GeoTIFF files."""

import lzma
import math
import struct
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids.geotiff import SIGNATURES, read_geotiff
from tieback.drivers.files.grids.grid import DEGREES, Grid, Placement

# The geoid lies between 107 m below the ellipsoid and 86 m above it.
LARGEST_SEPARATION_M = 120.0

_GTX_HEADER = struct.Struct(">4d2i")
_GTX_VOID = np.float32(-88.8888)


@cache
def egm96() -> Grid:
    """The 15′ grid of EGM96, by NASA and NIMA, which is in the public domain.

    egm96.xz holds PROJ's egm96_15.gtx in whole centimetres, differenced along both axes so that
    it packs well, as little-endian 16-bit numbers from 90° S, 180° W.
    """
    packed = files("tieback.drivers.files.grids").joinpath("egm96.xz").read_bytes()
    steps_cm = np.frombuffer(lzma.decompress(packed), "<i2").reshape(721, 1440)
    heights_m = steps_cm.cumsum(axis=0).cumsum(axis=1) / 100
    return Grid(heights_m, _from_south_west(-90, -180, 0.25, 0.25), DEGREES)


def read_geoid(path: Path) -> Grid:
    try:
        with path.open("rb") as file:
            is_geotiff = file.read(4) in SIGNATURES
        grid = read_geotiff(path, None) if is_geotiff else _read_gtx(path.read_bytes())
        _require_separations(grid)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error
    except MemoryError as error:
        raise InputError(f"{path} does not fit in memory; crop it to the survey") from error
    return grid


def _read_gtx(data: bytes) -> Grid:
    """NOAA's layout, all big-endian: the south-west node, the steps, the counts, then the rows."""
    header = _GTX_HEADER.unpack_from(data.ljust(_GTX_HEADER.size, b"\0"))
    south, west, row_step, column_step, rows, columns = header
    is_placed = abs(south) <= 90 and abs(west) <= 360
    if not (is_placed and 1e-7 < row_step <= 90 and 1e-7 < column_step <= 180):
        raise InputError("this is not a GTX or GeoTIFF grid; convert it to one, as QGIS can")
    size = _GTX_HEADER.size + 4 * rows * columns
    if min(rows, columns) < 1 or len(data) != size:
        raise InputError(
            f"it has {len(data)} bytes, but its {rows} rows and {columns} columns call for {size}; "
            "copy it again"
        )
    heights_m = np.frombuffer(data, ">f4", offset=_GTX_HEADER.size).astype(np.float32)
    # Some grids mark a void with a huge number instead.
    heights_m[(heights_m == _GTX_VOID) | (np.abs(heights_m) >= 999)] = math.nan
    placement = _from_south_west(south, west, row_step, column_step)
    return Grid(heights_m.reshape(rows, columns), placement, DEGREES)


def _from_south_west(south: float, west: float, row_step: float, column_step: float) -> Placement:
    """Each node is the middle of a cell."""
    return (column_step, 0, west - column_step / 2), (0, row_step, south - row_step / 2)


def _require_separations(grid: Grid) -> None:
    if np.isnan(grid.heights_m).all():
        raise InputError("it holds no values; copy or export it again")
    if (largest_m := np.nanmax(np.abs(grid.heights_m))) > LARGEST_SEPARATION_M:
        raise InputError(
            f"its values reach {largest_m:g} m, but the geoid is never {LARGEST_SEPARATION_M:g} m "
            "from the ellipsoid; give a geoid grid in metres, not a grid of the ground"
        )
