"""LaCoste & Romberg counter units to mGal."""

from bisect import bisect_right
from collections.abc import Sequence


def dial_to_mgal(dial: float, table: Sequence[Sequence[float]]) -> float:
    """Look a dial reading up in the maker's calibration table.

    Each row of `table` is (counter, mGal, interval factor), in rising order. The last row holds
    for one more interval; a factor of 0 there marks the table's end instead.

    mGal = value + (dial − counter) × factor, as in LaCoste & Romberg's manual for the model G.

    >>> round(dial_to_mgal(2014.965, [(2000, 2036.61, 1.01901), (2100, 2138.51, 1.0191)]), 4)
    2051.8595
    """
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
