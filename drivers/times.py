"""Zones, dates and clock times as people and files spell them, and local time into UTC."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from difflib import get_close_matches
from zoneinfo import ZoneInfo, available_timezones

from tieback.drivers.errors import InputError

DAY_S = 86_400
_EXCEL_EPOCH = date(1899, 12, 30)
_YEARS = range(1930, 2100)
# How each month begins in English, French, German, Indonesian, Italian, Portuguese and Spanish.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz",
    "apr avr abr",
    "may mai mei mag",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago agu",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez des dic",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|martes|mardi)[a-z]*")
_NUMERIC_DATE = re.compile(r"(\d\d?) ?([-/. ]) ?(\d\d?)(?: ?\2 ?(\d{4}|\d\d))?\.?")
_CLOCK = re.compile(
    r"(\d\d?)(?: ?[:h.] ?(\d\d?)(?: ?[:m.] ?(\d\d?(?:[.,]\d+)?)s?)?)?"
    r" ?(?:([ap])\.? ?m?\.?|h|hrs?|uhr)?"
)


_MINUTES = {
    f"{spelt}{mark}{minute:02}{mark}": hour * 3600.0 + minute * 60
    for hour in range(24)
    for spelt in (str(hour), f"{hour:02}")
    for minute in range(60)
    for mark in ("", ":")
}
_SECONDS = {f"{second:02}": second for second in range(60)}


def zone_name(text: str) -> str:
    """The name to store for `Asia/Manila`, `manila`, `UTC+8` or `UTC+5:30`."""
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([+-] ?[\d:]+)", text.strip(), re.IGNORECASE):
        zone = utc_offset(offset[1])
        hours = zone.utcoffset(None) / timedelta(hours=1)
        # The Etc zones are named with the opposite sign, and end at twelve hours behind.
        return f"Etc/GMT{-int(hours):+}" if hours.is_integer() and hours >= -12 else str(zone)
    wanted, zones = text.strip().replace(" ", "_").lower(), available_timezones()
    names = {zone.rpartition("/")[2].lower(): zone for zone in sorted(zones) if "GMT" not in zone}
    names |= {zone.lower(): zone for zone in zones}
    if wanted in names:
        return names[wanted]
    near = get_close_matches(wanted, names, n=1)
    example = names[near[0]] if near else "Asia/Manila or UTC+8"
    raise InputError(f"{text!r} is not a time zone; try {example}")


def parse_zone(text: str) -> tzinfo:
    with suppress(KeyError, ValueError, OSError):  # the quick way, for a name as it is stored
        if "/" in text or text == "UTC":
            return ZoneInfo(text)
    name = zone_name(text)
    return utc_offset(name) if ":" in name else ZoneInfo(name)


def plain_clock_s(text: str) -> float | None:
    """The quick way with 09:56:02 or 95602; None for any other spelling."""
    try:
        return _MINUTES[text[:-2]] + _SECONDS[text[-2:]]
    except KeyError:
        return None


def parse_clock(text: str) -> float:
    """Seconds since midnight. Bare digits are hhmmss, which may have lost leading zeros.

    >>> [parse_clock(text) for text in ("95602", "09:56:02", "1:45 PM", "13h45", "12:00 a.m.")]
    [35762.0, 35762.0, 49500.0, 49500.0, 0.0]
    """
    if (clock_s := plain_clock_s(text)) is not None:
        return clock_s
    plain = " ".join(text.lower().split())
    plain = re.sub(r"^(\d\d?)(\d\d) ?(?=h|[ap]\.?m)", r"\1:\2", plain)  # 0815hrs
    if compact := re.fullmatch(r"(\d{1,6})([.,]0*|(?<=\d{5})[.,]\d+)?", plain):
        digits = compact[1].zfill(6)
        plain = f"{digits[:2]}:{digits[2:4]}:{digits[4:]}{(compact[2] or '').rstrip('.,')}"
    if match := _CLOCK.fullmatch(plain):
        hours, minutes = int(match[1]), int(match[2] or 0)
        seconds = float((match[3] or "0").replace(",", "."))
        if match[4] and hours <= 12:
            hours = hours % 12 + 12 * (match[4] == "p")
        total = hours * 3600 + minutes * 60 + seconds
        if minutes < 60 and seconds <= 60 and total <= DAY_S and (match[4] != "a" or hours < 12):
            return total
    raise InputError(f"{text!r} is not a time of day; write it as 13:05 or 13:05:30")


def date_order(texts: Iterable[str], first_day: date | None = None) -> bool | None:
    """Whether a file's dates put the day first; None if nothing in them, or `first_day`, tells."""
    first = None
    for text in texts:
        if match := _NUMERIC_DATE.fullmatch(text.strip()):
            one, other = int(match[1]), int(match[3])
            if max(one, other) > 12:
                return one > 12
            first = first or (one, other)
    if first and first_day and first[0] != first[1]:
        orders = {(first_day.day, first_day.month): True, (first_day.month, first_day.day): False}
        return orders.get(first)
    return None


