"""NMEA sentences: their syntax, the epoch that they belong to, and the receiver's time."""

import math
import re
from collections import deque
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from statistics import median_low
from typing import NamedTuple

from tieback.drivers.protocol import Now
from tieback.drivers.readings import Reading
from tieback.drivers.typed import is_number

_SENTENCE = re.compile(r"[$!]([A-Z0-9]{3,8},[^*]*)(?:\*([0-9A-Fa-f]{2}))?")
_CHECKED = re.compile(rb"[$!]([A-Z0-9]{3,8},[ -#%-)+-~]*)\*([0-9A-Fa-f]{2})")
_ANGLE = re.compile(r"(\d{2,3})([0-5]\d(?:\.\d+)?)")

NO_GEOID = "no-geoid"
# GGA's qualities, the worst first: alone, precise code, SBAS, differential, RTK float and fixed.
MEASURED_QUALITIES = (1, 3, 9, 2, 5, 4)
# Beyond this a fix says nothing of the present, even if the receiver's time has stuck.
_STANDS_S = 5.0

_DAY_S = 86400
# GPS counts weeks in ten bits, so an old receiver's date falls back by this much.
_ROLLOVER_S = 1024 * 7 * _DAY_S
# Sentences come a second or two late. Beyond this, it is the laptop that is wrong.
TOLERANCE_S = 5.0
_FIXES_TO_JUDGE = 3
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")


class Sentence(NamedTuple):
    type: str  # without the talker; a maker's own, such as PGRMZ, in full
    fields: list[str]
    checked: bool
    talker: str


def checksum(body: str) -> int:
    return reduce(xor, body.encode(), 0)


def read_sentence(line: bytes) -> Sentence:
    sentence = _SENTENCE.fullmatch(line.decode("ascii").strip())
    if not sentence:
        raise ValueError("not an NMEA sentence")
    body, stated = sentence.groups()
    if stated and int(stated, 16) != checksum(body):
        raise ValueError("bad checksum")
    address, *fields = body.split(",")
    talker = "" if address[0] == "P" else address[:2]
    return Sentence(address.removeprefix(talker), fields, bool(stated), talker)


def has_checked_sentence(data: bytes) -> bool:
    """A right checksum anywhere in these bytes shows that the baud rate is right."""
    return any(
        int(stated, 16) == checksum(body.decode()) for body, stated in _CHECKED.findall(data)
    )


def optional_number(text: str) -> float | None:
    """An empty field is missing, not zero."""
    if text and not is_number(text):
        raise ValueError(f"{text!r} is not a number")
    return float(text) if text else None


def position(fields: list[str]) -> tuple[float, float]:
    """
    >>> position(["4530.00", "S", "16715.00", "E"])
    (-45.5, 167.25)
    """
    return _degrees(fields[0], fields[1], "NS", 90), _degrees(fields[2], fields[3], "EW", 180)


def _degrees(text: str, side: str, sides: str, most: float) -> float:
    angle = _ANGLE.fullmatch(text)
    if not angle or side not in tuple(sides):
        raise ValueError("not a position")
    degrees = int(angle[1]) + float(angle[2]) / 60
    if degrees > most:
        raise ValueError("not a position")
    return degrees if side == sides[0] else -degrees


def _merit(fix: Reading) -> tuple[float, ...]:
    """Higher is better. RMC gives no quality, and so comes last."""
    details = fix.details or {}
    quality = MEASURED_QUALITIES.index(details["quality"]) if "quality" in details else -1
    has_height, has_geoid = fix.gps_height_m is not None, NO_GEOID not in fix.flags.split()
    return has_height, has_geoid, quality, fix.value, -details.get("hdop", math.inf)


class Epoch:
    """The best fix of the latest time. The first never waits; a better one follows it."""

    def __init__(self) -> None:
        self._clock_s, self._talker, self._heard_s = math.nan, "", -math.inf
        self._merit: tuple[float, ...] = ()

    def accepts(self, fix: Reading, clock_s: float, talker: str, now: Now) -> bool:
        own = _merit(fix)
        is_rival = clock_s == self._clock_s and self._stands(now)
        if is_rival and (own < self._merit or (own == self._merit and talker != self._talker)):
            return False
        self._clock_s, self._talker, self._heard_s = clock_s, talker, now.monotonic_s
        self._merit = own
        return True

    def has_fix_without(self, talker: str, now: Now) -> bool:
        """One system may have no fix while another has."""
        return talker != self._talker and self._stands(now)

    def _stands(self, now: Now) -> bool:
        return now.monotonic_s - self._heard_s <= _STANDS_S


class GpsClock:
    def __init__(self) -> None:
        self.rollovers = 0
        self._dated_s: float | None = None
        self._offsets_s: deque[float] = deque(maxlen=2 * _FIXES_TO_JUDGE - 1)

    def set_date(self, year: int, month: int, day: int, time: str, laptop_s: float) -> None:
        """A live receiver is not decades behind, so whole rollovers up to about now are added."""
        said_s = datetime(year, month, day, tzinfo=UTC).timestamp() + seconds_of_day(time)
        self.rollovers = max(0, int((laptop_s + 365 * _DAY_S - said_s) // _ROLLOVER_S))
        self._dated_s = said_s + self.rollovers * _ROLLOVER_S

    def fix_time_s(self, time: str, laptop_s: float) -> float:
        """A time of day, on the day that puts it nearest to the last date heard, or else to now.

        Around midnight, the new day's date can come before the old day's last fix.
        """
        near_s = laptop_s if self._dated_s is None else self._dated_s
        seconds = seconds_of_day(time)
        time_s = seconds + round((near_s - seconds) / _DAY_S) * _DAY_S
        if self._dated_s is not None:
            self._dated_s = time_s
        self._offsets_s.append(laptop_s - time_s)
        return time_s

    @property
    def offset_s(self) -> float | None:
        """Laptop minus GPS, over enough fixes that one late sentence does not count."""
        return median_low(self._offsets_s) if len(self._offsets_s) >= _FIXES_TO_JUDGE else None


def describe_offset(offset_s: float) -> str:
    """
    >>> describe_offset(-42), describe_offset(3600)
    ('42 s behind', '60.0 min ahead of')
    """
    size_s, way = abs(offset_s), "ahead of" if offset_s > 0 else "behind"
    for unit, length_s in (("days", _DAY_S), ("h", 3600), ("min", 60)):
        if size_s >= 2 * length_s:
            return f"{size_s / length_s:.1f} {unit} {way}"
    return f"{size_s:.0f} s {way}"


def seconds_of_day(text: str) -> float:
    if not (time := _TIME.fullmatch(text)):
        raise ValueError(f"{text!r} is not a time")
    return int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3])
