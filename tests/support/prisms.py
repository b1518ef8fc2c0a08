"""The exact pull of rectangular prisms (Nagy, 1966), which shares no code with reduce/."""

from itertools import product

import numpy as np


def prisms_mgal(west, east, south, north, bottom, top, density):
    """Downward, at the origin. A prism whose top is below its bottom counts as missing rock."""
    total = 0.0
    for (i, x), (j, y), (k, z) in product(
        *map(enumerate, ((west, east), (south, north), (bottom, top)))
    ):
        r = np.sqrt(x * x + y * y + z * z)
        term = x * np.log(y + r) + y * np.log(x + r) - np.abs(z) * np.arctan2(x * y, np.abs(z) * r)
        total += (-1) ** (i + j + k + 1) * np.sum(term)
    return 6.6743e-6 * density * total


def ground_mgal(heights_m, cell_m, x, y, z, level_m, density):
    """The pull at (x, y, z) of the rock between a level and a grid that is centred on (0, 0)."""
    rows, columns = heights_m.shape
    west, north = np.meshgrid(
        (np.arange(columns) - columns / 2) * cell_m - x, (rows / 2 - np.arange(rows)) * cell_m - y
    )
    bottom = np.full(heights_m.shape, level_m - z)
    return prisms_mgal(west, west + cell_m, north - cell_m, north, bottom, heights_m - z, density)