def parse_day(text: str, day_first: bool | None = None, first_day: date | None = None) -> date:
    """A date in any usual spelling. One without a year takes it from `first_day`.

    >>> {parse_day(text) for text in ("26/03/2019", "2019.3.26", "26-Mar-19", "43550", "20190326")}
    {datetime.date(2019, 3, 26)}
    """
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower().strip()
    try:
        year, month, day = _date_parts(plain, day_first)
        if year is None:
            if first_day is None:
                raise InputError(f"{text!r} has no year; give the first day with --date YYYY-MM-DD")
            year = first_day.year + (month < first_day.month - 6)
        found = date(full_year(year), month, day)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is not a date; write it as 2007-05-02") from None
    if found.year not in _YEARS:
        raise InputError(f"{text!r} falls in the year {found.year}; write it as 2007-05-02")
    return found


def full_year(year: int) -> int:
    return year if year >= 100 else year + (1900 if year >= 60 else 2000)


def _date_parts(text: str, day_first: bool | None) -> tuple[int | None, int, int]:
    iso = re.fullmatch(r"(\d{4})[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?", text)
    if iso := iso or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return int(iso[1]), int(iso[2]), int(iso[3])
    if serial := re.fullmatch(r"([2-6]\d{4})([.,]0*)?", text):
        day = _EXCEL_EPOCH + timedelta(int(serial[1]))
        return day.year, day.month, day.day
    if match := _NUMERIC_DATE.fullmatch(text):
        one, other = int(match[1]), int(match[3])
        if day_first is None:
            if one != other and max(one, other) <= 12:
                raise InputError(
                    f"{text!r} may have the day or the month first; "
                    "say which with --date-order dmy or --date-order mdy"
                )
            day_first = one > 12
        year = int(match[4]) if match[4] else None
        return (year, other, one) if day_first else (year, one, other)
    words = re.findall(r"[a-z]{3,}", _WEEKDAY.sub("", text))
    (month,) = (
        number
        for number, starts in enumerate(_MONTHS, 1)
        if any(word.startswith(tuple(starts.split())) for word in words)
    )
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if len(numbers) == 1:
        return None, month, numbers[0]
    one, other = numbers
    return (one, month, other) if one > 31 else (other, month, one)


class LocalTime:
    """Turns one zone's clock times into UTC, fast enough for each reading of a base record."""

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        self._day: date | None = None
        self._midnight_s: float | None = None  # None on a day when the clocks change

    def utc_s(self, day: date, clock_s: float) -> float:
        """Refuses a time that daylight saving repeats or skips."""
        if day != self._day:
            midnight = datetime.combine(day, time(), self._zone)
            ends = (midnight, midnight + timedelta(1))
            steady = len({end.replace(fold=fold).utcoffset() for end in ends for fold in (0, 1)})
            self._day, self._midnight_s = day, midnight.timestamp() if steady == 1 else None
        if self._midnight_s is not None:
            return self._midnight_s + clock_s
        moment = datetime.combine(day, time(), self._zone) + timedelta(seconds=clock_s)
        before, after = (_offset_name(moment.replace(fold=fold)) for fold in (0, 1))
        if before != after:
            raise InputError(
                f"daylight saving repeats or skips {moment:%Y-%m-%d %H:%M} in {self._zone}; say "
                f"which the clock kept, with --timezone {before} or {after}"
            )
        return moment.timestamp()


class RunningDay:
    """The day of each clock time in a record that gives only its first day."""

    def __init__(self, first_day: date) -> None:
        self._day, self._last_s = first_day, 0.0

    def at(self, clock_s: float) -> date:
        """A step back of over 12 hours is a run past midnight."""
        if clock_s < self._last_s - DAY_S / 2:
            self._day += timedelta(1)
        self._last_s = clock_s
        return self._day


def utc_offset(text: str) -> timezone:
    """From the +8, -0330 or +5:30 that a text ends in."""
    match = re.search(r"([+-]) ?(\d\d?)(?::?([0-5]\d))?:?$", text)
    if not match or int(match[2]) > 14:
        raise InputError(f"{text!r} is not an offset from UTC")
    size = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return timezone(size if match[1] == "+" else -size)


def _offset_name(moment: datetime) -> str:
    offset = moment.strftime("%z")
    return f"UTC{offset[:3]}:{offset[3:5]}".removesuffix(":00")
