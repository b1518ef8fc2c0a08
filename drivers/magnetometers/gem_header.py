"""The header of a GEM GSM-19 dump. From version 7 on, each of its lines starts with a slash."""

import re
from dataclasses import dataclass, replace
from datetime import date

from tieback.drivers.times import full_year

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
