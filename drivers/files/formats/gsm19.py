"""GEM GSM-19 dumps in any mode, singly or one after another in a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta, timezone, tzinfo

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._magnetometer import LeftOut, zone_warning
from tieback.drivers.files.moments import DAY_S, LocalTime, RunningDay
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.magnetometers.console_clock import clock_seconds
from tieback.drivers.magnetometers.gem_header import BANNER, Header, may_be_row
from tieback.drivers.magnetometers.gem_rows import named_cells, row_reading, unnamed_columns
from tieback.drivers.readings import Reading

_BASE_COLUMNS = ("time", "field", "quality")
# Nearly every row of a base record is like this, and needs none of the general reading.
_CLEAN_BASE_ROW = re.compile(r" *(\d{4}[0-5]\d\.\d)\s+([2-9]\d{4}\.\d\d)\s+99\s*", re.ASCII)
_HAS_FIELD = re.compile(r"\d{5}[.,]\d")
_BARE_ROW = re.compile(r"\s*\d{6}\.\d\s+\d{5}\.\d\d\s+\d\d\s*", re.ASCII)
_COLUMN_LINE = re.compile(r"^/(?=.*\btime\b)(?=.*\bnT\b).*\bsq\b", re.MULTILINE)


@dataclass
class _Dump:
    header: Header
    first_line: int
    last_line: int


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


def recognises(text: str) -> bool:
    lines = [line for line in text.splitlines() if line.strip()][:20]
    if any(BANNER.match(line.lstrip('/" ')) or _COLUMN_LINE.match(line) for line in lines):
        return True
    return len(lines) > 1 and all(map(_BARE_ROW.fullmatch, lines[1:])) and may_be_row(lines[0])


def read(data: bytes, hints: Hints) -> list[Contents]:
    """One part for each console and role."""
    groups: dict[tuple[str | None, bool], list[_Dump]] = {}
    for dump in _dumps(data, hints):
        groups.setdefault((dump.header.serial, dump.header.is_base), []).append(dump)
    if not groups:
        raise InputError("the dump has a header but no readings; send it from the console again")
    parts = []
    for (serial, is_base), dumps in groups.items():
        name = f"GSM19-{serial}" if serial else "GSM19"
        part = Contents(instrument=name, kind="magnetometer", role="base" if is_base else "rover")
        part.readings = _readings(data, dumps, hints, part)
        parts.append(part)
    return parts


def _cells(line: str) -> list[str]:
    return line.replace(";", " ").replace(",", " " if "." in line else ".").split()


def _dumps(data: bytes, hints: Hints) -> list[_Dump]:
    """Each header, and where its rows lie."""
    dumps: list[_Dump] = []
    header, current = Header(), None
    for number, line in numbered_lines(data):
        if current and (line[0].isdigit() or may_be_row(line)):
            current.last_line = number
            continue
        if may_be_row(line) and (header.columns or _HAS_FIELD.search(line)):
            current = _Dump(replace(header), number, number)
            dumps.append(current)
            continue
        text = line.strip('",; \t')
        if BANNER.search(text):
            header, current = Header(), None
        elif re.match(r"/?\s*ID\b", text, re.IGNORECASE):
            header, current = replace(header, columns=(), survey_line=None), None
        try:
            header.take(text)
        except ValueError as error:
            if hints.day is None:
                raise InputError(f"line {number}: {error}; give the day with --date") from error
    return dumps


def _readings(data: bytes, dumps: list[_Dump], hints: Hints, part: Contents) -> Iterator[Reading]:
    left_out, lines = LeftOut(part), numbered_lines(data)
    for dump in dumps:
        header = dump.header
        header.crs = header.crs or hints.crs
        times = _Times(_first_day(dump, hints), _zone(header, hints, part))
        for number, line in lines:
            if number < dump.first_line:
                continue
            try:
                if header.columns == _BASE_COLUMNS and (clean := _CLEAN_BASE_ROW.fullmatch(line)):
                    clock, field = clean.groups()
                    time_s = times.quick_utc_s(clock)
                    yield Reading("total_field", float(field), time_s, None, clock, line=number)
                elif may_be_row(line) or not header.take(line):
                    yield _general_row(line, number, header, times, part)
            except InputError as error:
                raise InputError(f"line {number}: {error}") from error
            except ValueError as error:
                left_out.add(number, error)
            if number == dump.last_line:
                break


def _general_row(line: str, number: int, header: Header, times: _Times, part: Contents) -> Reading:
    cells = _cells(line)
    columns = header.columns or unnamed_columns(cells)
    named = named_cells(cells, columns)
    reading = row_reading(named, header, 0.0, number)
    if "quality" in columns:  # it is whole, so it shows what the rows after it should hold
        header.columns = columns
    if reading.latitude is None and "easting_m" in (reading.details or {}):
        _warn_once(part, "its eastings and northings give no position; set crs=EPSG:n first")
    return reading._replace(time_s=times.utc_s(named["time"]))


def _first_day(dump: _Dump, hints: Hints) -> date:
    if day := dump.header.day or hints.day:
        return day
    raise InputError(f"line {dump.first_line}: no ID line gives the date; give it with --date")


def _zone(header: Header, hints: Hints, part: Contents) -> tzinfo:
    if hints.zone:
        return hints.zone
    if header.utc_offset_s is not None:
        zone = timezone(timedelta(seconds=header.utc_offset_s))
        _warn_once(part, zone_warning(zone, "as its header says"))
        return zone
    aside = ", though a console with GPS often keeps UTC" if "sat" in header.columns else ""
    _warn_once(part, zone_warning(hints.survey_zone, f"the survey's zone{aside}"))
    return hints.survey_zone


def _warn_once(part: Contents, warning: str) -> None:
    if warning not in part.warnings:
        part.warnings.append(warning)


FORMAT = Format("gsm19", "GEM GSM-19 dump: base, mobile, walking or gradiometer", recognises, read)
