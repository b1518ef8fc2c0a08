"""The header and rows of GEM's magnetometers, live or dumped."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from tieback.drivers.coordinates import unproject
from tieback.drivers.errors import InputError
from tieback.drivers.magnetometers.field import checked_field_nt, quality_flags
from tieback.drivers.readings import Reading
from tieback.drivers.times import full_year
from tieback.drivers.typed import is_number

BANNER = re.compile(r"gem systems?\W+(?:gsm|gem)-?19\S*(?:\s+(\d+))?", re.IGNORECASE)
_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_ID = re.compile(r"ID\b.*\.([A-Z]+?)\s*(\d\d?)\s*([IVX]+)\s*(\d{4}|\d\d?)")
_ID_START = re.compile(r"/?\s*ID\b", re.IGNORECASE)
_OFFSET = re.compile(r"UTC\s*([+-]?)\s*(\d\d?)(?::?([0-5]\d))?")
_UTM_ZONE = re.compile(r"(0?[1-9]|[1-5]\d|60)\s?([C-X])")
_SURVEY_LINE = re.compile(r"LINE\s+([-\d.]+[NSEW]?)")
_ROW_START = re.compile(r"\s*[-+*\d]")
# What consoles, and the programs that rework their dumps, call each column.
_COLUMNS = {
    "field": "nt rawmag raw-nt mag field",
    "quality": "sq signal",
    "corrected": "cor-nt cormag",
    "gradient": "nt/m grad",
    "x": "x easting latitude lat",
    "y": "y northing longitude lon long",
    "height": "elevation elev",
}
_OUR_NAME = {theirs: ours for ours, names in _COLUMNS.items() for theirs in names.split()}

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


@dataclass
class Header:
    """What a dump has said of itself so far."""

    serial: str | None = None
    mode: str | None = None  # the file's ending: b base, m mobile, g gradiometer, w walking
    day: date | None = None
    utc_offset_s: float | None = None
    crs: str | None = None
    survey_line: str | None = None
    columns: tuple[str, ...] = ()
    columns_may_be_cut: bool = False  # their line had no slash, and no ID line came before it

    @property
    def is_base(self) -> bool:
        return self.mode.startswith("b") if self.mode else "x" not in self.columns

    def next_file(self, line: str) -> "Header | None":
        """The header to fill, if this line begins another of the console's files."""
        if BANNER.search(line):
            return Header()
        if _ID_START.match(line.strip()):
            return replace(self, columns=(), columns_may_be_cut=False, survey_line=None)
        return None

    def take(self, line: str) -> bool:
        """Learn from a line. False if it is no part of a header. A bad date raises ValueError."""
        text = line.strip().lstrip("/").strip().upper()
        names = tuple(_OUR_NAME.get(name, name) for name in text.lower().split())
        if banner := BANNER.match(text):
            self.serial = banner[1]
        elif names[:1] == ("id",):
            self._take_identity(text)
        elif "time" in names and "field" in names:
            self.columns = names
            self.columns_may_be_cut = not (self.mode or line.lstrip().startswith("/"))
        elif offset := _OFFSET.fullmatch(text):
            seconds = min(int(offset[2]), 23) * 3600 + int(offset[3] or 0) * 60
            self.utc_offset_s = -seconds if offset[1] == "-" else seconds
        elif zone := _UTM_ZONE.fullmatch(text):
            self.crs = f"EPSG:{(32600 if zone[2] >= 'N' else 32700) + int(zone[1])}"
        elif survey_line := _SURVEY_LINE.fullmatch(text):
            self.survey_line = plain_number(survey_line[1])
        else:
            return line.lstrip().startswith("/") or names[:1] == ("datum",)
        return True

    def _take_identity(self, text: str) -> None:
        # The banner's date is the firmware's. The survey's ends this line.
        self.day, match = None, _ID.fullmatch(text)
        if match is None or match[3] not in _MONTHS:
            raise ValueError("the ID line does not end in a date such as 05 IX 18")
        self.mode = match[1].lower()
        self.day = date(full_year(int(match[4])), _MONTHS.index(match[3]) + 1, int(match[2]))


def may_be_row(line: str) -> bool:
    return _ROW_START.match(line) is not None


def plain_number(text: str) -> str:
    """
    >>> [plain_number(text) for text in ("000017", "39.00", "-002.50", "0000100E", "00000N")]
    ['17', '39', '-2.5', '100E', '0N']
    """
    match = re.fullmatch(r"([-+]?\d+\.?\d*)([A-Za-z]?)", text)
    return f"{float(match[1]):z.10g}{match[2]}" if match else text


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
