"""A LaCoste & Romberg calibration table: counter, mGal and interval factor."""

from itertools import pairwise

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.text import read_rows


def read_calibration(data: bytes, meter: str) -> list[tuple[float, float, float]]:
    """The rows for `dial_to_mgal`. A last row without a factor gets 0, which ends the table."""
    rows = read_rows(data)
    if rows and not typed.is_number(rows[0][1][0]):
        rows = rows[1:]
    if len(rows) < 2:
        raise InputError(f"the table of {meter} needs at least two rows of counter, mGal, factor")
    table = []
    for line, cells in rows:
        counter, value, factor = [*cells, "", ""][:3]
        if not factor and line == rows[-1][0]:
            factor = "0"
        table.append(
            (
                typed.number(counter, f"line {line}, counter"),
                typed.number(value, f"line {line}, mGal"),
                typed.number(factor, f"line {line}, factor"),
            )
        )
    for (line, _), (before, after) in zip(rows[1:], pairwise(table), strict=True):
        expected_mgal = before[1] + (after[0] - before[0]) * before[2]
        if after[0] <= before[0] or abs(after[1] - expected_mgal) > 0.05:
            raise InputError(f"line {line} does not follow from the row before; look for a slip")
    return table
