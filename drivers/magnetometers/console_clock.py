"""A magnetometer's own clock, which knows no zone, set against the laptop's."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import Any

from tieback.drivers.driver import Option, between
from tieback.drivers.errors import InputError
from tieback.drivers.protocol import Now
from tieback.drivers.times import DAY_S, LocalTime

CLOCK_EVENT, DUMP_EVENT = "console clock", "dump"
# How the owner names a clock's zone: to `import`, and on a cable.
FILE_REMEDY, CABLE_REMEDY = "give --timezone", "give the option utc_offset_h and reparse"
UNCLEAR_HOUR = f"daylight saving repeats or skips this time; {CABLE_REMEDY}"
CLOCK_OPTIONS = {
    "utc_offset_h": Option(
        "hours that its clock is ahead of UTC, if it does not keep the survey's zone",
        between(-12, 14),
    )
}
# The diurnal moves a few tenths of a nT in this time.
AGREEMENT_S = 60.0
GPS_AGREEMENT_S = 5.0  # a sentence is logged a second or two after its fix
_EPOCH = date(1970, 1, 1)


def clock_seconds(text: str) -> float:
    """Seconds from hhmmss.s, with or without colons. Old consoles count the hours past 23.

    >>> clock_seconds("115014.5"), clock_seconds("41:03:56")
    (42614.5, 147836.0)
    """
    whole, _, fraction = text.replace(":", "").partition(".")
    number = int(whole)
    hours, minutes, seconds = number // 10_000, number // 100 % 100, number % 100
    if not (0 <= hours < 100 and minutes < 60 and seconds < 60):
        raise ValueError(f"{text} is not a time")
    return hours * 3600 + minutes * 60 + seconds + (float(f".{fraction}") if fraction else 0.0)


class ConsoleClock:
    """The clock of a console on a cable. It keeps `utc_offset_h`, or else the survey's zone."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        hours = options["utc_offset_h"]
        self.given_zone = None if hours is None else timezone(timedelta(hours=hours))
        self.survey_zone: tzinfo = options.get("survey_zone", UTC)
        self._zone = self.given_zone or self.survey_zone
        self._local = LocalTime(self._zone)

    def offset_s(self, now: Now) -> float:
        offset = datetime.fromtimestamp(now.utc_s, self._zone).utcoffset()
        return offset.total_seconds() if offset else 0.0

    def today(self, now: Now) -> date:
        return _EPOCH + timedelta(seconds=now.utc_s + self.offset_s(now))

    def on(self, day: date, clock_s: float, now: Now) -> float:
        """By that day's offset. An hour that daylight saving repeats is known only if it is now."""
        try:
            return self._local.utc_s(day, clock_s)
        except InputError:
            time_s = (day - _EPOCH).days * DAY_S + clock_s - self.offset_s(now)
            if abs(time_s - now.utc_s) > AGREEMENT_S:
                raise ValueError(UNCLEAR_HOUR) from None
            return time_s

    def nearest(self, clock_s: float, now: Now) -> float:
        """A time without a date, on the day that puts it nearest to now."""
        time_s = clock_s - self.offset_s(now)
        return time_s + DAY_S * round((now.utc_s - time_s) / DAY_S)


def zone_warning(zone: tzinfo, source: str = "the survey's zone", remedy: str = FILE_REMEDY) -> str:
    return f"its times are read as {zone}, {source}; if its clock was set to another zone, {remedy}"


def within_half_a_day(difference_s: float) -> float:
    """A difference between two times of day, whatever their dates."""
    return (difference_s + DAY_S / 2) % DAY_S - DAY_S / 2


def clock_error(ahead_s: float) -> str:
    """
    >>> clock_error(-3620.2)
    '1:00:20 slow'
    """
    return f"{timedelta(seconds=round(abs(ahead_s)))} {'fast' if ahead_s > 0 else 'slow'}"


def disagreement(ahead_s: float, consequence: str) -> str:
    size = clock_error(ahead_s)
    return f"its clock is {size}, so {consequence}; set it, or give the option utc_offset_h"
