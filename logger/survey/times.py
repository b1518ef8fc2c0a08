"""Zones and times, as people type and read them. Inside, time is UTC seconds since 1970."""

from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.timeline import split_stamp
from tieback.drivers.times import parse_clock, parse_day


def parse_date(text: str) -> date:
    """In any spelling that a sheet may have, unless it leaves the day or the year in doubt."""
    with suppress(ValueError):
        return date.fromisoformat(text.strip())
    with suppress(InputError):
        return parse_day(text)
    raise InputError(f"{text!r} is not a date, or may be either of two; write it as 2007-05-02")


def parse_time(text: str, zone: tzinfo) -> float:
    """A date and a time, in `zone` unless it names its own offset."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        day, clock, own_zone = split_stamp(text.strip(), zone, is_date=True)
        if not (day and clock):
            raise InputError(f"{text!r} is not a time; write it as 2007-05-02T13:05") from None
        moment = datetime.combine(parse_date(day), time(), own_zone)
        moment += timedelta(seconds=parse_clock(clock))
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(f"daylight saving repeats or skips {text}; add its offset from UTC")
    return moment.timestamp()


def day_span(day: date, zone: tzinfo) -> tuple[float, float]:
    midnight = datetime.combine(day, time(), zone)
    return midnight.timestamp(), (midnight + timedelta(days=1)).timestamp()


def utc(time_s: float) -> datetime:
    # Not fromtimestamp, which on Windows refuses dates before 1970.
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s)


def local(time_s: float, zone: tzinfo, layout: str = "%Y-%m-%d %H:%M:%S %Z") -> str:
    return utc(time_s).astimezone(zone).strftime(layout)


def duration(seconds: float) -> str:
    """
    >>> duration(11340)
    '3 h 09 min'
    """
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
