"""Geometrics G-856. No command is known, so nothing is ever sent to it.

A record may be of this moment or from its memory, and looks the same either way. So its time is
always the console's, which also lets the recorder know a record that it has had before.
"""

from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.lines import LineProtocol
from tieback.drivers.magnetometers.console_clock import (
    AGREEMENT_S,
    CABLE_REMEDY,
    CLOCK_EVENT,
    CLOCK_OPTIONS,
    DUMP_EVENT,
    ConsoleClock,
    disagreement,
    zone_warning,
)
from tieback.drivers.magnetometers.geometrics import LOST_START, parse_record
from tieback.drivers.protocol import Notice, Now, Output
from tieback.drivers.simulation.magnetic import SIMULATION_OPTIONS, MagnetometerSimulator

# The eighth bit is a parity bit of fixed value, and the manual leaves open which.
_SEVEN_BITS = bytes(code & 0x7F for code in range(256))
# Records that arrive as far apart as they were taken, to within this, are live.
_PACE_S = 1.5
_DAYS_AHEAD = 2


class G856(LineProtocol):
    shows_cut_lines = True

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._clock = ConsoleClock(options)
        self._previous: tuple[float, float] | None = None  # by the console, and by the laptop
        self._told_zone = False

    def receive(self, data: bytes, now: Now) -> list[Output]:
        return super().receive(data.translate(_SEVEN_BITS), now)

    def parse(self, line: bytes, now: Now) -> list[Output]:
        record = parse_record(line.decode("ascii"))
        if not record.has_start:
            raise ValueError(LOST_START)
        today = self._clock.today(now)
        days = filter(None, map(record.day, range(today.year + 1, today.year - 9, -1)))
        day = next(day for day in days if (day - today).days <= _DAYS_AHEAD)
        time_s = self._clock.on(day, record.clock_s, now)
        return [
            record.reading(time_s),
            *self._tell_zone(time_s, now),
            *self._compare_clocks(time_s, now),
        ]

    def _tell_zone(self, time_s: float, now: Now) -> list[Output]:
        """The laptop cannot vouch for the zone of a record from another time."""
        if self._told_zone or self._clock.given_zone or abs(time_s - now.utc_s) <= AGREEMENT_S:
            return []
        self._told_zone = True
        return [Notice(DUMP_EVENT, zone_warning(self._clock.survey_zone, remedy=CABLE_REMEDY))]

    def _compare_clocks(self, time_s: float, now: Now) -> list[Output]:
        previous, self._previous = self._previous, (time_s, now.monotonic_s)
        if abs(time_s - now.utc_s) <= AGREEMENT_S:
            self.warnings.pop(CLOCK_EVENT, None)
        elif previous and CLOCK_EVENT not in self.warnings:
            waited_s = now.monotonic_s - previous[1]
            if waited_s > _PACE_S and abs(time_s - previous[0] - waited_s) < _PACE_S:
                detail = disagreement(time_s - now.utc_s, "its readings' times are wrong")
                return self.warn(CLOCK_EVENT, detail)
        return []


class G856Simulator(MagnetometerSimulator):
    interval_s = 5.0
    suggested_options = {"utc_offset_h": "8"}
    _count = 0

    def record(self, time_s: float) -> bytes:
        self._count += 1
        field_nt, quality = self.measure(time_s)
        mark, steep = " " if self.is_rover else "*", " " if quality == "99" else "?"
        start = f"{mark}  1 {self.console_time(time_s):%j %H%M%S} {self._count % 10_000:4}"
        return f"{start}{steep}{field_nt * 10:6.0f}\r\n".encode()


DRIVER = Driver(
    name="g856",
    summary="Geometrics G-856 or G-856AX magnetometer, listening only: readings and dumps",
    kind="magnetometer",
    evidence="Part of the G-856AX manual, and two third-party parsers (MAGNETT, pymagra). "
    "No capture.",
    unknowns="Whether it sends each reading as it is taken or only in a dump; its other baud "
    "rates; the gradiometer layout; whether * means auto-cycle. Records have no year: the "
    "latest that fits is taken. What a G-857 sends down a cable is not known.",
    wiring="Pin T transmits and D is ground. The output swings only from 0 to +5 V, which not "
    "every adapter accepts. It sends 7 data bits, fixed parity and 2 stop bits, read here as 8N1.",
    port=PortSettings(baud=9600),
    options={**CLOCK_OPTIONS, **SIMULATION_OPTIONS},
    protocol=G856,
    simulator=G856Simulator,
)
