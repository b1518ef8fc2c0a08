"""When each row of a sheet was read."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache, partial

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.times import (
    DAY_S,
    LocalTime,
    date_order,
    full_year,
    parse_clock,
    parse_day,
    parse_zone,
    plain_clock_s,
    utc_offset,
)

_STAMP = re.compile(
    r"(?:(.*?\w\.?)(?:[T_]|,? +(?:at +)?))??"
    r"(\d\d?:\d\d?(?::\d\d?(?:[.,]\d+)?)?(?: ?[ap]\.? ?m\b\.?)?)"
    r" ?((?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?|[A-Z]{1,5})?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"(\d*)(?:[.,](\d+))?")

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


def stated_zone(text: str) -> tzinfo | None:
    """UTC, or an offset from it, named in a heading or a title."""
    named = re.search(r"(?<![a-z])(utc|gmt|ut|zulu)(?![a-z])( ?[+-] ?[\d:]+)?", text, re.IGNORECASE)
    if not named:
        return None
    return utc_offset(named[2]) if named[2] else UTC


def split_stamp(text: str, zone: tzinfo, is_date: bool) -> tuple[str, str, tzinfo | None]:
    """A cell's date, time and own zone. What is not both is the one that its column should hold.

    >>> split_stamp("2 May 2007, 1:05 PM +07", UTC, is_date=True)[:2]
    ('2 May 2007', '1:05 PM')
    >>> split_stamp("39204.75", UTC, is_date=True)
    ('39204', '18:00:00', None)
    """
    if stamp := _STAMP.fullmatch(text):
        day = stamp[1] or ""
        # A spreadsheet gives a bare time the date of its own day zero.
        return "" if re.search(r"1899|190[04]", day) else day, stamp[2], _own_zone(stamp[3], zone)
    if compact := re.fullmatch(r"(\d{8}|\d{4}-\d\d-\d\d)[T_ ]?(\d{6}|\d{4})(Z?)", text):
        return compact[1], compact[2].ljust(6, "0"), UTC if compact[3] else None
    serial = re.fullmatch(r"([2-6]\d{4})[.,](\d+)", text)
    if serial and (is_date or len(serial[2]) > 3):
        return serial[1], _spelt(float(f"0.{serial[2]}") * DAY_S), None
    if re.fullmatch(r"\d{9,10}([.,]\d+)?", text):  # seconds since 1970
        days, seconds = divmod(float(text.replace(",", ".")), DAY_S)
        return str(int(days) + 25569), _spelt(seconds), UTC
    return (text, "", None) if is_date else ("", text, None)


def _own_zone(text: str | None, usual: tzinfo) -> tzinfo | None:
    if not text or text.lower() in ("h", "hr", "hrs", "lt", "local"):
        return None
    if text.upper() in ("Z", "UT", "UTC", "GMT"):
        return UTC
    if re.search("[+-]", text):
        return utc_offset(text)
    return named_zone(text, usual)


def named_zone(text: str, usual: tzinfo) -> tzinfo:
    """Short names such as CST mean several zones, so only those of the `usual` one are known."""
    for month in (1, 7):
        moment = datetime(2020, month, 15, tzinfo=usual)
        if moment.tzname() == text.upper():
            return timezone(moment.utcoffset() or timedelta())
    raise InputError(f"{text!r} is not a name of the zone {usual}; give its zone with --timezone")


def _spelt(clock_s: float) -> str:
    minutes, seconds = divmod(round(clock_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def elapsed_unit_s(heading: str) -> int | None:
    """The size of the unit, if a heading counts time in minutes or seconds."""
    unit = re.search(r"(?<![:a-z])(min|mins|minutes|s|sec|secs|seconds)\b", heading.lower())
    return None if unit is None else 60 if unit[1][0] == "m" else 1


def clock_reader(
    texts: Iterable[str], heading: str, warn: Callable[[str], None]
) -> Callable[[str], float]:
    """Seconds since midnight. Only a whole column shows what 1305, 13.05 or 0.545 means."""
    numbers: list[tuple[str, str]] = []
    for count, text in enumerate(texts):
        if (number := _NUMBER.fullmatch(text)) and text:
            numbers.append((number[1], number[2] or ""))
            if len(number[1]) > 4:
                break
        elif count > 1000 and not numbers:
            break
    if numbers and (size_s := elapsed_unit_s(heading)):
        warn(
            f"{heading} is counted from midnight; if it counts from the first reading, move the "
            "times with tieback amend shift, or the tide and any base record will not fit"
        )
        return lambda text: typed.printed_number(text, heading, 0) * size_s
    if not numbers or len(numbers[-1][0]) > 4:
        return parse_clock
    if any(len(whole) > 2 for whole, _ in numbers):
        return _by_number(
            lambda value, text: parse_clock(f"{text:0>4}00" if text.isdigit() else text)
        )
    largest = max(float(f"0{whole}.{part}") for whole, part in numbers)
    places = {len(part) for _, part in numbers}
    if largest < 1 or (largest < 2 and max(places) > 2):
        return _by_number(lambda value, text: round(value * DAY_S))
    if re.search(r"dec|[(\[_ ](h|hrs?|hours)\b", heading, re.IGNORECASE) and (
        max(places) > 2 or any(part[:1] > "5" for _, part in numbers) or "dec" in heading.lower()
    ):
        return _by_number(lambda value, text: round(value * 3600))
    if max(places) in (0, 2) and all(part[:1] < "6" for _, part in numbers):
        warn("times such as 13 or 13.30 are taken as hours and minutes")
        return _by_number(lambda value, text: parse_clock(f"{value:.2f}".replace(".", ":")))
    return _by_number(_unclear)


def _unclear(value: float, text: str) -> float:
    raise InputError(
        f"the time {text} may be decimal hours, or hours and minutes; write 13:30, or head the "
        "column 'time (decimal hours)'"
    )


def _by_number(read: Callable[[float, str], float]) -> Callable[[str], float]:
    def clock(text: str) -> float:
        if not _NUMBER.fullmatch(text):
            return parse_clock(text)
        value = typed.printed_number(text, "time")
        clock_s = read(value, re.sub(r"[.,]0+$", "", text) if value >= 100 else text)
        if clock_s >= 2 * DAY_S:
            raise InputError(f"{text!r} is not a time of day")
        return clock_s

    return clock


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
