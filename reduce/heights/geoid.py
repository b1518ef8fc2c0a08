"""The geoid between the nodes of its grid."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats, floats

# How far past the outermost nodes, in cells, rounding may put a point that lies on them.
_EDGE = 1e-6


def between_nodes(
    nodes: NDArray[Any], rows: ArrayLike, columns: ArrayLike, columns_a_turn: int | None = None
) -> Floats:
    """Bilinear interpolation, at rows and columns counted from the first node.

    N = (1 − u)(1 − v) N₀₀ + (1 − u) v N₀₁ + u (1 − v) N₁₀ + u v N₁₁. It is NaN outside the grid
    and beside a void. A grid that goes round the Earth repeats after `columns_a_turn`.

    >>> between_nodes(np.array([[0, 10], [20, 30]]), [0.5, 0, 0], [0.5, 1, 1.5]).tolist()
    [15.0, 10.0, nan]
    """
    rows, columns = np.broadcast_arrays(floats(rows), floats(columns))
    last_row, last_column = nodes.shape[0] - 1, columns_a_turn or nodes.shape[1] - 1
    if columns_a_turn:
        columns = np.where(np.isfinite(columns), columns, np.nan) % columns_a_turn
    inside = (np.abs(rows - last_row / 2) <= last_row / 2 + _EDGE) & (
        np.abs(columns - last_column / 2) <= last_column / 2 + _EDGE
    )
    rows = np.where(inside, rows, 0).clip(0, last_row)
    columns = np.where(inside, columns, 0).clip(0, last_column)
    down, across = rows % 1, columns % 1
    total = np.zeros(rows.shape)
    for row, row_share in ((np.floor(rows), 1 - down), (np.ceil(rows), down)):
        for column, share in ((np.floor(columns), 1 - across), (np.ceil(columns), across)):
            wrapped = column.astype(int) % (columns_a_turn or nodes.shape[1])
            total += row_share * share * nodes[row.astype(int), wrapped]
    return floats(np.where(inside, total, np.nan))
