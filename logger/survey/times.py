"""Zones and times, as people type and read them. Inside, time is UTC seconds since 1970."""

import re
from datetime import UTC, date, datetime, time, timedelta
from difflib import get_close_matches
from zoneinfo import ZoneInfo, available_timezones

from tieback.drivers.errors import InputError


def zone_name(text: str) -> str:
    """The IANA name for `Asia/Manila`, `manila` or `UTC+8`."""
    wanted = text.strip().replace(" ", "_")
    if offset := re.fullmatch(r"(?:UTC|GMT)?([+-])0?(\d\d?)(?::?00)?", wanted, re.IGNORECASE):
        # The Etc zones are named with the opposite sign.
        wanted = f"Etc/GMT{'-' if offset[1] == '+' else '+'}{offset[2]}"
    zones = available_timezones()
    names = {zone.rpartition("/")[2].lower(): zone for zone in sorted(zones) if "GMT" not in zone}
    names |= {zone.lower(): zone for zone in zones}
    if wanted.lower() in names:
        return names[wanted.lower()]
    near = get_close_matches(wanted.lower(), names, n=1)
    example = names[near[0]] if near else "Asia/Manila or UTC+8"
    raise InputError(f"{text!r} is not a time zone; try {example}")


def parse_zone(text: str) -> ZoneInfo:
    try:
        return ZoneInfo(text if "/" in text or text == "UTC" else zone_name(text))
    except (KeyError, ValueError, OSError):
        return ZoneInfo(zone_name(text))


def parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError as error:
        raise InputError(f"{text!r} is not a date; write it as 2007-05-02") from error


def parse_time(text: str, zone: ZoneInfo) -> float:
    """An ISO 8601 time, in `zone` unless it names its own offset."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError as error:
        raise InputError(f"{text!r} is not a time; write it as 2007-05-02T13:05") from error
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(f"daylight saving repeats or skips {text}; add its offset from UTC")
    return moment.timestamp()


def day_span(day: date, zone: ZoneInfo) -> tuple[float, float]:
    midnight = datetime.combine(day, time(), zone)
    return midnight.timestamp(), (midnight + timedelta(days=1)).timestamp()


def utc(time_s: float) -> datetime:
    # Not fromtimestamp, which on Windows refuses dates before 1970.
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s)


def local(time_s: float, zone: ZoneInfo, layout: str = "%Y-%m-%d %H:%M:%S %Z") -> str:
    return utc(time_s).astimezone(zone).strftime(layout)


def duration(seconds: float) -> str:
    """
    >>> duration(11340)
    '3 h 09 min'
    """
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
