"""What GEM's magnetometers share on a cable: readings sent as they are taken."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from tieback.drivers.lines import LineProtocol
from tieback.drivers.magnetometers.console_clock import (
    AGREEMENT_S,
    CLOCK_EVENT,
    ConsoleClock,
    clock_seconds,
    disagreement,
)
from tieback.drivers.magnetometers.gem_header import Header
from tieback.drivers.magnetometers.gem_rows import named_cells, row_reading, unnamed_columns
from tieback.drivers.protocol import Notice, Now, Output

_WHOLE_TIME = re.compile(r"\d{6}(\.\d+)?", re.ASCII)
# Rows that come this much faster than they were taken are from the console's memory.
_DUMP_PACE = 5.0


class GemProtocol(LineProtocol):
    """A reading has the console's time while that agrees with the laptop's, else the laptop's."""

    shows_cut_lines = True  # a line that lost its start no longer begins with six digits

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.clock = ConsoleClock(options)
        self._told = False
        self._previous: tuple[float, float] | None = None  # by the console, and by the laptop

    def live_row(self, cells: list[str], now: Now, day: date | None = None) -> list[Output]:
        if not _WHOLE_TIME.fullmatch(cells[0]):
            raise ValueError("not a time and a field")
        named = named_cells(cells, unnamed_columns(cells))
        clock_s = clock_seconds(named["time"])
        time_s = self.clock.on(day, clock_s, now) if day else self.clock.nearest(clock_s, now)
        reading = row_reading(named, Header(), time_s)
        if day:
            reading = reading._replace(instrument_time=f"{day} {reading.instrument_time}")
        previous, self._previous = self._previous, (time_s, now.monotonic_s)
        ahead_s = time_s - now.utc_s
        if abs(ahead_s) <= AGREEMENT_S:
            return [reading]
        reading = reading._replace(time_s=now.utc_s)
        if previous and time_s - previous[0] > _DUMP_PACE * (now.monotonic_s - previous[1]):
            return [reading._replace(flags=f"{reading.flags} no-time".strip())]
        if self._told:
            return [reading]
        self._told = True
        return [reading, Notice(CLOCK_EVENT, disagreement(ahead_s, "the laptop's time is used"))]
