"""LaCoste & Romberg counter units to mGal."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats


@overload
def dial_to_mgal(dial: float, table: ArrayLike) -> float: ...
@overload
def dial_to_mgal(dial: ArrayLike, table: ArrayLike) -> float | Floats: ...
def dial_to_mgal(dial: Any, table: Any) -> float | Floats:
    """Look dial readings up in the maker's calibration table.

    Parameters
    ----------
    dial : array_like
        The readings, in counter units.
    table : array_like
        Rows of (counter, mGal, interval factor), in rising order. The last row holds for one more
        interval; a factor of 0 there marks the table's end instead.

    Returns
    -------
    float or ndarray
        The readings in mGal. In an array, a missing reading stays NaN.

    Raises
    ------
    ValueError
        If a reading is outside the table.

    Notes
    -----
    mGal = value + (dial − counter) × factor, from the last row whose counter is not above the dial.

    References
    ----------
    LaCoste & Romberg's manual for the model G.

    Examples
    --------
    >>> table = [(2000, 2036.61, 1.01901), (2100, 2138.51, 1.0191)]
    >>> round(dial_to_mgal(2014.965, table), 4)
    2051.8595
    >>> dial_to_mgal([2000, 2150], table).round(3)
    array([2036.61 , 2189.465])
    """
    # The application converts each reading of a season alone, for which NumPy would be slow.
    if isinstance(dial, float | int) and isinstance(table, list | tuple):
        return _look_up(dial, table)
    dials, given = floats(dial), floats(table)
    if given.ndim != 2 or given.shape[1] != 3:
        raise ValueError("each row of a calibration table is counter, mGal and interval factor")
    rows: Any = given.tolist()
    if not all(before[0] <= after[0] for before, after in pairwise(rows)):
        raise ValueError("the counters of a calibration table must rise; sort its rows")
    if not dials.ndim:
        return np.float64(_look_up(float(dials), rows))
    mgal, is_read = np.full(dials.shape, np.nan), ~np.isnan(dials)
    mgal[is_read] = [_look_up(one, rows) for one in dials[is_read].tolist()]
    return mgal


def _look_up(dial: float, table: Sequence[Sequence[float]]) -> float:
    if len(table) < 2:
        raise ValueError("a calibration table needs at least two rows")
    first, last = table[0][0], table[-1][0]
    if table[-1][2]:
        last += last - table[-2][0]
    if not first <= dial <= last:
        raise ValueError(
            f"dial {dial:.10g} is outside the calibration table ({first:g} to {last:g})"
        )
    counter, value_mgal, factor = table[bisect_right(table, dial, key=lambda row: row[0]) - 1]
    return value_mgal + (dial - counter) * factor
