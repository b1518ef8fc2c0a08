"""An SRTM tile: one square degree of big-endian 16-bit heights, from the north-west.

Its name gives the south-west corner, and its outermost heights lie on the degree lines.
"""

import gzip
import math
import re
import zipfile
import zlib
from pathlib import Path

import numpy as np

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids.grid import DEGREES, Grid

_SIDES = (1201, 3601)


def read_srtm(path: Path) -> Grid:
    corner = re.search(r"([NS])(\d\d)([EW])(\d\d\d)", path.name.upper())
    if not corner:
        raise InputError("a tile's name says where it lies, such as N36W085.hgt; give it back")
    south = int(corner[2]) * (1 if corner[1] == "N" else -1)
    west = int(corner[4]) * (1 if corner[3] == "E" else -1)
    data = _unpacked(path)
    side = math.isqrt(len(data) // 2)
    if side < 2 or len(data) != 2 * side**2:
        sizes = " or ".join(str(2 * usual**2) for usual in _SIDES)
        raise InputError(f"it has {len(data)} bytes, where a tile has {sizes}; copy it again")
    step = 1 / (side - 1)
    placement = (step, 0, west - step / 2), (0, -step, south + 1 + step / 2)
    return Grid(np.frombuffer(data, ">i2").reshape(side, side), placement, DEGREES)


def _unpacked(path: Path) -> bytes:
    try:
        if path.suffix.lower() == ".gz":
            return gzip.decompress(path.read_bytes())
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                tiles = [name for name in archive.namelist() if name.lower().endswith(".hgt")]
                if not tiles:
                    raise InputError("the archive holds no .hgt file")
                return archive.read(tiles[0])
    except (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"it cannot be unpacked ({error}); copy it again") from error
    return path.read_bytes()
