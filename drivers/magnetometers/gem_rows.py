"""The rows of GEM's magnetometers, live or dumped."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from tieback.drivers.coordinates import unproject
from tieback.drivers.errors import InputError
from tieback.drivers.magnetometers.field import checked_field_nt, quality_flags
from tieback.drivers.magnetometers.gem_header import Header, plain_number
from tieback.drivers.readings import Reading
from tieback.drivers.typed import is_number

# A spreadsheet drops leading zeros and empty tenths.
_TIME = re.compile(r"(\d{1,6}|\d\d?:\d\d:\d\d)(\.\d{1,3})?", re.ASCII)
# A time has tenths at most. With hundredths it is a field, in a row that has lost its start.
_LEADING_TIME = re.compile(r"(\d{1,6}|\d\d?:\d\d:\d\d)(\.\d)?", re.ASCII)
_PRINTED_TIME = re.compile(r"\d{6}\.\d", re.ASCII)
WHOLE_TIME = re.compile(r"(\d{6}|\d\d:\d\d:\d\d)(\.\d+)?", re.ASCII)
# The slope, then a frequency in kHz and its figures for each station (v7 manual, appendix B.3).
_VLF = re.compile(r"([-+]?\d{1,3}[NSEW] )?\d\d\.\d( [-+]?\d{1,4}(\.\d+)?){2,}", re.ASCII)
_FIELD = re.compile(r"\d{5,6}\.\d+|0+\.0+", re.ASCII)
_QUALITY = re.compile(r"\d{2,3}|[A-Za-z]", re.ASCII)
_DEGREES = re.compile(r"[-+]?\d{1,3}\.\d{5,}", re.ASCII)
_EMPTY = "*"
NOT_A_ROW = "not a time and a field"


def split_cells(line: str) -> list[str]:
    """A spreadsheet may have put in commas or semicolons, and decimal commas."""
    return line.replace(";", " ").replace(",", " " if "." in line else ".").split()


def unnamed_columns(cells: Sequence[str]) -> tuple[str, ...]:
    """The columns of a row that no header names: the time, any place, the field, and the rest.

    >>> unnamed_columns("122136.0  00000N  0000100E  57034.56  56977.87  99".split())
    ('time', 'x', 'y', 'field', 'corrected', 'quality')
    """
    if any(_PRINTED_TIME.fullmatch(cell) for cell in cells[1:]):
        raise ValueError("no header names its columns; connect, then send the dump again")
    if not cells or len(cells[0]) < 5 or not _LEADING_TIME.fullmatch(cells[0]):
        raise ValueError(NOT_A_ROW)
    for before in (("time",), ("time", "x", "y")):
        if len(cells) > len(before) and _FIELD.fullmatch(cells[len(before)]):
            return (*before, "field", *_columns_after_field(cells[len(before) + 1 :]))
    raise ValueError(NOT_A_ROW)


def _columns_after_field(cells: Sequence[str]) -> list[str]:
    names: list[str] = []
    for index, cell in enumerate(cells):
        if _VLF.fullmatch(" ".join(cells[index:])):
            break
        if "quality" not in names and _QUALITY.fullmatch(cell):
            names.append("quality")
        elif _FIELD.fullmatch(cell) or cell == _EMPTY:
            names.append("corrected")
        elif "." in cell and "gradient" not in names:
            names.append("gradient")
        else:
            raise ValueError(f"{cell!r} is neither a signal quality nor a gradient")
    return names


def named_cells(cells: Sequence[str], header: Header) -> dict[str, str]:
    """Without the empty ones. VLF readings may trail, named or not."""
    columns = header.columns or unnamed_columns(cells)
    needed = [name for name in columns if name in ("time", "field", "quality", "x", "y")]
    if len(cells) <= max(map(columns.index, needed)):
        raise ValueError(f"cut short: {len(cells)} of {len(columns)} columns")
    if header.columns_may_be_cut and len(cells) > len(columns):
        raise ValueError("the line that names the columns has lost its start")
    # Of two columns with one name the first counts, since VLF has an x and a y of its own.
    pairs = dict(reversed(list(zip(columns, cells, strict=False))))
    named = {name: cell for name, cell in pairs.items() if cell != _EMPTY}
    if not _TIME.fullmatch(named.get("time", "")):
        raise ValueError("no time where the header puts it")
    return named


def row_reading(
    cells: Mapping[str, str], header: Header, time_s: float, line: int | None = None
) -> Reading:
    """Raises ValueError, with the reason."""
    if not is_number(cells.get("field", "")):
        raise ValueError("no field where the header puts it")
    field_nt, quality = checked_field_nt(float(cells["field"])), cells.get("quality", "")
    if quality and not _QUALITY.fullmatch(quality):
        raise ValueError(f"{quality!r} is not a signal quality")
    details: dict[str, Any] = {
        "quality": quality or None,
        "survey_line": header.survey_line,
        "gradient_nt_m": _number(cells, "gradient"),
        "console_corrected_nt": _number(cells, "corrected") or None,  # zero means not corrected
        "satellites": _number(cells, "sat"),
    }
    reading = Reading(
        "total_field", field_nt, time_s, None, cells.get("time"), flags=quality_flags(quality)
    )
    if not header.is_base or "x" in cells:
        reading = _placed(reading, cells, header.crs, details)
    kept = {key: value for key, value in details.items() if value is not None}
    return reading._replace(details=kept or None, line=line)


def _placed(
    reading: Reading, cells: Mapping[str, str], crs: str | None, details: dict[str, Any]
) -> Reading:
    """X and Y are latitude and longitude, UTM, or a local grid that names the station."""
    x, y = _number(cells, "x"), _number(cells, "y")
    picket = _name(cells, "picket-x", "picket-y") or _name(cells, "line", "station")
    in_degrees = all(_DEGREES.fullmatch(cells.get(axis, "")) for axis in "xy")
    if x is None or y is None or not (in_degrees or "sat" in cells or x > 100_000):
        return reading._replace(station=_name(cells, "x", "y") or picket)
    reading = reading._replace(station=picket)
    if details["satellites"] == 0 or x == y == 0:
        return reading
    position = (x, y) if in_degrees and abs(x) <= 90 and abs(y) <= 360 else None
    if not in_degrees:
        details |= {"easting_m": x, "northing_m": y}
        with suppress(InputError):
            position = unproject(x, y, crs) if x > 100_000 else None
    if position is None:
        return reading
    latitude, longitude = position
    height_m = _number(cells, "height")
    return reading._replace(latitude=latitude, longitude=longitude, gps_height_m=height_m)


def _name(cells: Mapping[str, str], *columns: str) -> str | None:
    """None where the operator set no grid, which the console prints as zeros."""
    parts = [plain_number(cells[column]) for column in columns if column in cells]
    return "/".join(parts) if any(part != "0" for part in parts) else None


def _number(cells: Mapping[str, str], column: str) -> float | None:
    return float(cells[column]) if is_number(cells.get(column, "")) else None
