"""A few rows of a calibration table, typed from the maker's sheet, and the slips in them.

Each value on the sheet is the one before plus the interval times its factor. So every figure but
the last factor is checked by another.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.calibration import read_calibrations

# Two values rounded to 0.01 mGal, and a factor rounded to five decimals.
_ROUNDING_MGAL = 0.0111
# From row to row, the factors of real tables differ by up to 0.00047.
_FACTOR_STEP = 0.0005


class TableRow(NamedTuple):
    counter: float
    value_mgal: float
    factor: float  # 0 if it is left out, as the last may be


class Slip(NamedTuple):
    counter: float  # of the row to look at first
    message: str


def parse_row(counter: str, value: str, factor: str) -> TableRow:
    return TableRow(
        typed.number(counter, "counter", 0, 10_000),
        typed.number(value, "value in mGal", 0, 20_000),
        typed.number(factor, "factor", 0.05, 2) if factor.strip() else 0.0,
    )


def find_slips(rows: Sequence[TableRow]) -> Iterator[Slip]:
    """The rows are in rising order."""
    steps = [row.counter - before.counter for before, row in pairwise(rows)]
    for (before, row), step in zip(pairwise(rows), steps, strict=True):
        expected_mgal = before.value_mgal + step * before.factor
        if not before.factor:
            yield Slip(before.counter, f"Row {before.counter:g} needs its factor.")
        elif step > min(*steps, 100):
            yield Slip(
                row.counter,
                f"A row is missing between {before.counter:g} and {row.counter:g}, "
                "or a counter is mistyped.",
            )
        elif abs(row.value_mgal - expected_mgal) > _ROUNDING_MGAL:
            yield Slip(
                row.counter,
                f"Row {before.counter:g} leads to {expected_mgal:.2f} mGal, but row "
                f"{row.counter:g} has {row.value_mgal:.10g}. Compare both rows with the sheet.",
            )
        elif row is rows[-1] and row.factor and abs(row.factor - before.factor) > _FACTOR_STEP:
            yield Slip(
                row.counter,
                f"The factor of row {row.counter:g} is unlike the one before. "
                "Compare it with the sheet.",
            )


def as_table(rows: Sequence[TableRow]) -> Sequence[Sequence[float]]:
    """It is held to the same rules as a table from a file."""
    if len(rows) < 2:
        raise InputError("type at least two rows, so that one checks the other")
    text = "\n".join("\t".join(f"{figure:.6f}" for figure in row) for row in rows)
    return read_calibrations(text.encode(), "")[0].rows


def dial_range(rows: Sequence[Sequence[float]]) -> str:
    """
    >>> dial_range([(2000, 2036.61, 1.01901), (2100, 2138.51, 1.0191)])
    'dials 2000 to 2200'
    """
    (before, *_), (last, _, factor) = rows[-2:]
    return f"dials {rows[0][0]:g} to {2 * last - before if factor else last:g}"
