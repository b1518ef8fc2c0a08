"""The rows under one GSM-19 header. The cable and `import` both read them here."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, timedelta, timezone, tzinfo

from tieback.drivers.magnetometers.console_clock import clock_seconds, zone_warning
from tieback.drivers.magnetometers.gem_rows import (
    WHOLE_TIME,
    Header,
    named_cells,
    row_reading,
    split_cells,
    unnamed_columns,
)
from tieback.drivers.readings import Reading
from tieback.drivers.times import DAY_S, LocalTime, RunningDay
from tieback.drivers.typed import is_number

_BASE_COLUMNS = ("time", "field", "quality")
# Nearly every row of a base record is like this, and needs none of the general reading.
_CLEAN_BASE_ROW = re.compile(r" *(\d{4}[0-5]\d\.\d)\s+([2-9]\d{4}\.\d\d)\s+99\s*", re.ASCII)
# A spreadsheet drops a time's leading zeros, but it does not keep the console's two blanks.
_CONSOLE_SPACING = re.compile(r"\S+  ")
_NO_CRS = "its eastings and northings give no position; set crs=EPSG:n first"


@dataclass(frozen=True)
class Setting:
    """What the owner and the survey add to a dump."""

    given_zone: tzinfo | None  # it overrides the header's
    survey_zone: tzinfo
    zone_remedy: str
    crs: str | None


class _Times:
    """At midnight a console's hours either start again or count on past 23."""

    def __init__(self, first_day: date, zone: tzinfo) -> None:
        self._first_day, self._local = first_day, LocalTime(zone)
        self._days = RunningDay(first_day)
        self._minute, self._minute_s = "", 0.0

    def quick_utc_s(self, clock: str) -> float:
        """For hhmmss.s alone."""
        if clock[:4] != self._minute:
            self._minute_s, self._minute = self.utc_s(f"{clock[:4]}00"), clock[:4]
        return self._minute_s + float(clock[4:])

    def utc_s(self, clock: str) -> float:
        clock_s = clock_seconds(clock)
        if clock_s < DAY_S:
            return self._local.utc_s(self._days.at(clock_s), clock_s)
        return self._local.utc_s(self._first_day + timedelta(clock_s // DAY_S), clock_s % DAY_S)


class Dump:
    """Each warning is passed to `warn` once."""

    def __init__(
        self, header: Header, first_day: date, setting: Setting, warn: Callable[[str], None]
    ) -> None:
        self._header, self._warn = header, warn
        header.crs = header.crs or setting.crs
        zone = setting.given_zone
        if zone is None:
            zone, source = _assumed_zone(header, setting.survey_zone)
            warn(zone_warning(zone, source, setting.zone_remedy))
        self._times = _Times(first_day, zone)
        self._first_cell = ""  # of the row before
        self._told_no_crs = False

    def reading(self, line: str, number: int | None = None) -> Reading:
        """Raises ValueError for a bad row, and InputError for an hour that is in doubt."""
        header = self._header
        if header.columns == _BASE_COLUMNS and (clean := _CLEAN_BASE_ROW.fullmatch(line)):
            clock, field = clean.groups()
            time_s = self._times.quick_utc_s(clock)
            return Reading("total_field", float(field), time_s, None, clock, line=number)
        cells = split_cells(line)
        columns = header.columns or unnamed_columns(cells)
        named = named_cells(cells, header)
        if self._has_lost_start(line, cells[0], columns):
            raise ValueError("the row has lost its start")
        reading = row_reading(named, header, 0.0, number)
        if "quality" in columns:  # it is whole, so it shows what the rows after it should hold
            header.columns = columns
        is_unplaced = reading.latitude is None and "easting_m" in (reading.details or {})
        if is_unplaced and not self._told_no_crs:
            self._told_no_crs = True
            self._warn(_NO_CRS)
        return reading._replace(time_s=self._times.utc_s(named["time"]))

    def _has_lost_start(self, line: str, cell: str, columns: tuple[str, ...]) -> bool:
        before, self._first_cell = self._first_cell, cell
        if columns[0] == "time":
            opens_file = not (before or self._header.columns or self._header.mode)
            must_be_whole = opens_file or _CONSOLE_SPACING.match(line) is not None
            return must_be_whole and not WHOLE_TIME.fullmatch(cell)
        if columns[0] != "field" and "sat" not in columns:
            return False  # a grid's numbers may jump, and have any width
        if len(cell) >= len(before) or not (is_number(cell) and is_number(before)):
            return False
        # Zero is a GPS without a fix.
        return float(cell) != 0 and abs(float(cell) - float(before)) > abs(float(before)) / 2


def _assumed_zone(header: Header, survey_zone: tzinfo) -> tuple[tzinfo, str]:
    if header.utc_offset_s is not None:
        return timezone(timedelta(seconds=header.utc_offset_s)), "as its header says"
    if "sat" in header.columns:
        return UTC, "as a console with GPS does"
    return survey_zone, "the survey's zone"
