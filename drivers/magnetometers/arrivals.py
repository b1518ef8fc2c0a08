"""Whether an undated GEM row is of this moment, or from a dump whose header was missed.

A row that agrees with the laptop's clock keeps the console's time. One that does not is either
live from a wrong clock, or old. Live rows come as far apart as they were taken, and a dump's come
faster, so the first such row waits a moment for the next.
"""

from typing import NamedTuple

from tieback.drivers.magnetometers.console_clock import AGREEMENT_S, CLOCK_EVENT, disagreement
from tieback.drivers.protocol import Notice, Now, Output
from tieback.drivers.readings import Reading

NO_HEADER_EVENT = "dump without header"
ASSUMED_TIME = "assumed-time"
_NO_HEADER = "rows came from its memory without their header, so they have no date"
# The next row of a dump comes within this time.
_NEXT_ROW_S = 1.0
# Live rows are equally late, to within this.
_LATENESS_S = 2.0
_ANSWER_S = 10.0


def keeps_pace(taken_apart_s: float, came_apart_s: float) -> bool:
    return abs(taken_apart_s - came_apart_s) < min(came_apart_s / 4, _LATENESS_S)


class _Arrival(NamedTuple):
    reading: Reading  # with the console's time
    now: Now

    @property
    def ahead_s(self) -> float:
        return self.reading.time_s - self.now.utc_s

    def at_laptop_time(self, flag: str = "") -> Reading:
        flags = f"{self.reading.flags} {flag}".strip()
        return self.reading._replace(time_s=self.now.utc_s, flags=flags)


class Arrivals:
    def __init__(self) -> None:
        self._previous: _Arrival | None = None
        self._held: _Arrival | None = None
        self._live_ahead_s: float | None = None  # the error of a clock that was shown to be wrong
        self._asked_s: float | None = None
        self._in_dump = self._told_clock = False

    def asked(self, now: Now) -> None:
        """The answer to a trigger is live, whatever its clock says."""
        self._asked_s = now.monotonic_s

    def take(self, reading: Reading, now: Now) -> list[Output]:
        row, previous = _Arrival(reading, now), self._previous
        self._previous = row
        asked_s, self._asked_s = self._asked_s, None
        is_paced = is_hurried = False
        if previous:
            waited_s = now.monotonic_s - previous.now.monotonic_s
            is_paced = keeps_pace(reading.time_s - previous.reading.time_s, waited_s)
            is_hurried = waited_s < _NEXT_ROW_S and not is_paced
        # An earlier day's dump may pass through the present time of day.
        if is_hurried and (self._in_dump or self._held):
            return self._dumped(row)
        self._in_dump = False
        outputs = self.release("" if is_paced else ASSUMED_TIME)
        if abs(row.ahead_s) <= AGREEMENT_S:
            return [*outputs, reading]
        if is_paced or (asked_s is not None and now.monotonic_s - asked_s < _ANSWER_S):
            self._live_ahead_s = row.ahead_s
        if self._live_ahead_s is None or abs(row.ahead_s - self._live_ahead_s) > _LATENESS_S:
            self._held = row
            return outputs
        return [*outputs, row.at_laptop_time(), *self._tell_clock(row)]

    def tick(self, now: Now) -> list[Output]:
        is_due = self._held and now.monotonic_s - self._held.now.monotonic_s >= _NEXT_ROW_S
        return self.release() if is_due else []

    def release(self, flag: str = ASSUMED_TIME) -> list[Output]:
        """A row that came alone is most likely live, but may be the last of a dump."""
        held, self._held = self._held, None
        return [held.at_laptop_time(flag), *self._tell_clock(held)] if held else []

    def _dumped(self, row: _Arrival) -> list[Output]:
        rows = [one.at_laptop_time("no-time") for one in (self._held, row) if one]
        news = [] if self._in_dump else [Notice(NO_HEADER_EVENT, _NO_HEADER)]
        self._held, self._in_dump = None, True
        return [*rows, *news]

    def _tell_clock(self, row: _Arrival) -> list[Output]:
        if self._told_clock:
            return []
        self._told_clock = True
        return [Notice(CLOCK_EVENT, disagreement(row.ahead_s, "the laptop's time is used"))]
