"""Solve a sparse positive definite system, and find its inverse wherever it has an entry.

Those entries of the inverse are all that standard deviations and residual tests need. Unknowns are
eliminated a panel at a time through one dense front, and Takahashi's recurrence runs back through
the same fronts, so the cost is the size times the square of the front's width.
"""

import numpy as np

from tieback.reduce.arrays import Floats, Integers

_PANEL = 64
# Up to this size any order is quick, and scipy need not be loaded.
_SMALL = 256


def solve_and_invert(
    rows: Integers, columns: Integers, values: Floats, right: Floats
) -> tuple[Floats, Floats]:
    """The solution, and the inverse at `rows` and `columns`. Give both triangles, each entry once.

    >>> solve_and_invert(np.array([0, 1]), np.array([0, 1]), np.array([2.0, 4.0]), np.ones(2))
    (array([0.5 , 0.25]), array([0.5 , 0.25]))
    """
    size = len(right)
    place = _places(rows, columns, size)
    rows, columns = place[rows], place[columns]
    earlier = np.minimum(rows, columns)
    entries = np.argsort(earlier)
    bounds = np.searchsorted(earlier[entries], np.arange(size + 1))
    solution = np.empty(size)
    solution[place] = right

    panels = []
    start, rest, update = 0, np.zeros(0, dtype=np.intp), np.zeros((0, 0))
    while start < size:
        count = min(size - start, max(_PANEL, len(rest) // 4))
        panel = slice(start, start + count)
        own = entries[bounds[panel.start] : bounds[panel.stop]]
        front = np.unique(np.r_[panel, rest, rows[own]])
        cells = np.searchsorted(front, rows[own]), np.searchsorted(front, columns[own])
        carried = np.ix_(*[np.searchsorted(front, rest)] * 2)
        matrix = np.zeros((len(front), len(front)))
        matrix[carried] = update
        matrix[cells] += values[own]
        pivot, coupling, rest = matrix[:count, :count], matrix[:count, count:], front[count:]
        solved = np.linalg.solve(pivot, np.c_[np.eye(count), coupling, solution[panel]])
        inverse, multiplier, solution[panel] = solved[:, :count], solved[:, count:-1], solved[:, -1]
        update = matrix[count:, count:] - coupling.T @ multiplier
        solution[rest] -= coupling.T @ solution[panel]
        panels.append((panel, rest, own, cells, carried, inverse, multiplier))
        start = panel.stop

    selected, later = np.empty(len(values)), np.zeros((0, 0))
    for panel, rest, own, cells, carried, inverse, multiplier in reversed(panels):
        solution[panel] -= multiplier @ solution[rest]
        across = -multiplier @ later
        matrix = np.block([[inverse - across @ multiplier.T, across], [across.T, later]])
        selected[own], later = matrix[cells], matrix[carried]
    return solution[place], selected


def _places(rows: Integers, columns: Integers, size: int) -> Integers:
    """Each unknown's place in an order that keeps the front narrow, with the busiest last."""
    if size <= _SMALL:
        return np.arange(size)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    neighbours = np.bincount(rows, minlength=size)
    busy = neighbours > 5 * np.percentile(neighbours, 90)
    kept = ~(busy[rows] | busy[columns])
    graph = csr_array((np.ones(kept.sum()), (rows[kept], columns[kept])), shape=(size, size))
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    return np.argsort(order[np.argsort(busy[order], kind="stable")])
