"""The nodes of a square grid."""

import math
from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats, floats


class Nodes(NamedTuple):
    """Values on them are indexed [row, column], from the south-west."""

    west_m: float
    south_m: float
    cell_m: float
    rows: int
    columns: int

    @property
    def eastings_m(self) -> Floats:
        return floats(self.west_m + self.cell_m * np.arange(self.columns))

    @property
    def northings_m(self) -> Floats:
        return floats(self.south_m + self.cell_m * np.arange(self.rows))

    @property
    def points_m(self) -> Floats:
        """[row, column, easting or northing]"""
        return np.stack(np.meshgrid(self.eastings_m, self.northings_m), axis=-1)

    def grown(self, count: int) -> "Nodes":
        """With this many more on every side."""
        west_m, south_m = (edge - count * self.cell_m for edge in (self.west_m, self.south_m))
        return Nodes(west_m, south_m, self.cell_m, self.rows + 2 * count, self.columns + 2 * count)


def nodes_over(points_m: Floats, margin_m: float, cell_m: float) -> Nodes:
    """Nodes at whole multiples of the cell, so that the grids of one survey line up."""
    west, south = (math.floor(edge) for edge in (points_m.min(axis=0) - margin_m) / cell_m)
    east, north = (math.ceil(edge) for edge in (points_m.max(axis=0) + margin_m) / cell_m)
    return Nodes(west * cell_m, south * cell_m, cell_m, north - south + 1, east - west + 1)


def round_length(length: float) -> float:
    """The next of 1, 2, 2.5, 5, 10... at or below it.

    >>> round_length(437), round_length(0.19)
    (250.0, 0.1)
    """
    decade = 10.0 ** math.floor(math.log10(length))
    return max(lead * decade for lead in (0.5, 1, 2, 2.5, 5) if lead * decade <= length)
