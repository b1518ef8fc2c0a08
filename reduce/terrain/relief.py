"""An elevation grid seen at any coarseness, in blocks that keep the variance of their heights."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieback.reduce.arrays import Floats, floats

# Anything else is a mark for no data, declared or not.
_LOWEST_M, _HIGHEST_M = -9998, 9000
_STRIP_ROWS = 64


class Relief:
    """`locate(latitudes, longitudes)` gives rows and columns; cell (0, 0) spans 0 to 1 of each.

    A block of level n is 2ⁿ cells wide. It holds four sums: its cells, those that have a height,
    the heights, and their squares. Levels are built when first asked for, so that a distant tile
    never costs the memory of its fine ones.
    """

    def __init__(self, heights_m: NDArray[Any], locate: Callable[[Floats, Floats], Floats]) -> None:
        self.heights_m, self.locate = heights_m, locate
        self._levels: dict[int, Floats] = {}

    def void_cells(self) -> int:
        return self.heights_m.size - int(np.count_nonzero(_is_height(self.heights_m)))

    def holds(self, rows: Floats, columns: Floats) -> NDArray[np.bool_]:
        row_count, column_count = self.heights_m.shape
        inside = (rows >= 0) & (rows < row_count) & (columns >= 0) & (columns < column_count)
        return np.asarray(inside)

    def sums_at(self, level: int, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Floats:
        """The four sums of the blocks that hold these cells."""
        if level == 0:
            return _sums(self.heights_m[rows, columns])
        if level not in self._levels:
            self._levels[level] = self._build(level)
        blocks = self._levels[level]
        places = (rows >> level) * blocks.shape[2] + (columns >> level)
        return floats(blocks.reshape(4, -1).take(places, axis=1))

    def _build(self, level: int) -> Floats:
        if finer := max((built for built in self._levels if built < level), default=0):
            return _merged(self._levels[finer], level - finer)
        step = max(_STRIP_ROWS, 2**level)
        strips = (self.heights_m[row : row + step] for row in range(0, len(self.heights_m), step))
        return np.concatenate([_merged(_sums(strip), level) for strip in strips], axis=1)


def _is_height(heights_m: NDArray[Any]) -> NDArray[np.bool_]:
    return (heights_m >= _LOWEST_M) & (heights_m <= _HIGHEST_M)


def _sums(heights_m: NDArray[Any]) -> Floats:
    known = _is_height(heights_m)
    sums = np.empty((4, *heights_m.shape))
    sums[0], sums[1], sums[2] = 1, known, np.where(known, heights_m, 0)
    np.square(sums[2], out=sums[3])
    return sums


def _merged(sums: Floats, times: int) -> Floats:
    """Join blocks two by two, so many times. An odd one at the edge stays as it is."""
    for _ in range(2 * times):
        pairs = sums[:, ::2].copy(order="K")
        pairs[:, : sums.shape[1] // 2] += sums[:, 1::2]
        sums = pairs.swapaxes(1, 2)
    return np.ascontiguousarray(sums)
