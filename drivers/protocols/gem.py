"""What GEM's magnetometers share on a cable: readings sent as they are taken."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from tieback.drivers.lines import LineProtocol
from tieback.drivers.magnetometers.arrivals import Arrivals
from tieback.drivers.magnetometers.console_clock import ConsoleClock, clock_seconds
from tieback.drivers.magnetometers.gem_rows import (
    NOT_A_ROW,
    WHOLE_TIME,
    Header,
    named_cells,
    row_reading,
)
from tieback.drivers.protocol import Now, Output
from tieback.drivers.readings import Reading


class GemProtocol(LineProtocol):
    """A reading has the console's time while that agrees with the laptop's, else the laptop's."""

    shows_cut_lines = True  # a line that lost its start no longer begins with six digits

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.clock = ConsoleClock(options)
        self.arrivals = Arrivals()

    def tick(self, now: Now) -> list[Output]:
        return [*super().tick(now), *self.arrivals.tick(now)]

    def closing(self, now: Now) -> list[Output]:
        return [*super().closing(now), *self.arrivals.release()]

    def as_live(
        self, cells: list[str], header: Header, now: Now, day: date | None = None
    ) -> Reading:
        """A row at the console's time: on its own day, or else the one nearest to now."""
        named = named_cells(cells, header)
        if not WHOLE_TIME.fullmatch(named["time"]):
            raise ValueError(NOT_A_ROW)
        clock_s = clock_seconds(named["time"])
        if day is None:
            return row_reading(named, header, self.clock.nearest(clock_s, now))
        reading = row_reading(named, header, self.clock.on(day, clock_s, now))
        return reading._replace(instrument_time=f"{day} {reading.instrument_time}")
