"""When each row of a sheet was read."""

import re
from collections.abc import Callable, Iterator
from datetime import date, timedelta, tzinfo
from functools import lru_cache, partial

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.files.sheets.stamps import clock_reader, named_zone, split_stamp, stated_zone
from tieback.drivers.times import (
    DAY_S,
    LocalTime,
    date_order,
    full_year,
    parse_clock,
    parse_day,
    parse_zone,
    plain_clock_s,
)

_PARTS = (
    Field("year", "yyyy yr ano annee"),
    Field("month", "mon mes mois"),
    Field("day", "dd dia jour"),
    Field("day_of_year", "doy julianday jday"),
    Field("hour", "hh hr hours hrs"),
    Field("minute", "min minutes mins mm"),
    Field("second", "sec seconds secs ss"),
)
FIELDS = (
    Field("date", "fecha datum data tanggal surveydate obsdate gpsdate"),
    Field(
        "time",
        "datetime timestamp dateandtime fechahora hora heure zeit uhrzeit waktu jam ora localtime "
        "utctime obstime readingtime timeofday clock gpstime utc gmt hhmm hhmmss "
        "timemin timeminutes timesec timeseconds elapsed elapsedtime",
        wordy="time(of[a-z]+|1)|(start|observation|measurement)time",
    ),
    Field("am_pm"),
    Field("timezone", "tz utcoffset gmtoffset"),
    *_PARTS,
)
_ZONE_NAME = re.compile(r"\b([A-Z]{1,2}[SDE]T|[ECW]AT|ICT|WIB|WITA?)(?=[)\]]| \()")
_LONG_GAP_DAYS = 300
_DITTO = ('"', "''", "〃", "do", "ditto")


def has_times(sheet: Sheet) -> bool:
    if sheet.has("time", "hour"):
        return True
    return sheet.has("date") and any(":" in text for text in sheet.sample(sheet.found["date"][0]))


def _halves(column: Column, is_date: bool, cells: Cells) -> tuple[str, str]:
    """A lone column's date and time. The ISO spelling, which long records use, is split at once."""
    text = column.text(cells)
    if len(text) == 19 and text[4] == "-" and text[13] == text[16] == ":" and text[0] == "2":
        return text[:10], text[11:]
    return (text, "") if is_date else ("", text)


