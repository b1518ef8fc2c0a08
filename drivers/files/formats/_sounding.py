"""What the MT and TEM files share."""

import re
from contextlib import suppress
from datetime import date, datetime, time

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Hints
from tieback.drivers.files.formats._rows import seconds
from tieback.drivers.times import parse_day
from tieback.drivers.units import PLAUSIBLE

_GPS_SD_M = 10.0


def figures(text: str) -> list[str]:
    """Cells between commas or blanks, or before the sign of a fixed-width number that touches.

    >>> figures("1, 2.5E-01-3.0E+00\t4")
    ['1', '2.5E-01', '-3.0E+00', '4']
    """
    return [cell for cell in re.split(r"[,;\s]+|(?<=[eE][+-]\d\d)(?=-)", text) if cell]


def unquoted(text: str) -> str:
    return text.strip().strip("\"'").strip()


def site(latitude: float, longitude: float, height_m: float) -> dict[str, float]:
    """A station's given values. A height of zero stands for none; any other is a plain GPS's."""
    place = {"latitude": latitude, "longitude": longitude}
    is_given = height_m and PLAUSIBLE["elevation"][0] < height_m < PLAUSIBLE["elevation"][1]
    return place | ({"elevation_m": height_m, "elevation_sd_m": _GPS_SD_M} if is_given else {})


def noon_s(written: str, hints: Hints, day_first: bool | None) -> float:
    """The stamp of a sounding. No result depends on it, so a date that is unclear is passed by."""
    day: date | None = hints.day
    if day is None and written:
        with suppress(InputError):
            day = parse_day(written.split()[0].partition("T")[0], day_first)
    if day is None:
        return hints.now_s
    return seconds(datetime.combine(day, time(12)), hints.zone or hints.survey_zone)
