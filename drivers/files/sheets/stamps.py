"""The spellings of time that only sheets have: a date and a time in one cell, and bare numbers."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.times import DAY_S, parse_clock, utc_offset

_STAMP = re.compile(
    r"(?:(.*?\w\.?)(?:[T_]|,? +(?:at +)?))??"
    r"(\d\d?:\d\d?(?::\d\d?(?:[.,]\d+)?)?(?: ?[ap]\.? ?m\b\.?)?)"
    r" ?((?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?|[A-Z]{1,5})?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"(\d*)(?:[.,](\d+))?")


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
