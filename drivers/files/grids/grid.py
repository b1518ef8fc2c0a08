"""An elevation grid, and where on Earth its cells lie."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieback.drivers.coordinates import transformer
from tieback.drivers.errors import InputError
from tieback.drivers.files.text import decode

DEGREES = "EPSG:4326"
# x, then y, each as its change per column, its change per row, and its value at the first corner.
Placement = tuple[tuple[float, float, float], tuple[float, float, float]]


class Grid:
    """Heights in metres by row and column. A void is NaN, or -32768 in whole numbers."""

    def __init__(self, heights_m: NDArray[Any], placement: Placement, crs: str) -> None:
        self.heights_m, self.crs = heights_m, crs
        self._to_cell = np.linalg.inv([*placement, (0, 0, 1)])[1::-1]
        self._middle_x = np.dot(placement[0], (*np.divide(heights_m.shape[::-1], 2), 1))
        source = transformer(crs).source_crs
        self._in_degrees = source is not None and source.is_geographic
        turn = 360 / abs(placement[0][0]) if self._in_degrees and placement[0][0] else 0
        # None unless it goes right round the Earth.
        self.columns_a_turn = round(turn) if 0 < round(turn) <= heights_m.shape[1] else None

    def locate(self, latitudes: NDArray[Any], longitudes: NDArray[Any]) -> NDArray[np.float64]:
        """The rows and columns, with fractions, of points that lie around the first of them."""
        x, y = transformer(self.crs).transform(longitudes, latitudes, direction="INVERSE")
        if self._in_degrees:  # the grid may run from 0 to 360, or lie across the date line
            x = _within_half_a_turn(x, _within_half_a_turn(x[0], self._middle_x))
        return self._cells(x, y)

    def locate_each(self, latitudes: NDArray[Any], longitudes: NDArray[Any]) -> NDArray[np.float64]:
        """The same, for points that may lie anywhere on Earth."""
        longitudes = _within_half_a_turn(longitudes, 0)
        x, y = transformer(self.crs).transform(longitudes, latitudes, direction="INVERSE")
        return self._cells(_within_half_a_turn(x, self._middle_x) if self._in_degrees else x, y)

    def _cells(self, x: NDArray[Any], y: NDArray[Any]) -> NDArray[np.float64]:
        with np.errstate(invalid="ignore"):  # a projection gives infinity far from its home
            return np.asarray(self._to_cell @ [x, y, np.ones_like(x)], np.float64)


def unstated_crs(
    path: Path, placement: Placement, shape: tuple[int, ...], survey_crs: str | None
) -> str:
    """The system of a grid that names none: its .prj file's, or degrees, or the survey's."""
    for beside in (path.with_suffix(".prj"), path.with_suffix(".PRJ")):
        if beside.is_file():
            crs = decode(beside.read_bytes()).strip()
            try:
                transformer(crs)
            except InputError as error:
                raise InputError(
                    f"{beside.name} names no known system; write its code there, such as EPSG:32648"
                ) from error
            return crs
    corners = np.dot(placement, [(0, shape[1]), (0, shape[0]), (1, 1)])
    if abs(placement[0][0]) < 0.5 and (np.abs(corners).max(axis=1) <= (361, 91)).all():
        return DEGREES
    if survey_crs is None:
        raise InputError(
            "it is not in degrees and names no coordinate system; put its .prj file beside it, "
            "or give the survey's with: tieback set SURVEY crs=EPSG:n"
        )
    return survey_crs


def _within_half_a_turn(longitude: Any, of: float) -> Any:
    return of + (longitude - of + 180) % 360 - 180
