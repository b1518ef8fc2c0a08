"""A receiver's time, and how far the laptop's clock is from it."""

import re
from collections import deque
from datetime import UTC, datetime
from statistics import median_low

_DAY_S = 86400
# GPS counts weeks in ten bits, so an old receiver's date falls back by this much.
_ROLLOVER_S = 1024 * 7 * _DAY_S
# Sentences come a second or two late. Beyond this, it is the laptop that is wrong.
TOLERANCE_S = 5.0
_FIXES_TO_JUDGE = 3
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")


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
