"""The ESRI ASCII grid: a few lines of keyword and value, then the heights from the north-west."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.grids.grid import Grid, Placement, unstated_crs
from tieback.drivers.files.text import decode

_HEADING = re.compile(
    r"\s*(ncols|nrows|[xy]llcorner|[xy]llcent(?:er|re)|cellsize|d[xy]|nodata(?:_value)?)"
    r"[\s=:;,]+([^\s;]+?)[\s;,]*",
    re.IGNORECASE,
)


def read_esri(path: Path, survey_crs: str | None) -> Grid:
    header: dict[str, str] = {}
    rows: list[NDArray[np.float32]] = []
    for number, line in enumerate(decode(path.read_bytes()).splitlines(), 1):
        if not rows and (heading := _HEADING.fullmatch(line)):
            key = heading[1].lower().replace("centre", "center").removesuffix("_value")
            header[key] = heading[2]
        elif header and line.strip(" \t;\x1a") and not line.lstrip().startswith("#"):
            rows.append(_heights(line, number))
    if not header:
        raise InputError("this is not an ESRI ASCII grid, an SRTM .hgt tile or a GeoTIFF")
    shape = int(_number(header, "nrows", 1)), int(_number(header, "ncols", 1))
    if (count := sum(map(len, rows))) != shape[0] * shape[1]:
        raise InputError(
            f"it holds {count} heights, but nrows {shape[0]} and ncols {shape[1]} call for "
            f"{shape[0] * shape[1]}; copy or export it again, with spaces between the heights"
        )
    heights_m = np.concatenate(rows).reshape(shape)
    if header.get("nodata", "nan").lower().lstrip("-") != "nan":
        with np.errstate(over="ignore"):
            heights_m[heights_m == np.float32(_number(header, "nodata"))] = np.nan
    placement = _placement(header, shape[0])
    return Grid(heights_m, placement, unstated_crs(path, placement, shape, survey_crs))


def _heights(line: str, number: int) -> NDArray[np.float32]:
    line = line.replace("\N{MINUS SIGN}", "-").replace(";", " ").replace(", ", " ").strip(",\x1a")
    # A comma is the decimal mark, unless nothing else parts the heights.
    only_commas = line.count(",") > 1 and len(line.split()) == 1
    words = line.replace(",", " " if only_commas else ".").split()
    try:
        with np.errstate(over="ignore"):  # some mark voids with the largest double
            return np.array(words, np.float32)
    except ValueError as error:
        word = next(word for word in words if not typed.is_number(word) and word.lower() != "nan")
        raise InputError(f"line {number}: {word[:20]!r} is not a height") from error


def _number(header: dict[str, str], key: str, low: float = -np.inf) -> float:
    if key not in header:
        raise InputError(f"its header lacks {key}")
    return typed.printed_number(header[key], key, low)


def _placement(header: dict[str, str], row_count: int) -> Placement:
    def side_and_edge(axis: str) -> tuple[float, float]:
        side = _number(header, f"d{axis}" if f"d{axis}" in header else "cellsize", 1e-9)
        if f"{axis}llcenter" in header:
            return side, _number(header, f"{axis}llcenter") - side / 2
        return side, _number(header, f"{axis}llcorner")

    (width, west), (height, south) = side_and_edge("x"), side_and_edge("y")
    return (width, 0, west), (0, -height, south + row_count * height)
