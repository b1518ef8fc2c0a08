"""The record of a Geometrics G-856: mode mark, line, day of year, time, station, tenths of nT."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from tieback.drivers.magnetometers.console_clock import clock_seconds
from tieback.drivers.magnetometers.field import checked_field_nt
from tieback.drivers.readings import Reading
from tieback.drivers.times import DAY_S

LOST_START = "the record has lost its start"
_CLOCK_COLUMN = 9
# A steep gradient puts a question mark before the field, or among its digits.
RECORD = re.compile(
    r"\s*+(\*?)\s*+(\d{1,3})\s+(\d{1,3})\s+(\d{6})\s*(\d{1,5})(?:\s+|(?=\?))([\d?]{6,8})\s*",
    re.ASCII,
)


class Record(NamedTuple):
    automatic: bool  # marked with a star, as a base recorder's are
    survey_line: str
    day_of_year: int
    clock: str  # day of year and hhmmss
    clock_s: float
    station: str
    field_nt: float
    steep: bool
    has_start: bool  # without it, a base's record has lost its star and looks like a rover's

    def day(self, year: int) -> date | None:
        """None for day 366 of a year that has none."""
        day = date(year, 1, 1) + timedelta(self.day_of_year - 1)
        return day if day.year == year else None

    def reading(self, time_s: float, line: int | None = None) -> Reading:
        flags = "poor-signal" if self.steep else ""
        reading = Reading(
            "total_field", self.field_nt, time_s, None, self.clock, flags=flags, line=line
        )
        if self.automatic:
            # At a base the mark means that the sensor is still being set up. It may be far out.
            return reading._replace(flags=f"{flags} unstable") if self.steep else reading
        details = {"survey_line": str(int(self.survey_line))}
        return reading._replace(station=str(int(self.station)), details=details)


def parse_record(text: str) -> Record:
    """Raises ValueError, with the reason.

    >>> parse_record("*  0 101 120530   18?517660")[-4:]
    ('18', 51766.0, True, True)
    """
    match = RECORD.fullmatch(text)
    if match is None:
        raise ValueError("not a G-856 record")
    mark, survey_line, day, clock, station, field = match.groups()
    digits = field.replace("?", "")
    if len(digits) != 6:
        raise ValueError("the field does not have its six digits")
    day_of_year, clock_s = int(day), clock_seconds(clock)
    if not 1 <= day_of_year <= 366 or clock_s >= DAY_S:
        raise ValueError(f"day {day} at {clock} is not a time")
    field_nt, steep = checked_field_nt(int(digits) / 10), digits != field
    return Record(
        bool(mark),
        survey_line,
        day_of_year,
        f"{day} {clock}",
        clock_s,
        station,
        field_nt,
        steep,
        has_start=match.start(4) >= _CLOCK_COLUMN,
    )