class Timeline:
    """Call `at` for each row, in order. An empty date is that of the row above."""

    def __init__(self, sheet: Sheet, usual_zone: tzinfo | None = None) -> None:
        """`usual_zone` is that of a layout which is never in local time."""
        self._sheet, self._hints = sheet, sheet.hints
        self._parts = {field.name: sheet[field.name] for field in _PARTS if sheet.has(field.name)}
        self._date, self._time, self._half = sheet["date"], sheet["time"], sheet["am_pm"]
        self._texts: Callable[[Cells], tuple[str, str]] = self._gathered
        if self._date and self._time and not self._parts and not self._half:
            day_at, clock_at = sheet.found["date"][0], sheet.found["time"][0]
            self._texts = lambda cells: (cells[day_at], cells[clock_at])
        elif (
            len(columns := [one for one in (self._date, self._time) if one]) == 1
            and not self._parts
            and not self._half
        ):
            self._texts = partial(_halves, columns[0], bool(self._date))
        self._zone = self._hints.zone or self._own_zone(usual_zone)
        self._local = LocalTime(self._zone)
        self._clock = clock_reader(
            self._clock_texts(), (self._time or sheet["hour"]).heading, sheet.warn
        )
        self._has_seconds = self._clock is parse_clock  # so 1305 is 00:13:05
        self._parse_day = lru_cache(maxsize=64)(self._day_from)
        self._day_first = self._hints.day_first
        self._day: date | None = self._hints.day
        self._day_text: str | None = None
        self._title_day = sheet.facts.get("date") if self._day else None
        self._last_clock_s = 0.0

    def at(self, line: int, cells: Cells) -> float | None:
        """UTC in seconds, or None if the row has no time of day."""
        day_text, clock_text = self._texts(cells)
        zone, clock_s = None, None
        if day_text == self._day_text:  # as in most rows of a long record
            clock_s = plain_clock_s(clock_text)
        if clock_s is None or not self._has_seconds:
            day_text, clock_text, zone = self._split(day_text, clock_text)
            self._turn_to(day_text)
            if is_missing(clock_text):
                return None
            clock_s = self._clock(clock_text)
        if self._day is None:
            raise InputError("the sheet has no date; give it with --date YYYY-MM-DD")
        if clock_s < self._last_clock_s:
            self._step_back(line, self._day, clock_s, dated=bool(day_text))
        self._last_clock_s = clock_s
        return (LocalTime(zone) if zone else self._local).utc_s(self._day, clock_s)

    def required(self, line: int, cells: Cells) -> float:
        time_s = self.at(line, cells)
        if time_s is None:
            raise InputError("the time is empty")
        return time_s

    def stamp(self, line: int, cells: Cells) -> tuple[float, str]:
        """The time and flags of a row that can do without a time of day."""
        if (time_s := self.at(line, cells)) is not None:
            return time_s, ""
        noon_s = self._local.utc_s(self._day, DAY_S / 2) if self._day else self._hints.now_s
        return noon_s, "no-time"

    def _gathered(self, cells: Cells) -> tuple[str, str]:
        day, clock = self._date.text(cells), self._time.text(cells)
        parts = {
            name: re.sub(r"[.,]0*$", "", column.text(cells)) for name, column in self._parts.items()
        }
        if parts.get("month") and parts.get("day"):
            day = self._from_parts(parts, f"{parts['month']}-{parts['day']}")
        elif parts.get("day_of_year"):
            new_year = parse_day(self._from_parts(parts, "1-1"))
            days = typed.printed_number(parts["day_of_year"], "day of the year", 1, 366)
            day = (new_year + timedelta(days - 1)).isoformat()
        elif parts.get("day") and not day:
            day = parts["day"]
        if parts.get("hour") and not clock:
            clock = parts["hour"]
            if "minute" in parts:
                clock += f":{parts['minute']}:{parts.get('second') or 0}"
        return day, f"{clock} {self._half.text(cells)}".strip() if clock else ""

    def _from_parts(self, parts: dict[str, str], rest: str) -> str:
        year = parts.get("year") or (str(self._day.year) if self._day else "")
        if not year.isdecimal():
            raise InputError("the date has no year; give the first day with --date YYYY-MM-DD")
        return f"{full_year(int(year))}-{rest}"

    def _split(self, day_text: str, clock_text: str) -> tuple[str, str, tzinfo | None]:
        """Either cell may hold both a date and a time."""
        day_text = "" if is_missing(day_text) or day_text.lower() in _DITTO else day_text
        own_day, clock, zone = split_stamp(clock_text, self._zone, is_date=False)
        day, own_clock, day_zone = split_stamp(day_text, self._zone, is_date=True)
        if not self._time and not clock:
            return day, own_clock, day_zone
        return day or own_day, clock, zone

    def _turn_to(self, day_text: str) -> None:
        if not day_text and self._sheet.facts.get("date") != self._title_day:
            self._title_day = self._sheet.facts["date"]
            self._day = self._parse_day(split_stamp(self._title_day, self._zone, is_date=True)[0])
            self._last_clock_s = 0.0
        elif day_text:
            day = self._parse_day(day_text)
            if self._day and self._day_text and abs((day - self._day).days) > _LONG_GAP_DAYS:
                self._warn_of_gap(self._day, day)
            if day != self._day:
                self._day, self._last_clock_s = day, 0.0
        self._day_text = day_text or None

    def _day_from(self, text: str) -> date:
        if self._day_first is None and not re.match(r"\d{4}", text):
            self._day_first = self._stated_order()
        return parse_day(text, self._day_first, self._hints.day)

    def _stated_order(self) -> bool | None:
        heading = (self._date.heading or self._time.heading).lower()
        if stated := re.search(r"\b(d+\W?m+|m+\W?d+)\W?[ya]", heading.replace("_", " ")):
            return stated[1][0] == "d"
        columns = [column for column in (self._date, self._time) if column]
        texts = (
            re.split(r"[ T]+\d+:", column.text(cells))[0]
            for _, cells in self._sheet.all_rows()
            for column in columns
            if re.match(r"\d\d?[-/. ]\d\d?([-/. ]|$)", column.text(cells))
            if column is self._date or len(column.text(cells)) > 8
        )
        return date_order(texts, self._hints.day)

    def _clock_texts(self) -> Iterator[str]:
        column = self._time or self._parts.get("hour")
        if column and "minute" not in self._parts:
            yield from (column.text(cells) for _, cells in self._sheet.all_rows())

    def _step_back(self, line: int, day: date, clock_s: float, dated: bool) -> None:
        back_s = self._last_clock_s - clock_s
        if back_s > DAY_S / 2 and not dated:
            self._day = day + timedelta(1)
        elif (
            3600 <= clock_s < 7 * 3600 and 10 * 3600 <= self._last_clock_s < 13 * 3600 and not dated
        ):
            raise InputError("the time steps back as a 12-hour clock does; add PM, or write 13:05")
        elif back_s > 6 * 3600 and not dated:
            raise InputError("the time steps back by hours; if a new day begins, add a date column")
        elif back_s > 3600 and not any("steps back" in one for one in self._sheet.warnings):
            self._sheet.warn(
                f"line {line}: the time steps back {back_s / 3600:.1f} h on one date; look for a "
                "missing PM, or a date that was not changed at midnight"
            )

    def _warn_of_gap(self, before: date, day: date) -> None:
        if not any("date jumps" in one for one in self._sheet.warnings):
            self._sheet.warn(
                f"the date jumps from {before} to {day}; look for a slip, or if the year comes "
                "first, write it with four digits"
            )

    def _zone_in_column(self) -> str:
        column = self._sheet["timezone"]
        zones = {column.text(cells) for cells in self._sheet.sample_rows} - {""}
        if len(zones) > 1:
            raise InputError(f"{column.heading} varies; write each time's offset, as in 13:05+02")
        zone = "".join(zones)
        return f"UTC{int(zone):+}" if re.fullmatch(r"[+-]?\d\d?", zone) else zone

    def _own_zone(self, usual: tzinfo | None) -> tzinfo:
        headings = [one.heading for one in (self._time, self._date, *self._parts.values())]
        title = self._zone_in_column() or self._sheet.facts.get("timezone", "")
        if zone := stated_zone(" ".join([*headings, title])):
            return zone
        if short := _ZONE_NAME.search(" ".join(headings)):
            zone = named_zone(short[0], self._hints.survey_zone)
            self._sheet.warn(f"{short[0]} in its heading is taken as {zone}; see --timezone")
            return zone
        if title and "local" not in title.lower():
            try:
                return parse_zone(title)
            except InputError:
                raise InputError(f"its zone {title!r} is not known; give --timezone") from None
        if usual and not re.search("local", " ".join(headings), re.IGNORECASE):
            self._sheet.warn(
                f"times are taken as {usual}, as is usual in this layout; see --timezone"
            )
            return usual
        return self._hints.survey_zone
